//! The state of each name while the layers are applied.

use std::collections::HashMap;

use super::expand::{Ingredient, Scope};
use super::{Origin, Ticket};
use crate::format::template::Template;
use crate::variable::{Name, Secrecy, Value};

#[derive(Clone)]
pub enum Definition {
    Known {
        value: Value,
        secret: bool,
    },
    /// It needs these, which have not been fetched.
    Awaited(Vec<Ticket>),
    /// An index in [`Slots::templates`].
    Late(usize),
}

impl Definition {
    pub fn late(&self) -> Option<usize> {
        match self {
            Self::Late(index) => Some(*index),
            _ => None,
        }
    }
}

/// A value that is filled in once the names in it have their last values.
pub struct LateTemplate {
    pub name: Name,
    pub origin: Origin,
    pub template: Template,
    pub secrecy: Secrecy,
    /// What a reference to its own name means.
    pub previous: Option<Definition>,
    pub filled: Option<Definition>,
    pub kind: LateKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LateKind {
    /// A `template` in the project file.
    Project,
    /// A dotenv value, under `late-expand`.
    Dotenv { step: usize, is_reference: bool },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    /// Inherited and passed on.
    Inherited,
    /// Inherited, and visible only to references.
    Withheld,
    Loaded,
    Removed,
}

pub struct Slot {
    pub name: Name,
    pub presence: Presence,
    /// `-u` leaves it here, so that a project can unset the parts of a template.
    pub definition: Option<Definition>,
    pub file_contents: Option<Value>,
    pub origin: Origin,
    pub overrides: Vec<Origin>,
    /// The step that last set or removed it.
    pub step: usize,
    /// What its value was expanded from, each with the step in which that happened.
    pub ingredients: Vec<(usize, Ingredient)>,
    /// Under `--no-override`: sources leave it alone.
    pub protected: bool,
}

impl Slot {
    pub fn is_set(&self) -> bool {
        matches!(self.presence, Presence::Inherited | Presence::Loaded)
    }

    pub fn remove(&mut self, step: usize) {
        if self.presence != Presence::Removed {
            (self.presence, self.step) = (Presence::Removed, step);
        }
        self.protected = false;
        self.overrides.clear();
    }
}

/// Slots in the order in which their names first appeared.
pub struct Slots {
    pub list: Vec<Slot>,
    pub templates: Vec<LateTemplate>,
    /// A source that has not been read, and so may give any name.
    pub unread: Option<Ticket>,
    index: HashMap<Name, usize>,
}

impl Slots {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            list: Vec::with_capacity(capacity),
            templates: Vec::new(),
            unread: None,
            index: HashMap::with_capacity(capacity),
        }
    }

    pub fn position(&self, name: &[u8]) -> Option<usize> {
        self.index.get(name).copied()
    }

    pub fn get(&self, name: &[u8]) -> Option<&Slot> {
        self.position(name).map(|position| &self.list[position])
    }

    /// The slot of that name; a new one is unset.
    pub fn entry(&mut self, name: &Name) -> &mut Slot {
        let position = *self.index.entry(name.clone()).or_insert(self.list.len());
        if position == self.list.len() {
            self.list.push(Slot {
                name: name.clone(),
                presence: Presence::Removed,
                definition: None,
                file_contents: None,
                origin: Origin::Inherited,
                overrides: Vec::new(),
                step: 0,
                ingredients: Vec::new(),
                protected: false,
            });
        }
        &mut self.list[position]
    }

    /// What `${name}` means in a late template, or with `None`, in a value that expands at once.
    pub fn meaning<'a>(
        &'a self,
        name: &Name,
        late: Option<&'a LateTemplate>,
    ) -> Option<&'a Definition> {
        let slot = self.get(name.bytes())?;
        let is_removed = slot.presence == Presence::Removed;
        let definition = match late {
            Some(late) if late.name == *name => late.previous.as_ref()?,
            None if is_removed => return None,
            Some(LateTemplate {
                kind: LateKind::Dotenv { step, .. },
                ..
            }) if is_removed && slot.step < *step => return None,
            _ => slot.definition.as_ref()?,
        };
        match definition {
            Definition::Late(index) => self.templates[*index].filled.as_ref().or(Some(definition)),
            _ => Some(definition),
        }
    }
}

/// Looks references up in the slots, and notes the awaited values that they need.
pub struct SlotScope<'a> {
    pub slots: &'a Slots,
    pub needed: &'a mut Vec<Ticket>,
    pub late: Option<&'a LateTemplate>,
}

impl Scope for SlotScope<'_> {
    fn look_up(&mut self, name: &Name) -> Option<(Value, bool)> {
        let may_come = || {
            self.slots
                .unread
                .filter(|_| self.late.is_none_or(|late| late.name != *name))
        };
        let known = self.slots.meaning(name, self.late).cloned();
        match known.or_else(|| Some(Definition::Awaited(vec![may_come()?])))? {
            Definition::Known { value, secret } => Some((value, secret)),
            Definition::Awaited(tickets) => {
                self.needed.extend(tickets);
                self.needed.sort();
                self.needed.dedup();
                // This result is thrown away; any text will do that takes no default.
                Some((Value::new("?"), true))
            }
            Definition::Late(_) => None,
        }
    }

    fn is_late(&self) -> bool {
        self.late.is_some()
    }

    fn is_set(&self, name: &Name) -> bool {
        self.slots.meaning(name, self.late).is_some()
    }
}
