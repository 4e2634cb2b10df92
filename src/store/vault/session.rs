//! The token that a client's requests carry: the user's own, or one from a login.

use super::client::{Body, Client, lock};
use super::login::{Login, Proof};
use super::refusal::{errors, failure, words};
use super::settings::Token;
use crate::fetch::Locator;
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::http::{self, Method, Repeat};
use crate::variable::Value;

#[derive(Clone)]
pub enum Credential {
    /// The user's own, which envx must leave as it is. With none, an agent may add one.
    Token(Option<Token>),
    Login(Login, Proof),
}

impl Credential {
    pub fn added_to(&self, locator: Locator) -> Locator {
        match self {
            Self::Token(token) => locator.with_all(token.iter().map(|token| token.text.expose())),
            Self::Login(login, proof) => proof.added_to(locator.with(format!("{login:?}"))),
        }
    }
}

#[derive(Default)]
pub enum Session {
    #[default]
    NotLoggedIn,
    LoggedIn(Grant),
    /// The login is not tried twice, since its secret may be good for one use.
    Refused(Problem),
}

pub struct Grant {
    token: Token,
    can_be_revoked: bool,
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
                .unwrap_or_else(Session::Refused);
        }
        match &*session {
            Session::LoggedIn(grant) => Ok(Some(grant.token.clone())),
            Session::NotLoggedIn => Ok(None),
            Session::Refused(problem) => Err(problem.clone()),
        }
    }

    fn log_in(
        &self,
        login: &Login,
        proof: &Proof,
        deadline: &Deadline,
    ) -> Result<Session, Problem> {
        let (body, secret) = login.body(proof, self.settings, deadline)?;
        let path = format!(
            "auth/{}/login",
            http::encode_path(login.mount.trim_matches('/'))
        );
        let mut request = self.request(Method::POST, &path, Body(&body, &[secret]))?;
        request.repeat = Repeat::Unsafe;
        let reply = self.send(request, None, deadline)?;
        if matches!(reply.status, 400..=404 | 500) && errors(&reply).is_some() {
            let problem = Problem::new(format!("{} was denied: {}", login.title(), words(&reply)));
            return Err(problem.hint(login.advice(self.settings)));
        } else if !reply.is_success() {
            return Err(failure(&reply));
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
        }))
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
