//! The SOPS format: a tree whose values are encrypted one by one, and a `sops` section.

pub mod config;
pub mod delegate;
pub mod edit;
mod envelope;
mod keys;
mod leaves;
mod lines;
mod metadata;
mod rule;
mod store;
mod walk;

use crate::format::tree::Node;
use crate::format::{Format, Reading, detect};
use crate::problem::Problem;
use crate::variable::{Value, holds};
pub use envelope::DataKey;
use metadata::Metadata;

pub struct SopsFile<'a> {
    pub text: &'a [u8],
    format: Format,
    /// Without the `sops` section.
    documents: Vec<Node>,
    pub metadata: Metadata,
}

impl<'a> SopsFile<'a> {
    /// `None` if `text` has no `sops` section. Only its content counts: sops stores
    /// `.env.production` as JSON.
    pub fn recognise(text: &'a [u8]) -> Result<Option<Self>, Problem> {
        let has_ciphertext = holds(text, envelope::PREFIX);
        let may_be_sops = has_ciphertext || holds(text, "lastmodified");
        if !may_be_sops {
            return Ok(None);
        }
        let format = detect::by_content(text);
        let (documents, fields) = match store::parse(text, format) {
            Ok(parts) => parts,
            Err(problem) if has_ciphertext && holds(text, "sops") => return Err(problem),
            Err(_) => return Ok(None),
        };
        if !fields.iter().any(|(name, _)| name == "mac" || name == "lastmodified") {
            return Ok(None);
        }
        Ok(Some(Self { text, format, documents, metadata: Metadata::new(&fields)? }))
    }

    /// Decrypts every value and checks the MAC.
    pub fn decrypt(&self, key: &DataKey) -> Result<Vec<Node>, Problem> {
        let opened = walk::open(self, key)?;
        let stored = key.open(&self.metadata.mac, &self.metadata.last_modified).ok();
        if stored.is_none_or(|stored| stored.plaintext.expose() != opened.mac.as_bytes()) {
            return Err(Problem::new(
                "the MAC does not match: a value was changed, added, removed or moved outside sops",
            )
            .hint("restore the file from version control"));
        }
        Ok(opened.documents)
    }

    /// Reads what the sops program printed for this file.
    pub fn parse_plaintext(&self, plaintext: &[u8]) -> Result<Vec<Node>, Problem> {
        Ok(store::parse(plaintext, self.format)?.0)
    }

    /// The file inside, if this is sops's "binary" store: JSON with one `data` string.
    pub fn wrapped_file(&self, documents: &[Node]) -> Option<Value> {
        match (self.format, documents) {
            (Format::Json, [root]) if root.pairs()?.len() == 1 => root.get("data")?.value().cloned(),
            _ => None,
        }
    }

    /// `reading`, as far as it applies to this file's format.
    pub fn reading(&self, reading: &Reading) -> Reading {
        Reading {
            select: reading.select.clone().filter(|_| self.format != Format::Dotenv),
            ..reading.clone()
        }
    }
}
