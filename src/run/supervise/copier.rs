//! The inside of a relay process: reads the command's output, masks it and writes it.

use std::io;
use std::os::fd::BorrowedFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::termios::{LocalFlags, tcgetattr};

use super::screen;
use crate::console;
use crate::mask::{Masker, Patterns};
use crate::problem::Problem;
use crate::sys::fd::{self, Interest};

pub const PIPE_CAPACITY: usize = 256 << 10;
const CHUNK: usize = 64 << 10;
/// How long a terminal waits for bytes that may begin a secret.
const PAUSE: Duration = Duration::from_millis(30);

/// The byte that the supervisor sends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Request {
    CatchUp,
    /// Catch up, write the tail that was held back too, and exit.
    Finish,
}

/// The bytes that the relay sends.
const CAUGHT_UP: u8 = b'C';
pub const WRITE_FAILED: u8 = b'F';
pub const WANTS_KEYS: u8 = b'K';

/// What the command writes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Pipe,
    /// A pseudo-terminal that nobody types into until the command asks for single keys.
    OutputTerminal,
    /// Its controlling terminal.
    OwnTerminal,
}

pub struct Copier<'a> {
    source: BorrowedFd<'a>,
    sink: BorrowedFd<'a>,
    medium: Medium,
    has_asked_for_keys: bool,
    masker: Masker<'a>,
    input: Vec<u8>,
    output: Vec<u8>,
}

#[derive(PartialEq, Eq)]
enum Flow {
    Copied(usize),
    Dry,
    Ended,
}

impl<'a> Copier<'a> {
    pub fn new(source: BorrowedFd<'a>, sink: BorrowedFd<'a>, medium: Medium, patterns: &'a Patterns) -> Self {
        let (masker, input) = (Masker::new(patterns), vec![0; CHUNK]);
        Self { source, sink, medium, has_asked_for_keys: false, masker, input, output: Vec::new() }
    }

    /// Returns when the command's output ends, or nobody reads it any more. The exit that follows
    /// closes the command's pipe, so that the command gets its SIGPIPE.
    pub fn run(&mut self, control: &UnixStream) -> io::Result<()> {
        let mut control = Some(control);
        let mut request = [0];
        loop {
            if let Some(supervisor) = control.filter(|_| self.has_begun_to_want_keys()) {
                let _ = fd::write_all(supervisor, &[WANTS_KEYS]);
            }
            let pause =
                (self.medium != Medium::Pipe && self.masker.can_release()).then(|| Instant::now() + PAUSE);
            let ready = fd::wait(
                &[Interest::Read(self.source), Interest::reading(control), Interest::Broken(self.sink)],
                pause,
            )?;
            match (&ready[..], control) {
                ([_, true, _], Some(supervisor)) if fd::read(supervisor, &mut request) == Ok(1) => {
                    if self.catch_up()? == Flow::Ended {
                        return Ok(());
                    }
                    if request == [Request::Finish as u8] {
                        self.masker.finish(&mut self.output);
                        return self.flush();
                    }
                    let _ = fd::write_all(supervisor, &[CAUGHT_UP]);
                }
                ([_, true, _], _) => control = None,
                ([_, _, true], _) => return Ok(()),
                ([true, ..], _) if self.copy()? == Flow::Ended => return Ok(()),
                ([false, ..], _) if pause.is_some() => {
                    self.masker.release(&mut self.output);
                    self.flush()?;
                }
                _ => {}
            }
        }
    }

    /// A pager whose input is a pipe reads its keys from the terminal that it writes to.
    fn has_begun_to_want_keys(&mut self) -> bool {
        let has_begun = self.medium == Medium::OutputTerminal
            && !self.has_asked_for_keys
            && tcgetattr(self.source).is_ok_and(|modes| !modes.local_flags.contains(LocalFlags::ICANON));
        self.has_asked_for_keys |= has_begun;
        has_begun
    }

    /// Copies at most what a full pipe holds, since a background process may never pause.
    fn catch_up(&mut self) -> io::Result<Flow> {
        let mut copied = 0;
        while copied <= PIPE_CAPACITY {
            match self.copy()? {
                Flow::Copied(count) => copied += count,
                dry_or_ended => return Ok(dry_or_ended),
            }
        }
        Ok(Flow::Copied(copied))
    }

    fn copy(&mut self) -> io::Result<Flow> {
        let flow = match self.read() {
            Err(Errno::EAGAIN) => Flow::Dry,
            // A pseudo-terminal that nobody has open gives EIO.
            Ok(0) | Err(Errno::EIO) => Flow::Ended,
            count => Flow::Copied(count?),
        };
        match flow {
            Flow::Copied(count) => self.masker.push(&self.input[..count], &mut self.output),
            Flow::Ended => self.masker.finish(&mut self.output),
            Flow::Dry => {}
        }
        self.flush().map(|()| flow)
    }

    fn read(&mut self) -> Result<usize, Errno> {
        let mut count = fd::read(self.source, &mut self.input)?;
        // The screen must get a CRLF in one piece.
        if self.medium == Medium::OwnTerminal && self.input[..count].ends_with(b"\r") && count < CHUNK {
            count += fd::read(self.source, &mut self.input[count..=count]).unwrap_or(0);
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.medium {
            Medium::OwnTerminal => screen::write_as_is(self.sink, &self.output)?,
            Medium::Pipe | Medium::OutputTerminal => fd::write_all(self.sink, &self.output)?,
        }
        self.output.clear();
        Ok(())
    }

    pub fn report(&self, error: io::Error, control: &UnixStream) {
        let hung_up = self.medium != Medium::Pipe && error.raw_os_error() == Some(libc::EIO);
        if error.kind() != io::ErrorKind::BrokenPipe && !hung_up {
            let _ = fd::write_all(control, &[WRITE_FAILED]);
            console::report(Problem::system("cannot write the command's output", error));
        }
    }
}
