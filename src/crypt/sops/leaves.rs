//! Where each variable stands in a SOPS file's tree.

use std::collections::HashSet;

use super::rule::matching::{Matching, items_in_order, pairs_in_order};
use crate::format::tree::{Kind, Node, Pair};
use crate::format::yaml;
use crate::problem::{Position, Problem};

#[derive(Clone)]
pub struct Leaf<'a> {
    /// The flattened name, in which a merge key has no part.
    pub name: String,
    /// The additional data that it is encrypted with, in which a merge key has.
    pub place: String,
    /// Whether the file's rule matched on the way.
    pub matched: bool,
    /// It was merged in, and another key of its name wins.
    pub is_overridden: bool,
    pub node: &'a Node,
    /// `None` for an item of a list.
    pub pair: Option<&'a Pair>,
    /// The start and the value of the highest entry that holds nothing else. `None` if removing it
    /// would renumber a list.
    pub removable: Option<(Position, &'a Node)>,
}

pub fn leaves<'a>(root: &'a Node, matching: &Matching) -> Result<Vec<Leaf<'a>>, Problem> {
    let top = Leaf {
        name: String::new(),
        place: String::new(),
        matched: false,
        is_overridden: false,
        node: root,
        pair: None,
        removable: None,
    };
    let mut search = Search {
        matching,
        found: Vec::new(),
    };
    search.map(&top, "", &mut HashSet::new())?;
    Ok(search.found)
}

struct Search<'a, 'm> {
    matching: &'m Matching<'m>,
    found: Vec<Leaf<'a>>,
}

impl<'a> Search<'a, '_> {
    fn node(&mut self, here: Leaf<'a>) -> Result<(), Problem> {
        match &here.node.kind {
            Kind::Null | Kind::Scalar(_) => self.found.push(here),
            Kind::Map(_) => self.map(&here, &format!("{}_", here.name), &mut HashSet::new())?,
            Kind::List(items) => {
                for (index, (node, before)) in items_in_order(items).enumerate() {
                    let name = format!("{}_{index}", here.name);
                    let matched = here.matched || self.matching.item(node, before)?;
                    self.node(Leaf {
                        name,
                        matched,
                        node,
                        pair: None,
                        removable: None,
                        ..here.clone()
                    })?;
                }
            }
        }
        Ok(())
    }

    /// `taken` holds the keys of the maps that win over this one.
    fn map(
        &mut self,
        here: &Leaf<'a>,
        prefix: &str,
        taken: &mut HashSet<&'a str>,
    ) -> Result<(), Problem> {
        let pairs = here.node.pairs().unwrap_or_default();
        let is_only_entry = pairs.len() == 1 && !here.place.is_empty();
        let mut merge = None;
        for (pair, before) in pairs_in_order(pairs) {
            let child = Leaf {
                name: format!("{prefix}{}", pair.key),
                place: format!("{}{}:", here.place, pair.key),
                matched: here.matched || self.matching.pair(pair, before)?,
                is_overridden: here.is_overridden,
                node: &pair.value,
                pair: Some(pair),
                removable: if is_only_entry {
                    here.removable
                } else {
                    Some((pair.start, &pair.value))
                },
            };
            if yaml::is_merge(pair) {
                merge = Some(child);
            } else {
                self.node(Leaf {
                    is_overridden: !taken.insert(&pair.key) || here.is_overridden,
                    ..child
                })?;
            }
        }
        let Some(merge) = merge else { return Ok(()) };
        let Some(maps) = merge.node.items() else {
            return self.map(&merge, prefix, taken);
        };
        for (node, before) in items_in_order(maps) {
            let matched = merge.matched || self.matching.item(node, before)?;
            let removable = if maps.len() == 1 {
                merge.removable
            } else {
                Some((Position::line(node.start.line as usize), node))
            };
            self.map(
                &Leaf {
                    matched,
                    node,
                    removable,
                    ..merge.clone()
                },
                prefix,
                taken,
            )?;
        }
        Ok(())
    }
}
