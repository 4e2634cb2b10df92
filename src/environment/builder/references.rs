//! Values that name a secret in a store.

use std::collections::HashMap;

use super::{Builder, Provenance, Ticket};
use crate::environment::Origin;
use crate::environment::slots::Definition;
use crate::format::template::Part;
use crate::format::{Content, Entry};
use crate::problem::Problem;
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
    pub(super) fn assign_reference(
        &mut self,
        entry: &Entry,
        provenance: &Provenance,
    ) -> Result<(), Problem> {
        let (name, origin) = (&entry.name, provenance.origin(entry.line));
        let text = match &entry.content {
            Content::Template(template) => {
                let expansion = self.expand_now(template)?;
                self.room -= expansion.text.len();
                self.built.warnings.extend(
                    expansion
                        .warnings
                        .into_iter()
                        .map(|warning| origin.locate(warning)),
                );
                Value::new(expansion.text)
            }
            Content::Text(text) => text.clone(),
            Content::Output(_) | Content::Unset => return Ok(()),
        };
        let fetched = self
            .fetched
            .and_then(|fetched| fetched.get(&(self.step, text.clone())));
        let definition = match (self.awaited.first(), fetched) {
            // Its own text is not known yet.
            (Some(_), _) => Definition::Awaited(std::mem::take(&mut self.awaited)),
            (None, Some(Some(value))) => Definition::Known {
                value: value.clone(),
                secret: self.is_secret(name, Secrecy::Secret),
            },
            (None, Some(None)) => return Ok(()),
            (None, None) => {
                self.built.references.push(Unfetched {
                    step: self.step,
                    text,
                    name: name.clone(),
                    origin: origin.clone(),
                });
                Definition::Awaited(vec![Ticket::Reference(self.built.references.len() - 1)])
            }
        };
        self.define(name, origin, definition);
        Ok(())
    }
}
