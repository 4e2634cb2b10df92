//! The long stretches of a secret that no escaping changes. They hide most of it from an encoder
//! that envx does not know.

use super::words::{self, Role};

const SHORTEST_RUN: usize = 8;
/// Passwords hold these; paths, hosts and mail addresses do not.
const PASSWORD_PUNCTUATION: &[u8] = b"'\"`$&!#%^*<>\\|+";

/// Of a password, every long run. Of other text, only those that are no words.
pub fn of(text: &[u8], role: Role) -> impl Iterator<Item = &[u8]> {
    let is_prose = text.iter().any(u8::is_ascii_whitespace);
    let is_password = role == Role::Credential || has_password_punctuation(text);
    let takes_words = is_password && !is_prose;
    all(text).filter(move |run| is_random(run) || takes_words && !words::is_ordinary(run))
}

pub fn has_password_punctuation(text: &[u8]) -> bool {
    text.iter().any(|byte| PASSWORD_PUNCTUATION.contains(byte))
}

pub fn all(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_never_escaped = |byte: &u8| byte.is_ascii_alphanumeric() || b"-._".contains(byte);
    text.split(move |byte| !is_never_escaped(byte))
        .filter(|run| run.len() >= SHORTEST_RUN)
}

/// Whether some word of `run` reads like a token. The shorter it is, the more mixed it must be.
pub fn is_random(run: &[u8]) -> bool {
    let is_uuid = run
        .split(|byte| *byte == b'-')
        .map(<[u8]>::len)
        .eq([8, 4, 4, 4, 12]);
    is_uuid
        || run
            .split(|byte| !byte.is_ascii_alphanumeric())
            .any(|word| match word.len() {
                ..SHORTEST_RUN => false,
                SHORTEST_RUN..12 => changes_of_kind(word) >= 3,
                12..20 => changes_of_kind(word) >= 3 || has_letters_and_digits(word),
                20.. => true,
            })
}

/// How often digits, small letters and capitals take turns. A capital that starts a word is no
/// turn.
pub fn changes_of_kind(word: &[u8]) -> usize {
    let changes = |pair: &&[u8]| {
        pair[0].is_ascii_digit() != pair[1].is_ascii_digit()
            || pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase()
    };
    word.windows(2).filter(changes).count()
}

fn has_letters_and_digits(word: &[u8]) -> bool {
    word.iter().any(u8::is_ascii_alphabetic) && word.iter().any(u8::is_ascii_digit)
}
