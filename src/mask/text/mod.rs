//! What counts as a secret's text. `--mask` and the GitHub export both ask here.
//!
//! A value is often more than one secret: a URL holds a password, and JSON holds strings, which a
//! program may print by themselves. The same values hold hosts, users and keys that are all over
//! a log, and must stay readable. `connection` finds the first kind in a line, `words` tells the
//! kinds apart, `runs` finds what stays the same however a secret is escaped, and `tokens` what is
//! worth hiding however it is cut.

mod connection;
mod runs;
mod settings;
mod tokens;
mod words;

use crate::format::json;
use crate::format::tree::{Kind, Node, Scalar, Style};
use crate::variable::{Name, Value, holds};
use connection::Connection;
pub use settings::{
    is_plain_setting, is_short_credential, passwords_in, sounds_like_a_credential, worth_finding,
};
use words::Role;

/// Anything shorter would hide ordinary text, and its stars would give it away.
pub const SHORTEST: usize = 6;
/// JSON may hold JSON in a string, and that again.
const DEEPEST_JSON: usize = 3;

/// The texts that give one value away.
#[derive(Default)]
pub struct Secret {
    /// Without the white space around them. Punctuation, armor and the structure of JSON are left
    /// out.
    pub lines: Vec<Vec<u8>>,
    /// Secrets in their own right, each with at least [`SHORTEST`] bytes.
    pub credentials: Vec<Vec<u8>>,
    /// Long stretches that no escaping changes.
    pub runs: Vec<Vec<u8>>,
    /// Stretches of which each piece is secret.
    pub tokens: Vec<Vec<u8>>,
}

impl Secret {
    pub fn of(value: &[u8]) -> Self {
        let mut secret = Self::default();
        secret.add_text(value, Role::Unknown, DEEPEST_JSON);
        secret
    }

    /// Only what proves a leak. A private key shares much with its certificate and with other keys,
    /// and all but a JWT's signature with other JWTs. They are still found line by line.
    pub fn peculiar_to(value: &[u8]) -> Self {
        let mut secret = Self::of(value);
        if holds(value, "-----BEGIN ") {
            (secret.runs, secret.tokens) = Default::default();
        }
        for text in secret.tokens.iter_mut().chain(&mut secret.runs) {
            if let Some(dot) = text
                .iter()
                .rposition(|byte| *byte == b'.')
                .filter(|_| holds(text, "eyJ"))
            {
                text.drain(..=dot);
            }
        }
        secret
    }

    fn add_text(&mut self, text: &[u8], role: Role, depth: usize) {
        let is_one_line = lines(text).nth(1).is_none();
        let Some(documents) = (depth > 0).then(|| json_collections(text)).flatten() else {
            for line in lines(text).filter(|line| is_telling(line, is_one_line)) {
                self.lines.push(line.to_vec());
                self.add_parts_of_line(line, if is_one_line { role } else { Role::Unknown });
            }
            return;
        };
        let mut scalars = Vec::new();
        documents
            .iter()
            .for_each(|document| collect_scalars(document, Role::Unknown, &mut scalars));
        let source_lines: Vec<_> = text
            .split(|byte| *byte == b'\n')
            .map(<[u8]>::trim_ascii)
            .collect();
        if is_one_line {
            self.lines.extend(
                lines(text)
                    .filter(|line| is_telling(line, true))
                    .map(<[u8]>::to_vec),
            );
        }
        for (scalar, role) in scalars {
            let value = scalar.text.expose();
            let is_number = scalar.style == Style::Bare;
            if role != Role::Credential && (is_number || is_setting(value, role)) {
                for password in Connection::of(value).passwords {
                    self.add_tokens(&password);
                    self.credentials.push(password);
                }
            } else if value.len() >= SHORTEST && !words::is_ordinary(value) {
                self.credentials.push(value.to_vec());
                self.add_text(value, role, depth - 1);
            } else if !is_one_line && !value.is_empty() {
                // By itself it cannot be hidden, but beside its key it can.
                let line = source_lines
                    .get(scalar.end.line as usize - 1)
                    .filter(|line| line.contains(&b':'));
                self.lines.extend(line.map(|line| line.to_vec()));
            }
        }
    }

    fn add_tokens(&mut self, text: &[u8]) {
        self.tokens
            .extend(tokens::of(text).into_iter().map(<[u8]>::to_vec));
    }

    fn add_parts_of_line(&mut self, line: &[u8], role: Role) {
        let connection = Connection::of(line);
        if connection.is_empty() || !connection.is_certain {
            self.add_tokens(line);
        }
        if connection.is_empty() {
            return self.runs.extend(runs::of(line, role).map(<[u8]>::to_vec));
        }
        self.runs
            .extend(connection.secret_runs(line).map(<[u8]>::to_vec));
        connection
            .secret_runs(line)
            .for_each(|run| self.add_tokens(run));
        for password in connection.passwords {
            self.add_tokens(&password);
            self.runs
                .extend(runs::of(&password, Role::Credential).map(<[u8]>::to_vec));
            self.credentials.push(password);
        }
    }
}

/// The lines that are not blank, without the white space around them.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| matches!(byte, b'\n' | b'\r'))
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty())
}

/// A password may be all punctuation. Such a line among others is a bracket or a rule.
fn is_telling(line: &[u8], is_whole_value: bool) -> bool {
    let is_punctuation = line
        .iter()
        .all(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric());
    let is_armor = line.starts_with(b"-----") && line.ends_with(b"-----");
    if is_whole_value {
        !is_punctuation || line.len() >= SHORTEST
    } else {
        !is_punctuation && !is_armor
    }
}

fn json_collections(text: &[u8]) -> Option<Vec<Node>> {
    let starts_one = matches!(text.trim_ascii_start(), [b'{' | b'[', ..]);
    starts_one.then(|| json::parse(text).ok()).flatten()
}

/// Each scalar, with what its key says of it. The items of a list share its key.
fn collect_scalars<'a>(node: &'a Node, role: Role, found: &mut Vec<(&'a Scalar, Role)>) {
    match &node.kind {
        Kind::Null => {}
        Kind::Scalar(scalar) => found.push((scalar, role)),
        Kind::List(items) => items
            .iter()
            .for_each(|item| collect_scalars(item, role, found)),
        Kind::Map(pairs) => {
            pairs.iter().for_each(|pair| {
                collect_scalars(&pair.value, Role::of_key(pair.key.as_bytes()), found)
            });
        }
    }
}

/// A host, a user's name, or an address with nothing secret in it.
fn is_setting(value: &[u8], role: Role) -> bool {
    let is_plain_address = || {
        let connection = Connection::of(value);
        let is_one_url = holds(value, "://") && !value.iter().any(u8::is_ascii_whitespace);
        is_one_url
            && connection.passwords.is_empty()
            && connection.secret_runs(value).next().is_none()
    };
    role == Role::Setting || words::is_ordinary(value) || is_plain_address()
}

/// The private keys in a variable: all of `SOPS_AGE_KEY` but its comments, and any that stands in
/// another.
pub fn age_keys(name: &Name, value: &Value) -> Vec<Value> {
    if name.is_any_of("SOPS_AGE_KEY") {
        return lines(value.expose())
            .filter(|line| !line.starts_with(b"#"))
            .map(Value::new)
            .collect();
    }
    let words = value
        .expose()
        .split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'-');
    words
        .filter(|word| word.starts_with(b"AGE-SECRET-KEY-"))
        .map(Value::new)
        .collect()
}
