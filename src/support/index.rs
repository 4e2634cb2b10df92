//! What git's index holds.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};

use super::git::{self, Git};
use crate::problem::Problem;

/// A file in git's index.
pub struct Staged {
    pub path: PathBuf,
    pub blob: String,
    pub is_submodule: bool,
}

/// Paths are from the current directory.
pub fn index(git: &Git, top: &Path) -> Result<Vec<Staged>, Problem> {
    let records = git.list(&[&"ls-files", &"-z", &"--stage", &"--", &top])?;
    let unexpected = || Problem::new("`git ls-files` printed what envx cannot read");
    records
        .iter()
        .map(|record| parse_record(record).ok_or_else(unexpected))
        .collect()
}

/// `MODE BLOB STAGE<tab>PATH`.
pub fn parse_record(record: &Path) -> Option<Staged> {
    let mut parts = record
        .as_os_str()
        .as_bytes()
        .splitn(2, |byte| *byte == b'\t');
    let mut words = str::from_utf8(parts.next()?).ok()?.split(' ');
    Some(Staged {
        is_submodule: words.next()? == "160000",
        blob: words.next()?.into(),
        path: OsStr::from_bytes(parts.next()?).into(),
    })
}

/// One `git cat-file --batch` for all the blobs, started when the first is wanted.
#[derive(Default)]
pub struct Blobs(Option<Child>);

impl Drop for Blobs {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            child.stdout = None;
            let _ = child.wait();
        }
    }
}

impl Blobs {
    /// `take` gets the content, and one newline after it.
    pub fn read<T>(
        &mut self,
        blob: &str,
        path: &Path,
        take: impl FnOnce(&mut dyn Read) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let start = || {
            Git::default()
                .command(&[&"cat-file", &"--batch"])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
        };
        let running = self
            .0
            .take()
            .map_or_else(start, Ok)
            .map_err(git::cannot_run)?;
        let child = self.0.insert(running);
        let lost = || Problem::new("git did not give its staged content").in_file(path);
        let (questions, answers) = child
            .stdin
            .as_mut()
            .zip(child.stdout.as_mut())
            .ok_or_else(lost)?;
        writeln!(questions, "{blob}").map_err(|_| lost())?;
        let (mut answers, mut heading) = (BufReader::new(answers), String::new());
        answers.read_line(&mut heading).map_err(|_| lost())?;
        let size: u64 = heading
            .trim()
            .rsplit(' ')
            .next()
            .and_then(|size| size.parse().ok())
            .ok_or_else(lost)?;
        let mut content = answers.take(size + 1);
        let taken = take(&mut content)?;
        io::copy(&mut content, &mut io::sink()).map_err(|_| lost())?;
        if content.limit() == 0 {
            Ok(taken)
        } else {
            Err(lost())
        }
    }
}
