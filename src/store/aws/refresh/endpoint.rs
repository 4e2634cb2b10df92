//! One profile's credentials, kept fresh while the command runs.

use std::io::{self, PipeWriter};
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use super::own_profile::OwnProfile;
use super::server::{Server, Stock};
use super::{ADDRESS, TOKEN};
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Locator};
use crate::job::{Additions, Deadline, Holding, Surroundings};
use crate::problem::{Problem, shell_word};
use crate::store::aws::Aws;
use crate::store::aws::caller::{Caller, Named};
use crate::store::aws::client::Client;
use crate::store::aws::config::profile_title;
use crate::store::aws::login::Login;
use crate::store::aws::login::credentials::Credentials;
use crate::support::{clock, lock};
use crate::sys;
use crate::variable::Value;

/// The command may still print credentials that it was given earlier.
const MOST_SECRETS_KEPT: usize = 16;
const SHORTEST_WAIT: Duration = Duration::from_millis(250);

pub struct Endpoint {
    pub address: Value,
    pub token: Value,
    pub region: Option<Value>,
    inherited: Inherited<'static>,
    own_profile: OwnProfile,
    server: Server,
    refresher: Mutex<Refresher>,
    /// Closing it ends the refresher's jobs.
    cancel: Mutex<Option<PipeWriter>>,
    state: Mutex<State>,
}

struct State {
    served: Credentials,
    /// Fetched, and not yet known to the mask.
    staged: Option<Credentials>,
    secrets: Vec<Value>,
    /// The first time is at once, to start the server: no thread should exist before the command.
    due: Option<SystemTime>,
    has_started: bool,
}

/// It has logins and jobs of its own, since the load's are gone or in use.
struct Refresher {
    aws: Aws,
    fetcher: Fetcher,
    profile: String,
    session: Option<Duration>,
    timeout: Duration,
    client: Client,
    /// As at the start. The config files may be rewritten while the command runs.
    account: Option<Locator>,
}

impl Refresher {
    /// Only a run with the same options makes the login that this one looks for.
    fn with_advice(&self, problem: Problem) -> Problem {
        if !problem.to_string().contains("needs an MFA code") {
            return problem;
        }
        let session = self
            .session
            .map(|time| format!(" --aws-session {}s", time.as_secs()));
        problem.hint(format!(
            "in another terminal, with an age key from `envx secret keygen`, run `envx exec --aws-profile {}{} --aws-refresh true`",
            shell_word(&self.profile),
            session.unwrap_or_default()
        ))
    }

    fn fetch(&mut self) -> Result<Credentials, Problem> {
        self.aws.logins.pause();
        self.fetcher.runner.forget_older_than(Duration::ZERO);
        let mut caller = Caller {
            aws: &mut self.aws,
            profile: Some(Named {
                name: &self.profile,
                session: self.session,
                source: None,
                is_served: true,
            }),
            region: None,
            role: None,
            timeout: self.timeout,
            client: self.client,
        };
        if caller.route().ok().map(|route| route.account()) != self.account {
            return Err(
                Problem::new("the profile now leads to another role or user")
                    .hint("put its settings back, or start the command again"),
            );
        }
        let login = self.fetcher.drive(|fetcher| caller.fresh_login(fetcher));
        self.fetcher.keyring.forget();
        Ok(login?
            .ok_or_else(|| Problem::new("the profile has gone"))?
            .credentials)
    }
}

impl Endpoint {
    pub fn open(login: Login, caller: &mut Caller, fetcher: &Fetcher) -> Result<Self, Problem> {
        let failed = |error: io::Error| Problem::system("cannot listen on 127.0.0.1", error);
        let token = Value::new(sys::random_token().map_err(failed)?);
        let server = Server::bind(&token).map_err(failed)?;
        let (cancelled, cancel) = io::pipe().map_err(failed)?;
        let mut aws = Aws::new(fetcher.inherited);
        aws.logins.take_sessions_from(&caller.aws.logins);
        Ok(Self {
            address: Value::new(format!("http://127.0.0.1:{}/credentials", server.port)),
            token,
            region: login.region,
            inherited: fetcher.inherited,
            own_profile: OwnProfile::new(server.port, &mut caller.aws.logins),
            server,
            refresher: Mutex::new(Refresher {
                aws,
                fetcher: fetcher.for_the_background(cancelled),
                profile: login.profile,
                session: caller.profile.and_then(|profile| profile.session),
                timeout: caller.timeout,
                client: caller.client,
                account: caller.route().ok().map(|route| route.account()),
            }),
            cancel: Mutex::new(Some(cancel)),
            state: Mutex::new(State {
                secrets: secrets_of(&login.credentials).collect(),
                served: login.credentials,
                staged: None,
                due: Some(SystemTime::UNIX_EPOCH),
                has_started: false,
            }),
        })
    }

    fn serve(&self, state: &mut State, due: Option<SystemTime>) {
        state.due = due;
        self.server.offer(Stock {
            credentials: state.served.clone(),
            next_fetch: due,
        });
    }

    fn start(&self) -> Result<(), Problem> {
        let mut state = lock(&self.state);
        let due = next_fetch(&state.served);
        self.serve(&mut state, due);
        state.has_started = true;
        self.server
            .start()
            .map_err(|error| Problem::system("cannot serve the AWS credentials", error))
    }

    fn refresh(&self) -> Result<(), Problem> {
        let mut refresher = lock(&self.refresher);
        let fetched = refresher.fetch();
        let mut state = lock(&self.state);
        let end = state.served.expires().unwrap_or_else(SystemTime::now);
        match fetched {
            Ok(credentials) => {
                let new = secrets_of(&credentials).filter(|secret| !state.secrets.contains(secret));
                let new: Vec<_> = new.collect();
                state.secrets.extend(new);
                let surplus = state.secrets.len().saturating_sub(MOST_SECRETS_KEPT);
                state.secrets.drain(..surplus);
                (state.staged, state.due) = (Some(credentials), None);
                Ok(())
            }
            Err(problem) => {
                self.serve(&mut state, Some(clock::next_try_around(end)));
                Err(refresher.with_advice(problem).reworded(|cause| {
                    format!(
                        "the credentials of {} end at {}, and envx keeps trying to get new ones: {cause}",
                        profile_title(&refresher.profile),
                        clock::format(end)
                    )
                }))
            }
        }
    }
}

impl Holding for Endpoint {
    fn due(&self) -> Option<SystemTime> {
        lock(&self.state).due
    }

    fn tend(&self, _: &Deadline) -> Result<(), Problem> {
        let has_started = lock(&self.state).has_started;
        if has_started {
            self.refresh()
        } else {
            self.start()
        }
    }

    fn release(&self, _: &Deadline) -> Result<(), Problem> {
        self.server.stop();
        lock(&self.cancel).take();
        // A program that is fetching credentials is ended before envx is.
        drop(lock(&self.refresher));
        Ok(())
    }

    fn additions(&self, command: &Surroundings) -> Additions {
        let given = [(ADDRESS, &self.address), (TOKEN, &self.token)];
        if given
            .iter()
            .any(|(name, value)| (command.variable)(name).as_ref() != Some(value))
        {
            let is_loaded = |name: &str| {
                let value = (command.variable)(name).filter(|value| *value != self.address);
                value.is_some_and(|value| {
                    Some(value.expose()) != self.inherited.get(name.as_bytes())
                })
            };
            let is_replaced = is_loaded(ADDRESS) || is_loaded("AWS_ACCESS_KEY_ID");
            let warning = Problem::new("the variables of `aws-refresh` are left out, so the command's SDK will use other credentials")
                .hint("let AWS_CONTAINER_* through `only` and `unset`");
            return Additions {
                warnings: Vec::from_iter((!is_replaced).then_some(warning)),
                ..Additions::default()
            };
        }
        let mut additions = self.own_profile.additions(command);
        additions.warnings.extend((command.variable)("AWS_ACCESS_KEY_ID").map(|_| {
            Problem::new("a higher layer sets AWS_ACCESS_KEY_ID, which an SDK prefers to what `aws-refresh` serves")
                .hint("remove it there, or put the AWS profile after that source")
        }));
        additions
    }

    fn secrets(&self) -> Vec<Value> {
        lock(&self.state).secrets.clone()
    }

    fn awaits_the_mask(&self) -> bool {
        lock(&self.state).staged.is_some()
    }

    fn publish(&self) {
        let mut state = lock(&self.state);
        if let Some(credentials) = state.staged.take() {
            let due = next_fetch(&credentials);
            state.served = credentials;
            self.serve(&mut state, due);
        }
    }
}

fn secrets_of(credentials: &Credentials) -> impl Iterator<Item = Value> {
    let [key_id, secret_key, token, _] = credentials.values();
    [key_id, secret_key, token].into_iter().flatten().cloned()
}

/// `None` for keys that do not expire. A program may give the same ones until their very end.
fn next_fetch(credentials: &Credentials) -> Option<SystemTime> {
    let (end, now) = (credentials.expires()?, SystemTime::now());
    let half_way = now + (end.duration_since(now).unwrap_or_default() / 2).max(SHORTEST_WAIT);
    Some(
        credentials
            .renewal()
            .filter(|time| *time > now)
            .unwrap_or(half_way),
    )
}
