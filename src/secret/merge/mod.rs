//! `envx secret merge`, and the driver that git calls for the same work.

mod ancestor;
mod marked;
mod sides;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::sops_file::{self, EncryptedFile};
use super::target;
use super::versions::Versions;
use crate::cli::secret::{FileArgs, MergeArgs};
use crate::crypt::sops::config::CONFIG_NAME;
use crate::environment::Inherited;
use crate::format::{conflict, decode};
use crate::load::Loader;
use crate::problem::{Problem, Problems, label, some_of};
use crate::support::atomic::{self, Access};
use crate::support::git::Git;
use crate::support::{file, index};
use crate::variable::{Value, split_assignment};
use ancestor::Ancestor;

/// With no `-f`, it is for every SOPS file that is in conflict.
pub fn run(
    args: FileArgs,
    choices: &MergeArgs,
    inherited: Inherited<'static>,
) -> Result<(), Problems> {
    let named = args.file.clone();
    let mut loader = Loader::new(target::request(args, !named.is_empty()), inherited)?;
    let plan = loader.plan()?;
    let mut paths = if named.is_empty() {
        unfinished_files()
    } else {
        named
    };
    if paths.is_empty() {
        paths.push(target::the_project_s_file(&plan)?);
    } else if paths.len() > 1 && !(choices.ours.is_empty() && choices.theirs.is_empty()) {
        let problem = Problem::new(format!(
            "a choice is for one file, and these are in conflict: {}",
            some_of(paths.iter().map(|path| label(path)))
        ));
        return Err(problem.hint("name one with -f").into());
    }
    let warnings = loader.warnings();
    let (mut file, mut failures) = (
        EncryptedFile::new(PathBuf::new(), &plan, loader.resources, warnings),
        Vec::new(),
    );
    for path in paths {
        file.turn_to(path, &plan);
        failures.extend(file.attempt(|file| finish(file, choices)).err());
    }
    warnings.print(&file.resources.close());
    Problems(failures).with_each_hint_once().or(())
}

fn unfinished_files() -> Vec<PathBuf> {
    let git = Git::default();
    let list = |which: &str| git.list(&[&"ls-files", &"-z", &which, &"--", &git.top()?]);
    let records = ["--unmerged", "--resolve-undo"]
        .into_iter()
        .flat_map(list)
        .flatten();
    let path = |record: PathBuf| Some(index::parse_record(&record)?.path);
    let is_unfinished = |path: &PathBuf| {
        let stages = || unmerged(&Versions::of(path)?, &file::read_path(path)?);
        let is_sops = |side: &Value| {
            decode::text(side.expose()).is_ok_and(|text| sops_file::recognise(&text).is_ok())
        };
        stages().is_ok_and(|[_, sides @ ..]| sides.iter().flatten().any(is_sops))
    };
    BTreeSet::from_iter(records.filter_map(path))
        .into_iter()
        .filter(is_unfinished)
        .collect()
}

/// Finishes a conflict from the index, and stages the result.
fn finish(file: &mut EncryptedFile, choices: &MergeArgs) -> Result<(), Problem> {
    let _lock = file.lock()?;
    let (versions, old) = (Versions::of(&file.path)?, file.read(true)?);
    let (base, ours, theirs) = match unmerged(&versions, &old)? {
        [base, Some(ours), Some(theirs)] => (base.unwrap_or_default(), ours, theirs),
        [None, None, None] => return Err(Problem::new("git has no conflict in this file")),
        _ => {
            return Err(
                Problem::new("one side removed this file, and the other changed it")
                    .hint("keep it with `git add`, or remove it with `git rm`; if it was renamed, first copy the changes that `envx secret diff` shows to the new file"),
            );
        }
    };
    if !is_same_text(&old, &ours) && !is_same_text(&old, &theirs) && file.open(&old).is_ok() {
        let problem =
            Problem::new("it has been changed since the conflict, and a merge would undo that");
        return Err(
            problem.hint("keep it with `git add`, or start again with `git checkout --merge`")
        );
    }
    let base = match has_markers(&base) && versions.is_merging()? {
        true => Ancestor::of_commits(&versions, "HEAD", &["MERGE_HEAD".into()])?,
        false => Ancestor::of_text(base, 0),
    };
    let text = sides::merge(file, &base, [&ours, &theirs], choices)?;
    file.write(&old, &text)?;
    versions.git.run(&[&"add", &"--", &versions.name]).map(drop)
}

/// `git add -u` takes a conflict for settled, whatever the file holds. git still remembers its sides.
fn unmerged(versions: &Versions, now: &Value) -> Result<[Option<Value>; 3], Problem> {
    let in_conflict = versions.in_conflict()?;
    if in_conflict.iter().any(Option::is_some) {
        return Ok(in_conflict);
    }
    let settled = versions.before_settling()?;
    // A driver that could not be started left our side as it was.
    let is_only_ours = settled[1]
        .as_ref()
        .is_some_and(|ours| is_same_text(ours, now))
        && versions.is_merging()?;
    Ok(if has_markers(now) || is_only_ours {
        settled
    } else {
        in_conflict
    })
}

fn is_same_text(one: &Value, other: &Value) -> bool {
    decode::text(one.expose()) == decode::text(other.expose())
}

fn has_markers(bytes: &Value) -> bool {
    decode::text(bytes.expose()).is_ok_and(|text| conflict::markers(&text).is_some())
}

/// The three are git's temporary files, and the result goes into ours. On failure that gets
/// conflict markers, so that nobody takes it for merged.
pub fn drive(file: &mut EncryptedFile, [base, ours, theirs]: [&Path; 3]) -> Result<(), Problem> {
    let write = |bytes: &[u8]| {
        atomic::replace(ours, bytes, Access::Kept)
            .map_err(|error| Problem::system("cannot write the merge", error))
    };
    let [base, ours, theirs] = [
        file::read_path(base)?,
        file::read_path(ours)?,
        file::read_path(theirs)?,
    ];
    let commits = their_commits(file.resources.fetcher.inherited);
    let text = sides::merge(
        file,
        &Ancestor::of_text(base.clone(), 0),
        [&ours, &theirs],
        &MergeArgs::default(),
    )
    .and_then(|text| write(&decode::saved_like(ours.expose(), &text)).map(|()| text))
    .inspect_err(|_| _ = write(&marked::write([&base, &ours, &theirs])))?;
    if !commits.iter().any(brings_other_rules) {
        file.note_difference_from_rule(&text);
    }
    Ok(())
}

/// git tells a driver of the commits that it merges in variables `GITHEAD_ID`. In a rebase it does not.
fn their_commits(inherited: Inherited) -> Vec<String> {
    let names = inherited
        .0
        .iter()
        .filter_map(|entry| Some(split_assignment(entry)?.0));
    let commits = names.filter_map(|name| {
        name.strip_prefix(b"GITHEAD_")
            .filter(|id| id.iter().all(u8::is_ascii_hexdigit))
    });
    commits
        .map(|id| String::from_utf8_lossy(id).into())
        .collect()
}

/// The work tree has our `.sops.yaml` until the merge is over.
fn brings_other_rules(commit: &String) -> bool {
    let changed = Git::default().list(&[
        &"diff",
        &"--name-only",
        &"-z",
        &format!("HEAD...{commit}"),
        &"--",
    ]);
    changed.is_ok_and(|paths| paths.iter().any(|path| path.ends_with(CONFIG_NAME)))
}
