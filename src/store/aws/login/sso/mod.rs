//! IAM Identity Center. Its token lies in the cache of `aws`, so each tool sees the other's login.

mod oidc;
mod token;

use std::sync::Arc;

use super::credentials::Credentials;
use super::{Logins, Route};
use crate::fetch::{Fetcher, Locator};
use crate::job::Deadline;
use crate::problem::{Problem, printable, shell_word};
use crate::store::aws::client::api::Api;
use crate::store::aws::client::endpoint::{SSO_OIDC, SSO_PORTAL};
use crate::store::aws::client::refusal::Refusal;
use crate::store::aws::config::sso::Sso;
use crate::store::http::{self, Method, Repeat, Request};
use crate::support::{clock, prompt};
use crate::variable::Value;
pub use token::Token;

impl Logins {
    /// The portal makes new ones for each request, so a load asks once.
    pub(super) fn of_sso(
        &mut self,
        sso: &Sso,
        route: &Route,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Problem> {
        let role = Locator::new("aws sso").with(format!("{sso:?}"));
        if let Some(known) = self.sso_roles.get(&role) {
            return known.clone();
        }
        let mut api = |service| {
            let api = self.api(
                service,
                &sso.region,
                &route.settings,
                None,
                "your SSO login".into(),
            );
            api.map(Arc::new)
        };
        let (portal, oidc) = (api(SSO_PORTAL)?, api(SSO_OIDC)?);
        let mut attempt = Attempt {
            sso,
            route,
            portal,
            oidc,
            unsaved: self
                .unsaved_sso_tokens
                .entry(sso.login_name().into())
                .or_default(),
            fetcher,
        };
        let credentials = attempt.run();
        self.sso_roles.insert(role, credentials.clone());
        credentials
    }
}

struct Attempt<'a> {
    sso: &'a Sso,
    route: &'a Route,
    portal: Arc<Api>,
    oidc: Arc<Api>,
    /// One that could not be written to the cache.
    unsaved: &'a mut Option<Token>,
    fetcher: &'a mut Fetcher,
}

impl Attempt<'_> {
    fn run(&mut self) -> Result<Credentials, Problem> {
        if let Some(credentials) = self.role(self.token().filter(Token::is_fresh))? {
            return Ok(credentials);
        }
        // Runs that start together wait here for the one that refreshes or logs in.
        let login = Locator::new("aws-sso").with(self.sso.login_name());
        let can_prompt = self.fetcher.runner.can_prompt();
        let _lock = can_prompt.then(|| self.fetcher.cache().lock(&login));
        let old = self.token();
        if let Some(credentials) = self.role(old.clone().filter(Token::is_fresh))? {
            return Ok(credentials);
        }
        let refreshed = self.refreshed(old.as_ref());
        let lasting = refreshed
            .clone()
            .ok()
            .flatten()
            .or(old.filter(Token::lasts));
        if let Some(credentials) = self.role(lasting)? {
            return Ok(credentials);
        }
        refreshed?;
        if !can_prompt || !prompt::is_possible() {
            return Err(self.no_login());
        }
        let token = oidc::log_in(
            self.sso,
            &self.oidc,
            self.route.timeout,
            &mut self.fetcher.runner,
        )?;
        self.keep(&token);
        self.role(Some(token))?.ok_or_else(|| {
            Problem::new("SSO does not accept the login that it has just given")
                .hint("check sso_region and sso_start_url")
        })
    }

    fn token(&self) -> Option<Token> {
        let saved = Token::read(self.sso, self.route.settings.inherited);
        saved
            .into_iter()
            .chain(self.unsaved.clone())
            .max_by_key(|token| token.expires)
    }

    /// `None` if there is no way to refresh it, or SSO will not.
    fn refreshed(&mut self, old: Option<&Token>) -> Result<Option<Token>, Problem> {
        let Some(refresh) = old.and_then(|old| old.refresh.as_ref()) else {
            return Ok(None);
        };
        let token = oidc::refresh(
            refresh,
            &self.oidc,
            self.route.timeout,
            &mut self.fetcher.runner,
        )?;
        token.iter().for_each(|token| self.keep(token));
        Ok(token)
    }

    fn keep(&mut self, token: &Token) {
        if let Err(problem) = token.write(self.sso, self.route.settings.inherited) {
            *self.unsaved = Some(token.clone());
            let note = problem.into_note();
            self.fetcher
                .note(note.reworded(|cause| format!("the SSO login is not kept: {cause}")));
        }
    }

    /// `None` if there is no token, or its login has ended.
    fn role(&mut self, token: Option<Token>) -> Result<Option<Credentials>, Problem> {
        let Some(Token { access, .. }) = token else {
            return Ok(None);
        };
        let (portal, sso) = (self.portal.clone(), self.sso.clone());
        let locator = portal
            .locator()
            .with(access.expose())
            .with(format!("{sso:?}"));
        let job = locator.call("AWS SSO", self.route.timeout, move |deadline| {
            role_credentials(&portal, &sso, &access, deadline)
        });
        let reply = self
            .fetcher
            .runner
            .outcome(&job)
            .map_err(|failure| failure.problem(&job))?;
        Ok(reply.as_ref().and_then(Credentials::in_json))
    }

    fn no_login(&self) -> Problem {
        let cause = format!(
            "there is no SSO login to {}, or it has ended",
            printable(self.sso.start_url.as_bytes())
        );
        let profile = shell_word(&self.sso.profile);
        Problem::new(cause).hint(format!(
            "log in on a terminal, with `envx check --aws-profile {profile}` or `aws sso login --profile {profile}`"
        ))
    }
}

/// As JSON. `None` if the token is not accepted.
fn role_credentials(
    portal: &Api,
    Sso { account, role, .. }: &Sso,
    token: &Value,
    deadline: &Deadline,
) -> Result<Option<Value>, Problem> {
    let query = http::form(&[("role_name", role.clone()), ("account_id", account.clone())]);
    let url = portal
        .endpoint
        .join(&format!("/federation/credentials?{query}"))?;
    let request = Request::new(Method::GET, url, Repeat::Safe);
    let reply = portal.send(
        &request.secret_header("x-amz-sso_bearer_token", token),
        deadline,
    )?;
    match reply.status {
        200 => {}
        401 => return Ok(None),
        403 | 404 => {
            let cause = format!(
                "your SSO login has no role `{role}` in the account {account} ({})",
                Refusal::of(&reply).code
            );
            return Err(Problem::new(cause).hint("check sso_role_name and sso_account_id"));
        }
        _ => return Err(portal.refused(&reply, "GetRoleCredentials")),
    }
    let json = reply.json()?;
    let given = json
        .get("roleCredentials")
        .ok_or_else(|| reply.unexpected())?;
    let credentials = Credentials::gather(|key, _| match key {
        "Expiration" => {
            let end = clock::from_unix_milliseconds(given.text_at("expiration")?.parse().ok()?)?;
            Some(Value::new(clock::format(end)))
        }
        _ => given
            .get(&(key[..1].to_lowercase() + &key[1..]))?
            .value()
            .cloned(),
    });
    Ok(Some(
        credentials.ok_or_else(|| reply.unexpected())?.to_json(),
    ))
}
