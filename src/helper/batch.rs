//! Runs jobs side by side, in one thread.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use super::running::Running;
use super::terminal::{Loan, StatusLine};
use super::{Attendance, Failure, Job, OnFailure, Outcome};
use crate::problem::Problem;
use crate::sys::fd::{self, Interest};
use crate::sys::process::Ending;
use crate::sys::signal::{self, Signal, Target};

const SIDE_BY_SIDE: usize = 8;
const STATUS_AFTER: Duration = Duration::from_secs(1);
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
        loan: None,
        status: StatusLine::default(),
        cancelled: false,
        interrupted_prompt: None,
    };
    let result = match attendance {
        Attendance::Unattended(cancel) => batch.run(cancel.as_fd()),
        Attendance::Attended { .. } => signal::catch_interruptions().and_then(|interruptions| {
            let result = batch.run(interruptions.as_fd());
            if let Some(key) = batch.interrupted_prompt {
                // Only the helper had the terminal, so envx's caller has not heard the key yet.
                let _ = key.send(Target::OwnGroup);
            }
            interruptions.take().map_or(result, |received| signal::die_by(received.signal))
        }),
    };
    match result {
        Ok(()) => batch.outcomes,
        Err(error) => vec![Err(Failure::System(Problem::system("cannot wait for it", error))); jobs.len()],
    }
}

struct Batch<'a> {
    jobs: &'a [&'a Job],
    attendance: &'a Attendance,
    on_failure: OnFailure,
    outcomes: Vec<Outcome>,
    /// Each with its job's index.
    running: Vec<(usize, Running)>,
    loan: Option<Loan>,
    status: StatusLine,
    cancelled: bool,
    interrupted_prompt: Option<Signal>,
}

impl Batch<'_> {
    fn run(&mut self, cancel: BorrowedFd) -> io::Result<()> {
        let result = self.run_until_done(cancel);
        self.running.iter().for_each(|(_, running)| running.kill());
        self.loan = None;
        self.status.clear();
        result
    }

    fn run_until_done(&mut self, cancel: BorrowedFd) -> io::Result<()> {
        let started = Instant::now();
        let mut waiting = self.jobs.iter().enumerate();
        loop {
            while !self.cancelled
                && self.running.len() < SIDE_BY_SIDE
                && let Some((index, job)) = waiting.next()
            {
                match Running::start(job) {
                    Ok(running) => self.running.push((index, running)),
                    Err(failure) => self.record(index, Err(failure)),
                }
            }
            if self.cancelled || self.running.is_empty() || self.wait(cancel)? {
                return Ok(());
            }
            for (index, mut running) in std::mem::take(&mut self.running) {
                match running.advance().or_else(|| self.serve_if_stopped(&mut running)) {
                    Some(outcome) => self.finish(index, &running, outcome),
                    None => self.running.push((index, running)),
                }
            }
            if matches!(self.attendance, Attendance::Attended { status_line: true })
                && self.loan.is_none()
                && !self.running.is_empty()
                && started.elapsed() > STATUS_AFTER
            {
                let titles: Vec<_> =
                    self.running.iter().map(|(index, _)| &*self.jobs[*index].title).collect();
                self.status.show(&titles);
            }
        }
    }

    /// Returns whether the batch was cancelled meanwhile.
    fn wait(&self, cancel: BorrowedFd) -> io::Result<bool> {
        let mut interests = vec![Interest::Read(cancel)];
        interests.extend(self.running.iter().flat_map(|(_, running)| running.interests()));
        let finishing = self.running.iter().any(|(_, running)| running.is_finishing());
        Ok(fd::wait(&interests, Some(Instant::now() + if finishing { FINISHING_TICK } else { TICK }))?[0])
    }

    /// A helper that touches the terminal is stopped by the kernel. They get it one at a time.
    fn serve_if_stopped(&mut self, running: &mut Running) -> Option<Outcome> {
        let has_terminal = self.loan.as_ref().is_some_and(|loan| loan.borrower == running.pid);
        match (running.stopped?, self.attendance) {
            // Ctrl-Z at a prompt would otherwise leave nobody reading the terminal.
            _ if has_terminal => running.resume(),
            (Signal::TTIN | Signal::TTOU, Attendance::Unattended(_)) => {
                return Some(Err(Failure::WantsTerminal));
            }
            (Signal::TTIN | Signal::TTOU, _) if self.loan.is_none() => {
                self.status.clear();
                self.loan = Some(Loan::to(running.pid)?);
                running.resume();
            }
            _ => {}
        }
        None
    }

    fn finish(&mut self, index: usize, running: &Running, outcome: Outcome) {
        if outcome.is_err() {
            running.kill();
        }
        if self.loan.take_if(|loan| loan.borrower == running.pid).is_some()
            && let Some(Ending::Killed(key @ (Signal::INT | Signal::QUIT))) = running.ending
        {
            self.interrupted_prompt = Some(key);
            self.cancelled = true;
        }
        self.record(index, outcome);
    }

    fn record(&mut self, index: usize, outcome: Outcome) {
        let is_absent = |failure: &Failure| {
            self.jobs[index].absence.as_ref().is_some_and(|absence| failure.means(absence))
        };
        self.outcomes[index] =
            outcome.or_else(|failure| if is_absent(&failure) { Ok(None) } else { Err(failure) });
        self.cancelled |= self.outcomes[index].is_err() && self.on_failure == OnFailure::CancelTheRest;
    }
}
