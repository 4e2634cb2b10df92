//! The ways in which a program may print a secret.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::variable::{Name, Value, without_line_ending};

/// Anything shorter would hide ordinary text, and its stars would give it away.
pub const SHORTEST: usize = 6;
/// The widths at which `openssl` and `base64` wrap their output.
const BASE64_WIDTHS: [usize; 2] = [64, 76];
/// The punctuation that each common URL encoder leaves alone.
const URL_SAFE_SETS: [&[u8]; 5] = [b"-._~", b"-._~/", b"-._~!*'()", b"-._*", b"-._~!*'();/?:@&=+$,#"];

/// Every form of every secret, each once.
pub fn of_all<'a>(secrets: impl IntoIterator<Item = &'a Value>) -> Vec<Vec<u8>> {
    let mut forms = BTreeSet::new();
    for secret in secrets.into_iter().map(Value::expose).filter(|secret| secret.len() >= SHORTEST) {
        add_forms(secret, &mut |form| {
            if form.len() >= SHORTEST && !forms.contains(form) {
                forms.insert(form.to_vec());
            }
        });
    }
    forms.into_iter().collect()
}

/// A credential that is too short to be masked deserves a warning.
pub fn is_short_credential(name: &Name, value: &Value) -> bool {
    const WORDS: [&str; 9] =
        ["PASS", "PWD", "SECRET", "TOKEN", "KEY", "CREDENTIAL", "AUTH", "PRIVATE", "_PIN_"];
    let name = format!("_{}_", name.upper());
    (1..SHORTEST).contains(&value.len()) && WORDS.iter().any(|word| name.contains(word))
}

fn add_forms(secret: &[u8], add: &mut dyn FnMut(&[u8])) {
    // A final newline is left to end the line; programs often drop it anyway.
    let trimmed =
        Some(without_line_ending(secret)).filter(|trimmed| trimmed.len() >= SHORTEST).unwrap_or(secret);
    add(trimmed);
    if secret.contains(&b'\n') {
        let lines = || trimmed.split(|byte| *byte == b'\n');
        // A terminal turns each LF into CRLF.
        add(&lines().collect::<Vec<_>>().join(&b"\r\n"[..]));
        lines().map(<[u8]>::trim_ascii).filter(|line| !line.starts_with(b"-----")).for_each(&mut *add);
    }
    for text in BTreeSet::from([secret, trimmed]) {
        add_base64(text, add);
        add_url_encoded(text, add);
        add_json_escaped(&String::from_utf8_lossy(text), add);
    }
}

fn add_base64(secret: &[u8], add: &mut dyn FnMut(&[u8])) {
    let mut add_both_alphabets = |standard: &str| {
        add(standard.as_bytes());
        add(standard.replace('+', "-").replace('/', "_").as_bytes());
    };
    // Inside longer data, only the characters that depend on the secret alone are known.
    for shift in 0..3 {
        let encoded = BASE64_STANDARD.encode([&[0; 2][..shift], secret].concat());
        add_both_alphabets(&encoded[(shift * 8).div_ceil(6)..(shift + secret.len()) * 8 / 6]);
    }
    let alone = BASE64_STANDARD.encode(secret);
    add_both_alphabets(&alone);
    add_both_alphabets(alone.trim_end_matches('='));
    for width in BASE64_WIDTHS {
        let unaffected_by_what_follows = &alone.as_bytes()[..secret.len() * 8 / 6];
        alone.as_bytes().chunks(width).chain(unaffected_by_what_follows.chunks(width)).for_each(&mut *add);
    }
}

fn add_url_encoded(secret: &[u8], add: &mut dyn FnMut(&[u8])) {
    for safe in URL_SAFE_SETS {
        for (digits, space) in [b"0123456789ABCDEF", b"0123456789abcdef"]
            .into_iter()
            .flat_map(|digits| [(digits, &b"%20"[..]), (digits, b"+")])
        {
            let mut encoded = Vec::with_capacity(secret.len());
            for &byte in secret {
                match byte {
                    b' ' => encoded.extend_from_slice(space),
                    _ if byte.is_ascii_alphanumeric() || safe.contains(&byte) => encoded.push(byte),
                    _ => {
                        encoded.extend([b'%', digits[usize::from(byte >> 4)], digits[usize::from(byte & 15)]])
                    }
                }
            }
            add(&encoded);
        }
    }
}

fn add_json_escaped(secret: &str, add: &mut dyn FnMut(&[u8])) {
    // What is written as \uXXXX by most encoders, by Python's and by Go's.
    let dialects: [fn(char) -> bool; 3] = [|_| false, |c| c > '~', |c| "<>&\u{2028}\u{2029}".contains(c)];
    for is_escaped in dialects {
        let mut text = String::with_capacity(secret.len());
        for character in secret.chars() {
            match "\"\\\n\r\t\u{8}\u{c}".find(character) {
                Some(index) => text.extend(['\\', char::from(b"\"\\nrtbf"[index])]),
                None if character < ' ' || is_escaped(character) => {
                    text.extend(
                        character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")),
                    );
                }
                None => text.push(character),
            }
        }
        add(text.as_bytes());
        // PHP escapes slashes.
        add(text.replace('/', "\\/").as_bytes());
    }
}
