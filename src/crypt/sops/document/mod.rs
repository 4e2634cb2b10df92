//! A whole SOPS file, decrypted, that can be changed in any way and written again in any of the
//! three formats. Every write of a SOPS file goes through [`Document::seal`].

mod cipher;
pub mod listing;
pub mod merge;
mod patch;
mod read;
pub mod tree;
mod variables;
mod write;

use std::collections::HashSet;

use super::config::Creation;
use super::envelope::DataKey;
use super::holder::{AGE, KeyHolder, Reach};
use super::rule::{DEFAULT_SETTING, MAC_SETTING, Rule, SETTINGS};
use super::{SopsFile, walk};
use crate::format::Format;
use crate::format::tree::Style;
use crate::problem::{Position, Problem};
use crate::support::clock;
use crate::variable::{Name, Value};
pub use cipher::Exposed;
use cipher::{Originals, Sealer};
use tree::{Block, History, Member, Tree};

const USUAL_INDENT: usize = 4;
/// The release of sops that new files say they are from.
const SOPS_VERSION: &str = "3.11.0";

#[derive(Clone)]
pub struct Document {
    pub body: Block,
    /// The YAML documents after the first, with their starts. They can be read and rekeyed.
    later: Vec<(Position, Block)>,
    pub format: Format,
    pub key: DataKey,
    section: Block,
    originals: Originals,
    indent: usize,
    /// The text that it was read from, if that was YAML.
    yaml: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    AsSops,
    /// In YAML, only the lines of the variables that were set or unset change.
    Kept,
}

pub struct Written {
    pub text: String,
    pub exposed: Vec<Exposed>,
}

/// Each document has a copy of the `sops` section.
struct Parts {
    body: Block,
    later: Vec<(Position, Block)>,
    section: Block,
}

impl Parts {
    fn of(file: &SopsFile) -> Result<Self, Problem> {
        let (mut body, mut later) = read::read_all(file.text, file.format)?;
        let section =
            take_section(&mut body).ok_or_else(|| Problem::new("its `sops` section is missing"))?;
        let holders = |section: &Block| KeyHolder::all_in(&write::fields(section));
        let mut others = later
            .iter_mut()
            .filter_map(|(_, block)| take_section(block));
        if others.any(|other| {
            other.get("mac") != section.get("mac") || holders(&other) != holders(&section)
        }) {
            return Err(listing::joined_documents());
        }
        Ok(Self {
            body,
            later,
            section,
        })
    }
}

fn take_section(body: &mut Block) -> Option<Block> {
    let index = body
        .members
        .iter()
        .rposition(|member| member.key == "sops")?;
    let Member {
        value: Tree::Map(section),
        above,
        ..
    } = body.members.remove(index)
    else {
        return None;
    };
    body.comments_before(index).splice(..0, above);
    Some(section)
}

impl Document {
    /// One with no values, under a new data key.
    pub fn create(creation: &Creation, format: Format) -> Result<Self, Problem> {
        let key = DataKey::generate()?;
        let mut holders = Vec::new();
        for recipient in &creation.recipients {
            let wrapped = recipient.wrap(key.bytes())?;
            holders.push(KeyHolder::new(
                AGE,
                [("recipient", &*recipient.text), ("enc", &wrapped)],
            ));
        }
        let mut section = Block::default();
        replace_holders(&mut section, &holders);
        // `seal` fills these two in.
        section.set("lastmodified", Tree::Null);
        section.set("mac", Tree::string(key.seal_text("", "")?));
        let (name, setting) = creation
            .setting
            .as_ref()
            .map_or(DEFAULT_SETTING, |(name, text)| (name, text));
        section.set(name, Tree::string(setting));
        if creation.mac_only_encrypted {
            section.set(MAC_SETTING, Tree::Leaf(Value::new("true"), Style::Bare));
        }
        section.set("version", Tree::string(SOPS_VERSION));
        Ok(Self {
            body: Block::default(),
            later: Vec::new(),
            format,
            key,
            section,
            originals: Originals::default(),
            indent: USUAL_INDENT,
            yaml: None,
        })
    }

    /// For a change to its values.
    pub fn open(file: &SopsFile, key: DataKey) -> Result<Self, Problem> {
        let document = Self::open_all(file, key)?;
        match document.later.first() {
            Some((second, _)) => Err(read::several_documents(*second)),
            None => Ok(document),
        }
    }

    /// Checks the MAC first, so that a change never blesses tampering.
    pub fn open_all(file: &SopsFile, key: DataKey) -> Result<Self, Problem> {
        file.decrypt(&key)?;
        let Parts {
            mut body,
            mut later,
            mut section,
        } = Parts::of(file)?;
        let originals = cipher::decrypt(
            [&mut body]
                .into_iter()
                .chain(later.iter_mut().map(|(_, block)| block)),
            &key,
        );
        // envx 0.1.0 copied `yes` or `on` here and took it for false, which left sops unable to
        // open the file.
        if section.get(MAC_SETTING).is_some() {
            section.set(
                MAC_SETTING,
                Tree::Leaf(
                    Value::new(file.metadata.rule.mac_only_encrypted.to_string()),
                    Style::Bare,
                ),
            );
        }
        let mut lines = file
            .text
            .split(|byte| *byte == b'\n')
            .skip_while(|line| *line != b"sops:");
        let indent = lines
            .nth(1)
            .map(|line| line.len() - line.trim_ascii_start().len());
        Ok(Self {
            body,
            later,
            format: file.format,
            key,
            section,
            originals,
            indent: indent.filter(|indent| *indent > 1).unwrap_or(USUAL_INDENT),
            yaml: (file.format == Format::Yaml).then(|| Value::new(file.text)),
        })
    }

    /// For a person to edit, whatever the file's own format.
    pub fn plain_yaml(&self) -> String {
        write::yaml(&self.body, self.indent)
    }

    pub fn set_plain_yaml(&mut self, text: &[u8]) -> Result<(), Problem> {
        let mut body = read::read(text, Format::Yaml)?;
        if body.get("sops").is_some() {
            return Err(Problem::new("a SOPS file cannot hold the name sops"));
        }
        self.refuse_cut_values(&body)?;
        let mut typed = HashSet::new();
        for_each_leaf(&mut self.body, &mut |text, style| {
            typed.extend((*style == Style::Bare).then(|| text.clone()))
        });
        // What sops would change by reading it as a number, such as `0123` or `1.10`, becomes a
        // string.
        for_each_leaf(&mut body, &mut |text, style| {
            if self.format == Format::Dotenv || !(is_canonical(text) || typed.contains(text)) {
                *style = Style::String;
            }
        });
        self.body = body;
        Ok(())
    }

    /// In `PW: abc #def`, YAML has a comment, and the user most likely a password. Only a YAML file
    /// has comments beside values at all, and there they start with a space.
    fn refuse_cut_values(&self, edited: &Block) -> Result<(), Problem> {
        let known: HashSet<_> = self
            .body
            .descendants()
            .into_iter()
            .filter_map(|member| member.beside.as_ref())
            .collect();
        let is_cut = |member: &&Member| {
            let is_unquoted = matches!(&member.value, Tree::Leaf(text, style) if *style == Style::Bare || text.is_empty());
            member.beside.as_ref().is_some_and(|comment| {
                let is_spaced = comment.expose().first().is_none_or(u8::is_ascii_whitespace);
                is_unquoted
                    && !known.contains(comment)
                    && (self.format != Format::Yaml || !is_spaced)
            })
        };
        match edited
            .descendants()
            .into_iter()
            .find(is_cut)
            .map(|member| member.history)
        {
            Some(History::Kept(start)) => Err(Problem::new(
                "`#` starts a comment here, which cuts this value short",
            )
            .at(start)
            .hint("put the value in quotes, or the comment on a line of its own")),
            _ => Ok(()),
        }
    }

    /// Lets values that come from `other` keep their types, and under the same key their
    /// ciphertext.
    pub fn learn_from(&mut self, other: &Self) {
        self.originals.extend(&other.originals);
    }

    pub fn unset_variable(&mut self, name: &Name) -> Result<(), Problem> {
        self.body.unset_variable(name, &self.rule()?)
    }

    fn rule(&self) -> Result<Rule, Problem> {
        Rule::new(|name| self.section.text_at(name).filter(|text| !text.is_empty()))
    }

    /// What says which values are encrypted.
    pub fn rule_settings(&self) -> Vec<Option<String>> {
        let names = SETTINGS.iter().map(|(name, ..)| *name).chain([MAC_SETTING]);
        names
            .map(|name| {
                self.section
                    .text_at(name)
                    .filter(|text| !matches!(*text, "" | "false"))
                    .map(String::from)
            })
            .collect()
    }

    pub fn holders(&self) -> Vec<KeyHolder> {
        KeyHolder::all_in(&write::fields(&self.section))
    }

    /// Each of `holders` that has no copy of the data key gets one. With a `new_key`, all do.
    pub fn set_holders(
        &mut self,
        mut holders: Vec<KeyHolder>,
        new_key: Option<DataKey>,
        reach: &mut Reach,
    ) -> Result<(), Problem> {
        if holders.is_empty() {
            return Err(Problem::new(
                "refusing to remove the last recipient: nobody could read the file",
            )
            .hint("--add another"));
        }
        for holder in holders
            .iter_mut()
            .filter(|holder| new_key.is_some() || holder.wrapped().is_empty())
        {
            holder.give(new_key.as_ref().unwrap_or(&self.key), reach)?;
        }
        replace_holders(&mut self.section, &holders);
        self.key = new_key.unwrap_or_else(|| self.key.clone());
        Ok(())
    }

    /// The encrypted text. It has been read back, and gives the same values.
    pub fn seal(&self, layout: Layout) -> Result<Written, Problem> {
        let rule = self.rule()?;
        let mut sealer = Sealer {
            key: &self.key,
            rule: &rule,
            originals: self.originals.clone(),
            exposed: Vec::new(),
        };
        let (mut section, now) = (self.section.clone(), clock::now());
        let mut bodies: Vec<_> = self.bodies().cloned().collect();
        bodies
            .iter_mut()
            .try_for_each(|body| sealer.encrypt(body))?;
        let render = |section: &Block| {
            let documents = bodies.iter().map(|body| self.render(body, section, layout));
            Ok::<_, Problem>(documents.collect::<Result<Vec<_>, _>>()?.join("---\n"))
        };
        section.set("lastmodified", Tree::string(&now));

        let draft = render(&section)?;
        let opened = recognised(&draft).and_then(|draft| walk::open(&draft, &rule, &self.key).ok());
        let mac = opened.ok_or_else(unwritable)?.mac;
        section.set("mac", Tree::string(self.key.seal_text(mac, &now)?));

        let text = render(&section)?;
        let read_back =
            recognised(&text).and_then(|file| Self::open_all(&file, self.key.clone()).ok());
        if read_back.is_none_or(|read_back| {
            read_back
                .bodies()
                .map(sorted_variables)
                .ne(self.bodies().map(sorted_variables))
        }) {
            return Err(unwritable());
        }
        Ok(Written {
            text,
            exposed: sealer.exposed,
        })
    }

    fn bodies(&self) -> impl Iterator<Item = &Block> {
        [&self.body]
            .into_iter()
            .chain(self.later.iter().map(|(_, block)| block))
    }

    fn render(&self, body: &Block, section: &Block, layout: Layout) -> Result<String, Problem> {
        if let Some(original) = self.yaml.as_ref().filter(|_| layout == Layout::Kept) {
            let rule = self.rule()?;
            let patched = original
                .expose_text()
                .and_then(|original| patch::yaml(original, body, section, &rule));
            return patched.ok_or_else(unwritable);
        }
        let whole = || {
            let section = Member {
                above: body.closing.clone(),
                ..Member::new("sops", Tree::Map(section.clone()))
            };
            Block::of(body.members.iter().cloned().chain([section]))
        };
        match self.format {
            Format::Yaml | Format::Kubernetes => Ok(write::yaml(&whole(), self.indent)),
            Format::Json => write::json(&whole()),
            Format::Dotenv => write::dotenv(body, section),
        }
    }
}

/// Puts `holders` in the place of all that `section` has.
fn replace_holders(section: &mut Block, holders: &[KeyHolder]) {
    let is_in_use = |member: &Member| holders.iter().any(|holder| holder.kind == member.key);
    section.members.retain(|member| {
        !matches!(&member.value, Tree::List(items) if !items.members.is_empty())
            || is_in_use(member)
    });
    for kind in holders.iter().map(|holder| &holder.kind) {
        let of_kind = holders.iter().filter(|holder| holder.kind == *kind);
        let items = of_kind.map(|holder| Member::new("", read::unflattened(&holder.fields.0)));
        if section.get(kind).is_none() {
            section.members.insert(0, Member::new(kind, Tree::Null));
        }
        section.set(kind, Tree::List(Block::of(items)));
    }
}

fn unwritable() -> Problem {
    Problem::new("envx cannot write this so that it reads back the same").hint("edit it with sops")
}

fn recognised(text: &str) -> Option<SopsFile<'_>> {
    SopsFile::recognise(text.as_bytes()).ok()?
}

fn sorted_variables(body: &Block) -> Vec<(String, Option<&Value>)> {
    let mut variables = body.variables();
    variables.sort();
    variables
}

fn for_each_leaf(block: &mut Block, visit: &mut dyn FnMut(&Value, &mut Style)) {
    for member in &mut block.members {
        match &mut member.value {
            Tree::Leaf(text, style) => visit(text, style),
            Tree::Map(inner) | Tree::List(inner) => for_each_leaf(inner, visit),
            Tree::Null => {}
        }
    }
}

/// Whether it is a boolean or a number that sops writes just so.
fn is_canonical(text: &Value) -> bool {
    let text = text.expose_text().unwrap_or_default();
    matches!(text, "true" | "false")
        || text
            .parse::<i64>()
            .is_ok_and(|number| number.to_string() == text)
        || text.contains('.')
            && text
                .parse::<f64>()
                .is_ok_and(|number| number.to_string() == text)
}
