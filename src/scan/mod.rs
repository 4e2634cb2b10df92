//! Looks for secrets in files and in git's blobs, a piece at a time.

mod needles;
pub mod places;
mod private_keys;
mod wide;

use std::collections::HashSet;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::mask::Finder;
use crate::problem::{Position, Problem};
use crate::support::buffer::ReadBuffer;
use crate::support::console::{self, Warnings};
use crate::support::file::cannot_read;
use crate::support::git::Git;
use crate::sys::fd::STDERR;
pub use needles::Needles;
use private_keys::KeyFinder;
use wide::Narrower;

const CHUNK: usize = 128 << 10;
const PROGRESS_EVERY: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

/// In `.gitattributes`, it marks a file whose keys and secrets are made up, as a test's are.
pub const SAMPLE_ATTRIBUTE: &str = "envx-sample";

/// What stands on a line: the secret at this index of [`Needles::names`], or a private key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Finding {
    Secret(usize),
    PrivateKey,
}

/// It gets a file's findings as they come, with their lines.
pub type Report<'a> = &'a mut dyn FnMut(&Path, &[(u64, Finding)]) -> Result<(), Problem>;

#[derive(Default)]
pub struct Tally {
    pub files: u64,
    pub bytes: u64,
    pub findings: u64,
    pub unread: u64,
}

impl Tally {
    pub fn incomplete(&self) -> Option<Problem> {
        (self.unread > 0).then(|| {
            Problem::new(format!(
                "the scan is incomplete: {} could not be read",
                self.unread
            ))
        })
    }
}

pub struct Scanner<'a> {
    needles: &'a Needles,
    finder: Finder<'a>,
    /// It reads UTF-16 as text. The bytes as they are still go to `finder`: any file may start so.
    wide_finder: Finder<'a>,
    keys: KeyFinder,
    report: Report<'a>,
    buffer: ReadBuffer,
    warnings: Warnings,
    pub tally: Tally,
    /// When to show the progress next, on a terminal.
    progress_due: Option<Instant>,
    shows_progress: bool,
}

/// The lines and names that have been reported for one file.
#[derive(Default)]
pub struct Reported {
    seen: HashSet<(u64, Finding)>,
    /// Another version of the file follows, so no line is forgotten.
    pub remembers_all: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(needles: &'a Needles, warnings: Warnings, report: Report<'a>) -> Self {
        let has_audience = warnings != Warnings::Hide && STDERR.is_terminal();
        Self {
            needles,
            finder: Finder::new(&needles.patterns),
            wide_finder: Finder::new(&needles.patterns),
            keys: KeyFinder::default(),
            report,
            buffer: ReadBuffer::new(CHUNK),
            warnings,
            tally: Tally::default(),
            progress_due: has_audience.then(|| Instant::now() + PROGRESS_EVERY),
            shows_progress: false,
        }
    }

    pub fn scan(
        &mut self,
        path: &Path,
        mut content: impl Read,
        reported: &mut Reported,
    ) -> Result<(), Problem> {
        self.tally.files += 1;
        let mut narrower = Narrower::default();
        loop {
            let length = match content.read(&mut self.buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => {
                    self.cannot_read(path, error);
                    0
                }
                Ok(length) => length,
            };
            let mut findings = self.find(length, &mut narrower);
            if findings
                .iter()
                .any(|(_, finding)| *finding == Finding::PrivateKey)
                && is_a_sample(path)
            {
                findings.retain(|(_, finding)| *finding != Finding::PrivateKey);
            }
            if let Some((first_line, _)) = findings.first().copied() {
                reported
                    .seen
                    .retain(|(line, _)| reported.remembers_all || *line >= first_line);
                findings.retain(|finding| reported.seen.insert(*finding));
                self.tally.findings += findings.len() as u64;
                self.clear_progress();
                (self.report)(path, &findings)?;
            }
            self.tally.bytes += length as u64;
            self.show_progress();
            if length == 0 {
                return Ok(());
            }
        }
    }

    /// In the first `length` bytes of the buffer, by line. With none, the file has ended.
    fn find(&mut self, length: usize, narrower: &mut Narrower) -> Vec<(u64, Finding)> {
        let (chunk, mut findings) = (&self.buffer[..length], Vec::new());
        let mut found = |line, form| {
            findings.extend(
                self.needles
                    .owners(form)
                    .iter()
                    .map(|name| (line, Finding::Secret(*name))),
            )
        };
        let (wide, line) = (narrower.narrow(chunk), self.finder.line());
        let keys = self.keys.push(wide.unwrap_or(chunk), line);
        if let Some(text) = wide {
            self.wide_finder.go_to_line(line);
            self.wide_finder.push(text, &mut found);
        }
        if length == 0 {
            self.wide_finder.finish(&mut found);
            self.finder.finish(&mut found);
        } else {
            self.finder.push(chunk, &mut found);
        }
        // A key that is one of the secrets has a name. A PEM key's text starts below its armor.
        let named: HashSet<_> = findings
            .iter()
            .filter(|_| !keys.is_empty())
            .map(|(line, _)| *line)
            .collect();
        let nameless = keys
            .into_iter()
            .filter(|line| !named.contains(line) && !named.contains(&(line + 1)));
        findings.extend(nameless.map(|line| (line, Finding::PrivateKey)));
        findings.sort_by_key(|(line, _)| *line);
        findings
    }

    pub fn cannot_read(&mut self, path: &Path, error: io::Error) {
        self.clear_progress();
        self.tally.unread += 1;
        console::report(cannot_read(error).in_file(path));
    }

    pub fn skip(&mut self, path: &Path, reason: &str) {
        self.clear_progress();
        self.warnings
            .print(&[Problem::note(format!("not scanned: {reason}")).in_file(path)]);
    }

    fn show_progress(&mut self) {
        if self.progress_due.is_some_and(|due| Instant::now() >= due) {
            let Tally { files, bytes, .. } = self.tally;
            console::write_stderr(&format!(
                "{ERASE_LINE}envx: scanning: {files} files, {} MB",
                bytes / 1_000_000
            ));
            (self.progress_due, self.shows_progress) =
                (Some(Instant::now() + PROGRESS_EVERY), true);
        }
    }

    pub fn clear_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            console::write_stderr(ERASE_LINE);
        }
    }
}

fn is_a_sample(path: &Path) -> bool {
    let attributes = Git::default()
        .attributes(&[SAMPLE_ATTRIBUTE], &[path])
        .unwrap_or_default();
    attributes.iter().any(|found| found.state != "unset")
}

pub fn advice_on_a_private_key() -> String {
    format!(
        "keep a private key out of git, and replace it if it was pushed; mark a made-up one in .gitattributes, as in `tests/keys/** {SAMPLE_ATTRIBUTE}`"
    )
}

/// In the work tree or in the index.
pub fn tracked_private_keys() -> Result<Vec<Problem>, Problem> {
    let (needles, mut problems) = (Needles::of(&[], &[])?, Vec::new());
    let mut report = |path: &Path, findings: &[(u64, Finding)]| {
        let problem = |(line, _): &(u64, _)| {
            Problem::new("git tracks this private key")
                .at(Position::line(*line as usize))
                .in_file(path)
                .hint(advice_on_a_private_key())
        };
        problems.extend(findings.iter().map(problem));
        Ok(())
    };
    let mut scanner = Scanner::new(&needles, Warnings::Hide, &mut report);
    places::tracked(&mut scanner)?;
    let incomplete = scanner.tally.incomplete();
    Ok(problems.into_iter().chain(incomplete).collect())
}
