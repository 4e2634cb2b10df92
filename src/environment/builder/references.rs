//! Values that name a secret in a store.

use std::collections::HashMap;

use super::{Builder, Precedence, Provenance, Ticket};
use crate::environment::Origin;
use crate::environment::slots::{Definition, Presence, Slot};
use crate::format::template::Part;
use crate::format::{Content, Entry};
use crate::problem::Problem;
use crate::variable::glob::any_matches;
use crate::variable::{Name, Secrecy, Value, holds_reference};

/// Each reference that has been looked up, by step and text, with its value, or `None` if that
/// failed. One text may be read as another login in another step.
pub type Fetched = HashMap<(usize, Value), Option<Value>>;

#[derive(Clone, Debug)]
pub struct Unfetched {
    pub step: usize,
    pub text: Value,
    pub name: Name,
    pub origin: Origin,
}

/// Only typed text counts, so what `${NAME}` brings in can never start one.
pub fn is_typed_as_reference(content: &Content) -> bool {
    match content {
        Content::Text(text) => holds_reference(text.expose()),
        Content::Template(template) => template
            .0
            .iter()
            .any(|part| matches!(part, Part::Text(text) if holds_reference(text.expose()))),
        Content::Output(_) | Content::Unset => false,
    }
}

impl Builder<'_> {
    /// Follows the inherited references that `--env-refs` names. It comes before all layers.
    pub fn follow_inherited_references(&mut self) {
        if self.policy.env_refs.is_empty() {
            return;
        }
        let provenance = Provenance::new(
            "--env-refs".into(),
            Secrecy::Secret,
            Precedence::AlwaysApplies,
        );
        for position in 0..self.slots.list.len() {
            let Slot {
                name,
                definition,
                presence,
                ..
            } = &self.slots.list[position];
            let (entry, presence) = match definition {
                Some(Definition::Known { value, .. })
                    if any_matches(&self.policy.env_refs, name) =>
                {
                    (Entry::new(name.clone(), Some(value.clone())), *presence)
                }
                _ => continue,
            };
            if is_typed_as_reference(&entry.content)
                && self.assign_reference(&entry, &provenance).is_ok()
            {
                let slot = &mut self.slots.list[position];
                // Whatever becomes of the value, the command must not get the reference back.
                slot.overrides.clear();
                if presence == Presence::Withheld {
                    slot.presence = presence;
                }
            }
        }
    }

    pub(super) fn assign_reference(
        &mut self,
        entry: &Entry,
        provenance: &Provenance,
    ) -> Result<(), Problem> {
        let (name, origin) = (&entry.name, provenance.origin(entry.line));
        let mut ingredients = Vec::new();
        let text = match &entry.content {
            Content::Template(template) => {
                let mut expansion = self.expand_now(template)?;
                ingredients = self.ingredients(name, &mut expansion);
                self.take_text(&origin, expansion)
            }
            Content::Text(text) => text.clone(),
            Content::Output(_) | Content::Unset => return Ok(()),
        };
        let definition = self.referred(self.step, name, &origin, text);
        self.define(name, origin, definition).ingredients = ingredients;
        Ok(())
    }

    /// The value that `text` refers to, as `step` reads it.
    pub(super) fn referred(
        &mut self,
        step: usize,
        name: &Name,
        origin: &Origin,
        text: Value,
    ) -> Definition {
        let fetched = self
            .fetched
            .and_then(|fetched| fetched.get(&(step, text.clone())));
        match fetched {
            Some(Some(value)) if self.awaited.is_empty() => Definition::Known {
                value: value.clone(),
                secret: self.is_secret(name, Secrecy::Secret),
            },
            None if self.awaited.is_empty() => {
                self.built.references.push(Unfetched {
                    step,
                    text,
                    name: name.clone(),
                    origin: origin.clone(),
                });
                Definition::Awaited(vec![Ticket::Reference(self.built.references.len() - 1)])
            }
            // Its own text is not known yet, or its failure has been reported.
            _ => Definition::Awaited(std::mem::take(&mut self.awaited)),
        }
    }
}
