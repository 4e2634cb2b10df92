//! Regular expressions as Go reads them, since sops is written in Go.
//!
//! regex-lite does the matching. Its syntax differs and it knows no Unicode, so it is given each
//! class as a plain list of those characters of the text that the class holds.

mod class;
mod syntax;

use std::collections::BTreeSet;
use std::fmt::Write;

use regex_lite::Regex;

use crate::problem::Problem;
use syntax::Piece;

const LONGEST: usize = 1 << 16;

pub struct Pattern {
    /// The setting that holds it, for messages.
    setting: &'static str,
    pieces: Vec<Piece>,
    for_ascii: Regex,
}

impl Pattern {
    pub fn new(setting: &'static str, source: &str) -> Result<Self, Problem> {
        if source.len() > LONGEST {
            return Err(unusable(setting, "it is too long"));
        }
        let pieces = syntax::parse(source).map_err(|cause| unusable(setting, cause))?;
        Self::from_pieces(setting, pieces)
    }

    /// As regex-lite itself reads it.
    pub fn untranslated(setting: &'static str, source: &str) -> Result<Self, Problem> {
        Self::from_pieces(setting, vec![Piece::Operator(source.into())])
    }

    fn from_pieces(setting: &'static str, pieces: Vec<Piece>) -> Result<Self, Problem> {
        let for_ascii = compile(setting, &pieces, &('\0'..='\x7f').collect())?;
        Ok(Self {
            setting,
            pieces,
            for_ascii,
        })
    }

    pub fn is_match(&self, text: &str) -> Result<bool, Problem> {
        if text.is_ascii() {
            return Ok(self.for_ascii.is_match(text));
        }
        Ok(compile(self.setting, &self.pieces, &text.chars().collect())?.is_match(text))
    }
}

fn unusable(setting: &str, cause: impl std::fmt::Display) -> Problem {
    Problem::new(format!("cannot use `{setting}`: {cause}"))
}

/// The result is right only for text that keeps to `alphabet`.
fn compile(setting: &str, pieces: &[Piece], alphabet: &BTreeSet<char>) -> Result<Regex, Problem> {
    let mut source = String::new();
    for piece in pieces {
        match piece {
            Piece::Operator(text) => source.push_str(text),
            Piece::Class(class) => {
                let verdicts: Vec<_> = alphabet
                    .iter()
                    .map(|letter| (u32::from(*letter), class.holds(*letter)))
                    .collect();
                let mut ranges = String::new();
                for run in verdicts
                    .chunk_by(|one, next| one.1 == next.1)
                    .filter(|run| run[0].1)
                {
                    let _ = write!(
                        ranges,
                        r"\x{{{:x}}}-\x{{{:x}}}",
                        run[0].0,
                        run[run.len() - 1].0
                    );
                }
                source.extend(["[", if ranges.is_empty() { r"^\s\S" } else { &ranges }, "]"]);
            }
        }
    }
    Regex::new(&source).map_err(|error| unusable(setting, error))
}
