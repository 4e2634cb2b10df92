//! Where a scan looks: in what git tracks, in what is staged, or under paths.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use super::{Reported, Scanner};
use crate::problem::Problem;
use crate::support::git::Git;
use crate::support::index::{Blobs, Staged, index, parse_record};

const SUBMODULE: &str = "it is a submodule; run the scan inside it";

/// The work tree's version of each tracked file, and the index's where that differs.
pub fn tracked(scanner: &mut Scanner) -> Result<(), Problem> {
    let git = Git::default();
    let top = git
        .top()
        .map_err(|problem| problem.hint("name the files or directories to scan"))?;
    let changed: HashSet<_> = git
        .list(&[&"ls-files", &"-z", &"--modified", &"--", &top])?
        .into_iter()
        .collect();
    let mut blobs = Blobs::default();
    let mut files = index(&git, &top)?;
    files.dedup_by(|next, last| next.path == last.path);
    for file in files {
        let mut reported = Reported {
            remembers_all: changed.contains(&file.path),
            ..Reported::default()
        };
        let status = fs::symlink_metadata(&file.path)
            .ok()
            .filter(|status| status.is_file());
        if status.is_some() {
            scan_file(scanner, &file.path, &mut reported)?;
        }
        if status.is_none() || reported.remembers_all {
            scan_blob(scanner, &file, &mut blobs, &mut reported)?;
        }
    }
    Ok(())
}

/// The index's version of each file that the next commit would add or change.
pub fn staged(scanner: &mut Scanner, paths: &[PathBuf]) -> Result<(), Problem> {
    let top = Git::default().top()?;
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![
        &"diff",
        &"--cached",
        &"--name-only",
        &"--no-relative",
        &"--no-renames",
        &"-z",
        &"--",
    ];
    arguments.extend(paths.iter().map(|path| path as &dyn AsRef<OsStr>));
    let git = Git::default();
    let changed: HashSet<_> = git.list(&arguments)?.into_iter().collect();
    let from_top = git.list(&[&"ls-files", &"-z", &"--stage", &"--full-name", &"--", &top])?;
    let mut blobs = Blobs::default();
    for (file, record) in index(&git, &top)?.iter().zip(from_top) {
        if parse_record(&record).is_some_and(|named| changed.contains(&named.path)) {
            scan_blob(scanner, file, &mut blobs, &mut Reported::default())?;
        }
    }
    Ok(())
}

/// Those of `sources` that git ignores are where the secrets belong, and are left out.
pub fn under(scanner: &mut Scanner, paths: &[PathBuf], sources: &[PathBuf]) -> Result<(), Problem> {
    let is_ignored = |path: &&PathBuf| {
        let mut question = std::process::Command::new("git");
        question
            .args(["check-ignore", "--quiet", "--"])
            .arg(Path::new(".").join(path));
        question
            .stderr(Stdio::null())
            .status()
            .is_ok_and(|status| status.success())
    };
    let ignored = sources
        .iter()
        .filter(is_ignored)
        .filter_map(|path| path.metadata().ok());
    let mut passed: HashSet<_> = ignored.map(|status| (status.dev(), status.ino())).collect();
    let mut waiting: Vec<_> = paths.iter().rev().cloned().collect();
    while let Some(path) = waiting.pop() {
        let status = match path.metadata() {
            Ok(status) => status,
            Err(_) if path.is_symlink() => {
                scanner.skip(&path, "it is a link that leads nowhere");
                continue;
            }
            Err(error) => {
                scanner.cannot_read(&path, error);
                continue;
            }
        };
        let identity = (status.dev(), status.ino());
        if passed.contains(&identity) {
            continue;
        } else if status.is_dir() && path.is_symlink() && !paths.contains(&path) {
            scanner.skip(&path, "it is a link to a directory");
        } else if status.is_dir() {
            passed.insert(identity);
            match entries_of(&path) {
                Ok(entries) => waiting.extend(entries.into_iter().rev()),
                Err(error) => scanner.cannot_read(&path, error),
            }
        } else if status.is_file() || paths.contains(&path) {
            scan_file(scanner, &path, &mut Reported::default())?;
        } else {
            scanner.skip(&path, "it is a FIFO, a socket or a device");
        }
    }
    Ok(())
}

fn entries_of(directory: &Path) -> io::Result<Vec<PathBuf>> {
    let prefix = if directory == Path::new(".") {
        Path::new("")
    } else {
        directory
    };
    let mut names = fs::read_dir(directory)?
        .map(|entry| Ok(entry?.file_name()))
        .collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(names.iter().map(|name| prefix.join(name)).collect())
}

fn scan_file(scanner: &mut Scanner, path: &Path, reported: &mut Reported) -> Result<(), Problem> {
    match File::open(path) {
        Ok(file) => scanner.scan(path, file, reported)?,
        Err(error) => scanner.cannot_read(path, error),
    }
    Ok(())
}

fn scan_blob(
    scanner: &mut Scanner,
    file: &Staged,
    blobs: &mut Blobs,
    reported: &mut Reported,
) -> Result<(), Problem> {
    if file.is_submodule {
        scanner.skip(&file.path, SUBMODULE);
        return Ok(());
    }
    blobs.read(&file.blob, &file.path, |content| {
        scanner.scan(&file.path, content, reported)
    })
}
