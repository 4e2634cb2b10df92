//! What would make `--reload-signal` restart the command, perhaps only weeks from now.

use crate::environment::{Origin, Variable};
use crate::load::Loaded;
use crate::problem::{Problem, some_of};

pub fn on_reloading(loaded: &Loaded) -> Vec<Problem> {
    if loaded.handling.as_files.is_empty() {
        let note = Problem::note(
            "--reload-signal has no file to reload, so each change restarts the command",
        );
        return vec![note.hint("pass a value in a file, with --as-file NAME")];
    }
    let note = |label: std::sync::Arc<str>| {
        let source = Origin::Source { label, line: None };
        let variables = loaded.environment.variables.iter();
        let (in_files, others): (Vec<&Variable>, _) = variables
            .filter(|variable| source.covers(&variable.origin))
            .partition(|variable| loaded.handling.takes(&variable.name));
        let note = Problem::note(format!(
            "these are not passed in files, so the command is restarted when a new lease changes them: {}",
            some_of(others.iter().map(|variable| &variable.name))
        ));
        let note = note.hint("pass them with --as-file, or leave them out with --unset or --only");
        (!in_files.is_empty() && !others.is_empty()).then(|| source.locate(note))
    };
    loaded
        .holds
        .iter()
        .filter_map(|hold| note(hold.label()?))
        .collect()
}
