//! What a SOPS file holds, once it is decrypted and checked.

use std::rc::Rc;

use crate::format::tree::{Kind, Node, Pair};
use crate::format::{self, Dialect, Entry, Format, Parsed, Reading, flatten, yaml};
use crate::problem::Problem;
use crate::variable::Value;

pub struct Plaintext {
    pub documents: Vec<Node>,
    format: Format,
}

impl Plaintext {
    /// `documents` are as sops has them: it takes `<<` and a byte-order mark for parts of a path.
    pub(super) fn new(documents: Vec<Node>, format: Format) -> Result<Self, Problem> {
        let documents = match format {
            Format::Yaml | Format::Kubernetes => documents
                .iter()
                .map(yaml::with_merges)
                .collect::<Result<_, _>>()?,
            Format::Json => documents,
            Format::Dotenv => documents
                .iter()
                .filter_map(without_byte_order_mark)
                .collect(),
        };
        Ok(Self { documents, format })
    }

    pub fn entries(&self, reading: &Reading) -> Result<Vec<Entry>, Problem> {
        let select = reading
            .select
            .clone()
            .filter(|_| self.format != Format::Dotenv);
        flatten::entries(
            &self.documents,
            &Reading {
                select,
                ..reading.clone()
            },
        )
    }

    /// `format` is what the user said, which matters only if it is Kubernetes.
    pub fn parsed(&self, format: Option<Format>, reading: &Reading) -> Result<Parsed, Problem> {
        if self.format != Format::Dotenv {
            return format::from_trees(&self.documents, format, reading);
        }
        Ok(Parsed {
            dialect: Dialect::SopsDotenv,
            ..self.entries(reading)?.into()
        })
    }

    /// The file inside, if this is sops's "binary" store: JSON with one `data` string.
    pub fn wrapped_file(&self) -> Option<Value> {
        match (self.format, &*self.documents) {
            (Format::Json, [root]) if root.pairs()?.len() == 1 => {
                root.get("data")?.value().cloned()
            }
            _ => None,
        }
    }
}

/// `None` for a comment, which sops takes for an assignment if the mark hides its `#`.
fn without_byte_order_mark(line: &Node) -> Option<Node> {
    let pair = line.pairs()?.first()?;
    let key = pair.key.trim_start_matches('\u{feff}');
    let kind = Kind::Map(Rc::new([Pair {
        key: key.into(),
        ..pair.clone()
    }]));
    (!key.starts_with('#')).then_some(Node {
        start: line.start,
        kind,
    })
}
