//! What every slow read shares: the jobs, the user's keys, and the cache.

pub mod cache;
mod caching;
mod locator;

use std::io::PipeReader;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crate::environment::Inherited;
use crate::job::{Attendance, Bell, Hold, Holdings, JobRunner, OnFailure, Unread};
use crate::keys::keyring::Keyring;
use crate::problem::Problem;
use crate::support::console::Warnings;
use crate::variable::Name;
use cache::Cache;
pub use caching::{Secret, Usage, cached};
pub use locator::Locator;

/// A variable that a layer may set in the belief that it chooses how a store is reached.
pub struct Lookalike {
    pub variable: &'static str,
    /// The value that agrees with how the store is reached.
    pub in_use: Option<String>,
    /// A lower layer sets it for the command alone.
    pub lowest_layer: usize,
    pub hint: &'static str,
}

impl Lookalike {
    /// For a variable that chooses the login of a source in `layer`.
    pub fn of_login(variable: &'static str, inherited: Inherited, layer: usize) -> Self {
        Self {
            variable,
            in_use: inherited.text(variable),
            lowest_layer: layer + 1,
            hint: "for envx, export it; for the command alone, set it in the source's layer",
        }
    }
}

pub struct Fetcher {
    pub inherited: Inherited<'static>,
    pub runner: JobRunner,
    pub keyring: Keyring,
    pub holdings: Holdings,
    /// Those of the holdings that this load's values depend on.
    relied_on: Vec<Hold>,
    pub cache_usage: Usage,
    /// envx can stay as the parent of what gets the values.
    pub serves_a_command: bool,
    /// Under `--watch`, a store rings it to ask for a look.
    pub bell: Option<Arc<Bell>>,
    /// The project file, which keeps its cache apart from another's.
    pub project: Option<PathBuf>,
    /// When the first of the values that were fetched expires.
    pub next_expiry: Option<SystemTime>,
    notes: Vec<Problem>,
    lookalikes: Vec<Lookalike>,
    login_variables: Vec<Name>,
}

impl Fetcher {
    pub fn new(
        inherited: Inherited<'static>,
        identities: Vec<PathBuf>,
        attendance: Attendance,
        warnings: Warnings,
    ) -> Self {
        Self {
            inherited,
            runner: JobRunner::new(attendance),
            keyring: Keyring::new(identities, inherited),
            holdings: Holdings::new(warnings),
            relied_on: Vec::new(),
            cache_usage: Usage::Normal,
            serves_a_command: false,
            bell: None,
            project: None,
            next_expiry: None,
            notes: Vec::new(),
            lookalikes: Vec::new(),
            login_variables: Vec::new(),
        }
    }

    /// Another with the same keys, whose jobs end when the writer of `cancel` is closed.
    pub fn for_the_background(&self, cancel: PipeReader) -> Self {
        let identities = self.keyring.identity_files().to_vec();
        Self::new(
            self.inherited,
            identities,
            Attendance::Unattended(cancel),
            Warnings::Hide,
        )
    }

    pub fn cache(&mut self) -> Cache<'_> {
        Cache {
            inherited: self.inherited,
            keyring: &mut self.keyring,
            runner: &mut self.runner,
        }
    }

    pub fn drive<T>(
        &mut self,
        read: impl FnMut(&mut Self) -> Result<T, Unread>,
    ) -> Result<T, Problem> {
        drive(self, read)
    }

    /// The values that are being loaded are of use only while `hold` lasts.
    pub fn rely_on(&mut self, hold: Hold) {
        if !self.relied_on.iter().any(|other| Arc::ptr_eq(other, &hold)) {
            self.relied_on.push(hold);
        }
    }

    pub fn take_relied_on(&mut self) -> Vec<Hold> {
        std::mem::take(&mut self.relied_on)
    }

    /// Makes the next load fetch again what is older than `age`, or all if something has expired.
    pub fn forget_older_than(&mut self, age: Duration) {
        let has_expired = self
            .next_expiry
            .take_if(|expiry| *expiry <= SystemTime::now())
            .is_some();
        self.runner
            .forget_older_than(if has_expired { Duration::ZERO } else { age });
    }

    /// One that has passed already would have a watch fetch without a pause.
    fn note_expiry(&mut self, expiry: Option<SystemTime>) {
        let expiry = expiry.filter(|expiry| *expiry > SystemTime::now());
        self.next_expiry = self.next_expiry.into_iter().chain(expiry).min();
    }

    /// A step may be read many times, and its note is given once.
    pub fn note(&mut self, note: Problem) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Of two for one variable, the first counts.
    pub fn watch_for(&mut self, lookalike: Lookalike) {
        if !self
            .lookalikes
            .iter()
            .any(|other| other.variable == lookalike.variable)
        {
            self.lookalikes.push(lookalike);
        }
    }

    pub fn take_lookalikes(&mut self) -> Vec<Lookalike> {
        std::mem::take(&mut self.lookalikes)
    }

    pub fn take_notes(&mut self) -> Vec<Problem> {
        std::mem::take(&mut self.notes)
    }

    /// Keeps from the command an inherited variable that envx logs in with.
    pub fn withhold(&mut self, name: Name) {
        if !self.login_variables.contains(&name) {
            self.login_variables.push(name);
        }
    }

    /// The inherited variables that hold a login, or a key which was used.
    pub fn withheld(&self) -> impl Iterator<Item = Name> {
        self.login_variables
            .iter()
            .cloned()
            .chain(self.keyring.spent_variable())
    }
}

impl AsMut<Self> for Fetcher {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

/// Calls `read` again after running each job that it awaits, until it has a result.
pub fn drive<Context: AsMut<Fetcher>, T>(
    context: &mut Context,
    mut read: impl FnMut(&mut Context) -> Result<T, Unread>,
) -> Result<T, Problem> {
    loop {
        match read(context) {
            Ok(result) => return Ok(result),
            Err(Unread::Awaits(jobs)) => context
                .as_mut()
                .runner
                .run_all(&Vec::from_iter(&jobs), OnFailure::KeepGoing),
            Err(Unread::Cancelled(problem)) => return Err(problem),
            Err(Unread::Failed(problems)) => return Err(problems.into_first()),
        }
    }
}
