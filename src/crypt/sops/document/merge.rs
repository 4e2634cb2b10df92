//! A three-way merge of plain trees, by key. A list is one value.

use std::collections::{HashMap, HashSet};

use super::tree::{Block, Member, Tree};
use crate::format::tree::Style;
use crate::variable::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Ours,
    Theirs,
}

#[derive(Default)]
pub struct Merger {
    /// Who wins each conflict, by name. Those that are used are taken out.
    pub choices: HashMap<String, Side>,
    /// The names that were changed in two ways, and have no choice.
    pub conflicts: Vec<String>,
    /// It merges two bases of another merge.
    is_for_a_base: bool,
}

impl Merger {
    /// Where they conflict, the result is a value that no side can have. So the sides conflict too,
    /// unless they agree.
    pub fn for_a_base() -> Self {
        Self {
            is_for_a_base: true,
            ..Self::default()
        }
    }

    pub fn merge(&mut self, base: &Block, ours: &Block, theirs: &Block) -> Block {
        self.block("", [base, ours, theirs])
    }

    fn block(&mut self, prefix: &str, blocks: [&Block; 3]) -> Block {
        let by_key = blocks.map(|block| {
            block
                .members
                .iter()
                .map(|member| (&*member.key, member))
                .collect::<HashMap<_, _>>()
        });
        let mut members = Vec::new();
        for key in order(blocks) {
            let versions = [0, 1, 2].map(|side| by_key[side].get(key).copied());
            let Some(value) = self.value(
                format!("{prefix}{key}"),
                versions.map(|member| member.map(|member| &member.value)),
            ) else {
                continue;
            };
            // A side that removed the key has no say in its comments.
            let [base, ours, theirs] = versions;
            let versions = [base, ours.or(base), theirs.or(base)];
            let above =
                comments(versions.map(|member| member.map_or(&[][..], |member| &member.above)));
            let mut beside = comments(
                versions.map(|member| member.map_or(&[][..], |member| member.beside.as_slice())),
            );
            let last = beside.pop_if(|_| matches!(value, Tree::Null | Tree::Leaf(..)));
            members.push(Member {
                above: [above, beside].concat(),
                beside: last,
                ..Member::new(key, value)
            });
        }
        Block {
            members,
            closing: comments(blocks.map(|block| &block.closing[..])),
        }
    }

    fn value(&mut self, name: String, versions: [Option<&Tree>; 3]) -> Option<Tree> {
        let [base, ours, theirs] = versions;
        let empty = Block::default();
        let as_map = |tree: Option<&Tree>| match tree {
            Some(Tree::Map(block)) => Some(block.clone()),
            None => Some(empty.clone()),
            Some(_) => None,
        };
        if let (Some(our_map), Some(their_map)) = (as_map(ours), as_map(theirs))
            && (ours.and(theirs).is_some() || matches!(base, Some(Tree::Map(_))))
        {
            let merged = self.block(
                &format!("{name}_"),
                [&as_map(base).unwrap_or_default(), &our_map, &their_map],
            );
            return (ours.and(theirs).is_some() || !merged.members.is_empty())
                .then_some(Tree::Map(merged));
        }
        let same = |first: Option<&Tree>, second: Option<&Tree>| match (first, second) {
            (Some(first), Some(second)) => first.has_same_values(second),
            _ => first == second,
        };
        let winner = if ours == base || same(ours, base) && !same(theirs, base) {
            Side::Theirs
        } else if same(theirs, base) || same(ours, theirs) {
            Side::Ours
        } else if self.is_for_a_base {
            return Some(Tree::Leaf(Value::new("\0"), Style::Bare));
        } else {
            self.choices.remove(&name).unwrap_or_else(|| {
                self.conflicts.push(name);
                Side::Ours
            })
        };
        if winner == Side::Ours { ours } else { theirs }.cloned()
    }
}

/// One side's order, with each key that only the other has after the one that it follows there.
fn order(blocks: [&Block; 3]) -> Vec<&str> {
    let [base, ours, theirs] = blocks.map(|block| {
        block
            .members
            .iter()
            .map(|member| &*member.key)
            .collect::<Vec<_>>()
    });
    let in_base: HashSet<_> = base.iter().collect();
    let mut rest_of_base = base.iter();
    let we_kept_the_order = ours
        .iter()
        .filter(|key| in_base.contains(key))
        .all(|key| rest_of_base.any(|other| other == key));
    let (leading, other) = if we_kept_the_order {
        (theirs, ours)
    } else {
        (ours, theirs)
    };

    let in_leading: HashSet<_> = leading.iter().copied().collect();
    let mut followers = HashMap::<_, Vec<_>>::new();
    let mut last_shared = None;
    for key in other {
        if in_leading.contains(key) {
            last_shared = Some(key);
        } else {
            followers.entry(last_shared).or_default().push(key);
        }
    }
    let mut keys = followers.remove(&None).unwrap_or_default();
    for key in leading {
        keys.push(key);
        keys.extend(followers.remove(&Some(key)).unwrap_or_default());
    }
    keys
}

/// Comments never conflict: where both sides changed them, both are kept.
fn comments([base, ours, theirs]: [&[Value]; 3]) -> Vec<Value> {
    if ours == base {
        return theirs.to_vec();
    }
    let kept = ours
        .iter()
        .filter(|comment| theirs.contains(comment) || !base.contains(comment));
    let added = theirs
        .iter()
        .filter(|comment| !base.contains(comment) && !ours.contains(comment));
    kept.chain(added).cloned().collect()
}
