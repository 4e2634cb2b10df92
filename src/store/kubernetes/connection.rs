//! Requests to one cluster, as one user.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::config::{Context, Token};
use super::object::SECRETS;
use crate::environment::Inherited;
use crate::fetch::Locator;
use crate::format::tree::Node;
use crate::job::{Deadline, Job, JobRunner, Unread};
use crate::problem::Problem;
use crate::store::cloud::oauth;
use crate::store::http::{Client, Method, Repeat, Reply, Request, Retry, Url};
use crate::support::file;
use crate::variable::Value;

/// A plugin is asked again when this much of its credential's life is left.
const LAST_MOMENTS: Duration = Duration::from_secs(10);

pub struct Connection {
    pub title: String,
    pub http: Client,
    server: Url,
    token: Token,
    headers: Vec<(&'static str, String)>,
}

/// They outlive a load, so that a look for changes needs no new handshake.
#[derive(Default)]
pub struct Connections {
    /// With whether this load has used it.
    open: HashMap<Locator, (Arc<Connection>, bool)>,
    plugin_expiries: HashMap<Job, SystemTime>,
}

/// It covers the server and the proof of the login, and runs no plugin.
pub fn identity(context: &Context, inherited: Inherited) -> Result<Locator, Problem> {
    let mut identity = Locator::new(SECRETS.name)
        .with(context.server.base())
        .with_all(&context.trust.server_name)
        .with_all(
            context
                .headers
                .iter()
                .flat_map(|(name, text)| [*name, text]),
        );
    if let Some(certificate) = &context.trust.client {
        identity = identity.with(certificate.chain.read()?.expose());
    }
    Ok(match &context.token {
        Token::None if context.trust.client.is_none() => identity.with_unseen_login(),
        Token::None => identity,
        Token::Text(token) => identity.with(token.expose()),
        Token::File(path) => identity.with(file::read_path(path)?.expose()),
        Token::From(plugin) => {
            let program = plugin.program(Duration::ZERO)?;
            let words = [&program.file].into_iter().chain(&program.arguments);
            let variables = (program.environment.iter())
                .flat_map(|(name, value)| [name.as_bytes(), value.expose()]);
            let words = words.map(|word| word.as_encoded_bytes()).chain(variables);
            identity.with_program(&Vec::from_iter(words), Path::new("/"), inherited)
        }
    })
}

impl Connections {
    /// `identity` is that of `context`.
    pub fn open(
        &mut self,
        context: &Context,
        mut identity: Locator,
        timeout: Duration,
        runner: &JobRunner,
    ) -> Result<Arc<Connection>, Unread> {
        let (mut token, mut trust) = (context.token.clone(), context.trust.clone());
        if let Token::From(plugin) = &context.token {
            let job = plugin.program(timeout)?.into();
            let output = runner.output(&job)?.unwrap_or_default();
            let credential = plugin.credential(&output)?;
            self.plugin_expiries
                .extend(credential.expires.map(|time| (job, time)));
            (token, trust.client) = (
                credential.token.map_or(Token::None, Token::Text),
                credential.certificate,
            );
            identity = identity.with(output.expose());
        }
        let new = || {
            let hint = format!(
                "check that the cluster of {} is up, and its address",
                context.title
            );
            Arc::new(Connection {
                title: context.title.clone(),
                http: Client::new(trust, context.proxies.clone(), hint),
                server: context.server.clone(),
                token,
                headers: context.headers.clone(),
            })
        };
        let (connection, is_used) =
            (self.open.entry(identity.with(&context.title))).or_insert_with(|| (new(), true));
        *is_used = true;
        Ok(connection.clone())
    }

    pub fn forget_expired(&mut self, runner: &mut JobRunner) {
        let soon = SystemTime::now() + LAST_MOMENTS;
        for (job, _) in self.plugin_expiries.extract_if(|_, expiry| *expiry <= soon) {
            runner.forget(&job);
        }
    }

    pub fn drop_unused(&mut self) {
        self.open.retain(|_, (_, is_used)| std::mem::take(is_used));
    }
}

impl Connection {
    /// `path` follows `/api/v1/namespaces/`, and is encoded already.
    pub fn request(&self, method: Method, path: &str) -> Result<Request, Problem> {
        let url = self.server.join(&format!("/api/v1/namespaces/{path}"))?;
        let request = Request::new(method, url, Repeat::Safe).header("accept", "application/json");
        let request =
            (self.headers.iter()).fold(request, |request, (name, text)| request.header(name, text));
        let token = match &self.token {
            Token::Text(token) => token.clone(),
            Token::File(path) => file::read_path(path)?,
            Token::None | Token::From(_) => return Ok(request),
        };
        Ok(oauth::authorise(
            request,
            &Value::new(token.expose().trim_ascii()),
        ))
    }

    pub fn send(&self, request: &Request, deadline: &Deadline) -> Result<Reply, Problem> {
        self.http
            .send(|| request.clone(), Retry::of_status, deadline)
    }

    /// The JSON of a success. `verb` is the one that a role would have to allow.
    pub fn accepted(&self, reply: &Reply, verb: &str) -> Result<Node, Problem> {
        let json = reply.json();
        if reply.is_success() {
            return json;
        }
        let words = json.as_ref().ok().and_then(|json| json.text_at("message"));
        let problem = reply.refusal(
            &format!("{verb} it at {}", reply.origin),
            &self.title,
            words,
        );
        Err(match reply.status {
            401 => problem.hint("log in again, or choose another context with --k8s-context"),
            403 if verb == "create" => problem.hint(
                "bind a Role that allows `create` on secrets, in a rule with no resourceNames",
            ),
            403 => problem.hint(format!(
                "check the namespace and the context, and bind a Role that allows `{verb}` on it"
            )),
            404 => problem.hint("check the namespace, the context and the cluster's address"),
            _ => problem,
        })
    }
}

/// Whether the API itself gives this reason, and not some proxy's page with the same status.
pub fn has_reason(reply: &Reply, reason: &str) -> bool {
    let says = |json: Node| {
        json.text_at("reason") == Some(reason)
            && json
                .get("details")
                .is_some_and(|details| details.get("name").is_some())
    };
    !reply.is_success() && reply.json().is_ok_and(says)
}
