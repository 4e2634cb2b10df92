//! Asks the user's own `aws` program.

use std::time::Duration;

use super::operation::Operation;
use super::refusal::THROTTLING;
use crate::environment::Inherited;
use crate::fetch::Fetcher;
use crate::format::json;
use crate::job::{self, Absence, Job, JobRunner, Program, Unread, find_program};
use crate::problem::Problem;
use crate::store::aws::caller::Named;
use crate::store::aws::config::REGIONS;
use crate::store::aws::login::credentials::{CONTRADICTING, Credentials, FIELDS};
use crate::store::aws::login::{Login, deeper};
use crate::variable::Value;

const INSTALL: &str = "\
     install version 2.9 or later of the AWS CLI, with `brew install awscli` or AWS's own \
     installer; --aws-client builtin needs no `aws`";
/// Its versions differ in the case of the first letter.
const UNKNOWN_COMMAND: &str = "nvalid choice";
const SSO_HAS_ENDED: [&str; 3] = [
    "Error loading SSO Token",
    "retrieving token from sso",
    "The SSO session",
];
/// How `aws` starts the error output of a `credential_process`, which may say anything.
const CREDENTIAL_PROCESS_FAILED: &str = "Error when retrieving credentials";

pub fn perform(
    operation: &Operation,
    login: Option<&Login>,
    region: Option<&str>,
    timeout: Duration,
    fetcher: &Fetcher,
) -> Result<Option<Value>, Unread> {
    let mut words = operation.words();
    words.extend(region.map(|region| format!("--region={region}")));
    let mut program = program(&words, timeout, fetcher.inherited)?;
    program.absence = operation
        .expected_error
        .map(|code| says(&format!("({code}) when calling the {}", operation.action)));
    if let Some(login) = login {
        use_login(&mut program, login);
    }
    let job = program.into();
    let advice = operation
        .denial_advice
        .as_ref()
        .filter(|_| fetcher.runner.failed_saying(&job, "AccessDenied"));
    let reply = reply(&job, login.map(|login| &*login.profile), &fetcher.runner);
    reply.map_err(|unread| {
        unread.map(|problem| {
            advice
                .cloned()
                .into_iter()
                .fold(problem, Problem::further_hint)
        })
    })
}

/// `None` if the profile is optional and absent. With `known` credentials, only its region is asked for.
pub fn login(
    profile: Named,
    known: Option<Credentials>,
    timeout: Duration,
    inherited: Inherited,
    runner: &JobRunner,
) -> Result<Option<Login>, Unread> {
    let (name, optional) = (profile.name, profile.is_optional());
    let mut export = export(name, timeout, inherited)?;
    export.absence =
        optional.then(|| says(&format!("The config profile ({name}) could not be found")));
    let mut get_region = program(
        &["configure", "get", "region", &format!("--profile={name}")],
        timeout,
        inherited,
    )?;
    get_region.absence = Some(Absence::AnyFailure);
    let (export, get_region) = (export.into(), get_region.into());

    // As for `aws` itself, an inherited region beats the profile's.
    let inherited_region = REGIONS.iter().find_map(|name| inherited.setting(name));
    if inherited_region.is_none() && known.is_none() {
        runner.await_all(&[&export, &get_region])?;
    }
    let Some(credentials) =
        known.map_or_else(|| exported(&export, name, runner), |known| Ok(Some(known)))?
    else {
        return Ok(None);
    };
    let region = match inherited_region {
        Some(region) => Value::new(region),
        None => runner.output(&get_region)?.unwrap_or_default(),
    };
    let region = Some(Value::new(region.expose().trim_ascii())).filter(|region| !region.is_empty());
    Ok(Some(Login {
        profile: name.into(),
        credentials,
        region,
    }))
}

/// For the built-in client, where it cannot make the login itself.
pub fn credentials_of_a_login(
    name: &str,
    timeout: Duration,
    inherited: Inherited,
    runner: &JobRunner,
) -> Result<Credentials, Unread> {
    let export = export(name, timeout, inherited).map_err(|problem| {
        let problem = problem.reworded(|cause| {
            format!("the profile `{name}` logs in with SSO whose settings are incomplete, or in a way that needs `aws`, and {cause}")
        });
        problem.hint("for SSO with no `aws`, give it sso_account_id, sso_role_name, and an [sso-session] with sso_start_url and sso_region")
})?;
    Ok(exported(&export.into(), name, runner)?.ok_or_else(unexpected_reply)?)
}

/// `None` if there is no `aws`, or it is too old to give them.
pub fn credentials_if_able(
    name: &str,
    timeout: Duration,
    inherited: Inherited,
    runner: &JobRunner,
) -> Result<Option<Credentials>, Unread> {
    if find_program("aws").is_none() {
        return Ok(None);
    }
    let export = Program {
        absence: Some(says(UNKNOWN_COMMAND)),
        ..export(name, timeout, inherited)?
    };
    exported(&export.into(), name, runner)
}

fn exported(job: &Job, profile: &str, runner: &JobRunner) -> Result<Option<Credentials>, Unread> {
    let reply = reply(job, Some(profile), runner)?;
    Ok(reply
        .map(|reply| Credentials::in_json(&reply).ok_or_else(unexpected_reply))
        .transpose()?)
}

fn export(name: &str, timeout: Duration, inherited: Inherited) -> Result<Program, Problem> {
    program(
        &[
            "configure",
            "export-credentials",
            "--format=process",
            &format!("--profile={name}"),
        ],
        timeout,
        inherited,
    )
}

fn unexpected_reply() -> Problem {
    Problem::new("`aws` did not print the JSON that was expected").hint(INSTALL)
}

fn program(
    words: &[impl AsRef<str>],
    timeout: Duration,
    inherited: Inherited,
) -> Result<Program, Problem> {
    let missing = || Problem::new("the `aws` program was not found on PATH").hint(INSTALL);
    let words: Vec<_> = words.iter().map(AsRef::as_ref).collect();
    let title = format!("`aws {}`", words[..2].join(" "));
    let environment = vec![
        ("AWS_PAGER", Value::default()),
        ("AWS_CLI_ERROR_FORMAT", Value::new("legacy")),
        ("AWS_CLI_AUTO_PROMPT", Value::new("off")),
        deeper(inherited)?,
    ];
    Ok(Program {
        environment: job::variables(environment),
        timeout,
        throttling: &THROTTLING,
        ..Program::new(title, find_program("aws").ok_or_else(missing)?, words)
    })
}

/// Gives `program` the profile's settings, and the credentials that were already fetched. With
/// `--profile`, `aws` would fetch them again, and ask for another MFA code.
pub fn use_login(program: &mut Program, login: &Login) {
    program.withheld.extend(CONTRADICTING);
    program
        .environment
        .push(("AWS_PROFILE".into(), Value::new(&login.profile)));
    for ((_, name), value) in FIELDS.into_iter().zip(login.credentials.values()) {
        match value {
            Some(value) => program.environment.push((name.into(), value.clone())),
            None => program.withheld.push(name),
        }
    }
}

fn says(words: &str) -> Absence {
    Absence::Says {
        words: words.into(),
        unless: CREDENTIAL_PROCESS_FAILED,
    }
}

fn reply(job: &Job, profile: Option<&str>, runner: &JobRunner) -> Result<Option<Value>, Unread> {
    if runner.failed_saying(job, UNKNOWN_COMMAND) {
        let cause = format!("this `aws` is too old: it has no {}", job.title());
        return Err(Problem::new(cause).hint(INSTALL).into());
    }
    let needs_sso = SSO_HAS_ENDED
        .iter()
        .any(|words| runner.failed_saying(job, words));
    let flag = profile
        .map(|name| format!(" --profile {name}"))
        .unwrap_or_default();
    let explained = |problem: Problem| {
        if needs_sso {
            problem.hint(format!("log in, with `aws sso login{flag}`"))
        } else {
            problem
        }
    };
    let Some(output) = runner.output(job).map_err(|unread| unread.map(explained))? else {
        return Ok(None);
    };
    // A wrapper around `aws` may print JSON of its own first.
    let last = json::parse(output.expose())
        .unwrap_or_default()
        .pop()
        .filter(|last| last.pairs().is_some());
    Ok(Some(Value::new(json::of_tree(
        &last.ok_or_else(unexpected_reply)?,
    ))))
}
