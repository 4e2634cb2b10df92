//! Whole files and pipes, within the size limit.

use std::collections::HashMap;
use std::fs::{File, Metadata};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use nix::unistd::{AccessFlags, access};
use zeroize::Zeroizing;

use crate::problem::Problem;
use crate::support::console::Warnings;
use crate::support::limits;
use crate::sys::fd::{self, STDIN};
use crate::sys::startup;
use crate::variable::Value;

const PATIENCE_FOR_A_WRITER: Duration = Duration::from_secs(1);

pub enum Input {
    Path(PathBuf),
    Stdin,
}

impl Input {
    /// On the command line, `-` is standard input.
    pub fn typed(path: PathBuf) -> Self {
        if path.as_os_str() == "-" {
            Self::Stdin
        } else {
            Self::Path(path)
        }
    }
}

/// A pipe can be read only once, so what it gave is kept for later reloads.
#[derive(Default)]
pub struct Files {
    pipes: HashMap<PathBuf, Value>,
    stdin: Option<Value>,
    warnings: Warnings,
}

impl Files {
    pub fn new(warnings: Warnings) -> Self {
        Self {
            warnings,
            ..Self::default()
        }
    }
    /// `None` if the file is optional and absent.
    pub fn read(&mut self, path: &Path, optional: bool) -> Result<Option<Value>, Problem> {
        if let Some(bytes) = self.pipes.get(path) {
            return Ok(Some(bytes.clone()));
        }
        let opened = if is_fifo(path) {
            self.open_fifo(path)
        } else {
            File::open(path)
        };
        let file = match opened {
            Err(error) if optional && is_absent(&error) => return Ok(None),
            opened => opened.map_err(cannot_read)?,
        };
        let status = file.metadata().map_err(cannot_read)?;
        if status.is_dir() {
            return Err(Problem::new("this is a directory")
                .hint("read an envdir with -d, or `dir:` in envx.yaml"));
        }
        let bytes = read_bounded(&file, status.len())?;
        if !status.is_file() {
            self.pipes.insert(path.to_owned(), bytes.clone());
        }
        Ok(Some(bytes))
    }

    /// The call blocks until there is a writer, so a thread says what is awaited.
    fn open_fifo(&self, path: &Path) -> io::Result<File> {
        let (opening, opened) = mpsc::channel::<()>();
        let announce = move || {
            if opened.recv_timeout(PATIENCE_FOR_A_WRITER) == Err(RecvTimeoutError::Timeout) {
                let note = Problem::note(
                    "this is a FIFO, and envx is waiting for a program to write to it",
                );
                self.warnings.print(&[note.in_file(path)]);
            }
        };
        thread::scope(|scope| {
            // With no thread to be had, the wait is only silent.
            let _ = thread::Builder::new().spawn_scoped(scope, announce);
            let file = File::open(path);
            drop(opening);
            file
        })
    }

    pub fn read_stdin(&mut self) -> Result<Value, Problem> {
        let bytes = self.stdin.take().map_or_else(read_stdin, Ok)?;
        Ok(self.stdin.insert(bytes).clone())
    }
}

pub fn read_stdin() -> Result<Value, Problem> {
    if startup::was_closed(0) {
        return Err(Problem::new("standard input is closed"));
    }
    read_bounded(STDIN, 0)
}

pub fn read_path(path: &Path) -> Result<Value, Problem> {
    Files::default()
        .read(path, false)
        .map(Option::unwrap_or_default)
        .map_err(|problem| problem.in_file(path))
}

/// The path is not shown: it may be the secret itself, in the wrong variable.
pub fn read_named_by(variable: &str, path: &Path) -> Result<Value, Problem> {
    let bytes = Files::default().read(path, false).map_err(|problem| {
        problem.reworded(|cause| format!("the file that {variable} names: {cause}"))
    });
    bytes.map(Option::unwrap_or_default)
}

/// For a look at a file that nobody named: `None` unless it is a regular one that can be read.
pub fn read_if_regular(path: &Path) -> Option<Value> {
    // Opening a FIFO, even without waiting, would wake its writer.
    let length = path.metadata().ok().filter(Metadata::is_file)?.len();
    read_bounded(File::open(path).ok()?, length).ok()
}

/// Without `.` and `..`. It need not exist, and keeps its links unless a `..` follows them.
pub fn absolute(path: &Path) -> Result<PathBuf, Problem> {
    let full = std::path::absolute(path)
        .map_err(|error| Problem::system("cannot make this path absolute", error))?;
    let mut absolute = PathBuf::new();
    for component in full.components() {
        if component == Component::ParentDir {
            absolute = absolute.canonicalize().unwrap_or(absolute);
            absolute.pop();
        } else {
            absolute.push(component);
        }
    }
    Ok(absolute)
}

/// Whether both exist, and are one file or directory.
pub fn is_same(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| {
        path.metadata()
            .map(|status| (status.dev(), status.ino()))
            .ok()
    };
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

pub fn is_fifo(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|status| status.file_type().is_fifo())
}

pub fn is_executable(path: &Path) -> bool {
    path.is_file() && access(path, AccessFlags::X_OK).is_ok()
}

pub fn is_absent(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::NotFound
}

pub fn cannot_read(error: impl Into<io::Error>) -> Problem {
    Problem::system("cannot read it", error)
}

fn read_bounded(file: impl AsFd, expected: u64) -> Result<Value, Problem> {
    let expected = usize::try_from(expected)
        .ok()
        .filter(|size| *size <= limits::SOURCE_BYTES);
    let mut bytes = Zeroizing::new(Vec::with_capacity(
        expected.ok_or_else(limits::too_large)? + 1,
    ));
    fd::read_to_end(file, &mut bytes, limits::SOURCE_BYTES).map_err(cannot_read)?;
    if bytes.len() > limits::SOURCE_BYTES {
        Err(limits::too_large())
    } else {
        Ok(Value::new(&*bytes))
    }
}
