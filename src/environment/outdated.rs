//! Finds the dotenv values that were expanded before a name in them got its last value.

use super::slots::{Definition, Presence, Slot, Slots};
use crate::problem::Problem;
use crate::variable::Name;

/// Each such variable, with the note on it.
pub fn find(slots: &Slots) -> Vec<(Name, Problem)> {
    let note = |slot: &Slot| {
        let part = changed_part(slots, slot)?;
        let cause = format!(
            "{} was expanded before {} changed {}",
            slot.name, part.origin, part.name
        );
        Some((slot.name.clone(), slot.origin.locate(Problem::note(cause))))
    };
    let loaded = slots
        .list
        .iter()
        .filter(|slot| slot.presence == Presence::Loaded);
    loaded.filter_map(note).collect()
}

/// A file that sets a name, uses it and sets it again means what a shell would do.
fn changed_part<'a>(slots: &'a Slots, slot: &Slot) -> Option<&'a Slot> {
    slot.ingredients.iter().find_map(|(step, used)| {
        let part = slots
            .get(used.name.bytes())
            .filter(|part| part.name != slot.name)?;
        let Some(Definition::Known { value, .. }) = &part.definition else {
            return None;
        };
        let has_changed = match &used.value {
            Some(then) => part.step > *step && then != value,
            // A plain `${NAME}` that was not set has had its warning.
            None => !used.is_plain && part.presence == Presence::Loaded,
        };
        has_changed.then_some(part)
    })
}
