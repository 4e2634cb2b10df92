//! Runs jobs, and remembers how they ended.

use std::collections::HashMap;
use std::io::{self, IsTerminal, PipeReader, PipeWriter};
use std::time::{Duration, Instant};

use super::{Failure, Job, Outcome, Unread, batch};
use crate::problem::Problem;
use crate::support::console;
use crate::sys::fd::STDERR;
use crate::variable::Value;

/// Whether a person may be waiting for the result.
pub enum Attendance {
    /// Jobs may prompt, and Ctrl-C ends them and envx.
    Attended { status_line: bool },
    /// Beside a running command. Jobs end when this pipe's writer is closed.
    Unattended(PipeReader),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnFailure {
    CancelTheRest,
    KeepGoing,
}

/// Runs jobs, and remembers their outcomes so that a reload does not run them again too soon.
pub struct JobRunner {
    pub attendance: Attendance,
    /// Every job counts as cancelled, and nothing prompts.
    pub runs_nothing: bool,
    outcomes: HashMap<Job, (Instant, Outcome)>,
    /// Held open for jobs that are unattended, and that nothing cancels.
    never_closed: Option<PipeWriter>,
}

impl JobRunner {
    pub fn new(attendance: Attendance) -> Self {
        Self {
            attendance,
            runs_nothing: false,
            outcomes: HashMap::new(),

            never_closed: None,
        }
    }

    /// From now on no job may prompt, and each runs to its end.
    pub fn leave_unattended(&mut self) -> Result<(), Problem> {
        let (cancel, never_closed) =
            io::pipe().map_err(|error| Problem::system("cannot make a pipe", error))?;
        (self.attendance, self.never_closed) = (Attendance::Unattended(cancel), Some(never_closed));
        Ok(())
    }

    pub fn can_prompt(&self) -> bool {
        !self.runs_nothing && matches!(self.attendance, Attendance::Attended { .. })
    }

    /// Says on a terminal what envx waits for, where that is no job.
    pub fn announce(&self, awaited: &str) {
        if matches!(self.attendance, Attendance::Attended { status_line: true })
            && STDERR.is_terminal()
        {
            console::report(format_args!("waiting for {awaited}"));
        }
    }

    /// Runs, side by side, those of `jobs` that have no outcome yet.
    pub fn run_all(&mut self, jobs: &[&Job], on_failure: OnFailure) {
        let mut fresh = Vec::new();
        for &job in jobs.iter().filter(|job| !self.outcomes.contains_key(job)) {
            if !fresh.contains(&job) {
                fresh.push(job);
            }
        }
        if fresh.is_empty() {
            return;
        }
        let outcomes = match self.runs_nothing {
            true => vec![Err(Failure::Cancelled); fresh.len()],
            false => batch::run(&fresh, &self.attendance, on_failure),
        };
        for (job, outcome) in fresh.iter().zip(outcomes) {
            self.outcomes
                .insert((*job).clone(), (Instant::now(), outcome));
        }
    }

    /// The job's outcome. It runs now if it has none.
    pub fn outcome(&mut self, job: &Job) -> Outcome {
        self.run_all(&[job], OnFailure::KeepGoing);
        self.outcomes
            .get(job)
            .map_or(Err(Failure::Cancelled), |(_, outcome)| outcome.clone())
    }

    /// What the job printed; `None` if what it looks for is absent. It is not run here.
    pub fn output(&self, job: &Job) -> Result<Option<Value>, Unread> {
        match self.outcomes.get(job) {
            None => Err(Unread::Awaits(vec![job.clone()])),
            Some((_, Ok(output))) => Ok(output.clone()),
            Some((_, Err(failure @ Failure::Cancelled))) => {
                Err(Unread::Cancelled(failure.problem(job)))
            }
            Some((_, Err(failure))) => Err(failure.problem(job).into()),
        }
    }

    /// Asks for several jobs at once, so that they run side by side.
    pub fn await_all(&self, jobs: &[&Job]) -> Result<(), Unread> {
        let unrun = jobs.iter().filter(|job| !self.outcomes.contains_key(job));
        let unrun: Vec<_> = unrun.map(|job| (*job).clone()).collect();
        if unrun.is_empty() {
            Ok(())
        } else {
            Err(Unread::Awaits(unrun))
        }
    }

    /// The outputs of several jobs, which run side by side. A failure beats the jobs that it cancelled.
    pub fn outputs(&self, jobs: &[Job]) -> Result<Vec<Option<Value>>, Unread> {
        self.await_all(&Vec::from_iter(jobs))?;
        let mut outputs = Vec::from_iter(jobs.iter().map(|job| self.output(job)));
        outputs.sort_by_key(|output| !matches!(output, Err(Unread::Failed(_))));
        outputs.into_iter().collect()
    }

    pub fn failed_saying(&self, job: &Job, words: &str) -> bool {
        matches!(self.outcomes.get(job), Some((_, Err(failure))) if failure.error_output_has(words))
    }

    pub fn has_run(&self, job: &Job) -> bool {
        self.outcomes.contains_key(job)
    }

    /// Runs the job now, even if it has run before. For a write, or a read that a write rests on.
    pub fn outcome_afresh(&mut self, job: &Job) -> Outcome {
        self.outcomes.remove(job);
        let outcome = self.outcome(job);
        self.outcomes.remove(job);
        outcome
    }

    pub fn run_afresh(&mut self, job: &Job) -> Result<Option<Value>, Problem> {
        self.outcome_afresh(job)
            .map_err(|failure| failure.problem(job))
    }

    pub fn forget(&mut self, job: &Job) {
        self.outcomes.remove(job);
    }

    pub fn forget_older_than(&mut self, age: Duration) {
        self.outcomes
            .retain(|_, (finished, _)| finished.elapsed() < age);
    }
}
