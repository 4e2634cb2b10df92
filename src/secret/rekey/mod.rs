//! `envx secret rekey`: which files it is for, and what it says of them.

mod one;

use std::path::{Path, PathBuf};

use super::repository::{self, Repository, TeamFile};
use super::sops_file::EncryptedFile;
use super::{input, target};
use crate::cli::secret::RekeyArgs;
use crate::crypt::sops::Outline;
use crate::crypt::sops::config::{Rules, Vantage};
use crate::crypt::sops::holder::{self, KeyHolder};
use crate::environment::Inherited;
use crate::keys::age_file;
use crate::load::Loader;
use crate::plan::{Plan, Request};
use crate::problem::{Problem, Problems, label, some_of};
use crate::support::console;
use crate::support::file;
use one::{Outcome, Rekeying};

/// A file, with the plan whose logins reach its keys.
type Target = (PathBuf, Plan);

#[derive(Default)]
struct Tally {
    changed: Vec<PathBuf>,
    failed: Vec<Problem>,
    removed: Vec<KeyHolder>,
}

pub fn run(args: RekeyArgs, inherited: Inherited<'static>) -> Result<(), Problems> {
    let rekeying = match args.from_rules {
        true => Rekeying::FromRules,
        false => Rekeying::Named {
            added: input::recipients(&args.add)?,
            removed: args.remove.iter().map(|key| KeyHolder::age(key)).collect(),
        },
    };
    let (named, mut tally, mut notes) = (args.file.file.clone(), Tally::default(), Vec::new());
    let mut loader = Loader::new(target::request(args.file, !named.is_empty()), inherited)?;
    let plan = loader.plan()?;
    let targets = match &named[..] {
        _ if args.all => every_file(&mut loader, &plan, &rekeying, &mut tally, &mut notes)?,
        [] => vec![(target::the_project_s_file(&plan)?, plan.clone())],
        named => named
            .iter()
            .map(|path| (path.clone(), plan.clone()))
            .collect(),
    };
    let warnings = loader.warnings();
    let mut file = EncryptedFile::new(PathBuf::new(), &plan, loader.resources, warnings);
    if args.all {
        file.rules = Rules::new(Vantage::EachFile, inherited);
    }
    let names_each = args.all || targets.len() > 1;
    for (path, plan) in targets {
        file.turn_to(path, &plan);
        match file.attempt(|file| one::rekey(file, &rekeying, !args.all)) {
            Ok(outcome) => tally.add(&file.path, &outcome, &rekeying, names_each)?,
            Err(problem) => tally.failed.push(problem),
        }
    }
    notes.extend(file.resources.close());
    if tally.changed.is_empty() && tally.failed.is_empty() && args.from_rules {
        notes.push(kept_data_key(if args.all {
            "--all".into()
        } else {
            file.as_option()
        }));
    } else if !args.all {
        notes.extend(still_readable(&tally.removed, args.from_rules, inherited));
    }
    warnings.print(&notes);
    tally.into_result(names_each)
}

impl Tally {
    fn add(
        &mut self,
        path: &Path,
        outcome: &Outcome,
        rekeying: &Rekeying,
        names_each: bool,
    ) -> Result<(), Problem> {
        let mut lines = holder::changes(&outcome.before, &outcome.after);
        if outcome.has_new_key || !lines.is_empty() {
            self.changed.push(path.into());
        }
        let removed = holder::beyond(&outcome.before, &outcome.after);
        self.removed.extend(removed.into_iter().cloned());
        if names_each {
            lines.extend(outcome.has_new_key.then(|| "new data key".into()));
            console::print_lines(
                lines
                    .into_iter()
                    .map(|line| format!("{}: {line}", label(path))),
            )
        } else {
            console::print_lines(
                lines
                    .into_iter()
                    .filter(|_| matches!(rekeying, Rekeying::FromRules)),
            )
        }
    }

    fn into_result(mut self, names_each: bool) -> Result<(), Problems> {
        if names_each && !self.failed.is_empty() {
            let done = match &self.changed[..] {
                [] => "no file was changed".into(),
                changed => format!(
                    "these were done: {}",
                    some_of(changed.iter().map(|path| label(path)))
                ),
            };
            let summary = Problem::new(format!(
                "{} could not be done, and nothing in them changed; {done}",
                self.failed.len()
            ));
            self.failed.push(summary.hint("run the same command again once they can be done, or have someone run it who has their keys"));
        }
        Problems(self.failed).with_each_hint_once().or(())
    }
}

/// A broken one goes to `tally`.
fn every_file(
    loader: &mut Loader,
    plan: &Plan,
    rekeying: &Rekeying,
    tally: &mut Tally,
    notes: &mut Vec<Problem>,
) -> Result<Vec<Target>, Problems> {
    let repository = Repository::around(loader)?;
    notes.extend(repository.notes.clone());
    repository.each_staged(&repository.left_out, |path, bytes| {
        if !matches!(repository::outline(path, bytes), Ok(None)) {
            tally.failed.push(
                Problem::new("it lies outside the sparse checkout")
                    .in_file(path)
                    .hint("run `git sparse-checkout disable`"),
            );
        }
    })?;
    let (mut targets, mut holders) = (Vec::new(), Vec::new());
    for TeamFile { path, loaded_under } in repository.files {
        match repository::outline_at(&path) {
            Ok(Some(Outline { holders: own, .. })) => {
                holders.extend(Vec::from_iter(
                    holder::beyond(&own, &holders).into_iter().cloned(),
                ));
                let of_profile = loaded_under
                    .filter(|_| !plan.paths().contains(&path))
                    .and_then(|profile| {
                        loader.use_profile(profile);
                        loader.plan().ok()
                    });
                targets.push((path, of_profile.unwrap_or_else(|| plan.clone())));
            }
            Ok(None)
                if loaded_under.is_some()
                    || path.extension().is_some_and(|ending| ending == "age") =>
            {
                notes.extend(note_if_age_file(&path))
            }
            Ok(None) => {}
            Err(problem) => tally.failed.push(problem),
        }
    }
    if tally.failed.is_empty() {
        if targets.is_empty() {
            return Err(
                Problem::new("there is no SOPS file in the repository or the project").into(),
            );
        }
        rekeying.check_removed(&holders, "any file")?;
    }
    Ok(targets)
}

fn note_if_age_file(path: &Path) -> Option<Problem> {
    age_file::recognise(file::read_path(path).ok()?.expose())?;
    let note = Problem::note(
        "this is an age file, which does not say who can read it, and it was not changed",
    );
    Some(note.in_file(path).hint("encrypt it again with `age`"))
}

/// `sops updatekeys` takes a recipient out, and leaves the data key that they may have kept.
fn kept_data_key(files: String) -> Problem {
    Problem::note("the recipients already follow the rules, so the data key is kept").hint(format!(
        "anyone whom `sops updatekeys` or `git revert` removed may still know it; to replace it, run `envx secret rekey {files}`"
    ))
}

fn still_readable(
    removed: &[KeyHolder],
    is_from_rules: bool,
    inherited: Inherited<'static>,
) -> Option<Problem> {
    removed.first()?;
    let mut loader = Loader::new(Request::default(), inherited).ok()?;
    let mut files = Repository::around(&mut loader).ok()?.files;
    files.retain(|file| {
        let outline = repository::outline_at(&file.path).ok().flatten();
        outline.is_some_and(|outline| {
            outline
                .holders
                .iter()
                .any(|holder| removed.contains(holder))
        })
    });
    let note = Problem::note(format!(
        "a key that was removed can still read {}",
        some_of(files.iter().map(|file| label(&file.path)))
    ));
    let how = if is_from_rules {
        "take it out of their rules, and run `envx secret rekey --all --from-rules`"
    } else {
        "run this again with --all, and no -f"
    };
    (!files.is_empty()).then(|| note.hint(format!("to shut it out of every file, {how}")))
}
