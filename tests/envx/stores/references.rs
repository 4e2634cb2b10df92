//! Values that name a secret.

use std::sync::Barrier;

use serde_json::json;

use super::{aws_with_keys, kv, using_vault, vault_with};
use crate::support::Sandbox;
use crate::support::server::{Server, answer};

#[test]
fn they_are_followed_only_on_request_and_one_secret_is_fetched_once() {
    let (sandbox, server) =
        vault_with(json!({"app": {"a": "1", "m": {"b": "ref+vault://secret/other#/x"}}}));
    sandbox.write(".env", "STAGE=app\nA=ref+vault://secret/${STAGE}#/a\nB=ref+vault://secret/app#/m/b\nC=${B}\nD=ref+vault://secret/app/a\n");
    assert_eq!(sandbox.ok("envx get -q D"), "ref+vault://secret/app/a");
    sandbox
        .sh("envx check --strict")
        .fails(0, "note: .env:2: A looks like a reference")
        .says("--refs");
    assert!(server.asked().is_empty());
    let inner = "ref+vault://secret/other#/x";
    assert_eq!(
        sandbox.loaded("--refs"),
        [
            "A=1",
            &format!("B={inner}"),
            &format!("C={inner}"),
            "D=1",
            "STAGE=app"
        ]
    );
    assert_eq!(server.count("/data/"), 1);
    sandbox.ok("envx check --refs && envx check --vault secret/app");

    sandbox.write("envx.yaml", "sources: [{file: .env, refs: true, public: true}]\nvars: {E: {ref: 'ref+vault://secret/app#a'}, T: {template: '<${E}${A}>'}}");
    assert_eq!(sandbox.ok("envx get T"), "<11>");
    sandbox.sh("envx list").quiet().hides(inner);
    sandbox.refuses("--refs", "put `refs: true` beside the source");
}

#[test]
fn one_that_is_overridden_or_left_out_is_not_fetched() {
    let (sandbox, server) = vault_with(json!({}));
    sandbox.write(
        "refs.yaml",
        "A: ref+vault://secret/a#/a\nB: ref+vault://secret/b#/b\nC: ref+vault://secret/c#/c",
    );
    sandbox.write(
        "envx.yaml",
        "sources: [{file: refs.yaml, refs: true}]\nvars: {D: {ref: 'ref+vault://secret/d#/d'}}",
    );
    let run = "C=3 envx exec -c envx.yaml --no-override --from-command 'echo A=1; echo D=4' -u B sh -c 'echo $A$B$C$D'";
    assert_eq!(sandbox.ok(run), "134\n");
    assert!(server.asked().is_empty());
}

#[test]
fn different_secrets_are_fetched_side_by_side() {
    let all_three = Barrier::new(3);
    let server = Server::start(move |asked| {
        if asked.path.contains("/data/") {
            all_three.wait();
        }
        kv(asked, &json!({"a": {"k": 1}, "b": {"k": 2}, "c": {"k": 3}}))
    });
    let sandbox = using_vault(&server);
    sandbox.write(
        "refs.env",
        "A=ref+vault://secret/a/k\nB=ref+vault://secret/b/k\n",
    );
    sandbox.write(
        "envx.yaml",
        "sources: [{file: refs.env, refs: true}]\nvars: {C: {ref: 'ref+vault://secret/c/k'}}",
    );
    assert_eq!(sandbox.loaded(""), ["A=1", "B=2", "C=3"]);
    assert_eq!(server.asked().len(), 4);
}

#[test]
fn mistakes_are_named_with_their_line() {
    let (sandbox, _server) =
        vault_with(json!({"app": {"password": "hunter2", "map": {}, "nul": "a\0"}}));
    for (reference, message) in [
        (
            "ref+vault://secret/app#/pasword",
            "did you mean `password`?",
        ),
        ("ref+vault://secret/app#/map", "not one value"),
        ("ref+vault://secret/app#/nul", "NUL"),
        (
            "ref+vault://secret/none#/a",
            "A: vault secret/none: there is no such secret",
        ),
        (
            "ref+vault://secret/app?address=hunter2#/a",
            "the parameter `address`",
        ),
        ("ref+vault://secret/app#/a+/rest", "a whole value"),
        (
            "pg://u:ref+vault://secret/app#/password+@h",
            "a whole value",
        ),
        ("ref+doppler://a/b", "the scheme ref+doppler"),
        ("op://a/b", "expected op://VAULT/ITEM/FIELD"),
    ] {
        sandbox.write(".env", format!("\nA={reference}\n"));
        sandbox
            .refuses("--refs", message)
            .says(".env:2: ")
            .hides("hunter2");
    }
}

#[test]
fn parameters_are_asked_for_ten_at_a_time() {
    let (sandbox, server) = aws_with_keys(|asked| match asked.json()["Names"].as_array() {
        None => answer(
            200,
            json!({"SecretString": json!({"a": {"b": asked.json()["VersionStage"]}}).to_string()}),
        ),
        Some(names) => {
            assert!(names.len() <= 10);
            let (missing, found): (Vec<_>, Vec<_>) =
                names.iter().partition(|name| *name == "/none");
            let found: Vec<_> = found
                .iter()
                .rev()
                .map(|name| json!({"Name": name, "Value": name}))
                .collect();
            answer(
                200,
                json!({"Parameters": found, "InvalidParameters": missing}),
            )
        }
    });
    let lines: String = (10..25)
        .map(|number| format!("P{number}=ref+awsssm://app/{number}\n"))
        .collect();
    sandbox.write(
        ".env",
        lines + "S=ref+awssecrets://db?version_stage=OLD&region=us-west-2#/a/b\n",
    );
    let loaded = sandbox.loaded("--refs");
    assert_eq!(
        [&loaded[0], &loaded[14], &loaded[15]],
        ["P10=/app/10", "P24=/app/24", "S=OLD"]
    );
    assert_eq!(
        (server.count("GetParameters"), server.asked().len()),
        (2, 3)
    );
    assert!(server.asked().iter().any(|asked| {
        asked
            .header("authorization")
            .contains("/us-west-2/secretsmanager/")
    }));
    sandbox.ok("envx check --aws-secret arn:aws:secretsmanager:sa-east-1:1:secret:db");
    assert!(
        server.asked()[3]
            .header("authorization")
            .contains("/sa-east-1/")
    );
    sandbox.write(".env", "A=ref+awsssm:///none");
    sandbox.refuses("--refs", ".env:1: A: ssm /none: there is no such parameter");
}

#[test]
fn op_runs_once_for_all_references() {
    let sandbox = Sandbox::with(&[
        ("a.env", "A=\"op://v/my item/f\"\nB=op://v/i/s/lines\n"),
        (
            "envx.yaml",
            "sources: [{file: a.env, refs: true}, {command: echo C=op://v/i/c, refs: true}]\nvars: {D: {ref: op://v/i/d}}",
        ),
    ]);
    sandbox
        .sh("PATH=../bin envx check")
        .fails(1, "the `op` program was not found");
    sandbox.executable("../bin/op", "#!/bin/sh\necho \"$@\" >>calls\nsed 's|{{ op://v/i/s/lines }}|x\\\n\\\n|; s|{{ op://v/\\(.*\\) }}|\\1|'; echo");
    assert_eq!(
        sandbox.loaded(""),
        ["A=my item/f", "B=x\n\n", "C=i/c", "D=i/d"]
    );
    assert_eq!(sandbox.read("calls"), "inject\n");
    sandbox.executable("../bin/op", "#!/bin/sh\ncat\n");
    sandbox.refuses("", "did not fill the references in");
    sandbox.executable("../bin/op", "#!/bin/sh\necho 'not signed in' >&2; exit 1\n");
    assert_eq!(
        sandbox
            .refuses("", "`op inject` failed")
            .stderr
            .matches("not signed in")
            .count(),
        1
    );
}

#[test]
fn only_the_inherited_variables_that_are_named_are_followed() {
    let (mut sandbox, server) = vault_with(json!({"app": {"a": "hunter2"}}));
    let reference = "ref+vault://secret/app#/a";
    ["DB_PASSWORD", "OTHER"]
        .iter()
        .for_each(|name| sandbox.set(name, reference));
    sandbox.set("DB_HOST", "plain");
    let given = |options: &str| {
        sandbox.ok(&format!(
            "envx exec {options} /bin/sh -c 'echo $DB_PASSWORD,$DB_HOST,$OTHER,$URL'"
        ))
    };
    assert_eq!(
        given("--env-refs 'DB_*' -e DB_PASSWORD=own"),
        format!("own,plain,{reference},\n")
    );
    assert_eq!(
        given("--env-refs 'DB_*' --only URL"),
        format!(",plain,{reference},\n")
    );
    assert_eq!(given("--env-refs 'DB_*' --clean"), ",,,\n");
    assert!(server.asked().is_empty());
    assert_eq!(
        given("--env-refs 'DB_*' --mask"),
        format!("***,plain,{reference},\n")
    );
    sandbox.write(
        "envx.yaml",
        "env-refs: DB_*\nvars: {DB_PASSWORD: default, URL: {template: '<${DB_PASSWORD}>'}}",
    );
    assert_eq!(
        given("--no-override"),
        format!("hunter2,plain,{reference},<hunter2>\n")
    );
    sandbox.write(
        "envx.yaml",
        "env-refs: DB_*\nclean: true\nvars: {URL: {template: '<${DB_PASSWORD}>'}}",
    );
    assert_eq!(given(""), ",,,<hunter2>\n");
}
