//! Requests to one Vault, as one identity. The threads of several calls share it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::login::Login;
use super::settings::{Settings, Token};
use crate::format::tree::Node;
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::http::{self, Method, Repeat, Reply, Request, Retry, Url};
use crate::variable::Value;

pub struct Client {
    pub address: Url,
    pub login: Option<Login>,
    settings: Settings,
    headers: Vec<(String, Value)>,
    http: http::Client,
    session: Mutex<Session>,
    pub(super) mounts: Mutex<Vec<Mount>>,
}

/// A KV engine.
#[derive(Clone)]
pub(super) struct Mount {
    /// With its final slash.
    pub path: String,
    pub has_versions: bool,
}

enum Session {
    /// The user's own token, which envx must leave as it is.
    Given(Option<Token>),
    NotLoggedIn,
    LoggedIn {
        token: Token,
        can_be_revoked: bool,
    },
    /// The login is not tried twice, since its secret may be good for one use.
    Refused(Problem),
}

/// What is sent, and the secrets in it.
#[derive(Default)]
pub(super) struct Body<'a>(pub &'a str, pub &'a [Value]);

impl Client {
    /// `token` counts only if there is no `login`.
    pub fn new(
        settings: Settings,
        address: Url,
        login: Option<Login>,
        token: Option<Token>,
    ) -> Result<Self, Problem> {
        let session = if login.is_some() {
            Session::NotLoggedIn
        } else {
            Session::Given(token)
        };
        Ok(Self {
            address,
            login,
            settings,
            headers: settings.headers()?,
            http: settings.http_client()?,
            session: Mutex::new(session),
            mounts: Mutex::default(),
        })
    }

    /// Tells this client's calls from those of another.
    pub fn identity(&self) -> String {
        format!("vault {} {:?}", self.address.base(), self.login)
    }

    /// `path` follows `/v1/`, and is encoded already. It logs in first, if need be.
    pub(super) fn request(
        &self,
        method: Method,
        path: &str,
        body: Body,
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        self.send(self.token(deadline)?.as_ref(), method, path, body, deadline)
    }

    fn send(
        &self,
        token: Option<&Token>,
        method: Method,
        path: &str,
        Body(text, secrets): Body,
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        let repeat = if path.ends_with("/login") && token.is_none() {
            Repeat::Unsafe
        } else {
            Repeat::Safe
        };
        let mut request = Request::new(method, self.address.join(&format!("/v1/{path}"))?, repeat)
            .hiding(secrets);
        request.follows_redirects = true;
        request.headers.clone_from(&self.headers);
        if let Some(token) = token {
            request = request.secret_header("x-vault-token", &token.text);
        }
        if !text.is_empty() {
            request = request.body("application/json", Value::new(text));
        }
        self.http.send(|| request.clone(), retry, deadline)
    }

    fn token(&self, deadline: &Deadline) -> Result<Option<Token>, Problem> {
        let mut session = lock(&self.session);
        if let (Session::NotLoggedIn, Some(login)) = (&*session, &self.login) {
            *session = self
                .log_in(login, deadline)
                .unwrap_or_else(Session::Refused);
        }
        match &*session {
            Session::Given(token) => Ok(token.clone()),
            Session::LoggedIn { token, .. } => Ok(Some(token.clone())),
            Session::NotLoggedIn => Ok(None),
            Session::Refused(problem) => Err(problem.clone()),
        }
    }

    fn log_in(&self, login: &Login, deadline: &Deadline) -> Result<Session, Problem> {
        let proof = login.proof(self.settings, deadline)?;
        let path = format!(
            "auth/{}/login",
            http::encode_path(login.mount.trim_matches('/'))
        );
        let reply = self.send(
            None,
            Method::POST,
            &path,
            Body(&proof.body, &[proof.secret]),
            deadline,
        )?;
        if matches!(reply.status, 400..=404 | 500) && errors(&reply).is_some() {
            let problem = Problem::new(format!("{} was denied: {}", login.title(), words(&reply)));
            return Err(problem.hint(login.advice(self.settings)));
        } else if !reply.is_success() {
            return Err(failure(&reply));
        }
        let json = reply.json()?;
        let auth = json.get("auth").ok_or_else(|| reply.unexpected())?;
        let text = auth
            .text_at("client_token")
            .filter(|text| !text.is_empty())
            .ok_or_else(|| reply.unexpected())?;
        Ok(Session::LoggedIn {
            token: Token {
                text: Value::new(text),
                origin: login.title(),
            },
            can_be_revoked: auth.text_at("token_type") != Some("batch"),
        })
    }

    /// Whether a login has been made, or is under way.
    pub fn may_be_logged_in(&self) -> bool {
        let is_logged_in =
            |session: MutexGuard<Session>| matches!(*session, Session::LoggedIn { .. });
        self.login.is_some() && self.session.try_lock().map_or(true, is_logged_in)
    }

    pub fn log_out(&self, deadline: &Deadline) -> Result<(), Problem> {
        let ended = Session::Refused(Problem::new("the login has ended"));
        let Session::LoggedIn {
            token,
            can_be_revoked: true,
        } = std::mem::replace(&mut *lock(&self.session), ended)
        else {
            return Ok(());
        };
        let reply = self.send(
            Some(&token),
            Method::POST,
            "auth/token/revoke-self",
            Body::default(),
            deadline,
        )?;
        // A token with no uses left has revoked itself.
        if reply.is_success() || words(&reply).contains("invalid token") {
            Ok(())
        } else {
            Err(failure(&reply))
        }
    }

    /// Explains a reply that is no success. `needed` is what a policy would have to allow.
    pub(super) fn refusal(&self, reply: &Reply, needed: &str, deadline: &Deadline) -> Problem {
        let is_denial =
            matches!(reply.status, 401 | 403) || words(reply).contains("missing client token");
        if !is_denial || errors(reply).is_none() {
            return failure(reply);
        }
        let log_in = "run `vault login`, set VAULT_TOKEN, or pass --vault-login";
        let Ok(Some(token)) = self.token(deadline) else {
            return Problem::new("permission denied: there is no token").hint(log_in);
        };
        let lookup = self
            .send(
                Some(&token),
                Method::GET,
                "auth/token/lookup-self",
                Body::default(),
                deadline,
            )
            .ok();
        let origin = token.origin;
        match lookup.as_ref().and_then(describe_holder) {
            Some(holder) => {
                Problem::new(format!("permission denied to {holder}, with {origin}")).hint(needed)
            }
            None if words(reply).contains("invalid token") => Problem::new(format!(
                "permission denied: {origin} has expired, or is invalid"
            ))
            .hint(log_in),
            // A token without the default policy may not look itself up.
            None => Problem::new(format!(
                "permission denied to {origin}, which may have expired"
            ))
            .hint(format!("{log_in}; or else {needed}")),
        }
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn describe_holder(lookup: &Reply) -> Option<String> {
    let json = lookup.json().ok()?;
    let data = json.get("data")?;
    let lists = ["policies", "identity_policies"]
        .map(|key| data.get(key).and_then(Node::items).unwrap_or_default());
    let policies: Vec<_> = lists.into_iter().flatten().filter_map(Node::text).collect();
    let holder = format!(
        "`{}` (policies: {})",
        data.text_at("display_name")?,
        policies.join(", ")
    );
    Some(printable(lookup.quote(&holder).as_bytes()))
}

/// `None` if the reply is not one of Vault's own refusals.
pub(super) fn errors(reply: &Reply) -> Option<Vec<String>> {
    let json = reply.json().ok()?;
    let items = json.get("errors")?.items()?;
    Some(
        items
            .iter()
            .filter_map(Node::text)
            .map(String::from)
            .collect(),
    )
}

pub(super) fn words(reply: &Reply) -> String {
    reply.quote(&errors(reply).unwrap_or_default().join("; "))
}

fn is_sealed(reply: &Reply) -> bool {
    reply.status == 503 && words(reply).contains("sealed")
}

fn retry(reply: &Reply) -> Retry {
    match reply.status {
        _ if is_sealed(reply) => Retry::Never,
        // A replica has yet to catch up.
        412 => Retry::Transient,
        _ => Retry::of_status(reply),
    }
}

fn failure(reply: &Reply) -> Problem {
    let Reply { origin, status, .. } = reply;
    let said = Some(words(reply))
        .filter(|words| !words.is_empty())
        .map(|words| format!(": {words}"))
        .unwrap_or_default();
    match status {
        _ if is_sealed(reply) => Problem::new(format!("the Vault at {origin} is sealed"))
            .hint("an operator must unseal it, with `vault operator unseal`"),
        429 => Problem::new(format!(
            "{origin} throttled the request until the time limit{said}"
        ))
        .hint("try again later; in envx.yaml, `timeout:` beside it waits longer"),
        500.. => Problem::new(format!("{origin} failed with status {status}{said}"))
            .hint("try again later, or look at the server's log"),
        400 if reply
            .body
            .expose()
            .starts_with(b"Client sent an HTTP request to an HTTPS") =>
        {
            Problem::new(format!("{origin} speaks only TLS"))
                .hint("start its address with https://")
        }
        _ if errors(reply).is_none() => reply.unexpected(),
        _ => Problem::new(format!(
            "{origin} refused the request with status {status}{said}"
        )),
    }
}
