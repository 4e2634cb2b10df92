//! Stays as the command's parent, and passes on its signals, stops and status.
//!
//! ```text
//! caller --any signal--> supervisor --the same signal, once--> command --> what it started
//! caller <--stops, and exits or dies, as the command did-- supervisor
//! terminal --Ctrl-C, Ctrl-Z--> the foreground group: both of them, or under --group the command
//! ```
//!
//! The supervisor is one process, which sleeps in `events`. `forward` drops a signal that the
//! command has heard already. `suspend` stops the supervisor when the command stops, and leaves a
//! small process behind that wakes it if only the command is continued. To end the command,
//! `shutdown` times TERM and KILL, and `leftovers` does the same for what it started. `keeper`
//! renews leases and logins. Under `--mask`, the processes of `run::relay` stand between the
//! command and its streams.

mod child;
mod events;
mod foreground;
mod forward;
mod keeper;
mod leftovers;
mod shutdown;
mod suspend;
mod updates;
pub mod watch;

use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::sys::termios::Termios;

use super::secret_files::{Layout, SecretFiles};
use super::{Invocation, Launch, status};
use crate::job::Holdings;
use crate::problem::Problem;
use crate::support::console::Warnings;
use crate::sys::fd::{self, STDERR, STDIN, STDOUT};
use crate::sys::platform::{self, Inbox};
use crate::sys::process::{self, Ending};
use crate::sys::signal::Signal;
use crate::sys::terminal::Terminal;
use child::Child;
use events::{Companions, Outcome, Supervisor};
use keeper::Keeper;
use leftovers::Leftovers;
use updates::Updates;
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

/// `--reload-signal`.
#[derive(Clone, Copy)]
pub struct Reloading {
    /// `None` sends nothing.
    pub signal: Option<Signal>,
}

pub struct Supervision {
    pub reloading: Option<Reloading>,
    pub scope: Scope,
    pub timeout: Option<Duration>,
    pub kill_after: Duration,
    pub reap: bool,
    pub rewrites: Vec<Rewrite>,
    /// These become 0.
    pub remapped_statuses: Vec<u8>,
}

impl Default for Supervision {
    fn default() -> Self {
        Self {
            reloading: None,
            scope: Scope::Command,
            timeout: None,
            kill_after: Duration::from_secs(10),
            reap: false,
            rewrites: Vec::new(),
            remapped_statuses: Vec::new(),
        }
    }
}

impl Supervision {
    fn remapped(&self, ending: Ending) -> Ending {
        let status = match ending {
            Ending::Exited(status) => status.into(),
            Ending::Killed(signal) => 128 + signal.0,
        };
        let is_listed = self
            .remapped_statuses
            .iter()
            .any(|listed| i32::from(*listed) == status);
        if is_listed { Ending::Exited(0) } else { ending }
    }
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
    holdings: Holdings,
) -> Result<Ending> {
    // Before the fork and the secret files, so that no signal is lost and nothing is left behind.
    let inbox = Inbox::open(Signal::catchable())
        .map_err(|error| Problem::system("cannot catch signals", error))?;
    let inbox = ManuallyDrop::new(inbox);
    let mut keeper = Keeper::new(holdings, watcher.is_some(), invocation.warnings);
    let may_end_it = watcher.is_some() || options.timeout.is_some();
    let reaps = start_reaping(options, may_end_it, invocation.warnings)?;
    let layout = options
        .reloading
        .map_or(Layout::Fixed, |_| Layout::Replaceable);
    let deadline = options.timeout.map(|timeout| Instant::now() + timeout);
    loop {
        // They last as long as the command.
        let holds = std::mem::take(&mut launch.holds);
        let mut files = SecretFiles::create(&mut launch, invocation.state.user.as_ref(), layout)?;
        let leftovers = if may_end_it {
            Leftovers::among_others()
        } else {
            Leftovers::default()
        };
        let terminal = may_end_it.then(terminal_to_restore).flatten();
        // Secret files that cannot be removed must be reported, and so must a lease that ends.
        let may_report = files.is_some() || !holds.is_empty();
        let updates = Updates::new(files.as_mut(), &mut launch, &keeper);
        let child = Child::start(invocation, options, launch, &inbox)?;
        match &mut watcher {
            Some(watcher) => watcher.note_start(),
            None => let_go_of_streams(&child, may_report),
        }
        let outcome = Supervisor::new(
            child,
            options,
            &inbox,
            Companions {
                watcher: watcher.as_mut(),
                keeper: &mut keeper,
                updates,
            },
            reaps,
            deadline,
            leftovers,
        )
        .run()?;
        // A command that was ended may have had no chance to put the modes back.
        let was_ended = matches!(
            outcome,
            Outcome::Restart(_) | Outcome::Ended(Ending::Exited(status::TIMED_OUT))
        );
        if let Some((terminal, modes)) =
            terminal.filter(|(terminal, _)| was_ended && terminal.is_foreground())
        {
            terminal.set_modes(&modes);
        }
        match outcome {
            Outcome::Ended(ending) => return Ok(options.remapped(ending)),
            Outcome::Restart(next) => launch = next,
        }
    }
}

/// When the command closes a pipe or a socket, its peer must see that.
fn let_go_of_streams(child: &Child, may_report: bool) {
    fd::close_inherited();
    let unneeded = [STDIN, STDOUT]
        .into_iter()
        .chain((!may_report).then_some(STDERR));
    let unneeded = unneeded.filter(|stream| !child.streams.imitates(*stream));
    fd::release_streams(&unneeded.collect::<Vec<_>>());
}

/// In a pipeline, the modes may be those of a pager that is still running.
fn terminal_to_restore() -> Option<(Terminal, Termios)> {
    let terminal = Terminal::in_foreground().filter(|_| !fd::is_pipe_or_socket(STDOUT))?;
    let modes = terminal.modes().ok()?;
    Some((terminal, modes))
}

fn start_reaping(
    options: &Supervision,
    may_end_it: bool,
    warnings: Warnings,
) -> Result<bool, Problem> {
    if process::is_pid_1() {
        return Ok(true);
    }
    // What the command starts must still be found when its parent has gone.
    if !options.reap && !may_end_it {
        return Ok(false);
    }
    let Err(error) = platform::adopt_orphans() else {
        return Ok(true);
    };
    if options.reap {
        return Err(Problem::system("--reap: cannot adopt orphans", error)
            .hint("where the system cannot, as under an emulator, only PID 1 gets orphans"));
    }
    // On macOS that is always so, and a note at every run would be noise.
    if error.raw_os_error().is_some() && !matches!(options.scope, Scope::Group) {
        warnings.print(&[Problem::note(
            "envx cannot adopt orphans here, so some may outlive a command that it ends",
        )
        .hint("pass --group, which ends the command's whole process group")]);
    }
    Ok(false)
}
