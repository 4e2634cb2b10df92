//! Values that refer to others: dotenv's at once, and the project's when all are defined.

use std::rc::Rc;

use super::{Builder, Provenance};
use crate::environment::expand::Expansion;
use crate::environment::slots::{Definition, LateTemplate, Slot, SlotScope};
use crate::environment::{Origin, template_order};
use crate::format::template::Template;
use crate::problem::Problem;
use crate::support::limits;
use crate::variable::{Name, Secrecy, Value};

impl Builder<'_> {
    /// Defines `name` as a template that [`Self::fill_templates`] fills in.
    pub fn assign_late(
        &mut self,
        provenance: &Provenance,
        name: &Name,
        line: u32,
        template: &Template,
    ) {
        if self.is_protected(name, provenance) {
            self.yield_name(name, provenance.secrecy);
        } else {
            let previous = self
                .slots
                .get(name.bytes())
                .and_then(|slot| slot.definition.clone());
            let late = LateTemplate {
                template: template.clone(),
                secrecy: provenance.secrecy,
                previous,
            };
            self.define(
                name,
                provenance.origin(Some(line)),
                Definition::Late(Rc::new(late)),
            );
            self.has_late_templates = true;
        }
    }

    pub fn fill_templates(&mut self) {
        if !self.has_late_templates {
            return;
        }
        self.room = limits::SOURCE_BYTES;
        let in_use: Vec<_> = (0..self.slots.list.len())
            .filter(|slot| self.slots.list[*slot].is_set())
            .collect();
        if let Err(problem) = self.fill_in_order(in_use) {
            self.built.needed.append(&mut self.awaited);
            self.built.errors.push(problem);
        }
    }

    /// Expands a dotenv value. A project template that it names is filled in first.
    pub(super) fn expand_now(&mut self, template: &Template) -> Result<Expansion, Problem> {
        if self.has_late_templates {
            let names = template.references();
            self.fill_in_order(
                names
                    .iter()
                    .filter_map(|name| self.slots.position(name.bytes()))
                    .collect(),
            )?;
        }
        let mut scope = SlotScope {
            slots: &self.slots,
            needed: &mut self.awaited,
            template: None,
        };
        Expansion::of(template, &mut scope, self.room)
    }

    /// What a dotenv value that is not used would have been. No command is run to find out.
    pub(super) fn expand_unused(&mut self, template: &Template) -> Option<Value> {
        let mut needed = Vec::new();
        let mut scope = SlotScope {
            slots: &self.slots,
            needed: &mut needed,
            template: None,
        };
        let expansion = Expansion::of(template, &mut scope, self.room).ok()?;
        self.room -= expansion.text.len();
        needed.is_empty().then(|| Value::new(expansion.text))
    }

    fn fill_in_order(&mut self, starts: Vec<usize>) -> Result<(), Problem> {
        for position in template_order::order(&self.slots, starts)? {
            let Slot {
                name,
                origin,
                definition,
                ..
            } = &self.slots.list[position];
            let (name, origin, definition) = (name.clone(), origin.clone(), definition.clone());
            self.slots.list[position].definition = self.fill_in(&name, &origin, definition)?;
        }
        Ok(())
    }

    fn fill_in(
        &mut self,
        name: &Name,
        origin: &Origin,
        definition: Option<Definition>,
    ) -> Result<Option<Definition>, Problem> {
        let Some(Definition::Late(late)) = definition else {
            return Ok(definition);
        };
        let extends_previous = late.template.references().contains(name);
        let previous = self.fill_in(
            name,
            origin,
            late.previous.clone().filter(|_| extends_previous),
        )?;
        let mut scope = SlotScope {
            slots: &self.slots,
            needed: &mut self.awaited,
            template: Some((name, previous)),
        };
        let expansion = Expansion::of(&late.template, &mut scope, self.room)
            .map_err(|problem| origin.locate(problem))?;
        self.known(name, origin, late.secrecy, expansion)
            .map(Some)
            .map_err(|problem| origin.locate(problem))
    }

    pub(super) fn known(
        &mut self,
        name: &Name,
        origin: &Origin,
        secrecy: Secrecy,
        expansion: Expansion,
    ) -> Result<Definition, Problem> {
        self.room -= expansion.text.len();
        // They are fetched only if this value is still wanted at the end.
        if !self.awaited.is_empty() {
            return Ok(Definition::Awaited(std::mem::take(&mut self.awaited)));
        }
        let wanted = limits::PROBLEMS.saturating_sub(self.built.warnings.len());
        self.built.warnings.extend(
            expansion
                .warnings
                .into_iter()
                .take(wanted)
                .map(|warning| origin.locate(warning)),
        );
        let secret = !expansion.secrets.is_empty() || self.is_secret(name, secrecy);
        self.note_loose(expansion.secrets);
        let value = Value::new(expansion.text);
        value.check_for(name)?;
        Ok(Definition::Known { value, secret })
    }
}
