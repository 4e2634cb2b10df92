//! The token that a client's requests carry: the user's own, or one from a login.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::client::{Body, Client};
use super::grant::Grant;
use super::login::{Login, Proof};
use super::refusal::{errors, failure, words};
use super::settings::Token;
use super::term::Term;
use crate::fetch::Locator;
use crate::job::{Deadline, Holding};
use crate::problem::Problem;
use crate::store::http::{self, Method, Reply};
use crate::support::lock;
use crate::variable::Value;

const PATIENCE_AFTER_CTRL_C: Duration = Duration::from_millis(250);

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
    LoggedIn {
        grant: Arc<Grant>,
        /// An earlier load made it, so it may have been revoked or used up since.
        is_old: bool,
    },
    /// The next load may try again, and this one does not: the secret may be good for one use.
    Failed(Problem),
    /// This proof is never sent again. Vault locks a whole AppRole after five refusals.
    Refused(Problem),
}

impl Client {
    pub fn token(&self, deadline: &Deadline) -> Result<Option<Token>, Problem> {
        match &self.credential {
            Credential::Token(token) => Ok(token.clone()),
            Credential::Login(login, proof) => {
                let grant = self.grant_in(&mut lock(&self.session), login, proof, deadline)?;
                Ok(grant.token.clone())
            }
        }
    }

    /// For a lease, which must let go of it. An old token that will not last for `length` is
    /// replaced by a new login.
    pub fn shared_grant(
        &self,
        length: Duration,
        deadline: &Deadline,
    ) -> Result<Arc<Grant>, Problem> {
        let (login, proof) = match &self.credential {
            Credential::Token(token) => return Ok(Arc::new(Grant::of_the_user(token.clone()))),
            Credential::Login(login, proof) => (login, proof),
        };
        let is_too_short = |term: Term| {
            term.is_running_out()
                || term.renewal.is_none() && term.replacement <= SystemTime::now() + length
        };
        let mut session = lock(&self.session);
        if let Session::LoggedIn {
            grant,
            is_old: true,
        } = &*session
            && grant.term().is_some_and(is_too_short)
        {
            // It is about to expire, if this fails.
            let _ = grant.let_go(self, deadline);
            *session = Session::NotLoggedIn;
        }
        let grant = self.grant_in(&mut session, login, proof, deadline)?;
        grant.share();
        Ok(grant)
    }

    fn grant_in(
        &self,
        session: &mut Session,
        login: &Login,
        proof: &Proof,
        deadline: &Deadline,
    ) -> Result<Arc<Grant>, Problem> {
        loop {
            match session {
                Session::LoggedIn { grant, .. } => return Ok(grant.clone()),
                Session::Failed(problem) | Session::Refused(problem) => return Err(problem.clone()),
                Session::NotLoggedIn => {
                    *session = self
                        .log_in(login, proof, deadline)
                        .unwrap_or_else(Session::Failed)
                }
            }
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
        let request = self.unique_request(Method::POST, &path, Body(&body, &secrets))?;
        let start = SystemTime::now();
        let reply = self.send(request, None, deadline)?;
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
        let token = Token {
            text: Value::new(text.ok_or_else(|| reply.unexpected())?),
            origin: login.title(),
        };
        Ok(Session::LoggedIn {
            grant: Arc::new(Grant::of_login(token, auth, start)),
            is_old: false,
        })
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
    pub(super) fn has_lost(&self, token: &Token, deadline: &Deadline) -> bool {
        let mut session = lock(&self.session);
        match &*session {
            // Another thread has found that out.
            Session::LoggedIn { grant, .. }
                if grant.token.iter().any(|own| own.text != token.text) =>
            {
                true
            }
            Session::NotLoggedIn => self.route.login.is_some(),
            Session::LoggedIn { is_old: true, .. } => {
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
            Ok(Session::LoggedIn { is_old, .. }) => *is_old = true,
            Ok(Session::Refused(problem)) => {
                *problem = problem.clone().hint(
                    "envx does not send a refused proof again; change the proof, or restart envx",
                )
            }
            Ok(session @ Session::Failed(_)) => *session = Session::NotLoggedIn,
            _ => {}
        }
    }

    /// `None` while a login is under way too.
    fn grant(&self) -> Option<Arc<Grant>> {
        match &*self.session.try_lock().ok()? {
            Session::LoggedIn { grant, .. } => Some(grant.clone()),
            _ => None,
        }
    }
}

/// A login. A token that ends all the same is replaced by a new login, at the next read.
impl Holding for Client {
    fn due(&self) -> Option<SystemTime> {
        self.grant()?.due()
    }

    fn tend(&self, deadline: &Deadline) -> Result<(), Problem> {
        self.grant()
            .iter()
            .for_each(|grant| grant.tend(self, deadline));
        Ok(())
    }

    fn release(&self, deadline: &Deadline) -> Result<(), Problem> {
        let ended = Session::Refused(Problem::new("the login has ended"));
        let mut session = lock(&self.session);
        match std::mem::replace(&mut *session, ended) {
            Session::LoggedIn { grant, .. } => grant.let_go(self, deadline),
            _ => Ok(()),
        }
    }

    fn unreleased(&self, cause: Problem) -> Problem {
        cause.into_note().reworded(|cause| {
            format!("envx's Vault token was not revoked, and lasts until it expires: {cause}")
        })
    }

    fn patience_after_a_signal(&self) -> Duration {
        PATIENCE_AFTER_CTRL_C
    }
}
