//! The SOPS format: a tree whose values are encrypted one by one, and a `sops` section.

pub mod config;
pub mod delegate;
pub mod document;
mod envelope;
pub mod holder;
mod lines;
mod metadata;
mod outline;
mod plaintext;
pub mod rule;
mod syntax;
mod walk;

use crate::format::tree::Node;
use crate::format::{Entry, Format, Reading};
use crate::problem::Problem;
use crate::variable::holds;
pub use envelope::DataKey;
use metadata::Metadata;
pub use outline::Outline;
pub use plaintext::Plaintext;
use rule::Rule;
pub use syntax::format_of;

pub struct SopsFile<'a> {
    pub text: &'a [u8],
    pub format: Format,
    /// Without the `sops` section, and with merge keys as they are written.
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
        let format = format_of(text)?;
        let (documents, fields) = match syntax::parse(text, format) {
            Ok(parts) => parts,
            Err(problem) if has_ciphertext && holds(text, "sops") => return Err(problem),
            Err(_) => return Ok(None),
        };
        if !fields
            .iter()
            .any(|(name, _)| name == "mac" || name == "lastmodified")
        {
            return Ok(None);
        }
        Ok(Some(Self {
            text,
            format,
            documents,
            metadata: Metadata::new(&fields)?,
        }))
    }

    /// Its variables with their ciphertext for values. It needs no key.
    pub fn sealed_entries(
        &self,
        format: Option<Format>,
        reading: &Reading,
    ) -> Result<Vec<Entry>, Problem> {
        Ok(Plaintext::new(self.documents.clone(), self.format)?
            .parsed(format, reading)?
            .entries)
    }

    /// Decrypts every value and checks the MAC.
    pub fn decrypt(&self, key: &DataKey) -> Result<Plaintext, Problem> {
        let rule = &self.metadata.rule;
        self.decrypt_by(rule, key)
            .or_else(|problem| self.decrypt_by(&rule.untranslated(), key).or(Err(problem)))
    }

    fn decrypt_by(&self, rule: &Rule, key: &DataKey) -> Result<Plaintext, Problem> {
        let opened = walk::open(self, rule, key)?;
        let stored = key
            .open(&self.metadata.mac, &self.metadata.last_modified)
            .ok();
        if stored.is_none_or(|stored| stored.plaintext.expose() != opened.mac.as_bytes()) {
            return Err(Problem::new(
                "the MAC does not match: a value was changed, added, removed or moved outside sops",
            )
            .hint("restore the file from version control"));
        }
        Plaintext::new(opened.documents, self.format)
    }
}
