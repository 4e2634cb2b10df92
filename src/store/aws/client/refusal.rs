//! What an AWS service says when it refuses, and what to do about it.

use std::time::Duration;

use crate::format::tree::Node;
use crate::problem::Problem;
use crate::store::http::{Reply, Retry};

pub const THROTTLING: [&str; 6] = [
    "Throttling",
    "ThrottlingException",
    "ThrottledException",
    "TooManyRequestsException",
    "RequestLimitExceeded",
    "TooManyUpdates",
];
/// AWS takes a signature that is up to five minutes off.
const TOLERATED_SKEW: Duration = Duration::from_secs(4 * 60);

const DENIED: &str = "access denied to";

pub struct Refusal {
    /// Empty if the reply is none of AWS's own.
    pub code: String,
    message: String,
}

/// The text of the first such element. That is enough for the flat replies of STS.
pub fn xml_text(reply: &Reply, element: &str) -> Option<String> {
    let (_, rest) = reply
        .body
        .expose_text()?
        .split_once(&format!("<{element}>"))?;
    let (text, _) = rest.split_once(&format!("</{element}>"))?;
    let entities = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&apos;", "'"),
        ("&#39;", "'"),
        ("&amp;", "&"),
    ];
    Some(
        entities
            .iter()
            .fold(text.trim().to_owned(), |text, (entity, plain)| {
                text.replace(entity, plain)
            }),
    )
}

pub fn is_denial(problem: &Problem) -> bool {
    problem.to_string().contains(DENIED)
}

pub fn retry(reply: &Reply) -> Retry {
    match &*Refusal::of(reply).code {
        code if THROTTLING.contains(&code) => Retry::Throttled,
        "IDPCommunicationError" | "RequestTimeout" | "RequestTimeoutException" => Retry::Transient,
        _ => Retry::of_status(reply),
    }
}

impl Refusal {
    pub fn of(reply: &Reply) -> Self {
        if reply.is_success() {
            return Self {
                code: String::new(),
                message: String::new(),
            };
        }
        let json = reply.json().ok();
        let field = |keys: [&str; 2], element| {
            let in_json = |json: &Node| {
                keys.iter()
                    .find_map(|key| json.text_at(key))
                    .map(String::from)
            };
            json.as_ref()
                .map_or_else(|| xml_text(reply, element), in_json)
        };
        let code = field(["__type", "code"], "Code")
            .or(reply.header("x-amzn-errortype").map(String::from))
            .unwrap_or_default();
        // As in `com.amazon.coral.service#ExpiredTokenException:http://…`.
        let code = code
            .split(':')
            .next()
            .and_then(|code| code.rsplit('#').next())
            .unwrap_or_default();
        let message = field(["message", "Message"], "Message").unwrap_or_default();
        // What follows a blank line is our own request, repeated.
        Self {
            code: reply.quote(code),
            message: reply.quote(message.split("\n\n").next().unwrap_or_default()),
        }
    }

    /// `action` is as a policy names it, and `caller` says whose credentials were used.
    pub fn problem(&self, reply: &Reply, action: &str, caller: &str) -> Problem {
        let Self { code, message } = self;
        let said = if message.is_empty() {
            code.clone()
        } else {
            format!("{code}: {message}")
        };
        let origin = &reply.origin;
        if let Some((cause, fix)) = self
            .about_the_clock(reply)
            .or_else(|| self.about_the_caller(action, caller))
        {
            return Problem::new(format!("{cause} ({said})")).hint(fix);
        }
        match &**code {
            _ if retry(reply) == Retry::Throttled => Problem::new(format!(
                "{origin} throttled the request until the time limit ({said})"
            ))
            .hint("try again later; in envx.yaml, `timeout:` beside it waits longer"),
            _ if reply.status >= 500 => {
                let said = if code.is_empty() {
                    String::new()
                } else {
                    format!(" ({said})")
                };
                Problem::new(format!(
                    "{origin} failed with status {}{said}",
                    reply.status
                ))
                .hint("try again later")
            }
            "" => reply.unexpected(),
            _ => Problem::new(format!("AWS refused {action} for {caller} ({said})")),
        }
    }

    /// The cause, and the fix.
    fn about_the_clock(&self, reply: &Reply) -> Option<(String, String)> {
        let skew = reply.clock_skew().filter(|skew| *skew > TOLERATED_SKEW);
        let says_so = ["Signature expired", "Signature not yet current"]
            .iter()
            .any(|start| self.message.starts_with(start));
        let is_skewed = match &*self.code {
            "RequestTimeTooSkewed" | "RequestExpired" | "RequestInTheFuture" => true,
            "InvalidSignatureException" | "SignatureDoesNotMatch" => says_so || skew.is_some(),
            _ => false,
        };
        let amount = skew
            .map(|skew| format!(" by {} minutes", (skew.as_secs() + 30) / 60))
            .unwrap_or_default();
        let cause = format!("clock skew: this machine's clock differs from AWS's{amount}");
        is_skewed.then(|| (cause, "set the clock right, as with NTP".into()))
    }

    /// The cause, and the fix.
    fn about_the_caller(&self, action: &str, caller: &str) -> Option<(String, String)> {
        let Self { code, message } = self;
        let because = |cause: String, fix: &str| Some((cause, fix.into()));
        let is_about_its_key = !action.starts_with("kms:")
            && ["Access to KMS", "perform: kms:", "The ciphertext"]
                .iter()
                .any(|words| message.contains(words));
        match &**code {
            "ExpiredToken" | "ExpiredTokenException" => because(
                format!("the session of {caller} has expired"),
                "get new credentials, as with `aws sso login`",
            ),
            "InvalidSignatureException"
            | "SignatureDoesNotMatch"
            | "InvalidClientTokenId"
            | "UnrecognizedClientException" => because(
                format!("AWS does not accept {caller}"),
                "check both keys and any session token, and that the account has this region \
                 enabled",
            ),
            "AccessDenied" if message.contains("MultiFactorAuthentication") => because(
                "the MFA code is wrong, or has been used".into(),
                "wait for the next code, and check mfa_serial",
            ),
            "AccessDeniedException" if is_about_its_key => because(
                format!("access to its KMS key is denied to {caller}"),
                "a policy must allow kms:Decrypt on that key; to write, kms:Encrypt and \
                 kms:GenerateDataKey",
            ),
            "AccessDenied" | "AccessDeniedException" => because(
                format!("{DENIED} {caller}"),
                &format!("a policy must allow {action}"),
            ),
            "ValidationError" if message.contains("DurationSeconds") => because(
                "STS refuses a session of this length".into(),
                "ask for a shorter one, or raise the role's MaxSessionDuration",
            ),
            _ => None,
        }
    }
}
