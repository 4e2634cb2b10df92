//! What a store declares. Flags, keys, help, the JSON Schema and completions are made from it.

use super::{Address, KeyService, Store, StoreOption};
use crate::environment::Inherited;
use crate::format::{Parsed, Reading};
use crate::problem::Problem;
use crate::variable::{Name, Value};

pub struct StoreKind {
    pub services: &'static [&'static Service],
    pub options: &'static [&'static StoreOption],
    pub key_service: Option<&'static KeyService>,
    pub companions: Option<Companions>,
    /// The variables that open it. `--mask` hides them even when they are inherited.
    pub credentials: &'static [&'static str],
    pub open: fn(Inherited<'static>) -> Box<dyn Store>,
}

/// Variables that are of use only with the one that they came with.
pub struct Companions {
    pub leader: &'static str,
    pub followers: &'static [&'static str],
}

/// One kind of thing that a store holds.
pub struct Service {
    /// Its flag, its key in `envx.yaml`, and how messages start.
    pub name: &'static str,
    pub source: Option<SourceForm>,
    pub scheme: Option<Scheme>,
}

impl PartialEq for Service {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Service {
    /// `None` for one that only references can name.
    pub fn shape(&self) -> Option<Shape> {
        Some(self.source.as_ref()?.shape)
    }

    pub fn write_help(&self) -> Option<&'static str> {
        self.source.as_ref()?.write_help
    }
}

pub struct SourceForm {
    /// The word that stands for its path in the help.
    pub placeholder: &'static str,
    pub help: &'static str,
    /// The help of its flag in `secret set`. `None` if it cannot be written.
    pub write_help: Option<&'static str>,
    /// `-h` shows it.
    pub is_usual: bool,
    pub shape: Shape,
    /// Turns what was fetched from a path into variables.
    pub parse: fn(&str, &Value, &Reading) -> Result<Parsed, Problem>,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// `select` can pick a part of it.
    Tree,
    /// A tree that each read makes anew, and that is never cached.
    Leased,
    /// Names with values. The function is the store's own [`Address::reads`].
    Flat(fn(&Address, &Address, Option<&Name>) -> Option<bool>),
    /// Credentials, which keep their names and are never mixed with inherited ones. The option
    /// names the same login for envx's own use.
    Credentials(&'static StoreOption),
}

/// How a reference to a service is written.
pub enum Scheme {
    /// `ref+NAME://PATH?PARAMETERS#KEYS`, as in helmfile's vals.
    Vals {
        name: &'static str,
        /// Any other is refused.
        parameters: &'static [&'static str],
        /// Checks the parts, and moves what is needed between the path and the keys.
        refine: fn(&mut Address) -> Result<(), Problem>,
    },
    /// `NAME://…`, in a syntax of the store's own. The whole text is the path.
    Own {
        name: &'static str,
        check: fn(&str) -> Result<(), Problem>,
    },
}

impl Scheme {
    /// What its references start with.
    pub fn prefix(&self) -> String {
        match self {
            Self::Vals { name, .. } => format!("ref+{name}://"),
            Self::Own { name, .. } => format!("{name}://"),
        }
    }
}
