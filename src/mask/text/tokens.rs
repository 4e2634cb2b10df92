//! The stretches of a secret of which any piece gives something away.
//!
//! A piece of a host, a path or a phrase is ordinary text, so words are left out. A few bytes of
//! them stay on each side of what is random, since a token's prefix and its separators look like
//! words too.

use std::ops::Range;

use super::runs;
use crate::mask::pieces::PIECE;

/// A piece then has at least four bytes that are no word's.
const CONTEXT: usize = PIECE - 4;
const LONGEST_WORD: usize = 15;
const LONGEST_COMPOUND: usize = 19;
const LONGEST_NUMBER: usize = 5;

/// `text` is a password, or a part of a secret that holds no password, user or host.
pub fn of(text: &[u8]) -> Vec<&[u8]> {
    let is_prose = text.iter().any(u8::is_ascii_whitespace);
    let words = text.split(u8::is_ascii_whitespace);
    let tokens = words.filter(|word| word.len() >= PIECE && is_token(word, is_prose));
    tokens
        .flat_map(|token| without_words(token).into_iter().map(|range| &token[range]))
        .filter(|stretch| stretch.len() >= PIECE)
        .collect()
}

/// In prose, punctuation alone makes no password.
fn is_token(text: &[u8], is_in_prose: bool) -> bool {
    let is_mixed =
        |word: &&[u8]| word.is_ascii() && !is_plain(word) && !word.iter().all(u8::is_ascii_digit);
    let mixed: usize = text
        .split(is_separator)
        .filter(is_mixed)
        .map(<[u8]>::len)
        .sum();
    runs::all(text).any(runs::is_random)
        || if is_in_prose {
            mixed >= PIECE && runs::changes_of_kind(text) >= 2
        } else {
            mixed >= PIECE || runs::has_password_punctuation(text)
        }
}

fn is_separator(byte: &u8) -> bool {
    b"-_./:,@()=;?[]{}".contains(byte)
}

fn without_words(token: &[u8]) -> Vec<Range<usize>> {
    let (mut stretches, mut start) = (Vec::<Range<usize>>::new(), 0_usize);
    for word in token.split(is_separator) {
        if !is_plain(word) {
            let around =
                start.saturating_sub(CONTEXT)..token.len().min(start + word.len() + CONTEXT);
            match stretches.last_mut().filter(|last| last.end >= around.start) {
                Some(last) => last.end = around.end,
                None => stretches.push(around),
            }
        }
        start += word.len() + 1;
    }
    stretches
}

/// `east`, `API`, `Reports`, `api03`, `camelCaseName` or `5432`.
fn is_plain(word: &[u8]) -> bool {
    let digits = word
        .iter()
        .rev()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let letters = &word[..word.len() - digits];
    let mut humps = letters.chunk_by(|_, next| !next.is_ascii_uppercase());
    let is_a_word = |hump: &[u8]| {
        hump.iter().all(u8::is_ascii_alphabetic) && (hump.len() >= 3 || hump.len() == letters.len())
    };
    digits <= LONGEST_NUMBER
        && word.len()
            <= if letters.iter().all(u8::is_ascii_lowercase) {
                LONGEST_WORD
            } else {
                LONGEST_COMPOUND
            }
        && (digits == 0 || !runs::is_random(word))
        && (word.len() < PIECE || can_be_spoken(letters))
        && (letters.iter().all(u8::is_ascii_uppercase) || humps.all(is_a_word))
}

fn can_be_spoken(letters: &[u8]) -> bool {
    let mut consonants = letters.split(|letter| b"aeiouy".contains(&letter.to_ascii_lowercase()));
    consonants.all(|row| row.len() < 5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_random_is_kept_and_words_are_not() {
        for (text, expected) in [
            ("ghp_9fKq2mZ7pL4vXw81", "ghp_9fKq2mZ7pL4vXw81"),
            ("sk-ant-api03-9fKq2mZ7pL4v", "t-api03-9fKq2mZ7pL4v"),
            ("wJal/K7MD+ENG/bPx/RfiC", "wJal/K7MD+ENG/bPx/RfiC"),
            ("A1B2-C3D4-E5F6-G7H8", "A1B2-C3D4-E5F6-G7H8"),
            ("xkqwzhtrbnmpaldf", "xkqwzhtrbnmpaldf"),
            ("dhpjopwanjhodugg", "dhpjopwanjhodugg"),
            ("administrators", ""),
            ("Bearer 9fKq2mZ7pL4vXw81", "9fKq2mZ7pL4vXw81"),
            (
                "/var/lib/application/9fKq2mZ7pL4v/configuration.yaml",
                "ication/9fKq2mZ7pL4v/configu",
            ),
            ("db-primary.eu-west-1.example.com:5432", ""),
            ("com.example.ApplicationName", ""),
            ("correct-horse-battery-staple", ""),
            ("2020-01-01T00:00:00Z", ""),
            ("arn:aws:iam::123456789012:role/deployer", ""),
            ("Welcome, administrators! Enjoy.", ""),
        ] {
            assert_eq!(
                of(text.as_bytes()).join(&b' ').escape_ascii().to_string(),
                expected
            );
        }
    }
}
