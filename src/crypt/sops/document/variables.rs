//! A tree's values under the names of the variables that they load as, to be set and unset.

use std::collections::{HashMap, HashSet};

use super::tree::{Block, History, Member, Tree};
use crate::crypt::sops::rule::Rule;
use crate::problem::Problem;
use crate::variable::{Name, Value, Values};

impl Block {
    /// What this map loads as.
    pub fn loaded(&self) -> Values {
        let variable = |leaf: Leaf| Some((Name::new(leaf.name.as_bytes()).ok()?, leaf.value));
        Search::of(self)
            .leaves
            .into_iter()
            .filter_map(variable)
            .collect()
    }

    /// Each value becomes a string, or null. A name that is new goes last.
    pub fn set_variables(&mut self, values: &Values) -> Result<(), Problem> {
        let Search {
            leaves,
            top_level_keys,
        } = Search::of(self);
        let paths: HashMap<_, _> = leaves
            .iter()
            .map(|leaf| (&*leaf.name, &leaf.path))
            .collect();
        for (name, value) in values {
            let key = str::from_utf8(name.bytes())
                .ok()
                .filter(|key| *key != "sops");
            let key = key
                .ok_or_else(|| Problem::new(format!("a SOPS file cannot hold the name {name}")))?;
            let value = value
                .as_ref()
                .map_or(Tree::Null, |value| Tree::string(value.expose()));
            if let Some((block, index)) = paths.get(key).and_then(|path| self.descend(path)) {
                block.members[index].assign(value);
            } else if top_level_keys.contains(key) {
                let problem = Problem::new(format!(
                    "{name} is a map or a list in this file, and not one value"
                ));
                return Err(problem.hint(format!("name a value in it, as in {name}_KEY")));
            } else {
                // A comment that ends the file now stands above this line, and may mark it.
                let above = std::mem::take(&mut self.closing);
                self.members.push(Member {
                    above,
                    ..Member::new(key, value)
                });
            }
        }
        Ok(())
    }

    /// Removing a key brings out the merged values that it overrode, so those go too. Its comments
    /// stay, but for a marker of the file's rule, which would pass to the next value.
    pub(super) fn unset_variable(&mut self, name: &Name, rule: &Rule) -> Result<(), Problem> {
        let leaves = Search::of(self).leaves;
        let count = leaves.len();
        let others = leaves
            .into_iter()
            .map(|leaf| leaf.name)
            .filter(|other| other.as_bytes() != name.bytes());
        let staying: Vec<_> = others.collect();
        if staying.len() == count {
            return Err(Problem::new(format!("there is no {name} in this file")));
        }
        let staying: HashSet<_> = staying.into_iter().collect();
        let refused = |cause: String| Problem::new(cause).hint("edit it with sops");
        while let Some(stray) = Search::of(self)
            .leaves
            .into_iter()
            .find(|leaf| !staying.contains(&leaf.name))
        {
            let place = stray
                .removable
                .and_then(|depth| self.descend(&stray.path[..depth]));
            let (block, index) =
                place.ok_or_else(|| refused(format!("{name} is an item of a list")))?;
            let mut removed = block.members.remove(index);
            removed
                .above
                .retain(|comment| !rule.is_marker(comment.expose()));
            if holds_comments(&removed.value) {
                return Err(refused(format!(
                    "removing {name} would remove a comment with it"
                )));
            }
            block.comments_before(index).splice(..0, removed.above);
        }
        Ok(())
    }

    /// The block that holds the member at `path`, and that member's index in it.
    fn descend(&mut self, path: &[usize]) -> Option<(&mut Self, usize)> {
        match path.split_first()? {
            (index, []) => Some((self, *index)),
            (index, rest) => match &mut self.members.get_mut(*index)?.value {
                Tree::Map(inner) | Tree::List(inner) => inner.descend(rest),
                Tree::Null | Tree::Leaf(..) => None,
            },
        }
    }
}

impl Member {
    /// The text that it has already keeps its type.
    fn assign(&mut self, value: Tree) {
        if matches!((&self.value, &value), (Tree::Leaf(old, _), Tree::Leaf(new, _)) if old == new) {
            return;
        } else if let History::Kept(start) = self.history {
            self.history = History::Changed(start);
        }
        self.value = value;
    }
}

fn holds_comments(tree: &Tree) -> bool {
    let has_one = |member: &Member| !member.above.is_empty() || holds_comments(&member.value);
    matches!(tree, Tree::Map(block) | Tree::List(block) if block.members.iter().any(has_one))
}

/// Where one variable stands.
#[derive(Clone, Default)]
struct Leaf {
    /// The flattened name, in which a merge key has no part.
    name: String,
    value: Option<Value>,
    /// The index of each member on the way to it.
    path: Vec<usize>,
    /// How much of `path` leads to the highest member that holds nothing else. `None` if removing
    /// that would renumber a list.
    removable: Option<usize>,
    /// It is a merge key's or a list's. Any other map is left empty, as sops leaves it.
    must_hold_something: bool,
}

impl Leaf {
    fn merged(self) -> Self {
        Self {
            must_hold_something: true,
            ..self
        }
    }

    /// `goes_alone` says that removing this member leaves its parent in place.
    fn child(&self, index: usize, name: String, goes_alone: bool) -> Self {
        let path = [&self.path[..], &[index]].concat();
        Self {
            name,
            value: None,
            removable: if goes_alone {
                Some(path.len())
            } else {
                self.removable
            },
            path,
            must_hold_something: false,
        }
    }
}

#[derive(Default)]
struct Search {
    /// Without the merged values that another key overrides.
    leaves: Vec<Leaf>,
    top_level_keys: HashSet<String>,
}

impl Search {
    fn of(body: &Block) -> Self {
        let (mut search, mut keys) = (Self::default(), HashSet::new());
        search.map(body, &Leaf::default(), "", &mut keys);
        Self {
            top_level_keys: keys,
            ..search
        }
    }

    fn tree(&mut self, tree: &Tree, here: Leaf) {
        match tree {
            Tree::Null => self.leaves.push(here),
            Tree::Leaf(text, _) => self.leaves.push(Leaf {
                value: Some(text.clone()),
                ..here
            }),
            Tree::Map(block) => self.map(
                block,
                &here,
                &format!("{}_", here.name),
                &mut HashSet::new(),
            ),
            Tree::List(block) => {
                for (index, item) in block.members.iter().enumerate() {
                    let child = here.child(index, format!("{}_{index}", here.name), false);
                    self.tree(
                        &item.value,
                        Leaf {
                            removable: None,
                            must_hold_something: true,
                            ..child
                        },
                    );
                }
            }
        }
    }

    /// `taken` holds the keys of the maps that win over this one.
    fn map(&mut self, block: &Block, here: &Leaf, prefix: &str, taken: &mut HashSet<String>) {
        let goes_alone = block.members.len() > 1 || !here.must_hold_something;
        let mut merge = None;
        for (index, member) in block.members.iter().enumerate() {
            let child = here.child(index, format!("{prefix}{}", member.key), goes_alone);
            if member.is_merge() {
                merge = Some((&member.value, child));
            } else if taken.insert(member.key.clone()) {
                self.tree(&member.value, child);
            }
        }
        match merge {
            Some((Tree::Map(merged), here)) => self.map(merged, &here.merged(), prefix, taken),
            Some((Tree::List(maps), here)) => {
                for (index, item) in maps.members.iter().enumerate() {
                    if let Tree::Map(merged) = &item.value {
                        let child = here.child(index, String::new(), maps.members.len() > 1);
                        self.map(merged, &child.merged(), prefix, taken);
                    }
                }
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{read, write};
    use super::*;
    use crate::format::Format;

    fn after_unset(text: &str, name: &'static str) -> Result<String, Problem> {
        let mut body = read::read(text.as_bytes(), Format::Yaml)?;
        body.unset_variable(&Name::known(name), &Rule::new(|_| None)?)?;
        Ok(write::yaml(&body, 2))
    }

    #[test]
    fn unset_takes_the_values_that_the_name_overrode_and_leaves_comments() {
        let merged = after_unset("a: own\n<<: {a: merged, b: kept}", "a");
        assert_eq!(merged.unwrap(), "!!merge <<:\n  b: kept\n");
        assert_eq!(
            after_unset("# note\na: x\nb: z", "a").unwrap(),
            "# note\nb: z\n"
        );
        assert_eq!(
            after_unset("db:\n  pw: x\nb: z", "db_pw").unwrap(),
            "db: {}\nb: z\n"
        );
        assert!(after_unset("list: [a, b]", "list_0").is_err());
    }
}
