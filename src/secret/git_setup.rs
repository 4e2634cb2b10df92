//! `envx secret git-setup`.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::git_text::FINGERPRINT_KEY;
use super::repository;
use super::target::is_encrypted;
use crate::format::Format;
use crate::job::find_program;
use crate::problem::{Problem, label};
use crate::support::atomic::{self, Access};
use crate::support::console;
use crate::support::file::Files;
use crate::support::git::{Attribute, Git};
use crate::sys;

/// Where envx cannot be started, as in a GUI with another `PATH`, git would leave our side as it is.
/// With no markers, that looks merged.
const WITHOUT_ENVX: &str = "; status=$?; [ $status -le 1 ] || git merge-file -L ours -L base -L theirs %A %O %B; [ $status = 0 ]";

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
                "{} secret git-merge -- %O %A %B %P{WITHOUT_ENVX}",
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

    let mut files = git.would_track(&".")?;
    files.sort();
    files.dedup();
    files.retain(|path| {
        top.join(path).is_file() && !top.join(path).is_symlink() && is_encrypted(&top.join(path))
    });
    if files.is_empty() {
        console::report("this repository has no SOPS file yet; run this again when it has");
    }
    let paths: Vec<_> = files.iter().map(PathBuf::as_path).collect();
    let present = git.attributes(&["merge", "diff", "eol"], &paths)?;
    let lacking = paths
        .iter()
        .map(|path| (*path, lacking_attributes(path, &top, &present)));
    let path = top.join(".gitattributes");
    add_lines(&path, lacking.filter(|(_, words)| !words.is_empty()))
        .map_err(|problem| problem.in_file(&path))
}

/// A driver that the team chose, such as `diff=sopsdiffer`, is kept.
fn lacking_attributes(path: &Path, top: &Path, present: &[Attribute]) -> Vec<&'static str> {
    let state = |name: &str| {
        present
            .iter()
            .find(|found| found.path == path && found.name == name)
            .map(|found| &*found.state)
    };
    // These name no driver of the team's: a line such as `* diff merge=text` means every file.
    let has_driver = |name| {
        state(name)
            .is_some_and(|state| !["set", "unset", "text", "binary", "union"].contains(&state))
    };
    // sops takes a CR for a part of the value.
    let is_dotenv = repository::outline_at(&top.join(path))
        .is_ok_and(|outline| outline.is_some_and(|outline| outline.format == Some(Format::Dotenv)));
    let wanted = [
        (!has_driver("merge"), "merge=envx"),
        (!has_driver("diff"), "diff=envx"),
        (is_dotenv && state("eol") != Some("lf"), "eol=lf"),
    ];
    wanted
        .into_iter()
        .filter_map(|(is_lacking, word)| is_lacking.then_some(word))
        .collect()
}

fn add_lines<'a>(
    path: &Path,
    lacking: impl Iterator<Item = (&'a Path, Vec<&'static str>)>,
) -> Result<(), Problem> {
    let old = Files::default().read(path, true)?.unwrap_or_default();
    let (mut text, mut report) = (old.expose().to_vec(), String::new());
    for (file, words) in lacking {
        let line = format!("{} {}", pattern(file), words.join(" "));
        // It may be there, and lose to a .gitattributes further down.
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
