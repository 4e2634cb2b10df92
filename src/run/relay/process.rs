//! A process that copies one output stream through the masker.
//!
//! Being apart from the supervisor, it can block on a slow reader without delaying a signal, and
//! can go on masking a background process's output after envx has returned.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::net::UnixStream;

use nix::errno::Errno;
use nix::sys::termios::tcgetattr;
use nix::unistd::Pid;

use super::copier::{Copier, Mask, Medium};
use super::keyboard::{Keyboard, Role};
use super::request::{Request, WRITE_FAILED};
use crate::sys::fd::{self, Interest, STDIN, STDOUT};
use crate::sys::{process, terminal};

pub struct Relay {
    pub pid: Pid,
    /// `None` once the relay has exited.
    control: Option<UnixStream>,
    /// A relay that waits for a slow reader takes no request, and must not hold the supervisor up.
    unsent: Vec<u8>,
    unanswered: usize,
    pub failed: bool,
}

impl Relay {
    /// `source` must be non-blocking.
    pub fn start(
        source: BorrowedFd,
        sink: BorrowedFd,
        medium: Medium,
        mask: &Mask,
    ) -> io::Result<Self> {
        let (control, remote) = UnixStream::pair()?;
        fd::set_nonblocking(&control)?;
        // Read now: by the time that the relay runs, the command may have changed them.
        let first_modes = tcgetattr(source).ok();
        let role = if medium == Medium::OwnTerminal {
            Role::Owner
        } else {
            Role::Guest
        };
        // Its signals stay blocked: the command's last words after a Ctrl-C must get through.
        let pid = process::fork(|| {
            fd::release_streams(if sink.as_raw_fd() == STDOUT.as_raw_fd() {
                &[STDIN]
            } else {
                &[STDIN, STDOUT]
            });
            fd::keeping_only(&[source.as_raw_fd(), remote.as_raw_fd()], || {
                // Only the controlling terminal has a foreground, and a keyboard that is ours.
                let first_modes = first_modes.filter(|_| terminal::foreground(sink).is_some());
                let keyboard = first_modes.and_then(|modes| Keyboard::open(source, modes, role));
                Copier::new(source, sink, medium, keyboard, mask).run(&remote);
                0
            })
        })?;
        Ok(Self {
            pid,
            control: Some(control),
            unsent: Vec::new(),
            unanswered: 0,
            failed: false,
        })
    }

    pub fn interest(&self) -> Interest<'_> {
        match &self.control {
            Some(control) if !self.unsent.is_empty() => Interest::Write(control.as_fd()),
            control => Interest::reading(control.as_ref()),
        }
    }

    pub fn is_running(&self) -> bool {
        self.control.is_some()
    }

    pub fn ask(&mut self, request: &Request) {
        request.append_to(&mut self.unsent);
        self.unanswered += usize::from(!matches!(request, Request::Attend(_)));
        self.send();
    }

    fn send(&mut self) {
        let sent = self
            .control
            .as_ref()
            .map(|control| nix::unistd::write(control, &self.unsent));
        match sent {
            Some(Ok(count)) => _ = self.unsent.drain(..count),
            Some(Err(Errno::EAGAIN | Errno::EINTR)) => {}
            // If it has exited, the answer is the end of the socket.
            Some(Err(_)) | None => self.unsent.clear(),
        }
    }

    pub fn has_caught_up(&self) -> bool {
        self.unanswered == 0 || !self.is_running()
    }

    /// Call it when [`Self::interest`] is ready.
    pub fn serve(&mut self) {
        if !self.unsent.is_empty() {
            return self.send();
        }
        let mut answer = [0];
        match self
            .control
            .as_ref()
            .map(|control| fd::read(control, &mut answer))
        {
            Some(Ok(1)) if answer[0] == WRITE_FAILED => self.failed = true,
            Some(Ok(1)) => self.unanswered = self.unanswered.saturating_sub(1),
            Some(Err(Errno::EAGAIN)) | None => {}
            Some(_) => {
                self.control = None;
                process::reap(self.pid);
            }
        }
    }
}
