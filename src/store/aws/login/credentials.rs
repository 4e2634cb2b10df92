//! An access key, and the JSON in which programs and services hand one over.

use std::time::{Duration, SystemTime};

use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::problem::Problem;
use crate::support::clock;
use crate::variable::Value;

/// With less than this left, temporary credentials are not used again.
pub const RENEWAL_MARGIN: Duration = Duration::from_secs(5 * 60);

/// Each field's key in what a `credential_process` prints, and its variable.
pub const FIELDS: [(&str, &str); 4] = [
    ("AccessKeyId", "AWS_ACCESS_KEY_ID"),
    ("SecretAccessKey", "AWS_SECRET_ACCESS_KEY"),
    ("SessionToken", "AWS_SESSION_TOKEN"),
    ("Expiration", "AWS_CREDENTIAL_EXPIRATION"),
];

/// Each could make an SDK use other credentials than those that are set.
pub const CONTRADICTING: [&str; 13] = [
    "AWS_PROFILE",
    "AWS_DEFAULT_PROFILE",
    "AWS_SECURITY_TOKEN",
    "AWS_SESSION_EXPIRATION",
    "AWS_ACCESS_KEY",
    "AWS_SECRET_KEY",
    "AWS_ACCOUNT_ID",
    "AWS_CREDENTIAL_FILE",
    "AWS_ROLE_ARN",
    "AWS_ROLE_SESSION_NAME",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
];

#[derive(Clone, PartialEq, Eq)]
pub struct Credentials {
    pub key_id: Value,
    pub secret_key: Value,
    pub token: Option<Value>,
    pub expiration: Option<Value>,
}

impl Credentials {
    /// `field` is asked for each row of [`FIELDS`]. `None` unless both keys are there.
    pub fn gather(field: impl Fn(&str, &str) -> Option<Value>) -> Option<Self> {
        let [key_id, secret_key, token, expiration] =
            FIELDS.map(|(key, variable)| field(key, variable).filter(|value| !value.is_empty()));
        Some(Self {
            key_id: key_id?,
            secret_key: secret_key?,
            token,
            expiration,
        })
    }

    /// The metadata services call the session token `Token`.
    pub fn in_tree(object: &Node) -> Option<Self> {
        Self::gather(|key, _| {
            let token = || object.get("Token").filter(|_| key == "SessionToken");
            object.get(key).or_else(token)?.value().cloned()
        })
    }

    pub fn in_json(text: &Value) -> Option<Self> {
        Self::in_tree(&json::parse_object(text.expose())?)
    }

    /// One for each row of [`FIELDS`].
    pub fn values(&self) -> [Option<&Value>; 4] {
        [
            Some(&self.key_id),
            Some(&self.secret_key),
            self.token.as_ref(),
            self.expiration.as_ref(),
        ]
    }

    /// As a `credential_process` prints them.
    pub fn to_json(&self) -> Value {
        let member = |((key, _), value): ((&'static str, _), Option<&Value>)| {
            Some((key, quote::json(&String::from_utf8_lossy(value?.expose()))))
        };
        let members = FIELDS.into_iter().zip(self.values()).filter_map(member);
        Value::new(json::object(
            [("Version", "1".into())].into_iter().chain(members),
        ))
    }

    pub fn expires(&self) -> Option<SystemTime> {
        clock::parse(self.expiration.as_ref()?.expose_text()?)
    }

    /// Until when temporary ones may be used again.
    pub fn renewal(&self) -> Option<SystemTime> {
        self.expires()?.checked_sub(RENEWAL_MARGIN)
    }

    /// Refuses expired ones, and writes the time as `aws` does. `origin` says where they are from.
    pub fn checked(mut self, origin: &str) -> Result<Self, Problem> {
        if self.expiration.is_none() {
            return Ok(self);
        }
        let time = self.expires().ok_or_else(|| {
            Problem::new(format!(
                "the expiration from {origin} is not an RFC 3339 time"
            ))
        })?;
        if time <= SystemTime::now() {
            let problem = Problem::new(format!(
                "the credentials from {origin} expired at {}",
                clock::format(time)
            ));
            return Err(problem.hint("get new ones, or check this machine's clock"));
        }
        let fraction = match time
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default()
            .subsec_micros()
        {
            0 => String::new(),
            microseconds => format!(".{microseconds:06}"),
        };
        self.expiration = Some(Value::new(
            clock::format(time).replace('Z', &format!("{fraction}+00:00")),
        ));
        Ok(self)
    }
}
