//! A login's proof and its token, across runs and under `--watch`.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use envx::sys::signal::Signal;
use serde_json::json;

use super::{TOKEN, kv, using_vault, vault_with};
use crate::support::server::{Server, answer};
use crate::support::{Sandbox, until};

const LOGIN: &str = "vault-login: {method: approle, role: app, token-file: id}\n";
const WATCH: &str = "envx exec --watch sh -c 'echo $A; exec sleep 600'";

/// Each secret id that starts with `good` can be used once. It becomes the token, and A.
fn with_one_use_ids(lease_seconds: u32) -> (Sandbox, Server, Arc<Mutex<HashSet<String>>>) {
    let (spent, live) = (
        Mutex::new(HashSet::new()),
        Arc::new(Mutex::new(HashSet::new())),
    );
    let tokens = live.clone();
    let server = Server::start(move |asked| {
        let (token, mut tokens) = (asked.header("x-vault-token"), tokens.lock().unwrap());
        let id = asked.json()["secret_id"]
            .as_str()
            .unwrap_or(token)
            .to_owned();
        let granted = json!({"auth": {"client_token": id, "lease_duration": lease_seconds, "renewable": true}});
        match asked.path.rsplit('/').next().unwrap() {
            "login" if id.starts_with("good") && spent.lock().unwrap().insert(id.clone()) => {
                tokens.insert(id);
                answer(200, granted)
            }
            "login" => answer(400, json!({"errors": ["invalid role or secret ID"]})),
            _ if !tokens.contains(token) => {
                answer(403, json!({"errors": ["permission denied; invalid token"]}))
            }
            "renew-self" => answer(200, granted),
            "revoke-self" if tokens.remove(token) => answer(204, ""),
            _ => {
                let mut asked = asked.clone();
                asked.headers.insert("x-vault-token".into(), TOKEN.into());
                kv(&asked, &json!({"a": {"A": id.to_uppercase()}}))
            }
        }
    });
    let sandbox = using_vault(&server);
    sandbox.write("id", "good-1");
    sandbox.write(
        "envx.yaml",
        format!("{LOGIN}sources: [{{vault: secret/a}}]"),
    );
    (sandbox, server, live)
}

#[test]
fn a_watch_keeps_its_token_renews_it_between_looks_and_revokes_it_at_the_end() {
    let (sandbox, server, live) = with_one_use_ids(1);
    let mut job = sandbox.start(&WATCH.replace("--watch", "--watch --watch-interval 1h"));
    assert_eq!(job.stdout().line(), "GOOD-1");
    until("it renewed twice", || server.count("renew-self") > 1);
    job.signal(Signal::TERM);
    job.wait();
    assert_eq!((server.count("/login"), live.lock().unwrap().len()), (1, 0));
}

#[test]
fn a_refused_proof_is_not_sent_again_until_it_changes() {
    let (sandbox, server, live) = with_one_use_ids(0);
    sandbox.write(
        "envx.yaml",
        format!("{LOGIN}sources: [{{vault: secret/a}}, {{command: echo >>looks}}]"),
    );
    let mut job = sandbox.start(&WATCH.replace("--watch", "--watch --watch-interval 20ms"));
    let (mut output, mut errors) = (job.stdout(), job.stderr());
    assert_eq!(output.line(), "GOOD-1");
    live.lock().unwrap().clear();
    errors.shows("was denied");
    let looks = sandbox.read("looks").len();
    until("it looked again", || {
        sandbox.read("looks").len() > looks + 5
    });
    assert_eq!(server.count("/login"), 2);

    for id in ["good-2", "good-3"] {
        sandbox.replace("id", id);
        assert_eq!(output.line(), id.to_uppercase());
    }
    assert_eq!(*live.lock().unwrap(), HashSet::from(["good-3".into()]));
}

#[test]
fn a_login_that_fails_on_the_server_is_sent_once() {
    let server = Server::start(|asked| answer(if asked.number == 0 { 429 } else { 500 }, "{}"));
    using_vault(&server).refuses(
        "--vault-login approle:a --vault secret/a --vault secret/b",
        "status 500",
    );
    // A throttled one has not been acted on.
    assert_eq!(server.asked().len(), 2);
}

#[test]
fn the_cache_gives_nothing_to_a_job_with_another_proof_or_none() {
    let (sandbox, _server, live) = with_one_use_ids(0);
    sandbox.ok("envx secret keygen");
    sandbox.write(
        "envx.yaml",
        format!("{LOGIN}sources: [{{vault: secret/a, cache: 1h}}]"),
    );
    assert_eq!(sandbox.ok("envx get A; envx get A"), "GOOD-1GOOD-1");
    sandbox
        .sh("echo bad >id; envx get A")
        .fails(1, "was denied");
    sandbox
        .sh("rm id; envx get A")
        .fails(1, "id: cannot read it");

    live.lock().unwrap().insert("kept".into());
    sandbox.write("envx.yaml", "sources: [{vault: secret/a, cache: 1h}]");
    let with_token = |token| {
        sandbox.sh(&format!(
            "echo {token} >~/.vault-token; VAULT_TOKEN= envx get A"
        ))
    };
    assert_eq!(with_token("kept").quiet().text(), "KEPT");
    with_token("other").fails(1, "permission denied");
}

#[test]
fn the_mount_can_be_named_for_a_read_and_for_a_write() {
    let (sandbox, server, _) = with_one_use_ids(0);
    sandbox.ok("envx check --vault-login-mount team/jobs; echo good-2 >id; echo 1 | envx secret set --vault-login-mount team/jobs B");
    assert_eq!(server.count("/v1/auth/team/jobs/login"), 2);
    sandbox.refuses(
        "--vault secret/a --vault-login-mount x",
        "needs --vault-login",
    );
}

#[test]
fn a_token_s_file_comes_after_the_variable_and_never_falls_back() {
    let (mut sandbox, _server) = vault_with(json!({"a": {"A": "1"}}));
    sandbox.set("VAULT_TOKEN_FILE", "sink");
    sandbox.write("../home/.vault-token", TOKEN);
    let get = "envx get --vault secret/a A";
    assert_eq!(sandbox.ok(get), "1");
    sandbox.set("VAULT_TOKEN", "");
    sandbox
        .sh(get)
        .fails(1, "the file of VAULT_TOKEN_FILE: cannot read it");
    sandbox.sh(&format!(": >sink; {get}")).fails(1, "is empty");
    assert_eq!(sandbox.ok(&format!("mv ~/.vault-token sink; {get}")), "1");
}

#[test]
fn a_second_token_among_the_headers_is_refused() {
    let (mut sandbox, _server) = super::vault_with(json!({"app": {"A": "1"}}));
    sandbox.set("VAULT_HEADERS", r#"{"X-Vault-Token": "another"}"#);
    sandbox.refuses("--vault secret/app", "holds a second token");
}

#[test]
fn the_mask_hides_an_inherited_login() {
    let (sandbox, _server) = super::vault_with(json!({"app": {"A": "long-enough"}}));
    assert_eq!(
        sandbox.ok("VAULT_SECRET_ID=root envx exec --mask --vault secret/app printenv VAULT_TOKEN VAULT_SECRET_ID"),
        "***\nroot\n"
    );
}

#[test]
fn a_token_that_a_profile_sets_is_not_used_and_a_note_says_so() {
    let (sandbox, _server) = super::vault_with(json!({"app": {"A": "1"}}));
    sandbox.write(
        "envx.yaml",
        "sources: [{vault: secret/app}]\nvars: {VAULT_TOKEN: app}\nprofiles: {bob: {vars: {VAULT_TOKEN: bob}}}",
    );
    assert_eq!(sandbox.ok("envx get A"), "1");
    sandbox
        .sh("envx get -p bob A")
        .fails(0, "the VAULT_TOKEN that is loaded is for the command");
}
