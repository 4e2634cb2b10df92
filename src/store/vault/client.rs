//! Requests to one Vault, as one identity. The threads of several calls share it.

use std::sync::{Mutex, OnceLock};

use super::kv::Mount;
use super::session::{Credential, Session};
use super::settings::{Settings, Token};
use super::{Route, refusal};
use crate::fetch::Locator;
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::http::{self, Method, Repeat, Reply, Request};
use crate::sys;
use crate::variable::Value;

pub struct Client {
    pub route: Route,
    pub credential: Credential,
    /// It covers all that the server can tell this client by.
    pub identity: Locator,
    pub settings: Settings,
    pub session: Mutex<Session>,
    pub mounts: Mutex<Vec<Mount>>,
    /// Known after the first reply.
    pub own_token_is_replaced: OnceLock<bool>,
    headers: Vec<(String, Value)>,
    /// Those of `VAULT_HEADERS`, which may be a gateway's secret.
    own_header_values: Vec<Value>,
    http: http::Client,
}

/// What is sent, and the secrets in it.
#[derive(Default)]
pub struct Body<'a>(pub &'a str, pub &'a [Value]);

impl Client {
    pub fn new(settings: Settings, route: Route, credential: Credential) -> Result<Self, Problem> {
        let own_headers = settings.own_headers()?;
        let is_token = |(name, _): &(String, Value)| name.eq_ignore_ascii_case("x-vault-token");
        if own_headers.iter().any(is_token) && !matches!(credential, Credential::Token(None)) {
            let name = settings.name("VAULT_HEADERS");
            return Err(Problem::new(format!("{name} holds a second token"))
                .hint("remove its X-Vault-Token"));
        }
        let own_header_values = own_headers
            .iter()
            .flat_map(|(_, value)| with_credential(value))
            .collect();
        let headers = [settings.usual_headers(), own_headers].concat();
        let identity = Locator::new(super::kv::SECRETS.name)
            .with(route.address.base())
            .with_all(
                headers
                    .iter()
                    .flat_map(|(name, value)| [name.as_bytes(), value.expose()]),
            )
            .with_all(settings.connection_settings());
        Ok(Self {
            identity: credential.added_to(identity),
            route,
            credential,
            settings,
            session: Mutex::default(),
            mounts: Mutex::default(),
            own_token_is_replaced: OnceLock::new(),
            headers,
            own_header_values,
            http: settings.http_client()?,
        })
    }

    /// It logs in first, if need be. The request must be safe to repeat.
    pub fn ask(
        &self,
        method: Method,
        path: &str,
        body: Body,
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        let request = self.request(method, path, body)?;
        let token = self.token(deadline)?;
        let reply = self.send(request.clone(), token.as_ref(), deadline)?;
        if self.must_log_in_again(&reply, token.as_ref(), deadline) {
            return self.send(request, self.token(deadline)?.as_ref(), deadline);
        }
        Ok(reply)
    }

    /// Call it with each `reply` to a read or a write that carried `token`.
    pub fn must_log_in_again(
        &self,
        reply: &Reply,
        token: Option<&Token>,
        deadline: &Deadline,
    ) -> bool {
        if let Credential::Token(Some(_)) = self.credential {
            self.own_token_is_replaced
                .get_or_init(|| self.has_its_token_replaced(reply, deadline));
        }
        reply.status == 403 && token.is_some_and(|token| self.has_lost(token, deadline))
    }

    /// For a login or a lease. A caching proxy gives equal requests one reply, and each run would
    /// then revoke it under the others.
    pub fn unique_request(
        &self,
        method: Method,
        path: &str,
        body: Body,
    ) -> Result<Request, Problem> {
        let nonce = sys::random_token()
            .map_err(|error| Problem::system("cannot get random bytes", error))?;
        let mut request = self.request(method, path, body)?;
        request.repeat = Repeat::Unsafe;
        Ok(request.header("x-envx-nonce", nonce))
    }

    /// `path` follows `/v1/`, and is encoded already.
    pub fn request(
        &self,
        method: Method,
        path: &str,
        Body(text, secrets): Body,
    ) -> Result<Request, Problem> {
        let url = self.route.address.join(&format!("/v1/{path}"))?;
        let mut request = Request::new(method, url, Repeat::Safe).hiding(secrets);
        request.follows_redirects = self.settings.follows_redirects();
        request
            .secrets
            .extend(self.own_header_values.iter().cloned());
        request.headers.clone_from(&self.headers);
        if !text.is_empty() {
            request = request.body("application/json", Value::new(text));
        }
        Ok(request)
    }

    pub fn send(
        &self,
        mut request: Request,
        token: Option<&Token>,
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        if let Some(token) = token {
            request = request.secret_header("x-vault-token", &token.text);
        }
        self.http.send(|| request.clone(), refusal::retry, deadline)
    }
}

/// A server may repeat the whole of `Bearer abc`, or only `abc`.
fn with_credential(value: &Value) -> [Value; 2] {
    let last_word = value.expose().rsplit(|byte| *byte == b' ').next();
    [value.clone(), Value::new(last_word.unwrap_or_default())]
}
