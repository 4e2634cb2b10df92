//! Bytes to variables. Nothing here does I/O.

pub mod detect;
pub mod dotenv;
pub mod envdir;
pub mod json;
mod mistaken;
pub mod template;
mod text;
pub mod tree;
mod upper;
pub mod yaml;

use std::time::Duration;

use crate::problem::{Problem, Problems};
use crate::variable::{Name, Secrecy, Value};
use template::{Expand, Template};
pub use text::{conflict, decode, quote};
pub use tree::flatten;
use tree::{Node, kubernetes};
pub use upper::{prefix_names, upper_case_names};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Yaml,
    Json,
    Dotenv,
    /// Manifests, in YAML or JSON.
    Kubernetes,
}

impl Format {
    pub const NAMES: [(&str, Self); 4] = [
        ("yaml", Self::Yaml),
        ("json", Self::Json),
        ("dotenv", Self::Dotenv),
        ("kubernetes", Self::Kubernetes),
    ];
}

/// How a source's text becomes variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The dotted path of the subtree to read, in YAML and JSON.
    pub select: Option<String>,
    pub upper: bool,
    pub expand: Expand,
    /// A `${NAME}` may mean a later line.
    pub expands_late: bool,
    pub wrapped_values: WrappedValues,
    /// It goes before each name, after `upper`.
    pub prefix: Option<Name>,
    /// The variables that `--as-file` takes, which may hold any bytes.
    pub in_files: Vec<Name>,
}

impl Reading {
    /// The variable that a source's own `name` becomes.
    pub fn final_name(&self, name: &Name) -> Name {
        let name = if self.upper {
            name.upper()
        } else {
            name.clone()
        };
        self.prefix
            .as_ref()
            .map_or(name.clone(), |prefix| prefix.joined(&name))
    }

    /// `name` is as the source has it.
    pub fn goes_into_a_file(&self, name: &Name) -> bool {
        self.in_files.contains(&self.final_name(name))
    }
}

/// What becomes of a dotenv line that looks like the rest of the value above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WrappedValues {
    #[default]
    Report,
    Refuse,
}

/// One thing that a source says about one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: Name,
    pub line: Option<u32>,
    pub content: Content,
    /// `None` leaves it to the source's `public` option.
    pub secrecy: Option<Secrecy>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Text(Value),
    /// All that a command printed. Its last line ending is no part of the variable.
    Output(Value),
    Template(Template),
    Unset,
}

impl Entry {
    /// An entry from a source that has no lines.
    pub fn new(name: Name, value: Option<Value>) -> Self {
        Self {
            name,
            line: None,
            content: value.map_or(Content::Unset, Content::Text),
            secrecy: None,
        }
    }

    pub fn on_line(name: Name, line: u32, content: Content) -> Self {
        Self {
            name,
            line: Some(line),
            content,
            secrecy: None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub entries: Vec<Entry>,
    pub warnings: Vec<Problem>,
    pub dialect: Dialect,
    /// The YAML or JSON that the entries were flattened from.
    pub trees: Vec<Node>,
    /// How long ago it was fetched, if it came from the cache.
    pub cache_age: Option<Duration>,
}

/// The kinds of text whose users expect something of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    Dotenv,
    /// It knows no quotes and no `export`.
    SopsDotenv,
    #[default]
    Other,
}

impl Parsed {
    /// For text that nobody can open at a line.
    pub fn without_lines(mut self) -> Self {
        self.entries.iter_mut().for_each(|entry| entry.line = None);
        self
    }
}

impl From<Vec<Entry>> for Parsed {
    fn from(entries: Vec<Entry>) -> Self {
        Self {
            entries,
            ..Self::default()
        }
    }
}

/// Reads `text`, which [`decode::text`] has cleaned. With no `format`, its content decides.
pub fn parse(text: &[u8], format: Option<Format>, reading: &Reading) -> Result<Parsed, Problems> {
    parse_as(text, format, reading)
        .map_err(|problems| mistaken::slip(text).map_or(problems, Problems::from))
}

/// For YAML or JSON that has been parsed, or decrypted.
pub fn from_trees(
    documents: &[Node],
    format: Option<Format>,
    reading: &Reading,
) -> Result<Parsed, Problem> {
    if format == Some(Format::Kubernetes) {
        return kubernetes::entries(documents, reading).map(Parsed::from);
    }
    let mut parsed = Parsed::from(flatten::entries(documents, reading)?);
    parsed.trees = documents.into();
    parsed
        .warnings
        .extend(mistaken::kind_of_file(documents, reading, &parsed.entries));
    Ok(parsed)
}

fn parse_as(text: &[u8], format: Option<Format>, reading: &Reading) -> Result<Parsed, Problems> {
    let documents = match (format, format.unwrap_or_else(|| detect::by_content(text))) {
        (_, Format::Kubernetes) if detect::by_content(text) == Format::Json => {
            json::parse(text).or_else(|error| flow_yaml(text).ok_or(error))?
        }
        (_, Format::Yaml | Format::Kubernetes) => yaml::parse_with_any_tags(text)?,
        (Some(_), Format::Json) => json::parse(text)?,
        (None, Format::Json) if detect::is_ini(text) => {
            return Err(
                Problem::new("this is an INI file; envx reads YAML, JSON and dotenv").into(),
            );
        }
        // `{a: 1}` starts as JSON does.
        (None, Format::Json) => json::parse(text).or_else(|error| flow_yaml(text).ok_or(error))?,
        (Some(_), Format::Dotenv) => return dotenv::parse(text, reading),
        (None, Format::Dotenv) if detect::assigns_nothing(text) => {
            let problem =
                Problem::new("this is not YAML, JSON or dotenv: no line assigns a variable");
            return Err(problem
                .hint("to load a bare value, name it under `vars` in envx.yaml")
                .into());
        }
        (None, Format::Dotenv) => return dotenv::parse(text, reading),
    };
    let mut parsed = from_trees(&documents, format, reading)?;
    parsed
        .warnings
        .extend(mistaken::runaway_quote(text, &documents));
    Ok(parsed)
}

/// YAML reads much broken JSON as something else, so only text with a bare first key is tried.
fn flow_yaml(text: &[u8]) -> Option<Vec<Node>> {
    let first_key = text
        .trim_ascii_start()
        .get(1..)?
        .trim_ascii_start()
        .first()?;
    first_key
        .is_ascii_alphabetic()
        .then(|| yaml::parse(text).ok())?
}
