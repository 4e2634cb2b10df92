//! Asks for a secret on the terminal.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::termios::LocalFlags;
use zeroize::Zeroizing;

use crate::problem::Problem;
use crate::sys::fd::{self, Interest};
use crate::sys::platform::Inbox;
use crate::sys::signal;
use crate::sys::terminal::Terminal;

/// Reads one line from the terminal without showing it.
pub fn ask_hidden(prompt: &str) -> Result<Zeroizing<Vec<u8>>, Problem> {
    let terminal = Terminal::open().ok_or_else(|| Problem::new("there is no terminal to ask on"))?;
    let failed = |error: io::Error| Problem::system("cannot read from the terminal", error);
    let interruptions = signal::catch_interruptions().map_err(failed)?;
    let modes = terminal.modes().map_err(failed)?;
    let mut hidden = modes.clone();
    // The terminal's own line editing would cut a long token short without a word.
    hidden.local_flags.remove(LocalFlags::ECHO | LocalFlags::ICANON);
    hidden.control_chars[libc::VMIN] = 1;
    hidden.control_chars[libc::VTIME] = 0;
    terminal.set_modes(&hidden);
    let answer = fd::write_all(&terminal, prompt.as_bytes())
        .and_then(|()| read_line(&terminal, &interruptions, &modes.control_chars));
    terminal.set_modes(&modes);
    let _ = fd::write_all(&terminal, b"\n");
    if let Some(received) = interruptions.take() {
        signal::die_by(received.signal);
    }
    answer.map_err(failed)
}

fn read_line(terminal: &Terminal, interruptions: &Inbox, keys: &[u8]) -> io::Result<Zeroizing<Vec<u8>>> {
    let mut line = Zeroizing::new(Vec::with_capacity(4096));
    let mut key = [0];
    loop {
        if fd::wait(&[Interest::Read(terminal.as_fd()), Interest::Read(interruptions.as_fd())], None)?[1] {
            return Err(io::ErrorKind::Interrupted.into());
        }
        match fd::read(terminal, &mut key).map(|count| key[..count].first().copied()) {
            Err(Errno::EAGAIN) => {}
            Err(error) => return Err(error.into()),
            Ok(Some(b'\n' | b'\r')) => break,
            Ok(None) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(Some(key)) if key == keys[libc::VEOF] => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(Some(key)) if key == keys[libc::VKILL] => line.clear(),
            Ok(Some(key)) if key == keys[libc::VERASE] => {
                while line.pop().is_some_and(|byte| byte & 0xC0 == 0x80) {}
            }
            Ok(Some(key)) => line.push(key),
        }
    }
    // More lines right behind the first are a paste. They must not reach the shell, nor be lost.
    let mut pasted = false;
    let soon = || Some(Instant::now() + Duration::from_millis(20));
    while fd::wait(&[Interest::Read(terminal.as_fd())], soon())?[0] && fd::read(terminal, &mut key) == Ok(1) {
        pasted |= !key[0].is_ascii_whitespace();
    }
    if pasted {
        Err(io::Error::other("several lines were pasted; pipe such a value in instead"))
    } else {
        Ok(line)
    }
}
