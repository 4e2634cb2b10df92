//! dotenv files. Nothing in one is ever executed.

mod dialects;
pub(super) mod wrapped;

use crate::format::template::{Escapes, Expand, Template};
use crate::format::{
    Content, Dialect, Entry, Parsed, Reading, WrappedValues, decode, upper_case_names,
};
use crate::problem::{Position, Problem, Problems};
use crate::support::limits;
use crate::variable::{Name, Value, is_identifier_byte};
use dialects::Unquoted;

pub fn parse(text: &[u8], reading: &Reading) -> Result<Parsed, Problems> {
    decode::refuse_nul(text)?;
    let mut found = Findings {
        parsed: Parsed {
            dialect: Dialect::Dotenv,
            ..Parsed::default()
        },
        problems: Problems::default(),
        wrapped_values: reading.wrapped_values,
    };
    if let Err(legacy) = decode::utf8(text) {
        found.warn(
            legacy.reworded(|cause| format!("{cause}, and its bytes are passed on as they are")),
        );
    }
    let mut reader = Reader {
        rest: text,
        line: 1,
        expand: reading.expand,
        note: None,
    };
    let mut previous_line = &b""[..];
    while !reader.rest.is_empty() && found.problems.0.len() < limits::PROBLEMS {
        let (start, line) = (Position::line(reader.line), reader.rest);
        let first_line = &line[..line_length(line)];
        match reader.statement() {
            Ok(Some((_, Content::Text(value)))) if value.is_empty() && opens_yaml_block(line) => {
                let problem =
                    Problem::new("this starts nested YAML, which a dotenv file cannot hold")
                        .hint("read the file with --yaml, or `format: yaml`");
                found.problems.0.push(problem.at(start));
            }
            Ok(None) if wrapped::is_base64_data(first_line.trim_ascii()) => {
                let cause = "this line sets nothing, and looks like the rest of a value";
                found.report_wrapped(Problem::new(cause).at(start));
            }
            Ok(Some(_)) if found.parsed.entries.len() == limits::VARIABLES => {
                return Err(limits::too_many_variables().at(start).into());
            }
            Ok(Some((mut name, content))) => {
                if wrapped::is_padded_tail(first_line, previous_line) {
                    let cause =
                        "this line looks like the end of a base64 value, and is read as a name";
                    found.report_wrapped(Problem::note(cause).at(start));
                    name = name.hidden();
                }
                found
                    .parsed
                    .entries
                    .push(Entry::on_line(name, start.line, content));
            }
            Ok(None) => {}
            Err(problem) => found.problems.0.push(problem.at(start)),
        }
        if let Some(note) = reader.note.take() {
            found.warn(note.at(start));
        }
        previous_line = first_line;
        reader.next_line();
    }
    if reading.upper {
        upper_case_names(&mut found.parsed.entries, reading)?;
    }
    found.problems.or(found.parsed)
}

struct Findings {
    parsed: Parsed,
    problems: Problems,
    wrapped_values: WrappedValues,
}

impl Findings {
    fn warn(&mut self, warning: Problem) {
        if self.parsed.warnings.len() < limits::PROBLEMS {
            self.parsed.warnings.push(warning);
        }
    }

    fn report_wrapped(&mut self, problem: Problem) {
        let problem = problem.hint("join the value's lines, or put quotes around them");
        match self.wrapped_values {
            WrappedValues::Refuse => self.problems.0.push(problem),
            WrappedValues::Report => self.warn(problem),
        }
    }
}

/// Why a line that starts with `name` assigns nothing.
fn not_an_assignment(name: &[u8], after_name: &[u8]) -> Problem {
    let rest = skip_blanks(after_name);
    if !name.is_ascii() && !is_name(name) {
        Problem::new(
            "this name holds an invisible or typographic character, such as a no-break space",
        )
    } else if !name.is_empty() && rest.len() < after_name.len() && starts_assignment(rest) {
        Problem::new("this line is not an assignment: its name holds a space")
            .hint("write `_` for the space")
    } else {
        Problem::new("this line is not an assignment").hint(
            "write NAME=value; a value of several lines needs quotes, and a comment starts with #",
        )
    }
}

/// Whether `line` is `NAME=…` or `export NAME=…`, from its first byte.
pub fn starts_assignment(line: &[u8]) -> bool {
    let line = without_export(line);
    let (name, rest) = unusual_name(line).unwrap_or_else(|| line.split_at(name_length(line)));
    !name.is_empty() && skip_blanks(rest).starts_with(b"=")
}

/// Those that are neither blank nor a comment.
pub(super) fn significant_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_significant = |line: &&[u8]| !matches!(line.trim_ascii_start(), [] | [b'#', ..]);
    text.split(|byte| *byte == b'\n').filter(is_significant)
}

/// Whether a dotenv file can hold this name.
pub fn is_name(name: &[u8]) -> bool {
    // A no-break space or a curly quote in a name is a slip of the editor.
    let is_word = |chunk: std::str::Utf8Chunk| {
        chunk
            .valid()
            .chars()
            .all(|c| c.is_ascii() || c.is_alphanumeric())
    };
    let starts_utf16 = matches!(name, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    !name.is_empty()
        && name_length(name) == name.len()
        && name.utf8_chunks().all(is_word)
        && !starts_utf16
}

/// A `:` belongs to a name (`Section:Key=…`) unless a blank follows it (`A: 1`).
fn name_length(text: &[u8]) -> usize {
    let is_name_byte = |byte: u8| is_identifier_byte(byte) || matches!(byte, b'.' | b'-' | 0x80..);
    let belongs = |index: usize| {
        is_name_byte(text[index])
            || text[index] == b':' && text.get(index + 1).is_some_and(|next| is_name_byte(*next))
    };
    (0..text.len()).take_while(|index| belongs(*index)).count()
}

/// `hosts[0]`, as Compose takes it, or `'A'`, as python-dotenv does; and the rest, from its `=`.
fn unusual_name(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let usual = name_length(text);
    if !matches!(text.get(usual), Some(b'[' | b'\'')) {
        return None;
    }
    let (name, rest) = text.split_at(
        text[..line_length(text)]
            .iter()
            .position(|byte| *byte == b'=')?,
    );
    match name.trim_ascii_end() {
        [b'\'', inner @ .., b'\''] if !inner.is_empty() && !inner.contains(&b'\'') => {
            Some((inner, rest))
        }
        name if usual > 0
            && name
                .split(|byte| b"[]".contains(byte))
                .all(|part| part.is_empty() || is_name(part)) =>
        {
            Some((name, rest))
        }
        _ => None,
    }
}

/// Whether `text` starts with `NAME:` alone, and the next thing in it is indented further.
fn opens_yaml_block(text: &[u8]) -> bool {
    let indent = |line: &[u8]| line.len() - skip_blanks(line).len();
    let name_and_rest = skip_blanks(text);
    name_and_rest[name_length(name_and_rest)..]
        .strip_prefix(b":")
        .is_some_and(ends_statement)
        && significant_lines(text)
            .nth(1)
            .is_some_and(|next| indent(next) > indent(text))
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn skip_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| is_blank(**byte)).count()..]
}

fn without_export(text: &[u8]) -> &[u8] {
    match text.strip_prefix(b"export") {
        Some(rest @ [b' ' | b'\t', ..]) if name_length(skip_blanks(rest)) > 0 => skip_blanks(rest),
        _ => text,
    }
}

fn ends_statement(text: &[u8]) -> bool {
    matches!(skip_blanks(text), [] | [b'\n' | b'\r' | b'#', ..])
}

fn line_length(text: &[u8]) -> usize {
    text.iter()
        .position(|byte| matches!(byte, b'\n' | b'\r'))
        .unwrap_or(text.len())
}

struct Reader<'a> {
    rest: &'a [u8],
    line: usize,
    expand: Expand,
    /// On the last statement.
    note: Option<Problem>,
}

fn has_escaped_quote(body: &[u8]) -> bool {
    let (before, after) = body.split_at(
        body.iter()
            .position(|byte| *byte == b'\'')
            .unwrap_or(body.len()),
    );
    before.ends_with(b"\\") || after.starts_with(b"'\\'") || after.starts_with(b"'\"'\"")
}

impl<'a> Reader<'a> {
    fn next_line(&mut self) {
        self.rest = self
            .rest
            .get(line_length(self.rest) + 1..)
            .unwrap_or_default();
        self.line += 1;
    }

    /// Leaves the reader on the statement's last line.
    fn statement(&mut self) -> Result<Option<(Name, Content)>, Problem> {
        // Files that were joined with `cat` have a byte-order mark in the middle.
        let start = skip_blanks(
            self.rest
                .strip_prefix(decode::UTF8_BOM)
                .unwrap_or(self.rest),
        );
        if ends_statement(start) {
            return Ok(None);
        }
        let is_exported = without_export(start).len() < start.len();
        let start = without_export(start);
        let unusual = unusual_name(start);
        let (name, after_name) = unusual.unwrap_or_else(|| start.split_at(name_length(start)));
        self.rest = match skip_blanks(after_name) {
            [b'=', value @ ..] if unusual.is_some() => value,
            [b'=', ..] if name.is_empty() => {
                return Err(Problem::new("a variable's name cannot be empty"));
            }
            [b'=', value @ ..] if is_name(name) => value,
            [b':', value @ ..]
                if is_name(name) && value.first().is_none_or(u8::is_ascii_whitespace) =>
            {
                value
            }
            rest if ends_statement(rest) && is_name(name) && !name.contains(&b':') => {
                return Ok(None);
            }
            _ => return Err(not_an_assignment(name, after_name)),
        };
        let content = match skip_blanks(self.rest) {
            [quote @ (b'\'' | b'`' | b'"'), body @ ..] => {
                let line = self.line;
                self.rest = body;
                self.quoted(*quote)
                    .or_else(|problem| self.in_a_dialect(*quote, body, line).ok_or(problem))?
            }
            _ => self.unquoted(is_exported)?,
        };
        Ok(Some((Name::new(name)?, content)))
    }

    /// Reads again, as other programs write it, a value that is wrong as it stands.
    fn in_a_dialect(&mut self, quote: u8, body: &'a [u8], line: usize) -> Option<Content> {
        let (first_line, rest) = body.split_at(line_length(body));
        let (value, rest) = match quote {
            // Only a backslash or a quote beside the first closing quote can mean more.
            b'\'' if has_escaped_quote(body) => {
                dialects::single_quoted(body).find(|(_, rest)| ends_statement(rest))?
            }
            b'"' => (dialects::json_in_quotes(first_line)?.to_vec(), rest),
            _ => return None,
        };
        self.line = line
            + body[..body.len() - rest.len()]
                .iter()
                .filter(|byte| **byte == b'\n')
                .count();
        self.rest = rest;
        Some(Content::Text(Value::new(value)))
    }

    fn unquoted(&mut self, is_exported: bool) -> Result<Content, Problem> {
        let line = &self.rest[..line_length(self.rest)];
        let is_node = self.expand == Expand::Node;
        let starts_comment = |place: &usize| {
            line[*place] == b'#' && (is_node || *place > 0 && is_blank(line[place - 1]))
        };
        let comment = (0..line.len()).find(starts_comment);
        let text = skip_blanks(&line[..comment.unwrap_or(line.len())]);
        let trailing = text
            .iter()
            .rev()
            .take_while(|byte| is_blank(**byte))
            .count();
        let value = &text[..text.len() - trailing];
        if value.iter().any(|byte| b" \t\\$".contains(byte)) || comment.is_some() {
            let next_line = self.rest.get(line.len() + 1..).unwrap_or_default();
            self.note = Unquoted {
                value,
                whole: line.trim_ascii(),
                is_exported,
                is_node,
                next_line,
            }
            .note();
        }
        self.content(
            value,
            if is_node {
                Escapes::Dollar
            } else {
                Escapes::None
            },
        )
    }

    fn quoted(&mut self, quote: u8) -> Result<Content, Problem> {
        let mut length = 0;
        while let Some(&byte) = self.rest.get(length).filter(|byte| **byte != quote) {
            length += if byte == b'\\' && quote == b'"' { 2 } else { 1 };
        }
        let Some((text, [_, after @ ..])) = self.rest.split_at_checked(length) else {
            self.rest = &[];
            return Err(Problem::new(
                "the quote that opens this value is never closed",
            ));
        };
        let newlines = text.iter().filter(|byte| **byte == b'\n').count();
        self.line += newlines;
        self.rest = after;
        if !ends_statement(after) {
            return Err(match newlines {
                0 => Problem::new("there is text after this value's closing quote").hint(
                    "put the whole value in one pair of quotes, of a kind that it does not hold",
                ),
                _ => Problem::new(format!(
                    "the quote that opens this value is not closed: text follows the next one, \
                     on line {}",
                    self.line
                )),
            });
        }
        match (quote, self.expand) {
            (b'"', Expand::Node) => self.content(text, Escapes::Node),
            (b'"', _) => self.content(text, Escapes::DoubleQuoted),
            (_, Expand::Node) => self.content(text, Escapes::Dollar),
            _ => Ok(Content::Text(Value::new(text))),
        }
    }

    fn content(&self, text: &[u8], escapes: Escapes) -> Result<Content, Problem> {
        if !text.iter().any(|byte| matches!(byte, b'$' | b'\\')) {
            return Ok(Content::Text(Value::new(text)));
        }
        Template::parse(text, escapes, self.expand).map(Template::into_content)
    }
}
