//! `envx secret git-setup`, and the text that it has `git diff` show.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::sops_file::{self, EncryptedFile};
use super::target::is_encrypted;
use crate::crypt::sops::document::{self, Document};
use crate::format::{conflict, decode};
use crate::job::find_program;
use crate::problem::{Problem, label, printable};
use crate::support::atomic::{self, Access};
use crate::support::file::Files;
use crate::support::git::Git;
use crate::support::{console, hex};
use crate::sys;

/// A random key of this clone's own, so that a fingerprint in a pasted diff cannot be guessed at.
const FINGERPRINT_KEY: &str = "envx.fingerprintKey";

pub fn run() -> Result<(), Problem> {
    let top = Git::default().top()?;
    let git = Git::in_directory(&top);
    let program = own_program()?;
    let settings = [
        ("merge.envx.name", "envx's merge of SOPS files".into()),
        // git quotes these for the shell itself, and reads any other `%`.
        (
            "merge.envx.driver",
            format!(
                "{} secret git-merge -- %O %A %B %P",
                program.replace('%', "%%")
            ),
        ),
        (
            "diff.envx.textconv",
            format!("{program} secret git-text --"),
        ),
    ];
    for (key, value) in settings {
        if git
            .ask(&[&"config", &"--local", &key])?
            .is_none_or(|old| old != *value)
        {
            git.run(&[&"config", &"--local", &"--replace-all", &key, &value])?;
        }
    }
    if git.ask(&[&"config", &FINGERPRINT_KEY])?.is_none() {
        let key = sys::random_token()
            .map_err(|error| Problem::system("cannot get random bytes", error))?;
        git.run(&[&"config", &"--local", &FINGERPRINT_KEY, &key])?;
    }

    let mut files = git.list(&[
        &"ls-files",
        &"-z",
        &"--cached",
        &"--others",
        &"--exclude-standard",
    ])?;
    files.sort();
    files.dedup();
    files.retain(|path| {
        top.join(path).is_file() && !top.join(path).is_symlink() && is_encrypted(&top.join(path))
    });
    if files.is_empty() {
        console::report("this repository has no SOPS file yet; run this again when it has");
    }
    let path = top.join(".gitattributes");
    add_attributes(&path, &files).map_err(|problem| problem.in_file(&path))
}

fn add_attributes(path: &Path, files: &[impl AsRef<Path>]) -> Result<(), Problem> {
    let old = Files::default().read(path, true)?.unwrap_or_default();
    let (mut text, mut report) = (old.expose().to_vec(), String::new());
    for file in files.iter().map(AsRef::as_ref) {
        let line = format!("{} merge=envx diff=envx", pattern(file));
        if !text
            .split(|byte| *byte == b'\n')
            .any(|other| other.trim_ascii() == line.as_bytes())
        {
            text.extend(
                text.last()
                    .is_some_and(|last| *last != b'\n')
                    .then_some(b'\n'),
            );
            text.extend(line.bytes().chain([b'\n']));
            report += &format!("Added {} to .gitattributes.\n", label(file));
        }
    }
    if !report.is_empty() {
        atomic::replace(path, &text, Access::Kept)
            .map_err(|error| Problem::system("cannot write it", error))?;
    }
    console::print(report)
}

/// Matches this path alone: first its wildcards are escaped, and then, if need be, it is quoted.
fn pattern(path: &Path) -> String {
    let mut literal = vec![b'/'];
    for &byte in path.as_os_str().as_bytes() {
        literal.extend(b"*?[\\".contains(&byte).then_some(b'\\'));
        literal.push(byte);
    }
    if literal
        .iter()
        .all(|byte| byte.is_ascii_graphic() && *byte != b'"')
    {
        return String::from_utf8_lossy(&literal).into();
    }
    let escaped = |byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(*byte)),
        b' '..=b'~' => char::from(*byte).into(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", literal.iter().map(escaped).collect::<String>())
}

/// As a shell's word. The bare name survives an upgrade, so it is used if it means this program.
fn own_program() -> Result<String, Problem> {
    let own = std::env::current_exe().and_then(|path| path.canonicalize());
    let own = own.map_err(|error| Problem::system("cannot find envx's own file", error))?;
    if find_program("envx")
        .and_then(|path| path.canonicalize().ok())
        .as_ref()
        == Some(&own)
    {
        return Ok("envx".into());
    }
    let path = own
        .to_str()
        .ok_or_else(|| Problem::new("envx's own path is not UTF-8").hint("put envx on PATH"))?;
    Ok(format!("'{}'", path.replace('\'', "'\\''")))
}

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
pub fn print_text(file: &mut EncryptedFile) -> Result<(), Problem> {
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
        .and_then(|sealed| document::stored_values(&sealed).map(|stored| (sealed, stored)))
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
    let (body, heading) = match file.key_of(&sealed).map(|key| Document::open(&sealed, key)) {
        Ok(Ok(document)) => (document.body, ""),
        Ok(Err(_)) => (stored, "(DAMAGED: it was changed outside sops and envx)\n"),
        Err(_) => (
            stored,
            "(no key: a new data key shows as a change to every name)\n",
        ),
    };
    let mut lines = String::from(heading);
    for (name, value) in body.variables() {
        let shown = value.map_or(Some("null".into()), |value| {
            fingerprint(&name, value.expose())
        });
        lines += &format!(
            "{} {}\n",
            printable(name.as_bytes()),
            shown.unwrap_or_default()
        );
    }
    lines.extend(
        sealed
            .metadata
            .holders
            .iter()
            .map(|holder| format!("recipient {}\n", holder.title())),
    );
    console::print(lines)
}
