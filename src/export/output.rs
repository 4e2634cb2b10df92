//! Puts an export into a file, a directory or a GitHub job.

use std::ffi::OsStr;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use nix::errno::Errno;

use crate::environment::{Environment, Inherited};
use crate::export::{self, Changes};
use crate::problem::Problem;
use crate::support::atomic::{self, Access};
use crate::support::{console, file};
use crate::sys::fd;
use crate::variable::Name;
use crate::{crypt, sys};

/// The longest chain of links that Linux follows.
const MOST_LINKS: usize = 40;

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| Problem::system("cannot write it", error).in_file(path)
}

/// An export holds values alone, and often not all: it would lose the rest, with the comments and
/// the references.
pub fn refuse_own_input<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Problem> {
    if named_descriptor(output).is_some() || !output.is_file() && !output.is_dir() {
        return Ok(());
    }
    let is_read = |input: &PathBuf| {
        file::is_same(output, input)
            || file::is_same(output, atomic::directory_of(input))
            || file::is_same(atomic::directory_of(output), input)
    };
    if !inputs.into_iter().any(is_read) {
        return Ok(());
    }
    let problem =
        Problem::new("this is where values come from, and an export never replaces its own source");
    Err(problem.in_file(output).hint("give -o another path"))
}

pub fn write_file(path: &Path, text: &[u8]) -> Result<(), Problem> {
    // A pipe, a device or an open descriptor cannot be replaced.
    if named_descriptor(path).is_some() || fs::metadata(path).is_ok_and(|status| !status.is_file())
    {
        return append(path, text).map_err(cannot_write(path));
    }
    if let Some(kind) = file::read_path(path)
        .ok()
        .and_then(|old| crypt::irreplaceable(old.expose()))
    {
        let problem = Problem::new(format!("this is {kind}, and an export never replaces one"));
        return Err(problem.in_file(path).hint("give -o another path"));
    }
    atomic::replace(path, text, Access::Private).map_err(cannot_write(path))
}

/// The number in `/dev/fd/3`, or in a path that links there, as `/dev/stdout` does.
fn named_descriptor(path: &Path) -> Option<RawFd> {
    let follow = |link: &PathBuf| Some(atomic::directory_of(link).join(fs::read_link(link).ok()?));
    let number = |path: PathBuf| {
        let directory = fs::canonicalize(atomic::directory_of(&path)).ok()?;
        let is_ours = |own: &str| fs::canonicalize(own).is_ok_and(|own| own == directory);
        let number = path.file_name()?.to_str()?.parse().ok()?;
        ["/dev/fd", "/proc/self/fd"]
            .into_iter()
            .any(is_ours)
            .then_some(number)
    };
    // These work in an empty root too, where the links do not exist.
    match path.to_str() {
        Some("/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1") => Some(1),
        Some("/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2") => Some(2),
        _ => std::iter::successors(Some(path.to_owned()), follow)
            .take(MOST_LINKS)
            .find_map(number),
    }
}

/// Leaves a file as it was if it cannot take all of `text`.
fn append(path: &Path, text: &[u8]) -> io::Result<()> {
    if let Some(number) = named_descriptor(path) {
        // Opening it anew would give it an offset of its own.
        return fd::write_all(fd::inherited(number).ok_or(Errno::EBADF)?, text);
    }
    let mut file = OpenOptions::new()
        .append(true)
        .create(true)
        .mode(atomic::PRIVATE)
        .open(path)?;
    let length = file.metadata()?.len();
    file.write_all(text)
        .inspect_err(|_| drop(file.set_len(length)))
}

pub fn write_envdir(files: &[(Name, Vec<u8>)], output: Option<&Path>) -> Result<()> {
    let path = output.ok_or_else(|| Problem::new("an envdir cannot go to standard output"))?;
    let names: std::collections::HashSet<_> = files.iter().map(|(name, _)| name.bytes()).collect();
    let is_replaced = |entry: &fs::DirEntry| {
        names.contains(entry.file_name().as_bytes()) && !entry.path().is_dir()
    };
    if let Some(other) = fs::read_dir(path)
        .into_iter()
        .flatten()
        .flatten()
        .find(|entry| !is_replaced(entry))
    {
        let problem = Problem::new(
            "this is not part of the export, and replacing its directory would lose it",
        );
        return Err(problem
            .in_file(&other.path())
            .hint("remove it, or export to a new directory")
            .into());
    }
    let fill = |directory: &Path| {
        let write = |(name, bytes): &(Name, Vec<u8>)| {
            fd::sync(&atomic::write_private(
                &directory.join(OsStr::from_bytes(name.bytes())),
                bytes,
            )?)
        };
        files.iter().try_for_each(write)
    };
    Ok(atomic::replace_directory(path, fill).map_err(cannot_write(path))?)
}

pub fn write_github(
    environment: &Environment,
    changes: &Changes,
    output: Option<&Path>,
    inherited: Inherited,
) -> Result<()> {
    let named = inherited
        .setting("GITHUB_ENV")
        .map(|path| Path::new(OsStr::from_bytes(path)));
    let path = output.or(named).ok_or_else(|| {
        Problem::new("GITHUB_ENV is not set").hint("outside a GitHub job, name a file with -o")
    })?;
    let entries = export::github::entries(
        changes,
        inherited,
        &format!("envx_{}", sys::random_token()?),
    )?;
    // The masks go first: the runner shows a step's variables in the log of the next one.
    let masks = export::github::masks(export::github::secrets_in_the_job(environment, inherited));
    console::print_all(masks.as_bytes())
        .map_err(|error| Problem::system("cannot write the masks", error))?;
    if output.is_some() && output != named {
        return Ok(write_file(path, &entries)?);
    }
    // Another program may have left the last line open. The runner skips a blank one.
    let is_line_open = path.is_file()
        && fs::read(path).is_ok_and(|text| text.last().is_some_and(|last| *last != b'\n'));
    Ok(append(
        path,
        &[if is_line_open { &b"\n"[..] } else { b"" }, &entries].concat(),
    )
    .map_err(cannot_write(path))?)
}
