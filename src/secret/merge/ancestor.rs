//! What both sides of a merge come from.
//!
//! Branches that have merged each other have several bases, and git merges those first. That fails
//! whenever they conflict, or there is no driver, so envx merges them again itself.

use super::marked;
use crate::crypt::sops::DataKey;
use crate::crypt::sops::document::merge::Merger;
use crate::crypt::sops::document::tree::Block;
use crate::crypt::sops::holder::KeyHolder;
use crate::problem::Problem;
use crate::secret::sops_file::EncryptedFile;
use crate::secret::versions::Versions;
use crate::support::limits;
use crate::variable::Value;

pub enum Ancestor {
    /// Empty if both sides added the file.
    One(Value),
    /// The base of two bases, and those two.
    Merged(Box<[Ancestor; 3]>),
}

#[derive(Default)]
pub struct Base {
    pub body: Block,
    /// `None` if there was no file.
    pub holders: Option<Vec<KeyHolder>>,
    pub rule: Option<Vec<Option<String>>>,
}

impl Ancestor {
    /// From what git gives the driver.
    pub fn of_text(text: Value, depth: usize) -> Self {
        match marked::read(text.expose()).filter(|_| depth < limits::NESTING) {
            Some(versions) => Self::Merged(Box::new(
                versions.map(|version| Self::of_text(version, depth + 1)),
            )),
            None => Self::One(text),
        }
    }

    /// Of the commit `one`, and of all the `others` together.
    pub fn of_commits(versions: &Versions, one: &str, others: &[String]) -> Result<Self, Problem> {
        let bases = versions.merge_bases(one, others)?;
        let mut ancestor = Self::One(Value::default());
        for (index, base) in bases.iter().enumerate() {
            let own = Self::One(versions.at(base.as_ref())?.unwrap_or_default());
            ancestor = match &bases[..index] {
                [] => own,
                earlier => Self::Merged(Box::new([
                    Self::of_commits(versions, base, earlier)?,
                    ancestor,
                    own,
                ])),
            };
        }
        Ok(ancestor)
    }

    pub fn versions(&self) -> Vec<&Value> {
        match self {
            Self::One(bytes) => vec![bytes],
            Self::Merged(three) => three.iter().flat_map(Self::versions).collect(),
        }
    }

    /// Someone who was let in later has no key for it, but one of `keys` may be its data key.
    pub fn open(&self, file: &mut EncryptedFile, keys: &[DataKey]) -> Result<Base, Problem> {
        let [older, one, other] = match self {
            Self::One(bytes) if bytes.is_empty() => return Ok(Base::default()),
            Self::One(bytes) => {
                let document = file.open_with(bytes, keys)?;
                return Ok(Base {
                    holders: Some(document.holders()),
                    rule: Some(document.rule_settings()),
                    body: document.body,
                });
            }
            Self::Merged(three) => &**three,
        };
        let [older, one, other] = [
            older.open(file, keys)?,
            one.open(file, keys)?,
            other.open(file, keys)?,
        ];
        // Whoever is in either has been removed, if a side lacks them.
        let holders = one
            .holders
            .into_iter()
            .chain(other.holders)
            .reduce(|one, other| [one, other].concat());
        Ok(Base {
            body: Merger::for_a_base().merge(&older.body, &one.body, &other.body),
            holders,
            rule: one.rule.filter(|rule| Some(rule) == other.rule.as_ref()),
        })
    }
}
