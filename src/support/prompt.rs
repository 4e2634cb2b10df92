//! Asks for a secret on the terminal.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::termios::{LocalFlags, Termios};
use zeroize::Zeroizing;

use crate::problem::Problem;
use crate::sys::fd::{self, Interest};
use crate::sys::own_signals;
use crate::sys::platform::Inbox;
use crate::sys::terminal::Terminal;
use crate::variable::is_identifier_byte;

/// Terminals differ in which of these the key sends, and their settings do not always agree.
const BACKSPACES: [u8; 2] = [0x08, 0x7f];
const MODES_CHECK: Duration = Duration::from_millis(50);

pub fn is_possible() -> bool {
    Terminal::open().is_some()
}

/// On the terminal, wherever the streams lead.
pub fn tell(text: &str) {
    if let Some(terminal) = Terminal::open() {
        let _ = fd::write_all(&terminal, text.as_bytes());
    }
}

/// Reads one line from the terminal without showing it.
pub fn ask_hidden(prompt: &str) -> Result<Zeroizing<Vec<u8>>, Problem> {
    let terminal =
        Terminal::open().ok_or_else(|| Problem::new("there is no terminal to ask on"))?;
    let failed = |error: io::Error| Problem::system("cannot read from the terminal", error);
    let interruptions = own_signals::catch_interruptions().map_err(failed)?;
    let modes = terminal.modes().map_err(failed)?;
    let mut hidden = modes.clone();
    // The terminal's own line editing would cut a long token short without a word.
    hidden
        .local_flags
        .remove(LocalFlags::ECHO | LocalFlags::ICANON);
    hidden.control_chars[libc::VMIN] = 1;
    hidden.control_chars[libc::VTIME] = 0;
    terminal.set_modes(&hidden);
    let answer = fd::write_all(&terminal, prompt.as_bytes())
        .and_then(|()| read_line(&terminal, &interruptions, &hidden));
    terminal.set_modes(&modes);
    let _ = fd::write_all(&terminal, b"\n");
    if let Some(received) = interruptions.take() {
        own_signals::die_by(received.signal);
    }
    answer.map_err(failed)
}

fn read_line(
    terminal: &Terminal,
    interruptions: &Inbox,
    hidden: &Termios,
) -> io::Result<Zeroizing<Vec<u8>>> {
    let mut line = Line::default();
    let mut key = [0];
    loop {
        let interests = [
            Interest::Read(terminal.as_fd()),
            Interest::Read(interruptions.as_fd()),
        ];
        if fd::wait(&interests, Some(Instant::now() + MODES_CHECK))?[1] {
            return Err(io::ErrorKind::Interrupted.into());
        }
        // After Ctrl-Z and `fg`, the shell has turned echo on again.
        if terminal.is_foreground() && terminal.modes()?.local_flags.contains(LocalFlags::ECHO) {
            terminal.set_modes(hidden);
        }
        match fd::read(terminal, &mut key) {
            Err(Errno::EAGAIN) => {}
            Err(error) => return Err(error.into()),
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(_) if matches!(key, [b'\n' | b'\r']) => break,
            Ok(_) => line.press(key[0], &hidden.control_chars)?,
        }
    }
    // More lines right behind the first are a paste. They must not reach the shell, nor be lost.
    let mut pasted = false;
    let soon = || Some(Instant::now() + Duration::from_millis(20));
    while fd::wait(&[Interest::Read(terminal.as_fd())], soon())?[0]
        && fd::read(terminal, &mut key) == Ok(1)
    {
        pasted |= !key[0].is_ascii_whitespace();
    }
    if pasted {
        Err(io::Error::other(
            "several lines were pasted; pipe such a value in instead",
        ))
    } else if line
        .bytes
        .iter()
        .any(|byte| byte.is_ascii_control() && *byte != b'\t')
    {
        Err(io::Error::other(
            "an arrow or another control key was pressed, which edits nothing here",
        ))
    } else {
        Ok(line.bytes)
    }
}

/// What has been typed, edited as a terminal would.
struct Line {
    bytes: Zeroizing<Vec<u8>>,
}

impl Default for Line {
    /// With room enough that growing leaves no copy behind.
    fn default() -> Self {
        Self {
            bytes: Zeroizing::new(Vec::with_capacity(4096)),
        }
    }
}

impl Line {
    fn press(&mut self, key: u8, special_keys: &[u8]) -> io::Result<()> {
        let is = |role: usize| key == special_keys[role] && key != libc::_POSIX_VDISABLE;
        let is_in_word = |byte: u8| is_identifier_byte(byte) || !byte.is_ascii();
        if is(libc::VEOF) {
            return Err(io::ErrorKind::UnexpectedEof.into());
        } else if is(libc::VKILL) {
            self.bytes.clear();
        } else if is(libc::VERASE) || BACKSPACES.contains(&key) {
            self.erase_while(|byte| byte & 0xC0 == 0x80);
            self.bytes.pop();
        } else if is(libc::VWERASE) {
            self.erase_while(|byte| !is_in_word(byte));
            self.erase_while(is_in_word);
        } else if !is(libc::VREPRINT) {
            self.bytes.push(key);
        }
        Ok(())
    }

    fn erase_while(&mut self, goes: impl Fn(u8) -> bool) {
        while self.bytes.pop_if(|byte| goes(*byte)).is_some() {}
    }
}
