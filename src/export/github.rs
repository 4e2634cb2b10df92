//! For GitHub Actions: masks for the log, and entries for `$GITHUB_ENV`.

use std::collections::BTreeSet;

use super::{Changes, Refusal, refuse_if, text};
use crate::environment::{Environment, Inherited};
use crate::mask::{self, text::Secret};
use crate::problem::{Problem, Problems, some_of};
use crate::variable::{Name, Value};

/// The AWS tools take an empty one for a profile that does not exist.
const NEVER_EMPTIED: &str = "AWS_PROFILE AWS_DEFAULT_PROFILE";

/// A mask spells out its secret, so one that was left out gets none, unless another value holds it.
pub fn secrets_in_the_job<'a>(
    environment: &'a Environment,
    inherited: Inherited<'a>,
) -> impl Iterator<Item = &'a Value> {
    let values = environment
        .variables
        .iter()
        .map(|variable| variable.value.expose());
    let texts = values.chain(inherited.0.iter().copied());
    let whole: BTreeSet<_> = texts.collect();
    environment.secrets().filter(move |secret| {
        let is_inside = |text: &&[u8]| memchr::memmem::find(text, secret.expose()).is_some();
        whole.contains(secret.expose()) || whole.iter().any(is_inside)
    })
}

/// One `::add-mask::` for each secret, and for each part of it that is secret by itself.
pub fn masks<'a>(secrets: impl IntoIterator<Item = &'a Value>) -> String {
    let mut masks = Vec::new();
    for secret in secrets {
        let Secret {
            lines,
            mut credentials,
            runs,
            ..
        } = Secret::of(secret.expose());
        // The runner also masks each line of a mask, be it only a brace.
        if mask::text::lines(secret.expose())
            .zip(0..)
            .all(|(line, index)| lines.get(index).is_some_and(|kept| kept == line))
        {
            masks.push(secret.expose().to_vec());
        }
        credentials.retain(|credential| mask::text::lines(credential).nth(1).is_none());
        masks.extend([lines, credentials, runs].concat());
    }
    let mut seen = BTreeSet::new();
    masks.retain(|mask| !mask.trim_ascii().is_empty() && seen.insert(mask.clone()));
    masks
        .iter()
        .map(|mask| add_mask(&String::from_utf8_lossy(mask)))
        .collect()
}

fn add_mask(mask: &str) -> String {
    format!(
        "::add-mask::{}\n",
        mask.replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A")
    )
}

/// `delimiter` must be unguessable, so that no value can end its own entry.
pub fn entries(
    changes: &Changes,
    inherited: Inherited,
    delimiter: &str,
) -> Result<Vec<u8>, Problems> {
    let entry = |name: &Name, value: &Value| -> Result<String, Refusal> {
        let (name, value) = (text(name.bytes())?, text(value.expose())?);
        let is_plain = |character: char| character.is_alphanumeric() || "_-.".contains(character);
        refuse_if(
            !name.chars().all(is_plain),
            "its name may hold only letters, digits and `_ - .`",
        )?;
        refuse_if(
            name.eq_ignore_ascii_case("NODE_OPTIONS"),
            "the runner refuses that name",
        )?;
        refuse_if(value.contains(delimiter), "it holds the random delimiter")?;
        Ok(format!("{name}<<{delimiter}\n{value}\n{delimiter}\n"))
    };
    // A job's variable cannot be removed, only emptied.
    let emptied = stale_names(changes, inherited).filter(|name| !name.is_any_of(NEVER_EMPTIED));
    let mut entries: Vec<_> = emptied
        .filter_map(|name| entry(name, &Value::default()).ok())
        .collect();
    entries.extend(changes.each("github", entry)?);
    Ok(entries.concat().into())
}

/// What the later steps will not get as it was asked for.
pub fn notes(environment: &Environment, changes: &Changes, inherited: Inherited) -> Vec<Problem> {
    let ignored = changes
        .set
        .iter()
        .filter(|variable| is_the_runner_s(&variable.name))
        .map(|variable| {
            let cause = format!(
                "the runner keeps names like {} for itself, and may ignore it",
                variable.name
            );
            variable
                .origin
                .locate(Problem::note(cause).hint("give it a name without GITHUB_ or RUNNER_"))
        });
    let kept = stale_names(changes, inherited)
        .filter(|name| name.is_any_of(NEVER_EMPTIED))
        .map(|name| {
            Problem::note(format!(
                "{name} stays set for the later steps: the runner cannot remove a variable"
            ))
            .hint("set it on this step alone, and not on the job")
        });
    let short = environment.variables.iter().filter(|variable| {
        variable.secret
            && (1..mask::text::SHORTEST).contains(&variable.value.len())
            && !masks([&variable.value]).is_empty()
    });
    let names: Vec<_> = short.map(|variable| &variable.name).collect();
    let starred = (!names.is_empty()).then(|| {
        Problem::note(format!(
            "these secrets are so short that the runner will star ordinary text too: {}",
            some_of(&names)
        ))
        .hint("declare a setting public, with --public NAME or `public` in envx.yaml")
    });
    ignored.chain(kept).chain(starred).collect()
}

/// The names that a layer removed, and that the job has a value for.
fn stale_names<'a>(
    changes: &'a Changes,
    inherited: Inherited<'a>,
) -> impl Iterator<Item = &'a Name> {
    let has_value = move |name: &&Name| {
        inherited
            .get(name.bytes())
            .is_some_and(|value| !value.is_empty())
    };
    changes.removed.iter().copied().filter(has_value)
}

/// `GITHUB_TOKEN` is one that workflows set themselves.
fn is_the_runner_s(name: &Name) -> bool {
    let has_prefix = name.bytes().starts_with(b"GITHUB_") || name.bytes().starts_with(b"RUNNER_");
    has_prefix && !name.is_any_of("GITHUB_TOKEN")
}
