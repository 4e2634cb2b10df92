//! The inside of a relay process: reads the command's output, masks it and writes it. On a
//! terminal it carries the keys the other way too.

use std::io;
use std::os::fd::BorrowedFd;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::{Duration, Instant};

use nix::errno::Errno;

use super::binary::Content;
use super::keyboard::Keyboard;
use super::request::{DONE, Request, WRITE_FAILED};
use super::screen;
use crate::mask::{Masker, Patterns, forms};
use crate::problem::Problem;
use crate::support::buffer::ReadBuffer;
use crate::support::console::{self, Warnings};
use crate::sys::fd::{self, Interest};
use crate::sys::platform;

pub const PIPE_CAPACITY: usize = 256 << 10;
/// As much as fits the processor's cache while it is masked. A read of this much is a burst.
const CHUNK: usize = 64 << 10;
/// A longer line is written in pieces.
const LONGEST_WHOLE_LINE: usize = 256 << 10;
/// How long a terminal waits for bytes that may begin a secret.
const PAUSE: Duration = Duration::from_millis(30);
const PATIENCE_FOR_AN_ECHO: Duration = Duration::from_millis(100);

/// What the command writes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Pipe,
    /// A pseudo-terminal that nobody types into until the command asks for single keys.
    OutputTerminal,
    /// Its controlling terminal.
    OwnTerminal,
}

pub struct Mask {
    pub patterns: Rc<Patterns>,
    pub warnings: Warnings,
}

pub struct Copier<'a> {
    source: BorrowedFd<'a>,
    sink: BorrowedFd<'a>,
    medium: Medium,
    /// The most that the sink takes in one piece, whoever else writes to it.
    atomic_size: usize,
    keyboard: Option<Keyboard<'a>>,
    masker: Masker,
    input: ReadBuffer,
    /// Masked, and not yet written.
    output: Vec<u8>,
    has_seen_a_burst: bool,
    content: Content,
    warnings: Warnings,
}

#[derive(PartialEq, Eq)]
enum Flow {
    Copied(usize),
    Dry,
    Ended,
}

impl<'a> Copier<'a> {
    pub fn new(
        source: BorrowedFd<'a>,
        sink: BorrowedFd<'a>,
        medium: Medium,
        keyboard: Option<Keyboard<'a>>,
        mask: &'a Mask,
    ) -> Self {
        let atomic_size = if fd::is_pipe_or_socket(sink) {
            libc::PIPE_BUF
        } else {
            usize::MAX
        };
        // With room to spare, a read empties the pipe, and so ends where a write did.
        let (masker, input) = (
            Masker::new(mask.patterns.clone()),
            ReadBuffer::new(PIPE_CAPACITY + 1),
        );
        Self {
            source,
            sink,
            medium,
            atomic_size,
            keyboard,
            masker,
            input,
            output: Vec::new(),
            has_seen_a_burst: false,
            content: Content::default(),
            warnings: mask.warnings,
        }
    }

    /// Returns when the command's output ends, or nobody reads it any more. The exit that follows
    /// closes the command's pipe, so that the command gets its SIGPIPE.
    pub fn run(mut self, supervisor: &UnixStream) {
        let Err(error) = self.serve(supervisor) else {
            return;
        };
        let hung_up = self.medium != Medium::Pipe && error.raw_os_error() == Some(libc::EIO);
        if error.kind() != io::ErrorKind::BrokenPipe && !hung_up {
            let _ = fd::write_all(supervisor, &[WRITE_FAILED]);
            console::report(Problem::system("cannot write the command's output", error));
        }
    }

    fn serve(&mut self, supervisor: &UnixStream) -> io::Result<()> {
        let mut supervisor = Some(supervisor);
        let mut last_output = Instant::now();
        loop {
            let may_release = self.medium != Medium::Pipe && self.masker.can_release();
            let release_time = may_release.then(|| last_output + PAUSE);
            let deadlines = [
                // The rest of a line is awaited only if it is there already.
                (!self.output.is_empty()).then(Instant::now),
                release_time,
                self.keyboard.as_ref().and_then(Keyboard::next_check),
            ];
            let interests = [
                Interest::Read(self.source),
                Interest::reading(supervisor),
                Interest::Broken(self.sink),
                self.keyboard
                    .as_ref()
                    .map_or(Interest::Nothing, Keyboard::interest),
            ];
            let ready = fd::wait(&interests, deadlines.into_iter().flatten().min())?;
            let [has_output, has_request, is_sink_broken, has_keys] = ready[..] else {
                continue;
            };

            let flow = if let Some(control) = supervisor.filter(|_| has_request) {
                let request = Request::read_from(control);
                supervisor = supervisor.filter(|_| request.is_some());
                self.answer(request, control)?
            } else if is_sink_broken {
                Flow::Ended
            } else if has_output {
                last_output = Instant::now();
                self.copy()?
            } else {
                if release_time.is_some_and(|time| Instant::now() >= time) {
                    self.masker.release(&mut self.output);
                }
                self.write_all()?;
                Flow::Dry
            };
            if flow == Flow::Ended || self.serve_keyboard(has_keys)? == Flow::Ended {
                return Ok(());
            }
        }
    }

    fn answer(&mut self, request: Option<Request>, supervisor: &UnixStream) -> io::Result<Flow> {
        match request {
            // Even a SIGKILL on envx leaves the terminal as it was.
            None => self.keyboard = None,
            Some(Request::Attend(command)) => self
                .keyboard
                .iter_mut()
                .for_each(|keyboard| keyboard.attend(command)),
            Some(Request::CatchUp) => {
                if self.catch_up()? == Flow::Ended {
                    return Ok(Flow::Ended);
                }
                self.keyboard.iter_mut().for_each(Keyboard::leave);
                let _ = fd::write_all(supervisor, &[DONE]);
            }
            Some(Request::Learn(secrets)) => {
                let patterns = Patterns::new(forms::of_all(&secrets)).map_err(io::Error::other)?;
                self.masker.switch_to(patterns.into());
                let _ = fd::write_all(supervisor, &[DONE]);
            }
            Some(Request::Finish) => {
                self.catch_up()?;
                return self.finish();
            }
        }
        Ok(Flow::Dry)
    }

    fn serve_keyboard(&mut self, has_keys: bool) -> io::Result<Flow> {
        let Some(keyboard) = &mut self.keyboard else {
            return Ok(Flow::Dry);
        };
        keyboard.follow_command();
        let echo = if has_keys {
            keyboard.pass_keys()
        } else {
            Ok(Vec::new())
        };
        keyboard.restore_if_idle();
        match echo {
            Err(_hung_up) => Ok(Flow::Ended),
            Ok(echo) if echo.is_empty() => Ok(Flow::Dry),
            Ok(echo) => self.copy_without(&echo),
        }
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
        self.write_all().map(|()| Flow::Copied(copied))
    }

    fn copy(&mut self) -> io::Result<Flow> {
        match self.read()? {
            Flow::Copied(count) => {
                if count >= CHUNK && !std::mem::replace(&mut self.has_seen_a_burst, true) {
                    // In a pipe of the usual size, each small write would wait for the reader.
                    platform::enlarge_pipe(self.sink, PIPE_CAPACITY);
                }
                let piece_size = if came_in_blocks(&self.input[..count]) {
                    usize::MAX
                } else {
                    self.atomic_size
                };
                let hidden_until = self.masker.hidden_until();
                for start in (0..count).step_by(CHUNK) {
                    let chunk = &self.input[start..count.min(start + CHUNK)];
                    self.masker.push(chunk, &mut self.output);
                    self.write_whole_lines(piece_size)?;
                }
                let was_changed = self.masker.hidden_until() > hidden_until;
                if self.medium == Medium::Pipe
                    && self
                        .content
                        .is_newly_damaged(&self.input[..count], was_changed)
                {
                    let warning = Problem::new(
                        "--mask replaced a secret in binary output, which is now damaged",
                    )
                    .hint("have the command write the file itself, or run it without the mask");
                    self.warnings.print(&[warning]);
                }
                Ok(Flow::Copied(count))
            }
            Flow::Dry => self.write_all().map(|()| Flow::Dry),
            Flow::Ended => self.finish(),
        }
    }

    /// Copies up to the `echo` of a line that was just typed, and leaves that out.
    fn copy_without(&mut self, echo: &[u8]) -> io::Result<Flow> {
        let give_up = Instant::now() + PATIENCE_FOR_AN_ECHO;
        let mut bytes = Vec::new();
        while Instant::now() < give_up && bytes.len() < PIPE_CAPACITY {
            fd::wait(&[Interest::Read(self.source)], Some(give_up))?;
            match self.read()? {
                Flow::Copied(count) => bytes.extend_from_slice(&self.input[..count]),
                Flow::Dry => continue,
                Flow::Ended => break,
            }
            if let Some(start) = memchr::memmem::find(&bytes, echo) {
                bytes.drain(start..start + echo.len());
                break;
            }
        }
        self.masker.push(&bytes, &mut self.output);
        self.write_whole_lines(self.atomic_size)?;
        Ok(Flow::Copied(bytes.len()))
    }

    fn read(&mut self) -> io::Result<Flow> {
        Ok(match fd::read(self.source, &mut self.input) {
            Err(Errno::EAGAIN) => Flow::Dry,
            // A pseudo-terminal that nobody has open gives EIO.
            Ok(0) | Err(Errno::EIO) => Flow::Ended,
            count => Flow::Copied(count?),
        })
    }

    fn finish(&mut self) -> io::Result<Flow> {
        self.masker.finish(&mut self.output);
        self.write_all().map(|()| Flow::Ended)
    }

    /// A read may end in the middle of a line that the command wrote in one piece. If that half
    /// went out, another writer's line could follow it.
    fn write_whole_lines(&mut self, piece_size: usize) -> io::Result<()> {
        let lines = memchr::memrchr(b'\n', &self.output).map_or(0, |newline| newline + 1);
        let is_too_long = self.output.len() - lines > LONGEST_WHOLE_LINE;
        let count = if is_too_long {
            self.output.len()
        } else {
            lines
        };
        self.write(count, piece_size)
    }

    fn write_all(&mut self) -> io::Result<()> {
        self.write(self.output.len(), self.atomic_size)
    }

    fn write(&mut self, count: usize, piece_size: usize) -> io::Result<()> {
        let mut rest = &self.output[..count];
        while !rest.is_empty() {
            self.keyboard.iter_mut().for_each(Keyboard::follow_command);
            let (piece, after) = rest.split_at(piece_length(rest, piece_size));
            if self.medium == Medium::OwnTerminal {
                let will_restore = self
                    .keyboard
                    .as_ref()
                    .is_some_and(Keyboard::has_changed_modes);
                screen::write_as_is(self.sink, piece, will_restore)?;
            } else {
                fd::write_all(self.sink, piece)?;
            }
            rest = after;
        }
        self.output.drain(..count);
        Ok(())
    }
}

/// Whether the command wrote whole pages with no regard for lines, as `cat` and buffered programs
/// do. A shared pipe would cut its lines without envx too, so small writes would only be slower.
fn came_in_blocks(read: &[u8]) -> bool {
    read.len() >= CHUNK && read.len().is_multiple_of(libc::PIPE_BUF) && !read.ends_with(b"\n")
}

/// As many whole lines as `size` allows, or else one line.
fn piece_length(bytes: &[u8], size: usize) -> usize {
    let Some((fitting, beyond)) = bytes.split_at_checked(size) else {
        return bytes.len();
    };
    let newline =
        memchr::memrchr(b'\n', fitting).or_else(|| Some(size + memchr::memchr(b'\n', beyond)?));
    newline.map_or(bytes.len(), |newline| newline + 1)
}
