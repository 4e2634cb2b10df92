//! The requests that take, renew and revoke a lease.

use std::sync::Arc;
use std::time::SystemTime;

use crate::format::tree::fields::map;
use crate::format::tree::{Kind, Node};
use crate::format::{json, quote};
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::http::{Method, Reply, encode_path};
use crate::store::vault::client::{Body, Client};
use crate::store::vault::grant::Grant;
use crate::store::vault::kv::SecretPath;
use crate::store::vault::refusal::{answered, errors, failure, is_for_a_dead_token, words};
use crate::store::vault::term::Term;
use crate::store::{Flagged, Operand, StoreOption};
use crate::support::clock;
use crate::variable::Value;

pub static PARAMETERS: StoreOption = StoreOption {
    beside: &["vault-lease"],
    flagged: Flagged::Nowhere,
    ..StoreOption::new(
        "with",
        Operand::Custom {
            placeholder: "MAP",
            schema: r#""type": "object""#,
            read: |node, _| {
                map(node, "a map of parameters")?;
                Ok(Arc::new(Value::new(as_json(node))))
            },
        },
        "Parameters for the engine, as `vault write` sends them",
    )
};

/// As from `vault write`, each value is text, which the engine converts.
fn as_json(node: &Node) -> String {
    match &node.kind {
        Kind::Null => "null".into(),
        Kind::Scalar(scalar) => quote::json(&String::from_utf8_lossy(scalar.text.expose())),
        Kind::List(items) => json::array(items.iter().map(as_json)),
        Kind::Map(pairs) => {
            json::object(pairs.iter().map(|pair| (&*pair.key, as_json(&pair.value))))
        }
    }
}

/// What is asked for.
#[derive(Clone)]
pub struct Order {
    pub label: Arc<str>,
    pub path: SecretPath,
    /// A JSON object.
    pub parameters: Option<Value>,
}

/// What an engine gave.
#[derive(Clone)]
pub struct Issued {
    /// A JSON object.
    pub data: Value,
    pub ending: Ending,
    /// `None` if it lasts for ever.
    pub term: Option<Term>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Ending {
    /// Vault has a lease with this id.
    Lease(String),
    /// It ends by itself, as a certificate does.
    Expiry,
    /// A static role, whose password Vault changes on a schedule. Reading it makes nothing.
    Rotation,
}

impl Order {
    pub fn shown_path(&self) -> String {
        printable(self.path.text().as_bytes())
    }

    pub fn send(
        &self,
        client: &Client,
        grant: &Grant,
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        let (method, body) = match &self.parameters {
            Some(json) => (Method::POST, json.expose_text().unwrap_or_default()),
            None => (Method::GET, ""),
        };
        let secrets = self
            .parameters
            .iter()
            .flat_map(long_values)
            .collect::<Vec<_>>();
        let path = encode_path(self.path.text());
        let request = client.unique_request(method, &path, Body(body, &secrets))?;
        client.send(request, grant.token.as_ref(), deadline)
    }

    /// `None` if there is no such role. The request was sent at `start`.
    pub fn read(
        &self,
        reply: &Reply,
        start: SystemTime,
        client: &Client,
        deadline: &Deadline,
    ) -> Result<Option<Issued>, Problem> {
        let right = if self.parameters.is_some() {
            "update"
        } else {
            "read"
        };
        match reply.status {
            200 => self.issued(reply, start).map(Some),
            404 if errors(reply).is_some() => Ok(None),
            404 if reply.json().is_ok_and(|json| json.get("warnings").is_some()) => Err(in_kv()),
            400 if words(reply).contains("unknown role") => Ok(None),
            204 => Err(no_data()),
            405 if self.parameters.is_some() => {
                Err(Problem::new("this path takes no parameters").hint("remove `with`"))
            }
            405 => Err(Problem::new("this path must be sent parameters")
                .hint("in envx.yaml, put them beside the source, as in `with: {common_name: example.com}`")),
            _ => {
                let needed = format!("a policy must allow `{right}` on {}", self.shown_path());
                Err(client.refusal(reply, &needed, deadline))
            }
        }
    }

    fn issued(&self, reply: &Reply, start: SystemTime) -> Result<Issued, Problem> {
        let json = reply.json()?;
        let data = json.get("data").filter(|data| data.pairs().is_some());
        let data = data.ok_or_else(no_data)?;
        let id = json.text_at("lease_id").filter(|id| !id.is_empty());
        let until_expiry = || {
            let seconds: u64 = data.text_at("expiration")?.parse().ok()?;
            let end = clock::from_unix_milliseconds(seconds.checked_mul(1000)?)?;
            Some(Term::new(start, end.duration_since(start).ok()?, false))
        };
        let until_rotation = data
            .seconds_at("ttl")
            .filter(|_| self.parameters.is_none() && data.get("last_vault_rotation").is_some());
        let (ending, term) = match (id, until_rotation) {
            (Some(id), _) => (Ending::Lease(id.into()), Term::granted(&json, start)),
            // The next password cannot be had early.
            (None, Some(left)) => (
                Ending::Rotation,
                Some(Term::checked_at_its_end(start, left)),
            ),
            (None, None) => (
                Ending::Expiry,
                until_expiry().or(Term::granted(&json, start)),
            ),
        };
        Ok(Issued {
            data: Value::new(json::of_tree(data)),
            ending,
            term,
        })
    }
}

pub fn in_kv() -> Problem {
    Problem::new("this path is in a KV mount, which makes no credentials")
        .hint("read it with --vault")
}

fn no_data() -> Problem {
    Problem::new("the reply has no data").hint("name a path that gives credentials")
}

/// The texts in a JSON object that are long enough to be secrets.
fn long_values(json: &Value) -> Vec<Value> {
    let mut values = texts_in(json);
    values.retain(|value| value.len() >= 32);
    values
}

/// Every string in a JSON object, at any depth.
pub fn texts_in(json: &Value) -> Vec<Value> {
    fn gather(node: &Node, texts: &mut Vec<Value>) {
        match &node.kind {
            Kind::Scalar(scalar) if !scalar.text.is_empty() => texts.push(scalar.text.clone()),
            Kind::Null | Kind::Scalar(_) => {}
            Kind::List(items) => items.iter().for_each(|item| gather(item, texts)),
            Kind::Map(pairs) => pairs.iter().for_each(|pair| gather(&pair.value, texts)),
        }
    }
    let mut texts = Vec::new();
    json::parse_object(json.expose())
        .iter()
        .for_each(|root| gather(root, &mut texts));
    texts
}

/// The term after a renewal, and what went wrong.
pub fn renew(
    id: &str,
    term: Term,
    client: &Client,
    grant: &Grant,
    deadline: &Deadline,
) -> (Term, Option<Problem>) {
    let body = json::object([
        ("lease_id", quote::json(id)),
        ("increment", term.length.as_secs().to_string()),
    ]);
    let start = SystemTime::now();
    let reply = match answered(put("renew", &body, client, grant, deadline)) {
        Ok(reply) => reply,
        Err(problem) => return (term.to_be_tried_again(), Some(problem)),
    };
    let is_gone =
        ["not found", "expired", "invalid lease"].map(|said| words(&reply).contains(said));
    match reply.json() {
        Ok(json) if reply.is_success() => (term.renewed(&json, start), None),
        _ if is_for_a_dead_token(&reply) || is_gone.contains(&true) => (term.ended_now(), None),
        _ if reply.status == 403 => {
            let problem = Problem::new("Vault denied its renewal")
                .hint("a policy must allow `update` on sys/leases/renew");
            (term.for_the_last_time(), Some(problem))
        }
        _ => (term.for_the_last_time(), Some(failure(&reply))),
    }
}

/// A policy may allow either form, and the first can be granted for one role alone.
pub fn revoke(
    id: &str,
    client: &Client,
    grant: &Grant,
    deadline: &Deadline,
) -> Result<(), Problem> {
    let mut reply = put(
        &format!("revoke/{}", encode_path(id)),
        "",
        client,
        grant,
        deadline,
    )?;
    if reply.status == 403 && grant.can_be_revoked {
        // It goes with its token, a moment later.
        return Ok(());
    } else if reply.status == 403 {
        let body = json::strings([("lease_id", id)]);
        reply = put("revoke", &body, client, grant, deadline)?;
    }
    match reply.status {
        // A lease has gone with its token.
        _ if reply.is_success() || is_for_a_dead_token(&reply) => Ok(()),
        403 => {
            let role = id.rsplit_once('/').map_or(id, |(role, _)| role);
            Err(Problem::new("permission denied").hint(format!(
                "a policy must allow `update` on sys/leases/revoke/{}/*",
                reply.quote(role)
            )))
        }
        _ => Err(failure(&reply)),
    }
}

fn put(
    action: &str,
    body: &str,
    client: &Client,
    grant: &Grant,
    deadline: &Deadline,
) -> Result<Reply, Problem> {
    let request = client.request(
        Method::PUT,
        &format!("sys/leases/{action}"),
        Body(body, &[]),
    )?;
    client.send(request, grant.token.as_ref(), deadline)
}
