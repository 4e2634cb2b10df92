//! Notes about input that loads, and is probably not what was meant.

mod caller;
mod logins;
mod passed_over;
mod reloading;
mod values;

use crate::environment::Provenance;
use crate::format::{Dialect, Entry};
use crate::plan::{Plan, Step};
pub use caller::{Contest, contests, on_split_leases};
pub use logins::on_logins;
pub use reloading::on_reloading;
pub use values::{on_lost_extensions, on_outdated, on_values, project_as_source};

/// What one step gave.
pub struct Given<'a> {
    step: &'a Step,
    provenance: &'a Provenance,
    entries: &'a [Entry],
    dialect: Dialect,
}

impl<'a> Given<'a> {
    pub fn of(step: &'a Step, entries: &'a [Entry], dialect: Dialect) -> Option<Self> {
        let (provenance, entries) = match step {
            Step::Source(source) => (&source.provenance, entries),
            Step::Literal(provenance, entry) => (provenance, std::slice::from_ref(entry)),
            Step::Computed(computed) => (&computed.provenance, entries),
            Step::Unset(_) | Step::FillTemplates => return None,
        };
        Some(Self {
            step,
            provenance,
            entries,
            dialect,
        })
    }
}

/// How to turn on a key that has a flag too. With no project in use, a new envx.yaml would do nothing,
/// or would take the place of `.env`.
fn how_to_choose(plan: &Plan, key: &str) -> String {
    if plan.project_files.is_empty() {
        format!("pass --{key}; -q keeps it as it is, with no note")
    } else {
        format!("add `{key}: true` to envx.yaml (--{key}); `{key}: false` keeps it as it is")
    }
}
