//! The keys that set one variable each: `vars` and `path`.

use std::os::unix::ffi::OsStrExt;

use super::{Reader, secrecy, timeout};
use crate::environment::{Precedence, Provenance};
use crate::format::Entry;
use crate::format::template::{Escapes, Expand, Template};
use crate::format::tree::fields::{self, kind_of, list, refuse_idle, text};
use crate::format::tree::{Node, Pair};
use crate::job::DEFAULT_TIMEOUT;
use crate::plan::Step;
use crate::problem::Problem;
use crate::project::PROFILE_VARIABLE;
use crate::source::computed::{Computed, Recipe};
use crate::store::reference;
use crate::support::file;
use crate::variable::{Name, Secrecy, Value};

const VAR_KINDS: [&str; 5] = ["command", "file", "template", "ref", "path"];
const VAR_OPTIONS: [&str; 3] = ["public", "timeout", "cache"];
/// Those that wait for a program or a store.
const SLOW_VAR_KINDS: [&str; 2] = ["command", "ref"];

impl Reader<'_> {
    pub(super) fn var(&self, pair: &Pair) -> Result<Step, Problem> {
        let (name, node, line) = (fields::name(pair)?, &pair.value, pair.start.line);
        // A caller's own would hand another profile to the command's envx than this run has.
        let precedence = if name.is_any_of(PROFILE_VARIABLE) {
            Precedence::AlwaysApplies
        } else {
            Precedence::YieldsToInherited
        };
        let provenance = |secrecy| Provenance::new(self.label.clone(), secrecy, precedence);
        let literal = |value: Option<Value>, secrecy| {
            value
                .iter()
                .try_for_each(|value| value.check_for(&name))
                .map_err(|problem| problem.at(node.start))?;
            let entry = Entry {
                line: Some(line),
                ..Entry::new(name.clone(), value)
            };
            Ok(Step::Literal(provenance(secrecy), entry))
        };
        if node.is_blank() || node.value().is_some() {
            return literal(node.value().cloned(), Secrecy::Public);
        }
        let (
            _,
            Pair {
                key,
                value: subject,
                ..
            },
        ) = kind_of(
            node,
            "a value, or a way to get one",
            &VAR_KINDS,
            &VAR_OPTIONS,
        )?;
        if !SLOW_VAR_KINDS.contains(&&**key) {
            refuse_idle(node, "timeout", &SLOW_VAR_KINDS)?;
            refuse_idle(node, "cache", &SLOW_VAR_KINDS)?;
        }
        if &**key == "path" {
            return literal(
                Some(self.absolute_path(subject)?),
                secrecy(node, Secrecy::Public)?,
            );
        }
        let recipe = self.recipe(key, subject)?;
        Ok(Step::Computed(Computed {
            name,
            provenance: provenance(secrecy(node, Secrecy::Secret)?),
            line,
            recipe,
            goes_into_a_file: false,
            timeout: timeout(node)?,
            cache: node.get("cache").map(fields::time).transpose()?,
        }))
    }

    fn recipe(&self, kind: &str, subject: &Node) -> Result<Recipe, Problem> {
        let here = |problem: Problem| problem.at(subject.start);
        Ok(match kind {
            "command" => Recipe::Command(self.command(subject)?),
            "file" => Recipe::File(self.path(subject)?),
            "ref" => {
                reference::parse(text(subject)?.as_bytes()).map_err(here)?;
                Recipe::Reference(Value::new(text(subject)?))
            }
            _ => Recipe::Template(
                Template::parse(text(subject)?.as_bytes(), Escapes::Dollar, Expand::Braces)
                    .map_err(here)?,
            ),
        })
    }

    /// `path`, as a template that extends `PATH`. Under `no-override` it would never apply if it
    /// yielded.
    pub(super) fn search_path(&self, pair: &Pair) -> Result<Option<Step>, Problem> {
        let mut directories = Vec::new();
        for item in list(&pair.value)? {
            let directory = self.absolute_path(item)?;
            if directory.expose().contains(&b':') {
                let problem =
                    Problem::new("this directory's full path holds a `:`, which PATH cannot");
                return Err(problem
                    .hint("give each directory as an item of its own")
                    .at(item.start));
            }
            directories.push(directory.expose().to_vec());
        }
        let name = Name::known("PATH");
        Ok((!directories.is_empty()).then(|| {
            Step::Computed(Computed {
                recipe: Recipe::Template(Template::before(
                    Value::new(directories.join(&b':')),
                    ":",
                    &name,
                )),
                name,
                provenance: Provenance::new(
                    self.label.clone(),
                    Secrecy::Public,
                    Precedence::AlwaysApplies,
                ),
                line: pair.start.line,
                goes_into_a_file: false,
                timeout: DEFAULT_TIMEOUT,
                cache: None,
            })
        }))
    }

    fn absolute_path(&self, node: &Node) -> Result<Value, Problem> {
        let path = file::absolute(&self.path(node)?).map_err(|problem| problem.at(node.start))?;
        Ok(Value::new(path.as_os_str().as_bytes()))
    }
}
