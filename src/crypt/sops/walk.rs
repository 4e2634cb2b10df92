//! Decrypts a file's values in document order, and computes its MAC.

use std::fmt::Write;

use sha2::{Digest, Sha256, Sha512};

use super::SopsFile;
use super::envelope::{DataKey, Refusal};
use super::rule::Rule;
use super::rule::matching::{Matching, items_in_order, pairs_in_order};
use crate::format::tree::{Kind, Node, Pair, Scalar, Style};
use crate::problem::Problem;
use crate::support::limits;

pub struct Opened {
    pub documents: Vec<Node>,
    /// Upper-case hexadecimal, as sops stores it.
    pub mac: String,
}

/// Does not compare the MAC with the stored one.
pub fn open(file: &SopsFile, rule: &Rule, key: &DataKey) -> Result<Opened, Problem> {
    let text = if rule.reads_comments() {
        String::from_utf8_lossy(file.text)
    } else {
        "".into()
    };
    let mut walker = Walker {
        key,
        rule,
        matching: Matching::new(rule, file.format, &text),
        place: String::new(),
        room: limits::SOURCE_BYTES,
        hash: Sha512::new(),
    };
    if rule.mac_only_encrypted {
        walker.hash.update(Sha256::digest(b"sops"));
    }
    let documents = file
        .documents
        .iter()
        .map(|document| walker.node(document, false))
        .collect::<Result<_, _>>()?;
    let mac = walker
        .hash
        .finalize()
        .iter()
        .fold(String::new(), |mut hex, byte| {
            let _ = write!(hex, "{byte:02X}");
            hex
        });
    Ok(Opened { documents, mac })
}

struct Walker<'a> {
    key: &'a DataKey,
    rule: &'a Rule,
    matching: Matching<'a>,
    /// The keys on the way here, each followed by `:`.
    place: String,
    /// Each value costs the length of its place, which long keys could make quadratic.
    room: usize,
    hash: Sha512,
}

impl Walker<'_> {
    fn node(&mut self, node: &Node, matched: bool) -> Result<Node, Problem> {
        let kind = match &node.kind {
            Kind::Null => Kind::Null,
            Kind::Scalar(scalar) => Kind::Scalar(
                self.scalar(scalar, matched)
                    .map_err(|problem| problem.at(node.start))?,
            ),
            Kind::Map(pairs) => Kind::Map(
                pairs_in_order(pairs)
                    .map(|(pair, before)| {
                        self.pair(pair, matched || self.matching.pair(pair, before)?)
                    })
                    .collect::<Result<_, _>>()?,
            ),
            Kind::List(items) => Kind::List(
                items_in_order(items)
                    .map(|(item, before)| {
                        self.node(item, matched || self.matching.item(item, before)?)
                    })
                    .collect::<Result<_, _>>()?,
            ),
        };
        Ok(Node {
            start: node.start,
            kind,
        })
    }

    fn pair(&mut self, pair: &Pair, matched: bool) -> Result<Pair, Problem> {
        let parent_length = self.place.len();
        self.place.extend([&pair.key, ":"]);
        let value = self.node(&pair.value, matched)?;
        self.place.truncate(parent_length);
        Ok(Pair {
            key: pair.key.clone(),
            start: pair.start,
            value,
        })
    }

    fn scalar(&mut self, scalar: &Scalar, matched: bool) -> Result<Scalar, Problem> {
        self.room = self
            .room
            .checked_sub(self.place.len())
            .ok_or_else(limits::expands_too_far)?;
        if !self.rule.encrypts(matched) {
            if !self.rule.mac_only_encrypted {
                self.hash.update(
                    typed_form(scalar)
                        .as_ref()
                        .map_or(scalar.text.expose(), String::as_bytes),
                );
            }
            return Ok(scalar.clone());
        }
        // sops never encrypts an empty string, and writes it with quotes.
        if scalar.text.is_empty() && scalar.style == Style::String {
            return Ok(scalar.clone());
        }
        let contents = self
            .key
            .open(scalar.text.expose_text().unwrap_or_default(), &self.place);
        let contents = contents.map_err(|refusal| {
            let cause = match refusal {
                Refusal::Malformed => {
                    "this value should be encrypted and is not: the file was changed outside sops"
                }
                Refusal::Unauthentic => {
                    "cannot decrypt this value: it was changed or moved outside sops"
                }
            };
            Problem::new(cause).hint(
                "restore the file from version control, and add values with `envx secret set`",
            )
        })?;
        self.hash.update(contents.plaintext.expose());
        let (text, style) = contents.into_scalar();
        Ok(Scalar {
            text,
            style,
            end: scalar.end,
        })
    }
}

/// What sops hashes for a clear boolean or number, which it reads as a typed value.
fn typed_form(scalar: &Scalar) -> Option<String> {
    let text = scalar
        .text
        .expose_text()
        .filter(|_| scalar.style == Style::Bare)?;
    let named = match text {
        "true" | "True" | "TRUE" => "True",
        "false" | "False" | "FALSE" => "False",
        ".inf" => "+Inf",
        "-.inf" => "-Inf",
        ".nan" => "NaN",
        _ if text.parse::<i64>().is_ok() => return None,
        _ => {
            return text
                .parse::<f64>()
                .ok()
                .filter(|number| number.is_finite())
                .map(|number| number.to_string());
        }
    };
    Some(named.into())
}
