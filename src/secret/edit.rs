//! `envx secret edit`.

use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use super::editor;
use super::sops_file::{EncryptedFile, check_names};
use crate::crypt::sops::document::merge::Merger;
use crate::crypt::sops::document::{Document, Exposed, Layout, Written};
use crate::crypt::sops::holder;
use crate::format::{Reading, decode};
use crate::keys::recipient::Recipient;
use crate::problem::{Problem, label};
use crate::support::atomic::{self, Access};
use crate::support::console;
use crate::sys;
use crate::variable::Value;

/// A mistake is shown on the file's first line too, since an editor clears the screen.
const MISTAKE_LINE: &str = "# envx: ";

pub fn run(file: &mut EncryptedFile, recipients: Vec<Recipient>) -> Result<(), Problem> {
    let old = file.read(true)?;
    let base = file.open_or_create(&old, recipients)?;
    let Some((edited, written)) = edit_until_right(file, &base)? else {
        return Ok(());
    };
    file.warnings
        .extend(written.exposed.iter().map(Exposed::warning));
    save(file, &old, &base, &edited, &written.text).map_err(|problem| {
        match keep_aside(&file.path, &written.text) {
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
    file: &EncryptedFile,
    base: &Document,
) -> Result<Option<(Document, Written)>, Problem> {
    let name = Path::new(file.path.file_name().unwrap_or_default()).with_extension("yaml");
    let must_load = base
        .seal(Layout::AsSops)
        .is_ok_and(|written| check_names(&written.text, base).is_ok());
    let mut shown = Zeroizing::new(base.plain_yaml().into_bytes());
    let mut last_mistake = None;
    loop {
        let saved = editor::edit(&shown, name.as_os_str(), file.resources.fetcher.inherited)?;
        if saved.expose() == *shown {
            return last_mistake.map_or(Ok(None), |mistake: Problem| {
                Err(mistake.reworded(|cause| format!("{cause}; so nothing was changed")))
            });
        }
        let text = decode::text(saved.expose()).map_or_else(|_| saved.clone(), Value::new);
        let text = match text
            .expose()
            .strip_prefix(MISTAKE_LINE.as_bytes())
            .filter(|_| last_mistake.is_some())
        {
            Some(rest) => rest
                .splitn(2, |byte| *byte == b'\n')
                .nth(1)
                .unwrap_or_default(),
            None => text.expose(),
        };
        if text.trim_ascii().is_empty() && !base.body.members.is_empty() {
            return Err(
                Problem::new("the editor left the file empty, so nothing was changed")
                    .hint("to remove every value, write {}"),
            );
        }
        // With a first line, so that a mistake's line is the one that the editor will show.
        let numbered = Zeroizing::new([b"\n", text].concat());
        let mistake = match take_in(&numbered, base, must_load) {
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

fn take_in(text: &[u8], base: &Document, must_load: bool) -> Result<(Document, Written), Problem> {
    let mut edited = base.clone();
    edited.set_plain_yaml(text)?;
    if must_load {
        crate::format::flatten::entries(&crate::format::yaml::parse(text)?, &Reading::default())?;
    }
    let written = edited.seal(Layout::AsSops)?;
    match written.exposed.iter().find(|exposed| exposed.holds_secret) {
        Some(exposed) => Err(exposed.refusal()),
        None => Ok((edited, written)),
    }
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
