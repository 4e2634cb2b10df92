//! Notes on values that are passed on as they were typed, and seem to want more.

use std::path::Path;

use memchr::memmem;

use super::{Given, how_to_choose};
use crate::environment::{Environment, Precedence, Variable, is_typed_as_reference};
use crate::format::template::{Escapes, Expand, Template};
use crate::format::{Content, Dialect, Entry, Parsed};
use crate::plan::{Plan, Step};
use crate::problem::Problem;
use crate::project;
use crate::source::{Source, SourceOption};
use crate::support::limits;
use crate::variable::{Name, holds};

/// A value that a higher layer replaced gets none, and each step gets one at most.
pub fn on_values(given: &[Given], environment: &Environment, plan: &Plan) -> Vec<Problem> {
    let on_step = |given: &Given| {
        let in_effect = |(entry, note): (&Entry, Problem)| {
            let origin = given.provenance.origin(entry.line);
            (environment.get(&entry.name)?.origin == origin).then(|| origin.locate(note))
        };
        let taken = given
            .entries
            .iter()
            .filter(|entry| plan.purpose.takes(&entry.name));
        let doubted = taken.filter_map(|entry| Some((entry, doubt(given, entry)?)));
        doubted
            .take(limits::PROBLEMS)
            .find_map(in_effect)
            .or_else(|| unexpanded_path(given.step))
    };
    given
        .iter()
        .filter_map(on_step)
        .take(limits::PROBLEMS)
        .collect()
}

pub fn on_outdated(
    mut outdated: Vec<(Name, Problem)>,
    environment: &Environment,
    plan: &Plan,
) -> Vec<Problem> {
    outdated.retain(|(name, _)| plan.purpose.takes(name));
    let passed_on = outdated
        .into_iter()
        .filter(|(name, _)| environment.get(name).is_some_and(Variable::is_loaded));
    let mut notes: Vec<_> = passed_on
        .take(limits::PROBLEMS)
        .map(|(_, note)| note)
        .collect();
    let hint = || {
        format!(
            "to use the last value, {}",
            how_to_choose(plan, "late-expand")
        )
    };
    let last = notes.pop().map(|note| note.hint(hint()));
    notes.into_iter().chain(last).collect()
}

/// Under `no-override`, `PATH=bin:${PATH}` always loses, though it takes nothing from the caller.
pub fn on_lost_extensions(
    given: &[Given],
    environment: &Environment,
    plan: &Plan,
) -> Option<Problem> {
    let given = given
        .iter()
        .filter(|_| plan.policy.no_override == Some(true));
    given.flat_map(|given| given.entries.iter().map(move |entry| (given, entry))).find_map(|(given, entry)| {
        let (name, Content::Template(template)) = (&entry.name, &entry.content) else {
            return None;
        };
        let kept = environment.get(name).filter(|kept| !kept.is_loaded() && template.insists_on(name) && plan.purpose.takes(name))?;
        // An outer run has extended it already.
        let is_there = memmem::find(kept.value.expose(), &template.typed_text()).is_some();
        let note = Problem::note(format!("under no-override, {name} keeps the caller's value, and this line adds nothing to it"))
            .hint("for PATH, use `path` in envx.yaml; otherwise turn no-override off");
        (!is_there).then(|| given.provenance.origin(entry.line).locate(note))
    })
}

fn doubt(given: &Given, entry: &Entry) -> Option<Problem> {
    let (name, text) = (
        &entry.name,
        if let Content::Text(text) = &entry.content {
            text.expose()
        } else {
            b""
        },
    );
    let reference = |hint: &str| {
        let cause = || format!("{name} looks like a reference, and is passed on as typed");
        is_typed_as_reference(&entry.content).then(|| Problem::note(cause()).hint(hint))
    };
    match given.step {
        Step::Source(_)
            if given.dialect == Dialect::SopsDotenv
                && (name.bytes().starts_with(b"export ")
                    || matches!(text, [b'"', .., b'"'] | [b'\'', .., b'\''])) =>
        {
            Some(
                Problem::note(
                    "sops keeps a dotenv file's quotes in the value, and `export` in the name",
                )
                .hint("remove them, with `envx secret edit`"),
            )
        }
        Step::Source(source)
            if source.kind.takes(SourceOption::Refs)
                && !source.provenance.follows_references
                && !source.passes_references_on =>
        {
            reference(
                "to fetch it, pass --refs, or put `refs: true` beside the source in envx.yaml; `refs: false` keeps it",
            )
        }
        Step::Literal(provenance, _) if provenance.precedence == Precedence::AlwaysApplies => {
            reference(
                "-e never fetches; to fetch it, write `NAME: {ref: REFERENCE}` under `vars` in envx.yaml",
            )
        }
        Step::Literal(..) if reads_as_a_template(text) => Some(
            Problem::note(format!(
                "{name} holds `${{…}}`, which a literal keeps as text"
            ))
            .hint(format!(
                "to expand it, write `{name}: {{template: '…', public: true}}`; there, `\\${{` keeps it"
            )),
        ),
        Step::Literal(..) => {
            reference("to fetch it, write `NAME: {ref: REFERENCE}` under `vars` in envx.yaml")
        }
        _ => None,
    }
}

fn reads_as_a_template(text: &[u8]) -> bool {
    holds(text, "${")
        && Template::parse(text, Escapes::Dollar, Expand::Braces)
            .is_ok_and(|template| !template.references().is_empty())
}

fn unexpanded_path(step: &Step) -> Option<Problem> {
    let Step::Source(source) = step else {
        return None;
    };
    holds(source.reader.path()?.as_os_str().as_encoded_bytes(), "${").then(|| {
        Problem::note("`${…}` is not expanded in a source's path")
            .hint("give each environment a profile")
            .in_source(&source.provenance.label)
    })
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
