//! The built-in client's requests to one service.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use crate::fetch::Locator;
use crate::format::json;
use crate::format::tree::Node;
use crate::job::{Deadline, Job};
use crate::problem::{Problem, printable};
use crate::store::aws::client::endpoint::Service;
use crate::store::aws::client::operation::Operation;
use crate::store::aws::client::refusal::{self, Refusal};
use crate::store::aws::client::signature;
use crate::store::aws::login::credentials::Credentials;
use crate::store::http::{self, Method, Repeat, Reply, Request, Url};
use crate::support::limits;
use crate::variable::Value;

/// A page has up to ten parameters, so this is twice what a standard account can hold.
const MOST_PAGES: usize = 2000;

pub struct Api {
    pub http: Arc<http::Client>,
    pub service: Service,
    pub endpoint: Url,
    pub region: String,
    /// `None` for a request that proves itself, as with a web identity.
    pub credentials: Option<Credentials>,
    /// Whose they are, for messages.
    pub caller: String,
}

impl Api {
    /// It covers the server, and the key that signs.
    pub fn locator(&self) -> Locator {
        let key = self
            .credentials
            .iter()
            .flat_map(|keys| [keys.key_id.expose(), keys.secret_key.expose()]);
        Locator::new(self.service.name)
            .with(self.endpoint.base())
            .with(&self.region)
            .with_all(key)
    }

    pub fn job(self, operation: Operation, timeout: Duration) -> Job {
        let title = format!(
            "{} ({})",
            self.service.title,
            printable(operation.subject.as_bytes())
        );
        let locator = self.locator().with(operation.action).with(operation.body());
        locator.call(title, timeout, move |deadline| {
            self.perform(&operation, deadline)
        })
    }

    pub fn post(&self, content_type: &str, body: String, repeat: Repeat) -> Request {
        Request::new(Method::POST, self.endpoint.clone(), repeat)
            .body(content_type, Value::new(body))
    }

    pub fn send(&self, request: &Request, deadline: &Deadline) -> Result<Reply, Problem> {
        let signed = || match &self.credentials {
            Some(credentials) => signature::sign(
                request.clone(),
                credentials,
                self.service.name,
                &self.region,
            ),
            None => request.clone(),
        };
        self.http.send(signed, refusal::retry, deadline)
    }

    pub fn refused(&self, reply: &Reply, action: &str) -> Problem {
        Refusal::of(reply).problem(
            reply,
            &format!("{}:{action}", self.service.name),
            &self.caller,
        )
    }

    /// The reply's JSON, with all its pages joined, as `aws` prints it.
    fn perform(
        &self,
        operation: &Operation,
        deadline: &Deadline,
    ) -> Result<Option<Value>, Problem> {
        let Some(mut reply) = self.ask(operation, deadline)? else {
            return Ok(None);
        };
        let Some(list) = operation.paged_list else {
            return reply.json().map(|_| Some(reply.body));
        };
        let (mut items, mut tokens, mut bytes) = (Vec::new(), HashSet::new(), 0);
        loop {
            let page = reply.json()?;
            let listed = page.get(list).and_then(Node::items);
            let token = page.text_at("NextToken").filter(|token| !token.is_empty());
            if listed.is_none() && token.is_none() {
                return Err(reply.unexpected());
            }
            items.extend(listed.unwrap_or_default().iter().map(json::of_tree));
            let Some(token) = token.filter(|_| items.len() < operation.enough) else {
                return Ok(Some(Value::new(json::object([(list, json::array(items))]))));
            };
            bytes += reply.body.len();
            if bytes > limits::SOURCE_BYTES {
                return Err(limits::too_large().reworded(|cause| format!("the pages are {cause}")));
            } else if !tokens.insert(token.to_owned()) || tokens.len() >= MOST_PAGES {
                let problem = Problem::new(format!("the pages from {} do not end", reply.origin));
                return Err(problem.hint("check the endpoint, or use a longer path"));
            }
            let next = self.ask(&operation.clone().text("NextToken", token), deadline)?;
            reply = next.ok_or_else(|| reply.unexpected())?;
        }
    }

    fn ask(&self, operation: &Operation, deadline: &Deadline) -> Result<Option<Reply>, Problem> {
        let request = self
            .post("application/x-amz-json-1.1", operation.body(), Repeat::Safe)
            .header(
                "x-amz-target",
                format!("{}.{}", self.service.target, operation.action),
            )
            .hiding(&operation.secrets);
        let reply = self.send(&request, deadline)?;
        if reply.is_success() {
            Ok(Some(reply))
        } else if operation.expected_error == Some(&Refusal::of(&reply).code) {
            Ok(None)
        } else {
            let advice = operation
                .denial_advice
                .clone()
                .filter(|_| Refusal::of(&reply).code.starts_with("AccessDenied"));
            Err(advice.into_iter().fold(
                self.refused(&reply, operation.action),
                Problem::further_hint,
            ))
        }
    }
}
