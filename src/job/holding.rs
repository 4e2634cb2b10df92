//! What envx has got from a store and must look after, such as a lease or a login's token.
//!
//! A store adds a holding to the run's [`Holdings`] before it asks for it, so that no way of ending
//! can miss it. The supervisor tends the holdings while the command runs. Each is released when
//! nothing else refers to it, or else when envx ends.

use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::call::CallThread;
use super::{Call, Deadline};
use crate::problem::Problem;
use crate::support::console::Warnings;
use crate::support::lock;
use crate::sys::own_signals::Tidier;
use crate::variable::{Name, Value};

/// With the rest of an exit, this keeps within five seconds.
pub const PATIENCE_FOR_RELEASE: Duration = Duration::from_millis(4500);

pub type Hold = Arc<dyn Holding>;

/// The methods that take a deadline run on a thread of their own. The others must not block.
pub trait Holding: Send + Sync {
    /// When it next needs tending.
    fn due(&self) -> Option<SystemTime>;

    /// Renews it. An error is a warning for the user.
    fn tend(&self, deadline: &Deadline) -> Result<(), Problem>;

    /// Gives it back. A second call waits for the first, and does nothing more.
    fn release(&self, deadline: &Deadline) -> Result<(), Problem>;

    /// The note for a release that failed for this `cause`.
    fn unreleased(&self, cause: Problem) -> Problem {
        cause
    }

    /// How long Ctrl-C may wait for its release.
    fn patience_after_a_signal(&self) -> Duration {
        PATIENCE_FOR_RELEASE
    }

    /// That of the source whose values depend on it.
    fn label(&self) -> Option<Arc<str>> {
        None
    }

    /// When it stops being of use, unless it is renewed.
    fn end(&self) -> Option<SystemTime> {
        None
    }

    /// Whether it is running out, so that the next load takes another in its place.
    fn wants_replacing(&self) -> bool {
        false
    }

    /// What the command needs beside the values that were loaded.
    fn additions(&self, _command: &Surroundings) -> Additions {
        Additions::default()
    }

    /// Those that it gives the running command, for the mask.
    fn secrets(&self) -> Vec<Value> {
        Vec::new()
    }

    /// Whether it has new secrets, which it keeps back until [`Self::publish`].
    fn awaits_the_mask(&self) -> bool {
        false
    }

    fn publish(&self) {}

    /// If it is part of what was `printed`, it is never released, and the note says when it ends.
    fn outlive_envx(&self, _printed: &[&Value], _deadline: &Deadline) -> Option<Problem> {
        None
    }
}

/// What the command would start with.
pub struct Surroundings<'a> {
    pub variable: &'a dyn Fn(&str) -> Option<Value>,
    /// It runs as another user, or under another root.
    pub is_elsewhere: bool,
}

#[derive(Default)]
pub struct Additions {
    pub variables: Vec<(Name, Value)>,
    /// Each file's contents, after the variable that gets its path.
    pub files: Vec<(Name, Value)>,
    pub warnings: Vec<Problem>,
}

/// Dropping the last clone releases all that is left.
#[derive(Clone)]
pub struct Holdings(Arc<Owner>);

struct Owner {
    list: Arc<Mutex<List>>,
    signals: Mutex<Signals>,
    warnings: Warnings,
}

#[derive(Default)]
struct List {
    holds: Vec<Hold>,
    is_closed: bool,
}

/// Who releases the holdings if a signal ends envx.
enum Signals {
    NobodyYet,
    Tidier { _until_dropped: Tidier },
    Supervisor,
}

impl Holdings {
    pub fn new(warnings: Warnings) -> Self {
        Self(Arc::new(Owner {
            list: Arc::default(),
            signals: Mutex::new(Signals::NobodyYet),
            warnings,
        }))
    }

    /// Adding one again changes nothing.
    pub fn add(&self, hold: Hold) -> Result<(), Problem> {
        let mut signals = lock(&self.0.signals);
        if let Signals::NobodyYet = *signals {
            let (list, warnings) = (self.0.list.clone(), self.0.warnings);
            let tidy = move || {
                warnings.print(&release(&close(&list), |hold| {
                    hold.patience_after_a_signal()
                }))
            };
            let tidier = Tidier::start(tidy)
                .map_err(|error| Problem::system("cannot catch signals", error))?;
            *signals = Signals::Tidier {
                _until_dropped: tidier,
            };
        }
        let mut list = lock(&self.0.list);
        if list.is_closed {
            return Err(Problem::new("envx is ending"));
        } else if !list.holds.iter().any(|other| Arc::ptr_eq(other, &hold)) {
            list.holds.push(hold);
        }
        Ok(())
    }

    /// Call it once every signal is caught.
    pub fn leave_signals_to_the_supervisor(&self) {
        *lock(&self.0.signals) = Signals::Supervisor;
    }

    pub fn all(&self) -> Vec<Hold> {
        lock(&self.0.list).holds.clone()
    }

    /// Those that no store and no command uses any more. Each stays until it is removed.
    pub fn unused(&self) -> Vec<Hold> {
        let list = lock(&self.0.list);
        let unused = list
            .holds
            .iter()
            .filter(|hold| Arc::strong_count(hold) == 1);
        unused.cloned().collect()
    }

    pub fn remove(&self, hold: &Hold) {
        lock(&self.0.list)
            .holds
            .retain(|other| !Arc::ptr_eq(other, hold));
    }

    /// Releases these now, side by side. Returns notes.
    pub fn release(&self, holds: &[Hold]) -> Vec<Problem> {
        let is_listed = |hold: &&Hold| self.all().iter().any(|other| Arc::ptr_eq(other, hold));
        let listed: Vec<_> = holds.iter().filter(is_listed).cloned().collect();
        let notes = release(&listed, |_| PATIENCE_FOR_RELEASE);
        listed.iter().for_each(|hold| self.remove(hold));
        notes
    }

    /// Releases all of them, and takes no more.
    pub fn close(&self) {
        self.0.close();
    }

    /// Leaves alive those that are part of what was `printed`, and says when they end.
    pub fn hand_over(&self, printed: &[&Value]) {
        let deadline = Deadline::after(PATIENCE_FOR_RELEASE);
        for hold in self.all() {
            let note = hold.outlive_envx(printed, &deadline);
            self.0.warnings.print(note.as_slice());
        }
    }
}

impl Owner {
    fn close(&self) {
        let notes = release(&close(&self.list), |_| PATIENCE_FOR_RELEASE);
        lock(&self.list).holds.clear();
        self.warnings.print(&notes);
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.close();
    }
}

fn close(list: &Mutex<List>) -> Vec<Hold> {
    let mut list = lock(list);
    list.is_closed = true;
    list.holds.clone()
}

fn release(holds: &[Hold], patience: impl Fn(&Hold) -> Duration) -> Vec<Problem> {
    let errands: Vec<_> = holds
        .iter()
        .map(|hold| {
            Errand::start(hold, patience(hold), |hold, deadline| {
                hold.release(deadline)
            })
        })
        .collect();
    let failures = errands.into_iter().filter_map(|errand| {
        let hold = errand.hold.clone();
        Some(hold.unreleased(errand.finish().err()?))
    });
    failures.collect()
}

/// A holding's tending or release, under way on a thread.
pub struct Errand {
    pub hold: Hold,
    pub thread: Result<CallThread, Problem>,
}

impl Errand {
    pub fn start(
        hold: &Hold,
        timeout: Duration,
        work: fn(&dyn Holding, &Deadline) -> Result<(), Problem>,
    ) -> Self {
        let its_hold = hold.clone();
        let call = Call::new("the store", &[], timeout, move |deadline| {
            work(&*its_hold, deadline).map(|()| None)
        });
        Self {
            hold: hold.clone(),
            thread: CallThread::start(&call).map_err(|failure| failure.problem(&call.into())),
        }
    }

    /// Waits for it, until its time is up.
    pub fn finish(self) -> Result<(), Problem> {
        let answer = self.thread?.finish();
        answer
            .unwrap_or_else(|| Err(Problem::new("the store did not answer in time")))
            .map(drop)
    }
}
