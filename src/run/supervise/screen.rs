//! Writes to the real terminal what the command's own terminal has already prepared.
//!
//! Other processes, such as the other jobs of `make -j`, may write to the real one too, so it goes
//! on turning LF into CRLF until the command needs that to stop.

use std::io;
use std::os::fd::BorrowedFd;

use nix::sys::termios::{OutputFlags, SetArg, tcgetattr, tcsetattr};

use crate::sys::{fd, terminal};

pub const ADDS_CR: OutputFlags = OutputFlags::OPOST.union(OutputFlags::ONLCR);

pub fn write_as_is(screen: BorrowedFd, bytes: &[u8]) -> io::Result<()> {
    let modes = bytes.contains(&b'\n').then(|| tcgetattr(screen).ok()).flatten();
    let Some(mut modes) = modes.filter(|modes| modes.output_flags.contains(ADDS_CR)) else {
        return fd::write_all(screen, bytes);
    };
    let lines = || bytes.split_inclusive(|byte| *byte == b'\n');
    // Only modes that envx set may be changed: it puts the old ones back.
    if terminal::is_raw(&modes) && lines().any(|line| line.ends_with(b"\n") && !line.ends_with(b"\r\n")) {
        modes.output_flags.remove(OutputFlags::OPOST);
        tcsetattr(screen, SetArg::TCSANOW, &modes)?;
        return fd::write_all(screen, bytes);
    }
    let pieces =
        lines().flat_map(|line| line.strip_suffix(b"\r\n").map_or([line, b""], |text| [text, b"\n"]));
    fd::write_all(screen, &pieces.collect::<Vec<_>>().concat())
}
