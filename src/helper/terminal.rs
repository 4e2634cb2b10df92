//! Shares the terminal among helpers that prompt, and says which ones envx is waiting for.

use std::io::IsTerminal;

use nix::sys::termios::Termios;
use nix::unistd::{Pid, getpgrp};

use crate::console;
use crate::sys::fd::STDERR;
use crate::sys::terminal::{self, Terminal};

const ERASE_TO_LINE_END: &str = "\x1b[K";

/// The terminal, lent to one helper's process group. Dropping it takes the terminal back.
pub struct Loan {
    pub borrower: Pid,
    terminal: Terminal,
    /// Put back afterwards: a helper that is killed at its prompt leaves echo off.
    modes: Termios,
}

impl Loan {
    /// `None` while envx does not have the terminal itself.
    pub fn to(borrower: Pid) -> Option<Self> {
        let terminal = Terminal::open().filter(Terminal::is_foreground)?;
        let modes = terminal.modes().ok()?;
        terminal::set_foreground(&terminal, borrower);
        Some(Self { borrower, terminal, modes })
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        terminal::set_foreground(&self.terminal, getpgrp());
        self.terminal.set_modes(&self.modes);
    }
}

/// The cursor stays at the start of this line, so a helper's prompt writes over it.
#[derive(Default)]
pub struct StatusLine {
    shown: String,
}

impl StatusLine {
    pub fn show(&mut self, titles: &[&str]) {
        let text = format!("envx: waiting for {}", titles.join(", "));
        if text != self.shown && STDERR.is_terminal() && terminal::is_foreground(STDERR) {
            let columns =
                terminal::size(STDERR).map(|size| usize::from(size.ws_col)).filter(|columns| *columns > 0);
            let fitting: String = text.chars().take(columns.unwrap_or(80) - 1).collect();
            console::write_stderr(&format!("{fitting}{ERASE_TO_LINE_END}\r"));
            self.shown = text;
        }
    }

    pub fn clear(&mut self) {
        if !std::mem::take(&mut self.shown).is_empty() {
            console::write_stderr(ERASE_TO_LINE_END);
        }
    }
}

impl Drop for StatusLine {
    fn drop(&mut self) {
        self.clear();
    }
}
