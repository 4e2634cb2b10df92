//! Requests to one of Google's services, and what its refusals mean.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use super::login::Login;
use crate::format::tree::Node;
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::cloud::oauth::{self, Bearer};
use crate::store::http::{Method, Repeat, Reply, Request, Retry, Url};
use crate::variable::Value;

pub struct Api {
    pub login: Arc<Login>,
    pub bearer: Bearer,
    /// Each request's path follows this.
    pub base: Url,
}

/// `host`, unless the user has named another in `variable`.
pub fn endpoint(login: &Login, variable: &str, host: &str) -> Result<Url, Problem> {
    let text = login
        .inherited
        .text(variable)
        .unwrap_or_else(|| host.into());
    oauth::private_host(text.trim_end_matches('/').trim_end_matches("/v1"), variable)
}

impl Api {
    pub fn get(&self, path: &str, deadline: &Deadline) -> Result<Reply, Problem> {
        self.send(self.request(Method::GET, path)?, deadline)
    }

    pub fn request(&self, method: Method, path: &str) -> Result<Request, Problem> {
        let request = Request::new(method, self.base.join(path)?, Repeat::Safe);
        let payer = self.login.quota_project.iter();
        Ok(
            payer.fold(self.bearer.authorise(request), |request, project| {
                request.header("x-goog-user-project", project)
            }),
        )
    }

    pub fn with_json(&self, method: Method, path: &str, body: String) -> Result<Request, Problem> {
        let body = Value::new(Zeroizing::new(body).as_bytes());
        Ok(self.request(method, path)?.body("application/json", body))
    }

    pub fn send(&self, request: Request, deadline: &Deadline) -> Result<Reply, Problem> {
        (self.login.http).send(|| request.clone(), Retry::of_status, deadline)
    }

    /// The JSON of a success. `action` follows "cannot", and `role` would allow it.
    pub fn accepted(&self, reply: &Reply, action: &str, role: &str) -> Result<Node, Problem> {
        let json = reply.json()?;
        if reply.is_success() {
            return Ok(json);
        }
        let error = json.get("error");
        let words = error.and_then(|error| error.text_at("message"));
        let details = error.and_then(|error| error.get("details")?.items());
        let mut reasons = details.into_iter().flatten();
        let reason = reasons.find_map(|detail| detail.text_at("reason"));
        let problem = reply.refusal(action, &self.bearer.title, words);
        Err(match (reply.status, reason) {
            (401, _) => problem.hint("log in again, or check this machine's clock"),
            (403, Some("SERVICE_DISABLED" | "USER_PROJECT_DENIED")) => problem.hint(
                "enable the API in that project, or name the one that pays in GOOGLE_CLOUD_QUOTA_PROJECT",
            ),
            (403, Some("ACCESS_TOKEN_SCOPE_INSUFFICIENT")) => {
                problem.hint("give this machine the scope cloud-platform")
            }
            (403, _) => problem.hint(format!("check the name, and grant it {role}")),
            _ => problem,
        })
    }
}

/// Whether Google itself says this, and not some proxy's page with the same number.
pub fn has_status(reply: &Reply, status: &str) -> bool {
    let says = |json: Node| Some(json.get("error")?.text_at("status")? == status);
    !reply.is_success() && reply.json().ok().and_then(says) == Some(true)
}

/// The members of a request that give `key` these bytes.
pub fn checksummed(key: &str, bytes: &[u8]) -> [(String, String); 2] {
    [
        (key.into(), format!("\"{}\"", BASE64_STANDARD.encode(bytes))),
        (format!("{key}Crc32c"), format!("\"{}\"", crc32c(bytes))),
    ]
}

/// The bytes under `key` in a reply. Google leaves out a member that is empty.
pub fn checked(json: &Node, key: &str, what: &str) -> Result<Value, Problem> {
    let bytes = BASE64_STANDARD.decode(json.text_at(key).unwrap_or_default());
    let promised = json.text_at(&format!("{key}Crc32c"));
    let is_whole = |bytes: &Zeroizing<Vec<u8>>| {
        promised.is_none_or(|promised| promised.parse() == Ok(crc32c(bytes)))
    };
    let bytes = bytes.ok().map(Zeroizing::new).filter(is_whole);
    bytes.map(Value::new).ok_or_else(|| {
        Problem::new(format!("{what} arrived damaged: its checksum is wrong"))
            .hint("try again, and check any proxy on the way")
    })
}

fn crc32c(bytes: &[u8]) -> u32 {
    const POLYNOMIAL: u32 = 0x82f6_3b78;
    let shift = |sum: u32, _| (sum >> 1) ^ (POLYNOMIAL * (sum & 1));
    let add = |sum: u32, byte: &u8| (0..8).fold(sum ^ u32::from(*byte), shift);
    !bytes.iter().fold(!0, add)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checksum_is_castagnoli_s() {
        assert_eq!([crc32c(b""), crc32c(b"123456789")], [0, 3_808_858_755]);
    }
}
