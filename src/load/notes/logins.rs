//! Notes on a login that a layer sets, and that envx itself does not use.

use crate::environment::Environment;
use crate::fetch::{Fetcher, Lookalike};
use crate::load::peek::names;
use crate::plan::{Plan, Scopes};
use crate::problem::Problem;
use crate::variable::Name;

/// For each variable that a layer sets, and that a store would have obeyed if it were inherited. With
/// no `environment`, any value is taken to differ from the one in use.
pub fn on_logins(
    plan: &Plan,
    fetcher: &mut Fetcher,
    environment: Option<&Environment>,
) -> Vec<Problem> {
    let note = |Lookalike {
                    variable,
                    in_use,
                    lowest_layer,
                    hint,
                }| {
        let name = Name::new(variable.as_bytes()).ok()?;
        if let Some(environment) = environment {
            let loaded = environment.get(&name).filter(|found| found.is_loaded())?;
            if in_use.is_some_and(|text| text.as_bytes() == loaded.value.expose()) {
                return None;
            }
        }
        let scopes = Scopes::of(plan);
        let mut steps = plan.steps.iter().enumerate();
        steps.find(|(index, step)| {
            scopes.at(*index).layer >= lowest_layer && names(step).contains(&name)
        })?;
        let cause = format!(
            "the {variable} that is loaded is for the command, and envx reaches the store without it"
        );
        Some(Problem::note(cause).hint(hint))
    };
    fetcher
        .take_lookalikes()
        .into_iter()
        .filter_map(note)
        .collect()
}
