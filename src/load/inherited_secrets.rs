//! Inherited variables are public, but for those that the project shows to be its secrets.

use super::{Loader, peek};
use crate::environment::{Environment, Variable};
use crate::mask::text::sounds_like_a_credential;
use crate::plan::{Plan, Step};
use crate::variable::glob::any_matches;
use crate::variable::{Name, Secrecy, Value};

impl Loader {
    /// A CI job gives what a laptop has in a file. And an outer run may have loaded a file that this
    /// profile does not. Looking into those files is worth its time only under a mask.
    pub(super) fn mark_inherited_secrets(&mut self, plan: &Plan, environment: &mut Environment) {
        let required = plan
            .demands
            .required
            .iter()
            .map(|name| (name.clone(), None));
        let mut secrets: Vec<(Name, Option<Value>)> = required.collect();
        if plan.handling.mask == Some(true) {
            let plans = self.project_plans().into_iter().flat_map(|(_, plan)| plan);
            plans
                .filter(|other| other.paths() != plan.paths())
                .for_each(|other| secrets.extend(secrets_of(&other)));
        }
        for variable in environment
            .variables
            .iter_mut()
            .filter(|variable| !variable.is_loaded())
        {
            let Variable {
                name,
                value: inherited,
                ..
            } = &*variable;
            let is_this = |value: &Option<Value>| {
                value.as_ref().map_or_else(
                    || sounds_like_a_credential(name),
                    |value| value == inherited,
                )
            };
            variable.secret |= secrets
                .iter()
                .any(|(other, value)| other == name && is_this(value))
                && !any_matches(&plan.policy.public, name);
        }
    }
}

/// Each with its value, where that can be seen.
fn secrets_of(plan: &Plan) -> impl Iterator<Item = (Name, Option<Value>)> {
    let is_secret = |step: usize| matches!(&plan.steps[step], Step::Source(source) if source.provenance.secrecy == Secrecy::Secret);
    let values = peek::values(plan).into_iter();
    values
        .filter(move |(_, (step, _))| is_secret(*step))
        .map(|(name, (_, value))| (name, value))
}
