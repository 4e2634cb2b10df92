//! Puts users' own words into a message.

use std::fmt::{Display, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

/// How a path is named in messages and origins.
pub fn label(path: &Path) -> Arc<str> {
    printable(path.as_os_str().as_bytes()).into()
}

/// Text that is safe to show: it cannot steer a terminal, start a line or reorder one.
pub fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() || steers_text(character) {
                text.extend(character.escape_default());
            } else if character == '[' && text.ends_with("##") {
                // GitHub's runner obeys `##[…]` anywhere in a line.
                text.push_str("\\x5b");
            } else {
                text.push(character);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// Invisible marks that change the direction of text, or break its line.
fn steers_text(character: char) -> bool {
    matches!(
        character,
        '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}'
    )
}

/// For a hint that the user will paste into a shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_./:=,@+…".contains(letter);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}

/// The first few, and how many more there are.
pub fn some_of(names: impl IntoIterator<Item: Display>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = names
        .by_ref()
        .take(10)
        .map(|name| name.to_string())
        .collect();
    shown.extend(
        Some(names.count())
            .filter(|more| *more > 0)
            .map(|more| format!("and {more} more")),
    );
    shown.join(", ")
}

/// The hint for a mistyped `word`: the nearest of `known`, or all of them.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let typed: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let scored = known
        .iter()
        .map(|name| (strsim::jaro(&typed, &name.to_lowercase()), name));
    match scored.max_by(|left, right| left.0.total_cmp(&right.0)) {
        Some((score, name)) if score > 0.7 => format!("did you mean `{name}`?"),
        Some(_) => format!(
            "the choices are: {}",
            known[..known.len().min(40)].join(", ")
        ),
        None => "there are none".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printable_text_cannot_steer_a_terminal_or_a_runner() {
        assert_eq!(
            printable(b"a\x1b[2J\n\xff\xc3\xa9"),
            "a\\u{1b}[2J\\n\\xff\u{e9}"
        );
        assert_eq!(printable(b"##[error]x"), "##\\x5berror]x");
    }
}
