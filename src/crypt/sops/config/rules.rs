//! Finds a file's rule. Each `.sops.yaml` is read once, however many files ask.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use super::location::Location;
use super::rule_holders::{self, Named};
use crate::crypt::sops::Outline;
use crate::crypt::sops::holder::KeyHolder;
use crate::crypt::sops::rule::pattern::Pattern;
use crate::environment::Inherited;
use crate::format::tree::Node;
use crate::format::{decode, yaml};
use crate::problem::{Problem, label};
use crate::support::file;

/// Where the search for `.sops.yaml` starts.
#[derive(Clone, Copy)]
pub enum Vantage {
    /// As for sops, and for a file that the user names.
    CurrentDirectory,
    /// For work on a whole repository, which must not depend on where it is run.
    EachFile,
}

/// A pattern that envx cannot use is an error only when no earlier rule matches.
type Rule = (Result<Pattern, Problem>, Node);

pub struct Rules {
    vantage: Vantage,
    inherited: Inherited<'static>,
    configs: HashMap<PathBuf, Vec<Rule>>,
}

/// The `.sops.yaml` that counts for a file.
pub struct Config {
    pub path: PathBuf,
    /// `None` if no rule matches the file.
    pub rule: Option<Node>,
    /// The file lies outside its tree.
    pub is_astray: bool,
}

impl Rules {
    pub fn new(vantage: Vantage, inherited: Inherited<'static>) -> Self {
        Self {
            vantage,
            inherited,
            configs: HashMap::new(),
        }
    }

    pub fn config_for(&mut self, target: &Path) -> Result<Option<Config>, Problem> {
        let (chosen, current) = (
            self.inherited.path("SOPS_CONFIG"),
            self.inherited.path("PWD"),
        );
        let locations = match (self.vantage, &chosen) {
            (Vantage::EachFile, None) => Location::all_above(target),
            _ => Vec::from_iter(Location::find(
                target,
                chosen.as_deref(),
                current.as_deref(),
            )),
        };
        let mut nearest = None;
        for location in locations {
            match self.config_at(location)? {
                config if config.rule.is_some() => return Ok(Some(config)),
                config => _ = nearest.get_or_insert(config),
            }
        }
        Ok(nearest)
    }

    fn config_at(
        &mut self,
        Location {
            config: path,
            target,
            is_astray,
        }: Location,
    ) -> Result<Config, Problem> {
        let rules = match self.configs.entry(path.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(read(&path).map_err(|problem| problem.in_file(&path))?)
            }
        };
        for (pattern, rule) in &*rules {
            let is_match = pattern
                .as_ref()
                .map_err(Problem::clone)
                .and_then(|pattern| pattern.is_match(&target.to_string_lossy()));
            if is_match.map_err(|problem| problem.at(rule.start).in_file(&path))? {
                return Ok(Config {
                    path,
                    rule: Some(rule.clone()),
                    is_astray,
                });
            }
        }
        Ok(Config {
            path,
            rule: None,
            is_astray,
        })
    }
}

impl Config {
    /// Whom its rule names. `None` if no rule matches, or it names no key.
    fn named(&self) -> Result<Option<Named>, Problem> {
        let named = self.rule.as_ref().map(rule_holders::all_in).transpose();
        Ok(named.map_err(|problem| self.locate(problem))?.flatten())
    }

    /// How a file differs from its rule, in words. `None` if no rule names its keys.
    pub fn differences(&self, file: &Outline) -> Result<Option<Vec<String>>, Problem> {
        Ok(self.named()?.map(|named| named.differences(file)))
    }

    pub fn describe(&self, differences: &[String]) -> Option<String> {
        let current = std::env::current_dir().unwrap_or_default();
        let shown = label(self.path.strip_prefix(current).unwrap_or(&self.path));
        (!differences.is_empty()).then(|| {
            format!(
                "its recipients differ from its rule in {shown}: {}",
                differences.join("; ")
            )
        })
    }

    /// Those of its rule, if envx can make them a file's recipients.
    pub fn holders(&self) -> Result<Option<Vec<KeyHolder>>, Problem> {
        self.named()?.map(Named::within_reach).transpose()
    }

    pub fn locate(&self, problem: Problem) -> Problem {
        problem
            .at(self.rule.as_ref().map(|rule| rule.start))
            .in_file(&self.path)
    }

    /// A note, if its rule reaches a file outside its tree. A personal file may then be encrypted for
    /// a whole team.
    pub fn note_if_astray(&self) -> Option<Problem> {
        self.rule.as_ref().filter(|_| self.is_astray)?;
        let cause = format!(
            "it follows a rule in {}, though it lies outside that directory",
            label(&self.path)
        );
        Some(Problem::note(cause).hint(
            "if it is not for that rule's keys, remove them with `envx secret rekey --add KEY --remove KEY`; -r names a new file's",
        ))
    }
}

pub fn path_regex(rule: &Node) -> &str {
    rule.get("path_regex")
        .and_then(Node::text)
        .unwrap_or_default()
}

fn read(config: &Path) -> Result<Vec<Rule>, Problem> {
    let documents = yaml::parse(&decode::text(file::read_path(config)?.expose())?)?;
    let rules = documents
        .first()
        .and_then(|root| root.get("creation_rules")?.items());
    let with_pattern = |rule: &Node| (Pattern::new("path_regex", path_regex(rule)), rule.clone());
    Ok(rules.unwrap_or_default().iter().map(with_pattern).collect())
}
