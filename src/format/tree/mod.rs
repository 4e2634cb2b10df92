//! The shape that YAML and JSON share. A scalar keeps the text that was typed.

pub mod fields;
pub mod flatten;
pub(super) mod kubernetes;

use std::collections::HashSet;
use std::rc::Rc;
use std::time::Duration;

use crate::problem::{Position, Problem};
use crate::variable::{Name, Value};

/// Cloning is cheap, so an alias shares its anchor's content.
#[derive(Clone, Debug)]
pub struct Node {
    pub start: Position,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// `null` or `~`.
    Null,
    Scalar(Scalar),
    List(Rc<[Node]>),
    Map(Rc<[Pair]>),
}

#[derive(Clone, Debug)]
pub struct Scalar {
    pub text: Value,
    pub style: Style,
    /// Just past its last character.
    pub end: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Unquoted: other programs may read it as a number or a boolean.
    Bare,
    String,
    /// It stands for a node whose tag envx does not know, which is an error only where it is read.
    UnknownTag,
}

#[derive(Clone, Debug)]
pub struct Pair {
    pub key: Rc<str>,
    pub start: Position,
    pub value: Node,
}

impl Node {
    /// For text that comes from no file.
    pub fn string(text: &[u8]) -> Self {
        let start = Position::line(1);
        Self {
            start,
            kind: Kind::Scalar(Scalar {
                text: Value::new(text),
                style: Style::String,
                end: start,
            }),
        }
    }

    pub fn pairs(&self) -> Option<&[Pair]> {
        if let Kind::Map(pairs) = &self.kind {
            Some(pairs)
        } else {
            None
        }
    }

    pub fn items(&self) -> Option<&[Node]> {
        if let Kind::List(items) = &self.kind {
            Some(items)
        } else {
            None
        }
    }

    pub fn value(&self) -> Option<&Value> {
        if let Kind::Scalar(scalar) = &self.kind {
            Some(&scalar.text)
        } else {
            None
        }
    }

    pub fn text(&self) -> Option<&str> {
        self.value()?.expose_text()
    }

    pub fn pair(&self, key: &str) -> Option<&Pair> {
        self.pairs()?.iter().find(|pair| &*pair.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.pair(key).map(|pair| &pair.value)
    }

    /// The text of the scalar under `key`.
    pub fn text_at(&self, key: &str) -> Option<&str> {
        self.get(key)?.text()
    }

    /// A whole number of seconds.
    pub fn seconds_at(&self, key: &str) -> Option<Duration> {
        let seconds: u32 = self.text_at(key)?.parse().ok()?;
        Some(Duration::from_secs(seconds.into()))
    }

    pub fn refuse_unknown_tag(&self) -> Result<(), Problem> {
        match &self.kind {
            Kind::Scalar(Scalar {
                style: Style::UnknownTag,
                ..
            }) => Err(
                Problem::new("`!` starts a YAML tag here, and envx knows no such tag")
                    .at(self.start)
                    .hint("if this is a value, put it in single quotes"),
            ),
            _ => Ok(()),
        }
    }

    /// Null, or nothing at all after the key.
    pub fn is_blank(&self) -> bool {
        match &self.kind {
            Kind::Null => true,
            Kind::Scalar(scalar) => scalar.style == Style::Bare && scalar.text.is_empty(),
            _ => false,
        }
    }
}

pub fn refuse_repeated_keys(pairs: &[Pair]) -> Result<(), Problem> {
    let mut seen = HashSet::with_capacity(pairs.len());
    let Some(again) = pairs.iter().find(|pair| !seen.insert(&*pair.key)) else {
        return Ok(());
    };
    let key = Name::new(again.key.as_bytes()).map_err(|problem| problem.at(again.start))?;
    let first_line = pairs
        .iter()
        .find(|pair| pair.key == again.key)
        .map_or(0, |pair| pair.start.line);
    Err(Problem::new(format!(
        "the key {key} is given twice (first on line {first_line})"
    ))
    .at(again.start))
}
