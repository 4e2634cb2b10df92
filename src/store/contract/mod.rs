//! The contract between envx and a store.
//!
//! ```text
//! StoreKind --open--> Store --locate(Query)--> Place --> destination, locator, fetch, write
//! ```
//!
//! Sources, references and writes all get their [`Place`] from [`Store::locate`], so they cannot
//! disagree on where to go, or as whom.
//!
//! Nothing here waits for a read. It returns [`Unread::Awaits`] with a job, and is called again
//! once the jobs of all sources have run side by side.

pub mod change;
mod key_service;
mod kind;
mod option;
mod query;

use std::fmt;

use crate::fetch::{Fetcher, Locator, Secret};
use crate::job::{Program, Unread};
use crate::problem::Problem;
use crate::variable::Value;
pub use change::Change;
pub use key_service::{KeyFields, KeyService, decode_data_key};
pub use kind::{Companions, Scheme, Service, Shape, SourceForm, StoreKind};
pub use option::{Flagged, Operand, ResolvePath, Setting, Settings, StoreOption};
pub use query::{Address, Declaration, Neighbour, Query, Scope};

/// It is opened when a run first needs it, and lives until the run's last load has ended.
pub trait Store: Send {
    /// Decides where `query` goes, and as whom. It needs no proof of the login.
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread>;

    /// A load starts, in which one of this store's options is set, whether or not it is read.
    fn begin(&mut self, _scope: Scope, _fetcher: &mut Fetcher) {}

    /// Ends the gathering of references that share a request. Returns whether there were any.
    fn close_batches(&mut self) -> bool {
        false
    }

    /// A load has ended, and `--watch` will make another. The store forgets what should be read
    /// anew.
    fn pause(&mut self, _fetcher: &mut Fetcher) {}

    /// The last load has ended. The store releases what the command does not need, such as a
    /// login's token.
    fn close(&mut self, _fetcher: &mut Fetcher) {}

    /// For a store whose kind has a [`KeyService`].
    fn key_keeper(&mut self) -> Option<&mut dyn KeyKeeper> {
        None
    }
}

/// One address in a store, reached as one login.
pub trait Place {
    fn destination(&mut self) -> Destination;

    /// It covers the address, the server and the proof of the login.
    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread>;

    /// `None` if it is absent.
    fn fetch(&mut self, locator: &Locator, fetcher: &mut Fetcher)
    -> Result<Option<Secret>, Unread>;

    /// False for what is of use only in this run.
    fn may_be_cached(&self) -> bool {
        true
    }

    /// What to say if it is absent.
    fn absence(&self) -> Problem;

    /// A likely slip in the address, which `optional` or a write would otherwise hide.
    fn slip(&self) -> Option<Problem> {
        None
    }

    /// For a service whose [`SourceForm::write_help`] offers it. What is written loads again under
    /// the same name.
    fn write(&mut self, _change: &Change, _fetcher: &mut Fetcher) -> Result<(), Problem> {
        Err(Problem::new("envx cannot write to this store"))
    }
}

/// Encrypts and decrypts the data keys of SOPS files.
pub trait KeyKeeper {
    /// Returns the item with its new `enc`.
    fn wrap(
        &mut self,
        key: &KeyFields,
        data_key: &[u8],
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<KeyFields, Unread>;

    fn unwrap(
        &mut self,
        key: &KeyFields,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread>;

    /// Whether the sops program would go elsewhere than envx with a file that has these `keys`, or
    /// as someone else.
    fn differs_from_sops(&self, _keys: &[&KeyFields], _scope: Scope) -> bool {
        false
    }

    /// Makes `sops` keep to this run's login, as far as it can. `keys` is `None` for a file that
    /// envx cannot read.
    fn prepare_sops(
        &mut self,
        _sops: &mut Program,
        _keys: Option<&[&KeyFields]>,
        _scope: Scope,
        _fetcher: &mut Fetcher,
    ) -> Result<(), Unread> {
        Ok(())
    }
}

/// Where, and as whom, in words that hold no secret.
#[derive(Clone)]
pub struct Destination {
    /// An address or a region.
    pub server: String,
    pub login: String,
    /// Even a read spends something, such as a secret id that is good for one login.
    pub spends_a_login: bool,
    /// A program that makes the reads, and may send them elsewhere. Writes never use it.
    pub through: Option<String>,
}

impl Destination {
    pub fn new(server: String, login: String) -> Self {
        Self {
            server,
            login,
            spends_a_login: false,
            through: None,
        }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        (&self.server, &self.login) == (&other.server, &other.login)
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "at {} with {}", self.server, self.login)?;
        self.through
            .iter()
            .try_for_each(|program| write!(out, ", through {program}"))
    }
}
