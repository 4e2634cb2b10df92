//! `envx secret edit`.

use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use super::editor;
use super::sops_file::{self, EncryptedFile, check_names};
use crate::crypt::sops::document::merge::Merger;
use crate::crypt::sops::document::{Document, Exposed, Layout, Written};
use crate::crypt::sops::{DataKey, holder};
use crate::format::{Reading, decode};
use crate::keys::recipient::Recipient;
use crate::problem::{Problem, label};
use crate::support::atomic::{self, Access};
use crate::support::console;
use crate::sys;
use crate::variable::Value;

/// A mistake is shown on the file's first line too, since an editor clears the screen.
const MISTAKE_LINE: &str = "# envx: ";
/// What the user makes of that line to say that the values which it names may be stored in the clear.
const CONSENT_LINE: &str = "# clear: ";

pub fn run(file: &mut EncryptedFile, recipients: Vec<Recipient>) -> Result<(), Problem> {
    let old = file.read(true)?;
    let base = file.open_or_create(&old, recipients)?;
    let Some((edited, written)) = edit_until_right(file, &base)? else {
        return Ok(());
    };
    file.warnings
        .extend(written.exposed.iter().map(Exposed::warning));
    save(file, &old, &base, &edited, &written.text).map_err(|problem| {
        match for_those_still_in(file, edited.clone())
            .ok()
            .and_then(|text| keep_aside(&file.path, &text))
        {
            Some(path) => problem.reworded(|cause| {
                format!(
                    "{cause}; your version is kept, encrypted, in {}",
                    label(&path)
                )
            }),
            None => problem
                .reworded(|cause| format!("{cause}; your version could not be kept anywhere")),
        }
    })
}

/// `None` if nothing was changed.
fn edit_until_right(
    file: &mut EncryptedFile,
    base: &Document,
) -> Result<Option<(Document, Written)>, Problem> {
    let name = Path::new(file.path.file_name().unwrap_or_default()).with_extension("yaml");
    let must_load = base
        .seal(Layout::AsSops)
        .is_ok_and(|written| check_names(&written.text, base).is_ok());
    let mut shown = Zeroizing::new(base.plain_yaml().into_bytes());
    let (mut last_mistake, mut clear) = (None, ClearNames::default());
    loop {
        let saved = editor::edit(&shown, name.as_os_str(), file.resources.fetcher.inherited)?;
        if saved.text.expose() == *shown {
            file.warnings.extend(saved.note_if_hasty);
            return last_mistake.map_or(Ok(None), |mistake: Problem| {
                Err(mistake.reworded(|cause| format!("{cause}; so nothing was changed")))
            });
        }
        let text =
            decode::text(saved.text.expose()).map_or_else(|_| saved.text.clone(), Value::new);
        let mut text = text.expose();
        if let Some(line) = [MISTAKE_LINE, CONSENT_LINE]
            .into_iter()
            .find(|line| last_mistake.is_some() && text.starts_with(line.as_bytes()))
        {
            text = text
                .splitn(2, |byte| *byte == b'\n')
                .nth(1)
                .unwrap_or_default();
            clear
                .allowed
                .extend(clear.asked.drain(..).filter(|_| line == CONSENT_LINE));
        }
        if text.trim_ascii().is_empty() && !base.body.members.is_empty() {
            return Err(
                Problem::new("the editor left the file empty, so nothing was changed")
                    .hint("to remove every value, write {}"),
            );
        }
        // With a first line, so that a mistake's line is the one that the editor will show.
        let numbered = Zeroizing::new([b"\n", text].concat());
        let mistake = match take_in(&numbered, base, must_load, &mut clear) {
            Ok((edited, _)) if edited.body == base.body => return Ok(None),
            Ok(result) => return Ok(Some(result)),
            Err(mistake) => mistake,
        };
        console::report(format_args!("{}: {mistake}", label(&file.path)));
        let line = format!(
            "{MISTAKE_LINE}{}; mend it, or leave without saving to give up",
            mistake.to_string().replace('\n', "; ")
        );
        shown = Zeroizing::new([line.as_bytes(), &numbered].concat());
        // A script that always writes the same would go round for ever.
        if last_mistake
            .replace(mistake.clone())
            .is_some_and(|last| last == mistake)
            && !console::stdout_is_terminal()
        {
            return Err(Problem::new(
                "the same mistake was made again, so nothing was changed",
            ));
        }
    }
}

/// The new names that the file's rule would not encrypt.
#[derive(Default)]
struct ClearNames {
    asked: Vec<String>,
    allowed: Vec<String>,
}

fn take_in(
    text: &[u8],
    base: &Document,
    must_load: bool,
    clear: &mut ClearNames,
) -> Result<(Document, Written), Problem> {
    let mut edited = base.clone();
    edited.set_plain_yaml(text)?;
    if must_load {
        crate::format::flatten::entries(&crate::format::yaml::parse(text)?, &Reading::default())?;
    }
    let written = edited.seal(Layout::AsSops)?;
    if let Some(exposed) = written.exposed.iter().find(|exposed| exposed.holds_secret) {
        return Err(exposed.refusal());
    }
    let is_unexpected = |exposed: &&Exposed| {
        exposed.is_unasked && !exposed.was_clear && !clear.allowed.contains(&exposed.name)
    };
    clear.asked = written
        .exposed
        .iter()
        .filter(is_unexpected)
        .map(|exposed| exposed.name.clone())
        .collect();
    clear.asked.dedup();
    if clear.asked.is_empty() {
        return Ok((edited, written));
    }
    Err(Problem::new(format!("this file's rule would leave {} unencrypted", clear.asked.join(", "))).hint(
        "use a name that the rule matches, or if it is no secret, change `envx:` to `clear:` on the first line",
    ))
}

fn save(
    file: &mut EncryptedFile,
    old: &Value,
    base: &Document,
    edited: &Document,
    text: &str,
) -> Result<(), Problem> {
    let _lock = file.lock()?;
    let now = file.read(old.is_empty())?;
    if now == *old {
        return file.write(old, text);
    }
    let mut current = file.open(&now)?;
    let refused =
        |what: String| Problem::new(format!("it was changed while you edited it: {what}"));
    if let Some(added) = holder::beyond(&current.holders(), &base.holders()).first() {
        return Err(refused(format!("{} became a recipient", added.title())));
    } else if current.rule_settings() != base.rule_settings() {
        return Err(refused("it has another rule for what is encrypted".into()));
    }
    let mut merger = Merger::default();
    current.body = merger.merge(&base.body, &edited.body, &current.body);
    if !merger.conflicts.is_empty() {
        return Err(refused(format!(
            "both changed {}",
            merger.conflicts.join(", ")
        )));
    }
    current.learn_from(base);
    let merged = current.seal(Layout::AsSops)?.text;
    if check_names(text, edited).is_ok() {
        check_names(&merged, &current)?;
    }
    file.write(&now, &merged)?;
    file.warnings.push(Problem::note(
        "it was changed while you edited it, and both changes are in it",
    ));
    Ok(())
}

/// Someone may have been removed while the editor was open.
fn for_those_still_in(file: &mut EncryptedFile, mut edited: Document) -> Result<String, Problem> {
    let now = file.read(true).unwrap_or_default();
    let text = decode::text(now.expose()).unwrap_or_default();
    if let Ok(current) = sops_file::recognise(&text) {
        let mut staying = edited.holders();
        staying.retain(|holder| current.metadata.holders.contains(holder));
        if (1..edited.holders().len()).contains(&staying.len()) {
            edited.set_holders(staying, Some(DataKey::generate()?), &mut file.reach())?;
        }
    }
    Ok(edited.seal(Layout::AsSops)?.text)
}

/// Beside the file, or if that disk is full, in the temporary directory.
fn keep_aside(path: &Path, text: &str) -> Option<PathBuf> {
    let name = format!(
        "edited-{}.{}",
        sys::random_token().ok()?.get(..8)?,
        path.file_name()?.display()
    );
    let mut places = [path.with_file_name(&name), std::env::temp_dir().join(&name)].into_iter();
    places.find(|place| atomic::create(place, text.as_bytes(), Access::Private).is_ok())
}
