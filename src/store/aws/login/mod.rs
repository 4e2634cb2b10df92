//! Fetches the credentials that a chain describes, and remembers them while they last.

pub mod credentials;
mod first;
mod metadata;
mod mfa;
mod mfa_session;
mod of_aws;
mod route;
mod session;
mod sso;
mod sts;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::caller::Named;
use super::client::api::Api;
use super::client::endpoint::{STS, Service};
use super::client::{Client, program};
use super::config::chain::{Chain, Choice, Provider, Step};
use super::config::{Settings, SharedFiles};
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Locator};
use crate::job::{Job, JobRunner, Unread};
use crate::problem::Problem;
use crate::store::http;
use crate::support::file;
use crate::variable::Value;
use credentials::Credentials;
pub use first::{deeper, instance_region};
pub use route::Route;
pub use session::HOUR;
use sts::Proof;

/// A profile, and what it gave.
#[derive(Clone)]
pub struct Login {
    pub profile: String,
    pub credentials: Credentials,
    pub region: Option<Value>,
}

pub struct Logins {
    pub inherited: Inherited<'static>,
    files: Option<SharedFiles>,
    /// One for each profile, so that its requests share connections.
    connections: HashMap<String, Arc<http::Client>>,
    /// What was typed for each exchange, since several sources may wait for one.
    codes: HashMap<Locator, Value>,
    has_started_a_user_s_session: bool,
    sso_roles: HashMap<Locator, Result<Credentials, Problem>>,
    /// By the name of their login.
    unsaved_sso_tokens: HashMap<String, Option<sso::Token>>,
    /// These outlive a load: new ones at each look would make `--watch` restart the command.
    temporary: HashMap<Locator, Credentials>,
}

impl Logins {
    pub fn new(inherited: Inherited<'static>) -> Self {
        Self {
            inherited,
            files: None,
            connections: HashMap::new(),
            codes: HashMap::new(),
            has_started_a_user_s_session: false,
            sso_roles: HashMap::new(),
            unsaved_sso_tokens: HashMap::new(),
            temporary: HashMap::new(),
        }
    }

    pub fn pause(&mut self) {
        self.files = None;
        self.connections.clear();
        self.codes.clear();
        self.has_started_a_user_s_session = false;
        self.sso_roles.clear();
    }

    pub fn take_sessions_from(&mut self, other: &Self) {
        self.temporary.clone_from(&other.temporary);
        self.unsaved_sso_tokens
            .clone_from(&other.unsaved_sso_tokens);
    }

    pub fn files(&mut self) -> Result<&SharedFiles, Problem> {
        let files = self
            .files
            .take()
            .map_or_else(|| SharedFiles::read(self.inherited), Ok)?;
        Ok(self.files.insert(files))
    }

    pub fn has_profile(&mut self, name: &str) -> Result<bool, Problem> {
        Ok(self.files()?.has_profile(name))
    }

    /// `None` uses the profile that the environment names.
    pub fn route(&mut self, profile: Option<&str>, timeout: Duration) -> Result<Route, Problem> {
        let files = self.files()?;
        let settings = files.settings(profile)?;
        let choice = if profile.is_some() {
            Choice::Named
        } else {
            Choice::Ambient
        };
        let chain = Chain::choose(files, &settings, choice)?;
        Ok(Route {
            chain,
            choice,
            region: settings.region(),
            settings,
            timeout,
            client: Client::Builtin,
        })
    }

    pub fn api(
        &mut self,
        service: Service,
        region: &str,
        settings: &Settings,
        credentials: Option<Credentials>,
        caller: String,
    ) -> Result<Api, Problem> {
        let connection = self.connections.entry(settings.profile.name.clone());
        let http = connection
            .or_insert_with(|| Arc::new(settings.http_client()))
            .clone();
        Ok(Api {
            http,
            service,
            endpoint: service.endpoint(region, settings)?,
            region: region.into(),
            credentials,
            caller,
        })
    }

    /// Those that this run has fetched, while they last.
    fn recall(&self, identity: &Locator) -> Option<Credentials> {
        let lasts =
            |known: &&Credentials| known.renewal().is_some_and(|time| time > SystemTime::now());
        self.temporary.get(identity).filter(lasts).cloned()
    }

    pub fn credentials(
        &mut self,
        route: &Route,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Unread> {
        if let Some(known) = self.recall(&route.identity()) {
            return Ok(known);
        }
        let credentials = match of_aws::role(route, fetcher)? {
            Some(credentials) => credentials,
            None => self.along_the_chain(route, fetcher)?,
        };
        self.temporary.insert(route.identity(), credentials.clone());
        Ok(credentials)
    }

    /// `None` if the profile is optional and absent.
    pub fn through_program(
        &mut self,
        profile: Named,
        timeout: Duration,
        runner: &JobRunner,
    ) -> Result<Option<Login>, Unread> {
        let identity = Locator::new("aws export-credentials").with(profile.name);
        let login = program::login(
            profile,
            self.recall(&identity),
            timeout,
            self.inherited,
            runner,
        )?;
        self.temporary.extend(
            login
                .iter()
                .map(|login| (identity.clone(), login.credentials.clone())),
        );
        Ok(login)
    }

    fn along_the_chain(
        &mut self,
        route: &Route,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Unread> {
        let first = self.first_credentials(route, fetcher)?;
        match self.through_mfa_session(route, &first, fetcher)? {
            Some(credentials) => Ok(credentials),
            None => self
                .exchange_all(route, &route.chain.steps, first, &fetcher.runner)
                .map_err(|unread| {
                    unread.map(|problem| mfa::with_unused_device(&route.chain, problem))
                }),
        }
    }

    fn exchange_all(
        &mut self,
        route: &Route,
        steps: &[Step],
        mut credentials: Credentials,
        runner: &JobRunner,
    ) -> Result<Credentials, Unread> {
        let mut caller = format!("the credentials from {}", route.chain.origin);
        for step in steps {
            credentials = self.exchange(route, step, Some(credentials), caller, runner)?;
            caller = format!("the role {}", step.role.as_deref().unwrap_or_default());
        }
        Ok(credentials)
    }

    /// With no `credentials`, the route's web identity is the proof.
    pub fn exchange(
        &mut self,
        route: &Route,
        step: &Step,
        credentials: Option<Credentials>,
        caller: String,
        runner: &JobRunner,
    ) -> Result<Credentials, Unread> {
        let api = Arc::new(self.api(
            STS,
            route.region_or_first(),
            &route.settings,
            credentials,
            caller,
        )?);
        let locator = api.locator().with(format!("{step:?}"));
        let job = |proof: Proof| {
            let (api, step) = (api.clone(), step.clone());
            locator.call("AWS STS", route.timeout, move |deadline| {
                sts::exchange(&api, &step, &proof, deadline).map(Some)
            })
        };
        let proof = match (&route.chain.provider, &step.device) {
            _ if runner.has_run(&job(Proof::None)) => Proof::None,
            (Provider::WebIdentity(_, path), _) if api.credentials.is_none() => {
                Proof::WebIdentity(Value::new(file::read_path(path)?.expose().trim_ascii()))
            }
            (_, Some(device)) => {
                let answer = self
                    .codes
                    .remove(&locator)
                    .map_or_else(|| mfa::ask(device, runner), Ok)?;
                Proof::Code(mfa::code_in(
                    self.codes.entry(locator.clone()).or_insert(answer),
                    device,
                )?)
            }
            (_, None) => Proof::None,
        };
        Ok(fetched_credentials(&job(proof), "STS", runner)?.checked("STS")?)
    }
}

fn fetched_credentials(job: &Job, origin: &str, runner: &JobRunner) -> Result<Credentials, Unread> {
    let credentials = runner.output(job)?.as_ref().and_then(Credentials::in_json);
    Ok(credentials.ok_or_else(|| Problem::new(format!("{origin} gave no credentials")))?)
}
