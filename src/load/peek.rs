//! What a step holds, as far as that can be seen with no command, no store and no key.

use std::path::Path;

use crate::crypt::sops::SopsFile;
use crate::environment::{Environment, Inherited};
use crate::fetch::{Fetcher, Lookalike};
use crate::format::{self, Content, Entry, decode, detect, envdir};
use crate::plan::{Plan, Scopes, Step};
use crate::problem::Problem;
use crate::source::Source;
use crate::source::computed::{Computed, Recipe};
use crate::store::{Declaration, reference};
use crate::support::file;
use crate::variable::glob::any_matches;
use crate::variable::{Name, Value, split_assignment};

/// The variables that `step` sets.
pub fn names(step: &Step) -> Vec<Name> {
    match step {
        Step::Source(source) => {
            let names = entries(source).into_iter().map(|entry| entry.name);
            names.map(|name| source.reading.final_name(&name)).collect()
        }
        Step::Literal(_, Entry { name, .. }) | Step::Computed(Computed { name, .. }) => {
            vec![name.clone()]
        }
        Step::Unset(_) | Step::FillTemplates => Vec::new(),
    }
}

/// Each source in a store and each reference, with its step. Inherited ones come after the last step.
pub fn store_reads(plan: &Plan, inherited: Inherited) -> Vec<(usize, Declaration)> {
    let referred = |text: &Value| reference::parse(text.expose()).ok().map(Declaration::from);
    let mut reads = Vec::new();
    for (index, step) in plan.steps.iter().enumerate() {
        let declared = match step {
            Step::Source(source) if source.provenance.follows_references => {
                let in_entry = |entry: Entry| match entry.content {
                    Content::Text(text) => referred(&text),
                    _ => None,
                };
                entries(source).into_iter().filter_map(in_entry).collect()
            }
            Step::Source(source) => Vec::from_iter(source.declaration()),
            Step::Computed(Computed {
                recipe: Recipe::Reference(text),
                ..
            }) => Vec::from_iter(referred(text)),
            _ => Vec::new(),
        };
        reads.extend(declared.into_iter().map(|declared| (index, declared)));
    }
    for (name, text) in inherited
        .0
        .iter()
        .filter_map(|entry| split_assignment(entry))
    {
        if Name::new(name).is_ok_and(|name| any_matches(&plan.policy.env_refs, &name)) {
            reads.extend(referred(&Value::new(text)).map(|declared| (plan.steps.len(), declared)));
        }
    }
    reads
}

/// For each variable that a layer sets, and that a store would have obeyed if it were inherited. With
/// no `environment`, any value is taken to differ from the one in use.
pub fn notes_on_logins(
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

/// An encrypted value is its ciphertext here, and a directory's entries have no value.
fn entries(source: &Source) -> Vec<Entry> {
    let path = source.reader.path();
    path.and_then(|path| in_directory(path).or_else(|| in_file(path, source)))
        .unwrap_or_default()
}

fn in_directory(path: &Path) -> Option<Vec<Entry>> {
    let files = path.read_dir().ok()?.flatten();
    let names = files
        .map(|file| file.file_name().into_encoded_bytes())
        .filter(|name| !envdir::is_skipped(name))
        .flat_map(|name| Name::new(&name));
    Some(names.map(|name| Entry::new(name, None)).collect())
}

fn in_file(path: &Path, source: &Source) -> Option<Vec<Entry>> {
    let bytes = path.is_file().then(|| file::read_path(path).ok())??;
    let text = decode::text(bytes.expose()).ok()?;
    match SopsFile::recognise(&text).ok()? {
        Some(file) => file.sealed_entries(source.format, &source.reading).ok(),
        None => {
            let format = source.format.or(detect::by_name(path));
            Some(format::parse(&text, format, &source.reading).ok()?.entries)
        }
    }
}
