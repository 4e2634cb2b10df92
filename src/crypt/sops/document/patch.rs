//! Writes a tree's changes into the YAML that it was read from, and leaves every other line as it
//! is, so that a diff shows only what changed.

use std::collections::HashMap;

use super::tree::{Block, History, Member, Tree};
use super::write::yaml_on_one_line;
use crate::crypt::sops::envelope;
use crate::crypt::sops::lines::Lines;
use crate::crypt::sops::rule::{MAC_SETTING, Rule};
use crate::format::tree::{Node, Pair};
use crate::format::{quote, yaml};
use crate::problem::Position;

/// Only values that were set or removed are written, and new ones only at the top level.
pub fn yaml(original: &str, body: &Block, section: &Block, rule: &Rule) -> Option<String> {
    let root = yaml::parse_unmerged(original.as_bytes()).ok()?.pop()?;
    let sops = root.pair("sops")?;
    let mut lines = Lines::new(original);
    let pairs = root.pairs()?.iter().filter(|pair| pair.start != sops.start);
    patch_map(&mut lines, pairs, body, rule);
    for Member { key, value, .. } in body
        .members
        .iter()
        .filter(|member| member.history == History::New)
    {
        lines.insert_before(sops.start, assignment(key, value) + "\n");
    }
    for key in ["lastmodified", "mac", MAC_SETTING] {
        if let Some((old, new)) = sops.value.pair(key).zip(section.get(key)) {
            lines.replace_scalar(old.start, &old.value, &assignment(key, new));
        }
    }
    Some(lines.finish())
}

fn assignment(key: &str, value: &Tree) -> String {
    format!("{}: {}", quote::yaml_key(key), yaml_on_one_line(value))
}

fn by_position(block: &Block) -> HashMap<Position, &Member> {
    let placed = block
        .members
        .iter()
        .filter_map(|member| match member.history {
            History::Kept(start) | History::Changed(start) => Some((start, member)),
            History::New => None,
        });
    placed.collect()
}

fn patch_map<'a>(
    lines: &mut Lines,
    old: impl IntoIterator<Item = &'a Pair>,
    new: &Block,
    rule: &Rule,
) {
    let members = by_position(new);
    for Pair { key, start, value } in old {
        match members.get(start) {
            None => {
                lines.remove_comments_above(*start, |comment| rule.is_marker(comment.as_bytes()));
                lines.remove(*start, value)
            }
            Some(member)
                if member.history == History::Changed(*start) && !lines.is_explicit_key(*start) =>
            {
                lines.replace_scalar(*start, value, &assignment(key, &member.value))
            }
            Some(member) => {
                if let Tree::Map(block) = &member.value
                    && block.members.is_empty()
                    && value.pairs().is_some_and(|old| !old.is_empty())
                {
                    lines.mark_as_empty(
                        *start,
                        value,
                        &quote::yaml_key(key),
                        !block.closing.is_empty(),
                    );
                }
                patch_value(lines, value, member, rule)
            }
        }
    }
}

fn patch_list(lines: &mut Lines, old: &[Node], new: &Block, rule: &Rule) {
    let members = by_position(new);
    for item in old {
        match members.get(&item.start) {
            Some(member) => patch_value(lines, item, member, rule),
            None if item.text().is_some_and(envelope::is_comment) => {}
            // From the start of its line, so that its dash goes too.
            None => lines.remove(Position::line(item.start.line as usize), item),
        }
    }
}

fn patch_value(lines: &mut Lines, old: &Node, new: &Member, rule: &Rule) {
    match (&new.value, new.history) {
        (Tree::Map(block), _) => patch_map(lines, old.pairs().unwrap_or_default(), block, rule),
        (Tree::List(block), _) => patch_list(lines, old.items().unwrap_or_default(), block, rule),
        (leaf, History::Changed(_)) => {
            lines.replace_scalar(lines.start(old), old, &yaml_on_one_line(leaf))
        }
        _ => {}
    }
}
