//! Text to a tree with its comments. Nothing is decrypted here.

use std::collections::VecDeque;

use super::tree::{Block, History, Member, Tree};
use crate::crypt::sops::envelope;
use crate::crypt::sops::syntax::{self, Fields};
use crate::format::tree::{Kind, Node, Style, refuse_repeated_keys};
use crate::format::{Format, json, yaml};
use crate::problem::{Position, Problem};
use crate::variable::Value;

/// The top-level map, with any `sops` section in it.
pub fn read(text: &[u8], format: Format) -> Result<Block, Problem> {
    let (first, later) = read_all(text, format)?;
    later
        .first()
        .map_or(Ok(first), |(start, _)| Err(several_documents(*start)))
}

pub fn several_documents(second: Position) -> Problem {
    Problem::new("envx edits only files with one YAML document")
        .at(second)
        .hint("edit it with sops")
}

/// The first document, and the others with their starts.
pub fn read_all(text: &[u8], format: Format) -> Result<(Block, Vec<(Position, Block)>), Problem> {
    let (documents, comments) = match format {
        Format::Yaml | Format::Kubernetes => (yaml::parse_unmerged(text)?, yaml::comments(text)?),
        Format::Json => (json::parse(text)?, Vec::new()),
        Format::Dotenv => return Ok((read_dotenv(text)?, Vec::new())),
    };
    let separators = text
        .split(|byte| *byte == b'\n')
        .zip(1..)
        .filter(|(line, _)| line.starts_with(b"---"));
    let separators: Vec<u32> = separators.map(|(_, number)| number).collect();
    let (mut reader, mut blocks) = (Reader(comments.into()), Vec::new());
    for (index, root) in documents.iter().enumerate() {
        let pairs = match root.pairs() {
            None if root.is_blank() => &[],
            pairs => pairs
                .ok_or_else(|| Problem::new("expected a map of names to values").at(root.start))?,
        };
        let members = pairs
            .iter()
            .map(|pair| (&*pair.key, pair.start, &pair.value));
        let next = separators.get(separators.partition_point(|line| *line <= root.start.line));
        let end = next
            .filter(|_| index + 1 < documents.len())
            .map_or(u32::MAX, |line| *line);
        blocks.push((root.start, reader.block(members.collect(), 0, end)));
    }
    let mut blocks = blocks.into_iter();
    let first = blocks
        .next()
        .map_or_else(|| reader.block(Vec::new(), 0, u32::MAX), |(_, block)| block);
    Ok((first, blocks.collect()))
}

/// The comments that have no place yet.
struct Reader(VecDeque<(Position, String)>);

impl Reader {
    /// The block is nested in a member at `parent_column`, and what follows it starts on
    /// `next_line`.
    fn block(
        &mut self,
        members: Vec<(&str, Position, &Node)>,
        parent_column: u32,
        next_line: u32,
    ) -> Block {
        let mut block = Block::default();
        let mut above = Vec::new();
        for (index, (key, start, node)) in members.iter().enumerate() {
            above.extend(self.take_while(|comment| comment.line < start.line));
            // In a list, sops writes an encrypted comment as an item.
            if let Some(comment) = node
                .text()
                .filter(|text| key.is_empty() && envelope::is_comment(text))
            {
                above.push(Value::new(comment));
                continue;
            }
            let next_line = members
                .get(index + 1)
                .map_or(next_line, |(_, next, _)| next.line);
            let column = if key.is_empty() {
                parent_column
            } else {
                start.column.unwrap_or(1)
            };
            let mut member = self.member(key, *start, node, column, next_line);
            member.above.splice(..0, above.drain(..));
            block.members.push(member);
        }
        let is_inside = |comment: Position| {
            comment.line < next_line && comment.column.unwrap_or(1) > parent_column
        };
        block.closing = [above, self.take_while(is_inside)].concat();
        block
    }

    fn member(
        &mut self,
        key: &str,
        start: Position,
        node: &Node,
        column: u32,
        next_line: u32,
    ) -> Member {
        let mut member = Member::new(key, Tree::Null);
        member.history = History::Kept(start);
        let is_beside = |comment: Position| comment.line == start.line && comment.line < next_line;
        let children: Vec<_> = match &node.kind {
            Kind::Map(pairs) => pairs
                .iter()
                .map(|pair| (&*pair.key, pair.start, &pair.value))
                .collect(),
            Kind::List(items) => items.iter().map(|item| ("", item.start, item)).collect(),
            Kind::Null | Kind::Scalar(_) => {
                member.beside = self.take_while(is_beside).pop();
                if let Kind::Scalar(scalar) = &node.kind {
                    member.value = Tree::Leaf(scalar.text.clone(), scalar.style);
                }
                return member;
            }
        };
        // An item's first key is on the item's own line, and the comment there is that key's.
        if !key.is_empty() {
            member.above = self.take_while(is_beside);
        }
        let block = self.block(children, column, next_line);
        member.value = if node.pairs().is_some() {
            Tree::Map(block)
        } else {
            Tree::List(block)
        };
        member
    }

    fn take_while(&mut self, belongs: impl Fn(Position) -> bool) -> Vec<Value> {
        let count = self
            .0
            .iter()
            .take_while(|(start, _)| belongs(*start))
            .count();
        self.0
            .drain(..count)
            .map(|(_, text)| Value::new(text))
            .collect()
    }
}

fn read_dotenv(text: &[u8]) -> Result<Block, Problem> {
    let (lines, fields) = syntax::parse(text, Format::Dotenv)?;
    let pairs: Vec<_> = lines
        .iter()
        .flat_map(Node::pairs)
        .flatten()
        .cloned()
        .collect();
    refuse_repeated_keys(&pairs)?;
    let comment = |(line, number): (&[u8], usize)| {
        Some((
            Position::line(number),
            String::from_utf8_lossy(line.strip_prefix(b"#")?).into(),
        ))
    };
    let comments = text
        .split(|byte| *byte == b'\n')
        .zip(1..)
        .filter_map(comment)
        .collect();
    let members = pairs
        .iter()
        .map(|pair| (&*pair.key, pair.start, &pair.value));
    let mut block = Reader(comments).block(members.collect(), 0, u32::MAX);

    block
        .members
        .push(Member::new("sops", unflattened(&fields)));
    Ok(block)
}

/// The map that has these flattened fields.
pub fn unflattened(fields: &Fields) -> Tree {
    let mut map = Tree::Map(Block::default());
    for (name, text) in fields {
        let is_typed = matches!(&**name, "mac_only_encrypted" | "shamir_threshold");
        let leaf = Tree::Leaf(
            Value::new(text),
            if is_typed { Style::Bare } else { Style::String },
        );
        // A key may hold `__` too.
        let marked = format!("map_{name}")
            .replace("__map_", "\0map_")
            .replace("__list_", "\0list_");
        unflatten(
            &mut map,
            &marked.split('\0').take(8).collect::<Vec<_>>(),
            leaf,
        );
    }
    map
}

/// `steps` are the parts of `map_age__list_0__map_enc`. An item keeps its number as its key.
fn unflatten(tree: &mut Tree, steps: &[&str], leaf: Tree) {
    let Some((step, rest)) = steps.split_first() else {
        return *tree = leaf;
    };
    let (kind, key) = step.split_once('_').unwrap_or(("map", step));
    if *tree == Tree::Null {
        *tree = if kind == "list" {
            Tree::List(Block::default())
        } else {
            Tree::Map(Block::default())
        };
    }
    if let Tree::Map(Block { members, .. }) | Tree::List(Block { members, .. }) = tree {
        let index = members
            .iter()
            .position(|member| member.key == key)
            .unwrap_or(members.len());
        if index == members.len() {
            members.push(Member::new(key, Tree::Null));
        }
        unflatten(&mut members[index].value, rest, leaf);
    }
}
