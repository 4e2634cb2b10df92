//! A real Vault, over TLS on the loopback address.

use std::net::TcpListener;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::json;

use crate::support::server::{Server, answer};
use crate::support::{Job, Reader, Sandbox};

/// Runs what follows with no `sops` or `aws` to be found.
pub const ALONE: &str = "PATH=../bin";

/// Vault takes the next port too, and cannot be asked to pick its own.
pub fn free_port() -> u16 {
    let free = |port: u16| {
        TcpListener::bind(("127.0.0.1", port))
            .ok()?
            .local_addr()
            .ok()
    };
    std::iter::repeat_with(|| fastrand::u16(5000..16_000) * 2)
        .find(|port| free(*port).and(free(port + 1)).is_some())
        .unwrap()
}

pub fn start_vault(sandbox: &mut Sandbox) -> (Job, Reader) {
    let port = free_port();
    sandbox.ok("mkdir ../tls");
    let mut server = sandbox.start(&format!("vault server -dev-tls -dev-tls-cert-dir=../tls -dev-root-token-id=root -dev-no-store-token -dev-listen-address=127.0.0.1:{port} -log-level=error 2>&1"));
    let mut log = server.stdout();
    log.shows("Root Token: root");
    sandbox.set("VAULT_ADDR", &format!("https://localhost:{port}"));
    sandbox.set(
        "VAULT_CACERT",
        sandbox.path("../tls/vault-ca.pem").to_str().unwrap(),
    );
    sandbox.set("VAULT_TOKEN", "root");
    (server, log)
}

pub fn with_a_secret() -> (Sandbox, (Job, Reader)) {
    let mut sandbox = Sandbox::new();
    let server = start_vault(&mut sandbox);
    sandbox.ok(
        r#"until vault kv put secret/app A=1 >/dev/null 2>&1; do :; done
        echo 'path "secret/data/app" { capabilities = ["read"] }' | vault policy write reader -"#,
    );
    (sandbox, server)
}

#[test]
#[ignore = "needs vault"]
fn both_versions_are_read_and_written_as_vault_has_them() {
    let (sandbox, _server) = with_a_secret();
    sandbox.ok("vault secrets enable -path=team/old -version=1 kv");
    sandbox.write(
        "keys.json",
        r#"{"data": "x", "n": 1.5, "text": "é\r\n<&>\u2028"}"#,
    );
    sandbox.write("plain.env", "B=2\nC='3\n'\n");
    for path in ["'secret/a b'", "team/old//deep/app", "cubbyhole/app"] {
        sandbox.ok(&format!("vault kv put {path} @keys.json && echo 1 | envx secret set --vault {path} A && envx secret import --vault {path} plain.env && envx secret unset --vault {path} B"));
        assert_eq!(
            sandbox.loaded(&format!("--vault {path}")),
            ["A=1", "C=3\n", "data=x", "n=1.5", "text=é\r\n<&>\u{2028}"]
        );
        assert_eq!(sandbox.ok(&format!("vault kv get -field=C {path}")), "3\n");
    }
    sandbox.ok("echo 1 | envx secret set --vault team/old/one A && envx secret unset --vault team/old/one A");
    sandbox.refuses("--vault team/old/one", "no such secret");

    sandbox.ok("vault kv delete secret/app && vault write secret/config cas_required=true");
    sandbox.refuses("--vault secret/app", "no such secret");
    sandbox.ok("for n in 1 2 3 4 5 6 7 8; do echo $n | envx secret set --vault secret/app K$n & done; wait");
    assert_eq!(sandbox.loaded("--vault secret/app").len(), 8);
    sandbox.write(".env", "A=ref+vault://secret/a%20b?version=1#/data");
    assert_eq!(sandbox.loaded("--refs"), ["A=x"]);
}

#[test]
#[ignore = "needs vault, the AWS CLI 2 and moto"]
fn the_examples_in_the_manual_run() {
    let (mut sandbox, _vault) = with_a_secret();
    let _moto = super::aws_builtin::start_moto(&mut sandbox);
    assert!(crate::manual::follow(&sandbox, "docs/stores.md", "shell") > 5);
}

#[test]
#[ignore = "needs vault"]
fn its_refusals_are_explained() {
    let (sandbox, _server) = with_a_secret();
    let token = sandbox.ok("vault token create -policy=reader -display-name=ada -field=token");
    let check = |path: &str| {
        sandbox
            .sh(&format!("VAULT_TOKEN={token} envx check --vault {path}"))
            .hides(&token)
    };
    check("secret/app").quiet();
    check("secret/other")
        .fails(
            1,
            "permission denied to `token-ada` (policies: default, reader)",
        )
        .says("`read` on secret/data/other");
    check("nowhere/app").fails(1, "no KV engine is mounted there");
    check("sys/app").fails(1, "not in a KV mount");
    sandbox.refuses("--vault secret", "this is a mount");
    let wrapping = sandbox.ok("vault read -wrap-ttl=1h -field=wrapping_token secret/data/app");
    sandbox
        .sh(&format!(
            "VAULT_TOKEN={wrapping} envx check --vault secret/app"
        ))
        .fails(1, "only wraps a secret");
    sandbox.ok(&format!("vault unwrap {wrapping}"));
    sandbox.ok(&format!("vault token revoke {token}"));
    check("secret/app").fails(1, "has expired");
    sandbox
        .sh("VAULT_CACERT= envx check --vault secret/app")
        .fails(1, "untrusted");
    sandbox
        .sh("VAULT_ADDR=http${VAULT_ADDR#https} envx check --vault secret/app")
        .fails(1, "https://");
    sandbox.ok("vault operator seal");
    sandbox.refuses("--vault secret/app", "is sealed");
}

#[test]
#[ignore = "needs vault and openssl"]
fn the_three_logins_work_and_leave_no_token() {
    let (sandbox, _server) = with_a_secret();
    let subject = "system:serviceaccount:space:app";
    let account = json!({"namespace": "space", "serviceaccount": {"name": "app", "uid": "1"}});
    let claims = json!({"sub": subject, "aud": ["vault"], "nbf": 1, "exp": 32_000_000_000_u64, "kubernetes.io": account});
    let parts = [json!({"alg": "RS256", "typ": "JWT"}), claims]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()));
    sandbox.write("signed", parts.join("."));
    sandbox.sh("openssl genrsa -out key 2048 && openssl rsa -in key -pubout -out public && openssl dgst -sha256 -sign key -out signature signed").status(0);
    let signature =
        BASE64_URL_SAFE_NO_PAD.encode(std::fs::read(sandbox.path("signature")).unwrap());
    sandbox.write("jwt", format!("{}.{signature}", parts.join(".")));
    let review = Server::start(move |_| {
        answer(
            200,
            json!({"status": {"authenticated": true, "audiences": ["vault"], "user": {"username": subject, "uid": "1"}}}),
        )
    });

    sandbox.sh(&format!("set -e; for method in jwt kubernetes approle; do vault auth enable $method; done
        vault write auth/jwt/config jwt_validation_pubkeys=@public
        vault write auth/jwt/role/ci role_type=jwt user_claim=sub bound_audiences=vault token_policies=reader
        vault write auth/kubernetes/config kubernetes_host={} disable_local_ca_jwt=true kubernetes_ca_cert=@../tls/vault-ca.pem
        vault write auth/kubernetes/role/app bound_service_account_names=app bound_service_account_namespaces=space audience=vault token_policies=reader
        vault write auth/approle/role/job role_id=job-id token_policies=reader secret_id_num_uses=1
        vault write -f -field=secret_id auth/approle/role/job/secret-id >secret-id", review.url)).status(0);
    sandbox.write(
        "pod.yaml",
        "vault-login: {method: kubernetes, role: app, token-file: jwt}",
    );
    sandbox.ok("vault write -f -field=secret_id auth/approle/role/job/secret-id >mounted");
    sandbox.write(
        "job.yaml",
        "vault-login: {method: approle, role: job-id, token-file: mounted}",
    );
    let approle = "VAULT_SECRET_ID=$(cat secret-id) envx get --vault-login approle:job-id";
    for login in [
        "envx get -c job.yaml",
        "VAULT_ID_TOKEN=$(cat jwt) envx get --vault-login jwt:ci",
        "envx get -c pod.yaml",
        approle,
    ] {
        assert_eq!(
            sandbox.ok(&format!("VAULT_TOKEN= {login} --vault secret/app A")),
            "1"
        );
    }
    assert_eq!(review.count("tokenreviews"), 1);
    assert_eq!(
        sandbox
            .ok("vault list -format=yaml auth/token/accessors")
            .lines()
            .count(),
        1
    );
    sandbox
        .sh(&format!("{approle} --vault secret/app A"))
        .fails(1, "was denied")
        .hides(&sandbox.read("secret-id"));
}

#[test]
#[ignore = "needs vault and sops"]
fn a_sops_file_under_transit_opens_with_no_sops() {
    let (sandbox, _server) = with_a_secret();
    sandbox.write("plain.env", "A=1\n");
    sandbox.write("plain.yaml", "B: 2\n");
    sandbox.ok("vault secrets enable -path=team/sops transit && vault write -f team/sops/keys/k
        for kind in env yaml; do sops encrypt --hc-vault-transit $VAULT_ADDR/v1/team/sops/keys/k plain.$kind >s.$kind; done");
    let get = format!("{ALONE} envx export --format dotenv -f s.env -f s.yaml");
    assert_eq!(
        sandbox.ok(&get),
        sandbox.ok("envx export --format dotenv -f s.env -f s.yaml")
    );
    sandbox.sh(&format!("VAULT_TOKEN=wrong {get}")).fails(
        1,
        "cannot decrypt with Vault (team/sops/keys/k): permission denied",
    );

    sandbox.ok(&format!(
        "echo 3 | {ALONE} envx secret set -f s.yaml C && {ALONE} envx secret rekey -f s.yaml"
    ));
    assert_eq!(sandbox.ok("sops decrypt s.yaml"), "B: 2\nC: \"3\"\n");

    let stranger = Server::start(|_| answer(500, ""));
    sandbox.ok(&format!(
        "sed -i.old \"s|$VAULT_ADDR|{}|\" s.env",
        stranger.url
    ));
    sandbox.sh(&get).fails(1, "will not send your token");
    sandbox
        .sh(&format!(
            "SOPS_HC_VAULT_ALLOWLIST=none {ALONE} envx check -f s.yaml"
        ))
        .fails(1, "will not send your token");
    sandbox
        .sh("envx check -f s.env")
        .fails(1, "will not send your token");
    assert!(stranger.asked().is_empty());

    // sops alone can use a PGP key, so it is run, and must not have the token.
    sandbox.ok("echo 'sops_pgp__list_0__map_fp=ABCD\nsops_pgp__list_0__map_enc=x\nsops_pgp__list_0__map_created_at=2020-01-01T00:00:00Z' >>s.env");
    sandbox
        .sh("envx check -f s.env")
        .fails(1, "will not send your token");
    assert!(
        stranger
            .asked()
            .iter()
            .all(|asked| asked.header("x-vault-token") != "root")
    );
}
