//! What counts as a secret's text. `--mask` and the GitHub export both ask here.
//!
//! A value is often more than one secret: a URL holds a password, and JSON holds strings, which a
//! program may print by themselves. The same values hold hosts, users and keys that are all over
//! a log, and must stay readable. `connection` finds the first kind in a line, `words` tells the
//! kinds apart, and `runs` finds what stays the same however a secret is escaped.

mod connection;
mod runs;
mod words;

use crate::format::json;
use crate::format::tree::{Kind, Node, Scalar, Style};
use crate::variable::{Name, Value, holds};
use connection::Connection;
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
}

impl Secret {
    pub fn of(value: &[u8]) -> Self {
        let mut secret = Self::default();
        secret.add_text(value, Role::Unknown, DEEPEST_JSON);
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
                self.credentials.extend(Connection::of(value).passwords);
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

    fn add_parts_of_line(&mut self, line: &[u8], role: Role) {
        let connection = Connection::of(line);
        if connection.is_empty() {
            return self.runs.extend(runs::of(line, role).map(<[u8]>::to_vec));
        }
        self.runs
            .extend(connection.secret_runs(line).map(<[u8]>::to_vec));
        for password in connection.passwords {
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

/// A credential that is too short to be masked deserves a warning.
pub fn is_short_credential(name: &Name, value: &Value) -> bool {
    (1..SHORTEST).contains(&value.len()) && sounds_like_a_credential(name)
}

/// What is worth a search: the value, or of an ordinary setting, only the passwords in it.
pub fn worth_finding(name: &Name, value: &Value) -> Vec<Value> {
    let text = value.expose();
    let role = match Role::of_key(name.bytes()) {
        Role::Unknown if sounds_like_a_credential(name) => Role::Credential,
        role => role,
    };
    let is_all = |belongs: fn(&u8) -> bool| text.iter().all(belongs);
    let is_in_a_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"./-_@:,".contains(byte);
    let is_word_or_number = text.len() <= 12
        && (is_all(u8::is_ascii_alphabetic)
            || is_all(|byte| byte.is_ascii_digit() || *byte == b'.'));
    let is_host_or_path = is_all(is_in_a_name)
        && text.iter().any(|byte| b"./".contains(byte))
        && !runs::all(text).any(runs::is_random);
    if is_setting(text, role) || role != Role::Credential && (is_word_or_number || is_host_or_path)
    {
        Connection::of(text)
            .passwords
            .iter()
            .map(Value::new)
            .collect()
    } else {
        vec![value.clone()]
    }
}

pub fn sounds_like_a_credential(name: &Name) -> bool {
    const WORDS: [&str; 9] = [
        "PASS",
        "PWD",
        "SECRET",
        "TOKEN",
        "KEY",
        "CREDENTIAL",
        "AUTH",
        "PRIVATE",
        "_PIN_",
    ];
    let name = format!("_{}_", name.upper());
    WORDS.iter().any(|word| name.contains(word))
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
