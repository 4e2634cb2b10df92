//! The content of a SOPS file, with its comments, in a form that can be changed.

use crate::format::tree::Style;
use crate::problem::Position;
use crate::variable::Value;

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Null,
    /// `Bare` is for numbers, booleans and times.
    Leaf(Value, Style),
    Map(Block),
    List(Block),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub members: Vec<Member>,
    /// The comments after the last member.
    pub closing: Vec<Value>,
}

#[derive(Clone, Debug)]
pub struct Member {
    /// Empty in a list.
    pub key: String,
    pub value: Tree,
    /// Each is the text after `#`.
    pub above: Vec<Value>,
    pub beside: Option<Value>,
    pub history: History,
}

/// What has become of a member since its file was read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum History {
    New,
    Kept(Position),
    Changed(Position),
}

impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        (&self.key, &self.value, &self.above, &self.beside)
            == (&other.key, &other.value, &other.above, &other.beside)
    }
}

impl Member {
    pub fn new(key: impl Into<String>, value: Tree) -> Self {
        Self {
            key: key.into(),
            value,
            above: Vec::new(),
            beside: None,
            history: History::New,
        }
    }

    /// Whether it is YAML's `<<`, whose keys count as those of the map that it is in.
    pub fn is_merge(&self) -> bool {
        self.key == "<<" && matches!(self.value, Tree::Map(_) | Tree::List(_))
    }
}

impl Tree {
    pub fn string(text: impl AsRef<[u8]>) -> Self {
        Self::Leaf(Value::new(text), Style::String)
    }

    /// Whether only their comments and the order of their keys differ.
    pub fn has_same_values(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Map(ours), Self::Map(theirs)) => {
                let is_shared = |member: &Member| {
                    theirs
                        .get(&member.key)
                        .is_some_and(|other| member.value.has_same_values(other))
                };
                ours.members.len() == theirs.members.len() && ours.members.iter().all(is_shared)
            }
            (Self::List(ours), Self::List(theirs)) => {
                let mut pairs = ours.members.iter().zip(&theirs.members);
                ours.members.len() == theirs.members.len()
                    && pairs.all(|(our, their)| our.value.has_same_values(&their.value))
            }
            _ => self == other,
        }
    }
}

impl Block {
    pub fn of(members: impl IntoIterator<Item = Member>) -> Self {
        Self {
            members: members.into_iter().collect(),
            closing: Vec::new(),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Tree> {
        self.members
            .iter()
            .find(|member| member.key == key)
            .map(|member| &member.value)
    }

    pub fn text_at(&self, key: &str) -> Option<&str> {
        if let Tree::Leaf(text, _) = self.get(key)? {
            text.expose_text()
        } else {
            None
        }
    }

    /// Those above the member at `index`, or past the last one, those that close the block.
    pub fn comments_before(&mut self, index: usize) -> &mut Vec<Value> {
        self.members
            .get_mut(index)
            .map_or(&mut self.closing, |member| &mut member.above)
    }

    pub fn set(&mut self, key: &str, value: Tree) {
        match self.members.iter_mut().find(|member| member.key == key) {
            Some(member) => member.value = value,
            None => self.members.push(Member::new(key, value)),
        }
    }

    pub fn descendants(&self) -> Vec<&Member> {
        let mut all = Vec::new();
        for member in &self.members {
            all.push(member);
            if let Tree::Map(inner) | Tree::List(inner) = &member.value {
                all.extend(inner.descendants());
            }
        }
        all
    }

    /// Each value in this map under its variable's name, as `db_host` or `hosts_0`. `None` is null.
    pub fn variables(&self) -> Vec<(String, Option<&Value>)> {
        fn add<'a>(name: String, tree: &'a Tree, found: &mut Vec<(String, Option<&'a Value>)>) {
            match tree {
                Tree::Null => found.push((name, None)),
                Tree::Leaf(text, _) => found.push((name, Some(text))),
                Tree::Map(block) => block
                    .members
                    .iter()
                    .for_each(|member| add(format!("{name}_{}", member.key), &member.value, found)),
                Tree::List(block) => (0..).zip(&block.members).for_each(|(index, member)| {
                    add(format!("{name}_{index}"), &member.value, found)
                }),
            }
        }
        let mut found = Vec::new();
        self.members
            .iter()
            .for_each(|member| add(member.key.clone(), &member.value, &mut found));
        found
    }
}
