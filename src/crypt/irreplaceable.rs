//! Tells the files that plain text must never be written over.

use super::foreign;
use super::sops::SopsFile;
use crate::format::{self, Reading, decode};
use crate::keys::age_file;
use crate::variable::holds;

/// What to call `bytes`, if they are an encrypted file or a private key.
pub fn irreplaceable(bytes: &[u8]) -> Option<&'static str> {
    if is_encrypted(bytes) {
        Some("an encrypted file")
    } else {
        is_private_key(bytes).then_some("a private key")
    }
}

pub fn is_encrypted(bytes: &[u8]) -> bool {
    // The tags of the packets that start a binary OpenPGP message.
    let is_pgp =
        matches!(bytes, [0x84 | 0x85 | 0x8c | 0xc1 | 0xc3, ..]) && str::from_utf8(bytes).is_err();
    if is_pgp || age_file::recognise(bytes).is_some() || foreign::refuse_file(bytes).is_err() {
        return true;
    }
    let Ok(text) = decode::text(bytes) else {
        return false;
    };
    // A SOPS file that cannot be read, as in the middle of a merge, is still one.
    let is_sops = !matches!(SopsFile::recognise(&text), Ok(None));
    let has_ciphertext = |parsed: format::Parsed| foreign::refuse_values(&parsed.entries).is_err();
    is_sops || format::parse(&text, None, &Reading::default()).is_ok_and(has_ciphertext)
}

/// Only the start counts: an earlier export may hold a key as one of its values.
fn is_private_key(bytes: &[u8]) -> bool {
    let Ok(text) = decode::text(bytes) else {
        return false;
    };
    let mut lines = text.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii);
    let first = lines
        .find(|line| !matches!(line, [] | [b'#', ..]))
        .unwrap_or_default();
    let starts = |start: &str| first.starts_with(start.as_bytes());
    ["AGE-SECRET-KEY-", "AGE-PLUGIN-", "PuTTY-User-Key-File-"]
        .into_iter()
        .any(starts)
        || starts("-----BEGIN ") && holds(&text, "PRIVATE KEY")
}
