//! What to load, in which order: the command line and the project file, with nothing read yet.

mod request;
mod scopes;

use std::path::PathBuf;

use crate::environment::rules::Demands;
use crate::environment::{Origin, Policy, Provenance};
use crate::format::Entry;
use crate::problem::Problem;
use crate::source::Source;
use crate::source::computed::{Computed, Recipe};
use crate::store::Settings;
use crate::variable::glob::Glob;
use crate::variable::{Name, split_assignment};
pub use request::{Request, Search};
pub use scopes::Scopes;

#[derive(Clone, Default)]
pub struct Plan {
    /// Lowest layer first.
    pub steps: Vec<Step>,
    /// One for each project file, profile and command line that was laid on top.
    pub layer_starts: Vec<LayerStart>,
    /// The first step above the top levels, if a profile is in use.
    pub profile_start: Option<usize>,
    pub policy: Policy,
    pub demands: Demands,
    pub handling: SecretHandling,
    /// The stores' options that stand beside no source.
    pub settings: Settings,
    pub purpose: Purpose,
    /// The project file, and those that it includes.
    pub project_files: Vec<PathBuf>,
}

/// What the variables are loaded for, which decides the notes that are worth giving.
#[derive(Clone, Default, PartialEq, Eq)]
pub enum Purpose {
    /// `exec`; and `check`, which says what `exec` would.
    Command,
    /// `list` and `export`.
    AllValues,
    OneValue(Name),
    /// `scan`, for which a secret that is missing is only one less to look for.
    Search,
    /// The hook, which needs only public values and those that `shell` names.
    Shell {
        may_wait: bool,
    },
    /// envx's own use, in which no value is passed on.
    #[default]
    Internal,
}

impl Purpose {
    pub fn takes(&self, name: &Name) -> bool {
        match self {
            Self::Command | Self::AllValues => true,
            Self::OneValue(one) => one == name,
            Self::Search | Self::Shell { .. } | Self::Internal => false,
        }
    }
}

/// How many steps and settings lie below a layer.
#[derive(Clone, Copy, Default)]
pub struct LayerStart {
    pub step: usize,
    pub setting: usize,
}

#[derive(Clone)]
pub enum Step {
    Source(Source),
    /// `-e`, and the project's literal `vars`.
    Literal(Provenance, Entry),
    Computed(Computed),
    Unset(Glob),
    /// The end of the project's layers.
    FillTemplates,
}

impl Step {
    /// The origin that this step's entries share.
    pub fn origin(&self) -> Option<Origin> {
        match self {
            Self::Source(source) => Some(source.provenance.origin(None)),
            Self::Computed(computed) => Some(computed.provenance.origin(Some(computed.line))),
            Self::Literal(..) | Self::Unset(_) | Self::FillTemplates => None,
        }
    }
}

impl Plan {
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.indexed_sources().map(|(_, source)| source)
    }

    pub fn indexed_sources(&self) -> impl DoubleEndedIterator<Item = (usize, &Source)> {
        self.steps
            .iter()
            .enumerate()
            .filter_map(|(index, step)| match step {
                Step::Source(source) => Some((index, source)),
                _ => None,
            })
    }

    pub fn is_in_a_profile(&self, step: usize) -> bool {
        self.profile_start.is_some_and(|start| start <= step)
    }

    /// Whether `--only` lets a loaded variable through. What goes into a file always gets through.
    pub fn passes_on(&self, name: &Name) -> bool {
        self.policy.passes_on(name) || self.handling.takes(name)
    }

    /// A value that goes into a file may hold a NUL byte, so its reader must know.
    pub fn tell_steps_about_files(&mut self) {
        let names: Vec<_> = self
            .handling
            .as_files
            .iter()
            .map(|as_file| as_file.name.clone())
            .collect();
        for step in &mut self.steps {
            match step {
                Step::Source(source) => source.reading.in_files.clone_from(&names),
                Step::Computed(computed) => {
                    computed.goes_into_a_file = names.contains(&computed.name)
                }
                Step::Literal(..) | Step::Unset(_) | Step::FillTemplates => {}
            }
        }
    }

    /// The files and directories that its steps read.
    pub fn paths(&self) -> Vec<PathBuf> {
        let path = |step: &Step| match step {
            Step::Source(source) => source.reader.path().map(PathBuf::from),
            Step::Computed(Computed {
                recipe: Recipe::File(path),
                ..
            }) => Some(path.clone()),
            _ => None,
        };
        self.steps.iter().filter_map(path).collect()
    }

    pub fn sources_mut(&mut self) -> impl Iterator<Item = &mut Source> {
        self.steps.iter_mut().filter_map(|step| match step {
            Step::Source(source) => Some(source),
            _ => None,
        })
    }

    pub fn remove_step(&mut self, index: usize) {
        self.steps.remove(index);
        let starts = self.layer_starts.iter_mut().map(|start| &mut start.step);
        for start in starts.chain(&mut self.profile_start) {
            *start -= usize::from(*start > index);
        }
    }

    /// Puts `higher` on top of this plan.
    pub fn extend(&mut self, higher: Self) {
        let starts = [LayerStart::default()]
            .into_iter()
            .chain(higher.layer_starts);
        self.layer_starts.extend(starts.map(|start| LayerStart {
            step: self.steps.len() + start.step,
            setting: self.settings.0.len() + start.setting,
        }));
        self.steps.extend(higher.steps);
        self.policy.extend(higher.policy);
        self.demands.extend(higher.demands);
        self.handling.extend(higher.handling);
        self.settings.extend(higher.settings);
        self.purpose = higher.purpose;
        self.project_files.extend(higher.project_files);
    }
}

/// How secrets reach the command: `--mask`, `--as-file` and `shell`.
#[derive(Clone, Debug, Default)]
pub struct SecretHandling {
    pub mask: Option<bool>,
    pub as_files: Vec<AsFile>,
    /// The secrets that the hook exports.
    pub in_shell: Vec<Glob>,
}

impl SecretHandling {
    pub fn takes(&self, name: &Name) -> bool {
        self.as_files.iter().any(|as_file| as_file.name == *name)
    }
    fn extend(&mut self, higher: Self) {
        self.mask = higher.mask.or(self.mask);
        self.in_shell.extend(higher.in_shell);
        for as_file in higher.as_files {
            self.as_files.retain(|lower| lower.name != as_file.name);
            self.as_files.push(as_file);
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AsFile {
    pub name: Name,
    /// The variable that gets the file's path.
    pub path_variable: Name,
    pub file_name: Option<String>,
}

impl AsFile {
    /// `NAME[:VAR][=FILENAME]`.
    pub fn parse(text: &[u8]) -> Result<Self, Problem> {
        let (text, file_name) = split_assignment(text)
            .map_or((text, None), |(names, file_name)| (names, Some(file_name)));
        let is_one_name = |name: &&str| {
            !matches!(*name, "" | "." | "..") && !name.contains('/') && name.len() <= 255
        };
        let file_name = file_name.map(|name| {
            str::from_utf8(name)
                .ok()
                .filter(is_one_name)
                .map(String::from)
                .ok_or_else(|| Problem::new("expected a file's name after `=`, with no `/`"))
        });
        let colon = text.iter().rposition(|byte| *byte == b':');
        let name = Name::new(&text[..colon.unwrap_or(text.len())])?;
        let path_variable = match colon {
            Some(colon) => Name::new(&text[colon + 1..])?,
            None => name.with_suffix("_FILE"),
        };
        Ok(Self {
            name,
            path_variable,
            file_name: file_name.transpose()?,
        })
    }
}
