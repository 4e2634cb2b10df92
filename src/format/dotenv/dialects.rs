//! What other programs write into dotenv files, and where a shell reads one otherwise.

use crate::format::json;
use crate::problem::Problem;
use crate::variable::{holds, is_identifier_byte};

/// The value, and the text after it. `body` follows the opening `'`. Each reading is for a value
/// that is wrong as plain single quotes, and the one that ends its statement is right.
pub fn single_quoted(body: &[u8]) -> impl Iterator<Item = (Vec<u8>, &[u8])> {
    [
        as_a_shell_writes as fn(&[u8]) -> Option<(Vec<u8>, &[u8])>,
        as_python_writes,
    ]
    .into_iter()
    .filter_map(move |read| read(body))
}

/// `'it'\''s'`, or `'it'"'"'s'`.
fn as_a_shell_writes(mut rest: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let mut value = Vec::new();
    loop {
        let end = rest.iter().position(|byte| *byte == b'\'')?;
        value.extend_from_slice(&rest[..end]);
        rest = &rest[end + 1..];
        let before = value.len();
        while let Some(after) = rest.strip_prefix(b"\\'").or(rest.strip_prefix(b"\"'\"")) {
            value.push(b'\'');
            rest = after;
        }
        match rest.strip_prefix(b"'").filter(|_| value.len() > before) {
            Some(after) => rest = after,
            None => return Some((value, rest)),
        }
    }
}

/// `'it\'s'`. python-dotenv then reads `\\` as one backslash too.
fn as_python_writes(mut rest: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let mut value = Vec::new();
    loop {
        rest = match rest {
            [b'\\', escaped @ (b'\'' | b'\\'), after @ ..] => {
                value.push(*escaped);
                after
            }
            [b'\'', after @ ..] => return Some((value, after)),
            [byte, after @ ..] => {
                value.push(*byte);
                after
            }
            [] => return None,
        };
    }
}

/// `"{"a":"b"}"`, as `vercel env pull` writes it. `line` follows the opening quote.
pub fn json_in_quotes(line: &[u8]) -> Option<&[u8]> {
    line.trim_ascii_end()
        .strip_suffix(b"\"")
        .filter(|inner| is_json_collection(inner))
}

fn is_json_collection(text: &[u8]) -> bool {
    matches!(text, [b'{', .., b'}'] | [b'[', .., b']'])
        && json::parse(text).is_ok_and(|documents| documents.len() == 1)
}

/// An unquoted value, and what is around it.
pub struct Unquoted<'a> {
    pub value: &'a [u8],
    /// With any comment.
    pub whole: &'a [u8],
    pub is_exported: bool,
    /// Under `expand: node`.
    pub is_node: bool,
    pub next_line: &'a [u8],
}

impl Unquoted<'_> {
    pub fn note(&self) -> Option<Problem> {
        let (cause, hint) = if self.tries_to_join_lines() {
            (
                "this line ends in a backslash, which joins no lines here",
                "put the value on one line, or in quotes",
            )
        } else if self.exports_several() {
            (
                "a shell would set several variables here, and envx sets one to the rest of the line",
                "give each a line of its own",
            )
        } else if self.tries_to_escape() {
            (
                "outside quotes, a backslash stays, and escapes nothing",
                "put the value in quotes, without the backslash",
            )
        } else if self.quotes_a_default() {
            (
                "the quotes inside `${…}` stay part of the value",
                "leave them out: spaces need none there",
            )
        } else if self.is_word_cut_short() {
            (
                "as in Node's dotenv, `#` starts a comment here, which cuts this value short",
                "put the value in quotes, or a space after `#`",
            )
        } else if self.is_json_cut_short() {
            (
                "` #` starts a comment here, which cuts this JSON short",
                "put the value in single quotes",
            )
        } else {
            return None;
        };
        Some(Problem::note(cause).hint(hint))
    }

    fn holds_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| holds(self.value, word))
    }

    fn tries_to_join_lines(&self) -> bool {
        self.value.ends_with(b" \\") && matches!(self.next_line, [b' ' | b'\t', ..])
    }

    fn exports_several(&self) -> bool {
        let is_assignment = |word: &[u8]| {
            let length = word
                .iter()
                .take_while(|byte| is_identifier_byte(**byte))
                .count();
            length > 0 && word[length..].starts_with(b"=")
        };
        let mut later_words = self.value.split(u8::is_ascii_whitespace).skip(1);
        self.is_exported && !holds(self.value, "${") && later_words.any(is_assignment)
    }

    fn tries_to_escape(&self) -> bool {
        let is_windows_path = matches!(self.value, [_, b':', b'\\', ..] | [b'\\', b'\\', ..]);
        let escapes_a_dollar = holds(self.value, "\\$") && !self.is_node;
        (escapes_a_dollar || self.holds_any(&["\\ ", "\\'"])) && !is_windows_path
    }

    fn quotes_a_default(&self) -> bool {
        holds(self.value, "${")
            && self.holds_any(&["-\"", "+\"", "-'", "+'"])
            && self.holds_any(&["\"}", "'}"])
            && !holds(self.value, "{\"")
    }

    fn is_word_cut_short(&self) -> bool {
        let comment = self.whole.strip_prefix(self.value);
        self.is_node && matches!(comment, Some([b'#', next, ..]) if !next.is_ascii_whitespace())
    }

    fn is_json_cut_short(&self) -> bool {
        self.value.len() < self.whole.len()
            && !is_json_collection(self.value)
            && is_json_collection(self.whole)
    }
}
