//! Starts the command as a child, and signals it.

use nix::unistd::{Pid, getpgid, getpgrp, getpid, setpgid};

use super::foreground::Foreground;
use super::{Scope, Supervision};
use crate::problem::Problem;
use crate::run::gate::{Gate, fork_gated};
use crate::run::relay::{Monitor, Streams};
use crate::run::{CannotRun, Invocation, Launch};
use crate::support::console;
use crate::sys::platform::{self, Inbox};
use crate::sys::signal::{Sender, Signal, Target};
use crate::sys::terminal::Terminal;
use crate::variable::{Name, Value};

/// systemd's variables that mean something only to the process that they name.
const PID_VARIABLES: &str = "LISTEN_PID WATCHDOG_PID SYSTEMD_EXEC_PID";

/// Fields drop in this order: the terminal is restored last.
pub struct Child {
    pub pid: Pid,
    scope: Scope,
    /// The command's parent, when the command has a terminal of its own.
    pub monitor: Option<Monitor>,
    pub streams: Streams,
    pub foreground: Foreground,
    /// Set while the SIGCONT that woke envx is unread, if the command got one too, as from `fg`.
    pub was_continued_directly: bool,
}

impl Child {
    pub fn start(
        invocation: &Invocation,
        options: &Supervision,
        mut launch: Launch,
        inbox: &Inbox,
    ) -> Result<Self, Problem> {
        let failed = |error| Problem::system("cannot start the command", error);
        let (streams, ends) =
            Streams::open(launch.masked.take(), &invocation.state, invocation.warnings)?;
        let supervisor = getpid();
        let prepared = invocation.prepare(&launch);
        let names_supervisor = launch
            .variables
            .iter()
            .any(|variable| names_process(variable, supervisor));
        let become_command = |gate: Gate| {
            let own_launch = names_supervisor.then(|| with_own_pid(launch.clone(), supervisor));
            let own = own_launch.as_ref().map(|launch| invocation.prepare(launch));
            let applied = ends
                .install(invocation.state.user.as_ref())
                .map_err(failed)
                .and_then(|()| invocation.state.apply());
            let failure = applied.map_or_else(CannotRun::from, |()| {
                gate.pass();
                inbox.restore_inherited();
                own.as_ref().unwrap_or(&prepared).exec()
            });
            console::report(&failure);
            failure.status
        };

        let scope = options.scope;
        let new = |pid, monitor| Self {
            pid,
            scope,
            monitor,
            streams,
            foreground: Foreground::Shared,
            was_continued_directly: false,
        };
        if let Some(terminal) = ends.terminal() {
            let (monitor, pid) = Monitor::start(terminal, become_command).map_err(failed)?;
            let mut child = new(pid, Some(monitor));
            child.streams.attend(pid);
            return Ok(child);
        }
        let (pid, _open_on_drop) = fork_gated(become_command).map_err(failed)?;
        let mut child = new(pid, None);
        // A session is a group too, and has no terminal to be lent.
        if scope == Scope::Group && !invocation.state.leads_session {
            // It fails only if the child has already died, which the supervisor will see.
            let _ = setpgid(pid, pid);
            child.foreground = Foreground::for_group(pid);
        }
        child.pass_on_early_signals(options, inbox, supervisor);
        Ok(child)
    }

    /// The terminal may have sent these before the child existed. If the child did get one, it
    /// still has it blocked, and the two merge.
    fn pass_on_early_signals(&self, options: &Supervision, inbox: &Inbox, supervisor: Pid) {
        while let Some(early) = inbox.take() {
            if early.sender != Sender::ChildChange && early.sender != Sender::Process(supervisor) {
                options
                    .rewritten(early.signal)
                    .into_iter()
                    .for_each(|signal| self.send(signal, early.payload));
            }
        }
    }

    /// Gives the terminal back to envx's caller. Returns whether the command had it to itself.
    pub fn leave_terminal(&mut self) -> bool {
        self.foreground.leave() || self.monitor.is_some() && Terminal::in_foreground().is_some()
    }

    pub fn resume_terminal(&mut self) {
        self.foreground.resume();
        self.streams.attend(self.pid);
    }

    pub fn shares_our_group(&self) -> bool {
        self.monitor.is_none() && getpgid(Some(self.pid)) == Ok(getpgrp())
    }

    pub fn target(&self) -> Target {
        match self.scope {
            Scope::Command => Target::Process(self.pid),
            Scope::Group => Target::Group(self.pid),
        }
    }

    pub fn send(&self, signal: Signal, payload: Option<usize>) {
        let direct = Target::Process(self.pid);
        // Failure means that it has just ended, which the supervisor will see.
        let _ = match (self.target(), payload) {
            (Target::Process(pid), Some(payload)) => {
                platform::send_with_payload(signal, pid, payload)
            }
            // A command that left its group must still hear it.
            (Target::Group(_), _)
                if getpgid(Some(self.pid)).is_ok_and(|group| group != self.pid) =>
            {
                signal.send(self.target()).and(signal.send(direct))
            }
            (target, _) => signal.send(target),
        };
    }

    /// For what a terminal or a shell sends to a whole job: if the command leads a group, all of
    /// it.
    pub fn send_to_job(&self, signal: Signal) {
        if getpgid(Some(self.pid)) != Ok(self.pid) || signal.send(Target::Group(self.pid)).is_err()
        {
            self.send(signal, None);
        }
    }
}

fn names_process((name, value): &(Name, Value), pid: Pid) -> bool {
    name.bytes().ends_with(b"_PID")
        && name.is_any_of(PID_VARIABLES)
        && value.expose() == pid.to_string().as_bytes()
}

fn with_own_pid(mut launch: Launch, supervisor: Pid) -> Launch {
    for (_, value) in launch
        .variables
        .iter_mut()
        .filter(|variable| names_process(variable, supervisor))
    {
        *value = Value::new(getpid().to_string());
    }
    launch
}
