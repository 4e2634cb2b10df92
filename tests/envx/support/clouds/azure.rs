//! A key vault, and the places that give tokens. A token is its proof, or is named after it.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::{Value as Json, json};

use super::{Secrets, Stored, bearer, page, put, scrambled};
use crate::support::Sandbox;
use crate::support::server::{Answer, Asked, Server, answer};

pub const VAULT: &str = "kv.vault.test";
pub const NO_APPLICATION: &str = "env -u AZURE_CLIENT_SECRET -u AZURE_CLIENT_ID -u AZURE_TENANT_ID";

/// The vault needs a name, so it is reached through a proxy on loopback.
pub fn start(
    sandbox: &mut Sandbox,
    handler: Box<dyn Fn(&Asked) -> Answer + Send + Sync>,
) -> Server {
    let (server, authority) =
        Server::as_proxy_for(&[VAULT, "kv.other.test", "login.test"], handler);
    sandbox.write("../ca.pem", authority);
    let authority = sandbox.path("../ca.pem");
    for (name, value) in [
        ("HTTPS_PROXY", &*server.url),
        ("SSL_CERT_FILE", authority.to_str().unwrap()),
        ("REQUESTS_CA_BUNDLE", authority.to_str().unwrap()),
        ("AZURE_AUTHORITY_HOST", "https://login.test"),
        ("AZURE_TENANT_ID", "tenant"),
        ("AZURE_CLIENT_ID", "client"),
        ("AZURE_CLIENT_SECRET", "made-up-secret"),
    ] {
        sandbox.set(name, value);
    }
    server
}

fn reply(status: u16, body: Json) -> Answer {
    Answer::Whole(
        status,
        vec![("content-type", "application/json".into())],
        body.to_string(),
    )
}

pub fn error(status: u16, code: &str, inner: &str) -> Answer {
    reply(
        status,
        json!({"error": {"code": code, "message": format!("{code}, {inner}"), "innererror": {"code": inner}}}),
    )
}

fn token(text: &str) -> Answer {
    reply(
        200,
        json!({"access_token": text, "expires_in": 3600, "expires_on": "32000000000", "token_type": "Bearer", "resource": "https://vault.test"}),
    )
}

pub fn serve(asked: &Asked, secrets: Option<&mut Secrets>) -> Answer {
    let parts = Vec::from_iter(asked.route().split('/').filter(|part| !part.is_empty()));
    match (&parts[..], secrets) {
        ([tenant, "v2.0", ..], _) => {
            let base = format!("https://login.test/{tenant}");
            reply(
                200,
                json!({"token_endpoint": format!("{base}/oauth2/v2.0/token"), "authorization_endpoint": format!("{base}/authorize"), "issuer": format!("{base}/v2.0")}),
            )
        }
        ([_, "oauth2", "v2.0", "token"], _) => {
            match asked.field("client_secret") + &asked.field("client_assertion") {
                proof if proof == "expired" => reply(
                    401,
                    json!({"error": "invalid_client", "error_description": "AADSTS7000222: expired is no good"}),
                ),
                proof => token(&proof),
            }
        }
        (["metadata", ..], _) if asked.header("metadata") != "true" => {
            reply(400, json!({"error": "invalid_request"}))
        }
        (["metadata", ..], _) if asked.parameter("client_id") == "unassigned" => reply(
            400,
            json!({"error": "invalid_request", "error_description": "Identity not found"}),
        ),
        (["metadata", ..], _) => token(&format!("of-machine{}", asked.parameter("client_id"))),
        (["identity"], _) => token(&format!("of-{}", asked.header("x-identity-header"))),
        _ if bearer(asked).is_empty() => {
            let challenge = r#"Bearer authorization="https://login.test/tenant", resource="https://vault.test""#;
            Answer::Whole(
                401,
                vec![("www-authenticate", challenge.into())],
                "{}".into(),
            )
        }
        _ if asked.parameter("api-version").is_empty() => error(400, "BadParameter", "ApiVersion"),
        (_, None) => error(403, "Forbidden", "ForbiddenByRbac"),
        (["keys", name], _) => reply(
            200,
            json!({"key": {"kid": format!("https://{VAULT}/keys/{name}/v2"), "kty": "RSA"}}),
        ),
        (["keys", name, version, "encrypt" | "decrypt"], _)
            if asked.json()["alg"] == "RSA-OAEP-256" =>
        {
            let given = BASE64_URL_SAFE_NO_PAD.decode(asked.json()["value"].as_str().unwrap());
            let result = scrambled(&given.unwrap(), &format!("{name}/{version}"));
            reply(
                200,
                json!({"kid": format!("https://{VAULT}/keys/{name}/{version}"), "value": BASE64_URL_SAFE_NO_PAD.encode(result)}),
            )
        }
        (["secrets", rest @ ..], Some(secrets)) => vault(asked, rest, secrets),
        _ => answer(400, "{}"),
    }
}

fn described(path: &str, stored: &Stored, is_enabled: bool) -> Json {
    let mut secret = json!({"id": format!("https://{VAULT}/secrets/{path}"), "attributes": {"enabled": is_enabled}});
    for key in ["tags", "contentType"]
        .into_iter()
        .filter(|key| !stored.about[key].is_null())
    {
        secret[key] = stored.about[key].clone();
    }
    secret
}

fn vault(asked: &Asked, parts: &[&str], secrets: &mut Secrets) -> Answer {
    let [typed, version @ ..] = parts else {
        let (listed, next) = page(secrets, asked.parameter("$skiptoken").parse().unwrap_or(0));
        let listed = listed
            .iter()
            .map(|(id, stored)| described(id, stored, stored.live().is_some()));
        let link = next
            .map(|next| format!("https://{VAULT}:443/secrets?api-version=7.5&$skiptoken={next}"));
        return reply(
            200,
            json!({"value": Vec::from_iter(listed), "nextLink": link}),
        );
    };
    let known = secrets.keys().find(|id| id.eq_ignore_ascii_case(typed));
    let id = known.map_or(typed.to_string(), String::clone);
    if asked.method == "PUT" {
        put(secrets, &id, asked.json()["value"].as_str().unwrap());
        secrets.get_mut(&id).unwrap().about = asked.json();
    }
    let Some(stored) = secrets.get_mut(&id) else {
        return error(404, "SecretNotFound", "");
    };
    let number = version.first().map_or(stored.versions.len(), |version| {
        version[1..].parse().unwrap()
    });
    let Some((value, is_enabled)) = stored.versions.get_mut(number - 1) else {
        return error(404, "SecretNotFound", "");
    };
    *is_enabled = asked.json()["attributes"]["enabled"]
        .as_bool()
        .unwrap_or(*is_enabled);
    let (value, is_enabled) = (String::from_utf8(value.clone()).unwrap(), *is_enabled);
    let mut secret = described(&format!("{id}/v{number}"), stored, is_enabled);
    match &*asked.method {
        "PATCH" => {}
        _ if is_enabled => secret["value"] = value.into(),
        _ => return error(403, "Forbidden", "SecretDisabled"),
    }
    reply(200, secret)
}
