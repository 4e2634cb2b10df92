//! What a source reads with.

use std::path::PathBuf;

use crate::crypt::Decrypter;
use crate::crypt::sops::holder::Reach;
use crate::environment::Inherited;
use crate::fetch::Fetcher;
use crate::job::Attendance;
use crate::problem::Problem;
use crate::store::{Scope, Stores};
use crate::support::console::Warnings;
use crate::support::file::Files;

/// These live across reloads, and remember what cannot or should not be read twice.
pub struct Resources {
    pub files: Files,
    pub fetcher: Fetcher,
    pub decrypter: Decrypter,
    pub stores: Stores,
    warnings: Warnings,
}

impl Resources {
    pub fn new(
        inherited: Inherited<'static>,
        identities: Vec<PathBuf>,
        warnings: Warnings,
    ) -> Self {
        let attendance = Attendance::Attended {
            status_line: warnings != Warnings::Hide,
        };
        Self {
            files: Files::new(warnings),
            fetcher: Fetcher::new(inherited, identities, attendance, warnings),
            decrypter: Decrypter::default(),
            stores: Stores::new(inherited),
            warnings,
        }
    }

    pub fn decrypting<'a>(&'a mut self, scope: Scope<'a>) -> (&'a mut Decrypter, Reach<'a>) {
        (
            &mut self.decrypter,
            Reach {
                stores: &mut self.stores,
                scope,
                fetcher: &mut self.fetcher,
            },
        )
    }

    /// Ends the last load, and with it the logins. Returns notes.
    pub fn close(&mut self) -> Vec<Problem> {
        self.stores.close(&mut self.fetcher);
        self.end_load()
    }

    /// Ends a load that another will follow. Returns notes.
    pub fn pause(&mut self) -> Vec<Problem> {
        self.stores.pause(&mut self.fetcher);
        self.end_load()
    }

    /// Wipes the private keys. Returns notes.
    fn end_load(&mut self) -> Vec<Problem> {
        self.fetcher.keyring.forget();
        self.decrypter.forget_unused();
        self.fetcher.take_notes()
    }
}

/// A watch ends this way, and so does a command that fails half way.
impl Drop for Resources {
    fn drop(&mut self) {
        if self.stores.is_any_open() && self.fetcher.runner.leave_unattended().is_ok() {
            let notes = self.close();
            self.warnings.print(&notes);
        }
    }
}

pub struct Context<'a> {
    pub resources: &'a mut Resources,
    pub scope: Scope<'a>,
}

impl AsMut<Fetcher> for Context<'_> {
    fn as_mut(&mut self) -> &mut Fetcher {
        &mut self.resources.fetcher
    }
}
