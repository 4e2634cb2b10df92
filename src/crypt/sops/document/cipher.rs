//! Decrypts a tree, and encrypts one so that what has not changed keeps its ciphertext.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use memchr::memmem;

use super::tree::{Block, History, Member, Tree};
use crate::crypt::sops::envelope::{self, Contents, DataKey, ValueType};
use crate::crypt::sops::rule::{Effect, Rule};
use crate::format::tree::Style;
use crate::mask::text::SHORTEST;
use crate::problem::Problem;
use crate::variable::Value;

/// A plain value or comment, and the keys that lead to it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Spot {
    place: String,
    text: Value,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Text,
    Typed,
    Comment,
}

#[derive(Clone)]
enum Stored {
    Clear,
    Sealed(String, ValueType),
}

/// How each plain text was stored.
#[derive(Clone, Default)]
pub struct Originals {
    stored: HashMap<Spot, VecDeque<Stored>>,
    secrets: Vec<Value>,
    /// Those that had a value in the clear.
    clear_places: HashSet<String>,
}

impl Originals {
    pub fn extend(&mut self, other: &Self) {
        self.secrets.extend(other.secrets.iter().cloned());
        for (spot, stored) in &other.stored {
            self.stored
                .entry(spot.clone())
                .or_default()
                .extend(stored.iter().cloned());
        }
    }

    /// Whether `text` holds a value that was encrypted. A short one could be there by chance.
    fn gives_away(&self, text: &Value) -> bool {
        let is_in_text = |secret: &Value| {
            secret.len() >= SHORTEST && memmem::find(text.expose(), secret.expose()).is_some()
        };
        self.secrets.iter().any(is_in_text)
    }

    fn note(&mut self, place: &str, text: &Value, role: Role, stored: Stored) {
        if role != Role::Comment && !text.is_empty() && matches!(stored, Stored::Clear) {
            self.clear_places.insert(place.into());
        }
        self.secrets.extend(
            (role == Role::Text && matches!(stored, Stored::Sealed(..))).then(|| text.clone()),
        );
        self.stored
            .entry(Spot {
                place: place.into(),
                text: text.clone(),
                role,
            })
            .or_default()
            .push_back(stored);
    }

    fn take(&mut self, place: &str, text: &Value, role: Role) -> Option<Stored> {
        self.stored
            .get_mut(&Spot {
                place: place.into(),
                text: text.clone(),
                role,
            })?
            .pop_front()
    }
}

fn role_of(style: Style) -> Role {
    if style == Style::Bare {
        Role::Typed
    } else {
        Role::Text
    }
}

/// sops gives a comment at the top the place `:`.
fn comment_place(place: &str) -> &str {
    if place.is_empty() { ":" } else { place }
}

/// The file's MAC must have been checked.
pub fn decrypt<'a>(bodies: impl Iterator<Item = &'a mut Block>, key: &DataKey) -> Originals {
    let mut opener = Opener {
        key,
        originals: Originals::default(),
        places: BTreeSet::from([":".into()]),
    };
    bodies.for_each(|body| opener.block(body, "", true));
    opener.originals
}

struct Opener<'a> {
    key: &'a DataKey,
    originals: Originals,
    /// Those of the blocks so far. sops may have had a comment in the block before its present one.
    places: BTreeSet<String>,
}

impl Opener<'_> {
    fn block(&mut self, block: &mut Block, place: &str, is_map: bool) {
        self.places.insert(comment_place(place).into());
        for Member {
            key,
            value,
            above,
            beside,
            ..
        } in &mut block.members
        {
            let inner = if is_map {
                format!("{place}{key}:")
            } else {
                place.into()
            };
            match value {
                Tree::Null => {}
                Tree::Leaf(text, style) => self.leaf(text, style, &inner),
                Tree::Map(block) => self.block(block, &inner, true),
                Tree::List(block) => self.block(block, &inner, false),
            }
            above
                .iter_mut()
                .chain(beside)
                .for_each(|comment| self.comment(comment, place));
        }
        block
            .closing
            .iter_mut()
            .for_each(|comment| self.comment(comment, place));
    }

    fn leaf(&mut self, text: &mut Value, style: &mut Style, place: &str) {
        let envelope = text.expose_text().unwrap_or_default().to_owned();
        let stored = match self.key.open(&envelope, place) {
            Ok(contents) => {
                let value_type = contents.value_type;
                (*text, *style) = contents.into_scalar();
                Stored::Sealed(envelope, value_type)
            }
            Err(_) => {
                // A word is a string, with quotes or without.
                let is_boolean = [&b"true"[..], b"false"]
                    .iter()
                    .any(|word| text.expose().eq_ignore_ascii_case(word));
                if text.expose().first().is_none_or(u8::is_ascii_alphabetic) && !is_boolean {
                    *style = Style::String;
                }
                Stored::Clear
            }
        };
        self.originals.note(place, text, role_of(*style), stored);
    }

    fn comment(&mut self, comment: &mut Value, place: &str) {
        let envelope = comment.expose_text().unwrap_or_default().to_owned();
        let mut places = [comment_place(place)]
            .into_iter()
            .chain(self.places.iter().map(String::as_str));
        let opened = envelope::is_comment(&envelope)
            .then(|| places.find_map(|place| self.key.open(&envelope, place).ok()));
        let stored = match opened
            .flatten()
            .filter(|contents| !contents.plaintext.expose().contains(&b'\n'))
        {
            Some(contents) => {
                *comment = contents.plaintext;
                Stored::Sealed(envelope, ValueType::Comment)
            }
            None => Stored::Clear,
        };
        self.originals.note(place, comment, Role::Comment, stored);
    }
}

pub struct Sealer<'a> {
    pub key: &'a DataKey,
    pub rule: &'a Rule,
    pub originals: Originals,
    pub exposed: Vec<Exposed>,
}

/// A value that the rule leaves clear, and that was not clear before.
pub struct Exposed {
    pub name: String,
    pub history: History,
    pub is_text: bool,
    /// The rule encrypts only what it matches, so nothing in the name asks for this.
    pub is_unasked: bool,
    /// Another value stood in the clear in its place.
    pub was_clear: bool,
    /// It holds a value that is encrypted elsewhere in the file.
    pub holds_secret: bool,
}

impl Exposed {
    pub fn warning(&self) -> Problem {
        Problem::new(format!(
            "{} is stored in the clear, as the file's rule says",
            self.name
        ))
    }

    pub fn refusal(&self) -> Problem {
        let reason = if self.holds_secret {
            ", and it holds a secret"
        } else {
            ""
        };
        Problem::new(format!(
            "this file's rule would leave {} unencrypted{reason}",
            self.name
        ))
        .hint("use a name that the `encrypted_…` setting in its `sops` section matches")
    }
}

impl Sealer<'_> {
    pub fn encrypt(&mut self, body: &mut Block) -> Result<(), Problem> {
        self.block(body, "", true, false)
    }

    fn block(
        &mut self,
        block: &mut Block,
        place: &str,
        is_map: bool,
        matched: bool,
    ) -> Result<(), Problem> {
        for Member {
            key,
            value,
            above,
            beside,
            history,
        } in &mut block.members
        {
            let by_comment = self.comments(above.iter_mut().chain(beside), place, matched)?;
            let matched = by_comment || is_map && self.rule.matches_key(key)?;
            let inner = if is_map {
                format!("{place}{key}:")
            } else {
                place.into()
            };
            match value {
                Tree::Null => {}
                Tree::Leaf(text, style) if self.rule.encrypts(matched) => {
                    self.leaf(text, style, &inner)?
                }
                Tree::Leaf(text, style) => self.leave_clear(text, *style, &inner, *history),
                Tree::Map(block) => self.block(block, &inner, true, matched)?,
                Tree::List(block) => self.block(block, &inner, false, matched)?,
            }
        }
        self.comments(&mut block.closing, place, matched).map(drop)
    }

    /// Returns whether the rule has matched, here or before.
    fn comments<'c>(
        &mut self,
        comments: impl IntoIterator<Item = &'c mut Value>,
        place: &str,
        mut matched: bool,
    ) -> Result<bool, Problem> {
        for comment in comments {
            let original = self.originals.take(place, comment, Role::Comment);
            let was_sealed = matches!(original, Some(Stored::Sealed(..)));
            let is_marker = !was_sealed
                && self
                    .rule
                    .matches_comment(&String::from_utf8_lossy(comment.expose()))?;
            matched |= is_marker;
            // A secret that is commented out stays encrypted, whatever the rule.
            let is_secret = || self.rule.encrypts(matched) || self.originals.gives_away(comment);
            if was_sealed || original.is_none() && !is_marker && !comment.is_empty() && is_secret()
            {
                *comment =
                    self.seal(comment, ValueType::Comment, original, comment_place(place))?;
            }
        }
        Ok(matched)
    }

    fn leave_clear(&mut self, text: &Value, style: Style, place: &str, history: History) {
        let original = self.originals.take(place, text, role_of(style));
        if !text.is_empty() && !matches!(original, Some(Stored::Clear)) {
            let is_unasked = self.rule.effect == Effect::Encrypts;
            self.exposed.push(Exposed {
                name: place.trim_end_matches(':').replace(':', "_"),
                history,
                is_text: text.expose_text().is_some(),
                is_unasked,
                was_clear: self.originals.clear_places.contains(place),
                holds_secret: is_unasked && self.originals.gives_away(text),
            });
        }
    }

    fn leaf(&mut self, text: &mut Value, style: &mut Style, place: &str) -> Result<(), Problem> {
        let original = self.originals.take(place, text, role_of(*style));
        if text.is_empty() {
            return Ok(());
        }
        let value_type = match (*style, text.expose_text().unwrap_or_default()) {
            (Style::Bare, "true" | "false") => ValueType::Bool,
            (Style::Bare, number) if number.parse::<i64>().is_ok() => ValueType::Int,
            (Style::Bare, number) if number.parse::<f64>().is_ok() => ValueType::Float,
            _ => ValueType::Str,
        };
        (*text, *style) = (self.seal(text, value_type, original, place)?, Style::String);
        Ok(())
    }

    fn seal(
        &self,
        text: &Value,
        value_type: ValueType,
        original: Option<Stored>,
        place: &str,
    ) -> Result<Value, Problem> {
        let value_type = match original {
            Some(Stored::Sealed(envelope, _)) if self.key.open(&envelope, place).is_ok() => {
                return Ok(Value::new(envelope));
            }
            Some(Stored::Sealed(_, value_type)) => value_type,
            _ => value_type,
        };
        let plaintext = match (value_type, text.expose()) {
            (ValueType::Bool, b"true") => Value::new("True"),
            (ValueType::Bool, b"false") => Value::new("False"),
            _ => text.clone(),
        };
        self.key
            .seal(
                &Contents {
                    plaintext,
                    value_type,
                },
                place,
            )
            .map(Value::new)
    }
}
