//! Logins at a real Vault, and through a real Vault Proxy.

use envx::sys::signal::Signal;

use super::vault::{free_port, with_a_secret};
use crate::support::{Sandbox, until};

const APPROLE: &str = "envx get --vault-login approle:job-id --vault secret/app A";

/// Puts a secret id for the role `job-id` into the file `id`.
fn add_approle(sandbox: &Sandbox, settings: &str) {
    sandbox.ok(&format!(
        "vault auth enable approle && vault write auth/approle/role/job role_id=job-id token_policies=reader {settings} &&
        vault write -f -field=secret_id auth/approle/role/job/secret-id >id"
    ));
}

fn tokens_beside_root(sandbox: &Sandbox) -> usize {
    sandbox
        .ok("vault list -format=yaml auth/token/accessors")
        .lines()
        .count()
        - 1
}

#[test]
#[ignore = "needs vault"]
fn logins_that_start_together_work_through_a_caching_proxy() {
    let (mut sandbox, _vault) = with_a_secret();
    add_approle(&sandbox, "");
    let port = free_port();
    sandbox.write("proxy.hcl", format!("cache {{}}\nlistener \"tcp\" {{\n address = \"127.0.0.1:{port}\"\n tls_disable = true\n}}"));
    let mut proxy = sandbox.start("vault proxy -config proxy.hcl -log-level=error 2>&1");
    let mut log = proxy.stdout();
    log.shows("Version:");
    sandbox.set("VAULT_SECRET_ID", &sandbox.read("id"));
    let through = format!("VAULT_AGENT_ADDR=http://127.0.0.1:{port} {APPROLE}");
    let together =
        format!("for round in 1 2 3; do for job in 1 2 3 4; do {through} & done; wait; done");
    assert_eq!(sandbox.ok(&together), "1".repeat(12));
    // It takes a plain request as an HTTP proxy too, and gives no tunnel.
    let as_proxy =
        format!("VAULT_ADDR=http://127.0.0.1:1 VAULT_PROXY_ADDR=http://127.0.0.1:{port}");
    assert_eq!(sandbox.ok(&format!("{as_proxy} {APPROLE}")), "1");
    assert_eq!(tokens_beside_root(&sandbox), 0);
}

#[test]
#[ignore = "needs vault"]
fn a_watch_outlives_its_token_s_ttl_on_a_secret_id_for_one_use() {
    let (mut sandbox, _vault) = with_a_secret();
    add_approle(&sandbox, "secret_id_num_uses=1 token_ttl=4s");
    sandbox.set("VAULT_SECRET_ID", &sandbox.read("id"));
    let mut job = sandbox.start(
        "envx exec --watch --watch-interval 100ms --vault-login approle:job-id --vault secret/app sh -c 'echo $A; exec sleep 600'",
    );
    let mut output = job.stdout();
    assert_eq!(output.line(), "1");
    // One that is made later with the same TTL shows when the first would have ended.
    let witness = sandbox.ok("vault token create -ttl=4s -field=token");
    until("the witness expired", || {
        sandbox.ok(&format!(
            "vault token lookup {witness} >/dev/null 2>&1; echo $?"
        )) != "0\n"
    });
    sandbox.ok("vault kv put secret/app A=2");
    assert_eq!(output.line(), "2");
    job.signal(Signal::TERM);
    job.wait();
    until("no token is left", || tokens_beside_root(&sandbox) == 0);
}

#[test]
#[ignore = "needs vault and openssl"]
fn a_client_certificate_logs_in() {
    let (sandbox, _vault) = with_a_secret();
    sandbox
        .sh("set -e; new='req -nodes -newkey ec -pkeyopt ec_paramgen_curve'
        openssl $new:P-256 -x509 -subj /CN=ca -keyout ca.key -out ca.pem
        for curve in 256 521; do
            openssl $new:P-$curve -subj /CN=job -keyout $curve.key | openssl x509 -req -CA ca.pem -CAkey ca.key -out $curve.pem
        done
        vault auth enable cert; vault write auth/cert/certs/job certificate=@ca.pem token_policies=reader")
        .status(0);
    let get = |certificate, key, login| {
        sandbox.sh(&format!(
            "VAULT_TOKEN= VAULT_CLIENT_CERT={certificate}.pem VAULT_CLIENT_KEY={key}.key envx get --vault-login {login} --vault secret/app A"
        ))
    };
    assert_eq!(
        ["cert", "cert:job"].map(|login| get("256", "256", login).quiet().text()),
        ["1", "1"]
    );
    get("256", "256", "cert:other").fails(1, "was denied");
    get("256", "ca", "cert").fails(1, "that fits the client certificate");
    get("521", "521", "cert").fails(1, "the curve P-521");
    assert_eq!(tokens_beside_root(&sandbox), 0);
}

#[test]
#[ignore = "needs vault and moto"]
fn the_aws_identity_logs_in() {
    let (mut sandbox, _vault) = with_a_secret();
    let _moto = super::aws_builtin::start_moto(&mut sandbox);
    sandbox.ok(&format!(
        "vault auth enable aws &&
        vault write auth/aws/config/client sts_endpoint=$AWS_ENDPOINT_URL sts_region=us-east-1 iam_endpoint=$AWS_ENDPOINT_URL \
            access_key=a secret_key=b iam_server_id_header_value=vault.test &&
        vault write auth/aws/role/job auth_type=iam resolve_aws_unique_ids=false bound_iam_principal_arn={} token_policies=reader",
        super::aws_builtin::ROLE
    ));
    sandbox.set("VAULT_TOKEN", "");
    sandbox.write("envx.yaml", "vault-login: {method: aws, role: job, audience: vault.test}\nsources: [{vault: secret/app}]");
    assert_eq!(sandbox.loaded("--aws-login role"), ["A=1"]);
    sandbox.refuses("", "was denied").says("user/ada");
    sandbox.refuses(
        "--aws-login role --vault-login aws:job",
        "X-Vault-AWS-IAM-Server-ID",
    );
}

#[test]
#[ignore = "needs vault"]
fn a_proxy_s_own_token_is_neither_taken_for_a_login_nor_revoked_nor_cached() {
    let (mut sandbox, _vault) = with_a_secret();
    add_approle(&sandbox, "");
    let port = free_port();
    sandbox.ok("vault token create -policy=reader -field=token >own; envx secret keygen");
    sandbox.write("proxy.hcl", format!("auto_auth {{\n method \"token_file\" {{ config = {{token_file_path = \"own\"}} }}\n}}
api_proxy {{ use_auto_auth_token = \"force\" }}\nlistener \"tcp\" {{\n address = \"127.0.0.1:{port}\"\n tls_disable = true\n}}"));
    let mut proxy = sandbox.start("vault proxy -config proxy.hcl -log-level=error 2>&1");
    let mut log = proxy.stdout();
    log.shows("Version:");
    sandbox.set("VAULT_SECRET_ID", &sandbox.read("id"));
    sandbox.set("VAULT_AGENT_ADDR", &format!("http://127.0.0.1:{port}"));
    sandbox.set("VAULT_TOKEN", "");
    until("the proxy has its token", || {
        sandbox.ok("envx get --vault secret/app A 2>/dev/null; true") == "1"
    });
    sandbox.sh(APPROLE).fails(1, "puts its own token in place");
    sandbox
        .sh("VAULT_TOKEN=mine envx get --vault secret/app A")
        .fails(0, "in place of the token in VAULT_TOKEN");
    sandbox.write("envx.yaml", "sources: [{vault: secret/app, cache: 1h}]");
    let output = sandbox.sh("envx get A; ls ~/.cache/envx 2>/dev/null; true");
    assert_eq!(output.fails(0, "cannot see whose login").text(), "1");
}

#[test]
#[ignore = "needs vault"]
fn a_write_that_would_lose_something_says_so() {
    let (mut sandbox, _vault) = with_a_secret();
    add_approle(&sandbox, "");
    sandbox.set("VAULT_SECRET_ID", &sandbox.read("id"));
    let set = |options| sandbox.sh(&format!("echo 1 | envx secret set {options} K"));
    set("--vault-login approle:job-id --vault cubbyhole/x").fails(1, "ends with its token");
    set("--vault 'secret/${STAGE}'").fails(0, "is not expanded");
}
