//! Signature Version 4, for a request with no query.

use std::time::SystemTime;

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::store::aws::login::credentials::Credentials;
use crate::store::http::{Request, encode_path};
use crate::support::{clock, hex};
use crate::variable::Value;

/// The headers' names must be in lower case.
pub fn sign(request: Request, credentials: &Credentials, service: &str, region: &str) -> Request {
    let time = clock::format(SystemTime::now()).replace(['-', ':'], "");
    let host = request.url.authority();
    let mut request = request.header("host", host).header("x-amz-date", &time);
    if let Some(token) = &credentials.token {
        request = request.secret_header("x-amz-security-token", token);
    }
    request.headers.sort();
    let names: Vec<_> = request.headers.iter().map(|(name, _)| &**name).collect();
    let names = names.join(";");

    let mut canonical = Sha256::new();
    canonical.update(format!(
        "{}\n{}\n\n",
        request.method,
        encode_path(request.url.uri().path())
    ));
    for (name, value) in &request.headers {
        canonical.update([name.as_bytes(), b":", value.expose().trim_ascii(), b"\n"].concat());
    }
    canonical.update(format!(
        "\n{names}\n{}",
        hex(&Sha256::digest(request.body.expose()))
    ));

    let scope = [&time[.."20000101".len()], region, service, "aws4_request"];
    let signed_text = format!(
        "AWS4-HMAC-SHA256\n{time}\n{}\n{}",
        scope.join("/"),
        hex(&canonical.finalize())
    );
    let first_key = Zeroizing::new([b"AWS4", credentials.secret_key.expose()].concat());
    let key = scope
        .into_iter()
        .fold(first_key, |key, part| hmac(&key, part));
    let authorization = format!(
        "AWS4-HMAC-SHA256 Credential={}/{}, SignedHeaders={names}, Signature={}",
        String::from_utf8_lossy(credentials.key_id.expose()),
        scope.join("/"),
        hex(&hmac(&key, &signed_text))
    );
    request
        .secret_header("authorization", &Value::new(authorization))
        .hiding(std::slice::from_ref(&credentials.secret_key))
}

fn hmac(key: &[u8], text: &str) -> Zeroizing<Vec<u8>> {
    // HMAC takes a key of any length.
    let tag = Hmac::<Sha256>::new_from_slice(key).map(|mac| mac.chain_update(text).finalize());
    Zeroizing::new(tag.map(|tag| tag.into_bytes().to_vec()).unwrap_or_default())
}
