//! Secret Manager, KMS, and the places that give tokens. A token is named after its proof.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value as Json, json};

use super::{Secrets, Stored, bearer, page, put, scrambled};
use crate::support::Sandbox;
use crate::support::server::{Answer, Asked, Server, answer};

pub const KEY: &str = "projects/p/locations/global/keyRings/r/cryptoKeys/k";

pub fn start(
    sandbox: &mut Sandbox,
    handler: Box<dyn Fn(&Asked) -> Answer + Send + Sync>,
) -> Server {
    let server = Server::start(handler);
    sandbox.set(
        "CLOUDSDK_API_ENDPOINT_OVERRIDES_SECRETMANAGER",
        &format!("{}/", server.url),
    );
    sandbox.set("SOPS_GCP_KMS_ENDPOINT", &server.url);
    // No client may go to Google's own hosts, whatever its defaults.
    sandbox.set("HTTPS_PROXY", "http://127.0.0.1:1");
    sandbox.set("SOPS_GCP_KMS_CLIENT_TYPE", "rest");
    sandbox.set("GCE_METADATA_HOST", &format!("127.0.0.1:{}", server.port));
    sandbox.set("GOOGLE_OAUTH_ACCESS_TOKEN", "made-up-token");
    server
}

fn error(code: u16, status: &str, message: &str) -> Answer {
    answer(
        code,
        json!({"error": {"code": code, "status": status, "message": message}}),
    )
}

fn token(text: &str) -> Answer {
    let body = json!({"access_token": text, "expires_in": 3600, "token_type": "Bearer"});
    let headers = [
        ("metadata-flavor", "Google"),
        ("content-type", "application/json"),
    ];
    Answer::Whole(
        200,
        headers.map(|(name, text)| (name, text.into())).into(),
        body.to_string(),
    )
}

fn checksum(bytes: &[u8]) -> String {
    let table = |index: u32| {
        (0..8).fold(index, |sum, _| {
            if sum % 2 == 1 {
                0x82f6_3b78 ^ (sum / 2)
            } else {
                sum / 2
            }
        })
    };
    let step = |sum: u32, byte: &u8| table((sum ^ u32::from(*byte)) % 256) ^ (sum / 256);
    (bytes.iter().fold(u32::MAX, step) ^ u32::MAX).to_string()
}

/// `None` if its checksum is wrong.
fn bytes_in(json: &Json, key: &str) -> Option<Vec<u8>> {
    let bytes = BASE64_STANDARD.decode(json[key].as_str()?).ok()?;
    let promised = json[format!("{key}Crc32c")].as_str();
    promised
        .is_none_or(|sum| sum == checksum(&bytes))
        .then_some(bytes)
}

fn carrying(key: &str, bytes: &[u8]) -> Json {
    json!({key: BASE64_STANDARD.encode(bytes), format!("{key}Crc32c"): checksum(bytes)})
}

pub fn serve(asked: &Asked, secrets: Option<&mut Secrets>) -> Answer {
    let path = asked.route();
    let (resource, verb) = path
        .trim_start_matches("/v1/")
        .rsplit_once(':')
        .unwrap_or((path.trim_start_matches("/v1/"), ""));
    match (path, verb, secrets) {
        ("/token", ..) => match asked.field("refresh_token") + &asked.field("subject_token") {
            proof if proof == "revoked" => answer(
                400,
                json!({"error": "invalid_grant", "error_description": "revoked is no good"}),
            ),
            proof => token(&format!("from-{proof}")),
        },
        ("/", ..) => token(""),
        _ if path.starts_with("/computeMetadata/")
            && asked.header("metadata-flavor") == "Google" =>
        {
            token("of-machine")
        }
        _ if bearer(asked).is_empty() => error(401, "UNAUTHENTICATED", "no token"),
        (.., None) => error(
            403,
            "PERMISSION_DENIED",
            "Permission denied on that resource",
        ),
        (_, "generateAccessToken", _) => answer(
            200,
            json!({"accessToken": format!("acting-{}", bearer(asked)), "expireTime": "2999-01-01T00:00:00Z"}),
        ),
        (_, "encrypt" | "decrypt", _) => {
            let [given, wanted] = if verb == "encrypt" {
                ["plaintext", "ciphertext"]
            } else {
                ["ciphertext", "plaintext"]
            };
            answer(
                200,
                carrying(
                    wanted,
                    &scrambled(&bytes_in(&asked.json(), given).unwrap(), resource),
                ),
            )
        }
        (.., Some(secrets)) => secret_manager(asked, resource, verb, secrets),
    }
}

fn secret_manager(asked: &Asked, resource: &str, verb: &str, secrets: &mut Secrets) -> Answer {
    let (parent, rest) = resource.split_once("/secrets").unwrap();
    let described = |id: &str, stored: &Stored| {
        let mut secret = json!({"name": format!("{parent}/secrets/{id}"), "etag": "\"1\""});
        if !stored.about.is_null() {
            secret["annotations"] = stored.about.clone();
        }
        secret
    };
    let parts = Vec::from_iter(rest.split('/').skip(1));
    match (&*asked.method, &parts[..]) {
        ("GET", []) => {
            let (listed, next) = page(
                secrets,
                asked
                    .parameter("pageToken")
                    .trim_end_matches("+=")
                    .parse()
                    .unwrap_or(0),
            );
            let mut page = json!({"secrets": Vec::from_iter(listed.iter().map(|(id, stored)| described(id, stored)))});
            next.iter()
                .for_each(|next| page["nextPageToken"] = format!("{next}+=").into());
            answer(200, if listed.is_empty() { json!({}) } else { page })
        }
        ("POST", [])
            if parent.contains("/locations/") == asked.json()["replication"].is_object() =>
        {
            error(
                400,
                "INVALID_ARGUMENT",
                "only a global secret has a replication policy, and it must",
            )
        }
        ("POST", []) => {
            let id = asked.parameter("secretId");
            answer(200, described(&id, secrets.entry(id.clone()).or_default()))
        }
        (_, [id, ..]) if !secrets.contains_key(*id) => error(404, "NOT_FOUND", "Secret not found"),
        ("GET", [id]) => answer(200, described(id, &secrets[*id])),
        ("PATCH", [id]) if asked.parameter("updateMask") == "annotations" => {
            secrets.get_mut(*id).unwrap().about = asked.json()["annotations"].clone();
            answer(200, described(id, &secrets[*id]))
        }
        ("POST", [id]) if verb == "addVersion" => {
            put(
                secrets,
                id,
                bytes_in(&asked.json()["payload"], "data").unwrap(),
            );
            answer(
                200,
                json!({"name": format!("{resource}/versions/{}", secrets[*id].versions.len())}),
            )
        }
        (_, [id, "versions", version]) => {
            let versions = &mut secrets.get_mut(*id).unwrap().versions;
            let number = version.parse().unwrap_or(versions.len());
            let name = format!("{parent}/secrets/{id}/versions/{number}");
            let Some((value, is_enabled)) = versions.get_mut(number.wrapping_sub(1)) else {
                return error(
                    404,
                    "NOT_FOUND",
                    "Secret not found, or it has no such version",
                );
            };
            *is_enabled &= verb != "disable";
            match (verb, *is_enabled) {
                ("access", true) => answer(
                    200,
                    json!({"name": name, "payload": carrying("data", value)}),
                ),
                ("access", false) => error(
                    400,
                    "FAILED_PRECONDITION",
                    &format!("Secret Version [{name}] is in DISABLED state."),
                ),
                (_, is_enabled) => answer(
                    200,
                    json!({"name": name, "state": if is_enabled { "ENABLED" } else { "DISABLED" }}),
                ),
            }
        }
        _ => error(400, "INVALID_ARGUMENT", "the mock has no such method"),
    }
}
