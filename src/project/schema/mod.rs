//! The keys of `envx.yaml`. `schema/envx.schema.json` describes the same to editors.

mod vars;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use crate::environment::rules::{Rule, ValueType};
use crate::environment::{Inherited, Origin};
use crate::format::Format;
use crate::format::template::Expand;
use crate::format::tree::fields::{
    self, boolean, choice, expected, kind_of, list, list_of, map, refuse_idle, text, unknown_key,
};
use crate::format::tree::{Node, Pair};
use crate::job::{Command, DEFAULT_TIMEOUT, Words};
use crate::plan::{AsFile, Plan, Step};
use crate::problem::{Position, Problem, Problems};
use crate::source::{self, Source, SourceOption, Subject, stored};
use crate::store::{self, Setting, StoreOption};
use crate::support::file::Input;
use crate::support::limits;
use crate::variable::Name;
use crate::variable::Secrecy;
use crate::variable::glob::Glob;

const SECTION_KEYS: [&str; 18] = [
    "sources",
    "vars",
    "require",
    "rules",
    "clean",
    "keep",
    "unset",
    "secret",
    "public",
    "mask",
    "as-file",
    "only",
    "file-env",
    "env-refs",
    "no-override",
    "late-expand",
    "path",
    "shell",
];
const RULE_KEYS: [&str; 2] = ["type", "one-of"];

#[derive(Default)]
pub struct Project {
    pub base: Section,
    pub profiles: Vec<(Rc<str>, Section)>,
}

/// The top level, or one profile.
#[derive(Default)]
pub struct Section {
    pub plan: Plan,
    /// Apart from the plan, since a profile can turn it off again.
    pub clean: Option<bool>,
    pub extends: Option<Parent>,
    pub includes: Vec<(PathBuf, Position)>,
    pub without: Vec<Dropped>,
}

/// The profile that another extends, and where that is said.
pub struct Parent {
    pub name: String,
    pub file: Arc<str>,
    pub position: Position,
}

/// A file or a directory that a profile takes out of the layers below it, and where that is said.
pub struct Dropped {
    pub path: PathBuf,
    pub file: Arc<str>,
    pub position: Position,
}

impl Project {
    /// Profiles of one name add up.
    pub fn extend(&mut self, higher: Self) {
        self.base.extend(higher.base);
        for (name, section) in higher.profiles {
            match self.profiles.iter_mut().find(|(other, _)| *other == name) {
                Some((_, lower)) => lower.extend(section),
                None => self.profiles.push((name, section)),
            }
        }
    }
}

impl Section {
    pub fn extend(&mut self, higher: Self) {
        self.plan.extend(higher.plan);
        self.without.extend(higher.without);
        self.clean = higher.clean.or(self.clean);
        self.extends = higher.extends.or(self.extends.take());
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Top,
    Profile,
}

fn layer_options() -> impl Iterator<Item = &'static StoreOption> {
    store::options().filter(|option| option.is_in_layers)
}

fn source_options() -> impl Iterator<Item = &'static StoreOption> {
    store::options().filter(|option| !option.beside.is_empty())
}

fn keys_at(level: Level) -> Vec<&'static str> {
    let own: &[_] = match level {
        Level::Top => &["profiles", "include"],
        Level::Profile => &["extends", "without"],
    };
    SECTION_KEYS
        .iter()
        .chain(own)
        .copied()
        .chain(layer_options().map(|option| option.key))
        .collect()
}

/// Whether a file has sources, and no key that a project file could not have.
pub fn is_project(root: &Node) -> bool {
    let names_a_source = |item: &Node| source::kinds().any(|kind| item.get(kind.key).is_some());
    let is_known = |pair: &Pair| keys_at(Level::Top).contains(&&*pair.key);
    let sources = root.get("sources").and_then(Node::items);
    sources.is_some_and(|items| items.iter().any(names_a_source))
        && root.pairs().unwrap_or_default().iter().all(is_known)
}

/// Reports every mistake, not only the first.
pub fn read(
    root: Option<&Node>,
    label: &Arc<str>,
    directory: &Path,
    inherited: Inherited,
) -> Result<Project, Problems> {
    let Some(root) = root else {
        return Ok(Project::default());
    };
    let mut reader = Reader {
        label,
        directory,
        inherited,
        problems: Problems::default(),
    };
    let base = reader.section(root, Level::Top);
    let profiles = root
        .get("profiles")
        .and_then(|profiles| reader.note(map(profiles, "a map of profiles")));
    let read_profile = |pair: &Pair| {
        (
            pair.key.clone(),
            reader.section(&pair.value, Level::Profile),
        )
    };
    let profiles = profiles
        .unwrap_or_default()
        .iter()
        .map(read_profile)
        .collect();
    reader.problems.or(Project { base, profiles })
}

struct Reader<'a> {
    label: &'a Arc<str>,
    directory: &'a Path,
    inherited: Inherited<'a>,
    problems: Problems,
}

impl Reader<'_> {
    fn note<T>(&mut self, result: Result<T, Problem>) -> Option<T> {
        let has_room = self.problems.0.len() < limits::PROBLEMS;
        result
            .map_err(|problem| self.problems.0.extend(has_room.then_some(problem)))
            .ok()
    }

    fn each<I, T>(
        &mut self,
        items: &[I],
        read: impl Fn(&Self, &I) -> Result<T, Problem>,
    ) -> Vec<T> {
        items
            .iter()
            .filter_map(|item| self.note(read(self, item)))
            .collect()
    }

    fn section(&mut self, node: &Node, level: Level) -> Section {
        let mut section = Section::default();
        let mut pairs: Vec<_> = self
            .note(map(node, "a map of settings"))
            .unwrap_or_default()
            .iter()
            .collect();
        // Layers have this order, however the keys are written.
        pairs.sort_by_key(|pair| {
            ["sources", "vars", "path", "unset"]
                .iter()
                .position(|key| *key == &*pair.key)
        });
        for pair in pairs {
            let result = self.setting(pair, level, &mut section);
            self.note(result);
        }
        section
    }

    fn setting(&mut self, pair: &Pair, level: Level, section: &mut Section) -> Result<(), Problem> {
        let (node, plan) = (&pair.value, &mut section.plan);
        let globs = || list_of(node, |pattern| Glob::parse(pattern.as_bytes()));
        match (&*pair.key, level) {
            ("sources", _) => plan.steps.extend(self.each(list(node)?, Self::source)),
            ("vars", _) => plan
                .steps
                .extend(self.each(map(node, "a map of names to values")?, Self::var)),
            ("path", _) => plan.steps.extend(self.search_path(pair)?),
            ("unset", _) => plan.steps.extend(globs()?.into_iter().map(Step::Unset)),
            ("require", _) => {
                plan.demands.required = list_of(node, |name| Name::new(name.as_bytes()))?
            }
            ("rules", _) => {
                plan.demands.rules = self.each(map(node, "a map of names to rules")?, Self::rule)
            }
            ("clean", _) => section.clean = Some(boolean(node)?),
            ("no-override", _) => plan.policy.no_override = Some(boolean(node)?),
            ("late-expand", _) => plan.policy.late_expand = Some(boolean(node)?),
            ("keep", _) => plan.policy.keep = globs()?,
            ("secret", _) => plan.policy.secret = globs()?,
            ("public", _) => plan.policy.public = globs()?,
            ("shell", _) => plan.handling.in_shell = globs()?,
            ("mask", _) => plan.handling.mask = Some(boolean(node)?),
            ("as-file", _) => {
                plan.handling.as_files = list_of(node, |item| AsFile::parse(item.as_bytes()))?
            }
            ("extends", Level::Profile) => {
                section.extends = Some(Parent {
                    name: text(node)?.into(),
                    file: self.label.clone(),
                    position: node.start,
                });
            }
            ("without", Level::Profile) => {
                section.without = self.each(list(node)?, |reader, item| {
                    Ok(Dropped {
                        path: reader.path(item)?,
                        file: reader.label.clone(),
                        position: item.start,
                    })
                })
            }
            ("include", Level::Top) => {
                section.includes = self.each(list(node)?, |reader, item| {
                    Ok((reader.path(item)?, item.start))
                })
            }
            ("only", _) => plan.policy.only = globs()?,
            ("file-env", _) => plan.policy.file_env = globs()?,
            ("env-refs", _) => plan.policy.env_refs = globs()?,
            ("profiles", Level::Top) => {}
            (key, _) => {
                let option = layer_options().find(|option| option.key == key);
                let option = option.ok_or_else(|| unknown_key(pair, &keys_at(level)))?;
                plan.settings
                    .0
                    .push((option, self.store_setting(option, node)?));
            }
        }
        Ok(())
    }

    fn store_setting(&self, option: &StoreOption, node: &Node) -> Result<Setting, Problem> {
        option.read(node, &|path| self.path(path))
    }

    fn source(&self, node: &Node) -> Result<Step, Problem> {
        let kinds: Vec<_> = source::kinds().collect();
        let keys: Vec<_> = kinds.iter().map(|kind| kind.key).collect();
        let options = SourceOption::KEYS.into_iter().map(|(key, _)| key);
        let options: Vec<_> = options
            .chain(source_options().map(|option| option.key))
            .collect();
        let (index, pair) = kind_of(node, "a source", &keys, &options)?;
        let kind = kinds[index];
        for (key, option) in SourceOption::KEYS {
            if !kind.takes(option) && node.pair(key).is_some() {
                refuse_idle(node, key, &option.takers())?;
            }
        }
        let subject = &pair.value;
        let reader = match kind.subject {
            Subject::File(reader) => reader(Input::Path(self.path(subject)?)),
            Subject::Directory(reader) => reader(self.path(subject)?),
            Subject::Command(reader) => reader(self.command(subject)?),
            Subject::Stored(service, _) => stored::reader(service, text(subject)?),
        };
        let mut source = Source::new(
            kind,
            reader,
            &format_args!("{}:{}", self.label, pair.start.line),
        );
        for option in source_options() {
            if !option.beside.contains(&kind.key) {
                refuse_idle(node, option.key, option.beside)?;
            } else if let Some(given) = node.get(option.key) {
                source
                    .settings
                    .0
                    .push((option, self.store_setting(option, given)?));
            }
        }
        Self::apply_options(node, &mut source)?;
        Ok(Step::Source(source))
    }

    fn apply_options(node: &Node, source: &mut Source) -> Result<(), Problem> {
        source.timeout = timeout(node)?;
        let prefix = |node: &Node| {
            Name::new(text(node)?.as_bytes()).map_err(|problem| problem.at(node.start))
        };
        source.reading.prefix = node.get("prefix").map(prefix).transpose()?;
        source.cache = node.get("cache").map(fields::time).transpose()?;
        let refs = node.get("refs").map(boolean).transpose()?;
        source.provenance.follows_references = refs == Some(true);
        source.passes_references_on = refs == Some(false);
        source.provenance.secrecy = secrecy(node, Secrecy::Secret)?;
        source.is_all_secret = secrecy(node, Secrecy::Public)? == Secrecy::Secret;
        source.optional = node.get("optional").map_or(Ok(false), boolean)?;
        source.format = node
            .get("format")
            .map(|format| choice(format, &Format::NAMES))
            .transpose()?;
        source.reading.select = node.get("select").map(text).transpose()?.map(String::from);
        source.reading.upper = node.get("upper").map_or(Ok(false), boolean)?;
        source.reading.expand = node
            .get("expand")
            .map_or(Ok(Expand::Braces), |expand| choice(expand, &Expand::NAMES))?;
        Ok(())
    }

    fn path(&self, node: &Node) -> Result<PathBuf, Problem> {
        let Some(rest) = text(node)?.strip_prefix("~/") else {
            return Ok(self.directory.join(text(node)?));
        };
        let home = self.inherited.setting("HOME").ok_or_else(|| {
            Problem::new("this path starts with `~`, and HOME is not set").at(node.start)
        })?;
        Ok(Path::new(OsStr::from_bytes(home)).join(rest.trim_start_matches('/')))
    }

    fn command(&self, node: &Node) -> Result<Command, Problem> {
        let word = |word: &Node| {
            word.text()
                .map(Into::into)
                .ok_or_else(|| expected("a word of the command", word))
        };
        let words = match node.items() {
            None => Words::Script(text(node)?.into()),
            Some([]) => return Err(expected("a program and its arguments", node)),
            Some([program, arguments @ ..]) => Words::Program(
                text(program)?.into(),
                arguments.iter().map(word).collect::<Result<_, _>>()?,
            ),
        };
        let directory = (!self.directory.as_os_str().is_empty()).then(|| self.directory.to_owned());
        Ok(Command { words, directory })
    }

    fn rule(&self, pair: &Pair) -> Result<(Name, Rule), Problem> {
        let origin = Origin::Source {
            label: self.label.clone(),
            line: Some(pair.start.line),
        };
        let mut rule = Rule {
            origin,
            value_type: None,
            one_of: None,
        };
        for demand in map(&pair.value, "a rule: a map with `type` or `one-of`")? {
            let value = |item: &Node| {
                item.value()
                    .cloned()
                    .ok_or_else(|| expected("a value", item))
            };
            match &*demand.key {
                "type" => rule.value_type = Some(choice(&demand.value, &ValueType::NAMES)?),
                "one-of" => {
                    rule.one_of = Some(
                        list(&demand.value)?
                            .iter()
                            .map(value)
                            .collect::<Result<_, _>>()?,
                    )
                }
                _ => return Err(unknown_key(demand, &RULE_KEYS)),
            }
        }
        Ok((fields::name(pair)?, rule))
    }
}

fn secrecy(node: &Node, default: Secrecy) -> Result<Secrecy, Problem> {
    Ok(match node.get("public").map(boolean).transpose()? {
        Some(true) => Secrecy::Public,
        Some(false) => Secrecy::Secret,
        None => default,
    })
}

fn timeout(node: &Node) -> Result<Duration, Problem> {
    node.get("timeout")
        .map_or(Ok(DEFAULT_TIMEOUT), fields::time)
}
