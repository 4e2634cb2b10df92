//! `envx secret merge`, and the driver that git calls for the same work.

use std::path::Path;

use super::sops_file::{self, EncryptedFile, check_names};
use super::versions::Versions;
use crate::cli::secret::MergeArgs;
use crate::crypt::sops::DataKey;
use crate::crypt::sops::document::merge::{Merger, Side};
use crate::crypt::sops::document::tree::Block;
use crate::crypt::sops::document::{Document, Exposed, Layout};
use crate::crypt::sops::holder::{KeyHolder, beyond};
use crate::format::decode;
use crate::problem::Problem;
use crate::support::atomic::{self, Access};
use crate::support::file;
use crate::variable::Value;

/// Finishes a conflict from the index, and stages the result.
pub fn finish(file: &mut EncryptedFile, choices: &MergeArgs) -> Result<(), Problem> {
    let _lock = file.lock()?;
    let versions = Versions::of(&file.path)?;
    let (base, ours, theirs) = match versions.in_conflict()? {
        [base, Some(ours), Some(theirs)] => (base.unwrap_or_default(), ours, theirs),
        [None, None, None] => return Err(Problem::new("git has no conflict in this file")),
        _ => {
            return Err(
                Problem::new("one side removed this file, and the other changed it")
                    .hint("keep it with `git add`, or remove it with `git rm`"),
            );
        }
    };
    let old = file.read(true)?;
    let [now, sides @ ..] =
        [&old, &ours, &theirs].map(|bytes| decode::text(bytes.expose()).unwrap_or_default());
    if !sides.contains(&now) && file.open(&old).is_ok() {
        let problem =
            Problem::new("it has been changed since the conflict, and a merge would undo that");
        return Err(
            problem.hint("keep it with `git add`, or start again with `git checkout --merge`")
        );
    }
    let text = merged(file, [&base, &ours, &theirs], choices)?;
    file.write(&old, &text)?;
    versions.git.run(&[&"add", &"--", &versions.name]).map(drop)
}

/// The three are git's temporary files, and the result goes into ours. On failure that gets
/// ordinary conflict markers, so that nobody takes it for merged.
pub fn drive(file: &mut EncryptedFile, [base, ours, theirs]: [&Path; 3]) -> Result<(), Problem> {
    let versions = [
        file::read_path(base)?,
        file::read_path(ours)?,
        file::read_path(theirs)?,
    ];
    let write = |bytes: &[u8]| {
        atomic::replace(ours, bytes, Access::Kept)
            .map_err(|error| Problem::system("cannot write the merge", error))
    };
    let [_, our_side, their_side] = versions.each_ref().map(Value::expose);
    let text = merged(file, versions.each_ref(), &MergeArgs::default());
    text.and_then(|text| write(&decode::saved_like(our_side, &text)))
        .inspect_err(|_| {
            let sides = [our_side, their_side].map(<[u8]>::trim_ascii_end);
            let _ = write(
                &[
                    b"<<<<<<< ours\n",
                    sides[0],
                    b"\n=======\n",
                    sides[1],
                    b"\n>>>>>>> theirs\n",
                ]
                .concat(),
            );
        })
}

/// An empty base means that both sides added the file.
fn merged(
    file: &mut EncryptedFile,
    [base, ours, theirs]: [&Value; 3],
    choices: &MergeArgs,
) -> Result<String, Problem> {
    let on = |side: &'static str| {
        move |problem: Problem| problem.reworded(|cause| format!("cannot merge: {side}: {cause}"))
    };
    let ours = file.open(ours).map_err(on("our side"))?;
    let theirs = file.open(theirs).map_err(on("their side"))?;
    let base = (!base.is_empty())
        .then(|| open_base(file, base, [&ours, &theirs]))
        .transpose()
        .map_err(on("the base"))?;
    if theirs.rule_settings() != ours.rule_settings()
        && base
            .as_ref()
            .is_none_or(|base| base.rule_settings() != theirs.rule_settings())
    {
        let problem = Problem::new(
            "cannot merge: their side has another rule for which values are encrypted",
        );
        return Err(problem.hint(
            "take one side with `git checkout --ours` or `--theirs`, and set the other's \
             values again",
        ));
    }

    let mut result = ours.clone();
    let (holders, needs_new_key) =
        merged_holders(base.as_ref(), &ours, &theirs, choices.accept_recipients)?;
    let base = base.map(|base| base.body).unwrap_or_default();
    result.body = merged_values([&base, &ours.body, &theirs.body], choices)?;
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

fn merged_values([base, ours, theirs]: [&Block; 3], choices: &MergeArgs) -> Result<Block, Problem> {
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
    } else if let Some(first) = merger.conflicts.first() {
        let problem = Problem::new(format!(
            "both sides changed {}",
            merger.conflicts.join(", ")
        ));
        return Err(problem.hint(format!(
            "choose for each, as in `envx secret merge --ours {first}` or `--theirs {first}`"
        )));
    }
    Ok(body)
}

/// Someone who was let in later has no key for the base, but its data key may still be in use.
fn open_base(
    file: &mut EncryptedFile,
    bytes: &Value,
    sides: [&Document; 2],
) -> Result<Document, Problem> {
    let text = decode::text(bytes.expose())?;
    let base = sops_file::recognise(&text)?;
    let opened = sides
        .iter()
        .find_map(|side| Document::open(&base, side.key.clone()).ok());
    opened.map_or_else(|| file.open(bytes), Ok)
}

/// Who can read the result, and whether it needs a new data key.
fn merged_holders(
    base: Option<&Document>,
    ours: &Document,
    theirs: &Document,
    accepts_new: bool,
) -> Result<(Vec<KeyHolder>, bool), Problem> {
    // Whoever forges a side picks its data key, so a key is kept only if both sides have it.
    let keys_differ = ours.key.bytes() != theirs.key.bytes();
    let (ours, theirs) = (ours.holders(), theirs.holders());
    let is_on_both = |holder: &KeyHolder| ours.contains(holder) && theirs.contains(holder);
    let base = base.map_or_else(
        || {
            ours.iter()
                .filter(|holder| is_on_both(holder))
                .cloned()
                .collect()
        },
        Document::holders,
    );
    let mut holders: Vec<_> = ours.iter().chain(beyond(&theirs, &ours)).cloned().collect();
    holders.retain(|holder| is_on_both(holder) || !base.contains(holder));

    let added: Vec<_> = beyond(&holders, &base)
        .iter()
        .map(|holder| holder.title())
        .collect();
    if !added.is_empty() && !accepts_new {
        let problem = Problem::new(format!(
            "the merge would let a new recipient read every value: {}",
            added.join(", ")
        ));
        return Err(
            problem.hint("if you know that key, run `envx secret merge --accept-recipients`")
        );
    }
    let needs_new_key = keys_differ || !beyond(&base, &holders).is_empty();
    Ok((holders, needs_new_key))
}
