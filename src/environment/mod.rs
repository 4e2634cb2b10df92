//! Layers of variables to one environment, in which each variable knows its origin and secrecy.

mod builder;
mod expand;
mod outdated;
pub mod rules;
mod slots;
mod template_order;

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::problem::{Position, Problem};
use crate::variable::glob::{Glob, any_matches};
use crate::variable::{Name, Value, split_assignment};
pub use builder::{
    Builder, Built, Fetched, Precedence, Provenance, Ticket, Unfetched, is_typed_as_reference,
};

/// The `NAME=value` strings that envx was started with.
#[derive(Clone, Copy)]
pub struct Inherited<'a>(pub &'a [&'a [u8]]);

impl<'a> Inherited<'a> {
    /// The first of that name, as `getenv` has it.
    pub fn get(self, name: &[u8]) -> Option<&'a [u8]> {
        self.0.iter().find_map(|entry| {
            split_assignment(entry)
                .filter(|pair| pair.0 == name)
                .map(|pair| pair.1)
        })
    }

    /// A variable that configures something, where an empty one counts as absent.
    pub fn setting(self, name: &str) -> Option<&'a [u8]> {
        self.get(name.as_bytes()).filter(|value| !value.is_empty())
    }

    pub fn text(self, name: &str) -> Option<String> {
        self.setting(name)
            .map(|text| String::from_utf8_lossy(text).into())
    }

    pub fn path(self, name: &str) -> Option<PathBuf> {
        self.setting(name)
            .map(|path| OsStr::from_bytes(path).into())
    }
}

/// The choices that apply across all layers.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    pub clean: bool,
    pub keep: Vec<Glob>,
    /// For these two, `Some(false)` is a choice, and so ends the notes that offer them.
    pub no_override: Option<bool>,
    pub late_expand: Option<bool>,
    pub secret: Vec<Glob>,
    pub public: Vec<Glob>,
    /// If there are any, the loaded variables that match none are left out.
    pub only: Vec<Glob>,
    pub file_env: Vec<Glob>,
    /// The inherited variables that may be references.
    pub env_refs: Vec<Glob>,
}

impl Policy {
    pub fn expands_late(&self) -> bool {
        self.late_expand == Some(true)
    }

    pub fn passes_on(&self, name: &Name) -> bool {
        self.only.is_empty() || any_matches(&self.only, name)
    }

    /// `NAME`, for a `NAME_FILE` that `--file-env` takes.
    pub fn read_from(&self, path_variable: &Name) -> Option<Name> {
        let name = Name::new(path_variable.bytes().strip_suffix(b"_FILE")?).ok()?;
        any_matches(&self.file_env, &name).then_some(name)
    }
    pub fn extend(&mut self, higher: Self) {
        self.clean |= higher.clean;
        self.no_override = higher.no_override.or(self.no_override);
        self.late_expand = higher.late_expand.or(self.late_expand);
        self.keep.extend(higher.keep);
        self.secret.extend(higher.secret);
        self.public.extend(higher.public);
        self.file_env.extend(higher.file_env);
        self.env_refs.extend(higher.env_refs);
        // Added up, a higher layer's list could never narrow a lower one's.
        if !higher.only.is_empty() {
            self.only = higher.only;
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Inherited,
    Source { label: Arc<str>, line: Option<u32> },
}

impl Origin {
    /// Whether `other` is this place, or a line of it.
    pub fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Source { label, line: None }, Self::Source { label: other, .. }) => {
                label == other
            }
            _ => self == other,
        }
    }

    fn shares_source(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Source { label, .. }, Self::Source { label: other, .. }) => label == other,
            _ => self == other,
        }
    }

    /// Says where `problem` is.
    pub fn locate(&self, problem: Problem) -> Problem {
        match self {
            Self::Inherited => problem,
            Self::Source { label, line } => problem
                .at(line.map(|line| Position { line, column: None }))
                .in_source(label),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Inherited => out.write_str("inherited"),
            Self::Source { label, line: None } => out.write_str(label),
            Self::Source {
                label,
                line: Some(line),
            } => write!(out, "{label}:{line}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub value: Value,
    /// What a file of its own should hold, where that is more than the value.
    pub file_contents: Option<Value>,
    pub secret: bool,
    pub origin: Origin,
    /// The definitions that it replaced, lowest first.
    pub overrides: Vec<Origin>,
    pub expanded: Expanded,
}

/// What `${…}` did to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expanded {
    Not,
    Fully,
    /// A name that has no default was not set.
    WithAGap,
}

impl Variable {
    pub fn is_loaded(&self) -> bool {
        self.origin != Origin::Inherited
    }
}

#[derive(Debug, Default)]
pub struct Environment {
    /// Inherited variables keep their order, and new ones follow.
    pub variables: Vec<Variable>,
    /// Names that a layer removed.
    pub removed: Vec<Name>,
    /// Inherited strings that are no variables (no `=`, or a name again). They are passed on.
    pub strays: Vec<Value>,
    /// The secrets that the layers dealt with, whether or not a variable ended up with them.
    pub seen_secrets: Vec<SeenSecret>,
}

#[derive(Debug)]
pub enum SeenSecret {
    /// A layer gave it to this name. A higher one may have replaced it.
    Assigned(Name, Value),
    /// The command may know it though no variable has it: it was expanded into another value,
    /// lost to an inherited one, was left out by `--only`, or was read as a name.
    Loose(Value),
    /// It is from a secret source, and public by its name. A password in it is still not meant.
    Published(Value),
}

impl Environment {
    pub fn get(&self, name: &Name) -> Option<&Variable> {
        self.variables
            .iter()
            .find(|variable| variable.name == *name)
    }

    /// Those that the command could print.
    pub fn secrets(&self) -> impl Iterator<Item = &Value> {
        let secret = self.variables.iter().filter(|variable| variable.secret);
        let loose = self.seen_secrets.iter().filter_map(|seen| match seen {
            SeenSecret::Loose(value) => Some(value),
            SeenSecret::Assigned(..) | SeenSecret::Published(_) => None,
        });
        secret.map(|variable| &variable.value).chain(loose)
    }

    /// The variables that did not come from the caller, by name.
    pub fn loaded(&self) -> Vec<&Variable> {
        let mut loaded: Vec<_> = self
            .variables
            .iter()
            .filter(|variable| variable.is_loaded())
            .collect();
        loaded.sort_by_key(|variable| &variable.name);
        loaded
    }
}
