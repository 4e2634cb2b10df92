//! Hands a file to the sops program, for the keys and the files that only it can use.

use std::path::{Path, PathBuf};

use super::holder::Reach;
use super::metadata::Metadata;
use super::{Plaintext, syntax};
use crate::format::Format;
use crate::job::{self, Job, Program};
use crate::problem::Problem;
use crate::store;
use crate::variable::Value;

pub fn program() -> Option<PathBuf> {
    crate::job::find_program("sops")
}

/// sops checks the MAC itself. The text goes through pipes, so the file may have been one too.
/// `metadata` is `None` for a file that envx cannot read.
pub fn decrypt(
    program: &Path,
    text: &[u8],
    format: Format,
    metadata: Option<&Metadata>,
    Reach {
        stores,
        scope,
        fetcher,
    }: &mut Reach,
) -> Result<Value, Problem> {
    let mut environment = fetcher.keyring.variables_for_sops()?;
    environment.push(("SOPS_DISABLE_VERSION_CHECK", Value::new("true")));
    let mut sops = Program {
        input: Some(Value::new(text)),
        environment: job::variables(environment),
        ..Program::new("`sops --decrypt`", program, arguments(format))
    };
    let mut hint = None;
    for (kind, service) in store::key_services() {
        let (keeper, keys) = (
            stores.key_keeper(kind)?,
            metadata.map(|metadata| metadata.keys_in(service)),
        );
        sops = fetcher.drive(|fetcher| {
            let mut prepared = sops.clone();
            keeper
                .prepare_sops(&mut prepared, keys.as_deref(), *scope, fetcher)
                .map(|()| prepared)
        })?;
        let unused_option = service.login_option.filter(|key| !scope.settings.has(key));
        if let Some(option) = unused_option
            && keys.is_some_and(|keys| !keys.is_empty())
        {
            hint = Some(format!(
                "to choose the login for {}, pass --{option}",
                service.title
            ));
        }
    }
    let job = Job::from(sops);
    let outcome = fetcher.runner.outcome(&job);
    let output = outcome.map_err(|failure| {
        hint.into_iter()
            .fold(failure.problem(&job), Problem::further_hint)
    })?;
    Ok(output.unwrap_or_default())
}

fn arguments(format: Format) -> [&'static str; 8] {
    let store = match format {
        Format::Yaml | Format::Kubernetes => "yaml",
        Format::Json => "json",
        Format::Dotenv => "dotenv",
    };
    // Decrypting needs no `.sops.yaml`, and sops fails on a broken one; 3.8 also if no rule
    // matches.
    [
        "--config",
        "/dev/null",
        "--decrypt",
        "--input-type",
        store,
        "--output-type",
        store,
        "/dev/stdin",
    ]
}

/// Reads what [`decrypt`] returned.
pub fn parse_output(output: &Value, format: Format) -> Result<Plaintext, Problem> {
    Plaintext::new(syntax::parse(output.expose(), format)?.0, format)
}
