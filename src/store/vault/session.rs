//! The token that a client's requests carry: the user's own, or one from a login.

use std::time::{Duration, SystemTime};

use super::client::{Body, Client, lock};
use super::login::{Login, Proof};
use super::refusal::{errors, failure, words};
use super::settings::Token;
use crate::fetch::Locator;
use crate::format::tree::Node;
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::http::{self, Method, Repeat, Reply};
use crate::sys;
use crate::variable::Value;

const SHORTEST_WORTH_RENEWING: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub enum Credential {
    /// The user's own, which envx must leave as it is. With none, an agent may add one.
    Token(Option<Token>),
    Login(Login, Proof),
}

impl Credential {
    pub fn added_to(&self, locator: Locator) -> Locator {
        match self {
            Self::Token(Some(token)) => locator.with(token.text.expose()),
            Self::Token(None) => locator.with_unseen_login(),
            Self::Login(login, proof) => proof.added_to(locator.with(format!("{login:?}"))),
        }
    }
}

#[derive(Default)]
pub enum Session {
    #[default]
    NotLoggedIn,
    LoggedIn(Grant),
    /// The next load may try again, and this one does not: the secret may be good for one use.
    Failed(Problem),
    /// This proof is never sent again. Vault locks a whole AppRole after five refusals.
    Refused(Problem),
}

pub struct Grant {
    token: Token,
    can_be_revoked: bool,
    /// `None` if it lasts for ever.
    lease: Option<Lease>,
    /// An earlier load made it, so it may have been revoked or used up since.
    is_old: bool,
}

#[derive(Clone, Copy)]
struct Lease {
    end: SystemTime,
    /// `None` if it cannot be made longer.
    renewal: Option<SystemTime>,
}

impl Lease {
    /// From the `auth` of a login or a renewal.
    fn granted(auth: &Node) -> Option<Self> {
        let seconds: u32 = auth
            .text_at("lease_duration")?
            .parse()
            .ok()
            .filter(|seconds| *seconds > 0)?;
        let lease = Self {
            end: SystemTime::now() + Duration::from_secs(seconds.into()),
            renewal: None,
        };
        Some(if auth.text_at("renewable") == Some("true") {
            lease.with_next_renewal()
        } else {
            lease
        })
    }

    /// Half way to its end, which leaves time to try again.
    fn with_next_renewal(self) -> Self {
        let left = self
            .end
            .duration_since(SystemTime::now())
            .unwrap_or_default();
        Self {
            renewal: (left > SHORTEST_WORTH_RENEWING).then(|| self.end - left / 2),
            ..self
        }
    }
}

impl Client {
    pub fn token(&self, deadline: &Deadline) -> Result<Option<Token>, Problem> {
        let (login, proof) = match &self.credential {
            Credential::Token(token) => return Ok(token.clone()),
            Credential::Login(login, proof) => (login, proof),
        };
        let mut session = lock(&self.session);
        if let Session::NotLoggedIn = *session {
            *session = self
                .log_in(login, proof, deadline)
                .unwrap_or_else(Session::Failed);
        }
        match &*session {
            Session::LoggedIn(grant) => Ok(Some(grant.token.clone())),
            Session::NotLoggedIn => Ok(None),
            Session::Failed(problem) | Session::Refused(problem) => Err(problem.clone()),
        }
    }

    fn log_in(
        &self,
        login: &Login,
        proof: &Proof,
        deadline: &Deadline,
    ) -> Result<Session, Problem> {
        let (body, secrets) = login.body(proof, self.settings, deadline)?;
        let path = format!(
            "auth/{}/login",
            http::encode_path(login.mount.trim_matches('/'))
        );
        let mut request = self.request(Method::POST, &path, Body(&body, &secrets))?;
        request.repeat = Repeat::Unsafe;
        // A caching proxy gives equal requests one token, which each would revoke under the others.
        let nonce = sys::random_token()
            .map_err(|error| Problem::system("cannot get random bytes", error))?;
        let reply = self.send(request.header("x-envx-login", nonce), None, deadline)?;
        if matches!(reply.status, 400..=404 | 500) && errors(&reply).is_some() {
            let problem = Problem::new(format!("{} was denied: {}", login.title(), words(&reply)));
            let problem = problem.hint(login.advice(self.settings));
            // A 500 may be about the proof, or about the server's own trouble.
            return Ok(if reply.status == 500 {
                Session::Failed(problem)
            } else {
                Session::Refused(problem)
            });
        } else if !reply.is_success() {
            return Err(failure(&reply));
        }
        if self.has_its_token_replaced(&reply, deadline) {
            let problem = Problem::new(format!(
                "a proxy puts its own token in place of that from {}",
                login.title()
            ));
            return Ok(Session::Refused(problem.hint(
                "drop the login to read as the proxy, or give envx the address of Vault itself",
            )));
        }
        let json = reply.json()?;
        let auth = json.get("auth").ok_or_else(|| reply.unexpected())?;
        let text = auth.text_at("client_token").filter(|text| !text.is_empty());
        Ok(Session::LoggedIn(Grant {
            token: Token {
                text: Value::new(text.ok_or_else(|| reply.unexpected())?),
                origin: login.title(),
            },
            can_be_revoked: auth.text_at("token_type") != Some("batch"),
            lease: Lease::granted(auth),
            is_old: false,
        }))
    }

    /// A Vault Proxy marks its replies with `x-cache`. The test is a token that cannot be valid, since the
    /// real one may have few uses. Behind such a proxy, a revocation would end the proxy's token.
    pub fn has_its_token_replaced(&self, earlier: &Reply, deadline: &Deadline) -> bool {
        let invalid = Token {
            text: Value::new("envx-invalid"),
            origin: String::new(),
        };
        earlier.header("x-cache").is_some()
            && self
                .look_up(&invalid, deadline)
                .is_ok_and(|reply| reply.is_success())
    }

    fn look_up(&self, token: &Token, deadline: &Deadline) -> Result<Reply, Problem> {
        let request = self.request(Method::GET, "auth/token/lookup-self", Body::default())?;
        self.send(request, Some(token), deadline)
    }

    /// After a denial: whether `token` was from an earlier load and has died since. If so, the next
    /// request logs in again.
    pub fn has_lost(&self, token: &Token, deadline: &Deadline) -> bool {
        let mut session = lock(&self.session);
        match &*session {
            // Another thread has found that out.
            Session::LoggedIn(grant) if grant.token.text != token.text => true,
            Session::NotLoggedIn => self.route.login.is_some(),
            Session::LoggedIn(Grant { is_old: true, .. }) => {
                let reply = self.look_up(token, deadline);
                let is_dead = reply.is_ok_and(|reply| reply.status == 403);
                if is_dead {
                    *session = Session::NotLoggedIn;
                }
                is_dead
            }
            _ => false,
        }
    }

    /// Ends a load. A call that was abandoned may still hold the session, and is not waited for.
    pub fn pause(&self) {
        if let Ok(mut mounts) = self.mounts.try_lock() {
            mounts.clear();
        }
        match self.session.try_lock().as_deref_mut() {
            Ok(Session::LoggedIn(grant)) => grant.is_old = true,
            Ok(Session::Refused(problem)) => {
                *problem = problem.clone().hint(
                    "envx does not send a refused proof again; change the proof, or restart envx",
                )
            }
            Ok(session @ Session::Failed(_)) => *session = Session::NotLoggedIn,
            _ => {}
        }
    }

    pub fn renewal(&self) -> Option<SystemTime> {
        match &*self.session.try_lock().ok()? {
            Session::LoggedIn(grant) => grant.lease?.renewal,
            _ => None,
        }
    }

    /// If it fails, it is due again a little later. A token that ends is replaced by a new login.
    pub fn renew(&self, deadline: &Deadline) {
        let Session::LoggedIn(grant) = &mut *lock(&self.session) else {
            return;
        };
        let request = self.request(Method::POST, "auth/token/renew-self", Body::default());
        let reply = request.and_then(|request| self.send(request, Some(&grant.token), deadline));
        let json = reply
            .ok()
            .filter(Reply::is_success)
            .and_then(|reply| reply.json().ok());
        let renewed = json
            .as_ref()
            .and_then(|json| Lease::granted(json.get("auth")?));
        grant.lease = renewed.or(grant.lease.map(Lease::with_next_renewal));
    }

    /// Whether a login has been made, or is under way.
    pub fn may_be_logged_in(&self) -> bool {
        self.session
            .try_lock()
            .map_or(true, |session| matches!(*session, Session::LoggedIn(_)))
    }

    pub fn log_out(&self, deadline: &Deadline) -> Result<(), Problem> {
        let ended = Session::Refused(Problem::new("the login has ended"));
        let Session::LoggedIn(Grant {
            token,
            can_be_revoked: true,
            ..
        }) = std::mem::replace(&mut *lock(&self.session), ended)
        else {
            return Ok(());
        };
        let request = self.request(Method::POST, "auth/token/revoke-self", Body::default())?;
        let reply = self.send(request, Some(&token), deadline)?;
        // A token with no uses left has revoked itself.
        if reply.is_success() || words(&reply).contains("invalid token") {
            Ok(())
        } else {
            Err(failure(&reply))
        }
    }
}
