//! The slow things that sources wait for: other programs, and calls to secret stores.

mod batch;
mod bell;
mod call;
mod command;
mod holding;
mod outcome;
mod process;
mod program;
mod runner;
mod terminal;
mod unread;

use std::time::Duration;

pub use bell::Bell;
pub use call::{Answer, Call, Deadline};
pub use command::{Command, Words};
pub use holding::{Additions, Errand, Hold, Holding, Holdings, PATIENCE_FOR_RELEASE, Surroundings};
pub use outcome::{ErrorOutput, Failure, Outcome};
pub use program::{Absence, Program, find_program, variables};
pub use runner::{Attendance, JobRunner, OnFailure};
pub use unread::Unread;

pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);

/// Equal jobs run once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Job {
    Program(Program),
    Call(Call),
}

impl Job {
    /// What messages call it.
    pub fn title(&self) -> &str {
        match self {
            Self::Program(Program { title, .. }) | Self::Call(Call { title, .. }) => title,
        }
    }

    /// Zero means no limit.
    pub fn timeout(&self) -> Duration {
        match self {
            Self::Program(Program { timeout, .. }) | Self::Call(Call { timeout, .. }) => *timeout,
        }
    }
}

impl From<Program> for Job {
    fn from(program: Program) -> Self {
        Self::Program(program)
    }
}

impl From<Call> for Job {
    fn from(call: Call) -> Self {
        Self::Call(call)
    }
}
