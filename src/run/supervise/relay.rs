//! A process that copies one output stream through the masker.
//!
//! Being apart from the supervisor, it can block on a slow reader without delaying a signal, and
//! can go on masking a background process's output after envx has returned.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::unistd::Pid;

use crate::console;
use crate::mask::{Masker, Patterns};
use crate::problem::Problem;
use crate::sys::fd::{self, Interest, STDIN, STDOUT};
use crate::sys::process;
use crate::sys::signal::{Signal, Target};

pub const PIPE_CAPACITY: usize = 256 << 10;
const CHUNK: usize = 64 << 10;
/// How long a terminal waits for bytes that may begin a secret.
const PAUSE: Duration = Duration::from_millis(30);
/// Each byte from the supervisor asks the relay to catch up. These are its answers.
const CAUGHT_UP: u8 = b'C';
const WRITE_FAILED: u8 = b'F';

pub struct Relay {
    pid: Pid,
    /// `None` once the relay has exited.
    control: Option<UnixStream>,
    unanswered: usize,
    pub failed: bool,
}

impl Relay {
    /// `source` must be non-blocking.
    pub fn start(
        source: BorrowedFd,
        sink: BorrowedFd,
        to_terminal: bool,
        patterns: &Patterns,
    ) -> io::Result<Self> {
        let (control, remote) = UnixStream::pair()?;
        // Its signals stay blocked: the command's last words after a Ctrl-C must get through.
        let pid = process::fork(|| {
            fd::release_streams(if sink.as_raw_fd() == STDOUT.as_raw_fd() {
                &[STDIN]
            } else {
                &[STDIN, STDOUT]
            });
            fd::keeping_only(&[source.as_raw_fd(), remote.as_raw_fd()], || {
                let masker = Masker::new(patterns);
                let mut copier =
                    Copier { source, sink, to_terminal, masker, input: vec![0; CHUNK], output: Vec::new() };
                if let Err(error) = copier.run(&remote) {
                    copier.report(error, &remote);
                }
                0
            })
        })?;
        Ok(Self { pid, control: Some(control), unanswered: 0, failed: false })
    }

    pub fn interest(&self) -> Interest<'_> {
        Interest::reading(self.control.as_ref())
    }

    pub fn is_running(&self) -> bool {
        self.control.is_some()
    }

    /// Asks it to write all that the command has written so far.
    pub fn ask_to_catch_up(&mut self) {
        if let Some(control) = &self.control {
            // If it has exited, the answer is the end of the socket.
            let _ = fd::write_all(control, b"?");
            self.unanswered += 1;
        }
    }

    pub fn has_caught_up(&self) -> bool {
        self.unanswered == 0 || !self.is_running()
    }

    /// Call it when [`Self::interest`] is ready.
    pub fn read_answer(&mut self) {
        let mut answer = [0];
        match self.control.as_ref().map(|control| fd::read(control, &mut answer)) {
            Some(Ok(1)) if answer[0] == WRITE_FAILED => self.failed = true,
            Some(Ok(1)) => self.unanswered = self.unanswered.saturating_sub(1),
            Some(_) => {
                self.control = None;
                process::reap(self.pid);
            }
            None => {}
        }
    }

    pub fn kill(&self) {
        if self.is_running() {
            let _ = Signal::KILL.send(Target::Process(self.pid));
        }
    }
}

struct Copier<'a> {
    source: BorrowedFd<'a>,
    sink: BorrowedFd<'a>,
    to_terminal: bool,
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

impl Copier<'_> {
    /// Returns when the command's output ends, or nobody reads it any more. The exit that follows
    /// closes the command's pipe, so that the command gets its SIGPIPE.
    fn run(&mut self, control: &UnixStream) -> io::Result<()> {
        let mut control = Some(control);
        loop {
            let pause = (self.to_terminal && self.masker.can_release()).then(|| Instant::now() + PAUSE);
            let ready = fd::wait(
                &[Interest::Read(self.source), Interest::reading(control), Interest::Broken(self.sink)],
                pause,
            )?;
            match (&ready[..], control) {
                ([_, true, _], Some(supervisor)) if fd::read(supervisor, &mut [0]) == Ok(1) => {
                    if self.catch_up()? == Flow::Ended {
                        return Ok(());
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
        let flow = match fd::read(self.source, &mut self.input) {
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

    fn flush(&mut self) -> io::Result<()> {
        fd::write_all(self.sink, &self.output)?;
        self.output.clear();
        Ok(())
    }

    fn report(&self, error: io::Error, control: &UnixStream) {
        let hung_up = self.to_terminal && error.raw_os_error() == Some(libc::EIO);
        if error.kind() != io::ErrorKind::BrokenPipe && !hung_up {
            let _ = fd::write_all(control, &[WRITE_FAILED]);
            console::report(Problem::system("cannot write the command's output", error));
        }
    }
}
