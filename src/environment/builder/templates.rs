//! Values that refer to others: the project's when all are defined, and dotenv's at once or, under
//! `late-expand`, at the very end.

use super::{Builder, Provenance};
use crate::environment::expand::{Expansion, Ingredient};
use crate::environment::slots::{Definition, LateKind, LateTemplate, SlotScope};
use crate::environment::{Expanded, Origin, SeenSecret, outdated, template_order};
use crate::format::template::Template;
use crate::format::{Content, Entry};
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
            self.define_late(LateTemplate {
                name: name.clone(),
                origin: provenance.origin(Some(line)),
                template: template.clone(),
                secrecy: provenance.secrecy,
                previous,
                filled: None,
                kind: LateKind::Project,
            });
        }
    }

    /// Makes a dotenv value late, if `late-expand` wants that. Returns whether it did.
    pub(super) fn postpone(
        &mut self,
        entry: &Entry,
        secrecy: Secrecy,
        provenance: &Provenance,
        is_reference: bool,
    ) -> bool {
        let template = match &entry.content {
            Content::Template(template)
                if self.policy.expands_late() && !template.references().is_empty() =>
            {
                template
            }
            _ => return false,
        };
        self.define_late(LateTemplate {
            name: entry.name.clone(),
            origin: provenance.origin(entry.line),
            template: template.clone(),
            secrecy,
            previous: self.slots.meaning(&entry.name, None).cloned(),
            filled: None,
            kind: LateKind::Dotenv {
                step: self.step,
                is_reference,
            },
        });
        true
    }

    /// A late value that is replaced may never be filled in, and a scan still looks for it.
    pub(super) fn note_unfilled(&mut self, name: &Name) {
        if !self.policy.expands_late() {
            return;
        }
        let replaced = self.slots.meaning(name, None).and_then(Definition::late);
        let Some(late) = replaced.map(|index| &self.slots.templates[index]) else {
            return;
        };
        if matches!(
            late.kind,
            LateKind::Dotenv {
                is_reference: false,
                ..
            }
        ) && self.is_secret(name, late.secrecy)
        {
            let value = self.expand_unused(&late.template.clone());
            let seen = value.map(|value| SeenSecret::Assigned(name.clone(), value));
            self.built.environment.seen_secrets.extend(seen);
        }
    }

    fn define_late(&mut self, late: LateTemplate) {
        let definition = Definition::Late(self.slots.templates.len());
        self.define(&late.name, late.origin.clone(), definition);
        self.slots.templates.push(late);
    }

    pub fn fill_templates(&mut self) {
        if self.slots.templates.is_empty() {
            return;
        }
        self.room = limits::SOURCE_BYTES;
        let in_use = self.slots.list.iter().filter(|slot| slot.is_set());
        let unfilled = in_use.filter_map(|slot| slot.definition.as_ref()?.late());
        if let Err(problem) = self.fill_in_order(unfilled.collect()) {
            self.built.needed.append(&mut self.awaited);
            self.built.errors.push(problem);
        }
    }

    /// Comes after the last layer.
    pub fn settle(&mut self) {
        match self.policy.late_expand {
            Some(true) => self.fill_templates(),
            Some(false) => {}
            None => self.built.outdated = outdated::find(&self.slots),
        }
    }

    /// Those of `expansion`, and of the value that it extends.
    pub(super) fn ingredients(
        &mut self,
        name: &Name,
        expansion: &mut Expansion,
    ) -> Vec<(usize, Ingredient)> {
        let extends_itself = expansion
            .ingredients
            .iter()
            .any(|used| used.name == *name && used.value.is_some());
        let mut all = match extends_itself {
            true => std::mem::take(&mut self.slots.entry(name).ingredients),
            false => Vec::new(),
        };
        all.extend(
            expansion
                .ingredients
                .drain(..)
                .map(|used| (self.step, used)),
        );
        all
    }

    /// Expands a dotenv value. A project template that it names is filled in first.
    pub(super) fn expand_now(&mut self, template: &Template) -> Result<Expansion, Problem> {
        if !self.slots.templates.is_empty() {
            let names = template.references();
            let unfilled = names
                .iter()
                .filter_map(|name| self.slots.meaning(name, None)?.late());
            self.fill_in_order(unfilled.collect())?;
        }
        let mut scope = SlotScope {
            slots: &self.slots,
            needed: &mut self.awaited,
            late: None,
        };
        Expansion::of(template, &mut scope, self.room)
    }

    /// What a dotenv value that is not used would have been. No command is run to find out.
    pub(super) fn expand_unused(&mut self, template: &Template) -> Option<Value> {
        let mut needed = Vec::new();
        let mut scope = SlotScope {
            slots: &self.slots,
            needed: &mut needed,
            late: None,
        };
        let expansion = Expansion::of(template, &mut scope, self.room).ok()?;
        self.room -= expansion.text.len();
        needed.is_empty().then(|| Value::new(expansion.text))
    }

    fn fill_in_order(&mut self, starts: Vec<usize>) -> Result<(), Problem> {
        for index in template_order::order(&self.slots, starts)? {
            let LateTemplate { name, origin, .. } = &self.slots.templates[index];
            let (name, origin) = (name.clone(), origin.clone());
            let filled = self
                .fill_in(index, &name, &origin)
                .map_err(|problem| origin.locate(problem))?;
            let definition = &mut self.slots.entry(&name).definition;
            if definition.as_ref().and_then(Definition::late) == Some(index) {
                *definition = Some(filled.clone());
            }
            self.slots.templates[index].filled = Some(filled);
        }
        Ok(())
    }

    fn fill_in(
        &mut self,
        index: usize,
        name: &Name,
        origin: &Origin,
    ) -> Result<Definition, Problem> {
        let late = &self.slots.templates[index];
        let mut scope = SlotScope {
            slots: &self.slots,
            needed: &mut self.awaited,
            late: Some(late),
        };
        let mut expansion = Expansion::of(&late.template, &mut scope, self.room)?;
        let (kind, secrecy) = (late.kind, late.secrecy);
        if let LateKind::Dotenv { step, .. } = kind {
            let ingredients = expansion.ingredients.drain(..).map(|used| (step, used));
            self.slots.entry(name).ingredients.extend(ingredients);
        }
        match kind {
            LateKind::Dotenv {
                step,
                is_reference: true,
            } => {
                let text = self.take_text(origin, expansion);
                Ok(self.referred(step, name, origin, text))
            }
            _ => self.known(name, origin, secrecy, expansion),
        }
    }

    pub(super) fn known(
        &mut self,
        name: &Name,
        origin: &Origin,
        secrecy: Secrecy,
        mut expansion: Expansion,
    ) -> Result<Definition, Problem> {
        let secrets = std::mem::take(&mut expansion.secrets);
        let value = self.take_text(origin, expansion);
        // They are fetched only if this value is still wanted at the end.
        if !self.awaited.is_empty() {
            return Ok(Definition::Awaited(std::mem::take(&mut self.awaited)));
        }
        let secret = !secrets.is_empty() || self.is_secret(name, secrecy);
        self.note_loose(secrets);
        self.note_if_published(&value, secrecy, secret);
        value.check_for(name)?;
        Ok(Definition::Known { value, secret })
    }

    /// Counts an expansion against the limit, and keeps its warnings unless it is provisional.
    pub(super) fn take_text(&mut self, origin: &Origin, expansion: Expansion) -> Value {
        self.room -= expansion.text.len();
        if self.awaited.is_empty() {
            let wanted = limits::PROBLEMS.saturating_sub(self.built.warnings.len());
            let warnings = expansion.warnings.into_iter().take(wanted);
            self.built
                .warnings
                .extend(warnings.map(|warning| origin.locate(warning)));
        }
        Value::new(expansion.text)
    }
}

pub(super) fn expanded(ingredients: &[(usize, Ingredient)]) -> Expanded {
    if ingredients
        .iter()
        .any(|(_, used)| used.is_plain && used.value.is_none())
    {
        Expanded::WithAGap
    } else if ingredients.is_empty() {
        Expanded::Not
    } else {
        Expanded::Fully
    }
}
