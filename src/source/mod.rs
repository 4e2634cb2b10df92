//! The things that give variables. Each local kind is one file here, with a [`Kind`], from which
//! the flags, the key in `envx.yaml` and the JSON Schema come, and a [`Reader`], which loads it.
//! `stored` makes the same out of what each store declares.

pub mod command;
pub mod computed;
mod context;
mod document;
pub mod envdir;
pub mod file;
mod kind;
pub mod reference;
pub mod stored;

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::environment::{Precedence, Provenance};
use crate::format::{Format, Parsed, Reading, prefix_names};
pub use crate::job::Unread;
use crate::job::{Command, DEFAULT_TIMEOUT};
use crate::problem::Problem;
use crate::store::{self, Address, Declaration, Settings};
use crate::variable::Secrecy;
pub use context::{Context, Resources};
pub use kind::{Flag, Kind, SourceOption, Subject};

/// In the order of the help.
pub fn kinds() -> impl Iterator<Item = Kind> {
    [&file::KIND, &envdir::KIND, &command::KIND]
        .into_iter()
        .copied()
        .chain(store::services().filter_map(stored::kind))
}

pub trait Reader: Send + Sync {
    /// What messages and `list` call it. `declared` says where it was asked for.
    fn label(&self, declared: &dyn Display) -> Arc<str>;

    /// It is called again after the jobs that it [awaits](Unread::Awaits) have run.
    fn read(&self, source: &Source, context: &mut Context) -> Result<Parsed, Unread>;

    /// The file or the directory that it reads.
    fn path(&self) -> Option<&Path> {
        None
    }

    fn address(&self) -> Option<&Address> {
        None
    }

    fn command(&self) -> Option<&Command> {
        None
    }

    fn precedence(&self) -> Precedence {
        Precedence::YieldsToInherited
    }
}

/// One source of a plan, with its options.
#[derive(Clone)]
pub struct Source {
    pub kind: Kind,
    pub reader: Arc<dyn Reader>,
    pub provenance: Provenance,
    pub optional: bool,
    /// `refs: false`: its references are meant for another program.
    pub passes_references_on: bool,
    /// `public: false`: even a ConfigMap's values are secret.
    pub is_all_secret: bool,
    pub format: Option<Format>,
    pub reading: Reading,
    /// Zero means no limit.
    pub timeout: Duration,
    pub cache: Option<Duration>,
    /// The stores' options that stand beside it.
    pub settings: Settings,
}

impl Source {
    /// A required source of secrets.
    pub fn new(kind: Kind, reader: Arc<dyn Reader>, declared: &dyn Display) -> Self {
        let provenance =
            Provenance::new(reader.label(declared), Secrecy::Secret, reader.precedence());
        Self {
            kind,
            reader,
            provenance,
            optional: false,
            passes_references_on: false,
            is_all_secret: false,
            format: None,
            reading: Reading::default(),
            timeout: DEFAULT_TIMEOUT,
            cache: None,
            settings: Settings::default(),
        }
    }

    /// `None` unless it is in a store.
    pub fn declaration(&self) -> Option<Declaration> {
        Some(Declaration {
            address: self.reader.address()?.clone(),
            settings: self.settings.clone(),
            optional: self.optional,
            timeout: self.timeout,
            cache: self.cache,
        })
    }

    /// Each problem and warning names this source.
    pub fn read(&self, context: &mut Context) -> Result<Parsed, Unread> {
        let place = |problem: Problem| problem.in_source(&self.provenance.label);
        let mut parsed = self
            .reader
            .read(self, context)
            .map_err(|unread| unread.map(place))?;
        parsed.warnings = parsed.warnings.into_iter().map(place).collect();
        if self.is_all_secret {
            parsed
                .entries
                .iter_mut()
                .for_each(|entry| entry.secrecy = None);
        }
        if let Some(prefix) = &self.reading.prefix {
            prefix_names(&mut parsed.entries, prefix, &self.reading);
        }
        Ok(parsed)
    }
}
