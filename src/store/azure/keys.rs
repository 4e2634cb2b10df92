//! A vault's keys, which hold the data keys of some SOPS files.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use zeroize::Zeroizing;

use super::Azure;
use super::vault::Api;
use crate::fetch::Fetcher;
use crate::format::json;
use crate::format::tree::Node;
use crate::job::{Answer, DEFAULT_TIMEOUT, Deadline, Unread};
use crate::problem::Problem;
use crate::store::cloud::check_word;
use crate::store::http::Method;
use crate::store::{KeyFields, KeyKeeper, KeyService, Scope};
use crate::variable::Value;

pub static KEYS: KeyService = KeyService {
    section: "azure_kv",
    title: "Azure Key Vault",
    rule_keys: &["azure_keyvault"],
    from_rule: |address, _| {
        let (vault, key) = address.split_once("/keys/")?;
        let (name, version) = key.split_once('/').unwrap_or((key, ""));
        Some(KeyFields::of([
            ("vault_url", vault),
            ("name", name),
            ("version", version),
        ]))
    },
    renamed_fields: &[("vaultUrl", "vault_url"), ("key", "name")],
    version_field: Some("version"),
    full_name: |key| format!("{}/{}", short_name(key), key.get("version")),
    short_name,
    login_option: None,
};

const ROLE: &str = "Key Vault Crypto User";

fn short_name(key: &KeyFields) -> String {
    let vault = key.get("vault_url").trim_end_matches('/');
    format!("{vault}/keys/{}", key.get("name"))
}

impl KeyKeeper for Azure {
    /// The file must name the version, or it could not be opened once the key is rotated.
    fn wrap(
        &mut self,
        key: &KeyFields,
        data_key: &[u8],
        _: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<KeyFields, Unread> {
        let mut key = key.clone();
        if key.get("version").is_empty() {
            let latest = self.ask(&key, "", fetcher, latest_version)?;
            key.set("version", latest.expose_text().unwrap_or_default().into());
        }
        let encoded = Zeroizing::new(BASE64_URL_SAFE_NO_PAD.encode(data_key));
        Ok(key.with_copy(&self.use_key(&key, "encrypt", &encoded, fetcher)?))
    }

    fn unwrap(
        &mut self,
        key: &KeyFields,
        _: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        let encoded = self.use_key(key, "decrypt", key.get("enc"), fetcher)?;
        let decoded = BASE64_URL_SAFE_NO_PAD.decode(encoded.expose());
        let decoded = decoded.map_err(|_| Problem::new("the data key is not base64"))?;
        Ok(Value::new(Zeroizing::new(decoded)))
    }
}

impl Azure {
    /// `text` and the result are in base64.
    fn use_key(
        &mut self,
        key: &KeyFields,
        verb: &'static str,
        text: &str,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        let (question, text) = (Zeroizing::new(format!("{verb} {text}")), Value::new(text));
        self.ask(key, &question, fetcher, move |api, path, deadline| {
            let given = text.expose_text().unwrap_or_default();
            let body = json::strings([("alg", "RSA-OAEP-256"), ("value", given)]);
            let path = format!("{}/{verb}", path.trim_end_matches('/'));
            let request = api.with_json(Method::POST, &path, body)?;
            let reply = api.send(request.hiding(std::slice::from_ref(&text)), deadline)?;
            let json = api.accepted(&reply, "use the key", ROLE)?;
            let result = json.text_at("value").ok_or_else(|| reply.unexpected())?;
            Ok(Some(Value::new(result.trim_end_matches('='))))
        })
    }

    /// `work` gets the key's path. Anyone can write a key into a file, so each part is checked.
    fn ask(
        &mut self,
        key: &KeyFields,
        question: &str,
        fetcher: &mut Fetcher,
        work: impl Fn(&Api, &str, &Deadline) -> Answer + Send + Sync + 'static,
    ) -> Result<Value, Unread> {
        let host = key
            .get("vault_url")
            .trim_end_matches('/')
            .strip_prefix("https://");
        let host = host.filter(|host| host.contains('.'));
        let host = host.ok_or_else(|| Problem::new("its `vault_url` is not https://HOST"))?;
        let (name, version) = (key.get("name"), key.get("version"));
        check_word(name, "a key's name", "-")?;
        if !version.is_empty() {
            check_word(version, "a key's version", "-")?;
        }
        let (vault, path) = (self.vault(host)?, format!("/{name}/{version}"));
        let api = vault.open("keys", DEFAULT_TIMEOUT, fetcher)?;
        let identity = vault.identity().with_all(["key", &path, question]);
        let job = identity.call("Key Vault", DEFAULT_TIMEOUT, move |deadline| {
            work(&api, &path, deadline)
        });
        Ok(fetcher.runner.output(&job)?.unwrap_or_default())
    }
}

fn latest_version(api: &Api, path: &str, deadline: &Deadline) -> Answer {
    let reply = api.get(path, deadline)?;
    let json = api.accepted(&reply, "look at the key", ROLE)?;
    let id = json.get("key").and_then(|key| Node::text_at(key, "kid"));
    let version = id
        .and_then(|id| id.rsplit('/').next())
        .filter(|last| !last.is_empty());
    Ok(Some(Value::new(version.ok_or_else(|| reply.unexpected())?)))
}
