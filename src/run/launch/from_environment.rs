//! An environment to what the command is given: variables, files, and secrets to mask.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::environment::{Environment, SeenSecret, Variable};
use crate::mask::text;
use crate::plan::{AsFile, SecretHandling};
use crate::problem::{Problem, Problems};
use crate::run::state::User;
use crate::run::{Launch, SecretFile};
use crate::store;
use crate::variable::{Name, Value};

/// The launch, and warnings about it.
pub fn from_environment(
    environment: Environment,
    handling: &SecretHandling,
    user: Option<&User>,
) -> Result<(Launch, Vec<Problem>), Problems> {
    let files = secret_files(&environment, &handling.as_files)?;
    let masked = (handling.mask == Some(true)).then(|| secrets_to_mask(&environment));
    let warnings = masked
        .as_ref()
        .map(|secrets| mask_warnings(&environment, secrets))
        .unwrap_or_default();
    let identity = user
        .map(|user| identity_variables(user, &environment))
        .unwrap_or_default();

    let variables = environment
        .variables
        .into_iter()
        .map(|variable| (variable.name, variable.value))
        .collect();
    let mut launch = Launch {
        variables,
        strays: environment.strays,
        masked,
        ..Launch::default()
    };
    for (name, value) in identity {
        match value {
            Some(value) => launch.set(name, value),
            None => launch.remove(&name),
        }
    }
    files.iter().for_each(|file| launch.remove(&file.name));
    Ok((Launch { files, ..launch }, warnings))
}

fn secret_files(
    environment: &Environment,
    as_files: &[AsFile],
) -> Result<Vec<SecretFile>, Problems> {
    let (mut files, mut problems) = (Vec::<SecretFile>::new(), Problems::default());
    for (
        index,
        AsFile {
            name,
            path_variable,
            file_name,
        },
    ) in as_files.iter().cloned().enumerate()
    {
        let suits_a_file = name.is_identifier() && name.bytes().len() < 200;
        let file_name = file_name.unwrap_or_else(|| {
            if suits_a_file {
                name.to_string()
            } else {
                index.to_string()
            }
        });
        let cause = if let Some(other) = files
            .iter()
            .find(|other| other.path_variable == path_variable)
        {
            format!(
                "the files for {} and {name} would both set {path_variable}",
                other.name
            )
        } else if let Some(other) = files.iter().find(|other| other.file_name == file_name) {
            format!(
                "the files for {} and {name} would have the same name",
                other.name
            )
        } else if let Some(variable) = environment.get(&name) {
            let contents = variable
                .file_contents
                .as_ref()
                .unwrap_or(&variable.value)
                .clone();
            files.push(SecretFile {
                name,
                contents,
                path_variable,
                file_name,
            });
            continue;
        } else {
            format!("{name} is not set, so it cannot be passed as a file")
        };
        problems.0.push(Problem::new(cause));
    }
    problems.or(files)
}

/// envx's own keys and logins open every other secret, so they are hidden wherever they came from.
fn secrets_to_mask(environment: &Environment) -> BTreeSet<Value> {
    let keys = environment
        .variables
        .iter()
        .flat_map(|variable| text::age_keys(&variable.name, &variable.value));
    let logins = environment
        .variables
        .iter()
        .filter(|variable| opens_a_store(variable));
    let logins = logins.map(|variable| variable.value.clone());
    let passwords = environment.seen_secrets.iter().flat_map(|seen| match seen {
        SeenSecret::Published(value) => text::passwords_in(value),
        SeenSecret::Assigned(..) | SeenSecret::Loose(_) => Vec::new(),
    });
    environment
        .secrets()
        .cloned()
        .chain(keys)
        .chain(logins)
        .chain(passwords)
        .collect()
}

/// A short one is a development server's, such as `root`, and a word that any output may have.
/// Some variables take either the credentials or the path of their file.
fn opens_a_store(variable: &Variable) -> bool {
    let mut names = store::kinds().flat_map(|kind| kind.credentials);
    let is_a_path = || Path::new(OsStr::from_bytes(variable.value.expose())).exists();
    variable.value.len() >= 16
        && names.any(|name| name.as_bytes() == variable.name.bytes())
        && !is_a_path()
}

fn mask_warnings(environment: &Environment, secrets: &BTreeSet<Value>) -> Vec<Problem> {
    let mut warnings: Vec<_> = environment
        .variables
        .iter()
        .filter_map(too_short_to_mask)
        .collect();
    if warnings.is_empty() && secrets.iter().all(|secret| secret.len() < text::SHORTEST) {
        let hint = "values from -e, literal `vars` and inherited ones are public, unless --secret \
             names them";
        warnings.push(Problem::note("--mask has no secret to hide").hint(hint));
    }
    warnings
}

fn too_short_to_mask(variable: &Variable) -> Option<Problem> {
    (variable.secret && text::is_short_credential(&variable.name, &variable.value)).then(|| {
        let cause = format!(
            "{} is not masked: it is shorter than {} bytes",
            variable.name,
            text::SHORTEST
        );
        variable.origin.locate(Problem::new(cause))
    })
}

/// What `--user` sets or removes, less what a layer has already decided.
fn identity_variables(user: &User, environment: &Environment) -> Vec<(Name, Option<Value>)> {
    let (home, account) = (
        Some(Value::new(&user.home)),
        user.name.as_ref().map(Value::new),
    );
    let is_decided = |name: &Name| {
        environment.get(name).is_some_and(Variable::is_loaded) || environment.removed.contains(name)
    };
    let all = [
        ("HOME", home),
        ("USER", account.clone()),
        ("LOGNAME", account),
    ];
    all.into_iter()
        .map(|(name, value)| (Name::known(name), value))
        .filter(|(name, _)| !is_decided(name))
        .collect()
}
