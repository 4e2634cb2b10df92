//! What a step holds, as far as that can be seen with no command, no store and no key.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use crate::crypt::sops::SopsFile;
use crate::environment::{Inherited, is_typed_as_reference};
use crate::format::{self, Content, Entry, decode, detect, envdir};
use crate::keys::age_file;
use crate::plan::{Plan, Step};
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

/// The variables that a command would get, each with the step that decides it and, where that can be
/// seen, its value.
pub fn values(plan: &Plan) -> HashMap<Name, (usize, Option<Value>)> {
    let mut values = HashMap::new();
    let plain = |content: &Content| match content {
        Content::Text(text)
            if !text.expose().starts_with(b"ENC[") && !is_typed_as_reference(content) =>
        {
            Some(text.clone())
        }
        _ => None,
    };
    for (index, step) in plan.steps.iter().enumerate() {
        match step {
            // A store or a command may give any name.
            Step::Source(source) if source.reader.path().is_none() => {
                values.values_mut().for_each(|known| *known = (index, None))
            }
            Step::Source(source) => values.extend(entries(source).iter().map(|entry| {
                (
                    source.reading.final_name(&entry.name),
                    (index, plain(&entry.content)),
                )
            })),
            Step::Literal(
                _,
                Entry {
                    name,
                    content: Content::Unset,
                    ..
                },
            ) => _ = values.remove(name),
            Step::Literal(_, entry) => {
                _ = values.insert(entry.name.clone(), (index, plain(&entry.content)))
            }
            Step::Computed(computed) => _ = values.insert(computed.name.clone(), (index, None)),
            Step::Unset(glob) => values.retain(|name, _| !glob.matches(name)),
            Step::FillTemplates => {}
        }
    }
    values.retain(|name, _| plan.policy.passes_on(name) && !plan.handling.takes(name));
    values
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

/// An encrypted value is its ciphertext here, and a directory's entries have no value.
pub fn entries(source: &Source) -> Vec<Entry> {
    let path = source.reader.path();
    path.and_then(|path| in_directory(path).or_else(|| in_file(path, source)))
        .unwrap_or_default()
}

pub fn is_encrypted(path: &Path) -> bool {
    let bytes = file::read_if_regular(path).unwrap_or_default();
    let is_sops = |text: Cow<[u8]>| !matches!(SopsFile::recognise(&text), Ok(None));
    age_file::recognise(bytes.expose()).is_some() || decode::text(bytes.expose()).is_ok_and(is_sops)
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
    let bytes = file::read_if_regular(path)?;
    let text = decode::text(bytes.expose()).ok()?;
    match SopsFile::recognise(&text).ok()? {
        Some(file) => file.sealed_entries(source.format, &source.reading).ok(),
        None => {
            let format = source.format.or(detect::by_name(path));
            Some(format::parse(&text, format, &source.reading).ok()?.entries)
        }
    }
}
