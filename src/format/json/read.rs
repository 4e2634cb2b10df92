//! JSON to a tree that keeps each number's text and each key's line.
//!
//! Comments and trailing commas are accepted, since editors' settings files have them.

use std::rc::Rc;

use crate::format::decode;
use crate::format::tree::{Kind, Node, Pair, Scalar, Style, refuse_repeated_keys};
use crate::problem::{Position, Problem};
use crate::support::limits;
use crate::variable::Value;

/// One node for each top-level value.
pub fn parse(text: &[u8]) -> Result<Vec<Node>, Problem> {
    let mut reader = Reader {
        rest: decode::utf8(text)?,
        line: 1,
        column: 1,
        nodes: 0,
    };
    let mut documents = Vec::new();
    while reader.peek()?.is_some() {
        documents.push(reader.node(0)?);
    }
    Ok(documents)
}

/// `None` unless `text` is exactly one object.
pub fn parse_object(text: &[u8]) -> Option<Node> {
    let [object] = parse(text).ok()?.try_into().ok()?;
    object.pairs().is_some().then_some(object)
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
    column: usize,
    nodes: usize,
}

impl<'a> Reader<'a> {
    fn position(&self) -> Position {
        Position::new(self.line, self.column)
    }

    fn invalid(&self, cause: &str) -> Problem {
        Problem::new(format!("invalid JSON: {cause}")).at(self.position())
    }

    /// `length` must fall between characters.
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        for character in taken.chars() {
            (self.line, self.column) = if character == '\n' {
                (self.line + 1, 1)
            } else {
                (self.line, self.column + 1)
            };
        }
        self.rest = rest;
        taken
    }

    fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        self.advance(self.rest.bytes().position(ends).unwrap_or(self.rest.len()))
    }

    /// The first byte of the next token.
    fn peek(&mut self) -> Result<Option<u8>, Problem> {
        loop {
            self.take_until(|byte| !byte.is_ascii_whitespace());
            match self.rest.as_bytes() {
                [b'#', ..] | [b'/', b'/', ..] => self.take_until(|byte| byte == b'\n'),
                [b'/', b'*', ..] => match self.rest[2..].find("*/") {
                    Some(length) => self.advance(length + 4),
                    None => return Err(self.invalid("this comment is never closed")),
                },
                rest => return Ok(rest.first().copied()),
            };
        }
    }

    fn accept(&mut self, byte: u8) -> Result<bool, Problem> {
        let found = self.peek()? == Some(byte);
        self.advance(usize::from(found));
        Ok(found)
    }

    fn node(&mut self, depth: usize) -> Result<Node, Problem> {
        let first = self.peek()?;
        let start = self.position();
        self.nodes += 1;
        let kind = match first {
            _ if self.nodes > limits::NODES => return Err(limits::too_many_nodes().at(start)),
            Some(b'{' | b'[') if depth == limits::NESTING => {
                return Err(limits::too_deep().at(start));
            }
            Some(b'{') => {
                let pairs = self.members(b'}', |reader| reader.pair(depth + 1))?;
                refuse_repeated_keys(&pairs)?;
                Kind::Map(pairs.into())
            }
            Some(b'[') => Kind::List(self.members(b']', |reader| reader.node(depth + 1))?.into()),
            Some(b'"') => {
                let text = Value::new(self.string()?);
                Kind::Scalar(Scalar {
                    text,
                    style: Style::String,
                    end: self.position(),
                })
            }
            _ => match self
                .take_until(|byte| !byte.is_ascii_alphanumeric() && !b"+-.".contains(&byte))
            {
                "null" => Kind::Null,
                word if matches!(word, "true" | "false") || is_number(word) => {
                    Kind::Scalar(Scalar {
                        text: Value::new(word),
                        style: Style::Bare,
                        end: self.position(),
                    })
                }
                _ => {
                    let problem = Problem::new("invalid JSON: expected a value").at(start);
                    return Err(problem.hint("text goes in straight double quotes"));
                }
            },
        };
        Ok(Node { start, kind })
    }

    fn members<T>(
        &mut self,
        close: u8,
        member: impl Fn(&mut Self) -> Result<T, Problem>,
    ) -> Result<Vec<T>, Problem> {
        self.advance(1);
        let mut members = Vec::new();
        while !self.accept(close)? {
            members.push(member(self)?);
            if !self.accept(b',')? && self.peek()? != Some(close) {
                return Err(self.invalid(&format!("expected `,` or `{}`", char::from(close))));
            }
        }
        Ok(members)
    }

    fn pair(&mut self, depth: usize) -> Result<Pair, Problem> {
        if self.peek()? != Some(b'"') {
            return Err(self.invalid("expected a key in straight double quotes"));
        }
        self.nodes += 1;
        let start = self.position();
        let key = Rc::from(self.string()?);
        if !self.accept(b':')? {
            return Err(self.invalid("expected `:`"));
        }
        Ok(Pair {
            key,
            start,
            value: self.node(depth)?,
        })
    }

    fn string(&mut self) -> Result<String, Problem> {
        let start = self.position();
        self.advance(1);
        let mut text = String::new();
        loop {
            text.push_str(self.take_until(|byte| matches!(byte, b'"' | b'\\' | b'\n')));
            match self.rest.bytes().next() {
                Some(b'"') => break,
                Some(b'\\') => text.push(self.escape()?),
                _ => {
                    return Err(
                        Problem::new("invalid JSON: this quote is not closed on its line")
                            .at(start),
                    );
                }
            }
        }
        self.advance(1);
        Ok(text)
    }

    fn escape(&mut self) -> Result<char, Problem> {
        let (character, length) = match self.rest.as_bytes().get(1) {
            Some(same @ (b'"' | b'\\' | b'/')) => (char::from(*same), 2),
            Some(b'n') => ('\n', 2),
            Some(b'r') => ('\r', 2),
            Some(b't') => ('\t', 2),
            Some(b'b') => ('\u{8}', 2),
            Some(b'f') => ('\u{c}', 2),
            Some(b'u') => unicode_escape(self.rest)
                .ok_or_else(|| self.invalid("this `\\u` escape is no character"))?,
            _ => {
                return Err(self
                    .invalid("unknown escape")
                    .hint("write a backslash as `\\\\`"));
            }
        };
        self.advance(length);
        Ok(character)
    }
}

/// The character that one `\uXXXX`, or a surrogate pair of them, stands for, and its length.
fn unicode_escape(text: &str) -> Option<(char, usize)> {
    let unit = |offset: usize| {
        let digits = text.get(offset..offset + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16)
            .ok()
            .filter(|_| !digits.starts_with('+'))
    };
    let character = char::decode_utf16([unit(0)?].into_iter().chain(unit(6)))
        .next()?
        .ok()?;
    Some((character, 6 * character.len_utf16()))
}

pub fn is_number(word: &str) -> bool {
    word.trim_start_matches('-')
        .starts_with(|first: char| first.is_ascii_digit())
        && word.parse::<f64>().is_ok()
}
