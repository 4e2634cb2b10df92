//! `set`, `unset` and `import`, in an encrypted file.

use std::io::IsTerminal;

use super::sops_file::{EncryptedFile, check_names};
use crate::crypt::sops::document::tree::{History, Tree};
use crate::crypt::sops::document::{Document, Exposed, Layout};
use crate::format::Format;
use crate::keys::recipient::Recipient;
use crate::problem::Problem;
use crate::store::Change;
use crate::sys::fd::STDERR;
use crate::variable::Values;

/// `recipients` are for a file that does not exist yet.
pub fn apply(
    file: &mut EncryptedFile,
    change: &Change,
    recipients: Vec<Recipient>,
) -> Result<(), Problem> {
    let _lock = file.lock()?;
    let is_removal = matches!(change, Change::Unset(_));
    let old = file.read(!is_removal)?;
    let mut document = if is_removal {
        file.open(&old)?
    } else {
        file.open_or_create(&old, recipients)?
    };
    if holds_a_whole_file(&document) && file.format_by_name() != Some(Format::Json) {
        return Err(
            Problem::new("this SOPS file holds a whole file as one value")
                .hint("edit it with sops"),
        );
    }
    let before = document.body.clone();
    if let Change::Unset(name) = change {
        document.unset_variable(name)?;
    } else {
        let stored = before.loaded();
        let values = change.values(|name| stored.get(name)?.clone())?;
        document.body.set_variables(&values)?;
        file.warnings.extend(on_replaced(change, &stored, &values));
    }
    if document.body == before && !old.expose().trim_ascii().is_empty() {
        return Ok(());
    }
    let written = document.seal(Layout::Kept)?;
    for exposed in &written.exposed {
        file.warnings.push(on_exposed(exposed)?);
    }
    check_names(&written.text, &document)?;
    file.write(&old, &written.text)
}

/// sops's "binary" store is JSON with one string.
fn holds_a_whole_file(Document { format, body, .. }: &Document) -> bool {
    *format == Format::Json
        && body.members.len() == 1
        && matches!(body.get("data"), Some(Tree::Leaf(..)))
}

fn on_replaced(change: &Change, stored: &Values, values: &Values) -> Vec<Problem> {
    let (mut warnings, mut replaced) = (Vec::from_iter(change.warning()), Vec::new());
    for (name, new) in values {
        match (stored.get(name), new) {
            (Some(Some(_)), None) => warnings.push(Problem::new(format!(
                "{name} has lost its value: the new source unsets it"
            ))),
            (Some(Some(old)), Some(new)) if old != new => replaced.push(name.to_string()),
            _ => {}
        }
    }
    if !replaced.is_empty() && matches!(change, Change::Import(_)) && STDERR.is_terminal() {
        warnings.push(Problem::note(format!(
            "these had other values: {}",
            replaced.join(", ")
        )));
    }
    warnings
}

/// A rule that encrypts only what it matches would leave a new secret clear without anyone asking.
fn on_exposed(exposed: &Exposed) -> Result<Problem, Problem> {
    match exposed.history {
        History::Kept(_) => Err(Problem::new(format!(
            "this change would leave {} in the clear",
            exposed.name
        ))
        .hint("make it with `envx secret edit`")),
        History::New if exposed.is_unasked => Err(exposed.refusal()),
        _ if !exposed.is_text => Err(Problem::new(format!(
            "{} would be clear, and is not UTF-8",
            exposed.name
        ))),
        _ => Ok(exposed.warning()),
    }
}
