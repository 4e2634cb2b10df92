//! The one place that decides as whom, where and by which client AWS is asked.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::client::api::Api;
use super::client::endpoint::{Service, region_in};
use super::client::operation::Operation;
use super::client::{Client, installation, program};
use super::config::chain::{Provider, Step};
use super::config::profile_title;
use super::login::{HOUR, Login, Route, instance_region};
use super::service::profile::{self, PROFILES};
use super::{Aws, options};
use crate::fetch::{Fetcher, Locator};
use crate::job::{DEFAULT_TIMEOUT, Unread, find_program};
use crate::problem::{Problem, label, printable};
use crate::store::{Declaration, Destination, Query, Scope, Settings};
use crate::variable::Value;

pub struct Caller<'a> {
    pub aws: &'a mut Aws,
    /// `None` leaves it to the inherited variables.
    pub profile: Option<Named<'a>>,
    /// It beats the profile's, and the inherited one.
    pub region: Option<String>,
    /// A role that is assumed last, as a SOPS file may ask.
    pub role: Option<String>,
    pub timeout: Duration,
    pub client: Client,
}

/// A profile that was asked for by name.
#[derive(Clone, Copy)]
pub struct Named<'a> {
    pub name: &'a str,
    pub session: Option<Duration>,
    /// The `aws-profile` source that names it, whose options then apply.
    pub source: Option<&'a Declaration>,
    /// `aws-refresh`.
    pub is_served: bool,
}

impl<'a> Named<'a> {
    fn new(name: &'a str, own: &Settings, scope: Scope) -> Self {
        let session = own
            .get(&options::SESSION)
            .or_else(|| scope.settings.get(&options::SESSION));
        Self {
            name,
            session: session.copied(),
            source: None,
            is_served: false,
        }
    }

    pub fn of_source(source: &'a Declaration, scope: Scope) -> Self {
        let refresh = Query {
            declared: source,
            scope,
        }
        .setting(&options::REFRESH);
        Self {
            source: Some(source),
            is_served: refresh == Some(&true),
            ..Self::new(&source.address.path, &source.settings, scope)
        }
    }

    pub fn is_optional(self) -> bool {
        self.source.is_some_and(|source| source.optional)
    }

    pub fn title(self) -> String {
        profile_title(self.name)
    }
}

impl<'a> Caller<'a> {
    /// As `aws-login`, or else as `fallback`, or else as the inherited variables say.
    pub fn of_layers(aws: &'a mut Aws, scope: Scope<'a>, fallback: Option<&'a str>) -> Self {
        let name = scope
            .settings
            .get(&options::LOGIN)
            .map(String::as_str)
            .or(fallback);
        Self {
            client: Client::chosen(scope, aws),
            aws,
            profile: name.map(|name| Named::new(name, &Settings::default(), scope)),
            region: None,
            role: None,
            timeout: DEFAULT_TIMEOUT,
        }
    }

    /// The first of these decides: `aws-login` beside the source, a reference's `profile`, the
    /// layers' `aws-login`, the nearest `aws-profile`, and the inherited variables.
    pub fn of_query(
        aws: &'a mut Aws,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Self, Unread> {
        let (Query { declared, scope }, address) = (query, query.address());
        let mut caller = Self::of_layers(aws, scope, None);
        caller.timeout = declared.timeout;
        // Any region but an ARN's own would say that there is no such thing.
        caller.region = address
            .parameter("region")
            .or(region_in(&address.path))
            .map(String::from);
        let [own_login, shared_login] = [&declared.settings, scope.settings]
            .map(|settings| settings.get(&options::LOGIN).map(String::as_str));
        if *address.service == PROFILES {
            caller.profile = Some(Named::of_source(declared, scope));
        } else if let Some(name) = own_login.or(address.parameter("profile")) {
            caller.profile = Some(Named::new(name, &declared.settings, scope));
        } else if let Some((name, layer)) = shared_login.zip(scope.layer_of(&options::LOGIN)) {
            caller.profile = Some(Named::new(name, &declared.settings, scope));
            caller.note_higher_profile(layer, scope, fetcher);
        } else {
            caller.take_nearest_profile(scope, fetcher)?;
            let session = declared.settings.get(&options::SESSION).copied();
            match &mut caller.profile {
                Some(profile) => profile.session = session.or(profile.session),
                None if session.is_some() => {
                    return Err(Problem::new("`aws-session` needs `aws-login`").into());
                }
                None => {}
            }
        }
        caller.note_surprises(address, fetcher);
        Ok(caller)
    }

    /// The nearest one that exists. If that fails later, no other identity stands in.
    pub fn take_nearest_profile(
        &mut self,
        scope: Scope<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<(), Unread> {
        for neighbour in scope.nearest(&PROFILES) {
            let named = Named::of_source(&neighbour.declared, scope);
            self.profile = Some(named);
            if !self.is_absent(named) || self.login(fetcher)?.is_some() {
                self.note_higher_profile(neighbour.layer, scope, fetcher);
                return Ok(());
            }
        }
        self.profile = None;
        Ok(())
    }

    /// Whether it is optional, and not in the config files.
    pub fn is_absent(&mut self, profile: Named) -> bool {
        profile.is_optional() && !self.aws.logins.has_profile(profile.name).unwrap_or(true)
    }

    /// Fails if the config files do not say how to log in.
    pub fn route(&mut self) -> Result<Route, Problem> {
        let mut route = self
            .aws
            .logins
            .route(self.profile.map(|profile| profile.name), self.timeout)?;
        // A code that `aws` asked for would not serve the next refresh.
        route.client = match self.client {
            Client::InPlaceOfProgram if self.profile.is_some_and(|profile| profile.is_served) => {
                Client::Builtin
            }
            client => client,
        };
        // A role is assumed in the request's region, which may be all that can be reached.
        route.region = self.region.clone().or(route.region);
        Ok(route)
    }

    pub fn destination(&mut self, service: Service) -> Destination {
        let route = self.route().ok();
        let region = route
            .as_ref()
            .map_or(self.region.clone(), |route| route.region.clone());
        let region = region.map_or("the default region".into(), |region| {
            printable(region.as_bytes())
        });
        let endpoint = route
            .as_ref()
            .and_then(|route| service.configured_origin(&route.settings));
        let login = match (self.profile, &route) {
            (Some(profile), _) if self.is_absent(profile) => {
                format!("{}, which is absent", profile.title())
            }
            (Some(profile), Some(route)) if route.falls_to_the_machine() => {
                format!("{}, and so {}", profile.title(), route.chain.title())
            }
            (Some(profile), _) if profile.session.is_some() => {
                format!("a session of {}", profile.title())
            }
            (Some(profile), _) => profile.title(),
            (None, Some(route)) => route.title(),
            (None, None) => "the default credentials".into(),
        };
        let is_foreign =
            |path: &PathBuf| self.client == Client::Program && !installation::is_aws_s_own(path);
        let program = find_program("aws").filter(is_foreign);
        Destination {
            server: endpoint.map_or(region.clone(), |endpoint| format!("{endpoint} ({region})")),
            login,
            spends_a_login: route.is_some_and(|route| route.chain.devices().next().is_some()),
            through: program.map(|path| label(&path).to_string()),
        }
    }

    /// Adds to `locator` all that decides which account answers, and who asks it.
    pub fn locator(
        &mut self,
        mut locator: Locator,
        service: Service,
        fetcher: &mut Fetcher,
    ) -> Result<Locator, Unread> {
        let name = self.profile.map(|profile| profile.name);
        locator = locator.with_all(name).with_all(&self.region);
        if self.client == Client::Program {
            locator = locator.with_program(&[b"aws"], Path::new("."), fetcher.inherited);
        }
        // Where the config files say nothing of use, the fetch explains that, or `aws` knows better.
        if let Ok(route) = self.route() {
            let endpoint = service.endpoint(route.region_or_first(), &route.settings);
            locator = route.added_to(
                locator
                    .with_all(endpoint.map(|url| url.base()))
                    .with_all(&route.region),
            );
        }
        if self
            .profile
            .is_some_and(|profile| profile.session.is_some())
        {
            let login = self.login(fetcher)?;
            locator = locator.with_all(login.iter().map(|login| login.credentials.key_id.expose()));
        }
        Ok(locator)
    }

    /// `None` if no profile is named, or it is optional and absent. `cache:` beside it applies.
    pub fn login(&mut self, fetcher: &mut Fetcher) -> Result<Option<Login>, Unread> {
        let Some(named) = self.profile else {
            return Ok(None);
        };
        let mut of_profile = Caller {
            aws: &mut *self.aws,
            profile: Some(named),
            region: None,
            role: None,
            timeout: named.source.map_or(self.timeout, |source| source.timeout),
            client: self.client,
        };
        let login = match named.source {
            Some(source) if source.cache.is_some() && named.session.is_none() => {
                profile::cached_login(of_profile, source, fetcher)
            }
            _ => of_profile.fresh_login(fetcher),
        };
        // Told as its source would tell it, the failure is reported once.
        let place = |problem: Problem| match named.source {
            Some(source) => problem.in_source(&source.address.label()),
            None => problem,
        };
        login.map_err(|unread| unread.map(place))
    }

    pub fn fresh_login(&mut self, fetcher: &mut Fetcher) -> Result<Option<Login>, Unread> {
        let Some(named) = self.profile else {
            return Ok(None);
        };
        let suits_aws = named.session.is_none() && self.client == Client::Program;
        if suits_aws && !self.route().is_ok_and(|route| route.chain.is_beyond_aws) {
            return self
                .aws
                .logins
                .through_program(named, self.timeout, &fetcher.runner);
        } else if named.is_optional() && !self.aws.logins.has_profile(named.name)? {
            return Ok(None);
        }
        let (mut route, mut session) = (self.route()?, named.session);
        // A role for longer would need an MFA code at each refresh.
        if named.is_served && route.takes_a_code_for_a_role() {
            let durations = route.chain.steps.iter_mut().map(|step| &mut step.duration);
            for duration in durations.chain([&mut session]) {
                *duration = duration.map(|time| time.min(HOUR));
            }
        }
        let credentials = match session {
            Some(duration) => self.aws.logins.session(route.clone(), duration, fetcher)?,
            None => self.aws.logins.credentials(&route, fetcher)?,
        };
        Ok(Some(Login {
            profile: named.name.into(),
            credentials,
            region: route.region.map(Value::new),
        }))
    }

    /// The built-in client, ready to sign.
    pub fn api(&mut self, service: Service, fetcher: &mut Fetcher) -> Result<Api, Unread> {
        let login = self.login(fetcher)?;
        let mut route = self.route()?;
        let is_role_of_instance =
            matches!(route.chain.provider, Provider::Instance) && !route.chain.steps.is_empty();
        if route.region.is_none() && login.is_none() && is_role_of_instance {
            route.region = Some(instance_region(&route, &fetcher.runner)?);
        }
        let mut signer = match login {
            Some(login) => (login.credentials, route.settings.profile.title()),
            None => (
                self.aws.logins.credentials(&route, fetcher)?,
                route.chain.title(),
            ),
        };
        let runner = &fetcher.runner;
        if let Some(role) = &self.role {
            let step = Step {
                role: Some(role.clone()),
                ..Step::default()
            };
            let credentials =
                self.aws
                    .logins
                    .exchange(&route, &step, Some(signer.0), signer.1, runner)?;
            signer = (credentials, format!("the role {role}"));
        }
        let region = route
            .region
            .clone()
            .map_or_else(|| instance_region(&route, runner), Ok)?;
        Ok(self
            .aws
            .logins
            .api(service, &region, &route.settings, Some(signer.0), signer.1)?)
    }

    /// The reply. `None` for the error that the operation expects.
    pub fn read(
        &mut self,
        operation: Operation,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Value>, Unread> {
        if self.client == Client::Program {
            let login = match self.route() {
                Ok(route) if self.profile.is_none() && route.chain.is_beyond_aws => {
                    let credentials = self.aws.logins.credentials(&route, fetcher)?;
                    Some(Login {
                        profile: route.settings.profile.name,
                        credentials,
                        region: None,
                    })
                }
                _ => self.login(fetcher)?,
            };
            return program::perform(
                &operation,
                login.as_ref(),
                self.region.as_deref(),
                self.timeout,
                fetcher,
            );
        }
        let job = self
            .api(operation.service, fetcher)?
            .job(operation, self.timeout);
        fetcher.runner.output(&job)
    }

    /// For a write, or a read that a write rests on. It is sent now, and always by the built-in
    /// client: `aws` takes a value exactly only from an argument or a file.
    pub fn send(
        &mut self,
        operation: Operation,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Value>, Problem> {
        let api = fetcher.drive(|fetcher| self.api(operation.service, fetcher))?;
        fetcher.runner.run_afresh(&api.job(operation, self.timeout))
    }
}
