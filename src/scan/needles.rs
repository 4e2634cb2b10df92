//! What a scan looks for, and which variable each form gives away.

use std::collections::{BTreeMap, HashSet};

use crate::environment::{Environment, SeenSecret, Variable};
use crate::mask::{Patterns, forms, text};
use crate::problem::Problem;
use crate::variable::glob::{Glob, any_matches};
use crate::variable::{Name, Value};

pub struct Needles {
    pub patterns: Patterns,
    /// For each pattern, indices into `names`.
    pub owners: Vec<Vec<usize>>,
    pub names: Vec<String>,
    pub warnings: Vec<Problem>,
}

impl Needles {
    /// A variable that `insisted` names is looked for even if it reads as an ordinary setting.
    pub fn of(environment: &Environment, insisted: &[Glob]) -> Result<Self, Problem> {
        let secrets = secrets_by_name(environment, insisted);
        let mut warnings: Vec<_> = environment.variables.iter().filter_map(too_short).collect();

        // A password is reported under its own name, and not under that of each URL that holds it.
        let length = |index: usize| secrets[index].1.iter().map(Value::len).sum::<usize>();
        let mut owners = BTreeMap::<Vec<u8>, Vec<usize>>::new();
        for (index, (_, values)) in secrets.iter().enumerate() {
            for form in forms::of_all(values) {
                let owners = owners.entry(form).or_default();
                owners.retain(|other| length(*other) <= length(index));
                owners.extend(
                    owners
                        .iter()
                        .all(|other| length(*other) == length(index))
                        .then_some(index),
                );
            }
        }
        if owners.is_empty() {
            let hint = "\
                 values from -e, literal `vars`, inherited ones and ordinary settings count \
                 only if --secret names them";
            warnings.push(Problem::new("there is no secret to look for").hint(hint));
        }
        let (forms, owners): (Vec<_>, _) = owners.into_iter().unzip();
        Ok(Self {
            patterns: Patterns::new(&forms)?,
            owners,
            names: secrets.into_iter().map(|(name, _)| name).collect(),
            warnings,
        })
    }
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
