//! The transit engine, which holds the data keys of some SOPS files.

use super::client::{Body, Client};
use super::settings::Settings;
use crate::format::json;
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::http::{Method, Url, encode_path};
use crate::variable::Value;

const ALLOWLIST: &str = "SOPS_HC_VAULT_ALLOWLIST";

/// An endpoint of the engine, and the fields of its request and its reply.
#[derive(Clone, Copy)]
pub(super) struct Direction {
    pub action: &'static str,
    given: &'static str,
    wanted: &'static str,
}

pub(super) const ENCRYPT: Direction = Direction {
    action: "encrypt",
    given: "plaintext",
    wanted: "ciphertext",
};
pub(super) const DECRYPT: Direction = Direction {
    action: "decrypt",
    given: "ciphertext",
    wanted: "plaintext",
};

#[derive(Clone)]
pub struct TransitKey {
    pub address: String,
    pub engine: String,
    pub name: String,
}

impl TransitKey {
    /// Anyone can write an address into a file, so the token goes only where the user has said.
    pub(super) fn allowed_address(&self, settings: Settings) -> Result<Url, Problem> {
        let address = Url::parse(&self.address, "its `vault_address`")?;
        let lies_under = |allowed: &str| {
            let is_under =
                |allowed: Url| (address.base() + "/").starts_with(&(allowed.base() + "/"));
            allowed.trim() == "all" || Url::parse(allowed, ALLOWLIST).is_ok_and(is_under)
        };
        let is_allowed = match (settings.0.text(ALLOWLIST), settings.text("VAULT_ADDR")) {
            (Some(list), _) => list.split(',').any(lies_under),
            (None, Some(own)) => lies_under(&own),
            (None, None) => address.is_loopback(),
        };
        if !is_allowed {
            let problem = Problem::new(format!(
                "the file names the Vault at {}, where envx will not send your token",
                address.origin()
            ));
            return Err(problem.hint(format!(
                "if you trust it, put that address in VAULT_ADDR, or in {ALLOWLIST} if that is set"
            )));
        }
        Ok(address)
    }
}

impl Client {
    pub(super) fn use_key(
        &self,
        key: &TransitKey,
        Direction {
            action,
            given,
            wanted,
        }: Direction,
        text: &str,
        deadline: &Deadline,
    ) -> Result<Value, Problem> {
        let path = super::SecretPath::new(&format!(
            "{}/{action}/{}",
            key.engine.trim_matches('/'),
            key.name
        ))?;
        let body = json::strings([(given, text)]);
        let reply = self.request(
            Method::POST,
            &encode_path(path.text()),
            Body(&body, &[Value::new(text)]),
            deadline,
        )?;
        if !reply.is_success() {
            let needed = format!(
                "a policy must allow `update` on {}",
                printable(path.text().as_bytes())
            );
            return Err(self.refusal(&reply, &needed, deadline));
        }
        let json = reply.json()?;
        let answer = json.get("data").and_then(|data| data.get(wanted)?.value());
        answer.cloned().ok_or_else(|| reply.unexpected())
    }
}
