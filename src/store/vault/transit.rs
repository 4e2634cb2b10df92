//! The transit engine, which holds the data keys of some SOPS files.

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use super::client::{Body, Client};
use super::kv::SecretPath;
use super::login::{LOGIN, Login};
use super::settings::Settings;
use super::{Route, Vault};
use crate::fetch::Fetcher;
use crate::format::json;
use crate::job::{DEFAULT_TIMEOUT, Deadline, Program, Unread};
use crate::problem::{Problem, printable};
use crate::store::http::{Method, Url, encode_path};
use crate::store::{KeyFields, KeyKeeper, KeyService, Scope, decode_data_key};
use crate::variable::Value;

pub static KEYS: KeyService = KeyService {
    section: "hc_vault",
    title: "Vault",
    rule_keys: &["hc_vault", "hc_vault_transit_uri"],
    from_rule: |uri, _| {
        let (address, path) = uri.split_once("/v1/")?;
        let (engine, name) = path.rsplit_once("/keys/")?;
        Some(KeyFields::of([
            ("vault_address", address),
            ("engine_path", engine),
            ("key_name", name),
        ]))
    },
    renamed_fields: &[],
    version_field: None,
    full_name: |key| format!("{}/v1/{}", key.get("vault_address"), short_name(key)),
    short_name,
    login_option: Some("vault-login"),
};

const ALLOWLIST: &str = "SOPS_HC_VAULT_ALLOWLIST";

fn short_name(key: &KeyFields) -> String {
    format!("{}/keys/{}", key.get("engine_path"), key.get("key_name"))
}

/// An endpoint of the engine, and the fields of its request and its reply.
#[derive(Clone, Copy)]
struct Direction {
    action: &'static str,
    given: &'static str,
    wanted: &'static str,
}

const ENCRYPT: Direction = Direction {
    action: "encrypt",
    given: "plaintext",
    wanted: "ciphertext",
};
const DECRYPT: Direction = Direction {
    action: "decrypt",
    given: "ciphertext",
    wanted: "plaintext",
};

impl KeyKeeper for Vault {
    fn wrap(
        &mut self,
        key: &KeyFields,
        data_key: &[u8],
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<KeyFields, Unread> {
        let plaintext = Zeroizing::new(BASE64_STANDARD.encode(data_key));
        Ok(key.with_copy(&self.use_key(key, ENCRYPT, &plaintext, scope, fetcher)?))
    }

    fn unwrap(
        &mut self,
        key: &KeyFields,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        Ok(decode_data_key(&self.use_key(
            key,
            DECRYPT,
            key.get("enc"),
            scope,
            fetcher,
        )?)?)
    }

    fn differs_from_sops(&self, keys: &[&KeyFields], scope: Scope) -> bool {
        let has_own_login = scope.settings.has(LOGIN.key) || self.settings.uses_token_file();
        !keys.is_empty() && has_own_login
            || is_guarded(self.settings) && !self.may_all_get_the_token(keys)
    }

    /// sops sends the token to whatever address a file names, and only its later releases have an
    /// allowlist. So where one of them is not allowed, it gets no token at all.
    fn prepare_sops(
        &mut self,
        sops: &mut Program,
        keys: Option<&[&KeyFields]>,
        _: Scope,
        _: &mut Fetcher,
    ) -> Result<(), Unread> {
        if is_guarded(self.settings) && keys.is_none_or(|keys| !self.may_all_get_the_token(keys)) {
            sops.environment.extend([
                ("VAULT_TOKEN".into(), Value::new("withheld")),
                (ALLOWLIST.into(), Value::new("none")),
            ]);
            sops.withheld
                .extend(["VAULT_HEADERS", "VAULT_CLIENT_CERT", "VAULT_CLIENT_KEY"]);
        }
        Ok(())
    }
}

impl Vault {
    fn may_all_get_the_token(&self, keys: &[&KeyFields]) -> bool {
        // sops ignores the case of a field's name, so an odd one may be a second address.
        let is_plain = |key: &KeyFields| {
            key.0
                .iter()
                .all(|(name, _)| name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'_')))
        };
        keys.iter()
            .all(|key| is_plain(key) && allowed_address(key, self.settings).is_ok())
    }

    fn use_key(
        &mut self,
        key: &KeyFields,
        direction: Direction,
        text: &str,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        let route = Route {
            address: allowed_address(key, self.settings)?,
            login: Login::chosen(&[scope.settings]),
        };
        let client = self.client(&route, scope, fetcher)?;
        let (engine, name) = (
            key.get("engine_path").trim_matches('/'),
            key.get("key_name"),
        );
        let path = SecretPath::new(&format!("{engine}/{}/{name}", direction.action))?;
        let (locator, text) = (
            client.identity.clone().with(path.text()).with(text),
            text.to_owned(),
        );
        let job = locator.call("Vault's transit engine", DEFAULT_TIMEOUT, move |deadline| {
            client.use_key(&path, direction, &text, deadline).map(Some)
        });
        Ok(fetcher.runner.output(&job)?.unwrap_or_default())
    }
}

/// Whether the user has said where the token may go.
fn is_guarded(settings: Settings) -> bool {
    settings.0.setting(ALLOWLIST).is_some() || settings.text("VAULT_ADDR").is_some()
}

/// Anyone can write an address into a file, so the token goes only where the user has said.
fn allowed_address(key: &KeyFields, settings: Settings) -> Result<Url, Problem> {
    let address = Url::parse(key.get("vault_address"), "its `vault_address`")?;
    let lies_under = |allowed: &str| {
        let is_under = |allowed: Url| (address.base() + "/").starts_with(&(allowed.base() + "/"));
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

impl Client {
    fn use_key(
        &self,
        path: &SecretPath,
        direction: Direction,
        text: &str,
        deadline: &Deadline,
    ) -> Result<Value, Problem> {
        let body = json::strings([(direction.given, text)]);
        let reply = self.ask(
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
        let answer = json
            .get("data")
            .and_then(|data| data.get(direction.wanted)?.value());
        answer.cloned().ok_or_else(|| reply.unexpected())
    }
}
