//! Everything that envx itself prints.

use std::fmt::Display;
use std::io::{self, IsTerminal};

use nix::sys::termios::{OutputFlags, tcgetattr};

use crate::problem::Problem;
use crate::sys::fd::{self, STDERR, STDOUT};
use crate::sys::signal::{SavedAction, Signal, with_blocked};

/// What becomes of warnings. Of two choices, the later one here wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Warnings {
    #[default]
    Print,
    Hide,
    Fail,
}

impl Warnings {
    pub fn print(self, warnings: &[Problem]) {
        if self != Self::Hide {
            for warning in warnings {
                let kind = if warning.is_note() { "note" } else { "warning" };
                report(format_args!("{kind}: {warning}"));
            }
        }
    }

    /// Takes out those of `warnings` that `--strict` makes errors.
    pub fn take_errors(self, warnings: &mut Vec<Problem>) -> Vec<Problem> {
        warnings
            .extract_if(.., |warning| self == Self::Fail && !warning.is_note())
            .collect()
    }
}

pub fn report(message: impl Display) {
    write_stderr(&format!("envx: {message}\n"));
}

pub fn write_stderr(text: &str) {
    let is_raw =
        tcgetattr(STDERR).is_ok_and(|modes| !modes.output_flags.contains(OutputFlags::OPOST));
    let text = if is_raw {
        &text.replace('\n', "\r\n")
    } else {
        text
    };
    // A message that nobody reads must neither end nor stop envx.
    let _ignored = SavedAction::ignoring(Signal::PIPE);
    let _ = with_blocked([Signal::TTOU], || fd::write_all(STDERR, text.as_bytes()));
}

/// A reader that has gone, as `head` does, has had all it wants.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Problem> {
    match print_all(bytes.as_ref()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::system("cannot write the output", error))
        }
        _ => Ok(()),
    }
}

pub fn print_lines(lines: impl IntoIterator<Item = String>) -> Result<(), Problem> {
    print(
        lines
            .into_iter()
            .map(|line| line + "\n")
            .collect::<String>(),
    )
}

/// For output that must arrive.
pub fn print_all(bytes: &[u8]) -> io::Result<()> {
    let _ignored = SavedAction::ignoring(Signal::PIPE);
    fd::write_all(STDOUT, bytes)
}

pub fn stdout_is_terminal() -> bool {
    STDOUT.is_terminal()
}
