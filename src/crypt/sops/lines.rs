//! Changes to a YAML text that leave every other line as it is.

use std::ops::Range;

use crate::format::tree::{Kind, Node};
use crate::problem::Position;

pub struct Lines<'a> {
    pub lines: Vec<&'a str>,
    /// Ranges of line indices, each with its new text.
    changes: Vec<(Range<usize>, String)>,
}

fn index(position: Position) -> usize {
    (position.line as usize).saturating_sub(1)
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { lines: text.lines().collect(), changes: Vec::new() }
    }

    /// The line of `position`, split there.
    pub fn split(&self, position: Position) -> (&'a str, &'a str) {
        let line = self.lines.get(index(position)).copied().unwrap_or_default();
        let characters = (position.column.unwrap_or(1) as usize).saturating_sub(1);
        line.split_at(line.char_indices().nth(characters).map_or(line.len(), |(offset, _)| offset))
    }

    /// The index of the line after the last that `node` has text on.
    fn end(&self, node: &Node) -> usize {
        let last_child = match &node.kind {
            // A block scalar ends where the next thing starts.
            Kind::Scalar(scalar) => {
                return index(scalar.end) + usize::from(!self.split(scalar.end).0.trim().is_empty());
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
        let after = match &node.kind {
            Kind::Scalar(scalar) if self.split(scalar.end).0.trim().is_empty() => "",
            Kind::Scalar(scalar) => self.split(scalar.end).1,
            _ => self.split(node.start).1,
        };
        let comment = after.find(" #").map_or("", |start| &after[start..]);
        self.changes.push((self.extent(start, node), format!("{}{text}{comment}\n", self.split(start).0)));
    }

    /// Replaces the whole lines from `start` to the end of `node`.
    pub fn replace_lines(&mut self, start: Position, node: &Node, text: String) {
        self.changes.push((self.extent(start, node), text));
    }

    pub fn insert_before(&mut self, position: Position, text: String) {
        self.changes.push((index(position)..index(position), text));
    }

    pub fn insert_after(&mut self, node: &Node, text: String) {
        let end = self.extent(node.start, node).end;
        self.changes.push((end..end, text));
    }

    /// The white space that starts the line of `position`.
    pub fn indent_at(&self, position: Position) -> &'a str {
        let line = self.lines.get(index(position)).copied().unwrap_or_default();
        &line[..indentation(line)]
    }

    pub fn finish(mut self) -> String {
        self.changes.sort_by_key(|(range, _)| (range.start, range.end));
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
