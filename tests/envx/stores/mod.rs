//! The built-in clients, against mocks. `outside::` has the real servers.

mod accounts;
mod aws;
mod aws_client;
mod aws_config;
mod azure;
mod cache;
mod conformance;
mod faults;
mod gcp;
pub mod kubernetes;
mod leases;
mod mfa;
mod parameters;
mod references;
pub mod refresh;
mod session;
mod sso;
mod tls;
mod vault;
mod vault_login;
mod writes;

use serde_json::{Value as Json, json};

use crate::support::Sandbox;
use crate::support::server::{Answer, Asked, Server, answer};

const TOKEN: &str = "hvs.made-up-token";

/// A Vault whose KV 2 mount `secret/` has these secrets, by path.
fn kv(asked: &Asked, secrets: &Json) -> Answer {
    if asked.header("x-vault-token") != TOKEN {
        return answer(403, json!({"errors": ["permission denied; invalid token"]}));
    }
    if asked.path.starts_with("/v1/sys/internal/ui/mounts/secret/") {
        return answer(
            200,
            json!({"data": {"path": "secret/", "type": "kv", "options": {"version": "2"}}}),
        );
    }
    match asked
        .path
        .strip_prefix("/v1/secret/data/")
        .map(|path| &secrets[path])
    {
        Some(Json::Null) => answer(404, json!({"errors": []})),
        Some(keys) => answer(
            200,
            json!({"data": {"data": keys, "metadata": {"version": 1}}}),
        ),
        None => answer(403, json!({"errors": ["permission denied"]})),
    }
}

fn using_vault(server: &Server) -> Sandbox {
    let mut sandbox = Sandbox::new();
    sandbox.set("VAULT_ADDR", &server.url);
    sandbox.set("VAULT_TOKEN", TOKEN);
    sandbox
}

fn vault_with(secrets: Json) -> (Sandbox, Server) {
    let server = Server::start(move |asked| kv(asked, &secrets));
    (using_vault(&server), server)
}

/// With a region, and no credentials.
fn using_aws(server: &Server) -> Sandbox {
    let mut sandbox = Sandbox::new();
    sandbox.set("AWS_ENDPOINT_URL", &server.url);
    sandbox.set("AWS_REGION", "eu-west-1");
    sandbox.set("ENVX_AWS_CLIENT", "builtin");
    sandbox
}

fn aws_with_keys(handler: impl Fn(&Asked) -> Answer + Send + Sync + 'static) -> (Sandbox, Server) {
    let server = Server::start(handler);
    let mut sandbox = using_aws(&server);
    sandbox.set("AWS_ACCESS_KEY_ID", "id");
    sandbox.set("AWS_SECRET_ACCESS_KEY", "made-up-key");
    (sandbox, server)
}

/// The access key that signed the request.
fn signer(asked: &Asked) -> &str {
    let after = asked.header("authorization").split_once("Credential=");
    after.map_or("", |(_, rest)| rest.split('/').next().unwrap())
}

fn field<'a>(asked: &'a Asked, name: &str) -> &'a str {
    let mut fields = asked
        .body
        .split('&')
        .filter_map(|pair| pair.split_once('='));
    fields
        .find(|(key, _)| *key == name)
        .map_or("", |(_, value)| value)
}

fn sts_reply(key_id: &str, expiration: &str) -> Answer {
    answer(
        200,
        format!(
            "<Result><Credentials><AccessKeyId>{key_id}</AccessKeyId><SecretAccessKey>temporary-key</SecretAccessKey><SessionToken>temporary-token</SessionToken><Expiration>{expiration}</Expiration></Credentials></Result>"
        ),
    )
}

/// Its one parameter, `WHO`, tells who asked. STS names each new key after the way to it.
fn who_asks(asked: &Asked) -> Answer {
    match asked.action() {
        "GetParametersByPath" => answer(
            200,
            json!({"Parameters": [{"Name": "/a/who", "Value": signer(asked)}]}),
        ),
        "GetSecretValue" => answer(200, json!({"SecretString": signer(asked)})),
        "PutParameter" | "DeleteParameter" => answer(200, "{}"),
        _ => {
            let first = [signer(asked), field(asked, "WebIdentityToken")].concat();
            sts_reply(
                &format!("{first}.{}", field(asked, "RoleArn")),
                "2999-01-01T00:00:00Z",
            )
        }
    }
}

/// The profiles `dev` and `prod`, each with keys of its name, and no default.
fn with_two_accounts(
    handler: impl Fn(&Asked) -> Answer + Send + Sync + 'static,
) -> (Sandbox, Server) {
    let server = Server::start(handler);
    let sandbox = using_aws(&server);
    let keys =
        |name| format!("[{name}]\naws_access_key_id={name}\naws_secret_access_key=made-up\n");
    sandbox.write("../home/.aws/credentials", keys("dev") + &keys("prod"));
    (sandbox, server)
}

/// Who signed each request for `action`.
fn signers(server: &Server, action: &str) -> Vec<String> {
    let asked = server
        .asked()
        .into_iter()
        .filter(|asked| asked.action() == action);
    asked.map(|asked| signer(&asked).into()).collect()
}
