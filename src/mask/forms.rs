//! The byte strings that the masker looks for: each secret's text, in each encoding.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::pieces::PIECE;
use super::text::{SHORTEST, Secret};
use super::{escapes, styles};
use crate::variable::Value;

/// The widths at which `openssl` and `base64` wrap their output.
pub const BASE64_WIDTHS: [usize; 2] = [64, 76];

#[derive(Clone, Default)]
pub struct Forms {
    /// Each is hidden where all of it stands.
    pub whole: Vec<Vec<u8>>,
    /// Any piece of each is hidden.
    pub tokens: Vec<Vec<u8>>,
    /// The short last lines of wrapped base64. They are looked for only after a full line, since one
    /// short form would slow the search for all.
    pub last_lines: Vec<Vec<u8>>,
}

/// Every form of every secret, each once.
pub fn of_all<'a>(secrets: impl IntoIterator<Item = &'a Value>) -> Forms {
    of_parts(secrets, Secret::of)
}

/// `parts` says what is secret in a value.
pub fn of_parts<'a>(
    secrets: impl IntoIterator<Item = &'a Value>,
    parts: fn(&[u8]) -> Secret,
) -> Forms {
    let mut forms = Forms::default();
    for value in secrets
        .into_iter()
        .map(Value::expose)
        .filter(|value| value.len() >= SHORTEST)
    {
        let secret = parts(value);
        // One set of them all would take more memory.
        let Spellings { whole, last_lines } = Spellings::of(value, &secret);
        forms.whole.extend(whole);
        forms.last_lines.extend(last_lines);
        forms.tokens.extend(of_tokens(&secret.tokens));
    }
    for list in [&mut forms.whole, &mut forms.tokens, &mut forms.last_lines] {
        list.sort_unstable();
        list.dedup();
    }
    forms
}

/// Each token, as it is and inside base64.
fn of_tokens(tokens: &[Vec<u8>]) -> BTreeSet<Vec<u8>> {
    tokens
        .iter()
        .flat_map(|token| inside_base64(token).chain([styles::without(token)]))
        .collect()
}

#[derive(Default)]
struct Spellings {
    whole: BTreeSet<Vec<u8>>,
    last_lines: BTreeSet<Vec<u8>>,
}

impl Spellings {
    fn of(value: &[u8], secret: &Secret) -> Self {
        let mut spellings = Self::default();
        let credentials = secret.credentials.iter().map(Vec::as_slice).chain([value]);
        for credential in credentials.collect::<BTreeSet<_>>() {
            spellings.add_encodings(credential);
        }
        secret
            .lines
            .iter()
            .chain(&secret.runs)
            .for_each(|text| spellings.add(text));
        spellings
    }

    fn add(&mut self, form: &[u8]) {
        let form = styles::without(form);
        if form.len() >= SHORTEST {
            self.whole.insert(form);
        }
    }

    fn add_encodings(&mut self, secret: &[u8]) {
        let trimmed =
            Some(without_outer_line_endings(secret)).filter(|trimmed| trimmed.len() >= SHORTEST);
        let trimmed = trimmed.unwrap_or(secret);
        self.add(trimmed);
        // A terminal turns each LF into CRLF.
        self.add(
            &trimmed
                .split(|byte| *byte == b'\n')
                .collect::<Vec<_>>()
                .join(&b"\r\n"[..]),
        );
        for text in BTreeSet::from([secret, trimmed]) {
            self.add_base64(text);
            let is_escaped = |form: &&Vec<u8>| without_outer_line_endings(form).len() == form.len();
            escapes::of(text)
                .iter()
                .filter(is_escaped)
                .for_each(|form| self.add(form));
        }
    }

    fn add_base64(&mut self, secret: &[u8]) {
        let alone = BASE64_STANDARD.encode(secret);
        let unwrapped = [alone.as_str(), alone.trim_end_matches('=')]
            .into_iter()
            .flat_map(in_both_alphabets);
        unwrapped
            .chain(inside_base64(secret))
            .for_each(|form| self.add(&form));
        let unaffected_by_what_follows = &alone[..secret.len() * 8 / 6];
        for text in [alone.as_str(), unaffected_by_what_follows] {
            for width in BASE64_WIDTHS {
                for line in text.as_bytes().chunks(width) {
                    if text.len() > width && (SHORTEST..PIECE).contains(&line.len()) {
                        self.last_lines.insert(line.into());
                    } else {
                        self.add(line);
                    }
                }
            }
        }
    }
}

/// These are left to end the lines around the secret; programs often drop them anyway.
fn without_outer_line_endings(mut text: &[u8]) -> &[u8] {
    while let [b'\n' | b'\r', rest @ ..] | [rest @ .., b'\n' | b'\r'] = text {
        text = rest;
    }
    text
}

fn in_both_alphabets(standard: &str) -> [Vec<u8>; 2] {
    [
        standard.into(),
        standard.replace('+', "-").replace('/', "_").into(),
    ]
}

/// Inside longer data, only the characters that depend on the secret alone are known.
fn inside_base64(secret: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..3).flat_map(move |shift| {
        let encoded = BASE64_STANDARD.encode([&[0; 2][..shift], secret].concat());
        in_both_alphabets(&encoded[(shift * 8).div_ceil(6)..(shift + secret.len()) * 8 / 6])
    })
}
