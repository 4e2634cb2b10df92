//! The text that `git diff` shows for a SOPS file.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::sops_file::{self, EncryptedFile};
use crate::crypt::sops::document::listing::{self, Listed};
use crate::format::{conflict, decode};
use crate::problem::{Problem, printable};
use crate::support::git::Git;
use crate::support::{console, hex};

/// A random key of this clone's own, so that a fingerprint in a pasted diff cannot be guessed at.
pub const FINGERPRINT_KEY: &str = "envx.fingerprintKey";

fn fingerprint(key: &OsStr, name: &str, value: &[u8]) -> Option<String> {
    let mac = Hmac::<Sha256>::new_from_slice(key.as_bytes()).ok()?;
    let tag = mac
        .chain_update(name)
        .chain_update("=")
        .chain_update(value)
        .finalize();
    Some(hex(&tag.into_bytes()[..6]))
}

/// Each name with a fingerprint of its value, or for someone with no key, of its ciphertext.
pub fn print(file: &mut EncryptedFile) -> Result<(), Problem> {
    // A pager has the terminal, so nothing may prompt.
    file.resources.fetcher.runner.leave_unattended()?;
    let key = Git::default()
        .ask(&[&"config", &FINGERPRINT_KEY])
        .ok()
        .flatten();
    let fingerprint = |name: &str, value: &[u8]| fingerprint(key.as_ref()?, name, value);
    let bytes = file.read(false)?;
    let text = decode::text(bytes.expose()).unwrap_or_default();
    let Ok((sealed, stored)) = sops_file::recognise(&text)
        .and_then(|sealed| listing::list(&sealed, None).map(|stored| (sealed, stored)))
    else {
        let what = match conflict::markers(&text) {
            _ if text.is_empty() => return Ok(()),
            Some(_) => "in conflict: run `envx secret merge`",
            None => "NOT A SOPS FILE that envx can read: it may be plain text",
        };
        return console::print(format!(
            "({what}) {}\n",
            fingerprint("", &text).unwrap_or_default()
        ));
    };
    let (values, heading) = match file
        .key_of(&sealed)
        .map(|key| listing::list(&sealed, Some(key)))
    {
        Ok(Ok(plain)) => (plain, ""),
        Ok(Err(_)) => (stored, "(DAMAGED: it was changed outside sops and envx)\n"),
        Err(_) => (
            stored,
            "(no key: a new data key shows as a change to every name)\n",
        ),
    };
    let mut lines = String::from(heading);
    for Listed {
        name,
        value,
        is_clear,
    } in values
    {
        let shown = value.map_or(Some("null".into()), |value| {
            fingerprint(&name, value.expose())
        });
        lines += &format!(
            "{} {}{}\n",
            printable(name.as_bytes()),
            shown.unwrap_or_default(),
            if is_clear { " (in the clear)" } else { "" }
        );
    }
    lines.extend(
        sealed
            .metadata
            .holders
            .iter()
            .map(|holder| format!("recipient {}\n", holder.title())),
    );
    lines.extend(
        sealed
            .metadata
            .rule
            .title()
            .map(|title| format!("rule {title}\n")),
    );
    console::print(lines)
}
