//! What `envx secret` is given to store, and for whom.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;

use crate::environment::{Environment, Expanded, Inherited, Policy};
use crate::format::{Content, Entry, WrappedValues};
use crate::job::OnFailure;
use crate::keys::recipient::{Recipient, same_key};
use crate::load::{Loader, peek};
use crate::plan::{Plan, Request, Search, Step};
use crate::problem::{Problem, Problems};
use crate::source::{self, Source};
use crate::support::console::Warnings;
use crate::support::file::{self, Input};
use crate::support::{limits, prompt};
use crate::sys::fd::STDIN;
use crate::variable::{Name, Value, Values, file_value};

pub fn recipients(texts: &[String]) -> Result<Vec<Recipient>, Problem> {
    // sops takes several age keys with commas between them.
    let keys = texts.iter().flat_map(|text| {
        text.splitn(
            if text.starts_with("age1") {
                usize::MAX
            } else {
                1
            },
            ',',
        )
    });
    let mut recipients = Vec::<Recipient>::new();
    for recipient in keys.map(Recipient::parse) {
        let recipient = recipient?;
        if !recipients
            .iter()
            .any(|other| same_key(&other.text, &recipient.text))
        {
            recipients.push(recipient);
        }
    }
    Ok(recipients)
}

/// `None` if there was no input at all.
pub fn value(name: &Name) -> Result<Option<Value>, Problem> {
    let value = if STDIN.is_terminal() {
        Some(Value::new(prompt::ask_hidden(&format!(
            "Value for {name}: "
        ))?))
    } else {
        let input = file::read_stdin()?;
        (!input.is_empty()).then(|| file_value(input.expose()))
    };
    value.iter().try_for_each(|value| value.check_for(name))?;
    Ok(value)
}

/// What loading a plain file by itself would set and unset.
pub fn plain_file(
    path: PathBuf,
    identities: &[PathBuf],
    warnings: Warnings,
    inherited: Inherited<'static>,
) -> Result<Values> {
    let mut source = match Input::typed(path) {
        Input::Path(path) if path.is_dir() => source::envdir::source(path),
        input => source::file::source(input),
    };
    let mut request = Request {
        search: Search::Off,
        identities: identities.to_vec(),
        ..Request::default()
    };
    request.plan = in_its_project(&mut source, inherited).unwrap_or_default();
    source.reading.wrapped_values = WrappedValues::Refuse;
    let stands_alone = request.plan.steps.is_empty();
    let own = source.provenance.origin(None);
    request.plan.steps.push(Step::Source(source));
    let loaded = Loader::new(request, inherited)?.try_load(OnFailure::CancelTheRest);
    let mut environment = loaded.environment;
    environment
        .variables
        .retain(|variable| own.covers(&variable.origin));
    review(&environment, loaded.errors, &loaded.warnings, warnings)?;
    // Only dotenv has references, and it unsets nothing.
    environment.removed.retain(|_| stands_alone);
    let set = environment
        .loaded()
        .into_iter()
        .map(|variable| (variable.name.clone(), Some(variable.value.clone())));
    Ok(set
        .chain(environment.removed.iter().map(|name| (name.clone(), None)))
        .collect())
}

/// Says what storing these values would freeze, and refuses what it would lose.
fn review(
    environment: &Environment,
    mut errors: Vec<Problem>,
    of_loading: &[Problem],
    warnings: Warnings,
) -> Result<(), Problems> {
    let with = |expanded| {
        environment
            .loaded()
            .into_iter()
            .filter(move |variable| variable.expanded == expanded)
    };
    let in_envx_yaml =
        "a value that is built from others belongs in envx.yaml, as a `template` under `vars`";
    errors.extend(
        with(Expanded::WithAGap)
            .take(limits::PROBLEMS)
            .map(|variable| {
                let cause = format!(
                    "{} refers to a name that is not set, and would be stored without it",
                    variable.name
                );
                variable.origin.locate(Problem::new(cause).hint(format!(
                    "set that name, or write `${{NAME:-}}`; {in_envx_yaml}"
                )))
            }),
    );
    warnings.print(of_loading);
    Problems(errors).or(())?;

    let frozen: Vec<_> = with(Expanded::Fully)
        .map(|variable| variable.name.to_string())
        .collect();
    if !frozen.is_empty() {
        let cause = format!(
            "`${{…}}` is stored as it expands now, and will not follow a change, nor a profile: {}",
            frozen.join(", ")
        );
        warnings.print(&[Problem::note(cause).hint(in_envx_yaml)]);
    }
    if !of_loading.is_empty() {
        warnings.print(&[Problem::note("the values are stored as they load now, so keep the plain file until you have checked them")]);
    }
    Ok(())
}

/// A file that the project loads must be stored with the values that the project gets from it. So it
/// takes its dialect, and if it has references, this gives the files below it.
fn in_its_project(plain: &mut Source, inherited: Inherited<'static>) -> Option<Plan> {
    let path = plain.reader.path()?.to_owned();
    let is_it = |(_, source): &(usize, &Source)| {
        source
            .reader
            .path()
            .is_some_and(|other| file::is_same(other, &path))
    };
    let mut plans = Loader::new(Request::default(), inherited)
        .ok()?
        .project_plans()
        .into_iter()
        .flat_map(|(_, plan)| plan);
    let (mut plan, step, expand) = plans.find_map(|plan| {
        let (step, source) = plan.indexed_sources().find(is_it)?;
        let expand = source.reading.expand;
        Some((plan, step, expand))
    })?;
    plain.reading.expand = expand;
    let has_references = |entry: &Entry| matches!(&entry.content, Content::Template(template) if !template.references().is_empty());
    peek::entries(plain)
        .iter()
        .find(|entry| has_references(entry))?;
    plan.steps.truncate(step);
    plan.steps.retain(|step| {
        matches!(step, Step::Source(source) if source.reader.path().is_some())
            || matches!(step, Step::Literal(..))
    });
    Some(Plan {
        steps: plan.steps,
        policy: Policy {
            late_expand: plan.policy.late_expand,
            ..Policy::default()
        },
        ..Plan::default()
    })
}
