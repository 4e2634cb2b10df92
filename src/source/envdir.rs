//! Directories with one file for each variable.

use std::ffi::{CStr, CString, OsStr};
use std::fmt::Display;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::dir::{Dir, Type};
use nix::errno::Errno;
use nix::fcntl::{AtFlags, OFlag, openat, readlinkat};
use nix::sys::stat::{FileStat, Mode, SFlag, fstat, fstatat};

use super::{Context, Flag, Kind, Reader, Source, SourceOption, Subject, Unread};
use crate::crypt;
use crate::format::envdir::{Meaning, is_skipped, meaning};
use crate::format::{Entry, Parsed, Reading, conflict, decode, upper_case_names};
use crate::problem::{self, Problem};
use crate::support::file::cannot_read;
use crate::support::limits;
use crate::sys::fd;
use crate::variable::{Name, Value};

/// The link that Kubernetes swaps to change a whole volume at once.
const DATA_LINK: &CStr = c"..data";
const SWAP_PATIENCE: Duration = Duration::from_secs(1);
const DIRECTORY: OFlag = OFlag::O_RDONLY
    .union(OFlag::O_DIRECTORY)
    .union(OFlag::O_CLOEXEC);

type Listing = Vec<(CString, Option<Type>)>;

pub static KIND: Kind = Kind {
    key: "dir",
    about: "A directory with one file for each variable.",
    subject: Subject::Directory(|path| Arc::new(Envdir(path))),
    flags: &[
        Flag::new(
            "dir",
            "A directory with a file for each variable: an envdir, or a secret volume",
        )
        .short('d')
        .usual(),
        Flag::new("dir-if-exists", "As --dir, but skipped when absent").optional(),
    ],
    options: &[SourceOption::Refs, SourceOption::Prefix],
    overlooks_select: false,
};

struct Envdir(PathBuf);

pub fn source(path: PathBuf) -> Source {
    Source::new(KIND, Arc::new(Envdir(path)), &"")
}

impl Reader for Envdir {
    fn label(&self, _declared: &dyn Display) -> Arc<str> {
        problem::label(&self.0)
    }

    fn path(&self) -> Option<&Path> {
        Some(&self.0)
    }

    fn read(&self, source: &Source, _context: &mut Context) -> Result<Parsed, Unread> {
        let mut parsed = read_directory(&self.0, source.optional, &source.reading)?;
        if source.reading.upper {
            upper_case_names(&mut parsed.entries, &source.reading)?;
        }
        Ok(parsed)
    }
}

fn read_directory(path: &Path, optional: bool, reading: &Reading) -> Result<Parsed, Problem> {
    let mut give_up = None;
    loop {
        let mut directory = match Dir::open(path, DIRECTORY, Mode::empty()) {
            Err(Errno::ENOENT) if optional => return Ok(Parsed::default()),
            Err(Errno::ENOTDIR) => {
                return Err(Problem::new("this is not a directory").hint("read a file with -f"));
            }
            opened => opened.map_err(cannot_read)?,
        };
        let (listing, is_volume) = list(&mut directory)?;
        if !is_volume {
            return Entries::new(path, reading).read(
                listing
                    .iter()
                    .map(|entry| (directory.as_fd(), entry))
                    .collect(),
            );
        }
        let result = read_volume(path, directory.as_fd(), &listing, reading);
        // A swap is the likeliest cause of any failure, so that is tried again too.
        if matches!(result, Ok(Some(_)))
            || Instant::now() > *give_up.get_or_insert_with(|| Instant::now() + SWAP_PATIENCE)
        {
            return result?
                .ok_or_else(|| Problem::new("the volume kept changing while it was read"));
        }
        if result.is_err() {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

/// Reads the generation that `..data` names now; `None` if it was replaced meanwhile.
fn read_volume(
    path: &Path,
    volume: BorrowedFd,
    listing: &Listing,
    reading: &Reading,
) -> Result<Option<Parsed>, Problem> {
    let broken = |error| cannot_read(error).in_file(&path.join("..data"));
    let mut generation =
        Dir::openat(volume, DATA_LINK, DIRECTORY, Mode::empty()).map_err(broken)?;
    // The links beside `..data` lag behind a swap, so the generation's own listing is used.
    let (current, _) = list(&mut generation)?;
    let is_own = |name: &CStr| {
        !readlinkat(volume, name).is_ok_and(|target| target.as_bytes().starts_with(b"..data/"))
    };
    let beside = listing
        .iter()
        .filter(|(name, _)| is_own(name))
        .map(|entry| (volume, entry));
    let result = Entries::new(path, reading).read(
        current
            .iter()
            .map(|entry| (generation.as_fd(), entry))
            .chain(beside)
            .collect(),
    );

    let identity = |status: FileStat| (status.st_dev, status.st_ino);
    let now = fstatat(volume, DATA_LINK, AtFlags::empty()).map(identity);
    if now == fstat(&generation).map(identity) {
        result.map(Some)
    } else {
        Ok(None)
    }
}

/// The entries that may be variables, and whether this is a Kubernetes volume.
fn list(directory: &mut Dir) -> Result<(Listing, bool), Problem> {
    let (mut listing, mut is_volume) = (Vec::new(), false);
    for entry in directory.iter() {
        let entry = entry.map_err(cannot_read)?;
        is_volume |= entry.file_name() == DATA_LINK;
        if !is_skipped(entry.file_name().to_bytes()) {
            listing.push((entry.file_name().to_owned(), entry.file_type()));
        }
        if listing.len() > limits::VARIABLES {
            return Err(limits::too_many_variables());
        }
    }
    Ok((listing, is_volume))
}

struct Entries<'a> {
    path: &'a Path,
    reading: &'a Reading,
    parsed: Parsed,
    buffer: Vec<u8>,
    room: usize,
}

impl<'a> Entries<'a> {
    fn new(path: &'a Path, reading: &'a Reading) -> Self {
        Self {
            path,
            reading,
            parsed: Parsed::default(),
            buffer: Vec::new(),
            room: limits::SOURCE_BYTES,
        }
    }

    fn read(
        mut self,
        mut entries: Vec<(BorrowedFd, &(CString, Option<Type>))>,
    ) -> Result<Parsed, Problem> {
        entries.sort_by_key(|(_, (name, _))| name);
        self.parsed.entries.reserve(entries.len());
        for (directory, (name, kind)) in entries {
            let place = |problem: Problem| problem.in_file(&self.path.join(shown_name(name)));
            match self.read_entry(directory, name, *kind) {
                Ok(None) => {}
                Ok(Some(reason)) => self
                    .parsed
                    .warnings
                    .push(place(Problem::new(format!("skipped: {reason}")))),
                Err(problem) => return Err(place(problem)),
            }
        }
        Ok(self.parsed)
    }

    /// Returns why it was skipped, if that deserves a warning.
    fn read_entry(
        &mut self,
        directory: BorrowedFd,
        name: &CStr,
        kind: Option<Type>,
    ) -> Result<Option<&'static str>, Problem> {
        match file_type(directory, name, kind)? {
            SFlag::S_IFREG => {}
            SFlag::S_IFDIR => return Ok(None),
            _ => return Ok(Some("it is a FIFO, a socket or a device")),
        }
        // Non-blocking, in case it has become a FIFO since it was listed.
        let flags = OFlag::O_RDONLY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK | OFlag::O_NOCTTY;
        let file = openat(directory, name, flags, Mode::empty()).map_err(cannot_read)?;
        fd::read_to_end(&file, &mut self.buffer, self.room).map_err(cannot_read)?;
        self.room = self
            .room
            .checked_sub(self.buffer.len())
            .ok_or_else(limits::too_large)?;
        crypt::foreign::refuse_file(&self.buffer)?;
        if let Some(markers) = conflict::markers(&self.buffer) {
            let path = self.path.join(shown_name(name));
            self.parsed
                .warnings
                .push(markers.into_note().in_file(&path));
        }
        let variable = Name::new(name.to_bytes());
        let is_binary = || {
            self.buffer.contains(&0)
                && str::from_utf8(&decode::marked(&self.buffer).unwrap_or(self.buffer[..].into()))
                    .is_err()
        };
        let goes_into_a_file = !self.reading.in_files.is_empty()
            && variable
                .as_ref()
                .is_ok_and(|name| self.reading.goes_into_a_file(name));
        let meaning = meaning(&self.buffer);
        let is_kept_whole = goes_into_a_file && (is_binary() || meaning == Ok(Meaning::Binary));
        let value = match if is_kept_whole {
            Meaning::Set(Value::new(&self.buffer))
        } else {
            meaning?
        } {
            Meaning::Set(value) => Some(value),
            Meaning::Unset => None,
            Meaning::Binary => {
                return Ok(Some("it is binary: it has several lines and a NUL byte"));
            }
        };
        self.parsed.entries.push(Entry::new(variable?, value));
        Ok(None)
    }
}

/// A link counts as what it leads to. `listed` is what the directory's listing said.
fn file_type(directory: BorrowedFd, name: &CStr, listed: Option<Type>) -> Result<SFlag, Problem> {
    if listed == Some(Type::File) {
        return Ok(SFlag::S_IFREG);
    }
    match fstatat(directory, name, AtFlags::empty()) {
        Ok(status) => Ok(SFlag::from_bits_truncate(status.st_mode) & SFlag::S_IFMT),
        Err(Errno::ENOENT) => Err(Problem::new(
            "this is a dangling link: its target does not exist",
        )),
        Err(error) => Err(cannot_read(error)),
    }
}

/// A file that is named `A=b` may have a value in its name.
fn shown_name(name: &CStr) -> &OsStr {
    OsStr::from_bytes(
        name.to_bytes()
            .split_inclusive(|byte| *byte == b'=')
            .next()
            .unwrap_or_default(),
    )
}
