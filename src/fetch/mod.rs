//! What every slow read shares: the jobs, the user's keys, and the cache.

pub mod cache;
mod caching;
mod locator;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::environment::Inherited;
use crate::job::{Attendance, JobRunner, OnFailure, Unread};
use crate::keys::keyring::Keyring;
use crate::problem::Problem;
use crate::variable::Name;
use cache::Cache;
pub use caching::{Secret, Usage, cached};
pub use locator::Locator;

pub struct Fetcher {
    pub inherited: Inherited<'static>,
    pub runner: JobRunner,
    pub keyring: Keyring,
    pub cache_usage: Usage,
    /// The project file, which keeps its cache apart from another's.
    pub project: Option<PathBuf>,
    /// When the first of the values that were fetched expires.
    pub next_expiry: Option<SystemTime>,
    notes: Vec<Problem>,
    notes_if_loaded: BTreeMap<&'static str, Problem>,
    login_variables: Vec<Name>,
}

impl Fetcher {
    pub fn new(
        inherited: Inherited<'static>,
        identities: Vec<PathBuf>,
        attendance: Attendance,
    ) -> Self {
        Self {
            inherited,
            runner: JobRunner::new(attendance),
            keyring: Keyring::new(identities, inherited),
            cache_usage: Usage::Normal,
            project: None,
            next_expiry: None,
            notes: Vec::new(),
            notes_if_loaded: BTreeMap::new(),
            login_variables: Vec::new(),
        }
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

    /// For a variable that would choose a store's login if it were inherited.
    pub fn note_if_loaded(&mut self, variable: &'static str, note: Problem) {
        self.notes_if_loaded.insert(variable, note);
    }

    /// `is_loaded` says whether a layer gives that variable another value than the inherited one.
    pub fn take_notes_on_loaded(&mut self, is_loaded: impl Fn(&Name) -> bool) -> Vec<Problem> {
        let notes = std::mem::take(&mut self.notes_if_loaded).into_iter();
        let applies =
            |variable: &str| Name::new(variable.as_bytes()).is_ok_and(|name| is_loaded(&name));
        notes
            .filter(|(variable, _)| applies(variable))
            .map(|(_, note)| note)
            .collect()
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
