//! Which entries of a file its rule matches: by their keys, or by the comments that go with them.

use crate::crypt::sops::envelope;
use crate::crypt::sops::lines::{Lines, opening};
use crate::crypt::sops::rule::Rule;
use crate::format::Format;
use crate::format::tree::{Kind, Node, Pair};
use crate::problem::{Position, Problem};

pub struct Matching<'a> {
    rule: &'a Rule,
    format: Format,
    /// Empty unless the rule looks at comments.
    lines: Lines<'a>,
}

impl<'a> Matching<'a> {
    pub fn new(rule: &'a Rule, format: Format, text: &'a str) -> Self {
        Self {
            rule,
            format,
            lines: Lines::new(if rule.reads_comments() { text } else { "" }),
        }
    }

    /// `before` is the value that comes before it in its map.
    pub fn pair(&self, pair: &Pair, before: Option<&Node>) -> Result<bool, Problem> {
        if !self.rule.reads_comments() {
            return self.rule.matches_key(&pair.key);
        }
        let is_alone_on_its_line = pair.value.start.line > pair.start.line;
        let after_key = is_alone_on_its_line.then(|| self.lines.comment_on(pair.start));
        let beside = after_key
            .into_iter()
            .chain([self.lines.comment_after(&pair.value)]);
        // The comments above a line go with the outermost entry that starts on it.
        let starts_its_line = self.lines.depth_in_line(pair.start) == 0;
        Ok(starts_its_line && self.above(pair.start, before)? || self.beside(beside)?)
    }

    /// `before` is the item that comes before it in its list.
    pub fn item(&self, item: &Node, before: Option<&Node>) -> Result<bool, Problem> {
        if !self.rule.reads_comments() {
            return Ok(false);
        }
        let start = self.lines.start(item);
        let dash = match self.lines.depth_in_line(start) {
            0 => self.dash_above(start, before),
            1 => Some(start),
            _ => None,
        };
        Ok(dash.map_or(Ok(false), |dash| self.above(dash, before))?
            || self.beside([self.lines.comment_after(item)])?)
    }

    /// The line of the `-`, for an item whose value starts on a later one.
    fn dash_above(&self, start: Position, before: Option<&Node>) -> Option<Position> {
        let mut above = self
            .lines
            .between(before, start)
            .iter()
            .rev()
            .map(|line| line.trim_start());
        let distance = above.position(|text| !text.is_empty() && !text.starts_with('#'))? + 1;
        Some(Position::line(start.line as usize - distance))
    }

    /// Whether a comment between `before` and `start` matches.
    pub fn above(&self, start: Position, before: Option<&Node>) -> Result<bool, Problem> {
        let indent = self.lines.indent_at(start).len();
        let follows_block =
            before.is_some_and(|node| matches!(node.kind, Kind::Map(_) | Kind::List(_)));
        for line in self.lines.between(before, start).iter().rev() {
            let text = line.trim_start();
            // A comment that is indented further ends the map or list before, and goes with that.
            if follows_block && !text.is_empty() && line.len() - text.len() > indent {
                break;
            }
            let (signs, text) = text.split_at(opening(text).len());
            match text.strip_prefix('#') {
                Some(comment) if self.rule.matches_comment(comment)? => return Ok(true),
                // In a list, an encrypted comment is written as an item.
                None if text.is_empty() || envelope::is_comment(text) => {}
                Some(_) if signs.is_empty() => {}
                _ => break,
            }
        }
        Ok(false)
    }

    fn beside(&self, comments: impl IntoIterator<Item = &'a str>) -> Result<bool, Problem> {
        for comment in comments
            .into_iter()
            .filter_map(|text| text.trim_start().strip_prefix('#'))
        {
            if self.format == Format::Yaml && self.rule.matches_comment(comment)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Each pair of a map, with the value before it.
pub fn pairs_in_order(pairs: &[Pair]) -> impl Iterator<Item = (&Pair, Option<&Node>)> {
    pairs.iter().zip(
        [None]
            .into_iter()
            .chain(pairs.iter().map(|pair| Some(&pair.value))),
    )
}

/// Each item of a list that is not an encrypted comment, with the one before it.
pub fn items_in_order(items: &[Node]) -> impl Iterator<Item = (&Node, Option<&Node>)> {
    let values = items
        .iter()
        .filter(|item| !item.text().is_some_and(envelope::is_comment));
    values
        .clone()
        .zip([None].into_iter().chain(values.map(Some)))
}
