//! Carries keys from the real terminal to the command's pseudo-terminal.

use std::os::fd::{AsFd, OwnedFd};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::termios::{LocalFlags, Termios, cfmakeraw, tcgetattr};
use nix::unistd::Pid;

use super::screen::ADDS_CR;
use crate::sys::fd::{self, Interest};
use crate::sys::signal::{Signal, Target};
use crate::sys::terminal::{self, Terminal};

/// A shell sends no signal when it brings a running job to the foreground.
const FOREGROUND_CHECK: Duration = Duration::from_millis(100);

pub struct HungUp;

pub enum Role {
    /// The pseudo-terminal controls the command, and does the editing and the signals.
    Owner,
    /// The command only reads keys from it, with these modes. The real one sends the signals.
    Guest(Termios),
}

pub struct Keyboard {
    terminal: Terminal,
    master: OwnedFd,
    role: Role,
    first_modes: Termios,
    /// The terminal's own modes, while envx has it in raw mode.
    saved_modes: Option<Termios>,
    /// Keys that the command has no room for yet.
    unsent: Vec<u8>,
}

impl Keyboard {
    pub fn new(terminal: Terminal, first_modes: Termios, master: OwnedFd, role: Role) -> Self {
        let mut keyboard =
            Self { terminal, master, role, first_modes, saved_modes: None, unsent: Vec::new() };
        keyboard.take();
        keyboard
    }

    /// Makes the real terminal pass keys on, if envx is in the foreground.
    pub fn take(&mut self) {
        if !self.terminal.is_foreground() {
            self.saved_modes = None;
        } else if let Some(modes) = self.saved_modes.take().or_else(|| self.terminal.modes().ok()) {
            // Raw modes are those of another envx in this job, and must not be put back.
            let modes = if terminal::is_raw(&modes) { self.first_modes.clone() } else { modes };
            self.terminal.set_modes(&self.modes_for_keys(&modes));
            self.saved_modes = Some(modes);
        }
    }

    fn modes_for_keys(&self, usual: &Termios) -> Termios {
        let mut modes = usual.clone();
        match &self.role {
            Role::Owner => {
                cfmakeraw(&mut modes);
                modes.output_flags = usual.output_flags & ADDS_CR;
                // A serial line's framing is not ours to change.
                modes.control_flags = usual.control_flags;
            }
            Role::Guest(wanted) => {
                modes.input_flags = wanted.input_flags;
                modes.local_flags = wanted.local_flags - LocalFlags::ICANON - LocalFlags::ECHO;
                (modes.control_chars[libc::VMIN], modes.control_chars[libc::VTIME]) = (1, 0);
            }
        }
        modes
    }

    pub fn is_held(&self) -> bool {
        self.saved_modes.is_some()
    }

    /// Returns whether envx had the terminal.
    pub fn restore(&mut self) -> bool {
        let modes = self.saved_modes.take().filter(|_| self.terminal.is_foreground());
        modes.inspect(|modes| self.terminal.set_modes(modes)).is_some()
    }

    pub fn interest(&self) -> Interest<'_> {
        match self.saved_modes {
            _ if !self.unsent.is_empty() => Interest::Write(self.master.as_fd()),
            Some(_) => Interest::Read(self.terminal.as_fd()),
            None => Interest::Nothing,
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        (!self.is_held()).then(|| Instant::now() + FOREGROUND_CHECK)
    }

    /// `is_ready` is the answer to [`Self::interest`].
    pub fn serve(&mut self, is_ready: bool, command: Pid) -> Result<(), HungUp> {
        if !self.is_held() {
            self.terminal.modes().map_err(|_| HungUp)?;
            self.take();
        } else if is_ready && self.unsent.is_empty() {
            self.read_keys(command)?;
        }
        if !self.unsent.is_empty() {
            match nix::unistd::write(&self.master, &self.unsent) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(Errno::EAGAIN | Errno::EINTR) if !is_ready || self.is_open() => {}
                Err(_) => self.unsent.clear(),
            }
        }
        Ok(())
    }

    /// A master whose other side has closed is always "ready", and takes nothing.
    fn is_open(&self) -> bool {
        fd::wait(&[Interest::Broken(self.master.as_fd())], Some(Instant::now())).is_ok_and(|ready| !ready[0])
    }

    fn read_keys(&mut self, command: Pid) -> Result<(), HungUp> {
        if terminal::foreground(&self.terminal).is_some() && !self.terminal.is_foreground() {
            self.saved_modes = None;
            return Ok(());
        }
        let mut keys = [0; 4096];
        match fd::read(&self.terminal, &mut keys) {
            Err(Errno::EAGAIN) => {}
            Ok(0) | Err(_) => return Err(HungUp),
            Ok(count) => {
                self.tell_the_caller(&keys[..count], command);
                self.unsent.extend_from_slice(&keys[..count]);
            }
        }
        Ok(())
    }

    /// In raw mode Ctrl-C no longer reaches the script that called envx, so envx sends it.
    fn tell_the_caller(&self, keys: &[u8], command: Pid) {
        let Ok(modes) = tcgetattr(&self.master) else { return };
        for (role, signal) in [(libc::VINTR, Signal::INT), (libc::VQUIT, Signal::QUIT)] {
            let key = modes.control_chars[role];
            if modes.local_flags.contains(LocalFlags::ISIG)
                && key != libc::_POSIX_VDISABLE
                && keys.contains(&key)
                && terminal::foreground(&self.master).is_none_or(|group| group == command)
            {
                let _ = signal.send(Target::OwnGroup);
            }
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        self.restore();
    }
}
