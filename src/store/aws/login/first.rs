//! The credentials that a chain starts with.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::time::SystemTime;

use super::credentials::Credentials;
use super::metadata::{self, HOW_TO_LOG_IN, Instance};
use super::{Logins, Route, fetched_credentials};
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Locator};
use crate::format::json;
use crate::job::{self, JobRunner, Program, Unread};
use crate::problem::Problem;
use crate::store::aws::client::{Client, program};
use crate::store::aws::config::chain::{Choice, Provider};
use crate::store::aws::config::sso::Sso;
use crate::support::shell_words;
use crate::variable::Value;

/// Counts the runs of envx that wait, one inside the other, for AWS credentials.
const DEPTH_VARIABLE: &str = "ENVX_AWS_DEPTH";
const DEEPEST: u8 = 3;

impl Logins {
    pub(super) fn first_credentials(
        &mut self,
        route: &Route,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Unread> {
        let (origin, runner) = (&route.chain.origin, &fetcher.runner);
        let credentials = match &route.chain.provider {
            Provider::Keys(keys) => keys.clone(),
            Provider::Process(command) => of_process(command, route, runner)?,
            Provider::Sso(sso) if route.client != Client::Program => {
                self.of_sso(sso, route, fetcher)?
            }
            Provider::Program(profile) | Provider::Sso(Sso { profile, .. }) => {
                program::credentials_of_a_login(profile, route.timeout, self.inherited, runner)?
            }
            Provider::WebIdentity(step, _) => {
                self.exchange(route, step, None, origin.clone(), runner)?
            }
            Provider::Container => of_container(route, runner)?,
            Provider::Instance => of_instance(route, runner)?,
        };
        Ok(credentials.checked(origin)?)
    }
}

/// The variable for a program that may run a `credential_process`, which may be envx again.
pub fn deeper(inherited: Inherited) -> Result<(&'static str, Value), Problem> {
    let depth: u8 = inherited
        .text(DEPTH_VARIABLE)
        .and_then(|text| text.parse().ok())
        .unwrap_or(0);
    if depth >= DEEPEST {
        let problem = Problem::new("a credential_process leads back to its own profile, in a loop");
        return Err(problem.hint(
            "let it read the keys from a file that needs no AWS login, or from another profile",
        ));
    }
    Ok((DEPTH_VARIABLE, Value::new((depth + 1).to_string())))
}

fn of_process(command: &str, route: &Route, runner: &JobRunner) -> Result<Credentials, Unread> {
    let title = format!("the credential_process of {}", route.chain.origin);
    let words = shell_words::split(command.as_bytes())
        .unwrap_or_default()
        .words;
    let mut words = words.into_iter().map(OsString::from_vec);
    let file = words
        .next()
        .ok_or_else(|| Problem::new(format!("{title} has an open quote")))?;
    let environment = vec![deeper(route.settings.inherited)?];
    let program = Program {
        environment: job::variables(environment),
        timeout: route.timeout,
        ..Program::new(&title, file, words)
    };
    let output = runner.output(&program.into())?.unwrap_or_default();
    let object =
        json::parse_object(output.expose()).filter(|object| object.text_at("Version") == Some("1"));
    let unexpected = || {
        Problem::new(format!(
            "{title} did not print JSON with Version 1, AccessKeyId and SecretAccessKey"
        ))
    };
    Ok(object
        .as_ref()
        .and_then(Credentials::in_tree)
        .ok_or_else(unexpected)?)
}

fn of_container(route: &Route, runner: &JobRunner) -> Result<Credentials, Unread> {
    let settings = route.settings.clone();
    let job = Locator::new("aws container").call(
        "the container's AWS credentials",
        route.timeout,
        move |deadline| metadata::container_credentials(&settings, deadline).map(Some),
    );
    fetched_credentials(&job, &route.chain.origin, runner)
}

fn of_instance(route: &Route, runner: &JobRunner) -> Result<Credentials, Unread> {
    let (settings, its_route) = (&route.settings, route.clone());
    let searched = if route.choice == Choice::Named {
        ""
    } else {
        "the environment or in "
    };
    let none = format!(
        "there are no AWS credentials in {searched}{}",
        settings.profile.title()
    );
    let address = metadata::instance_address(settings)?
        .ok_or_else(|| Problem::new(&none).hint(HOW_TO_LOG_IN))?;
    let locator = Locator::new("aws instance").with(address.base());
    let job = locator.call(
        "the instance's AWS credentials",
        route.timeout,
        move |deadline| {
            let credentials = Instance::open(&address, &its_route, deadline)
                .and_then(|instance| instance.credentials());
            credentials
                .map(Some)
                .map_err(|problem| problem.reworded(|cause| format!("{none}, and {cause}")))
        },
    );
    let mut credentials = fetched_credentials(&job, &route.chain.origin, runner)?;
    // During an outage, AWS goes on serving an instance's old credentials, and honours them.
    if credentials
        .expires()
        .is_some_and(|time| time <= SystemTime::now())
    {
        credentials.expiration = None;
    }
    Ok(credentials)
}

pub fn instance_region(route: &Route, runner: &JobRunner) -> Result<String, Unread> {
    let none =
        || Problem::new("no AWS region is set").hint("set AWS_REGION, or `region` in the profile");
    let (settings, its_route) = (&route.settings, route.clone());
    let address = metadata::instance_address(settings)?.ok_or_else(none)?;
    let job = Locator::new("aws region").call(
        "the instance's AWS region",
        route.timeout,
        move |deadline| {
            let region = Instance::open(&address, &its_route, deadline)
                .and_then(|instance| instance.region());
            Ok(region.ok().flatten().map(Value::new))
        },
    );
    Ok(String::from_utf8_lossy(runner.output(&job)?.ok_or_else(none)?.expose()).into())
}
