//! `set`, `unset` and `import`: makes one change, in an encrypted file or in a store.

use std::io::IsTerminal;
use std::path::PathBuf;

use super::sops_file::EncryptedFile;
use super::target::{Found, Target, TargetContext};
use super::{file_change, surprises};
use crate::keys::recipient::Recipient;
use crate::plan::Scopes;
use crate::problem::{Problem, label};
use crate::source::Resources;
use crate::store::{Change, Declaration, Query};
use crate::support::console::{self, Warnings};
use crate::sys::fd::STDERR;

/// `change` is called once the target is known to be good, since it may ask for a value.
pub fn run(
    found: Found,
    recipients: Vec<Recipient>,
    change: impl FnOnce() -> anyhow::Result<Change>,
) -> anyhow::Result<()> {
    let Found {
        target,
        context,
        resources,
    } = found;
    match target {
        Target::File(path) => {
            let shared = surprises::shared_file(&context).map(|note| note.in_file(&path));
            context.warnings.print(shared.as_slice());
            Ok(to_file(path, &change()?, recipients, &context, resources)?)
        }
        Target::Store(_) if !recipients.is_empty() => {
            Err(Problem::new("-r is for an encrypted file, and not for a store").into())
        }
        Target::Store(declared) => to_store(&declared, change, &context, resources),
    }
}

fn to_file(
    path: PathBuf,
    change: &Change,
    recipients: Vec<Recipient>,
    context: &TargetContext,
    resources: Resources,
) -> Result<(), Problem> {
    let label = label(&path);
    EncryptedFile::new(path, &context.plan, resources, context.warnings).with(|file| {
        file_change::apply(file, change, recipients)?;
        file.warnings
            .extend(unseen(change, context, &mut file.resources));
        Ok(())
    })?;
    if !context.was_named {
        say_done(change, &label, context.warnings);
    }
    Ok(())
}

fn to_store(
    declared: &Declaration,
    change: impl FnOnce() -> anyhow::Result<Change>,
    context: &TargetContext,
    mut resources: Resources,
) -> anyhow::Result<()> {
    let (address, scopes) = (&declared.address, Scopes::of(&context.plan));
    let query = Query {
        declared,
        scope: context
            .step
            .map_or(scopes.at_the_end(), |step| scopes.at(step)),
    };
    let in_store = |problem: Problem| problem.in_source(&address.label());
    let mut writer = resources
        .stores
        .destination(query, &mut resources.fetcher)
        .map_err(in_store)?;
    // Before the value is asked for, so that there is time to stop.
    let notes = surprises::other_login(declared, &mut writer, context, &mut resources);
    context.warnings.print(&Vec::from_iter(notes.map(in_store)));

    let change = change()?;
    let written = resources
        .stores
        .write(query, &change, &mut resources.fetcher);
    let mut notes = Vec::new();
    if written.is_ok() {
        notes.extend(
            change
                .warning()
                .into_iter()
                .chain(unseen(&change, context, &mut resources)),
        );
    }
    notes.extend(resources.close());
    context
        .warnings
        .print(&Vec::from_iter(notes.into_iter().map(in_store)));
    written.map_err(in_store)?;
    say_done(
        &change,
        &format!("{}, {writer}", address.label()),
        context.warnings,
    );
    Ok(())
}

fn unseen(change: &Change, context: &TargetContext, resources: &mut Resources) -> Vec<Problem> {
    let step = context.chosen_step();
    step.map(|step| surprises::unseen(change, &context.plan, step, resources))
        .unwrap_or_default()
}

fn say_done(change: &Change, place: &str, warnings: Warnings) {
    if STDERR.is_terminal() && warnings != Warnings::Hide {
        console::report(format_args!("{} {place}", change.done()));
    }
}
