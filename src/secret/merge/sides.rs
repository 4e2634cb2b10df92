//! Merges two versions of a SOPS file: their values, and who can read them.

use super::ancestor::{Ancestor, Base};
use crate::cli::secret::MergeArgs;
use crate::crypt::sops::DataKey;
use crate::crypt::sops::document::merge::{Merger, Side};
use crate::crypt::sops::document::tree::Block;
use crate::crypt::sops::document::{Document, Exposed, Layout};
use crate::crypt::sops::holder::{self, KeyHolder, beyond};
use crate::format::decode;
use crate::problem::{Problem, shell_word};
use crate::secret::sops_file::{self, EncryptedFile, check_names};
use crate::secret::versions::Versions;
use crate::variable::Value;

pub fn merge(
    file: &mut EncryptedFile,
    base: &Ancestor,
    sides: [&Value; 2],
    choices: &MergeArgs,
) -> Result<String, Problem> {
    let (base, ours, theirs) = open(file, base, sides)
        .map_err(|problem| problem.first_hint(how_to_take_a_side(file, base, sides)))?;
    let command = command_so_far(file, choices);
    let holders = merged_holders(&base, &ours, &theirs);
    if !choices.accept_recipients {
        check_readers(&holders, [&ours, &theirs], file, &command)?;
    }
    // Whoever forges a side picks its data key, so a key is kept only if both sides have it.
    let needs_new_key = ours.key.bytes() != theirs.key.bytes()
        || !beyond(base.holders.as_deref().unwrap_or_default(), &holders).is_empty();

    let mut result = ours.clone();
    result.body = merged_values([&base.body, &ours.body, &theirs.body], choices, &command)?;
    result.learn_from(&theirs);
    result.set_holders(
        holders,
        needs_new_key.then(DataKey::generate).transpose()?,
        &mut file.reach(),
    )?;
    let written = result.seal(Layout::AsSops)?;
    if let Some(Exposed { name, .. }) = written.exposed.first() {
        return Err(Problem::new(format!(
            "cannot merge: the file's rule would leave {name} in the clear"
        )));
    }
    let loads = |side: &Document| {
        side.seal(Layout::AsSops)
            .is_ok_and(|written| check_names(&written.text, side).is_ok())
    };
    match check_names(&written.text, &result) {
        Err(problem) if loads(&ours) && loads(&theirs) => Err(on("together")(problem)),
        _ => Ok(written.text),
    }
}

/// Ours is HEAD, whose recipients have been accepted already. But a base does not show a removal that
/// lies beyond a cherry-pick, a squash or a file that both sides added. git's history does.
fn check_readers(
    holders: &[KeyHolder],
    [ours, theirs]: [&Document; 2],
    file: &EncryptedFile,
    command: &str,
) -> Result<(), Problem> {
    let (new_to_us, new_to_them) = (
        beyond(holders, &ours.holders()),
        beyond(holders, &theirs.holders()),
    );
    if new_to_us.is_empty() && new_to_them.is_empty() {
        return Ok(());
    }
    let versions = Versions::of(&file.path)?;
    let here = new_to_us
        .iter()
        .filter(|holder| versions.was_removed_here(&holder.title()));
    let elsewhere = new_to_them
        .iter()
        .filter(|holder| versions.is_removed_elsewhere(&holder.title()));
    let removed: Vec<_> = here.chain(elsewhere).copied().collect();
    if !removed.is_empty() {
        let problem = Problem::new(format!(
            "one side has removed {}, and the merge would let that key read every value",
            holder::titles(removed.clone())
        ));
        return Err(problem.hint(format!(
            "to keep it out, take it out of .sops.yaml if it is there, and run `{command} --accept-recipients && {}` before you commit",
            removal(file, &removed)
        )));
    }
    if new_to_us.is_empty() {
        return Ok(());
    }
    let problem = Problem::new(format!(
        "the merge would let a new recipient read every value: {}",
        holder::titles(new_to_us)
    ));
    Err(problem.hint(format!(
        "if you know that key, run `{command} --accept-recipients`"
    )))
}

/// The command that takes them out of the file, and stages it: the index must not keep their version.
fn removal(file: &EncryptedFile, holders: &[&KeyHolder]) -> String {
    let titles: Vec<_> = holders.iter().map(|holder| holder.title()).collect();
    format!(
        "envx secret rekey {}{} && git add -- {}",
        file.as_option(),
        options("--remove", &titles),
        file.as_word()
    )
}

fn on(side: &'static str) -> impl Fn(Problem) -> Problem {
    move |problem| problem.reworded(|cause| format!("cannot merge: {side}: {cause}"))
}

/// A side from before this user joined opens with the other's data key, if that is the same.
fn open(
    file: &mut EncryptedFile,
    base: &Ancestor,
    [ours, theirs]: [&Value; 2],
) -> Result<(Base, Document, Document), Problem> {
    let (ours, theirs) = match file.open(ours) {
        Ok(ours) => {
            let theirs = file
                .open_with(theirs, std::slice::from_ref(&ours.key))
                .map_err(on("their side"))?;
            (ours, theirs)
        }
        Err(problem) => {
            let theirs = file.open(theirs).map_err(|_| on("our side")(problem))?;
            (
                file.open_with(ours, std::slice::from_ref(&theirs.key))
                    .map_err(on("our side"))?,
                theirs,
            )
        }
    };
    let base = base
        .open(file, &[ours.key.clone(), theirs.key.clone()])
        .map_err(on("the base"))?;
    if theirs.rule_settings() != ours.rule_settings() && base.rule != Some(theirs.rule_settings()) {
        return Err(Problem::new(
            "cannot merge: their side has another rule for which values are encrypted",
        ));
    }
    Ok((base, ours, theirs))
}

/// Taking a side whole also takes its recipients, and its data key.
fn how_to_take_a_side(file: &EncryptedFile, base: &Ancestor, sides: [&Value; 2]) -> String {
    let holders = |bytes: &Value| {
        Some(
            sops_file::recognise(&decode::text(bytes.expose()).ok()?)
                .ok()?
                .metadata
                .holders,
        )
    };
    let [ours, theirs] = sides.map(|side| holders(side).unwrap_or_default());
    let in_base = base
        .versions()
        .into_iter()
        .filter_map(holders)
        .flatten()
        .collect::<Vec<_>>();
    let mut hint = format!(
        "someone who can read both sides may be able to merge them; or take one side, as with `git checkout --ours -- {}`, and set the other's values again",
        file.as_word()
    );
    for (remover, kept, other, flag) in [
        ("our", &ours, &theirs, "--theirs"),
        ("their", &theirs, &ours, "--ours"),
    ] {
        let removed = beyond(other, kept)
            .into_iter()
            .filter(|holder| !kept.is_empty() && in_base.contains(holder));
        let removed: Vec<_> = removed.collect();
        if !removed.is_empty() {
            hint += &format!(
                "; {remover} side removed {}, whom {flag} would bring back, so then first run `{}`",
                holder::titles(removed.clone()),
                removal(file, &removed)
            );
        }
    }
    hint
}

/// A hint adds to it, so that following one does not undo another.
fn command_so_far(file: &EncryptedFile, choices: &MergeArgs) -> String {
    let mut command = format!("envx secret merge {}", file.as_option());
    command.extend(choices.accept_recipients.then_some(" --accept-recipients"));
    command + &options("--ours", &choices.ours) + &options("--theirs", &choices.theirs)
}

fn options(flag: &str, names: &[String]) -> String {
    let option = |name: &String| {
        format!(
            " {flag}{}{}",
            if name.starts_with('-') { '=' } else { ' ' },
            shell_word(name)
        )
    };
    names.iter().map(option).collect()
}

/// Anyone whom a side has removed stays out.
fn merged_holders(base: &Base, ours: &Document, theirs: &Document) -> Vec<KeyHolder> {
    let (ours, theirs) = (ours.holders(), theirs.holders());
    let mut holders: Vec<_> = ours.iter().chain(beyond(&theirs, &ours)).cloned().collect();
    let was_in_base = |holder: &KeyHolder| {
        base.holders
            .as_ref()
            .is_some_and(|base| base.contains(holder))
    };
    holders
        .retain(|holder| ours.contains(holder) && theirs.contains(holder) || !was_in_base(holder));
    holders
}

fn merged_values(
    [base, ours, theirs]: [&Block; 3],
    choices: &MergeArgs,
    command: &str,
) -> Result<Block, Problem> {
    if let Some(name) = choices
        .theirs
        .iter()
        .find(|name| choices.ours.contains(name))
    {
        return Err(Problem::new(format!(
            "{name} is given to both --ours and --theirs"
        )));
    }
    let mut merger = Merger::default();
    for (names, side) in [(&choices.ours, Side::Ours), (&choices.theirs, Side::Theirs)] {
        merger
            .choices
            .extend(names.iter().map(|name| (name.clone(), side)));
    }
    let body = merger.merge(base, ours, theirs);
    if let Some(idle) = merger.choices.keys().min() {
        return Err(Problem::new(format!("there is no conflict in {idle}")));
    } else if !merger.conflicts.is_empty() {
        let problem = Problem::new(format!(
            "both sides changed {}",
            merger.conflicts.join(", ")
        ));
        return Err(problem.hint(format!(
            "choose --ours or --theirs for each, as in `{command}{}`",
            options("--ours", &merger.conflicts)
        )));
    }
    Ok(body)
}
