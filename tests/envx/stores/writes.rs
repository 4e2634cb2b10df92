//! Where a write goes, and as whom.

use super::{signers, who_asks, with_two_accounts};
use crate::support::{Sandbox, Terminal};

#[test]
fn a_write_can_use_every_login_that_a_read_can() {
    let (sandbox, server) = with_two_accounts(who_asks);
    sandbox.ok("envx secret keygen");
    sandbox.write("refs.env", "K=ref+awsssm://a/K?profile=prod");
    let with_profile = "sources: [{aws-profile: prod}, {ssm: /a/}, {aws-profile: dev}]";
    for (project, options, writer) in [
        (with_profile, "", "prod"),
        (with_profile, "-c envx.yaml --ssm /a", "prod"),
        (
            "aws-login: prod\naws-session: 1h\nsources: [{ssm: /a}]",
            "",
            "prod.",
        ),
        (
            "aws-login: dev\nsources: [{file: refs.env, refs: true}]",
            "-c envx.yaml --ssm /a/",
            "prod",
        ),
        ("aws-login: dev", "-c envx.yaml --ssm /other", "dev"),
        ("", "--ssm /a --aws-profile dev --aws-session 1h", "dev."),
        (
            "sources: [{ssm: /a, aws-login: prod}]",
            "--aws-login dev -q",
            "dev",
        ),
    ] {
        sandbox.write("envx.yaml", project);
        sandbox.ok(&format!("echo 1 | envx secret set {options} K"));
        assert_eq!(
            signers(&server, "PutParameter").pop().unwrap(),
            writer,
            "{project}"
        );
    }
}

#[test]
fn a_write_as_someone_else_than_the_project_reads_gets_a_note() {
    let (mut sandbox, server) = with_two_accounts(who_asks);
    sandbox.set("AWS_PROFILE", "dev");
    for (project, fix) in [
        ("sources: [{aws-profile: prod}, {ssm: /a/}]", "pass -c"),
        (
            "vars: {K: {ref: 'ref+awsssm://a/who?profile=prod'}}",
            "pass -c",
        ),
        (
            "profiles: {live: {aws-login: prod, sources: [{ssm: /}]}}",
            "pass -p live",
        ),
    ] {
        sandbox.write("envx.yaml", project);
        let output = sandbox.sh("envx secret unset --ssm /a WHO");
        output
            .fails(0, "the profile `dev`, and the project reads it")
            .says("the profile `prod`")
            .says(fix);
        sandbox.ok("envx secret unset --ssm /a --aws-login prod WHO");
    }
    assert_eq!(
        signers(&server, "DeleteParameter"),
        ["dev", "prod"].repeat(3)
    );
    for project in [
        "sources: [{ssm: /a}]",
        "sources: [{ssm: /ab, aws-login: prod}]",
        "{broken",
    ] {
        sandbox.write("envx.yaml", project);
        sandbox.ok("envx secret unset --ssm /a WHO");
    }
}

#[test]
fn with_no_target_the_project_chooses_or_lists_the_choices() {
    let (mut sandbox, server) = with_two_accounts(who_asks);
    sandbox.set("AWS_PROFILE", "dev");
    sandbox.ok("envx secret keygen");
    let set = "echo 1 | envx secret set -p p K";
    let project = |top: &str, profile: &str| {
        sandbox.write(
            "envx.yaml",
            format!("sources: [{top}]\nprofiles: {{p: {{sources: [{profile}]}}}}"),
        )
    };
    project("{ssm: /top}", "{ssm: /p}, {aws-secret: db}");
    sandbox.ok(set);
    project("{file: s.sops.yaml}", "{ssm: /p}");
    sandbox.sh(set).fails(0, "a file of the top level");
    assert_eq!(sandbox.loaded("-f s.sops.yaml"), ["K=1"]);
    project("{ssm: /one}, {vault: a/b}", "");
    sandbox
        .sh(set)
        .fails(1, "choose one: --ssm /one, --vault a/b");
    let written = server
        .asked()
        .into_iter()
        .filter(|asked| asked.action() == "PutParameter");
    assert_eq!(
        Vec::from_iter(written.map(|asked| asked.json()["Name"].clone())),
        ["/p/k"]
    );
}

#[test]
fn a_note_says_if_the_project_will_not_show_what_was_written() {
    let (mut sandbox, _server) = with_two_accounts(who_asks);
    sandbox.set("AWS_PROFILE", "dev");
    sandbox.ok("envx secret keygen && echo WHO=local >.env");
    for (project, note) in [
        (
            "sources: [{file: s.sops.yaml}, {file: .env}]",
            "WHO was written, and .env hides it",
        ),
        (
            "sources: [{file: s.sops.yaml}, {ssm: /a}]",
            "and ssm /a hides it",
        ),
        (
            "sources: [{file: s.sops.yaml}]\nvars: {WHO: 1}",
            "and envx.yaml:2 hides it",
        ),
        (
            "sources: [{file: s.sops.yaml}]\nunset: W*",
            "`unset` hides it",
        ),
        (
            "sources: [{file: s.sops.yaml, prefix: A_}]",
            "WHO will load as A_WHO",
        ),
        (
            "sources: [{file: s.sops.yaml, select: db}]",
            "selects only `db`",
        ),
    ] {
        sandbox.write("envx.yaml", project);
        sandbox.sh("echo 1 | envx secret set WHO").fails(0, note);
    }
    sandbox.write("envx.yaml", "sources: [{file: .env}, {file: s.sops.yaml}]");
    sandbox.ok("echo 1 | envx secret set WHO");
}

#[test]
fn on_a_terminal_a_write_says_where_it_went() {
    let (sandbox, server) = with_two_accounts(who_asks);
    sandbox.write("envx.yaml", "aws-login: prod\nsources: [{ssm: /a}]");
    let mut terminal = Terminal::start(&sandbox, "envx secret set K --generate");
    terminal.screen.shows(&format!(
        "stored K in ssm /a, at {} (eu-west-1) with the profile `prod`",
        server.url
    ));
    let key = sandbox.ok("envx secret keygen");
    let mut terminal = Terminal::start(&sandbox, "envx secret set -f new.yaml K --generate");
    terminal.screen.shows(&format!(
        "made new.yaml, which these keys can read: {}",
        key.trim()
    ));
}

#[test]
fn a_rule_that_reaches_outside_its_tree_gets_a_note() {
    let sandbox = Sandbox::new();
    let [own, team] =
        ["", "-o team.key"].map(|option| sandbox.ok(&format!("envx secret keygen {option}")));
    sandbox.write(".sops.yaml", format!("creation_rules: [{{age: {team}}}]"));
    sandbox.ok("echo 1 | envx secret set -f inside.yaml A");
    sandbox
        .sh("echo 1 | envx secret set -f ~/stray.yaml A")
        .fails(0, "lies outside that directory");
    // Nor is the owner of a personal file told to follow that rule.
    sandbox.ok(&format!(
        "for name in A B; do echo 1 | envx secret set -f ~/own.yaml -r {} $name; done",
        own.trim()
    ));
}

#[test]
fn a_variable_that_chooses_the_login_of_reads_alone_gets_a_note() {
    let (mut sandbox, server) = with_two_accounts(who_asks);
    sandbox.set("AWS_PROFILE", "dev");
    let set = "envx secret set --ssm /other K --generate";
    sandbox.write("envx.yaml", "profiles: {live: {aws-login: prod}}");
    sandbox
        .sh(&format!("ENVX_PROFILE=live {set}"))
        .fails(0, "under ENVX_PROFILE a read is made");
    sandbox.ok(&format!("ENVX_PROFILE=live {set} --aws-login dev"));
    sandbox
        .sh(&format!("ENVX_PROFILE=typo {set}"))
        .fails(0, "a read would fail");
    sandbox.write("envx.yaml", "vars: {AWS_PROFILE: prod}");
    sandbox
        .sh(&format!("{set} -c envx.yaml"))
        .fails(0, "set `aws-login`");
    assert_eq!(signers(&server, "PutParameter"), ["dev"; 4]);
}

#[test]
fn a_profile_s_write_to_the_top_level_gets_a_note_and_includes_have_no_rank() {
    let sandbox = Sandbox::with(&[
        (
            "envx.yaml",
            "sources: [{file: all.sops.yaml}]\nprofiles: {live: {sources: [{file: live.yaml}]}, bare: {}}",
        ),
        (
            "web.yaml",
            "include: [envx.yaml]\nsources: [{file: web.sops.yaml}]",
        ),
    ]);
    sandbox.ok("envx secret keygen && envx secret set -p bare A --generate");
    sandbox
        .sh("envx secret unset -p live A")
        .fails(0, "all.sops.yaml: this changes a file of the top level");
    sandbox
        .sh("envx secret set -c web.yaml A --generate")
        .fails(1, "several encrypted sources");
}

#[test]
fn what_reads_only_a_neighbour_has_no_say_in_a_write() {
    let (sandbox, server) = with_two_accounts(who_asks);
    sandbox.write(
        "envx.yaml",
        "aws-login: dev\nsources: [{ssm: /a/below, aws-login: prod}]
vars: {DB: {ref: 'ref+awsssm://a/db-url?profile=prod'}}",
    );
    for name in ["K", "DB_URL", "DB"] {
        sandbox.ok(&format!(
            "envx secret set -c envx.yaml --ssm /a/ {name} --generate"
        ));
    }
    sandbox
        .sh("echo K=1 | envx secret import -c envx.yaml --ssm /a/ -")
        .fails(0, "the project reads it");
    assert_eq!(
        signers(&server, "PutParameter"),
        ["dev", "prod", "dev", "dev"]
    );
}
