//! The passwords in a URL or a connection string, and the parts of it that are no secret.

use std::collections::HashSet;

use memchr::memmem;

use super::words::{self, Role};
use super::{SHORTEST, runs};

/// A password that is not encoded may hold `@`, so each of the first few could end it.
const MOST_AT_SIGNS: usize = 4;
/// A user's name of this length is a token: `https://TOKEN:x-oauth-basic@host`.
const LONGEST_USER: usize = 19;
const LONGEST_KEY: usize = 64;
/// This bounds the work on a line that repeats `password=` with no end to its values.
const LONGEST_FIELD: usize = 4096;

#[derive(Default)]
pub struct Connection<'a> {
    /// As written, and decoded.
    pub passwords: Vec<Vec<u8>>,
    /// The runs of its hosts, users and keys.
    public_runs: HashSet<&'a [u8]>,
    is_recognised: bool,
    /// It has a scheme, or a known key where a key belongs. A random password may hold `pw=` or
    /// `:` and `@`, and so be recognised too.
    pub is_certain: bool,
}

impl<'a> Connection<'a> {
    pub fn of(line: &'a [u8]) -> Self {
        let mut connection = Self::default();
        for word in line.split(u8::is_ascii_whitespace) {
            connection.add_addresses(word);
        }
        // The password of a URL, too, may hold a space that nobody encoded.
        if line.contains(&b' ') && memmem::find_iter(line, "://").count() == 1 {
            connection.add_addresses(line);
        }
        for separator in memchr::memchr2_iter(b'=', b':', line) {
            connection.add_field(line, separator);
        }
        connection
            .passwords
            .retain(|password| password.len() >= SHORTEST);
        connection
    }

    pub fn is_empty(&self) -> bool {
        !self.is_recognised
    }

    /// The tokens of `line`, such as the path of a webhook.
    pub fn secret_runs(&self, line: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        runs::all(line).filter(|run| runs::is_random(run) && !self.public_runs.contains(run))
    }

    fn add_public(&mut self, text: &'a [u8]) {
        self.is_recognised = true;
        self.public_runs.extend(runs::all(text));
    }

    /// `scheme://user:password@host`, Go's `user:password@tcp(host)` and Oracle's
    /// `user/password@host`.
    fn add_addresses(&mut self, word: &'a [u8]) {
        let starts: Vec<_> = memmem::find_iter(word, "://")
            .map(|start| start + "://".len())
            .collect();
        self.is_certain |= !starts.is_empty();
        let ends = starts.iter().skip(1).copied().chain([word.len()]);
        for (start, end) in starts.iter().copied().zip(ends) {
            self.add_address(&word[start..end], b':');
        }
        if let Some(start) = memmem::find(word, b":thin:") {
            self.add_address(&word[start + ":thin:".len()..], b'/');
        } else if starts.is_empty() && has_user_and_host(word) {
            self.add_address(word, b':');
        }
    }

    /// `address` starts with the user, or else with the host.
    fn add_address(&mut self, address: &'a [u8], separator: u8) {
        let first = until(address, &[separator, b'@', b'/', b'?', b'#']);
        let after_separator = address[first.len()..]
            .strip_prefix(&[separator])
            .unwrap_or_default();
        let port = until(after_separator, b"/?;,");
        let is_port = !port.is_empty() && port.iter().all(u8::is_ascii_digit);
        let mut host = address;
        if !is_port && after_separator.contains(&b'@') {
            for end in memchr::memchr_iter(b'@', after_separator).take(MOST_AT_SIGNS) {
                self.add_login(first, &after_separator[..end]);
                host = &after_separator[end + 1..];
            }
        } else if let Some(rest) = address[first.len()..].strip_prefix(b"@") {
            host = rest;
        }
        self.add_public(until(host, b"/?#;"));
    }

    fn add_login(&mut self, user: &'a [u8], password: &'a [u8]) {
        if user.len() <= LONGEST_USER {
            self.add_public(user);
        }
        if password.len() < SHORTEST || password == user || words::is_ordinary(password) {
            // By itself it cannot be hidden, but in its place it can.
            self.passwords
                .extend((!password.is_empty()).then(|| [b":", password, b"@"].concat()));
        } else {
            self.add_password(password);
        }
    }

    fn add_password(&mut self, password: &[u8]) {
        let decoded = percent_decoded(password);
        self.passwords.extend([password.to_vec(), decoded]);
    }

    /// `Password=x;`, `password='a b'`, `?password=x&` or `password: x`, with its `=` or `:` at
    /// `separator`.
    fn add_field(&mut self, line: &'a [u8], separator: usize) {
        let (before, after) = (line[..separator].trim_ascii_end(), &line[separator + 1..]);
        let is_in_key = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-.\"".contains(byte);
        let key_length = before
            .iter()
            .rev()
            .take(LONGEST_KEY)
            .take_while(is_in_key)
            .count();
        let (lead, key) = before.split_at(before.len() - key_length);
        let is_assignment = line[separator] == b'=' || after.starts_with(b" ");
        let after = after[..after.len().min(LONGEST_FIELD)].trim_ascii_start();
        // `=` also pads base64.
        let Some(&opener) = after
            .first()
            .filter(|first| **first != b'=' && is_assignment && !key.is_empty())
        else {
            return;
        };
        let is_in_query = matches!(lead.last(), Some(b'?' | b'&'));
        let ends: &[u8] = match () {
            _ if is_in_query => b"&# ",
            _ if after.contains(&b';') || lead.trim_ascii_end().ends_with(b";") => b";",
            _ if lead.is_empty() && !after.contains(&b'=') => b"",
            _ => b" \t",
        };
        let value = field_value(after, ends);
        let is_user_id = key.eq_ignore_ascii_case(b"id")
            && lead.len() >= 5
            && lead[lead.len() - 5..].eq_ignore_ascii_case(b"user ");
        let role = Role::of_key(key);
        let stands_alone =
            matches!(lead.last(), None | Some(b';' | b' ' | b'\t')) && !runs::is_random(key);
        self.is_certain |= role != Role::Unknown && stands_alone;
        match role {
            Role::Credential if !words::is_ordinary(value) => {
                self.add_public(key);
                self.add_password(value);
                self.passwords.push(unescaped(value, opener));
                if is_in_query {
                    let spaced: Vec<_> = value
                        .iter()
                        .map(|byte| if *byte == b'+' { b' ' } else { *byte })
                        .collect();
                    self.passwords.push(percent_decoded(&spaced));
                }
            }
            role if role == Role::Setting || is_user_id => self.add_public(until(value, b"@")),
            _ => {}
        }
    }
}

/// Whether a word with no scheme reads `user:password@host…`. A mail address has no colon.
fn has_user_and_host(word: &[u8]) -> bool {
    let user = until(word, b":");
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    user.iter().all(is_name) && user != b"mailto" && word[user.len()..].contains(&b'@')
}

fn until<'a>(text: &'a [u8], ends: &[u8]) -> &'a [u8] {
    text.split(|byte| ends.contains(byte))
        .next()
        .unwrap_or_default()
}

/// The text in its quotes or ODBC's braces, or else up to one of `ends`.
fn field_value<'a>(text: &'a [u8], ends: &[u8]) -> &'a [u8] {
    let (closer, body) = match text {
        [quote @ (b'\'' | b'"'), body @ ..] => (*quote, body),
        [b'{', body @ ..] => (b'}', body),
        _ => return until(text, ends).trim_ascii_end(),
    };
    let mut rest = body;
    loop {
        rest = match rest {
            [b'\\', _, after @ ..] if closer != b'}' => after,
            [first, second, after @ ..] if *first == closer && *second == closer => after,
            [last, ..] if *last == closer => return &body[..body.len() - rest.len()],
            [_, after @ ..] => after,
            [] => return until(text, ends).trim_ascii_end(),
        }
    }
}

/// Undoes the backslashes or the doubled closers of a value that `opener` began.
fn unescaped(mut value: &[u8], opener: u8) -> Vec<u8> {
    let closer = if opener == b'{' { b'}' } else { opener };
    let is_quoted = b"'\"{".contains(&opener);
    let mut plain = Vec::with_capacity(value.len());
    loop {
        let (byte, rest) = match value {
            [first, second, rest @ ..]
                if is_quoted && (*first == closer || *first == b'\\' && closer != b'}') =>
            {
                (second, rest)
            }
            [byte, rest @ ..] => (byte, rest),
            [] => return plain,
        };
        plain.push(*byte);
        value = rest;
    }
}

fn percent_decoded(text: &[u8]) -> Vec<u8> {
    percent_encoding::percent_decode(text).collect()
}
