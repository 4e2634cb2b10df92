//! Runs jobs side by side. One thread looks after all the programs, and waits for the calls.
//!
//! Each program is a background job of the terminal, so the kernel stops one that tries to use it.
//! envx then lends it the terminal and pauses the others until it ends. That way there is one
//! prompt on the screen at a time, and the answer goes to the program that printed it.
//!
//! ```text
//! terminal --Ctrl-C--> envx --STOP, CONT, KILL--> each job's process group
//!    |                  ^                               |
//!    |                  +--- stopped by TTIN or TTOU ---+
//!    +--Ctrl-C--> the job that has the terminal on loan; if it dies of that, envx raises it too
//! ```

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use nix::sys::termios::LocalFlags;

use super::call::CallThread;
use super::process::JobProcess;
use super::terminal::{Loan, StatusLine, WriteTrap};
use super::{Attendance, Call, Failure, Job, OnFailure, Outcome, Program};
use crate::problem::Problem;
use crate::sys::fd::{self, Interest};
use crate::sys::own_signals;
use crate::sys::process::Ending;
use crate::sys::signal::{Signal, Target};
use crate::sys::terminal::Terminal;

const PROGRAMS_AT_ONCE: usize = 8;
const CALLS_AT_ONCE: usize = 16;
const STATUS_AFTER: Duration = Duration::from_secs(1);
/// A program that ends within this time of writing to stderr was not waiting for an answer.
const SHOW_ERRORS_AFTER: Duration = Duration::from_millis(300);
/// Exits and stops are polled for: under `--watch`, SIGCHLD belongs to the supervisor.
const TICK: Duration = Duration::from_millis(20);
const FINISHING_TICK: Duration = Duration::from_millis(1);

/// One outcome for each job.
pub fn run(jobs: &[&Job], attendance: &Attendance, on_failure: OnFailure) -> Vec<Outcome> {
    let mut batch = Batch {
        jobs,
        attendance,
        on_failure,
        outcomes: vec![Err(Failure::Cancelled); jobs.len()],
        running: Vec::new(),
        calls: Vec::new(),
        loan: None,
        write_trap: None,
        status: StatusLine::default(),
        cancelled: false,
        interrupted_prompt: None,
    };
    let result = match attendance {
        Attendance::Unattended(cancel) => batch.run(cancel.as_fd()),
        Attendance::Attended { .. } => {
            own_signals::catch_interruptions().and_then(|interruptions| {
                let result = batch.run(interruptions.as_fd());
                if let Some(key) = batch.interrupted_prompt {
                    // Only that job had the terminal, so envx's caller has not heard the key yet.
                    let _ = key.send(Target::OwnGroup);
                }
                interruptions
                    .take()
                    .map_or(result, |received| own_signals::die_by(received.signal))
            })
        }
    };
    match result {
        Ok(()) => batch.outcomes,
        Err(error) => vec![
            Err(Failure::System(Problem::system(
                "cannot wait for it",
                error
            )));
            jobs.len()
        ],
    }
}

struct Batch<'a> {
    jobs: &'a [&'a Job],
    attendance: &'a Attendance,
    on_failure: OnFailure,
    outcomes: Vec<Outcome>,
    /// Each with its job's index.
    running: Vec<(usize, JobProcess)>,
    calls: Vec<(usize, CallThread)>,
    loan: Option<Loan>,
    /// Set while several programs could print a prompt, and none has the terminal.
    write_trap: Option<WriteTrap>,
    status: StatusLine,
    cancelled: bool,
    interrupted_prompt: Option<Signal>,
}

impl<'a> Batch<'a> {
    fn run(&mut self, cancel: BorrowedFd) -> io::Result<()> {
        let result = self.run_until_done(cancel);
        self.running.iter().for_each(|(_, running)| running.kill());
        self.calls.clear();
        self.loan = None;
        self.write_trap = None;
        self.status.clear();
        result
    }

    fn run_until_done(&mut self, cancel: BorrowedFd) -> io::Result<()> {
        let started = Instant::now();
        let (mut programs, mut calls) = (Vec::new(), Vec::new());
        for (index, job) in self.jobs.iter().enumerate().rev() {
            match job {
                Job::Program(program) => programs.push((index, program)),
                Job::Call(call) => calls.push((index, call)),
            }
        }
        self.trap_writes_of(programs.len());
        loop {
            self.start_programs(&mut programs);
            self.start_calls(&mut calls);
            if self.cancelled || self.is_idle() || self.wait(cancel)? {
                return Ok(());
            }
            self.advance_calls();
            let had_loan = self.loan.is_some();
            for (index, mut running) in std::mem::take(&mut self.running) {
                let outcome = running
                    .advance()
                    .or_else(|| self.serve_if_stopped(&mut running));
                self.show_errors(&mut running, outcome.is_some());
                match outcome {
                    Some(outcome) => match self.throttled(index, &outcome, started) {
                        Some(program) => {
                            self.loan.take_if(|loan| loan.borrower == running.pid);
                            programs.push((index, program));
                        }
                        None => self.finish(index, &running, outcome),
                    },
                    None => self.running.push((index, running)),
                }
            }
            if had_loan && self.loan.is_none() && !self.cancelled {
                self.trap_writes_of(self.running.len() + programs.len());
                self.running
                    .iter_mut()
                    .for_each(|(_, running)| running.resume());
            } else if self.loan.is_none() {
                self.lend_terminal();
            }
            if matches!(self.attendance, Attendance::Attended { status_line: true })
                && self.loan.is_none()
                && !self.is_idle()
                && started.elapsed() > STATUS_AFTER
            {
                self.show_status();
            }
        }
    }

    fn advance_calls(&mut self) {
        for (index, mut call) in std::mem::take(&mut self.calls) {
            match call.advance() {
                Some(outcome) => self.record(index, outcome),
                None => self.calls.push((index, call)),
            }
        }
    }

    /// The program to run again. It has paused and tried by itself for a while, so no pause is added.
    fn throttled(&self, index: usize, outcome: &Outcome, started: Instant) -> Option<&'a Program> {
        let (Job::Program(program), Err(failure)) = (self.jobs[index], outcome) else {
            return None;
        };
        let has_time = program.timeout.is_zero() || started.elapsed() < program.timeout;
        (has_time
            && program
                .throttling
                .iter()
                .any(|words| failure.error_output_has(words)))
        .then_some(program)
    }

    fn is_idle(&self) -> bool {
        self.running.is_empty() && self.calls.is_empty()
    }

    /// Takes them from the end of `waiting`.
    fn start_programs(&mut self, waiting: &mut Vec<(usize, &Program)>) {
        while !self.cancelled
            && self.loan.is_none()
            && self.running.len() < PROGRAMS_AT_ONCE
            && let Some((index, program)) = waiting.pop()
        {
            match JobProcess::start(program) {
                Ok(running) => self.running.push((index, running)),
                Err(failure) => self.record(index, Err(failure)),
            }
        }
    }

    fn start_calls(&mut self, waiting: &mut Vec<(usize, &Call)>) {
        while !self.cancelled
            && self.calls.len() < CALLS_AT_ONCE
            && let Some((index, call)) = waiting.pop()
        {
            match CallThread::start(call) {
                Ok(thread) => self.calls.push((index, thread)),
                Err(failure) => self.record(index, Err(failure)),
            }
        }
    }

    fn show_status(&mut self) {
        let programs = self.running.iter().map(|(index, _)| *index);
        let indices = programs.chain(self.calls.iter().map(|(index, _)| *index));
        let titles: Vec<_> = indices.map(|index| self.jobs[index].title()).collect();
        self.status.show(&titles);
    }

    /// Returns whether the batch was cancelled meanwhile.
    fn wait(&self, cancel: BorrowedFd) -> io::Result<bool> {
        let mut interests = vec![Interest::Read(cancel)];
        interests.extend(
            self.running
                .iter()
                .flat_map(|(_, running)| running.interests()),
        );
        interests.extend(self.calls.iter().map(|(_, call)| call.interest()));
        let finishing = self
            .running
            .iter()
            .any(|(_, running)| running.is_finishing());
        Ok(fd::wait(
            &interests,
            Some(Instant::now() + if finishing { FINISHING_TICK } else { TICK }),
        )?[0])
    }

    fn has_terminal(&self, running: &JobProcess) -> bool {
        self.loan
            .as_ref()
            .is_some_and(|loan| loan.borrower == running.pid)
    }

    fn serve_if_stopped(&mut self, running: &mut JobProcess) -> Option<Outcome> {
        if running.stopped.is_some() && self.has_terminal(running) {
            // Ctrl-Z at a prompt would otherwise leave nobody reading the terminal.
            running.resume();
        }
        (running.wants_terminal() && !self.is_attended()).then_some(Err(Failure::WantsTerminal))
    }

    fn is_attended(&self) -> bool {
        matches!(self.attendance, Attendance::Attended { .. })
    }

    fn trap_writes_of(&mut self, programs: usize) {
        self.write_trap = (programs > 1 && self.is_attended())
            .then(WriteTrap::set)
            .flatten();
    }

    /// To the first program that the kernel has stopped for it, if envx has it to give.
    fn lend_terminal(&mut self) {
        let asker = self
            .running
            .iter()
            .position(|(_, running)| running.wants_terminal());
        let Some((asker, terminal)) =
            asker.and_then(|asker| Some((asker, Terminal::in_foreground()?)))
        else {
            return;
        };
        let Ok(mut modes) = terminal.modes() else {
            return;
        };
        self.running
            .iter_mut()
            .for_each(|(_, running)| running.pause());
        // Under the trap, envx's own job would be stopped for writing while it is in the
        // background.
        if self.write_trap.take().is_some() {
            modes.local_flags.remove(LocalFlags::TOSTOP);
        }
        let (_, running) = &mut self.running[asker];
        self.status.clear();
        self.status.pass_on(running);
        self.loan = Some(Loan::new(terminal, modes, running.pid));
        running.resume();
    }

    /// A prompt or a login address on stderr is of use only while the program waits.
    fn show_errors(&mut self, running: &mut JobProcess, has_finished: bool) {
        let is_due = match &self.loan {
            _ if has_finished => running.has_shown_errors(),
            Some(loan) => loan.borrower == running.pid,
            None => !running.wants_terminal() && running.has_errors_older_than(SHOW_ERRORS_AFTER),
        };
        if is_due && self.is_attended() {
            self.status.pass_on(running);
        }
    }

    fn finish(&mut self, index: usize, running: &JobProcess, outcome: Outcome) {
        if outcome.is_err() {
            running.kill();
        }
        if self
            .loan
            .take_if(|loan| loan.borrower == running.pid)
            .is_some()
            && let Some(Ending::Killed(key @ (Signal::INT | Signal::QUIT))) = running.ending
        {
            self.interrupted_prompt = Some(key);
            self.cancelled = true;
        }
        self.record(index, outcome);
    }

    fn record(&mut self, index: usize, outcome: Outcome) {
        let absence = match self.jobs[index] {
            Job::Program(program) => program.absence.as_ref(),
            Job::Call(_) => None,
        };
        let is_absent = |failure: &Failure| absence.is_some_and(|absence| failure.means(absence));
        self.outcomes[index] = outcome.or_else(|failure| {
            if is_absent(&failure) {
                Ok(None)
            } else {
                Err(failure)
            }
        });
        self.cancelled |=
            self.outcomes[index].is_err() && self.on_failure == OnFailure::CancelTheRest;
    }
}
