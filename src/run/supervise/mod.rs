//! Stays as the command's parent, and passes on its signals, stops and status.

mod child;
mod copier;
mod events;
mod forward;
mod keyboard;
mod monitor;
mod relay;
mod screen;
mod seat;
mod shutdown;
mod streams;
mod suspend;
pub mod watch;

use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::secret_files::SecretFiles;
use super::{Invocation, Launch};
use crate::problem::Problem;
use crate::sys::fd::{self, STDERR, STDIN, STDOUT};
use crate::sys::platform::{self, Inbox};
use crate::sys::process::{self, Ending};
use crate::sys::signal::Signal;
use child::Child;
use events::{Outcome, Supervisor};
use watch::Watcher;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rewrite {
    pub from: Signal,
    /// `None` drops the signal.
    pub to: Option<Signal>,
}

/// Who gets the signals that envx sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Command,
    /// A process group of the command's own.
    Group,
}

pub struct Supervision {
    pub scope: Scope,
    pub timeout: Option<Duration>,
    pub kill_after: Duration,
    pub reap: bool,
    pub rewrites: Vec<Rewrite>,
}

impl Default for Supervision {
    fn default() -> Self {
        Self {
            scope: Scope::Command,
            timeout: None,
            kill_after: Duration::from_secs(10),
            reap: false,
            rewrites: Vec::new(),
        }
    }
}

impl Supervision {
    fn rewritten(&self, signal: Signal) -> Option<Signal> {
        self.rewrites
            .iter()
            .rfind(|rewrite| rewrite.from == signal)
            .map_or(Some(signal), |rewrite| rewrite.to)
    }
}

/// Returns how envx should end. Signals stay held, so that a late one cannot change that.
pub fn supervise(
    invocation: &Invocation,
    options: &Supervision,
    mut launch: Launch,
    mut watcher: Option<Watcher>,
) -> Result<Ending> {
    // Before the fork and the secret files, so that no signal is lost and nothing is left behind.
    let inbox =
        Inbox::open(Signal::catchable()).map_err(|error| Problem::system("cannot catch signals", error))?;
    let inbox = ManuallyDrop::new(inbox);
    let reaps = start_reaping(options, watcher.is_some())?;
    let deadline = options.timeout.map(|timeout| Instant::now() + timeout);
    loop {
        let files = SecretFiles::create(&mut launch, invocation.state.user.as_ref())?;
        let child = Child::start(invocation, options, launch, &inbox)?;
        if watcher.is_none() {
            // When the command closes a pipe or a socket, its peer must see that.
            fd::close_inherited();
            // Secret files that cannot be removed must be reported.
            let unneeded = [STDIN, STDOUT].into_iter().chain(files.is_none().then_some(STDERR));
            let unneeded = unneeded.filter(|stream| !child.streams.imitates(*stream));
            fd::release_streams(&unneeded.collect::<Vec<_>>());
        }
        match Supervisor::new(child, options, &inbox, watcher.as_mut(), reaps, deadline).run()? {
            Outcome::Ended(ending) => return Ok(ending),
            Outcome::Restart(next) => launch = next,
        }
    }
}

fn start_reaping(options: &Supervision, watches: bool) -> Result<bool, Problem> {
    if process::is_pid_1() {
        return Ok(true);
    }
    if options.reap {
        platform::adopt_orphans().map_err(|error| Problem::system("--reap: cannot adopt orphans", error))?;
        return Ok(true);
    }
    // To wait until a whole group is gone, envx must reap its members: init may be slow to.
    Ok(options.scope == Scope::Group
        && (watches || options.timeout.is_some())
        && platform::adopt_orphans().is_ok())
}
