//! Changes to a YAML text that leave every other line as it is.

use std::ops::Range;

use crate::format::tree::{Kind, Node};
use crate::problem::Position;

pub struct Lines<'a> {
    lines: Vec<&'a str>,
    /// Ranges of line indices, each with its new text.
    changes: Vec<(Range<usize>, String)>,
}

fn index(position: Position) -> usize {
    (position.line as usize).saturating_sub(1)
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The indentation that starts `line`, with the signs that open an item, a long key or its value.
pub fn opening(line: &str) -> &str {
    let mut rest = line.trim_start();
    while let Some(after) = rest
        .strip_prefix(['-', '?', ':'])
        .filter(|after| after.starts_with(' '))
    {
        rest = after.trim_start();
    }
    &line[..line.len() - rest.len()]
}

/// What follows the quoted key that starts `text`; all of it if there is none.
fn after_quoted_key(text: &str) -> &str {
    let mut letters = text.chars();
    let Some(quote @ ('"' | '\'')) = letters.next() else {
        return text;
    };
    while let Some(letter) = letters.next() {
        let is_doubled = letter == '\'' && quote == '\'' && letters.as_str().starts_with('\'');
        if is_doubled || letter == '\\' && quote == '"' {
            letters.next();
        } else if letter == quote {
            break;
        }
    }
    letters.as_str()
}

/// From the blank before `#` on; empty if there is no comment.
fn comment_in(text: &str) -> &str {
    let start = text
        .as_bytes()
        .windows(2)
        .position(|pair| matches!(pair, [b' ' | b'\t', b'#']));
    start.map_or("", |start| &text[start..])
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            lines: text.lines().collect(),
            changes: Vec::new(),
        }
    }

    fn line(&self, position: Position) -> &'a str {
        self.lines.get(index(position)).copied().unwrap_or_default()
    }

    /// The line of `position`, split there.
    fn split(&self, position: Position) -> (&'a str, &'a str) {
        let line = self.line(position);
        let characters = (position.column.unwrap_or(1) as usize).saturating_sub(1);
        line.split_at(
            line.char_indices()
                .nth(characters)
                .map_or(line.len(), |(offset, _)| offset),
        )
    }

    fn is_block_scalar(&self, node: &Node) -> bool {
        let Kind::Scalar(scalar) = &node.kind else {
            return false;
        };
        scalar.end.column.is_some() && self.split(scalar.end).0.trim().is_empty()
    }

    /// Where an item starts. The parser places a block scalar at its text, below its `|` or `>`.
    pub fn start(&self, node: &Node) -> Position {
        let above = self
            .lines
            .get(..index(node.start))
            .filter(|_| self.is_block_scalar(node));
        match above.and_then(|above| above.iter().rposition(|line| !line.trim().is_empty())) {
            Some(header) => Position::new(header + 1, opening(self.lines[header]).len() + 1),
            None => node.start,
        }
    }

    /// How many items and values of long keys are opened on the line of `position`, before it.
    pub fn depth_in_line(&self, position: Position) -> usize {
        opening(self.split(position).0).matches(['-', ':']).count()
    }

    /// Whether `position` follows a `?`, which YAML needs before a long key.
    pub fn is_explicit_key(&self, position: Position) -> bool {
        opening(self.line(position)).contains('?')
    }

    /// The comment that ends the line of `position`, on which only the key may be quoted.
    pub fn comment_on(&self, position: Position) -> &'a str {
        let line = self.line(position);
        comment_in(after_quoted_key(&line[opening(line).len()..]))
    }

    /// The comment beside a scalar or a null.
    pub fn comment_after(&self, node: &Node) -> &'a str {
        match &node.kind {
            Kind::Scalar(_) if self.is_block_scalar(node) => self.comment_on(self.start(node)),
            Kind::Scalar(scalar) => comment_in(self.split(scalar.end).1),
            Kind::Null => comment_in(self.split(node.start).1),
            Kind::List(_) | Kind::Map(_) => "",
        }
    }

    /// The whole lines after `before`, or from the top, and above `start`.
    pub fn between(&self, before: Option<&Node>, start: Position) -> &[&'a str] {
        self.lines
            .get(before.map_or(0, |node| self.end(node))..index(start))
            .unwrap_or_default()
    }

    /// The index of the line after the last that `node` has text on.
    fn end(&self, node: &Node) -> usize {
        let last_child = match &node.kind {
            // A block scalar ends where the next thing starts.
            Kind::Scalar(scalar) => {
                return index(scalar.end)
                    + usize::from(!self.split(scalar.end).0.trim().is_empty());
            }
            Kind::Null => None,
            Kind::List(items) => items.last(),
            Kind::Map(pairs) => pairs.last().map(|pair| &pair.value),
        };
        last_child.map_or(index(node.start) + 1, |child| self.end(child))
    }

    fn extent(&self, start: Position, node: &Node) -> Range<usize> {
        index(start)..self.end(node).max(index(start) + 1).min(self.lines.len())
    }

    /// Replaces all from `start` to the end of the scalar `node`, but for a comment after it.
    pub fn replace_scalar(&mut self, start: Position, node: &Node, text: &str) {
        let comment = self.comment_after(node);
        self.changes.push((
            self.extent(start, node),
            format!("{}{text}{comment}\n", self.split(start).0),
        ));
    }

    /// Removes the lines from `start` to the end of `node`. A `-` before `start` moves to the next
    /// key.
    pub fn remove(&mut self, start: Position, node: &Node) {
        let extent = self.extent(start, node);
        let dashes = opening(self.split(start).0).trim_end_matches([' ', '?']);
        let holds_key =
            |(_, line): &(usize, &&str)| !matches!(line.trim_start().as_bytes(), [] | [b'#', ..]);
        if !dashes.is_empty()
            && let Some((next, line)) = self
                .lines
                .iter()
                .enumerate()
                .skip(extent.end)
                .find(holds_key)
        {
            let gap = " ".repeat(indentation(line).saturating_sub(dashes.len()));
            self.changes.push((
                next..next + 1,
                format!("{dashes}{gap}{}\n", line.trim_start()),
            ));
        }
        self.changes.push((extent, String::new()));
    }

    /// For a `map` all of whose keys are being removed. Its comments stay inside the braces.
    pub fn mark_as_empty(
        &mut self,
        key_start: Position,
        map: &Node,
        key: &str,
        has_comments: bool,
    ) {
        let (before, line, end) = (
            self.split(key_start).0,
            index(key_start),
            self.extent(key_start, map).end,
        );
        let braces = if has_comments { "{" } else { "{}" };
        self.changes.push((
            line..line + 1,
            format!("{before}{key}: {braces}{}\n", self.comment_on(key_start)),
        ));
        self.changes.extend(has_comments.then(|| {
            (
                end..end,
                format!("{}}}\n", " ".repeat(before.chars().count())),
            )
        }));
    }

    /// Of the comment lines just above `start`, removes those that `is_meant` picks by their text.
    pub fn remove_comments_above(&mut self, start: Position, is_meant: impl Fn(&str) -> bool) {
        for (number, line) in self.lines.iter().enumerate().take(index(start)).rev() {
            match line.trim_start().strip_prefix('#') {
                Some(comment) if is_meant(comment) => {
                    self.changes.push((number..number + 1, String::new()))
                }
                None if !line.trim().is_empty() => break,
                _ => {}
            }
        }
    }

    pub fn insert_before(&mut self, position: Position, text: String) {
        self.changes.push((index(position)..index(position), text));
    }

    /// The white space that starts the line of `position`.
    pub fn indent_at(&self, position: Position) -> &'a str {
        let line = self.line(position);
        &line[..indentation(line)]
    }

    pub fn finish(mut self) -> String {
        self.changes
            .sort_by_key(|(range, _)| (range.start, range.end));
        let mut text = String::new();
        let mut next = 0;
        let end = (self.lines.len()..self.lines.len(), String::new());
        for (range, replacement) in self.changes.iter().chain([&end]) {
            self.lines
                .get(next..range.start)
                .unwrap_or_default()
                .iter()
                .for_each(|line| text.extend([line, "\n"]));
            text.push_str(replacement);
            next = next.max(range.end);
        }
        text
    }
}
