//! `envx secret diff`.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};

use super::sops_file::{self, EncryptedFile};
use super::versions::Versions;
use crate::crypt::sops::document::listing;
use crate::crypt::sops::holder::{self, KeyHolder};
use crate::format::{decode, quote};
use crate::problem::{Problem, printable};
use crate::support::console;
use crate::variable::Value;

#[derive(Default)]
struct Version {
    /// `None` is null.
    values: BTreeMap<String, Option<Value>>,
    clear: BTreeSet<String>,
    holders: Vec<KeyHolder>,
}

pub fn run(file: &mut EncryptedFile, revisions: &[OsString], reveal: bool) -> Result<(), Problem> {
    let versions = Versions::of(&file.path)?;
    let first = revisions
        .first()
        .map_or(OsStr::new("HEAD"), OsString::as_os_str);
    let old = versions.at(first)?;
    let new = match revisions.get(1) {
        Some(second) => versions.at(second)?,
        None => Some(file.read(true)?).filter(|bytes| !bytes.is_empty()),
    };
    if old.is_none() && new.is_none() {
        return Err(Problem::new("neither version has such a file"));
    }
    let mut open = |bytes, revision: Option<&OsStr>| {
        let at = revision
            .map(|revision| format!("at {}: ", revision.display()))
            .unwrap_or_default();
        open(file, bytes).map_err(|problem| problem.reworded(|cause| format!("{at}{cause}")))
    };
    let (old, new) = (
        open(old, Some(first))?,
        open(new, revisions.get(1).map(OsString::as_os_str))?,
    );

    let mut lines = changed_names(&old, &new, reveal);
    let now_encrypted = old
        .clear
        .difference(&new.clear)
        .filter(|name| matches!(new.values.get(*name), Some(Some(value)) if !value.is_empty()));
    for (names, state) in [
        (
            Vec::from_iter(new.clear.difference(&old.clear)),
            "in the clear",
        ),
        (now_encrypted.collect(), "encrypted"),
    ] {
        lines.extend(
            names
                .iter()
                .map(|name| format!("! {} is now {state}", printable(name.as_bytes()))),
        );
    }
    lines.extend(holder::changes(&old.holders, &new.holders));
    console::print_lines(lines)
}

fn changed_names(old: &Version, new: &Version, reveal: bool) -> Vec<String> {
    let shown = |value: &Option<Value>| {
        value.as_ref().map_or("null".into(), |value| {
            value
                .expose_text()
                .map_or_else(|| printable(value.expose()), quote::json)
        })
    };
    let mut lines = Vec::new();
    for name in old
        .values
        .keys()
        .chain(new.values.keys())
        .collect::<BTreeSet<_>>()
    {
        let (sign, values) = match (old.values.get(name), new.values.get(name)) {
            (Some(old), Some(new)) if old != new => {
                ('~', format!("{} -> {}", shown(old), shown(new)))
            }
            (Some(old), None) => ('-', shown(old)),
            (None, Some(new)) => ('+', shown(new)),
            _ => continue,
        };
        lines.push(format!(
            "{sign} {}{}",
            printable(name.as_bytes()),
            if reveal {
                format!(": {values}")
            } else {
                String::new()
            }
        ));
    }
    lines
}

fn open(file: &mut EncryptedFile, bytes: Option<Value>) -> Result<Version, Problem> {
    let Some(bytes) = bytes else {
        return Ok(Version::default());
    };
    let text = decode::text(bytes.expose())?;
    let sealed = sops_file::recognise(&text)?;
    let listed = listing::list(&sealed, Some(file.key_of(&sealed)?))?;
    Ok(Version {
        clear: listed
            .iter()
            .filter(|listed| listed.is_clear)
            .map(|listed| listed.name.clone())
            .collect(),
        values: listed
            .into_iter()
            .map(|listed| (listed.name, listed.value))
            .collect(),
        holders: sealed.metadata.holders,
    })
}
