//! A Vault that leases database users, and keeps time as the real one does.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};

use super::Sandbox;
use super::server::{Answer, Asked, Server, answer};

pub const OWN_TOKEN: &str = "hvs.own-token";

/// A first length and a longest life, in seconds.
#[derive(Clone, Copy)]
pub struct Limits(pub u64, pub u64);

pub const AN_HOUR: Limits = Limits(3600, 86_400);

struct Life {
    end: Instant,
    latest: Instant,
}

impl Life {
    fn new(Limits(first, longest): Limits) -> Self {
        let after = |seconds| Instant::now() + Duration::from_secs(seconds);
        Self {
            end: after(first),
            latest: after(longest),
        }
    }

    fn renew(&mut self, asked: &Asked) -> u64 {
        let wanted = Duration::from_secs(asked.json()["increment"].as_u64().unwrap());
        let now = Instant::now();
        self.end = self.latest.min(now + wanted);
        (self.end - now).as_secs()
    }
}

pub struct State {
    pub leases: Limits,
    pub logins: Limits,
    /// Every request gets a 502.
    pub is_down: bool,
    /// Requests whose path has one of these get a 403, or no reply.
    pub denied: Vec<&'static str>,
    pub ignored: Vec<&'static str>,
    /// A user is made at once, and the reply waits until this is false.
    pub delays_replies: bool,
    pub cannot_drop_users: bool,
    pub users_made: usize,
    tokens: BTreeMap<String, Life>,
    /// Each with its token.
    users: BTreeMap<String, (String, Life)>,
}

impl State {
    /// Those who can log in to the database now.
    pub fn users(&mut self) -> BTreeSet<String> {
        let now = Instant::now();
        self.tokens.retain(|_, life| life.end > now);
        self.users
            .retain(|_, (token, life)| life.end > now && self.tokens.contains_key(token));
        self.users.keys().cloned().collect()
    }

    pub fn login_count(&self) -> usize {
        let is_login = |token: &&String| token.starts_with("login");
        self.tokens.keys().filter(is_login).count()
    }

    pub fn add_token(&mut self, token: &str, limits: Limits) {
        self.tokens.insert(token.into(), Life::new(limits));
    }

    pub fn drop_users(&mut self) {
        self.users.clear();
    }

    fn reply(&mut self, asked: &Asked) -> Answer {
        let (path, token) = (&asked.path["/v1/".len()..], asked.header("x-vault-token"));
        let refusal = |status, words| answer(status, json!({"errors": [words]}));
        let has = |parts: &[&str]| parts.iter().any(|part| path.contains(part));
        self.users();
        match path {
            _ if self.is_down => answer(502, "bad gateway"),
            _ if has(&self.ignored) => Answer::Silence,
            "auth/approle/login" => {
                let token = format!("login-{}", asked.number);
                self.add_token(&token, self.logins);
                let auth = json!({"client_token": token, "lease_duration": self.logins.0, "renewable": true});
                answer(200, json!({"auth": auth}))
            }
            _ if !self.tokens.contains_key(token) => {
                refusal(403, "permission denied; invalid token")
            }
            _ if has(&self.denied) => refusal(403, "permission denied"),
            "auth/token/lookup-self" => {
                let left = (self.tokens[token].end - Instant::now()).as_secs();
                answer(200, json!({"data": {"ttl": left, "renewable": true}}))
            }
            "auth/token/renew-self" => {
                let granted = self.tokens.get_mut(token).unwrap().renew(asked);
                answer(
                    200,
                    json!({"auth": {"lease_duration": granted, "renewable": true}}),
                )
            }
            "auth/token/revoke-self" => {
                self.tokens.remove(token);
                answer(204, "")
            }
            "db/creds/app" | "db/creds/other" => answer(200, self.new_user(path, token)),
            "sys/leases/renew" => match self.users.get_mut(&user_of(asked)) {
                Some((_, life)) => answer(
                    200,
                    json!({"lease_duration": life.renew(asked), "renewable": true}),
                ),
                None => refusal(400, "lease not found"),
            },
            _ if path.starts_with("sys/leases/revoke") && self.cannot_drop_users => {
                refusal(400, "some objects depend on it")
            }
            _ if path.starts_with("sys/internal/ui/mounts/kv/") => {
                answer(200, json!({"data": {"path": "kv/", "type": "kv"}}))
            }
            _ if path.starts_with("sys/leases/revoke") => {
                self.users.remove(&user_of(asked));
                answer(204, "")
            }
            _ => refusal(400, "unknown role"),
        }
    }

    fn new_user(&mut self, path: &str, token: &str) -> Json {
        self.users_made += 1;
        let name = format!("user{}", self.users_made);
        self.users
            .insert(name.clone(), (token.into(), Life::new(self.leases)));
        json!({
            "lease_id": format!("{path}/{name}"), "lease_duration": self.leases.0, "renewable": true,
            "data": {"username": name, "password": format!("password-of-{name}")},
        })
    }
}

fn user_of(asked: &Asked) -> String {
    let json = asked.json();
    let id = json["lease_id"].as_str().unwrap_or(&asked.path);
    id.rsplit('/').next().unwrap().into()
}

pub struct LeasingVault {
    pub server: Server,
    state: Arc<Mutex<State>>,
}

impl LeasingVault {
    pub fn start(leases: Limits) -> Self {
        let state = Arc::new(Mutex::new(State {
            leases,
            logins: AN_HOUR,
            is_down: false,
            denied: Vec::new(),
            ignored: Vec::new(),
            delays_replies: false,
            cannot_drop_users: false,
            users_made: 0,
            tokens: BTreeMap::from([(OWN_TOKEN.into(), Life::new(AN_HOUR))]),
            users: BTreeMap::new(),
        }));
        let its_state = state.clone();
        let server = Server::start(move |asked| {
            let reply = its_state.lock().unwrap().reply(asked);
            super::until("the reply may go", || {
                !asked.path.starts_with("/v1/db/") || !its_state.lock().unwrap().delays_replies
            });
            reply
        });
        Self { server, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn users(&self) -> Vec<String> {
        self.state().users().into_iter().collect()
    }

    pub fn sandbox(&self) -> Sandbox {
        let mut sandbox = Sandbox::new();
        sandbox.set("VAULT_ADDR", &self.server.url);
        sandbox.set("VAULT_TOKEN", OWN_TOKEN);
        sandbox.set("VAULT_SECRET_ID", "made-up");
        sandbox
    }
}
