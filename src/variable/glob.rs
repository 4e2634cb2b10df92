//! Shell-style patterns over names: `*`, `?` and `[a-z]`.

use std::fmt;

use crate::problem::{Problem, printable};
use crate::variable::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Glob(Vec<u8>);

impl fmt::Display for Glob {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&printable(&self.0))
    }
}

impl Glob {
    pub fn new(pattern: impl Into<Vec<u8>>) -> Self {
        Self(pattern.into())
    }

    /// What a user typed. A list would match nothing, and so leave secrets unmarked unnoticed.
    pub fn parse(pattern: &[u8]) -> Result<Self, Problem> {
        if pattern.contains(&b',') {
            return Err(Problem::new("a pattern cannot hold a comma")
                .hint("give each name or pattern by itself"));
        }
        Ok(Self::new(pattern))
    }

    /// The one name that it matches, if it has no wildcard.
    pub fn literal(&self) -> Option<Name> {
        let has_wildcard = self.0.iter().any(|byte| b"*?[".contains(byte));
        if has_wildcard {
            None
        } else {
            Name::new(&self.0).ok()
        }
    }

    pub fn matches(&self, name: &Name) -> bool {
        let (mut pattern, mut text) = (&self.0[..], name.bytes());
        // Only the last `*` ever needs to take more, so there is no backtracking stack.
        let mut last_star = None;
        while let Some((&byte, text_rest)) = text.split_first() {
            if let [b'*', rest @ ..] = pattern {
                pattern = rest;
                last_star = Some((rest, text_rest));
            } else if let Some(rest) = match_one(pattern, byte) {
                (pattern, text) = (rest, text_rest);
            } else if let Some((after_star, resume)) = last_star {
                (pattern, text) = (after_star, resume);
                last_star = Some((after_star, resume.get(1..).unwrap_or_default()));
            } else {
                return false;
            }
        }
        pattern.iter().all(|byte| *byte == b'*')
    }
}

pub fn any_matches(globs: &[Glob], name: &Name) -> bool {
    globs.iter().any(|glob| glob.matches(name))
}

/// The rest of `pattern`, if its first element matches `byte`.
fn match_one(pattern: &[u8], byte: u8) -> Option<&[u8]> {
    let (&first, rest) = pattern.split_first()?;
    if first == b'[' {
        let negated = matches!(rest.first(), Some(b'!' | b'^'));
        let body = &rest[usize::from(negated)..];
        if let Some(length) = body.iter().skip(1).position(|byte| *byte == b']') {
            return (in_class(&body[..=length], byte) != negated).then(|| &body[length + 2..]);
        }
    }
    (first == b'?' || first == byte).then_some(rest)
}

fn in_class(mut class: &[u8], byte: u8) -> bool {
    loop {
        class = match class {
            [low, b'-', high, ..] if (*low..=*high).contains(&byte) => return true,
            [_, b'-', _, rest @ ..] => rest,
            [single, ..] if *single == byte => return true,
            [_, rest @ ..] => rest,
            [] => return false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_as_a_shell_does() {
        for (pattern, name, expected) in [
            ("AWS_*", "AWS_KEY", true),
            ("AWS_*", "AWS_", true),
            ("AWS_*", "XAWS_KEY", false),
            ("*_KEY", "A_KEY_KEY", true),
            ("*_KEY", "A_KEYS", false),
            ("A*B*C", "AxBxBxC", true),
            ("A?", "A", false),
            ("A?", "AB", true),
            ("[A-C]1", "B1", true),
            ("[!A-C]1", "B1", false),
            ("[]x]", "]", true),
            ("A[", "A[", true),
            ("path", "PATH", false),
        ] {
            assert_eq!(
                Glob::new(pattern).matches(&Name::known(name)),
                expected,
                "{pattern} {name}"
            );
        }
    }
}
