//! What a load for the shell hook leaves unread.

use super::peek;
use crate::environment::Built;
use crate::plan::{Plan, Purpose, Step};
use crate::source::computed::{Computed, Recipe};
use crate::store::Shape;
use crate::support::file;
use crate::variable::Secrecy;
use crate::variable::glob::any_matches;

/// A lease would be revoked before the shell could use it.
pub fn passes_over(step: &Step, purpose: &Purpose) -> bool {
    let (Step::Source(source), Purpose::Shell { may_wait }) = (step, purpose) else {
        return false;
    };
    let shape = source
        .reader
        .address()
        .and_then(|address| address.service.shape());
    matches!(shape, Some(Shape::Leased))
        || !may_wait && source.reader.path().is_none_or(file::is_fifo)
}

/// Someone with no key, or with one that needs a prompt, still gets the other settings.
pub fn may_stay_shut(step: &Step, purpose: &Purpose) -> bool {
    let path = match step {
        Step::Source(source) => source.reader.path(),
        Step::Computed(Computed {
            recipe: Recipe::File(path),
            ..
        }) => Some(&**path),
        _ => None,
    };
    *purpose == Purpose::Shell { may_wait: false } && path.is_some_and(peek::is_encrypted)
}

/// Such a file is read only if `shell` asks for it.
pub fn is_needless(computed: &Computed) -> bool {
    matches!(&computed.recipe, Recipe::File(path) if computed.provenance.secrecy == Secrecy::Secret || file::is_fifo(path))
}

/// Only what `shell` names is worth a wait.
pub fn narrow(built: &mut Built, plan: &Plan) {
    if let Purpose::Shell { may_wait } = plan.purpose {
        let awaited = built.awaited.iter();
        let wanted =
            awaited.filter(|(name, _)| may_wait && any_matches(&plan.handling.in_shell, name));
        built.needed = wanted.flat_map(|(_, tickets)| tickets.clone()).collect();
        built.needed.sort();
        built.needed.dedup();
    }
}
