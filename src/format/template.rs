//! Text with `${…}` references, as dotenv values and the project file's templates have it.

use super::Content;
use crate::problem::Problem;
use crate::support::limits;
use crate::variable::{Name, Value, is_identifier_byte};

/// Which references are expanded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Expand {
    /// `${V}` only.
    #[default]
    Braces,
    /// `$V` too.
    All,
    /// As Node's dotenv-expand: `$V` too, in any quotes, with `\$` for a dollar sign.
    Node,
    None,
}

impl Expand {
    pub const NAMES: [(&str, Self); 4] = [
        ("braces", Self::Braces),
        ("all", Self::All),
        ("node", Self::Node),
        ("none", Self::None),
    ];
}

/// What a backslash does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escapes {
    None,
    /// `\$` only.
    Dollar,
    /// `\n \r \t \\ \" \$`.
    DoubleQuoted,
    /// `\n \r \$`, as in Node's double quotes.
    Node,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Template(pub Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Text(Value),
    Reference(Name, Option<Box<Modifier>>),
    /// A `$V` that stayed in the text. It adds nothing, but may deserve a warning.
    Unexpanded(Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Modifier {
    pub operator: Operator,
    pub missing: Missing,
    pub word: Template,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `-`
    Default,
    /// `+`
    Alternative,
    /// `?`
    Required,
}

/// When a variable counts as missing: a `:` adds the empty ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    Unset,
    UnsetOrEmpty,
}

impl Template {
    pub fn parse(text: &[u8], escapes: Escapes, expand: Expand) -> Result<Self, Problem> {
        Parser {
            rest: text,
            escapes,
            expand,
            unexpanded: 0,
        }
        .template(0)
    }

    /// `text${name:+separator${name}}`.
    pub fn before(text: Value, separator: &str, name: &Name) -> Self {
        let modifier = Modifier {
            operator: Operator::Alternative,
            missing: Missing::UnsetOrEmpty,
            word: Self(vec![
                Part::Text(Value::new(separator)),
                Part::Reference(name.clone(), None),
            ]),
        };
        Self(vec![
            Part::Text(text),
            Part::Reference(name.clone(), Some(Box::new(modifier))),
        ])
    }

    /// Plain text where there is nothing to look up.
    pub fn into_content(self) -> Content {
        match &self.0[..] {
            [] => Content::Text(Value::default()),
            [Part::Text(text)] => Content::Text(text.clone()),
            _ => Content::Template(self),
        }
    }

    /// Every name that it may look up.
    pub fn references(&self) -> Vec<Name> {
        let mut names = Vec::new();
        for part in &self.0 {
            if let Part::Reference(name, modifier) = part {
                names.push(name.clone());
                names.extend(
                    modifier
                        .iter()
                        .flat_map(|modifier| modifier.word.references()),
                );
            }
        }
        names
    }

    /// Its own text, that of its defaults too.
    pub fn typed_text(&self) -> Vec<u8> {
        let text = |part: &Part| match part {
            Part::Text(text) => text.expose().into(),
            Part::Reference(_, Some(modifier)) => modifier.word.typed_text(),
            Part::Reference(_, None) | Part::Unexpanded(_) => Vec::new(),
        };
        self.0.iter().flat_map(text).collect()
    }

    /// Whether it refers to `name` with no default.
    pub fn insists_on(&self, name: &Name) -> bool {
        self.0
            .iter()
            .any(|part| matches!(part, Part::Reference(other, None) if other == name))
    }

    pub fn rename(&mut self, new_name: &dyn Fn(&Name) -> Option<Name>) {
        for part in &mut self.0 {
            if let Part::Reference(name, modifier) = part {
                *name = new_name(name).unwrap_or_else(|| name.clone());
                modifier
                    .iter_mut()
                    .for_each(|modifier| modifier.word.rename(new_name));
            }
        }
    }
}

struct Parser<'a> {
    rest: &'a [u8],
    escapes: Escapes,
    expand: Expand,
    unexpanded: usize,
}

impl Parser<'_> {
    /// Reads to the end or, inside a reference, to its closing brace.
    fn template(&mut self, depth: usize) -> Result<Template, Problem> {
        let mut parts = Vec::new();
        let mut text = Vec::new();
        // Braces that the word itself opened, as in `${V:-{"k": 1}}`.
        let mut open_braces = 0_usize;
        while let Some((&byte, after)) = self.rest.split_first() {
            if byte == b'}' && depth > 0 && open_braces == 0 {
                break;
            }
            self.rest = after;
            match byte {
                b'\\' => text.push(self.escape()),
                b'$' if self.expand != Expand::None => {
                    if let Some(part) = self.after_dollar(&mut text, depth)? {
                        parts.extend(take_text(&mut text));
                        parts.push(part);
                    }
                }
                _ => {
                    open_braces = (open_braces + usize::from(byte == b'{'))
                        .saturating_sub(usize::from(byte == b'}'));
                    text.push(byte);
                }
            }
        }
        parts.extend(take_text(&mut text));
        Ok(Template(parts))
    }

    fn escape(&mut self) -> u8 {
        let byte = match (self.escapes, self.rest.first()) {
            (Escapes::Dollar | Escapes::DoubleQuoted | Escapes::Node, Some(b'$')) => b'$',
            (Escapes::DoubleQuoted | Escapes::Node, Some(b'n')) => b'\n',
            (Escapes::DoubleQuoted | Escapes::Node, Some(b'r')) => b'\r',
            (Escapes::DoubleQuoted, Some(b't')) => b'\t',
            (Escapes::DoubleQuoted, Some(same @ (b'\\' | b'"'))) => *same,
            _ => return b'\\',
        };
        self.rest = &self.rest[1..];
        byte
    }

    fn after_dollar(&mut self, text: &mut Vec<u8>, depth: usize) -> Result<Option<Part>, Problem> {
        match self.rest {
            [b'{', rest @ ..] => {
                self.rest = rest;
                self.reference(depth).map(Some)
            }
            // In `pa$$word` the second `$` starts nothing.
            [b'$', rest @ ..] if rest.first() != Some(&b'{') => {
                self.rest = rest;
                text.extend_from_slice(b"$$");
                Ok(None)
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]
                if matches!(self.expand, Expand::All | Expand::Node) =>
            {
                // It may be the end of a password.
                Ok(Some(Part::Reference(
                    self.name(is_identifier_byte)?.hidden(),
                    None,
                )))
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] if self.unexpanded < limits::PROBLEMS => {
                self.unexpanded += 1;
                let name = self.name(is_identifier_byte)?;
                text.push(b'$');
                text.extend_from_slice(name.bytes());
                Ok(Some(Part::Unexpanded(name)))
            }
            _ => {
                text.push(b'$');
                Ok(None)
            }
        }
    }

    fn name(&mut self, belongs: impl Fn(u8) -> bool) -> Result<Name, Problem> {
        let length = self.rest.iter().take_while(|byte| belongs(**byte)).count();
        let (name, rest) = self.rest.split_at(length);
        self.rest = rest;
        Name::new(name).map_err(|_| self.malformed("`${` must be followed by a name"))
    }

    fn accept(&mut self, byte: u8) -> bool {
        self.rest
            .strip_prefix(&[byte])
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn reference(&mut self, depth: usize) -> Result<Part, Problem> {
        if depth == limits::NESTING {
            return Err(limits::too_deep());
        }
        let name = self.name(|byte| is_identifier_byte(byte) || byte == b'.')?;
        if self.accept(b'}') {
            return Ok(Part::Reference(name, None));
        }
        let missing = if self.accept(b':') {
            Missing::UnsetOrEmpty
        } else {
            Missing::Unset
        };
        let operator = match self.rest.first() {
            Some(b'-') => Operator::Default,
            Some(b'+') => Operator::Alternative,
            Some(b'?') => Operator::Required,
            Some(b'=') => {
                return Err(
                    Problem::new("`${NAME:=word}` assigns, which envx does not do")
                        .hint("write `${NAME:-word}`, which gives the same value"),
                );
            }
            Some(_) => {
                return Err(
                    self.malformed("after the name in `${`, expected `}` or one of :- - :+ + :? ?")
                );
            }
            None => return Err(self.malformed("`${` is never closed")),
        };
        self.rest = &self.rest[1..];
        let word = self.template(depth + 1)?;
        if !self.accept(b'}') {
            return Err(self.malformed("`${` is never closed"));
        }
        Ok(Part::Reference(
            name,
            Some(Box::new(Modifier {
                operator,
                missing,
                word,
            })),
        ))
    }

    fn malformed(&self, cause: &str) -> Problem {
        Problem::new(cause).hint(match self.escapes {
            Escapes::None => "to keep `${` as text, put the value in single quotes",
            Escapes::Dollar | Escapes::DoubleQuoted | Escapes::Node => {
                "to keep `${` as text, write `\\${`"
            }
        })
    }
}

fn take_text(text: &mut Vec<u8>) -> Option<Part> {
    let part = (!text.is_empty()).then(|| Part::Text(Value::new(&text)));
    text.clear();
    part
}
