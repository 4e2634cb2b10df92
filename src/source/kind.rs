//! How a kind of source is asked for, on the command line and in `envx.yaml`.

use std::path::PathBuf;
use std::sync::Arc;

use super::Reader;
use crate::format::Format;
use crate::job::Command;
use crate::problem::printable;
use crate::support::file::Input;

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
    /// For a source that its key and one name describe.
    pub fn label(&self, name: &str) -> Arc<str> {
        format!("{} {}", self.key, printable(name.as_bytes())).into()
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
    /// Any other text, with the word that stands for it in the help.
    Name(&'static str, fn(String) -> Arc<dyn Reader>),
}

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
    VaultLogin,
    AwsSession,
    Prefix,
}

impl SourceOption {
    pub const KEYS: [(&str, Self); 12] = [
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
        ("vault-login", Self::VaultLogin),
        ("aws-session", Self::AwsSession),
    ];
    pub const FOR_EVERY_KIND: [Self; 3] = [Self::Optional, Self::Upper, Self::Public];

    /// The keys of the kinds that take it.
    pub fn takers(self) -> Vec<&'static str> {
        let takers = super::KINDS.iter().filter(|kind| kind.takes(self));
        takers.map(|kind| kind.key).collect()
    }
}
