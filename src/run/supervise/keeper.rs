//! Tends the run's holdings while the command runs, and releases those that it has done with.
//!
//! The work is done on threads, so that no signal waits for a store. Between them nothing wakes.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant, SystemTime};

use crate::job::{DEFAULT_TIMEOUT, Errand, Hold, Holding, Holdings, PATIENCE_FOR_RELEASE};
use crate::problem::Problem;
use crate::support::clock;
use crate::support::console::Warnings;
use crate::sys::fd::Interest;
use crate::sys::platform::Alarm;
use crate::variable::Value;

pub struct Keeper {
    holdings: Holdings,
    /// Under `--watch`, one that runs out is replaced, and needs no warning.
    can_replace: bool,
    warnings: Warnings,
    alarm: Alarm,
    errands: Vec<(Chore, Errand)>,
    /// Their trouble has been told, and has not passed since.
    warned: Vec<Weak<dyn Holding>>,
    /// Replaced while the command ran on. They are left to expire.
    retired: Vec<Hold>,
    /// When to ask again for a replacement that has not come.
    next_plea: Option<SystemTime>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Chore {
    Tend,
    Release,
}

impl Keeper {
    pub fn new(holdings: Holdings, can_replace: bool, warnings: Warnings) -> Self {
        holdings.leave_signals_to_the_supervisor();
        Self {
            holdings,
            can_replace,
            warnings,
            alarm: Alarm::default(),
            errands: Vec::new(),
            warned: Vec::new(),
            retired: Vec::new(),
            next_plea: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        !self.errands.is_empty()
    }

    pub fn retire(&mut self, holds: Vec<Hold>) {
        self.retired.extend(holds);
    }

    /// Those that the holdings give the running command.
    pub fn secrets(&self) -> Vec<Value> {
        self.holdings
            .all()
            .iter()
            .flat_map(|hold| hold.secrets())
            .collect()
    }

    /// Those with new secrets, which the mask must learn first.
    pub fn awaiting_the_mask(&self) -> Vec<Hold> {
        let mut holds = self.holdings.all();
        holds.retain(|hold| hold.awaits_the_mask() && self.chore_of(hold).is_none());
        holds
    }

    pub fn interests(&self) -> impl Iterator<Item = Interest<'_>> {
        let threads = self.errands.iter().flat_map(|(_, errand)| &errand.thread);
        threads
            .map(|thread| thread.interest())
            .chain([self.alarm.interest()])
    }

    pub fn deadline(&self) -> Option<Instant> {
        // No thread could be made, and nothing else would end the wait.
        let has_failed = self
            .errands
            .iter()
            .any(|(_, errand)| errand.thread.is_err());
        let retry = has_failed.then(|| Instant::now() + Duration::from_secs(1));
        retry.into_iter().chain(self.alarm.deadline()).min()
    }

    /// Call it before each wait. If the environment should be loaded again now, it returns when
    /// the first credentials end.
    pub fn advance(&mut self) -> Option<SystemTime> {
        let now = SystemTime::now();
        for hold in self.holdings.unused() {
            self.start(Chore::Release, &hold);
        }
        let (mut times, mut running_out) = (Vec::new(), Vec::new());
        for hold in self.holdings.all() {
            let is_retired = self.retired.iter().any(|old| Arc::ptr_eq(old, &hold));
            let (chore, due) = match is_retired {
                true => (Chore::Release, hold.end()),
                false => (Chore::Tend, hold.due()),
            };
            if due.is_some_and(|due| due <= now) {
                self.start(chore, &hold);
            }
            times.extend(due.filter(|_| self.chore_of(&hold).is_none()));
            let is_in_use = !is_retired && self.chore_of(&hold) != Some(Chore::Release);
            if self.can_replace && is_in_use && hold.wants_replacing() {
                running_out.push(hold.end().unwrap_or(now));
            }
        }
        let pleads = self.plead(running_out.into_iter().min(), now);
        self.alarm
            .set(times.into_iter().chain(self.next_plea).min());
        pleads
    }

    fn plead(&mut self, end: Option<SystemTime>, now: SystemTime) -> Option<SystemTime> {
        let is_due = end.is_some() && self.next_plea.is_none_or(|time| time <= now);
        if is_due || end.is_none() {
            self.next_plea = end.map(clock::next_try_around);
        }
        end.filter(|_| is_due)
    }

    fn chore_of(&self, hold: &Hold) -> Option<Chore> {
        let mut errands = self.errands.iter();
        let found = errands.find(|(_, errand)| Arc::ptr_eq(&errand.hold, hold));
        found.map(|(chore, _)| *chore)
    }

    fn start(&mut self, chore: Chore, hold: &Hold) {
        if self.chore_of(hold).is_some() {
            return;
        }
        let errand = match chore {
            Chore::Tend => Errand::start(hold, DEFAULT_TIMEOUT, |hold, limit| hold.tend(limit)),
            Chore::Release => Errand::start(hold, PATIENCE_FOR_RELEASE, |hold, limit| {
                hold.release(limit)
            }),
        };
        self.errands.push((chore, errand));
    }

    /// Call it after each wait.
    pub fn conclude_errands(&mut self) {
        let is_done = |(_, errand): &mut (Chore, Errand)| {
            errand
                .thread
                .as_ref()
                .map_or(true, |thread| thread.is_done())
        };
        for (chore, errand) in Vec::from_iter(self.errands.extract_if(.., is_done)) {
            let hold = errand.hold.clone();
            match (chore, errand.finish()) {
                (Chore::Tend, result) => self.warn_once(&hold, result.err()),
                (Chore::Release, result) => {
                    self.holdings.remove(&hold);
                    self.retired.retain(|old| !Arc::ptr_eq(old, &hold));
                    self.warn_once(&hold, None);
                    let note = result.err().map(|cause| hold.unreleased(cause));
                    self.warnings.print(note.as_slice());
                }
            }
        }
    }

    fn warn_once(&mut self, hold: &Hold, trouble: Option<Problem>) {
        let weak = Arc::downgrade(hold);
        let has_warned = self.warned.iter().any(|other| other.ptr_eq(&weak));
        match trouble {
            None => self.warned.retain(|other| !other.ptr_eq(&weak)),
            Some(_) if has_warned || self.can_replace && hold.wants_replacing() => {}
            Some(problem) => {
                self.warned.push(weak);
                self.warnings.print(&[problem]);
            }
        }
    }
}

/// Before the watcher goes, so that all that is held is released in one wait.
impl Drop for Keeper {
    fn drop(&mut self) {
        self.holdings.close();
    }
}
