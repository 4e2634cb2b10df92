//! The order in which late templates can be filled in.

use std::collections::HashMap;

use super::slots::{Definition, LateKind, Slots};
use crate::problem::Problem;
use crate::support::limits;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Begun,
    Finished,
}

/// The unfilled templates that `starts` need, each after those that it refers to.
pub fn order(
    slots: &Slots,
    starts: impl IntoIterator<Item = usize>,
) -> Result<Vec<usize>, Problem> {
    let mut visits = HashMap::new();
    let mut order = Vec::new();
    // An explicit stack, because a chain of templates may be as long as the file.
    let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
    let mut starts = starts.into_iter();
    loop {
        let next = match path.last_mut() {
            Some((_, needs)) => needs.pop(),
            None => starts.next(),
        };
        match (next, next.and_then(|index| visits.get(&index))) {
            (Some(_), Some(Visit::Finished)) => {}
            (Some(index), Some(Visit::Begun)) => {
                return Err(cycle(slots, path.iter().map(|step| step.0), index));
            }
            (Some(index), None) => {
                visits.insert(index, Visit::Begun);
                path.push((index, needs(slots, index)));
            }
            (None, _) => {
                let Some((index, _)) = path.pop() else {
                    return Ok(order);
                };
                visits.insert(index, Visit::Finished);
                order.push(index);
            }
        }
    }
}

/// The unfilled templates that one refers to.
fn needs(slots: &Slots, index: usize) -> Vec<usize> {
    let late = &slots.templates[index];
    // With nothing below it, `${V:-default}` is of use in V, and a plain `${V}` is a cycle. In a
    // dotenv file, `PYTHONPATH=${PYTHONPATH}:src` is too usual to refuse.
    if late.kind == LateKind::Project
        && late.previous.is_none()
        && late.template.insists_on(&late.name)
    {
        return vec![index];
    }
    let names = late.template.references();
    let meanings = names
        .iter()
        .filter_map(|name| slots.meaning(name, Some(late)));
    meanings.filter_map(Definition::late).collect()
}

fn cycle(slots: &Slots, path: impl Iterator<Item = usize>, again: usize) -> Problem {
    let around = path.skip_while(|index| *index != again).chain([again]);
    let mut names: Vec<_> = around
        .map(|index| slots.templates[index].name.to_string())
        .collect();
    if names.len() > limits::PROBLEMS {
        names.splice(limits::PROBLEMS - 1..names.len() - 1, ["…".into()]);
    }
    let (late, names) = (&slots.templates[again], names.join(" -> "));
    late.origin.locate(match late.kind {
        LateKind::Project => Problem::new(format!("templates form a cycle: {names}")),
        LateKind::Dotenv { .. } => Problem::new(format!("references form a cycle: {names}"))
            .hint("under late-expand, `${NAME}` is the last value of NAME; only in NAME itself is it the value before"),
    })
}
