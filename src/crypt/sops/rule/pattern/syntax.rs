//! Go's syntax for regular expressions (RE2), read into classes and regex-lite's operators.
//!
//! Only whether a text matches is asked, so captures and laziness are dropped.

use super::class::Class;

const MOST_REPEATS: u32 = 1000;
const BAD_ESCAPE: &str = "it has an escape that Go does not know";
const BAD_GROUP: &str = "it has a `(?` that Go does not know";

pub enum Piece {
    /// In regex-lite's syntax.
    Operator(String),
    /// One character.
    Class(Class),
}

type Parsed<T> = Result<T, &'static str>;

#[derive(Clone, Copy, Default)]
struct Flags {
    any_case: bool,
    anchors_lines: bool,
    dot_takes_newline: bool,
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    pieces: Vec<Piece>,
    flags: Flags,
    /// What each open group's `)` restores.
    outer_flags: Vec<Flags>,
}

pub fn parse(source: &str) -> Parsed<Vec<Piece>> {
    let mut reader = Reader {
        rest: source,
        ..Reader::default()
    };
    while !reader.rest.is_empty() {
        match reader.repetition()? {
            Some(repetition) => {
                reader.accept("?");
                if reader.repetition()?.is_some() {
                    return Err("it repeats a repetition");
                }
                reader.operator(&repetition);
            }
            None => reader.term()?,
        }
    }
    Ok(reader.pieces)
}

impl<'a> Reader<'a> {
    fn accept(&mut self, text: &str) -> bool {
        self.rest
            .strip_prefix(text)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn next(&mut self) -> Parsed<char> {
        let mut letters = self.rest.chars();
        let letter = letters
            .next()
            .ok_or("it ends inside a class, a group or an escape")?;
        self.rest = letters.as_str();
        Ok(letter)
    }

    /// The text up to `closer`, which is passed too.
    fn until(&mut self, closer: &str) -> Option<&'a str> {
        let (inside, rest) = self.rest.split_once(closer)?;
        self.rest = rest;
        Some(inside)
    }

    fn operator(&mut self, text: &str) {
        self.pieces.push(Piece::Operator(text.into()));
    }

    fn literal(&mut self, letter: char) {
        self.pieces
            .push(Piece::Class(self.cased(Class::Range(letter, letter))));
    }

    fn cased(&self, class: Class) -> Class {
        if self.flags.any_case {
            Class::AnyCase(class.into())
        } else {
            class
        }
    }

    /// A `{` that does not start a count is an ordinary character.
    fn repetition(&mut self) -> Parsed<Option<String>> {
        if let Some(sign) = ["*", "+", "?"].into_iter().find(|sign| self.accept(sign)) {
            return Ok(Some(sign.into()));
        }
        let Some((counts, rest)) = self
            .rest
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'))
        else {
            return Ok(None);
        };
        let numbers = || {
            counts
                .strip_suffix(',')
                .filter(|least| !least.contains(','))
                .unwrap_or(counts)
                .splitn(2, ',')
        };
        let is_number = |text: &str| match text.as_bytes() {
            [] | [b'0', _, ..] => false,
            digits => digits.iter().all(u8::is_ascii_digit),
        };
        if !numbers().all(is_number) {
            return Ok(None);
        }
        if !numbers().all(|number| number.parse().is_ok_and(|count: u32| count <= MOST_REPEATS)) {
            return Err("it repeats something more than 1,000 times");
        }
        self.rest = rest;
        Ok(Some(format!("{{{counts}}}")))
    }

    fn term(&mut self) -> Parsed<()> {
        if let Some(class) = self.escaped_class()? {
            self.pieces.push(Piece::Class(class));
            return Ok(());
        }
        match self.next()? {
            '(' => self.group()?,
            ')' => {
                self.flags = self
                    .outer_flags
                    .pop()
                    .ok_or("it has a `)` that closes nothing")?;
                self.operator(")");
            }
            '|' => self.operator("|"),
            '^' => self.operator(if self.flags.anchors_lines {
                "(?m:^)"
            } else {
                "(?:^)"
            }),
            '$' => self.operator(if self.flags.anchors_lines {
                "(?m:$)"
            } else {
                "(?:$)"
            }),
            '.' if self.flags.dot_takes_newline => self.operator("(?s:.)"),
            '.' => self.operator("."),
            '[' => {
                let class = self.bracketed()?;
                self.pieces.push(Piece::Class(class));
            }
            '\\' if self.accept("Q") => {
                let quoted = self
                    .until(r"\E")
                    .unwrap_or_else(|| std::mem::take(&mut self.rest));
                quoted.chars().for_each(|letter| self.literal(letter));
            }
            '\\' if self.rest.starts_with(['A', 'z', 'b', 'B']) => {
                let assertion = self.next()?;
                self.operator(&format!(r"(?:\{assertion})"));
            }
            '\\' => self.escaped_letter().map(|letter| self.literal(letter))?,
            letter => self.literal(letter),
        }
        Ok(())
    }

    /// After `(`.
    fn group(&mut self) -> Parsed<()> {
        let outer = self.flags;
        if self.accept("?P<") || self.accept("?<") {
            let is_word = |name: &&str| {
                !name.is_empty()
                    && name
                        .bytes()
                        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            };
            self.until(">").filter(is_word).ok_or(BAD_GROUP)?;
        } else if self.accept("?") {
            let mut turns_on = true;
            loop {
                match self.next()? {
                    'i' => self.flags.any_case = turns_on,
                    'm' => self.flags.anchors_lines = turns_on,
                    's' => self.flags.dot_takes_newline = turns_on,
                    'U' => {}
                    '-' if turns_on && !self.rest.starts_with([':', ')']) => turns_on = false,
                    ':' => break,
                    ')' => return Ok(()),
                    _ => return Err(BAD_GROUP),
                }
            }
        }
        self.outer_flags.push(outer);
        self.operator("(?:");
        Ok(())
    }

    /// After `[`. A `]` that comes first, and a `-` that makes no range, stand for themselves.
    fn bracketed(&mut self) -> Parsed<Class> {
        let is_negated = self.accept("^");
        let mut members = Vec::new();
        while members.is_empty() || !self.accept("]") {
            members.push(self.member()?);
        }
        Ok(Class::Union(members).negated_if(is_negated))
    }

    fn member(&mut self) -> Parsed<Class> {
        if let Some((name, rest)) = self
            .rest
            .strip_prefix("[:")
            .and_then(|rest| rest.split_once(":]"))
        {
            self.rest = rest;
            let bare_name = name.strip_prefix('^').unwrap_or(name);
            let class = Class::ascii(bare_name).filter(|_| bare_name.len() > 1);
            let class = class.ok_or("it has a `[:name:]` that Go does not know")?;
            return Ok(self.cased(class).negated_if(name != bare_name));
        }
        if let Some(class) = self.escaped_class()? {
            return Ok(class);
        }
        let first = self.member_letter()?;
        let last = if !self.rest.starts_with("-]") && self.accept("-") {
            self.member_letter()?
        } else {
            first
        };
        if last < first {
            Err("it has a range that runs backward")
        } else {
            Ok(self.cased(Class::Range(first, last)))
        }
    }

    fn member_letter(&mut self) -> Parsed<char> {
        if self.accept("\\") {
            self.escaped_letter()
        } else {
            self.next()
        }
    }

    /// `\d`, `\s`, `\w` and `\p`, whose capitals mean the opposite.
    fn escaped_class(&mut self) -> Parsed<Option<Class>> {
        let [
            b'\\',
            kind @ (b'd' | b'D' | b's' | b'S' | b'w' | b'W' | b'p' | b'P'),
            ..,
        ] = *self.rest.as_bytes()
        else {
            return Ok(None);
        };
        let letter = self.rest[1..2].to_ascii_lowercase();
        self.rest = &self.rest[2..];
        let mut is_negated = kind.is_ascii_uppercase();
        let class = match &*letter {
            "p" if self.accept("{") => {
                is_negated ^= self.accept("^");
                self.until("}").and_then(Class::unicode)
            }
            "p" => Class::unicode(&self.next()?.to_string()),
            _ => Class::ascii(&letter),
        };
        let class =
            class.ok_or(r"envx knows Unicode's categories, as in \p{Lu}, and not this name")?;
        Ok(Some(self.cased(class).negated_if(is_negated)))
    }

    /// After `\`.
    fn escaped_letter(&mut self) -> Parsed<char> {
        let octal_length = self
            .rest
            .bytes()
            .take(3)
            .take_while(|byte| matches!(byte, b'0'..=b'7'))
            .count();
        // `\1` alone would be a back-reference.
        if octal_length > 1 || self.rest.starts_with('0') {
            return self.code_point(octal_length, 8);
        }
        Ok(match self.next()? {
            'x' if self.accept("{") => {
                let letter = self.code_point(self.rest.find('}').ok_or(BAD_ESCAPE)?, 16)?;
                self.accept("}");
                letter
            }
            'x' => self.code_point(2, 16)?,
            'a' => '\x07',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            sign if sign.is_ascii() && !sign.is_ascii_alphanumeric() => sign,
            _ => return Err(BAD_ESCAPE),
        })
    }

    fn code_point(&mut self, length: usize, radix: u32) -> Parsed<char> {
        let (digits, rest) = self.rest.split_at_checked(length).ok_or(BAD_ESCAPE)?;
        self.rest = rest;
        let number = u32::from_str_radix(digits, radix)
            .ok()
            .filter(|_| !digits.starts_with('+'));
        number.and_then(char::from_u32).ok_or(BAD_ESCAPE)
    }
}
