//! Edits SOPS YAML in place, so that a diff shows only what changed.
//!
//! Each edit is read back before it is accepted. A layout that an edit would damage is refused.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::age_section::age_items;
use super::config::Creation;
use super::envelope::DataKey;
use super::leaves::{Leaf, leaves};
use super::lines::Lines;
use super::rule::matching::Matching;
use super::rule::{DEFAULT_SETTING, Effect, MAC_SETTING, Rule};
use super::{Plaintext, SopsFile, walk};
use crate::format::tree::Pair;
use crate::format::{Content, Format, Reading, quote, yaml};
use crate::problem::Problem;
use crate::variable::{Name, Value};

/// The release of sops that the files are checked against.
const SOPS_VERSION: &str = "3.11.0";

/// `None` is YAML's null.
pub type Values = BTreeMap<Name, Option<Value>>;

pub struct Editor {
    text: String,
    key: DataKey,
    /// What the text must decrypt to.
    values: Values,
    pub warnings: Vec<Problem>,
}

impl Editor {
    pub fn create(creation: &Creation) -> Result<Self, Problem> {
        let key = DataKey::generate()?;
        let mut text = format!(
            "sops:\n    age:\n{}",
            age_items(&creation.recipients, &key, "        ")?
        );
        // `finish` fills in these two.
        text.push_str("    lastmodified: none\n    mac: none\n");
        let (name, setting) = creation
            .setting
            .as_ref()
            .map_or(DEFAULT_SETTING, |(name, text)| (name, text));
        text.extend(["    ", name, ": ", &quote::yaml_key(setting), "\n"]);
        if creation.mac_only_encrypted {
            text.extend(["    ", MAC_SETTING, ": true\n"]);
        }
        text.extend(["    version: ", SOPS_VERSION, "\n"]);
        Ok(Self {
            text,
            key,
            values: Values::new(),
            warnings: creation.warnings.clone(),
        })
    }

    /// Checks the MAC first, so that an edit never blesses tampering.
    pub fn open(file: &SopsFile, key: DataKey) -> Result<Self, Problem> {
        let values = values_of(&file.decrypt(&key)?)?;
        match str::from_utf8(file.text) {
            Ok(text) if file.format == Format::Yaml && file.documents.len() == 1 => Ok(Self {
                text: text.to_owned(),
                key,
                values,
                warnings: Vec::new(),
            }),
            _ => Err(Problem::new("envx edits only files with one YAML document")
                .hint("edit it with sops")),
        }
    }

    pub fn get(&self, name: &Name) -> Option<&Value> {
        self.values.get(name)?.as_ref()
    }

    pub fn key(&self) -> &DataKey {
        &self.key
    }

    /// The text so far. Its MAC is stale until [`Self::finish`].
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn set(&mut self, new: Values) -> Result<(), Problem> {
        let (file, sops_key) = self.parsed()?;
        let rule = &file.metadata.rule;
        let mut lines = Lines::new(&self.text);
        let (root, matching) = (
            &file.documents[0],
            Matching::new(rule, file.format, &self.text),
        );
        let existing = leaves(root, &matching)?;
        let existing: HashMap<_, _> = existing
            .iter()
            .filter(|leaf| !leaf.is_overridden)
            .map(|leaf| (leaf.name.as_str(), leaf))
            .collect();
        let merged = yaml::with_merges(root)?;
        let top_level_keys: HashSet<_> = merged
            .pairs()
            .unwrap_or_default()
            .iter()
            .map(|pair| &*pair.key)
            .collect();
        let before_section = root
            .pairs()
            .unwrap_or_default()
            .iter()
            .rfind(|pair| pair.start.line < sops_key.start.line);
        let mut marks_next_line =
            matching.above(sops_key.start, before_section.map(|pair| &pair.value))?;
        let mut warnings = Vec::new();
        for (name, value) in &new {
            let key = str::from_utf8(name.bytes())
                .ok()
                .filter(|key| *key != "sops");
            let key = key
                .ok_or_else(|| Problem::new(format!("a SOPS file cannot hold the name {name}")))?;
            let leaf = existing.get(key);
            if leaf.is_none() && top_level_keys.contains(key) {
                return Err(Problem::new(format!(
                    "{name} is a map or a list in this file, and not one value"
                ))
                .hint(format!("name a value in it, as in {name}_KEY")));
            }
            let stays_a_string = leaf.is_some_and(|leaf| {
                leaf.node
                    .text()
                    .is_some_and(|text| text.ends_with(",type:str]"))
            });
            if stays_a_string && self.values.get(name) == Some(value) {
                continue;
            }
            let matched = match leaf {
                Some(leaf) => leaf.matched,
                // The comment goes with the first line that is added below it.
                None => std::mem::take(&mut marks_next_line) || rule.matches_key(key)?,
            };
            let text = match value {
                None => {
                    if self.values.get(name).is_some_and(Option::is_some) {
                        warnings.push(Problem::new(format!(
                            "{name} has lost its value: the new source unsets it"
                        )));
                    }
                    "null".into()
                }
                Some(value) if value.is_empty() => "\"\"".into(),
                Some(value) if rule.encrypts(matched) => self.key.seal_text(
                    value.expose(),
                    &leaf.map_or_else(|| format!("{key}:"), |leaf| leaf.place.clone()),
                )?,
                Some(value) => {
                    warnings.push(Problem::new(format!(
                        "{name} is stored in the clear, as the file's rule says"
                    )));
                    clear_text(name, value, rule, leaf.is_some())?
                }
            };
            match leaf {
                Some(Leaf {
                    pair: Some(pair),
                    node,
                    ..
                }) if !lines.is_explicit_key(pair.start) => {
                    lines.replace_scalar(
                        pair.start,
                        node,
                        &format!("{}: {text}", quote::yaml_key(&pair.key)),
                    );
                }
                Some(Leaf { node, .. }) => lines.replace_scalar(lines.start(node), node, &text),
                None => lines.insert_before(
                    sops_key.start,
                    format!("{}: {text}\n", quote::yaml_key(key)),
                ),
            }
        }
        self.text = lines.finish();
        self.values.extend(new);
        self.warnings.extend(warnings);
        Ok(())
    }

    pub fn unset(&mut self, name: &Name) -> Result<(), Problem> {
        if self.values.remove(name).is_none() {
            return Err(Problem::new(format!("there is no {name} in this file")));
        }
        let comments = |text: &str| {
            text.lines()
                .filter(|line| line.trim_start().starts_with('#'))
                .count()
        };
        // Removing a key brings out the merged values that it overrode, so those go too.
        while let Some(text) = self.without_a_stray_value(name)? {
            if comments(&text) != comments(&self.text) {
                return Err(Problem::new(format!(
                    "removing {name} would remove a comment with it"
                ))
                .hint("edit it with sops"));
            }
            if text.len() >= self.text.len() {
                return Err(unkept());
            }
            self.text = text;
        }
        Ok(())
    }

    /// The text less one value that it should not give. `None` if it gives no such value.
    fn without_a_stray_value(&self, removed: &Name) -> Result<Option<String>, Problem> {
        let (file, _) = self.parsed()?;
        let leaves = leaves(
            &file.documents[0],
            &Matching::new(&file.metadata.rule, file.format, &self.text),
        )?;
        let is_wanted = |leaf: &Leaf| {
            Name::new(leaf.name.as_bytes()).is_ok_and(|name| self.values.contains_key(&name))
        };
        let Some(stray) = leaves
            .iter()
            .find(|leaf| !leaf.is_overridden && !is_wanted(leaf))
        else {
            return Ok(None);
        };
        let (start, node) = stray.removable.ok_or_else(|| {
            Problem::new(format!("{removed} is an item of a list")).hint("edit it with sops")
        })?;
        let mut lines = Lines::new(&self.text);
        lines.remove(start, node);
        Ok(Some(lines.finish()))
    }

    /// The new text, with its MAC. `now` is an RFC 3339 time.
    pub fn finish(mut self, now: &str) -> Result<String, Problem> {
        let (file, sops_key) = self.parsed()?;
        let mac = self.key.seal_text(
            walk::open(&file, &file.metadata.rule, &self.key)
                .map_err(|_| unkept())?
                .mac,
            now,
        )?;
        let mut lines = Lines::new(&self.text);
        for (field, text) in [("lastmodified", format!("\"{now}\"")), ("mac", mac)] {
            let pair = sops_key.value.pair(field).ok_or_else(unkept)?;
            lines.replace_scalar(pair.start, &pair.value, &format!("{field}: {text}"));
        }
        // envx 0.1.0 copied `yes` or `on` here and took it for false, which left sops unable to
        // open the file.
        if let Some(pair) = sops_key.value.pair(MAC_SETTING) {
            let setting = format!("{MAC_SETTING}: {}", file.metadata.rule.mac_only_encrypted);
            lines.replace_scalar(pair.start, &pair.value, &setting);
        }
        self.text = lines.finish();
        let read_back = self
            .parsed()?
            .0
            .decrypt(&self.key)
            .and_then(|plaintext| values_of(&plaintext));
        if read_back.is_ok_and(|values| values == self.values) {
            Ok(self.text)
        } else {
            Err(unkept())
        }
    }

    /// The text as it stands, and its `sops` section.
    fn parsed(&self) -> Result<(SopsFile<'_>, Pair), Problem> {
        let file = SopsFile::recognise(self.text.as_bytes())
            .ok()
            .flatten()
            .filter(|file| file.documents.len() == 1);
        let section = yaml::parse_unmerged(self.text.as_bytes())
            .ok()
            .and_then(|documents| documents.first()?.pair("sops").cloned());
        file.zip(section).ok_or_else(unkept)
    }
}

fn unkept() -> Problem {
    Problem::new("cannot make this change and keep the rest of the file as it is")
        .hint("edit it with sops")
}

/// A rule that encrypts only what it matches would leave a new secret clear without anyone asking.
fn clear_text(name: &Name, value: &Value, rule: &Rule, exists: bool) -> Result<String, Problem> {
    if rule.effect == Effect::Encrypts && !exists {
        return Err(
            Problem::new(format!("this file's rule would leave {name} unencrypted"))
                .hint("use a name that the `encrypted_…` setting in its `sops` section matches"),
        );
    }
    value
        .expose_text()
        .map(quote::json)
        .ok_or_else(|| Problem::new(format!("{name} would be clear, and is not UTF-8")))
}

fn values_of(plaintext: &Plaintext) -> Result<Values, Problem> {
    let value = |content| {
        if let Content::Text(value) = content {
            Some(value)
        } else {
            None
        }
    };
    Ok(plaintext
        .entries(&Reading::default())?
        .into_iter()
        .map(|entry| (entry.name, value(entry.content)))
        .collect())
}
