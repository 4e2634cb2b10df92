//! A request and its reply.

use std::time::{Duration, SystemTime};

use ureq::http::{HeaderMap, Method, response};

use super::Url;
use crate::format::json;
use crate::format::tree::Node;
use crate::problem::{Problem, printable};
use crate::variable::Value;

const LONGEST_QUOTE: usize = 400;
/// A shorter one could not be told from the server's own words.
const SHORTEST_HIDDEN: usize = 4;

/// Whether a request may be sent again when the server may have acted on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeat {
    Safe,
    /// It spends something, such as a one-use secret or an MFA code, or makes something new.
    Unsafe,
}

#[derive(Clone)]
pub struct Request {
    pub repeat: Repeat,
    pub method: Method,
    pub url: Url,
    pub headers: Vec<(String, Value)>,
    pub body: Value,
    /// What it holds that no message may show, even if the server repeats it.
    pub secrets: Vec<Value>,
    pub follows_redirects: bool,
}

impl Request {
    pub fn new(method: Method, url: Url, repeat: Repeat) -> Self {
        Self {
            repeat,
            method,
            url,
            headers: Vec::new(),
            body: Value::default(),
            secrets: Vec::new(),
            follows_redirects: false,
        }
    }

    pub fn header(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        self.headers.push((name.into(), Value::new(value)));
        self
    }

    pub fn secret_header(mut self, name: &str, value: &Value) -> Self {
        self.secrets.push(value.clone());
        self.header(name, value.expose())
    }

    pub fn body(self, content_type: &str, body: Value) -> Self {
        Self {
            body,
            ..self.header("content-type", content_type)
        }
    }

    pub fn hiding(mut self, secrets: &[Value]) -> Self {
        self.secrets.extend_from_slice(secrets);
        self
    }
}

pub struct Reply {
    pub status: u16,
    pub body: Value,
    /// Who sent it.
    pub origin: String,
    headers: HeaderMap,
    secrets: Vec<Value>,
}

impl Reply {
    pub(super) fn new(request: &Request, head: response::Parts, body: Value) -> Self {
        Self {
            status: head.status.as_u16(),
            body,
            origin: request.url.origin(),
            headers: head.headers,
            secrets: request.secrets.clone(),
        }
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn json(&self) -> Result<Node, Problem> {
        json::parse_object(self.body.expose()).ok_or_else(|| self.unexpected())
    }

    /// Its body is never shown, since it may hold the secrets.
    pub fn unexpected(&self) -> Problem {
        let cause = format!(
            "the reply from {} (status {}) is not the JSON that was expected",
            self.origin, self.status
        );
        Problem::new(cause).hint("check the address, and any proxy on the way")
    }

    /// The server's own words about a failure, on one line and without what we sent in secret.
    pub fn quote(&self, words: &str) -> String {
        let mut words = words.to_owned();
        let secrets = self.secrets.iter().filter_map(Value::expose_text);
        for secret in secrets.filter(|secret| secret.len() >= SHORTEST_HIDDEN) {
            let in_json = crate::format::quote::json(secret);
            for form in [
                secret,
                &super::encode(secret),
                &in_json[1..in_json.len() - 1],
            ] {
                words = words.replace(form, "***");
            }
        }
        let line = words.split_whitespace().collect::<Vec<_>>().join(" ");
        printable(
            line.chars()
                .take(LONGEST_QUOTE)
                .collect::<String>()
                .as_bytes(),
        )
    }

    /// `action` follows "cannot", and `words` are the server's.
    pub fn refusal(&self, action: &str, login: &str, words: Option<&str>) -> Problem {
        let verdict = match self.status {
            401 => "the login was refused".into(),
            403 => "denied".into(),
            status => format!("status {status}"),
        };
        let words = words.map(|words| format!(": {}", self.quote(words)));
        Problem::new(format!(
            "cannot {action} with {login} ({verdict}){}",
            words.unwrap_or_default()
        ))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// How far the server's clock is from ours.
    pub fn clock_skew(&self) -> Option<Duration> {
        let theirs = httpdate::parse_http_date(self.header("date")?).ok()?;
        Some(
            SystemTime::now()
                .duration_since(theirs)
                .unwrap_or_else(|behind| behind.duration()),
        )
    }

    pub(super) fn retry_after(&self) -> Option<Duration> {
        let seconds: u16 = self.header("retry-after")?.parse().ok()?;
        Some(Duration::from_secs(seconds.into()))
    }

    pub(super) fn location(&self) -> Option<&str> {
        self.header("location")
            .filter(|_| matches!(self.status, 301 | 302 | 307 | 308))
    }
}
