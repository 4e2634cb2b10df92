//! All that the command is given.

mod from_environment;

use std::collections::BTreeSet;

use crate::job::{Hold, Surroundings};
use crate::problem::Problem;
use crate::sys::process::Strings;
use crate::variable::{Name, Value};
pub use from_environment::from_environment;

#[derive(Clone, Default)]
pub struct Launch {
    pub variables: Vec<(Name, Value)>,
    /// Inherited strings that are no variables.
    pub strays: Vec<Value>,
    pub files: Vec<SecretFile>,
    /// What to hide in its output, if that is masked.
    pub masked: Option<BTreeSet<Value>>,
    /// What must last while it runs.
    pub holds: Vec<Hold>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SecretFile {
    pub name: Name,
    pub contents: Value,
    pub path_variable: Name,
    pub file_name: String,
}

impl Launch {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.variables
            .iter()
            .find(|(other, _)| other.bytes() == name.as_bytes())
            .map(|(_, value)| value)
    }

    pub fn set(&mut self, name: Name, value: Value) {
        match self.variables.iter_mut().find(|(other, _)| *other == name) {
            Some((_, old)) => *old = value,
            None => self.variables.push((name, value)),
        }
    }

    pub fn remove(&mut self, name: &Name) {
        self.variables.retain(|(other, _)| other != name);
        self.strays.retain(|stray| {
            stray
                .expose()
                .strip_prefix(name.bytes())
                .is_none_or(|rest| !rest.starts_with(b"="))
        });
    }

    /// Takes `holds`, and what they add. Returns warnings.
    pub fn hold(&mut self, holds: Vec<Hold>, is_elsewhere: bool) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for hold in &holds {
            let additions = hold.additions(&Surroundings {
                variable: &|name| self.get(name).cloned(),
                is_elsewhere,
            });
            additions
                .variables
                .into_iter()
                .for_each(|(name, value)| self.set(name, value));
            for (name, contents) in additions.files {
                self.remove(&name);
                self.files.push(SecretFile {
                    file_name: format!(".{name}"),
                    path_variable: name.clone(),
                    name,
                    contents,
                });
            }
            warnings.extend(additions.warnings);
        }
        self.holds = holds;
        warnings
    }

    /// Whether the command would get the same names and values, in whatever order.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        self.changed_names(other).is_empty()
    }

    /// Those of the changed names that a running command could not be given: all but the files of
    /// which only the contents differ.
    pub fn names_needing_a_restart<'a>(&'a self, other: &'a Self) -> BTreeSet<&'a Name> {
        let place = |launch: &'a Self, name: &Name| {
            let file = launch.files.iter().find(|file| file.name == *name)?;
            Some((&file.path_variable, &file.file_name))
        };
        let mut names = self.changed_names(other);
        names.retain(|name| place(self, name).is_none() || place(self, name) != place(other, name));
        names
    }

    /// The names that one of the two lacks, or has another value for.
    pub fn changed_names<'a>(&'a self, other: &'a Self) -> BTreeSet<&'a Name> {
        fn differing<'a, T: Ord>(first: &'a [T], second: &'a [T]) -> BTreeSet<&'a T> {
            &first.iter().collect::<BTreeSet<_>>() ^ &second.iter().collect()
        }
        let variables = differing(&self.variables, &other.variables)
            .into_iter()
            .map(|(name, _)| name);
        variables
            .chain(
                differing(&self.files, &other.files)
                    .into_iter()
                    .map(|file| &file.name),
            )
            .collect()
    }

    pub(super) fn environment(&self) -> Strings {
        let variables = self
            .variables
            .iter()
            .map(|(name, value)| [name.bytes(), b"=", value.expose()]);
        Strings::new(variables.chain(self.strays.iter().map(|stray| [stray.expose(), b"", b""])))
    }
}
