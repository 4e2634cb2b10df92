//! Applies layers, lowest first.

mod references;
mod templates;

use std::sync::Arc;

use super::slots::{Definition, Presence, Slot, Slots};
use super::{Environment, Inherited, Origin, Policy, SeenSecret, Variable};
use crate::format::{Content, Entry};
use crate::problem::Problem;
use crate::support::limits;
use crate::variable::glob::{Glob, any_matches};
use crate::variable::{Name, Secrecy, Value, file_value, split_assignment, without_line_ending};
use templates::expanded;

pub use references::{Fetched, Unfetched, is_typed_as_reference};

/// What a layer does under `--no-override`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    YieldsToInherited,
    AlwaysApplies,
}

/// What the entries of one layer have in common.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub label: Arc<str>,
    pub secrecy: Secrecy,
    pub precedence: Precedence,
    pub follows_references: bool,
}

impl Provenance {
    pub fn new(label: Arc<str>, secrecy: Secrecy, precedence: Precedence) -> Self {
        Self {
            label,
            secrecy,
            precedence,
            follows_references: false,
        }
    }

    pub fn origin(&self, line: Option<u32>) -> Origin {
        Origin::Source {
            label: self.label.clone(),
            line,
        }
    }
}

/// A value that the caller can fetch on demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ticket {
    /// The caller's own number.
    Step(usize),
    /// An index in [`Built::references`].
    Reference(usize),
}

#[derive(Debug, Default)]
pub struct Built {
    pub environment: Environment,
    /// While any value is needed, the rest is provisional: fetch them and build again.
    pub needed: Vec<Ticket>,
    /// The variables that wait, and for what.
    pub awaited: Vec<(Name, Vec<Ticket>)>,
    pub references: Vec<Unfetched>,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// The values that `late-expand` would change, each with a note.
    pub outdated: Vec<(Name, Problem)>,
}

pub struct Builder<'a> {
    policy: &'a Policy,
    pub fetched: Option<&'a Fetched>,
    /// The caller's number for what it is assigning.
    pub step: usize,
    slots: Slots,
    /// Bytes that the current layer may still produce.
    room: usize,
    /// What the template that is being expanded waits for.
    awaited: Vec<Ticket>,
    built: Built,
}

impl<'a> Builder<'a> {
    /// `expected` is about how many entries will follow.
    pub fn new(inherited: Inherited, policy: &'a Policy, expected: usize) -> Self {
        let mut slots = Slots::with_capacity(inherited.0.len() + expected);
        let mut built = Built::default();
        for entry in inherited.0 {
            let variable = split_assignment(entry)
                .and_then(|(name, value)| Some((Name::new(name).ok()?, value)));
            match variable.map(|(name, value)| (slots.entry(&name), value)) {
                Some((slot, value)) if slot.definition.is_none() => {
                    let passed_on = !policy.clean || any_matches(&policy.keep, &slot.name);
                    slot.presence = if passed_on {
                        Presence::Inherited
                    } else {
                        Presence::Withheld
                    };
                    slot.protected = passed_on && policy.no_override == Some(true);
                    let secret = any_matches(&policy.secret, &slot.name);
                    slot.definition = Some(Definition::Known {
                        value: Value::new(value),
                        secret,
                    });
                }
                _ if policy.clean => {}
                _ => built.environment.strays.push(Value::new(entry)),
            }
        }
        Self {
            policy,
            fetched: None,
            step: 0,
            slots,
            room: 0,
            awaited: Vec::new(),

            built,
        }
    }

    /// Keeps an inherited variable from the command, unless `--keep` names it.
    pub fn withhold(&mut self, name: &Name) {
        if let Some(position) = self.slots.position(name.bytes())
            && !any_matches(&self.policy.keep, name)
        {
            self.slots.list[position].presence = Presence::Withheld;
        }
    }

    pub fn assign(&mut self, provenance: &Provenance, entries: &[Entry]) {
        self.room = limits::SOURCE_BYTES;
        let error_limit = self.built.errors.len() + limits::PROBLEMS;
        for entry in entries {
            let secrecy = entry.secrecy.unwrap_or(provenance.secrecy);
            let is_reference =
                provenance.follows_references && is_typed_as_reference(&entry.content);
            let result = match (self.is_protected(&entry.name, provenance), is_reference) {
                (false, _) if self.postpone(entry, secrecy, provenance, is_reference) => continue,
                (false, false) => self.assign_entry(entry, secrecy, provenance),
                (false, true) => self.assign_reference(entry, provenance),
                (true, false) => {
                    self.yield_entry(entry, secrecy);
                    continue;
                }
                (true, true) => {
                    self.yield_name(&entry.name, Secrecy::Secret);
                    continue;
                }
            };
            if let Err(problem) = result {
                // The error stands only if it is still there once these are known.
                self.built.needed.append(&mut self.awaited);
                let out_of_room = problem == limits::expands_too_far();
                self.built
                    .errors
                    .push(provenance.origin(entry.line).locate(problem));
                if out_of_room || self.built.errors.len() == error_limit {
                    return;
                }
            }
        }
    }

    fn assign_entry(
        &mut self,
        entry: &Entry,
        secrecy: Secrecy,
        provenance: &Provenance,
    ) -> Result<(), Problem> {
        let origin = provenance.origin(entry.line);
        let secret = self.is_secret(&entry.name, secrecy);
        if entry.name.is_hidden() && secret {
            self.note_loose([Value::new(entry.name.bytes())]);
        }
        let mut file_contents = None;
        let definition = match &entry.content {
            Content::Unset => {
                let slot = self.slots.entry(&entry.name);
                slot.remove(self.step);
                slot.definition = None;
                return Ok(());
            }
            Content::Text(value) => {
                self.room = self.room.saturating_sub(value.len());
                self.note_if_published(value, secrecy, secret);
                Definition::Known {
                    value: value.clone(),
                    secret,
                }
            }
            Content::Output(output) => {
                file_contents = Some(file_value(output.expose()));
                let value = Value::new(without_line_ending(output.expose()));
                Definition::Known { value, secret }
            }
            Content::Template(template) => {
                let mut expansion = self.expand_now(template)?;
                let ingredients = self.ingredients(&entry.name, &mut expansion);
                let definition = self.known(&entry.name, &origin, secrecy, expansion)?;
                self.define(&entry.name, origin, definition).ingredients = ingredients;
                return Ok(());
            }
        };
        self.define(&entry.name, origin, definition).file_contents = file_contents;
        Ok(())
    }

    /// An inherited value beats this entry. If the entry is secret, both values are.
    fn yield_entry(&mut self, entry: &Entry, secrecy: Secrecy) {
        let value = match &entry.content {
            Content::Unset => return,
            Content::Text(value) | Content::Output(value) => Some(value.clone()),
            Content::Template(template) => self.expand_unused(template),
        };
        if self.yield_name(&entry.name, secrecy) {
            self.note_loose(value);
        }
    }

    /// An inherited value beats this layer's, and takes on its secrecy. Returns whether that is
    /// secret.
    fn yield_name(&mut self, name: &Name, secrecy: Secrecy) -> bool {
        let is_secret = self.is_secret(name, secrecy);
        if let Some(Definition::Known { secret, .. }) = &mut self.slots.entry(name).definition {
            *secret |= is_secret;
        }
        is_secret
    }

    /// Defines `name` as a value that is fetched only if the result depends on it.
    pub fn assign_awaited(
        &mut self,
        provenance: &Provenance,
        name: &Name,
        line: Option<u32>,
        ticket: Ticket,
    ) {
        if self.is_protected(name, provenance) {
            self.yield_name(name, provenance.secrecy);
        } else {
            self.define(
                name,
                provenance.origin(line),
                Definition::Awaited(vec![ticket]),
            );
        }
    }

    /// For a source that is not read. With no `names`, a reference to any unknown name waits for it.
    pub fn assign_unread(&mut self, provenance: &Provenance, names: &[Name], ticket: Ticket) {
        self.slots.unread = self.slots.unread.or(names.is_empty().then_some(ticket));
        for name in names {
            self.assign_awaited(provenance, name, None, ticket);
        }
    }

    pub fn unset(&mut self, glob: &Glob) {
        if let Some(name) = glob.literal() {
            return self.slots.entry(&name).remove(self.step);
        }
        for slot in self
            .slots
            .list
            .iter_mut()
            .filter(|slot| glob.matches(&slot.name))
        {
            slot.remove(self.step);
        }
    }

    /// Lets references see `name` from the start, though it is set only at the end.
    pub fn foresee(&mut self, name: &Name, value: &Value) {
        let slot = self.slots.entry(name);
        slot.presence = Presence::Withheld;
        slot.definition = Some(Definition::Known {
            value: value.clone(),
            secret: true,
        });
    }

    /// Takes back each loaded variable that is not `wanted`. What it overrode is inherited again.
    pub fn leave_out(&mut self, inherited: Inherited, wanted: impl Fn(&Name) -> bool) {
        for slot in self
            .slots
            .list
            .iter_mut()
            .filter(|slot| slot.presence == Presence::Loaded && !wanted(&slot.name))
        {
            if let Some(Definition::Known {
                value,
                secret: true,
            }) = slot.definition.take()
            {
                self.built
                    .environment
                    .seen_secrets
                    .push(SeenSecret::Loose(value));
            }
            let value = inherited
                .get(slot.name.bytes())
                .filter(|_| slot.overrides.first() == Some(&Origin::Inherited));
            slot.definition = value.map(|value| Definition::Known {
                value: Value::new(value),
                secret: any_matches(&self.policy.secret, &slot.name),
            });
            slot.presence = if value.is_some() {
                Presence::Inherited
            } else {
                Presence::Withheld
            };
            (slot.origin, slot.overrides, slot.file_contents) =
                (Origin::Inherited, Vec::new(), None);
        }
    }

    /// Removes each of `followers` that came with a value of `leader` which has been replaced.
    pub fn drop_orphans(&mut self, leader: &str, followers: &[&str], inherited: Inherited) {
        let Some(leader) = self
            .slots
            .get(leader.as_bytes())
            .filter(|slot| slot.presence == Presence::Loaded)
        else {
            return;
        };
        let is_as_inherited = matches!(&leader.definition, Some(Definition::Known { value, .. })
            if Some(value.expose()) == inherited.get(leader.name.bytes()));
        let mut replaced = leader.overrides.clone();
        replaced.retain(|origin| {
            let is_unchanged = is_as_inherited && *origin == Origin::Inherited;
            !is_unchanged && !origin.shares_source(&leader.origin)
        });
        for position in Vec::from_iter(
            followers
                .iter()
                .filter_map(|name| self.slots.position(name.as_bytes())),
        ) {
            let follower = &mut self.slots.list[position];
            if follower.is_set()
                && replaced
                    .iter()
                    .any(|origin| origin.shares_source(&follower.origin))
            {
                follower.remove(self.step);
            }
        }
    }

    pub fn finish(mut self) -> Built {
        let environment = &mut self.built.environment;
        // A second entry of a name would bring back what a layer replaced or removed.
        environment.strays.retain(|stray| {
            let slot = split_assignment(stray.expose()).and_then(|(name, _)| self.slots.get(name));
            slot.is_none_or(|slot| slot.presence == Presence::Inherited)
        });
        if self
            .slots
            .list
            .iter()
            .filter(|slot| slot.presence == Presence::Loaded)
            .count()
            > limits::VARIABLES
        {
            self.built.errors.push(limits::too_many_variables());
        }
        environment.variables.reserve(self.slots.list.len());
        for Slot {
            name,
            presence,
            definition,
            file_contents,
            origin,
            overrides,
            ingredients,
            ..
        } in self.slots.list
        {
            match (presence, definition) {
                (Presence::Removed, _) => environment.removed.push(name),
                // A template is left only after an error.
                (Presence::Withheld, _) | (_, None | Some(Definition::Late(_))) => {}
                (_, Some(Definition::Awaited(tickets))) => {
                    self.built.needed.extend(&tickets);
                    self.built.awaited.push((name, tickets));
                }
                (_, Some(Definition::Known { value, secret })) => {
                    environment.variables.push(Variable {
                        name,
                        value,
                        file_contents,
                        secret,
                        origin,
                        overrides,
                        expanded: expanded(&ingredients),
                    });
                }
            }
        }
        self.built.needed.sort();
        self.built.needed.dedup();
        self.built
    }

    fn is_protected(&self, name: &Name, provenance: &Provenance) -> bool {
        self.policy.no_override == Some(true)
            && provenance.precedence == Precedence::YieldsToInherited
            && self
                .slots
                .get(name.bytes())
                .is_some_and(|slot| slot.protected)
    }

    fn is_secret(&self, name: &Name, secrecy: Secrecy) -> bool {
        any_matches(&self.policy.secret, name)
            || secrecy == Secrecy::Secret && !any_matches(&self.policy.public, name)
    }

    fn note_if_published(&mut self, value: &Value, declared: Secrecy, is_secret: bool) {
        if declared == Secrecy::Secret && !is_secret {
            self.built
                .environment
                .seen_secrets
                .push(SeenSecret::Published(value.clone()));
        }
    }

    fn note_loose(&mut self, secrets: impl IntoIterator<Item = Value>) {
        let seen = &mut self.built.environment.seen_secrets;
        seen.extend(secrets.into_iter().map(SeenSecret::Loose));
    }

    fn define(&mut self, name: &Name, origin: Origin, definition: Definition) -> &mut Slot {
        self.note_unfilled(name);
        if let Definition::Known {
            value,
            secret: true,
        } = &definition
        {
            let seen = SeenSecret::Assigned(name.clone(), value.clone());
            self.built.environment.seen_secrets.push(seen);
        }
        let slot = self.slots.entry(name);
        let replaced = std::mem::replace(&mut slot.origin, origin);
        if slot.is_set() {
            slot.overrides.push(replaced);
        }
        (slot.presence, slot.step) = (Presence::Loaded, self.step);
        slot.definition = Some(definition);
        slot.file_contents = None;
        slot.ingredients.clear();
        slot
    }
}
