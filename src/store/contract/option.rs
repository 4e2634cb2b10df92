//! A store's options. Most are a flag, and a key of the same name in `envx.yaml`.

use std::any::Any;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use crate::environment::Inherited;
use crate::format::tree::{Node, fields};
use crate::problem::Problem;

pub struct StoreOption {
    pub key: &'static str,
    pub operand: Operand,
    pub help: &'static str,
    /// It may stand at the top level and in a profile, where the highest layer decides.
    pub is_in_layers: bool,
    /// The services beside whose sources it may stand, where it beats the layers.
    pub beside: &'static [&'static str],
    /// Its flag beats even what stands beside a source.
    pub flag_beats_source: bool,
    /// Its flag would do nothing without one of these services or options, if any are listed.
    pub needs: &'static [&'static str],
    pub flagged: Flagged,
    /// An inherited variable that beats the layers, and not the flag.
    pub variable: Option<&'static str>,
}

/// The commands that have a flag for an option.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flagged {
    Everywhere,
    OnWrites,
    OnReads,
    /// It is only a key.
    Nowhere,
}

impl Flagged {
    pub fn on_reads(self) -> bool {
        matches!(self, Self::Everywhere | Self::OnReads)
    }

    pub fn on_writes(self) -> bool {
        matches!(self, Self::Everywhere | Self::OnWrites)
    }
}

pub type Setting = Arc<dyn Any + Send + Sync>;
/// Makes a path relative to the project file.
pub type ResolvePath<'a> = &'a dyn Fn(&Node) -> Result<PathBuf, Problem>;

/// What an option takes, and so the type of its [`Setting`].
#[derive(Clone, Copy)]
pub enum Operand {
    /// A `String`, with the word that stands for it in the help.
    Text(&'static str),
    /// A `String`.
    OneOf(&'static [&'static str]),
    /// A `Duration`.
    Time,
    /// A `bool`. This flag makes it false.
    OffBy(&'static str),
    /// A `bool`. Its flag makes it true.
    On,
    Custom {
        placeholder: &'static str,
        /// Its JSON Schema, without the braces.
        schema: &'static str,
        read: fn(&Node, ResolvePath) -> Result<Setting, Problem>,
    },
}

impl StoreOption {
    /// One that is only a flag, until more is said.
    pub const fn new(key: &'static str, operand: Operand, help: &'static str) -> Self {
        Self {
            key,
            operand,
            help,
            is_in_layers: false,
            beside: &[],
            flag_beats_source: false,
            needs: &[],
            flagged: Flagged::Everywhere,
            variable: None,
        }
    }

    pub fn flag(&self) -> &'static str {
        match self.operand {
            Operand::OffBy(flag) => flag,
            _ => self.key,
        }
    }

    pub fn read(&self, node: &Node, resolve: ResolvePath) -> Result<Setting, Problem> {
        Ok(match self.operand {
            Operand::Text(_) => Arc::new(fields::text(node)?.to_owned()),
            Operand::OneOf(names) => {
                let choices: Vec<_> = names.iter().map(|name| (*name, *name)).collect();
                Arc::new(fields::choice(node, &choices)?.to_owned())
            }
            Operand::Time => Arc::new(fields::time(node)?),
            Operand::OffBy(_) | Operand::On => Arc::new(fields::boolean(node)?),
            Operand::Custom { read, .. } => {
                read(node, resolve).map_err(|problem| problem.at(node.start))?
            }
        })
    }

    /// `text` follows the flag, or is the variable's value.
    pub fn read_typed(&self, text: &[u8]) -> Result<Setting, Problem> {
        if let Operand::OffBy(_) | Operand::On = self.operand {
            return Ok(Arc::new(matches!(self.operand, Operand::On)));
        }
        let as_it_is = |node: &Node| Ok(OsStr::new(fields::text(node)?).into());
        self.read(&Node::string(text), &as_it_is)
            .map_err(Problem::without_position)
    }
}

/// Options with their values. Of two for one option, the later counts.
#[derive(Clone, Default)]
pub struct Settings(pub Vec<(&'static StoreOption, Setting)>);

impl Settings {
    pub fn inherited(inherited: Inherited) -> Result<Self, Problem> {
        let mut settings = Self::default();
        for option in crate::store::options() {
            if let Some(name) = option.variable
                && let Some(text) = inherited.setting(name)
            {
                let setting = option
                    .read_typed(text)
                    .map_err(|problem| problem.in_source(&name.into()))?;
                settings.0.push((option, setting));
            }
        }
        Ok(settings)
    }

    pub fn get<T: Any>(&self, wanted: &StoreOption) -> Option<&T> {
        let (_, setting) = self
            .0
            .iter()
            .rfind(|(option, _)| option.key == wanted.key)?;
        setting.downcast_ref()
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.iter().any(|(option, _)| option.key == key)
    }

    pub fn extend(&mut self, higher: Self) {
        self.0.extend(higher.0);
    }
}
