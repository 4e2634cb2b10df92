//! The supervisor's loop, for one run of the command. It sleeps until something happens.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nix::unistd::{Pid, getpgid, getpid};

use super::child::Child;
use super::foreground::Foreground;
use super::forward::forward;
use super::keeper::Keeper;
use super::leftovers::Leftovers;
use super::shutdown::{Reason, Shutdown, Step};
use super::updates::Updates;
use super::watch::{Update, Watcher};
use super::{Scope, Supervision, suspend};
use crate::run::relay::{Drained, Patience, Request};
use crate::run::{Launch, status};
use crate::sys::fd::{self, Interest};
use crate::sys::platform::{self, Inbox};
use crate::sys::process::{self, Change, Ending};
use crate::sys::signal::{Received, Sender, Signal, Target};

/// Nothing tells when a process that is not a child has ended.
const LEFTOVER_CHECK: Duration = Duration::from_millis(10);
/// What outlasts a KILL by this long belongs to another user, or is stuck in the kernel.
const PATIENCE_AFTER_KILL: Duration = Duration::from_secs(1);

pub enum Outcome {
    Ended(Ending),
    Restart(Launch),
}

/// What the supervisor looks after beside the command.
pub struct Companions<'a> {
    pub watcher: Option<&'a mut Watcher>,
    pub keeper: &'a mut Keeper,
    pub updates: Updates<'a>,
}

pub struct Supervisor<'a> {
    child: Child,
    options: &'a Supervision,
    inbox: &'a Inbox,
    watcher: Option<&'a mut Watcher>,
    keeper: &'a mut Keeper,
    updates: Updates<'a>,
    reaps: bool,
    shutdown: Shutdown,
    leftovers: Leftovers,
    /// A stop signal and then SIGCONT were passed on, and the monitor has reported no stop between
    /// them.
    stop_was_overtaken: bool,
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
        Companions {
            watcher,
            keeper,
            updates,
        }: Companions<'a>,
        reaps: bool,
        timeout: Option<Instant>,
        leftovers: Leftovers,
    ) -> Self {
        Self {
            child,
            options,
            inbox,
            watcher,
            keeper,
            updates,
            reaps,
            shutdown: Shutdown::new(timeout, options.kill_after),
            leftovers,
            stop_was_overtaken: false,
            ending: None,
            last_signal: None,
            waker: None,
        }
    }

    pub fn run(mut self) -> Result<Outcome> {
        loop {
            self.collect_children()?;
            if let Some(ending) = self.ending {
                self.end_leftovers()
                    .context("cannot wait for what the command started")?;
                return self
                    .conclude(ending)
                    .context("cannot wait for the command's output");
            }
            self.take_due_steps();
            self.serve_events().context("cannot wait for the command")?;
        }
    }

    fn take_due_steps(&mut self) {
        while let Some(step) = self.shutdown.take_due_step() {
            match step {
                Step::Terminate => self.terminate(),
                Step::Kill if self.can_be_signalled() => self.child.send(Signal::KILL, None),
                Step::Kill => {}
            }
        }
    }

    /// Once the command is reaped its pid may be another's, but a group's id stays reserved.
    fn can_be_signalled(&self) -> bool {
        self.ending.is_none() || self.options.scope == Scope::Group
    }

    fn serve_events(&mut self) -> io::Result<()> {
        if let Some(end) = self.keeper.advance() {
            self.watcher
                .iter_mut()
                .for_each(|watcher| watcher.hurry(end));
        }
        let watcher = self.watcher.as_deref().filter(|_| self.may_watch());
        let mut interests = vec![
            Interest::Read(self.inbox.as_fd()),
            Interest::reading(
                self.child
                    .monitor
                    .as_ref()
                    .filter(|_| self.ending.is_none()),
            ),
            watcher.map_or(Interest::Nothing, Watcher::interest),
        ];
        interests.extend(self.child.streams.interests());
        interests.extend(self.keeper.interests());
        let deadlines = [
            self.ending.map_or(self.shutdown.next_deadline(), |_| {
                Some(Instant::now() + LEFTOVER_CHECK)
            }),
            watcher.and_then(Watcher::deadline),
            self.keeper.deadline(),
        ];
        let ready = fd::wait(&interests, deadlines.into_iter().flatten().min())?;
        let [_, monitor_ready, watcher_ready, ref relays_ready @ ..] = ready[..] else {
            return Ok(());
        };

        // Bounded, so that a flood of signals cannot starve the rest.
        for received in std::iter::from_fn(|| self.inbox.take()).take(64) {
            self.receive(received);
        }
        self.child.was_continued_directly = false;
        self.child.streams.serve(relays_ready);
        if let Some(monitor) = self.child.monitor.as_mut().filter(|_| monitor_ready) {
            let change = monitor.next_change();
            self.note_change(change)?;
        }
        self.keeper.conclude_errands();
        self.serve_watcher(watcher_ready);
        self.serve_updates();
        Ok(())
    }

    fn receive(&mut self, received: Received) {
        if self
            .waker
            .is_some_and(|waker| received.sender == Sender::Process(waker))
            && received.signal == Signal::CONT
        {
            return;
        }
        self.shutdown.note(received);
        if received.sender != Sender::ChildChange {
            let outgoing = self.options.rewritten(received.signal);
            if outgoing.is_some_and(Signal::controls_jobs) {
                self.stop_was_overtaken =
                    outgoing == Some(Signal::CONT) && self.last_signal == Some(Signal::TSTP);
            }
            self.last_signal = outgoing;
        }
        let is_from_a_process = matches!(received.sender, Sender::Process(_));
        if self.can_be_signalled() {
            forward(received, &mut self.child, self.options);
            if received.signal == Signal::TERM && self.last_signal.is_some() {
                self.leftovers.note_asked(self.child.target());
            }
        } else if is_from_a_process && Signal::ENDING.contains(&received.signal) {
            self.last_signal
                .into_iter()
                .for_each(|signal| self.leftovers.pass_on(signal));
        }
    }

    fn collect_children(&mut self) -> io::Result<()> {
        // A reload or a renewal waits for its own jobs, so orphans are left until it is over.
        let is_reloading = self.watcher.as_deref().is_some_and(Watcher::is_reloading);
        let reaps = self.reaps && !is_reloading && !self.keeper.is_busy();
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
            Change::Stopped(_) if self.is_stop_outdated() => {}
            Change::Stopped(signal) => self.stop_with_command(signal)?,
        }
        Ok(())
    }

    /// The kernel withdraws its report of a stop when the child goes on. The monitor's stays in its
    /// pipe.
    fn is_stop_outdated(&mut self) -> bool {
        std::mem::take(&mut self.stop_was_overtaken)
            && self.child.monitor.is_some()
            && platform::is_stopped(self.child.pid) != Some(true)
    }

    fn lend_terminal(&mut self) -> bool {
        let leads_a_group =
            self.child.monitor.is_none() && getpgid(Some(self.child.pid)) == Ok(self.child.pid);
        leads_a_group && self.child.foreground.lend(self.child.pid)
    }

    fn stop_with_command(&mut self, signal: Signal) -> io::Result<()> {
        self.child
            .streams
            .drain(Request::CatchUp, Patience::Brief)?;
        // A Ctrl-Z that only the command heard must stop the script around envx too.
        let from_keyboard = self.child.leave_terminal()
            && signal == Signal::TSTP
            && self.last_signal != Some(signal);
        let target = if from_keyboard {
            Target::OwnGroup
        } else {
            Target::Process(getpid())
        };
        let resumed = suspend::stop_with(self.child.pid, signal, target, self.shutdown.timeout());
        (self.waker, self.last_signal) = (resumed.waker, None);
        self.child.resume_terminal();
        self.child.was_continued_directly = process::has_changed(self.child.pid);
        // No shell could continue this job, so the bare command would not have stopped either.
        if !resumed.had_stopped && !self.child.was_continued_directly && signal == Signal::TSTP {
            self.child.send_to_job(Signal::CONT);
        }
        Ok(())
    }

    fn runs_on(&self) -> bool {
        !self.shutdown.has_begun() && self.ending.is_none()
    }

    fn may_watch(&self) -> bool {
        self.runs_on() && !self.updates.has_files_waiting()
    }

    fn serve_watcher(&mut self, is_ready: bool) {
        // A command that was just asked to end gets its time to do so, and is not brought back.
        let (may_watch, may_change) = (self.may_watch(), !self.shutdown.was_just_asked_to_end());
        let watcher = self.watcher.as_mut().filter(|_| may_watch);
        let restart =
            match watcher.and_then(|watcher| watcher.serve(is_ready, may_change, self.keeper)) {
                Some(Update::Restart(launch)) => Some(launch),
                Some(Update::Reload(launch)) => {
                    self.updates
                        .begin(launch, self.keeper, &mut self.child.streams)
                }
                None => None,
            };
        restart.into_iter().for_each(|launch| self.restart(launch));
    }

    fn serve_updates(&mut self) {
        let signal = self
            .options
            .reloading
            .and_then(|reloading| reloading.signal);
        match self.updates.advance(self.keeper, &mut self.child.streams) {
            Some(Ok(())) if self.runs_on() => signal
                .into_iter()
                .for_each(|signal| self.child.send(signal, None)),
            Some(Err(launch)) if self.runs_on() => self.restart(*launch),
            _ => {}
        }
    }

    fn restart(&mut self, launch: Launch) {
        self.shutdown.begin(Reason::Changed(launch));
        self.terminate();
    }

    fn ending_signal(&self) -> Signal {
        self.options.rewritten(Signal::TERM).unwrap_or(Signal::TERM)
    }

    fn terminate(&mut self) {
        let monitor = self.child.monitor.as_ref().map(|monitor| monitor.pid);
        self.leftovers
            .track(self.child.pid, monitor, self.child.streams.relay_pids());
        let signal = self.ending_signal();
        self.last_signal = Some(signal);
        self.child.send(signal, None);
        self.leftovers.note_asked(self.child.target());
        // A stopped command would not act on it.
        if platform::is_stopped(self.child.pid) != Some(false) {
            self.child.send_to_job(Signal::CONT);
        }
    }

    /// When PID 1 exits, the kernel kills every other process, the relays too.
    fn takes_all_along(&self) -> bool {
        process::is_pid_1() && !self.shutdown.is_restart()
    }

    /// A command that ends by itself may leave what it likes, as it could without envx.
    fn end_leftovers(&mut self) -> io::Result<()> {
        if self.takes_all_along() {
            self.leftovers.track_all(self.child.streams.relay_pids());
        } else if !self.shutdown.has_begun() {
            return Ok(());
        }
        let kill_time = Instant::now() + self.options.kill_after;
        while self.leftovers.ask_orphans(self.ending_signal()) && Instant::now() < kill_time {
            self.await_leftovers()?;
        }
        let give_up = Instant::now() + PATIENCE_AFTER_KILL;
        while !self.takes_all_along() && self.leftovers.kill() && Instant::now() < give_up {
            self.await_leftovers()?;
        }
        Ok(())
    }

    fn await_leftovers(&mut self) -> io::Result<()> {
        if self.shutdown.has_begun() {
            self.take_due_steps();
        }
        self.serve_events()?;
        self.collect_children()
    }

    fn drain_output(&mut self, is_hurried: bool, is_last_chance: bool) -> io::Result<Drained> {
        let request = if is_last_chance {
            Request::Finish
        } else {
            Request::CatchUp
        };
        let until = |timeout| Patience::Until {
            inbox: self.inbox,
            timeout,
        };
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
        let is_last_chance = self.takes_all_along();
        let reason = self.shutdown.take_reason();
        let is_hurried = was_asked || reason.is_some() || matches!(ending, Ending::Killed(_));
        let drained = self.drain_output(is_hurried, is_last_chance)?;

        // Only the command's group heard such a key; a calling script must hear it too.
        if let (Foreground::Lent(_), Ending::Killed(key @ (Signal::INT | Signal::QUIT))) =
            (&self.child.foreground, ending)
            && self.last_signal != Some(key)
            && self.child.foreground.leave()
        {
            let _ = key.send(Target::OwnGroup);
            return Ok(Outcome::Ended(ending));
        }
        Ok(Outcome::Ended(match (reason, drained, ending) {
            (Some(Reason::Changed(launch)), ..) => return Ok(Outcome::Restart(launch)),
            (Some(Reason::TimedOut), ..) | (_, Drained::TimedOut, _) => {
                Ending::Exited(status::TIMED_OUT)
            }
            // The bare command would still have been waiting for the reader, and died of it.
            (_, Drained::Interrupted(signal), _) => Ending::Killed(signal),
            (_, Drained::WriteFailed, Ending::Exited(0) | Ending::Killed(Signal::PIPE)) => {
                Ending::Exited(status::FAILED)
            }
            _ => ending,
        }))
    }
}
