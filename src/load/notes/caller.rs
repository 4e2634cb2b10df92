//! Notes on variables for which the caller and a layer have different values.
//!
//! The caller may be a person, who expects to win as with other dotenv tools. It may also be an outer
//! envx under another profile. That leaves no mark, so it is known by the values that it gave.

use std::collections::{BTreeMap, HashSet};
use std::io::IsTerminal;

use super::{Given, how_to_choose};
use crate::environment::{Environment, Inherited, Origin, Precedence, Variable};
use crate::format::{Content, Dialect};
use crate::load::base::Base;
use crate::load::{Loader, peek};
use crate::plan::{Plan, Purpose, Step};
use crate::problem::{Problem, printable, some_of};
use crate::source::computed::{Computed, Recipe};
use crate::store::Shape;
use crate::sys::fd::STDERR;
use crate::variable::{Name, Value};

pub struct Contest {
    name: Name,
    /// Of the layer's value.
    origin: Origin,
    /// The layer is a dotenv file, which other tools let the caller beat.
    may_surprise_a_person: bool,
}

/// A value that is built on the caller's, as `PATH=bin:${PATH}` is, contests nothing.
pub fn contests(
    plan: &Plan,
    given: &[Given],
    environment: &Environment,
    inherited: Inherited,
) -> Vec<Contest> {
    let caller_wins = plan.policy.no_override == Some(true);
    let is_candidate = |variable: &&Variable| match caller_wins {
        true => !variable.is_loaded(),
        false => {
            variable.overrides.first() == Some(&Origin::Inherited)
                && inherited.get(variable.name.bytes()) != Some(variable.value.expose())
        }
    };
    // Most runs have none, and must not pay for the rest.
    if !environment
        .variables
        .iter()
        .any(|variable| is_candidate(&variable))
    {
        return Vec::new();
    }
    let candidates = environment
        .variables
        .iter()
        .filter(is_candidate)
        .map(|variable| &variable.name);
    let mut candidates: HashSet<_> = candidates.filter(|name| plan.purpose.takes(name)).collect();
    extending_themselves(plan, given).for_each(|name| _ = candidates.remove(name));
    // The caller may have a lower file's value from an outer run, and then meant nothing by it.
    let (mut last, mut as_in_a_lower_file) = (BTreeMap::new(), HashSet::new());
    for given in given {
        for entry in given
            .entries
            .iter()
            .filter(|entry| candidates.contains(&entry.name))
        {
            let differs = match &entry.content {
                Content::Text(text) => inherited.get(entry.name.bytes()) != Some(text.expose()),
                Content::Template(_) | Content::Output(_) | Content::Unset => !caller_wins,
            };
            as_in_a_lower_file.extend((!differs).then_some(&entry.name));
            let is_contested =
                differs && given.provenance.precedence == Precedence::YieldsToInherited;
            last.insert(&entry.name, is_contested.then(|| Contest {
                name: entry.name.clone(),
                origin: given.provenance.origin(entry.line),
                may_surprise_a_person: given.dialect == Dialect::Dotenv && !as_in_a_lower_file.contains(&entry.name)
                    && matches!(given.step, Step::Source(source) if source.reader.path().is_some()),
            }));
        }
    }
    last.into_values().flatten().collect()
}

/// A lease's user is of no use with another's password.
pub fn on_split_leases(given: &[Given], environment: &Environment) -> Vec<Problem> {
    let note = |given: &Given| {
        let Step::Source(source) = given.step else {
            return None;
        };
        source
            .reader
            .address()?
            .service
            .shape()
            .filter(|shape| matches!(shape, Shape::Leased))?;
        let variables = given
            .entries
            .iter()
            .filter_map(|entry| environment.get(&entry.name));
        let (loaded, kept): (Vec<&Variable>, _) =
            variables.partition(|variable| variable.is_loaded());
        let note = Problem::note(format!(
            "the command gets only part of this lease, since it inherits {}",
            some_of(kept.iter().map(|variable| &variable.name))
        ));
        let note = note.hint("unset that, or give the lease's names a --prefix");
        (!loaded.is_empty() && !kept.is_empty()).then(|| note.in_source(&given.provenance.label))
    };
    given.iter().filter_map(note).collect()
}

fn extending_themselves<'a>(plan: &'a Plan, given: &'a [Given]) -> impl Iterator<Item = &'a Name> {
    let in_files = given
        .iter()
        .flat_map(|given| given.entries)
        .filter_map(|entry| match &entry.content {
            Content::Template(template) => Some((&entry.name, template)),
            _ => None,
        });
    let in_vars = plan.steps.iter().filter_map(|step| match step {
        Step::Computed(Computed {
            name,
            recipe: Recipe::Template(template),
            ..
        }) => Some((name, template)),
        _ => None,
    });
    in_files
        .chain(in_vars)
        .filter(|(name, template)| template.references().contains(name))
        .map(|(name, _)| name)
}

/// How well a run under some profile would explain the caller's values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    None,
    /// It gives a contested name the caller's value.
    Slight,
    /// The caller has all that it gives.
    Whole,
}

impl Loader {
    pub(in crate::load) fn note_contests(
        &mut self,
        plan: &Plan,
        contests: &[Contest],
    ) -> Option<Problem> {
        let first = contests.first()?;
        let own = match &self.base {
            Base::Project { profile, .. } => profile.clone(),
            Base::Nothing | Base::Dotenv => None,
        };
        let (likeness, outer) = self
            .outer_run(own.as_deref(), contests)
            .unwrap_or((Likeness::None, None));
        let shown = outer.as_ref().map(|name| printable(name.as_bytes()));
        match (plan.policy.no_override, likeness, own, shown) {
            (Some(true), Likeness::Slight | Likeness::Whole, Some(own), _) => Some(
                Problem::note(format!("under no-override, an outer run's values beat those of profile `{own}`: {}", listed(contests.iter())))
                    .hint("give the outer run this profile too, or turn no-override off"),
            ),
            (Some(true), ..) => None,
            (_, Likeness::Whole, None, Some(outer)) => Some(first.origin.locate(
                Problem::note(format!("an outer run seems to have profile `{outer}`, and this one has none, so it replaces {}", listed(contests.iter())))
                    .hint(format!("to keep the profile, add `ENVX_PROFILE: {outer}` to its `vars` in envx.yaml")),
            )),
            (None, Likeness::None | Likeness::Slight, ..) if plan.purpose == Purpose::Command => taken_from_a_person(contests, plan),
            _ => None,
        }
    }

    /// The likeliest of the top level and the profiles, other than `own`.
    fn outer_run(
        &mut self,
        own: Option<&str>,
        contests: &[Contest],
    ) -> Option<(Likeness, Option<String>)> {
        let inherited = self.resources.fetcher.inherited;
        let others = self
            .project_plans()
            .into_iter()
            .filter(|(profile, _)| profile.as_deref() != own);
        let judged = others.filter_map(|(profile, plan)| {
            Some((likeness(&plan.ok()?, contests, inherited), profile))
        });
        // Of equals the last is taken, and the top level explains more simply than a profile.
        judged.rev().max_by_key(|(likeness, _)| *likeness)
    }
}

fn likeness(plan: &Plan, contests: &[Contest], inherited: Inherited) -> Likeness {
    let values = peek::values(plan);
    let is_inherited = |name: &Name, value: &Option<Value>| {
        let given = inherited.get(name.bytes());
        given.is_some_and(|given| value.as_ref().is_none_or(|value| value.expose() == given))
    };
    let is_its_own = |step: usize| plan.profile_start.is_none() || plan.is_in_a_profile(step);
    let mut contested = contests
        .iter()
        .filter_map(|contest| values.get_key_value(&contest.name))
        .filter(|(name, (step, value))| is_its_own(*step) && is_inherited(name, value));
    let is_exact = contested.clone().any(|(_, (_, value))| value.is_some());
    // One name whose value cannot be seen would be a coincidence as often as not.
    let is_telling = is_exact || contested.next().is_some() && values.len() > 1;
    if is_telling
        && values
            .iter()
            .all(|(name, (_, value))| is_inherited(name, value))
    {
        Likeness::Whole
    } else if is_exact {
        Likeness::Slight
    } else {
        Likeness::None
    }
}

/// Scripts and containers rely on the file's winning, so only a terminal hears of it.
fn taken_from_a_person(contests: &[Contest], plan: &Plan) -> Option<Problem> {
    let taken = contests
        .iter()
        .filter(|contest| contest.may_surprise_a_person);
    let first = taken.clone().next().filter(|_| STDERR.is_terminal())?;
    let note = Problem::note(format!(
        "the file's value replaces the one in your environment: {}",
        listed(taken)
    ));
    Some(first.origin.locate(note).hint(format!(
        "to let yours win, {}",
        how_to_choose(plan, "no-override")
    )))
}

fn listed<'a>(contests: impl Iterator<Item = &'a Contest>) -> String {
    some_of(contests.map(|contest| &contest.name))
}
