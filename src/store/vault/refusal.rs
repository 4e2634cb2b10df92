//! What Vault says when it refuses, and what to do about it.

use std::slice;

use super::client::{Body, Client};
use super::settings::Token;
use crate::format::json;
use crate::format::tree::Node;
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::http::{Method, Reply, Retry};

const LOG_IN: &str = "run `vault login`, set VAULT_TOKEN, or pass --vault-login";

impl Client {
    /// Any request that carries a wrapping token uses it up, so this one has it in its body.
    fn is_wrapping(&self, token: &Token, deadline: &Deadline) -> bool {
        let body = json::strings([("token", &*String::from_utf8_lossy(token.text.expose()))]);
        let request = self.request(
            Method::POST,
            "sys/wrapping/lookup",
            Body(&body, slice::from_ref(&token.text)),
        );
        let reply = request.and_then(|request| self.send(request, None, deadline));
        reply.and_then(|reply| reply.json()).is_ok_and(|json| {
            json.get("data")
                .is_some_and(|data| data.get("creation_path").is_some())
        })
    }

    /// Explains a reply that is no success. `needed` is what a policy would have to allow.
    pub fn refusal(&self, reply: &Reply, needed: &str, deadline: &Deadline) -> Problem {
        let is_denial =
            matches!(reply.status, 401 | 403) || words(reply).contains("missing client token");
        if !is_denial || errors(reply).is_none() {
            return failure(reply);
        }
        let token = self.token(deadline).ok().flatten();
        if let Some(token) = token
            .as_ref()
            .filter(|token| self.is_wrapping(token, deadline))
        {
            let problem = Problem::new(format!(
                "permission denied: {} only wraps a secret",
                token.origin
            ));
            return problem.hint("unwrap it first, with `vault unwrap`");
        }
        let lookup = self
            .ask(
                Method::GET,
                "auth/token/lookup-self",
                Body::default(),
                deadline,
            )
            .ok();
        let origin = match token {
            Some(token) => token.origin,
            None if lookup.as_ref().is_some_and(Reply::is_success) => {
                "the token that the agent adds".into()
            }
            None => return Problem::new("permission denied: there is no token").hint(LOG_IN),
        };
        match lookup.as_ref().and_then(describe_holder) {
            Some(holder) => {
                Problem::new(format!("permission denied to {holder}, with {origin}")).hint(needed)
            }
            None if is_for_a_dead_token(reply) => Problem::new(format!(
                "permission denied: {origin} has expired, or is invalid"
            ))
            .hint(LOG_IN),
            // A token without the default policy may not look itself up.
            None => Problem::new(format!(
                "permission denied to {origin}, which may have expired"
            ))
            .hint(format!("{LOG_IN}; or else {needed}")),
        }
    }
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
pub fn errors(reply: &Reply) -> Option<Vec<String>> {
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

pub fn words(reply: &Reply) -> String {
    reply.quote(&errors(reply).unwrap_or_default().join("; "))
}

pub fn is_for_a_dead_token(reply: &Reply) -> bool {
    words(reply).contains("invalid token")
}

/// Vault's own yes or no. An error is trouble that may pass.
pub fn answered(reply: Result<Reply, Problem>) -> Result<Reply, Problem> {
    let reply = reply?;
    let is_refusal = matches!(reply.status, 400..=405) && errors(&reply).is_some();
    if reply.is_success() || is_refusal {
        Ok(reply)
    } else {
        Err(failure(&reply))
    }
}

fn is_sealed(reply: &Reply) -> bool {
    reply.status == 503 && words(reply).contains("sealed")
}

pub fn retry(reply: &Reply) -> Retry {
    match reply.status {
        _ if is_sealed(reply) => Retry::Never,
        // A replica has yet to catch up.
        412 => Retry::Transient,
        _ => Retry::of_status(reply),
    }
}

pub fn failure(reply: &Reply) -> Problem {
    let Reply { origin, status, .. } = reply;
    let said = Some(words(reply))
        .filter(|words| !words.is_empty())
        .map(|words| format!(": {words}"))
        .unwrap_or_default();
    match status {
        _ if is_sealed(reply) => Problem::new(format!("the Vault at {origin} is sealed"))
            .hint("an operator must unseal it, with `vault operator unseal`"),
        301 | 302 | 307 | 308 => Problem::new(format!(
            "{origin} redirects, and VAULT_DISABLE_REDIRECTS is set"
        ))
        .hint("put the active server's address in VAULT_ADDR"),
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
