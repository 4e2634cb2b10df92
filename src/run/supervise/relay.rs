//! A process that copies one output stream through the masker.
//!
//! Being apart from the supervisor, it can block on a slow reader without delaying a signal, and
//! can go on masking a background process's output after envx has returned.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::net::UnixStream;

use nix::unistd::Pid;

use super::copier::{Copier, Medium, Request, WANTS_KEYS, WRITE_FAILED};
use crate::mask::Patterns;
use crate::sys::fd::{self, Interest, STDIN, STDOUT};
use crate::sys::process;
use crate::sys::signal::{Signal, Target};

pub struct Relay {
    pid: Pid,
    /// `None` once the relay has exited.
    control: Option<UnixStream>,
    unanswered: usize,
    pub failed: bool,
    pub wants_keys: bool,
}

impl Relay {
    /// `source` must be non-blocking.
    pub fn start(
        source: BorrowedFd,
        sink: BorrowedFd,
        medium: Medium,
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
                let mut copier = Copier::new(source, sink, medium, patterns);
                if let Err(error) = copier.run(&remote) {
                    copier.report(error, &remote);
                }
                0
            })
        })?;
        Ok(Self { pid, control: Some(control), unanswered: 0, failed: false, wants_keys: false })
    }

    pub fn interest(&self) -> Interest<'_> {
        Interest::reading(self.control.as_ref())
    }

    pub fn is_running(&self) -> bool {
        self.control.is_some()
    }

    /// Asks it to write all that the command has written so far.
    pub fn ask(&mut self, request: Request) {
        if let Some(control) = &self.control {
            // If it has exited, the answer is the end of the socket.
            let _ = fd::write_all(control, &[request as u8]);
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
            Some(Ok(1)) if answer[0] == WANTS_KEYS => self.wants_keys = true,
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
