//! `envx allow` and `envx deny`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::allowance::{self, Allowance};
use super::full_path;
use super::offer::{self, Offer};
use super::state::State;
use crate::environment::Inherited;
use crate::job::Command;
use crate::plan::{Plan, Step};
use crate::problem::{Problem, Problems, label, printable};
use crate::project::{self, PROFILE_VARIABLE};
use crate::source::computed::{Computed, Recipe};
use crate::support::console;
use crate::variable::Name;

/// With no `path`, the nearest. Also returns the environment as it was before the hook.
fn find(
    path: Option<PathBuf>,
    inherited: Inherited<'static>,
) -> Result<(PathBuf, Inherited<'static>), Problem> {
    let project = match path {
        Some(directory) if directory.is_dir() => project::in_directory(&directory),
        Some(file) => file,
        None => project::find()?.ok_or_else(|| {
            Problem::new("there is no envx.yaml here or above").hint("`envx init` writes one")
        })?,
    };
    let before = State::of(inherited).map_or(inherited, |state| state.leave(inherited));
    Ok((full_path(&project)?, before))
}

pub fn allow(path: Option<PathBuf>, inherited: Inherited<'static>) -> Result<(), Problems> {
    let (project, inherited) = find(path, inherited)?;
    let record = allowance::path_for(&project, inherited)?;
    let in_use = inherited.setting(PROFILE_VARIABLE).unwrap_or_default();
    let mut loader = offer::loader(&project, in_use, inherited)?;
    let (plan, others) = (loader.plan()?, loader.project_plans());
    let mut new = Allowance {
        files: allowance::digests(&plan.project_files),
        ..Allowance::default()
    };
    let old = Allowance::read(&record).filter(|old| old.files == new.files);
    let plans = others.iter().filter_map(|(_, plan)| plan.as_ref().ok());
    console::print_lines(what_it_runs(&plan.project_files, plans))?;

    let mut reserved = BTreeSet::new();
    for (profile, plan) in others {
        let key = profile.clone().unwrap_or_default().into_bytes();
        let known = old.as_ref().and_then(|old| old.names.get(&key));
        let offered = plan.and_then(|mut plan| {
            // A name that this shell has now may be missing from the next.
            plan.policy.no_override = None;
            let may_wait = offer::may_wait(&plan);
            // Only the profile in use is worth a login.
            let mut loader = offer::loader(&project, &key, inherited)?;
            let offer = Offer::of(plan, may_wait && key == in_use, &mut loader)?;
            let is_partial = may_wait && key != in_use && offer.unread_sources > 0;
            reserved.extend(offer.reserved);
            Ok(known.filter(|_| is_partial).cloned().unwrap_or(offer.names))
        });
        match offered {
            Ok(names) => _ = new.names.insert(key, names),
            Err(problems) if key == in_use => return Err(problems),
            // The hook says what is wrong, if it is ever asked for that profile.
            Err(_) => {}
        }
    }
    new.write(&record)?;
    Ok(console::print_lines(what_it_exports(&new, &reserved))?)
}

pub fn deny(path: Option<PathBuf>, inherited: Inherited<'static>) -> Result<(), Problem> {
    let (project, inherited) = find(path, inherited)?;
    let was_allowed = allowance::remove(&allowance::path_for(&project, inherited)?)?;
    let state = if was_allowed {
        "is no longer"
    } else {
        "was not"
    };
    console::print_lines([format!("{} {state} allowed", label(&project))])
}

fn what_it_runs<'a>(files: &[PathBuf], plans: impl Iterator<Item = &'a Plan>) -> Vec<String> {
    let of_command = |command: &Command| format!("command: {}", printable(&command.typed()));
    let of_step = |step: &Step| match step {
        Step::Source(source) if source.reader.address().is_some() => {
            Some(format!("store: {}", source.provenance.label))
        }
        Step::Source(source) => source.reader.command().map(of_command),
        Step::Computed(Computed {
            recipe: Recipe::Command(command),
            ..
        }) => Some(of_command(command)),
        Step::Computed(Computed {
            recipe: Recipe::Reference(text),
            ..
        }) => Some(format!("store: {}", printable(text.expose()))),
        Step::Unset(glob) => Some(format!("unset: {glob}")),
        _ => None,
    };
    let files = files
        .iter()
        .rev()
        .map(|file| format!("file: {}", label(file)));
    let steps = BTreeSet::from_iter(plans.flat_map(|plan| &plan.steps).filter_map(of_step));
    files.chain(steps).collect()
}

/// All the names are shown, however many, since one could hide among them.
fn what_it_exports(allowance: &Allowance, reserved: &BTreeSet<Name>) -> Vec<String> {
    let listed = |names: Vec<&Name>| String::from_iter(names.iter().map(|name| format!(" {name}")));
    let shared = allowance.names.get(&b""[..]).cloned().unwrap_or_default();
    let mut lines = vec![match shared.is_empty() {
        true => {
            "exports nothing; in envx.yaml, `public` and `shell` name what a shell may have".into()
        }
        false => format!("exports:{}", listed(shared.iter().collect())),
    }];
    for (profile, names) in allowance
        .names
        .iter()
        .filter(|(_, names)| !names.is_subset(&shared))
    {
        lines.push(format!(
            "exports, under {}, also:{}",
            printable(profile),
            listed(names.difference(&shared).collect())
        ));
    }
    let reserved = Vec::from_iter(
        reserved
            .iter()
            .filter(|name| !name.is_any_of(PROFILE_VARIABLE)),
    );
    if !reserved.is_empty() {
        lines.push(format!(
            "leaves to `envx run`, since no shell may be given them:{}",
            listed(reserved)
        ));
    }
    lines
}
