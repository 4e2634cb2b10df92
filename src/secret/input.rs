//! What `envx secret` is given to store, and for whom.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;

use crate::environment::Inherited;
use crate::format::WrappedValues;
use crate::keys::recipient::{Recipient, same_key};
use crate::load::Loader;
use crate::plan::{Request, Search, Step};
use crate::problem::Problem;
use crate::source;
use crate::support::console::Warnings;
use crate::support::file::{self, Input};
use crate::support::prompt;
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

/// What `envx exec -f PLAIN` would set and unset.
pub fn plain_file(
    path: PathBuf,
    identities: &[PathBuf],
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
    source.reading.wrapped_values = WrappedValues::Refuse;
    request.plan.steps.push(Step::Source(source));
    let loaded = Loader::new(request, inherited)?.load()?;
    if !loaded.warnings.is_empty() {
        let note = Problem::note("the values are stored as they load now, so keep the plain file until you have checked them")
            .hint("a value that is built from other files belongs in envx.yaml, as a `template` under `vars`");
        Warnings::Print.print(&[note]);
    }
    let environment = loaded.environment;
    let set = environment
        .loaded()
        .into_iter()
        .map(|variable| (variable.name.clone(), Some(variable.value.clone())));
    Ok(set
        .chain(environment.removed.iter().map(|name| (name.clone(), None)))
        .collect())
}
