//! Hands a file to the sops program, for the keys and the files that only it can use.

use std::path::{Path, PathBuf};

use super::{Plaintext, syntax};
use crate::format::Format;
use crate::job::{Job, JobRunner, Program};
use crate::keys::keyring::Keyring;
use crate::problem::Problem;
use crate::variable::Value;

pub fn program() -> Option<PathBuf> {
    crate::job::find_program("sops")
}

/// sops checks the MAC itself. The text goes through pipes, so the file may have been one too.
pub fn decrypt(
    program: &Path,
    text: &[u8],
    format: Format,
    keyring: &mut Keyring,
    runner: &mut JobRunner,
) -> Result<Value, Problem> {
    let store = match format {
        Format::Yaml | Format::Kubernetes => "yaml",
        Format::Json => "json",
        Format::Dotenv => "dotenv",
    };
    // Decrypting needs no `.sops.yaml`, and sops fails on a broken one; 3.8 also if no rule
    // matches.
    let arguments = [
        "--config",
        "/dev/null",
        "--decrypt",
        "--input-type",
        store,
        "--output-type",
        store,
        "/dev/stdin",
    ];
    let mut environment = keyring.variables_for_sops()?;
    environment.push(("SOPS_DISABLE_VERSION_CHECK", Value::new("true")));
    let job = Job::from(Program {
        input: Some(Value::new(text)),
        environment,
        ..Program::new("`sops --decrypt`", program, arguments)
    });
    Ok(runner
        .outcome(&job)
        .map_err(|failure| failure.problem(&job))?
        .unwrap_or_default())
}

/// Reads what [`decrypt`] returned.
pub fn parse_output(output: &Value, format: Format) -> Result<Plaintext, Problem> {
    Plaintext::new(syntax::parse(output.expose(), format)?.0, format)
}
