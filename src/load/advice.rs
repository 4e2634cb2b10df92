//! Notes about input that loads, but may not be what was meant. Most are for `check` alone.

use std::collections::HashMap;
use std::path::Path;

use memchr::memmem;

use crate::environment::{Environment, Provenance, Variable, is_typed_as_reference};
use crate::format::{Content, Entry, Parsed};
use crate::plan::Step;
use crate::problem::Problem;
use crate::project;
use crate::source::{Source, SourceOption};
use crate::support::limits;
use crate::variable::holds;

/// On the first of `steps`, which gave `entries`.
pub fn on_step(steps: &[Step], entries: &[Entry], environment: &Environment) -> Vec<Problem> {
    let [step, later @ ..] = steps else {
        return Vec::new();
    };
    let mut notes = on_references(step, entries, environment);
    if let Step::Source(source) = step {
        notes.extend(outdated_expansions(
            &source.provenance,
            entries,
            later,
            environment,
        ));
        if source
            .reader
            .path()
            .is_some_and(|path| holds(path.as_os_str().as_encoded_bytes(), "${"))
        {
            let note = Problem::note("`${…}` is not expanded in a source's path")
                .hint("give each environment a profile");
            notes.push(note.in_source(&source.provenance.label));
        }
    }
    notes
}

/// For a project file that was given as a source.
pub fn project_as_source(source: &Source, parsed: &Parsed) -> Option<Problem> {
    let name = source.reader.path().and_then(Path::file_name);
    let has_its_name = name.is_some_and(|name| project::FILE_NAMES.iter().any(|own| name == *own));
    let is_project = has_its_name && !parsed.entries.is_empty() && parsed.warnings.is_empty()
        || parsed.trees.iter().any(project::is_project);
    (is_project && source.reading.select.is_none()).then(|| {
        Problem::note(
            "this is a project file, and is read as a plain tree: its sources are not loaded",
        )
        .hint("name it with -c")
        .in_source(&source.provenance.label)
    })
}

pub fn hidden_dotenv() -> Problem {
    Problem::note("it is not loaded, since a project file above is used")
        .in_file(Path::new(".env"))
        .hint("write an envx.yaml here, with `include` for that one and this file under `sources`")
}

pub fn project_passed_over(path: &Path) -> Problem {
    Problem::note("nothing was loaded, and a source on the command line turns this file off")
        .in_file(path)
        .hint("to load it too, name it with -c; to silence this, pass --no-config")
}

fn outdated_expansions(
    provenance: &Provenance,
    entries: &[Entry],
    later: &[Step],
    environment: &Environment,
) -> Vec<Problem> {
    let variables: HashMap<_, _> = environment
        .variables
        .iter()
        .map(|variable| (&variable.name, variable))
        .collect();
    let is_from_later = |variable: &Variable| {
        later.iter().any(|step| match step {
            Step::Literal(provenance, entry) => provenance.origin(entry.line) == variable.origin,
            step => step
                .origin()
                .is_some_and(|origin| origin.covers(&variable.origin)),
        })
    };
    let note = |entry: &Entry| {
        let Content::Template(template) = &entry.content else {
            return None;
        };
        let own = variables
            .get(&entry.name)
            .filter(|own| own.origin == provenance.origin(entry.line))?;
        let is_outdated = |part: &&&Variable| {
            memmem::find(own.value.expose(), part.value.expose()).is_none() && is_from_later(part)
        };
        let names = template.references();
        let part = names
            .iter()
            .filter_map(|name| variables.get(name))
            .find(is_outdated)?;
        let cause = format!(
            "{} was expanded before {} changed {}",
            own.name, part.origin, part.name
        );
        Some(
            own.origin.locate(
                Problem::note(cause).hint(
                    "a `template` under `vars` in envx.yaml sees all of the project's layers",
                ),
            ),
        )
    };
    entries
        .iter()
        .filter_map(note)
        .take(limits::PROBLEMS)
        .collect()
}

fn on_references(step: &Step, entries: &[Entry], environment: &Environment) -> Vec<Problem> {
    match step {
        Step::Source(source)
            if source.kind.takes(SourceOption::Refs) && !source.provenance.follows_references =>
        {
            let hint =
                "to fetch it, pass --refs, or put `refs: true` beside the source in envx.yaml";
            unfollowed_references(&source.provenance, entries, environment, hint)
        }
        Step::Literal(provenance, entry) => {
            let hint = "to fetch it, write `NAME: {ref: REFERENCE}` under `vars` in envx.yaml";
            unfollowed_references(provenance, std::slice::from_ref(entry), environment, hint)
        }
        _ => Vec::new(),
    }
}

fn unfollowed_references(
    provenance: &Provenance,
    entries: &[Entry],
    environment: &Environment,
    hint: &str,
) -> Vec<Problem> {
    let note = |entry: &Entry| {
        let origin = provenance.origin(entry.line);
        let is_in_effect = environment.get(&entry.name)?.origin == origin;
        let note = Problem::note(format!(
            "{} looks like a reference, and is passed on as typed",
            entry.name
        ));
        is_in_effect.then(|| origin.locate(note.hint(hint)))
    };
    let references = entries
        .iter()
        .filter(|entry| is_typed_as_reference(&entry.content));
    references.take(limits::PROBLEMS).filter_map(note).collect()
}
