//! What a scan looks for, and which variable each form gives away.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::environment::{Environment, SeenSecret, Variable};
use crate::mask::forms::{self, Forms};
use crate::mask::text::{self, Secret};
use crate::mask::{Form, Patterns};
use crate::problem::Problem;
use crate::variable::glob::{Glob, any_matches};
use crate::variable::{Name, Value};

pub struct Needles {
    pub patterns: Patterns,
    /// For each form, indices into `names`.
    whole_owners: Vec<Vec<usize>>,
    token_owners: Vec<Vec<usize>>,
    pub names: Vec<String>,
    pub warnings: Vec<Problem>,
}

impl Needles {
    /// A variable that `insisted` names is looked for even if it reads as an ordinary setting.
    pub fn of(environments: &[Environment], insisted: &[Glob]) -> Result<Self, Problem> {
        let mut by_name = BTreeMap::<_, BTreeSet<_>>::new();
        for (name, values) in environments
            .iter()
            .flat_map(|environment| secrets_by_name(environment, insisted))
        {
            by_name.entry(name).or_default().insert(values);
        }
        let (names, secrets) = (
            by_name.keys().cloned().collect(),
            by_name.into_values().enumerate(),
        );
        let secrets: Vec<_> = secrets
            .flat_map(|(name, all)| all.into_iter().map(move |values| (name, values)))
            .collect();
        let variables = environments
            .iter()
            .flat_map(|environment| &environment.variables);
        let mut warnings: Vec<_> = variables.filter_map(too_short).collect();

        let forms: Vec<_> = secrets
            .iter()
            .map(|(_, values)| forms::of_parts(values, Secret::peculiar_to))
            .collect();
        let (whole, whole_owners) = with_owners(&secrets, forms.iter().map(|forms| &forms.whole));
        let (tokens, token_owners) = with_owners(&secrets, forms.iter().map(|forms| &forms.tokens));
        if whole.is_empty() {
            let hint = "\
                 values from -e, literal `vars`, inherited ones and ordinary settings count \
                 only if --secret names them";
            warnings.push(Problem::new("there is no secret to look for").hint(hint));
        }
        Ok(Self {
            patterns: Patterns::new(Forms {
                whole,
                tokens,
                ..Forms::default()
            })?,
            whole_owners,
            token_owners,
            names,
            warnings,
        })
    }

    pub fn owners(&self, form: Form) -> &[usize] {
        match form {
            Form::Whole(index) => &self.whole_owners[index],
            Form::Token(index) => &self.token_owners[index],
        }
    }
}

/// A password is reported under its own name, and not under that of each URL that holds it.
fn with_owners<'a>(
    secrets: &[(usize, Vec<Value>)],
    forms: impl Iterator<Item = &'a Vec<Vec<u8>>>,
) -> (Vec<Vec<u8>>, Vec<Vec<usize>>) {
    let length = |index: usize| secrets[index].1.iter().map(Value::len).sum::<usize>();
    let mut owners = BTreeMap::<Vec<u8>, Vec<usize>>::new();
    for (index, forms) in forms.enumerate() {
        for form in forms {
            let owners = owners.entry(form.clone()).or_default();
            owners.retain(|other| length(*other) <= length(index));
            owners.extend(
                owners
                    .iter()
                    .all(|other| length(*other) == length(index))
                    .then_some(index),
            );
        }
    }
    let names = |owners: Vec<usize>| owners.into_iter().map(|index| secrets[index].0).collect();
    owners
        .into_iter()
        .map(|(form, owners)| (form, names(owners)))
        .unzip()
}

fn secrets_by_name(environment: &Environment, insisted: &[Glob]) -> Vec<(String, Vec<Value>)> {
    let worth_finding = |name: &Name, value: &Value| {
        if any_matches(insisted, name) {
            vec![value.clone()]
        } else {
            text::worth_finding(name, value)
        }
    };
    let (mut secrets, mut known) = (Vec::new(), HashSet::new());
    for Variable {
        name,
        value,
        secret,
        ..
    } in &environment.variables
    {
        let mut values = Vec::from_iter(text::age_keys(name, value));
        if *secret {
            values.extend(worth_finding(name, value));
        }
        secrets.push((name.to_string(), values));
        known.insert(value);
    }
    let mut nameless = Vec::new();
    for seen in &environment.seen_secrets {
        match seen {
            // A committed key is a leak though `.env.local` overrides it.
            SeenSecret::Assigned(name, value) if known.insert(value) => {
                secrets.push((name.to_string(), worth_finding(name, value)))
            }
            SeenSecret::Assigned(..) | SeenSecret::Published(_) => {}
            SeenSecret::Loose(value) => nameless.push(value),
        }
    }
    nameless.retain(|value| known.insert(value));
    let values = nameless
        .iter()
        .flat_map(|value| text::worth_finding(&Name::known("_"), value));
    secrets.push((
        "a secret that was overridden or unset".into(),
        values.collect(),
    ));
    secrets.retain(|(_, values)| !values.is_empty());
    secrets
}

fn too_short(variable: &Variable) -> Option<Problem> {
    let Variable {
        name,
        value,
        secret,
        origin,
        ..
    } = variable;
    (*secret && text::is_short_credential(name, value)).then(|| {
        let cause = format!(
            "{name} is not looked for: it is shorter than {} bytes",
            text::SHORTEST
        );
        origin.locate(Problem::note(cause))
    })
}
