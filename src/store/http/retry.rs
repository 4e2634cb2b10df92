//! Which failures are worth another attempt, how often, and after what pause.

use std::time::Duration;

use super::Reply;
use crate::support::clock;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A throttled request waits longer, so that a crowd of tasks spreads out.
const LONGEST_PAUSE_IN_A_CROWD: Duration = Duration::from_secs(10);

/// Whether trying again may help.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retry {
    Never,
    /// The server is not there, or breaks off its replies.
    Unreachable,
    /// It failed, or dropped the connection.
    Transient,
    /// It asks us to slow down.
    Throttled,
}

impl Retry {
    pub fn of_status(reply: &Reply) -> Self {
        match reply.status {
            429 => Self::Throttled,
            500 | 502..=599 => Self::Transient,
            _ => Self::Never,
        }
    }

    pub(super) fn attempts(self) -> u32 {
        match self {
            Self::Never => 1,
            Self::Unreachable => 3,
            Self::Transient => 8,
            Self::Throttled => u32::MAX,
        }
    }

    /// The pause doubles with each attempt.
    pub(super) fn pause_after(self, attempts: u32) -> Duration {
        let longest = if self == Self::Throttled {
            LONGEST_PAUSE_IN_A_CROWD
        } else {
            LONGEST_PAUSE
        };
        jittered((FIRST_PAUSE * (1 << (attempts - 1).min(16))).min(longest))
    }
}

/// Cut by up to half, at random, so that clients which failed together do not return together.
pub fn jittered(pause: Duration) -> Duration {
    clock::part_of(pause, 0.5..1.0)
}
