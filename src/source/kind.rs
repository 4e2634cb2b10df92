//! How a kind of source is asked for, on the command line and in `envx.yaml`.

use std::path::PathBuf;
use std::sync::Arc;

use super::Reader;
use crate::format::Format;
use crate::job::Command;
use crate::store::{Service, SourceForm};
use crate::support::file::Input;

#[derive(Clone, Copy)]
pub struct Kind {
    /// Its key in an item of `sources`.
    pub key: &'static str,
    /// What editors show for that key.
    pub about: &'static str,
    pub subject: Subject,
    pub flags: &'static [Flag],
    /// Those that it takes beside [`SourceOption::FOR_EVERY_KIND`].
    pub options: &'static [SourceOption],
    /// `--select` does nothing to it, and is no error either, since released scripts may pass it.
    pub overlooks_select: bool,
}

impl Kind {
    /// A store's source has one, named as its key.
    pub fn all_flags(self) -> impl Iterator<Item = Flag> {
        let of_store = match self.subject {
            Subject::Stored(_, form) => Some(Flag {
                is_usual: form.is_usual,
                ..Flag::new(self.key, form.help)
            }),
            _ => None,
        };
        self.flags.iter().copied().chain(of_store)
    }

    pub fn takes(&self, option: SourceOption) -> bool {
        SourceOption::FOR_EVERY_KIND.contains(&option) || self.options.contains(&option)
    }
}

/// What follows the key or the flag, and how that becomes a reader.
#[derive(Clone, Copy)]
pub enum Subject {
    File(fn(Input) -> Arc<dyn Reader>),
    Directory(fn(PathBuf) -> Arc<dyn Reader>),
    Command(fn(Command) -> Arc<dyn Reader>),
    /// A path in a store.
    Stored(&'static Service, &'static SourceForm),
}

#[derive(Clone, Copy)]
pub struct Flag {
    pub long: &'static str,
    pub short: Option<char>,
    pub help: &'static str,
    /// `-h` shows it.
    pub is_usual: bool,
    pub optional: bool,
    pub format: Option<Format>,
}

impl Flag {
    pub const fn new(long: &'static str, help: &'static str) -> Self {
        Self {
            long,
            short: None,
            help,
            is_usual: false,
            optional: false,
            format: None,
        }
    }

    pub const fn short(self, letter: char) -> Self {
        Self {
            short: Some(letter),
            ..self
        }
    }

    pub const fn usual(self) -> Self {
        Self {
            is_usual: true,
            ..self
        }
    }

    pub const fn optional(self) -> Self {
        Self {
            optional: true,
            ..self
        }
    }

    pub const fn format(self, format: Format) -> Self {
        Self {
            format: Some(format),
            ..self
        }
    }
}

/// What may stand beside a source's key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SourceOption {
    Optional,
    Select,
    Upper,
    Expand,
    Format,
    Public,
    Timeout,
    Refs,
    Cache,
    Prefix,
}

impl SourceOption {
    pub const KEYS: [(&str, Self); 10] = [
        ("optional", Self::Optional),
        ("select", Self::Select),
        ("upper", Self::Upper),
        ("prefix", Self::Prefix),
        ("expand", Self::Expand),
        ("format", Self::Format),
        ("public", Self::Public),
        ("timeout", Self::Timeout),
        ("refs", Self::Refs),
        ("cache", Self::Cache),
    ];
    pub const FOR_EVERY_KIND: [Self; 3] = [Self::Optional, Self::Upper, Self::Public];

    /// The keys of the kinds that take it.
    pub fn takers(self) -> Vec<&'static str> {
        let takers = super::kinds().filter(|kind| kind.takes(self));
        takers.map(|kind| kind.key).collect()
    }
}
