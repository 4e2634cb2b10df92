//! A token that envx keeps alive. A lease dies with the token that took it, so a login's token is
//! revoked only when the session and all its leases have let go of it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use super::client::{Body, Client};
use super::refusal::{answered, failure, is_for_a_dead_token};
use super::settings::Token;
use super::term::{Term, is_renewable};
use crate::format::json;
use crate::format::tree::Node;
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::http::{Method, Reply};
use crate::support::{clock, lock};

const LOOK_UP_AGAIN: Duration = Duration::from_secs(2);

pub struct Grant {
    /// `None` if an agent adds it.
    pub token: Option<Token>,
    /// It is from a login of envx's, and no batch token.
    pub can_be_revoked: bool,
    life: Mutex<Life>,
    users: AtomicUsize,
    /// Held during a renewal, so that its users make one between them.
    renewing: Mutex<()>,
}

#[derive(Clone, Copy)]
enum Life {
    /// It is to be looked up at this time.
    Unknown(SystemTime),
    /// Or else it may not look itself up.
    Endless,
    Limited(Term),
}

impl Grant {
    /// From the `auth` of a login that was sent at `start`.
    pub fn of_login(token: Token, auth: &Node, start: SystemTime) -> Self {
        Self {
            can_be_revoked: auth.text_at("token_type") != Some("batch"),
            life: Mutex::new(Term::granted(auth, start).map_or(Life::Endless, Life::Limited)),
            ..Self::of_the_user(Some(token))
        }
    }

    /// It is looked up a moment later, so that neither a start nor a short command pays for that.
    pub fn of_the_user(token: Option<Token>) -> Self {
        Self {
            token,
            can_be_revoked: false,
            life: Mutex::new(Life::Unknown(clock::next_try_around(SystemTime::now()))),
            users: AtomicUsize::new(1),
            renewing: Mutex::default(),
        }
    }

    /// `None` if no end is known.
    pub fn term(&self) -> Option<Term> {
        match *lock(&self.life) {
            Life::Limited(term) => Some(term),
            Life::Unknown(_) | Life::Endless => None,
        }
    }

    pub fn due(&self) -> Option<SystemTime> {
        match *lock(&self.life) {
            Life::Unknown(time) => Some(time),
            Life::Limited(term) => term.renewal,
            Life::Endless => None,
        }
    }

    /// If it fails, it is due again a little later.
    pub fn tend(&self, client: &Client, deadline: &Deadline) {
        let _one_at_a_time = lock(&self.renewing);
        let life = *lock(&self.life);
        match life {
            Life::Unknown(time) if time <= SystemTime::now() => self.look_up(client, deadline),
            Life::Limited(term) if term.is_due() => {
                let renewed = self.renewed(term, client, &deadline.within(term.patience()));
                *lock(&self.life) = Life::Limited(renewed);
            }
            _ => {}
        }
    }

    /// Finds out when the user's token ends, unless that is known.
    pub fn look_up(&self, client: &Client, deadline: &Deadline) {
        if !matches!(*lock(&self.life), Life::Unknown(_)) {
            return;
        }
        let start = SystemTime::now();
        let deadline = &deadline.within(LOOK_UP_AGAIN);
        let reply = self.ask(client, Method::GET, "lookup-self", "", deadline);
        *lock(&self.life) = match answered(reply) {
            Err(_) => Life::Unknown(SystemTime::now() + LOOK_UP_AGAIN),
            Ok(reply) => {
                let term = reply
                    .json()
                    .ok()
                    .and_then(|json| term_in(json.get("data")?, start));
                term.map_or(Life::Endless, Life::Limited)
            }
        };
    }

    fn renewed(&self, term: Term, client: &Client, deadline: &Deadline) -> Term {
        let body = json::object([("increment", term.length.as_secs().to_string())]);
        let start = SystemTime::now();
        let reply = self.ask(client, Method::POST, "renew-self", &body, deadline);
        let Ok(reply) = answered(reply) else {
            return term.to_be_tried_again();
        };
        let json = reply.json().ok().filter(|_| reply.is_success());
        match json.as_ref().and_then(|json| json.get("auth")) {
            Some(auth) => term.renewed(auth, start),
            None if is_for_a_dead_token(&reply) => term.ended_now(),
            None => term.for_the_last_time(),
        }
    }

    pub fn share(&self) {
        self.users.fetch_add(1, Ordering::SeqCst);
    }

    /// The last user revokes it, if it is envx's to revoke.
    pub fn let_go(&self, client: &Client, deadline: &Deadline) -> Result<(), Problem> {
        let is_over = self.term().is_some_and(|term| term.is_over());
        if self.users.fetch_sub(1, Ordering::SeqCst) > 1 || !self.can_be_revoked || is_over {
            return Ok(());
        }
        let reply = self.ask(client, Method::POST, "revoke-self", "", deadline)?;
        // A token with no uses left has revoked itself.
        if reply.is_success() || is_for_a_dead_token(&reply) {
            Ok(())
        } else {
            Err(failure(&reply))
        }
    }

    fn ask(
        &self,
        client: &Client,
        method: Method,
        action: &str,
        body: &str,
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        let request = client.request(method, &format!("auth/token/{action}"), Body(body, &[]))?;
        client.send(request, self.token.as_ref(), deadline)
    }
}

/// From the `data` of a lookup.
fn term_in(data: &Node, start: SystemTime) -> Option<Term> {
    let positive = |key| data.seconds_at(key).filter(|time| !time.is_zero());
    let left = positive("ttl")?;
    let usual = positive("creation_ttl").unwrap_or_default().max(left);
    Some(Term {
        length: positive("period").unwrap_or(usual),
        ..Term::new(start, left, is_renewable(data))
    })
}
