//! The supervisor's loop, for one run of the command. It sleeps until something happens.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nix::unistd::{Pid, getpgid, getpid};

use super::child::Child;
use super::copier::Request;
use super::forward::forward;
use super::seat::Seat;
use super::shutdown::{Reason, Shutdown, Step};
use super::streams::{Drained, Patience};
use super::watch::Watcher;
use super::{Scope, Supervision, suspend};
use crate::run::{Launch, status};
use crate::sys::fd::{self, Interest};
use crate::sys::platform::{self, Inbox};
use crate::sys::process::{self, Change, Ending};
use crate::sys::signal::{Received, Sender, Signal, Target};

/// Nothing tells when a process group has become empty.
const GROUP_CHECK: Duration = Duration::from_millis(10);

pub enum Outcome {
    Ended(Ending),
    Restart(Launch),
}

pub struct Supervisor<'a> {
    child: Child,
    options: &'a Supervision,
    inbox: &'a Inbox,
    watcher: Option<&'a mut Watcher>,
    reaps: bool,
    shutdown: Shutdown,
    ending: Option<Ending>,
    /// The last signal that envx sent the command, which tells it from one that a key sent.
    last_signal: Option<Signal>,
    waker: Option<Pid>,
}

impl<'a> Supervisor<'a> {
    pub fn new(
        child: Child,
        options: &'a Supervision,
        inbox: &'a Inbox,
        watcher: Option<&'a mut Watcher>,
        reaps: bool,
        timeout: Option<Instant>,
    ) -> Self {
        Self {
            child,
            options,
            inbox,
            watcher,
            reaps,
            shutdown: Shutdown::new(timeout, options.kill_after),
            ending: None,
            last_signal: None,
            waker: None,
        }
    }

    pub fn run(mut self) -> Result<Outcome> {
        loop {
            self.collect_children()?;
            if let Some(ending) = self.ending.filter(|_| !self.awaits_its_group()) {
                return self.conclude(ending).context("cannot wait for the command's output");
            }
            while let Some(step) = self.shutdown.take_due_step() {
                match step {
                    Step::Terminate => self.terminate(),
                    Step::Kill => self.child.send(Signal::KILL, None),
                }
            }
            self.serve_events().context("cannot wait for the command")?;
        }
    }

    fn serve_events(&mut self) -> io::Result<()> {
        let keyboard = if let Seat::Typing(keyboard) = &self.child.seat { Some(keyboard) } else { None };
        let watcher = self.watcher.as_deref().filter(|_| !self.shutdown.has_begun());
        let mut interests = vec![
            Interest::Read(self.inbox.as_fd()),
            Interest::reading(self.child.monitor.as_ref().filter(|_| self.ending.is_none())),
            keyboard.map_or(Interest::Nothing, |keyboard| keyboard.interest()),
            watcher.map_or(Interest::Nothing, Watcher::interest),
        ];
        interests.extend(self.child.streams.interests());
        let deadlines = [
            self.shutdown.next_deadline(),
            self.ending.map(|_| Instant::now() + GROUP_CHECK),
            keyboard.and_then(|keyboard| keyboard.deadline()),
            watcher.and_then(Watcher::deadline),
        ];
        let ready = fd::wait(&interests, deadlines.into_iter().flatten().min())?;
        let [_, monitor_ready, keyboard_ready, watcher_ready, ref relays_ready @ ..] = ready[..] else {
            return Ok(());
        };

        // Bounded, so that a flood of signals cannot starve the rest.
        for received in std::iter::from_fn(|| self.inbox.take()).take(64) {
            self.receive(received);
        }
        self.child.was_continued_directly = false;
        self.child.streams.serve(relays_ready);
        self.child.serve_keyboard(keyboard_ready);
        if let Some(monitor) = self.child.monitor.as_mut().filter(|_| monitor_ready) {
            let change = monitor.next_change();
            self.note_change(change)?;
        }
        self.serve_watcher(watcher_ready);
        Ok(())
    }

    fn receive(&mut self, received: Received) {
        if self.waker.is_some_and(|waker| received.sender == Sender::Process(waker))
            && received.signal == Signal::CONT
        {
            return;
        }
        self.shutdown.note(received);
        if received.sender != Sender::ChildChange {
            self.last_signal = self.options.rewritten(received.signal);
        }
        // Once the command is reaped its pid may be another's, but a group's id stays reserved.
        if self.ending.is_none() || self.options.scope == Scope::Group {
            forward(received, &mut self.child, self.options);
        }
    }

    fn collect_children(&mut self) -> io::Result<()> {
        // A reload waits for its own helpers, so orphans are left until it is over.
        let reaps = self.reaps && !self.watcher.as_deref().is_some_and(Watcher::is_reloading);
        while let Some((pid, change)) = process::poll_change((!reaps).then_some(self.child.pid)) {
            if pid == self.child.pid {
                self.note_change(change)?;
            }
        }
        Ok(())
    }

    fn note_change(&mut self, change: Change) -> io::Result<()> {
        match change {
            Change::Ended(ending) => self.ending = Some(ending),
            Change::Stopped(Signal::TTIN | Signal::TTOU) if self.lend_terminal() => {
                self.child.send_to_job(Signal::CONT)
            }
            // PID 1 cannot stop, and a command that is being ended must not take envx with it.
            Change::Stopped(_) if process::is_pid_1() || self.shutdown.has_begun() => {}
            Change::Stopped(signal) => self.stop_with_command(signal)?,
        }
        Ok(())
    }

    fn lend_terminal(&mut self) -> bool {
        let leads_a_group =
            self.child.monitor.is_none() && getpgid(Some(self.child.pid)) == Ok(self.child.pid);
        leads_a_group && self.child.seat.lend(self.child.pid)
    }

    fn stop_with_command(&mut self, signal: Signal) -> io::Result<()> {
        self.child.streams.drain(Request::CatchUp, Patience::Brief)?;
        // A Ctrl-Z that only the command heard must stop the script around envx too.
        let from_keyboard =
            self.child.seat.leave() && signal == Signal::TSTP && self.last_signal != Some(signal);
        let target = if from_keyboard { Target::OwnGroup } else { Target::Process(getpid()) };
        let resumed = suspend::stop_with(self.child.pid, signal, target, self.shutdown.timeout());
        (self.waker, self.last_signal) = (resumed.waker, None);
        self.child.seat.resume();
        self.child.was_continued_directly = process::has_changed(self.child.pid);
        // No shell could continue this job, so the bare command would not have stopped either.
        if !resumed.had_stopped && !self.child.was_continued_directly && signal == Signal::TSTP {
            self.child.send_to_job(Signal::CONT);
        }
        Ok(())
    }

    fn serve_watcher(&mut self, is_ready: bool) {
        // A command that was just asked to end gets its time to do so, and is not brought back.
        let is_ending = self.shutdown.was_just_asked_to_end();
        if !self.shutdown.has_begun()
            && self.ending.is_none()
            && let Some(launch) =
                self.watcher.as_mut().and_then(|watcher| watcher.serve(is_ready, !is_ending))
        {
            self.shutdown.begin(Reason::Changed(launch));
            self.terminate();
        }
    }

    fn terminate(&mut self) {
        let signal = self.options.rewritten(Signal::TERM).unwrap_or(Signal::TERM);
        self.last_signal = Some(signal);
        self.child.send(signal, None);
        // A stopped command would not act on it.
        if platform::is_stopped(self.child.pid) != Some(false) {
            self.child.send_to_job(Signal::CONT);
        }
    }

    /// When envx ends a group, all of it must go. SIGKILL is taken to do that.
    fn awaits_its_group(&self) -> bool {
        self.options.scope == Scope::Group && self.shutdown.is_between_steps() && self.child.target().exists()
    }

    fn drain_output(&mut self, is_hurried: bool, is_last_chance: bool) -> io::Result<Drained> {
        let request = if is_last_chance { Request::Finish } else { Request::CatchUp };
        let until = |timeout| Patience::Until { inbox: self.inbox, timeout };
        let patience = match (is_hurried, is_last_chance) {
            (false, _) => until(self.shutdown.timeout()),
            (true, false) => Patience::Brief,
            (true, true) => until(Some(Instant::now() + self.options.kill_after)),
        };
        Ok(match self.child.streams.drain(request, patience)? {
            // What passed was not `--timeout`, and the rest of the output is lost.
            Drained::TimedOut if is_hurried => Drained::WriteFailed,
            drained => drained,
        })
    }

    fn conclude(mut self, ending: Ending) -> io::Result<Outcome> {
        let was_asked = self.shutdown.was_just_asked_to_end();
        let reason = self.shutdown.take_reason();
        let is_hurried = was_asked || reason.is_some() || matches!(ending, Ending::Killed(_));
        // When PID 1 ends, the kernel kills the relays.
        let is_last_chance = process::is_pid_1() && !matches!(reason, Some(Reason::Changed(_)));
        let drained = self.drain_output(is_hurried, is_last_chance)?;

        // Only the command's group heard such a key; a calling script must hear it too.
        if let (Seat::Lent(_), Ending::Killed(key @ (Signal::INT | Signal::QUIT))) =
            (&self.child.seat, ending)
            && self.last_signal != Some(key)
            && self.child.seat.leave()
        {
            let _ = key.send(Target::OwnGroup);
            return Ok(Outcome::Ended(ending));
        }
        Ok(Outcome::Ended(match (reason, drained, ending) {
            (Some(Reason::Changed(launch)), ..) => return Ok(Outcome::Restart(launch)),
            (Some(Reason::TimedOut), ..) | (_, Drained::TimedOut, _) => Ending::Exited(status::TIMED_OUT),
            // The bare command would still have been waiting for the reader, and died of it.
            (_, Drained::Interrupted(signal), _) => Ending::Killed(signal),
            (_, Drained::WriteFailed, Ending::Exited(0) | Ending::Killed(Signal::PIPE)) => {
                Ending::Exited(status::FAILED)
            }
            _ => ending,
        }))
    }
}
