//! Two AWS accounts, which must never be taken for each other.

use serde_json::json;

use super::{signers, who_asks, with_two_accounts};
use crate::support::server::answer;

#[test]
fn one_reference_gives_each_account_its_own_secret() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    sandbox.write("db.env", "DB=ref+awssecrets://db");
    let source =
        |name| format!("{{aws-profile: {name}}}, {{file: db.env, refs: true, prefix: {name}_}}");
    sandbox.write(
        "envx.yaml",
        format!("sources: [{}, {}]", source("dev"), source("prod")),
    );
    assert_eq!(sandbox.ok("envx get dev_DB; envx get prod_DB"), "devprod");
}

#[test]
fn aws_login_chooses_who_reads_and_gives_the_command_nothing() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    assert_eq!(sandbox.loaded("--aws-login prod --ssm /a"), ["WHO=prod"]);
    sandbox.write(
        "envx.yaml",
        "aws-login: dev\nsources: [{aws-profile: prod}, {ssm: /a}, {ssm: /a, prefix: OWN_, aws-login: prod}]
vars: {REF: {ref: 'ref+awssecrets://db'}, PINNED: {ref: 'ref+awssecrets://db?profile=dev'}}
profiles: {prod: {aws-login: prod}}",
    );
    let who = |options| {
        sandbox.ok(&format!(
            "envx exec {options} sh -c 'echo $WHO $OWN_WHO $REF $PINNED'"
        ))
    };
    assert_eq!(who(""), "dev prod dev dev\n");
    assert_eq!(who("-p prod"), "prod prod prod dev\n");
    assert_eq!(who("-p prod --aws-login dev"), "dev prod dev dev\n");
    sandbox.refuses("--aws-login none", "`none` could not be found");
}

#[test]
fn a_higher_layer_s_profile_does_not_read_and_a_note_says_so() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    sandbox.write("envx.yaml", "sources: [{aws-profile: dev}, {ssm: /a}]\nprofiles: {prod: {sources: [{aws-profile: prod}]}}");
    for options in ["-p prod", "-c envx.yaml --aws-profile prod"] {
        let output = sandbox.sh(&format!("envx get --strict {options} WHO"));
        assert_eq!(output.fails(0, "`aws-login: prod`").text(), "dev");
    }
    assert_eq!(
        sandbox.ok("envx get WHO; envx get -p prod --aws-login prod WHO"),
        "devprod"
    );
}

#[test]
fn check_says_where_and_as_whom() {
    let (sandbox, server) = with_two_accounts(who_asks);
    sandbox.write(
        "a.env",
        "A=ref+awssecrets://db?profile=dev&region=us-west-2",
    );
    sandbox.write(
        "envx.yaml",
        "sources: [{file: a.env, refs: true}, {ssm: /a}]\nprofiles: {prod: {aws-login: prod}}",
    );
    let url = &server.url;
    assert_eq!(
        sandbox.ok("envx check -v -p prod"),
        format!(
            "project: envx.yaml\nprofile: prod\nsource: a.env
references in a.env: aws-secret, at {url} (us-west-2) with the profile `dev`
source: ssm /a, at {url} (eu-west-1) with the profile `prod`\n"
        )
    );
}

#[test]
fn kms_is_asked_as_aws_login_and_not_as_a_source() {
    // Its ciphertext is the plain text.
    let (sandbox, server) = with_two_accounts(|asked| {
        let given = asked.json();
        answer(
            200,
            json!({"CiphertextBlob": given["Plaintext"], "Plaintext": given["CiphertextBlob"]}),
        )
    });
    sandbox.ok("envx secret keygen && echo 1 | envx secret set -f s.yaml A");
    sandbox.write(
        ".sops.yaml",
        "creation_rules: [{kms: 'arn:aws:kms:us-west-2:1:key/a'}]",
    );
    sandbox.ok("envx secret rekey -f s.yaml --from-rules --aws-login dev");
    sandbox
        .refuses(
            "--aws-profile prod -f s.yaml",
            "there are no AWS credentials",
        )
        .says("--aws-login");
    sandbox.executable("../bin/sops", "#!/bin/sh\nexit 9\n");
    sandbox
        .refuses("--aws-client auto -f s.yaml", "failed with status 9")
        .says("pass --aws-login");
    assert_eq!(
        sandbox.loaded("--aws-client auto --aws-login prod -f s.yaml"),
        ["A=1"]
    );
    assert_eq!(
        [signers(&server, "Encrypt"), signers(&server, "Decrypt")],
        [["dev"], ["prod"]]
    );
}

#[test]
fn a_session_and_a_cache_entry_belong_to_the_credentials_that_made_them() {
    let (sandbox, server) = with_two_accounts(who_asks);
    sandbox.ok("envx secret keygen");
    sandbox.write(
        "../home/.aws/config",
        "[profile here]\ncredential_process = envx export -f keys.env --format aws",
    );
    sandbox.write(
        "envx.yaml",
        "aws-login: here\nsources: [{ssm: /a, cache: 1h}]",
    );
    for name in ["one", "two"] {
        sandbox.write(
            format!("{name}/keys.env"),
            format!("AWS_ACCESS_KEY_ID={name}\nAWS_SECRET_ACCESS_KEY=k"),
        );
    }
    let in_each = |command| {
        sandbox.ok(&format!(
            "for name in one two one; do (cd $name; {command}); done"
        ))
    };
    assert_eq!(
        in_each("envx get --aws-profile here --aws-session 1h AWS_ACCESS_KEY_ID"),
        "one.two.one."
    );
    assert_eq!(in_each("envx get --aws-session 1h WHO"), "one.two.one.");
    assert_eq!(in_each("envx get WHO"), "onetwoone");
    assert_eq!(
        [
            server.count("GetSessionToken"),
            server.count("GetParametersByPath")
        ],
        [2, 4]
    );
}

#[test]
fn a_session_token_goes_when_its_key_does() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    sandbox.ok("envx secret keygen");
    sandbox.write(
        "other.env",
        "AWS_ACCESS_KEY_ID=other\nAWS_SECRET_ACCESS_KEY=k",
    );
    sandbox.write(
        "temporary.env",
        "AWS_SESSION_TOKEN=own\nAWS_ACCESS_KEY_ID=other",
    );
    let given = |start: &str, options: &str| {
        sandbox.ok(&format!("{start} envx exec {options} sh -c 'echo $AWS_ACCESS_KEY_ID $AWS_SESSION_TOKEN $AWS_CREDENTIAL_EXPIRATION'"))
    };
    let (session, inherited) = (
        "--aws-profile dev --aws-session 1h",
        "AWS_ACCESS_KEY_ID=old AWS_SESSION_TOKEN=t",
    );
    assert_eq!(given("", &format!("{session} -f other.env")), "other\n");
    assert_eq!(
        given("", &format!("{session} -f temporary.env")),
        "other own\n"
    );
    assert_eq!(given(inherited, "-f other.env"), "other\n");
    assert_eq!(given(inherited, "-e AWS_ACCESS_KEY_ID=old"), "old t\n");
    assert_eq!(given(inherited, "-f other.env --no-override"), "old t\n");
}

#[test]
fn what_looks_as_if_it_chose_the_account_and_does_not_gets_a_note() {
    let (mut sandbox, _server) = with_two_accounts(who_asks);
    sandbox.set("AWS_PROFILE", "dev");
    for (project, note) in [
        (
            "aws-login: dev\nsources: [{ssm: /a}]\nprofiles: {p: {sources: [{aws-profile: prod}]}}",
            "`aws-login: prod`",
        ),
        (
            "sources: [{ssm: /a}]\nprofiles: {p: {vars: {AWS_PROFILE: prod}}}",
            "set `aws-login`",
        ),
        (
            "aws-login: dev\nsources: [{ssm: /a}]\nprofiles: {p: {vars: {AWS_PROFILE: prod}}}",
            "set `aws-login`",
        ),
        (
            "profiles: {p: {vars: {WHO: {ref: 'ref+awssecrets://db?profile='}}}}",
            "`profile` is empty",
        ),
    ] {
        sandbox.write("envx.yaml", project);
        assert_eq!(sandbox.sh("envx get -p p WHO").fails(0, note).text(), "dev");
    }
    for project in [
        "sources: [{ssm: /a}]\nprofiles: {p: {aws-login: dev, sources: [{aws-profile: prod}]}}",
        "sources: [{ssm: /a}]\nprofiles: {p: {vars: {AWS_PROFILE: dev}}}",
        "sources: [{ssm: /a}]\nprofiles: {p: {aws-login: dev, vars: {AWS_PROFILE: prod}}}",
    ] {
        sandbox.write("envx.yaml", project);
        assert_eq!(sandbox.ok("envx get -p p WHO"), "dev");
    }
}

#[test]
fn an_outer_run_s_region_that_beats_a_profile_s_gets_a_note() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    sandbox.write("../home/.aws/config", "[profile prod]\nregion = us-west-2");
    let inner = "envx get --aws-login prod --ssm /a WHO";
    sandbox.ok(inner);
    sandbox
        .sh(&format!("envx exec --aws-profile dev {inner}"))
        .fails(0, "is for us-west-2, and the inherited region, eu-west-1,");
}

#[test]
fn check_says_if_a_profile_is_absent_or_has_no_credentials() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    sandbox.write("../home/.aws/config", "[profile bare]\noutput = json");
    sandbox.write(
        "envx.yaml",
        "sources: [{aws-profile: gone, optional: true}]",
    );
    assert!(
        sandbox
            .ok("envx check -v")
            .contains("`gone`, which is absent")
    );
    let output =
        sandbox.sh("AWS_EC2_METADATA_DISABLED=true envx check -v --aws-login bare --ssm /a");
    assert!(
        output
            .text()
            .contains("`bare`, and so the credentials from the instance's metadata")
    );
}

#[test]
fn check_says_as_whom_an_inherited_reference_is_read() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    let lines = sandbox.ok("DB=ref+awssecrets://db envx check -v --aws-login prod --env-refs DB");
    assert!(lines.contains("references in the environment: aws-secret, at"));
    assert!(lines.ends_with("with the profile `prod`\n"));
}
