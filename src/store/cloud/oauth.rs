//! Getting an access token: from a form, from a signature, or from the machine's metadata service.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use ring::rand::SystemRandom;
use ring::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use rustls::pki_types::PrivateKeyDer;
use rustls::pki_types::pem::PemObject;
use zeroize::Zeroizing;

use crate::environment::Inherited;
use crate::format::{json, quote};
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::http::{self, Client, Method, Proxies, Repeat, Reply, Request, Retry, Url};
use crate::variable::Value;

/// Most machines have no metadata service, and wait under a second to learn that.
const PATIENCE_FOR_METADATA: Duration = Duration::from_millis(900);
const LIFE_OF_A_SIGNATURE: Duration = Duration::from_secs(3600);

/// An access token, and whose it is.
#[derive(Clone)]
pub struct Bearer {
    pub token: Value,
    pub title: String,
}

impl Bearer {
    pub fn authorise(&self, request: Request) -> Request {
        authorise(request, &self.token)
    }
}

pub fn authorise(request: Request, token: &Value) -> Request {
    let header = Zeroizing::new([b"Bearer ", token.expose()].concat());
    request
        .header("authorization", &*header)
        .hiding(std::slice::from_ref(token))
}

/// An address that a proof of identity may be sent to.
pub fn private_address(text: &str, origin: &str) -> Result<Url, Problem> {
    let url = Url::parse(text, origin)?;
    if !url.is_https() && !url.is_loopback() {
        return Err(Problem::new(format!(
            "{origin} must be https, or name this machine"
        )));
    }
    Ok(url)
}

/// The same, where `https://` may be left out.
pub fn private_host(text: &str, origin: &str) -> Result<Url, Problem> {
    let scheme = if text.contains("://") { "" } else { "https://" };
    private_address(&format!("{scheme}{text}"), origin)
}

/// `secrets` are fields too.
pub fn form(url: Url, fields: &[(&str, &str)], secrets: &[(&str, &str)]) -> Request {
    let all = fields.iter().chain(secrets);
    let all = Vec::from_iter(all.map(|(name, text)| (name, (*text).to_owned())));
    let body = Value::new(Zeroizing::new(http::form(&all)).as_bytes());
    Request::new(Method::POST, url, Repeat::Safe)
        .body("application/x-www-form-urlencoded", body)
        .hiding(&Vec::from_iter(
            secrets.iter().map(|(_, text)| Value::new(text)),
        ))
}

pub fn ask(client: &Client, request: &Request, deadline: &Deadline) -> Result<Value, Problem> {
    token_in(&client.send(|| request.clone(), Retry::of_status, deadline)?)
}

pub fn token_in(reply: &Reply) -> Result<Value, Problem> {
    let json = reply.json();
    if !reply.is_success() {
        let words = json.as_ref().ok().and_then(|json| {
            let error = json.get("error").unwrap_or(json);
            (json.text_at("error_description"))
                .or_else(|| error.text_at("message"))
                .or_else(|| error.text())
        });
        let words = words.map(|words| format!(": {}", reply.quote(words)));
        return Err(Problem::new(format!(
            "{} gave no token (status {}){}",
            reply.origin,
            reply.status,
            words.unwrap_or_default()
        )));
    }
    let json = json?;
    let token = json.get("access_token").or_else(|| json.get("accessToken"));
    let token = token.and_then(|token| token.value()).cloned();
    token.ok_or_else(|| reply.unexpected())
}

/// A metadata service is never asked through a proxy.
pub fn metadata_client(inherited: Inherited) -> Client {
    let hint = "check the identity that this machine has been given";
    Client::new(super::trust(inherited), Proxies::default(), hint)
}

/// `None` if nothing answers in good time.
pub fn probe(inherited: Inherited, request: &Request, deadline: &Deadline) -> Option<Reply> {
    let mut client = metadata_client(inherited);
    client.patience.attempts_unanswered = 1;
    let deadline = deadline.within(PATIENCE_FOR_METADATA);
    client
        .send(|| request.clone(), |_| Retry::Never, &deadline)
        .ok()
}

/// A JWT under RS256, in which `issuer` speaks of itself. The members of `header` are JSON already.
pub fn sign(
    key: &[u8],
    header: Vec<(&str, String)>,
    issuer: &str,
    claims: &[(&str, &str)],
) -> Result<Value, Problem> {
    let key = match PrivateKeyDer::from_pem_slice(key) {
        Ok(PrivateKeyDer::Pkcs8(key)) => RsaKeyPair::from_pkcs8(key.secret_pkcs8_der()).ok(),
        Ok(PrivateKeyDer::Pkcs1(key)) => RsaKeyPair::from_der(key.secret_pkcs1_der()).ok(),
        _ => None,
    };
    let key = key.ok_or_else(|| {
        Problem::new("it holds no unlocked RSA key of 2,048 to 4,096 bits in PEM form")
    })?;
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    let times = [("iat", now), ("exp", now + LIFE_OF_A_SIGNATURE)];
    let texts = [("iss", issuer), ("sub", issuer)]
        .into_iter()
        .chain(claims.iter().copied());
    let claims = texts
        .map(|(name, text)| (name, quote::json(text)))
        .chain(times.map(|(name, time)| (name, time.as_secs().to_string())));
    let usual = [("alg", "RS256"), ("typ", "JWT")].map(|(name, text)| (name, quote::json(text)));
    let parts = [
        json::object(usual.into_iter().chain(header)),
        json::object(claims),
    ];
    let message = parts
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part))
        .join(".");
    let mut signature = vec![0; key.public().modulus_len()];
    key.sign(
        &RSA_PKCS1_SHA256,
        &SystemRandom::new(),
        message.as_bytes(),
        &mut signature,
    )
    .map_err(|_| Problem::new("its key cannot sign"))?;
    let signature = BASE64_URL_SAFE_NO_PAD.encode(signature);
    Ok(Value::new(format!("{message}.{signature}")))
}
