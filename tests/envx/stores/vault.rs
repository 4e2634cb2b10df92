//! Reading, logging in and writing.

use std::sync::Mutex;

use serde_json::json;

use super::{TOKEN, kv, using_vault, vault_with};
use crate::support::Sandbox;
use crate::support::server::{Answer, Server, answer};

#[test]
fn keys_arrive_exactly_and_are_secret() {
    let (sandbox, _server) = vault_with(
        json!({"app": {"data": "a\"\r\n$B", "db": {"port": 5432}}, "a%20b%3F": {"A": "1"}}),
    );
    assert_eq!(
        sandbox.loaded("--vault secret/app"),
        ["data=a\"\r\n$B", "db_port=5432"]
    );
    assert_eq!(
        sandbox.loaded("--vault /secret/app/ --select db --upper"),
        ["PORT=5432"]
    );
    assert_eq!(sandbox.loaded("--vault 'secret/a b?'"), ["A=1"]);
    sandbox
        .sh("envx list --vault secret/app")
        .quiet()
        .hides("5432");
    sandbox.refuses("--vault secret/../sys/x", "`..`");
}

#[test]
fn optional_skips_only_what_is_absent() {
    let (sandbox, _server) = vault_with(json!({}));
    sandbox.refuses(
        "--vault secret/none",
        "vault secret/none: there is no such secret",
    );
    sandbox.refuses("--vault secret/data/none", "without data/");
    sandbox.write(
        "envx.yaml",
        "sources: [{vault: secret/none, optional: true}]",
    );
    assert_eq!(sandbox.loaded(""), [""; 0]);
    sandbox
        .sh("VAULT_TOKEN=hvs.other envx check")
        .fails(1, "VAULT_TOKEN has expired, or is invalid")
        .hides("hvs.other");
    let other = Server::start(|_| answer(404, "<html>nginx</html>"));
    sandbox
        .sh(&format!("VAULT_ADDR={} envx check", other.url))
        .fails(1, "not the JSON that was expected");
}

#[test]
fn settings_come_from_where_the_programs_look() {
    let (sandbox, server) = vault_with(json!({"app": {"A": "1"}}));
    let get = "envx get --vault secret/app A";
    assert_eq!(
        sandbox.ok(&format!(
            "VAULT_ADDR=x BAO_ADDR={} VAULT_NAMESPACE=one BAO_NAMESPACE=two {get}",
            server.url
        )),
        "1"
    );
    assert_eq!(server.asked()[0].header("x-vault-namespace"), "two");
    sandbox
        .sh(&format!("BAO_TOKEN= {get}"))
        .fails(1, "there is no token");
    sandbox.write("../home/.vault-token", format!("{TOKEN}\r\n"));
    assert_eq!(sandbox.ok(&format!("VAULT_TOKEN= {get}")), "1");
    sandbox.write("../home/.vault-token", "stale");
    sandbox.executable(
        "helper",
        format!("#!/bin/sh\n[ \"$1\" = get ] && echo {TOKEN}\n"),
    );
    sandbox.write(
        "../home/.vault",
        format!(
            "# comment\ntoken_helper = \"{}\"\n",
            sandbox.path("helper").display()
        ),
    );
    assert_eq!(sandbox.ok(&format!("VAULT_TOKEN= {get}")), "1");
    sandbox
        .sh(&format!("VAULT_ADDR={TOKEN} {get}"))
        .fails(1, "VAULT_ADDR is not an address")
        .hides(TOKEN);
}

#[test]
fn a_mount_may_be_version_1_or_in_a_namespace_or_no_kv() {
    let server = Server::start(|asked| match asked.path.trim_start_matches("/v1/") {
        "sys/internal/ui/mounts/old/app" => answer(
            200,
            json!({"data": {"path": "old/", "type": "kv", "options": null}}),
        ),
        "sys/internal/ui/mounts/team/kv/app" => answer(
            200,
            json!({"data": {"path": "space/team/kv/", "type": "kv", "options": {"version": "2"}}}),
        ),
        "sys/internal/ui/mounts/database/creds/a" => answer(
            200,
            json!({"data": {"path": "database/", "type": "database"}}),
        ),
        "old/app" => answer(200, json!({"data": {"data": "1"}})),
        "team/kv/data/app" => answer(200, json!({"data": {"data": {"B": "2"}}})),
        _ => answer(404, json!({"errors": []})),
    });
    let sandbox = using_vault(&server);
    assert_eq!(
        sandbox.loaded("--vault old/app --vault team/kv/app"),
        ["B=2", "data=1"]
    );
    sandbox.refuses("--vault database/creds/a", "not in a KV mount");
    assert_eq!(server.count("/v1/database"), 0);
}

fn with_logins() -> (Sandbox, Server) {
    let server = Server::start(|asked| match &*asked.path {
        "/oidc?a=1&audience=my%20vault"
            if asked.header("authorization") == "Bearer request-token" =>
        {
            answer(200, json!({"value": "good-proof"}))
        }
        "/v1/auth/token/revoke-self" => answer(204, ""),
        path if path.ends_with("/login") && asked.body.contains("good-proof") => {
            answer(200, json!({"auth": {"client_token": TOKEN}}))
        }
        path if path.ends_with("/login") => answer(
            400,
            json!({"errors": [format!("cannot use {}", asked.body)]}),
        ),
        _ => kv(asked, &json!({"a": {"A": "1"}, "b": {"B": "2"}})),
    });
    let mut sandbox = using_vault(&server);
    sandbox.set("VAULT_TOKEN", "not-this-one");
    (sandbox, server)
}

#[test]
fn a_login_is_made_once_withheld_and_revoked() {
    for (login, variable, body) in [
        (
            "jwt:ci",
            "VAULT_ID_TOKEN",
            json!({"role": "ci", "jwt": "good-proof"}),
        ),
        (
            "approle:id",
            "VAULT_SECRET_ID",
            json!({"role_id": "id", "secret_id": "good-proof"}),
        ),
    ] {
        let (sandbox, server) = with_logins();
        let run = format!(
            "{variable}=good-proof envx exec --vault-login {login} --vault secret/a --vault secret/b"
        );
        let given = sandbox
            .sh(&format!("{run} env"))
            .quiet()
            .hides("good-proof")
            .hides(TOKEN)
            .text();
        assert!(given.contains("A=1\nB=2\n"));
        let asked = server.asked();
        assert_eq!(
            (
                server.count("/login"),
                asked[0].json(),
                asked[0].header("x-vault-token")
            ),
            (1, body, "")
        );
        let last = asked.last().unwrap();
        assert_eq!(
            (&*last.path, last.header("x-vault-token")),
            ("/v1/auth/token/revoke-self", TOKEN)
        );
        assert_eq!(
            sandbox.ok(&format!("{run} --keep {variable} printenv {variable}")),
            "good-proof\n"
        );

        sandbox
            .sh(&format!("{run} --vault secret/none true"))
            .fails(125, "no such secret");
        assert_eq!(server.count("revoke-self"), 3);
        sandbox
            .sh(&run
                .replace("good-proof", "bad-proof")
                .replace("exec", "check"))
            .fails(1, "was denied")
            .hides("bad-proof");
    }
}

#[test]
fn a_signal_revokes_the_token_too() {
    let (sandbox, server) = with_logins();
    let mut job = sandbox.start("env VAULT_SECRET_ID=good-proof envx check --vault-login approle:id --vault secret/a --from-command 'sleep 600'");
    crate::support::until("it read the secret", || server.count("/data/") == 1);
    job.signal(envx::sys::signal::Signal::TERM);
    job.wait();
    crate::support::until("it revoked the token", || server.count("revoke-self") == 1);
}

#[test]
fn github_is_asked_for_a_token_and_a_pod_has_its_own() {
    let (sandbox, server) = with_logins();
    sandbox.write("envx.yaml", "vault-login: {method: jwt, role: ci, mount: github, audience: my vault}\nsources: [{vault: secret/a}]");
    sandbox.refuses("", "id-token: write");
    let github = format!(
        "ACTIONS_ID_TOKEN_REQUEST_URL='{}/oidc?a=1' ACTIONS_ID_TOKEN_REQUEST_TOKEN=request-token",
        server.url
    );
    assert!(
        sandbox
            .sh(&format!("{github} envx exec env"))
            .quiet()
            .hides("request-token")
            .text()
            .contains("A=1")
    );
    assert_eq!(server.count("/auth/github/login"), 1);

    sandbox.write("token", "good-proof\n");
    sandbox.write("envx.yaml", "sources: [{vault: secret/a, vault-login: {method: kubernetes, role: app, token-file: token}}]");
    assert_eq!(sandbox.loaded(""), ["A=1"]);
    assert_eq!(server.count("/auth/kubernetes/login"), 1);
}

#[test]
fn a_write_that_loses_a_race_keeps_the_winner_s_key() {
    let stored = Mutex::new((1, r#"{"n":1.10,"db":{"host":"x"}}"#.to_owned()));
    let server = Server::start(move |asked| {
        let (version, keys) = &mut *stored.lock().unwrap();
        match (&*asked.method, asked.path.contains("/data/")) {
            (_, false) => kv(asked, &json!({})),
            ("GET", _) => answer(
                200,
                format!(r#"{{"data": {{"data": {keys}, "metadata": {{"version": {version}}}}}}}"#),
            ),
            _ if asked.json()["options"]["cas"] == 1 => {
                (*version, *keys) = (2, keys.replacen('{', r#"{"other":"won","#, 1));
                answer(
                    400,
                    json!({"errors": ["check-and-set parameter did not match the current version"]}),
                )
            }
            _ => answer(200, "{}"),
        }
    });
    let sandbox = using_vault(&server);
    sandbox.ok("echo new | envx secret set --vault secret/app A");
    assert_eq!(
        server.asked().pop().unwrap().body,
        r#"{"options":{"cas":2},"data":{"A":"new","db":{"host":"x"},"n":1.10,"other":"won"}}"#
    );
    for (script, message) in [
        (
            "false | envx secret set --vault secret/app other",
            "keeps its value",
        ),
        (
            "echo 1 | envx secret set --vault secret/app db",
            "a map or a list",
        ),
        (
            "echo 1 | envx secret set --vault secret/app db_host",
            "inside a map or a list",
        ),
        (
            "printf '\\377' | envx secret set --vault secret/app B",
            "not UTF-8",
        ),
        ("envx secret unset --vault secret/app B", "there is no B"),
    ] {
        sandbox.sh(script).fails(1, message);
    }
    assert_eq!(
        server
            .asked()
            .iter()
            .filter(|asked| asked.method == "POST")
            .count(),
        2
    );
}

#[test]
fn paths_and_config_files_are_read_as_vault_reads_them() {
    let (sandbox, _server) = vault_with(json!({"app": {"A": "1"}}));
    sandbox.executable("helper", format!("#!/bin/sh\necho {TOKEN}\n"));
    sandbox.write("../home/.bao", "");
    sandbox.write(
        "../home/.vault",
        "/*\ntoken_helper = \"/old\"\n*/\ntoken_helper = \"./helper\"",
    );
    assert_eq!(
        sandbox.ok("VAULT_TOKEN= envx get --vault secret//app A"),
        "1"
    );
}

#[test]
fn an_optional_path_that_looks_like_a_slip_gets_a_note() {
    let (sandbox, _server) = vault_with(json!({}));
    sandbox.write(
        "envx.yaml",
        "sources: [{vault: secret/data/app, optional: true}]",
    );
    sandbox.sh("envx check --strict").fails(0, "without data/");
}

#[test]
fn a_gateway_s_header_is_as_secret_as_the_token_and_redirects_can_be_refused() {
    let elsewhere = Server::start(|asked| {
        answer(
            400,
            json!({"errors": [&asked.header("x-gateway")["Bearer ".len()..]]}),
        )
    });
    let location = elsewhere.url.clone();
    let server = Server::start(move |_| {
        Answer::Whole(307, vec![("location", location.clone())], String::new())
    });
    let mut sandbox = using_vault(&server);
    sandbox.set("VAULT_HEADERS", r#"{"X-Gateway": "Bearer hunter2"}"#);
    sandbox
        .sh("VAULT_DISABLE_REDIRECTS=true envx check --vault a/b")
        .fails(1, "VAULT_DISABLE_REDIRECTS is set");
    assert!(elsewhere.asked().is_empty());
    sandbox
        .refuses("--vault a/b", "status 400: ***")
        .hides("hunter2");
}

#[test]
fn a_hint_names_the_real_cause() {
    let server =
        Server::start(
            |asked| match (&*asked.method, asked.path.trim_start_matches("/v1/")) {
                (_, "sys/internal/ui/mounts/old/app") => {
                    answer(200, json!({"data": {"path": "old/", "type": "kv"}}))
                }
                ("GET", "old/app") => answer(200, json!({"data": {"A": "1"}})),
                (_, "auth/token/lookup-self") => {
                    answer(200, json!({"data": {"display_name": "agent"}}))
                }
                _ => kv(asked, &json!({"app": {"A": "1"}})),
            },
        );
    let sandbox = using_vault(&server);
    for (script, hint) in [
        ("envx secret unset --vault old/app A", "must allow `delete`"),
        (
            "VAULT_AGENT_ADDR=http://127.0.0.1:1 envx check --vault a/b",
            "check VAULT_AGENT_ADDR",
        ),
        (
            "VAULT_TOKEN= envx check --vault secret/app",
            "with the token that the agent adds",
        ),
        (
            "echo 'A=ref+vault://secret/app?version=9#/A' | envx check --refs -f -",
            "no version 9",
        ),
        (
            "echo 'A=op://$ENV/a/b' | envx check --refs -f -",
            "--expand all",
        ),
    ] {
        sandbox.sh(script).fails(1, hint);
    }
}
