//! Where each variable stands in a SOPS file's tree.

use super::envelope;
use super::rule::Rule;
use super::walk::follows_matching_comment;
use crate::format::tree::{Kind, Node, Pair};

#[derive(Clone)]
pub struct Leaf<'a> {
    /// The flattened name.
    pub name: String,
    /// The additional data that it is encrypted with.
    pub place: String,
    /// Whether the file's rule matched on the way.
    pub matched: bool,
    pub node: &'a Node,
    /// `None` for an item of a list.
    pub pair: Option<&'a Pair>,
    /// The highest pair that holds nothing else. `None` if removing it would renumber a list.
    pub removable: Option<&'a Pair>,
}

pub fn leaves<'a>(root: &'a Node, rule: &Rule, lines: &[&str]) -> Vec<Leaf<'a>> {
    let mut found = Vec::new();
    let top = Leaf {
        name: String::new(),
        place: String::new(),
        matched: false,
        node: root,
        pair: None,
        removable: None,
    };
    descend(top, rule, lines, &mut found);
    found
}

fn descend<'a>(here: Leaf<'a>, rule: &Rule, lines: &[&str], found: &mut Vec<Leaf<'a>>) {
    let child_name =
        |key: &str| if here.place.is_empty() { key.to_owned() } else { format!("{}_{key}", here.name) };
    let is_marked = |line| here.matched || follows_matching_comment(rule, lines, line);
    match &here.node.kind {
        Kind::Null | Kind::Scalar(_) => found.push(here),
        Kind::Map(pairs) => {
            for pair in &**pairs {
                let is_top = here.place.is_empty();
                let child = Leaf {
                    name: child_name(&pair.key),
                    place: format!("{}{}:", here.place, pair.key),
                    matched: rule.matches_key(&pair.key) || is_marked(pair.start.line),
                    node: &pair.value,
                    pair: Some(pair),
                    removable: if pairs.len() == 1 && !is_top { here.removable } else { Some(pair) },
                };
                descend(child, rule, lines, found);
            }
        }
        Kind::List(items) => {
            for (index, node) in
                items.iter().filter(|item| !item.text().is_some_and(envelope::is_comment)).enumerate()
            {
                let (name, matched) = (child_name(&index.to_string()), is_marked(node.start.line));
                descend(
                    Leaf { name, place: here.place.clone(), matched, node, pair: None, removable: None },
                    rule,
                    lines,
                    found,
                );
            }
        }
    }
}
