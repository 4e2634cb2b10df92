//! `cache:`.

use serde_json::json;

use super::vault_with;
use crate::support::{Sandbox, until};

/// Each run of its command gives the next number.
fn counting(lifetime: &str) -> Sandbox {
    let project = format!(
        "vars: {{N: {{command: 'echo >>runs; : $STAGE; echo run-$(grep -c . runs -v)', cache: {lifetime}}}}}"
    );
    let sandbox = Sandbox::with(&[("envx.yaml", &project)]);
    sandbox.ok("envx secret keygen");
    sandbox
}

#[test]
fn an_entry_serves_until_it_is_refreshed_cleared_or_damaged() {
    let sandbox = counting("8h");
    assert_eq!(
        sandbox.ok("envx get N; mkdir sub; cd sub; envx get N"),
        "run-1run-1"
    );
    assert!(sandbox.ok("envx list").contains("envx.yaml:1 (cached "));
    assert!(sandbox.ok("envx list --json").contains("\"cache_age\": "));
    assert_eq!(
        sandbox.ok("envx check; envx get N; envx get N --refresh; envx get N"),
        "run-1run-3run-3"
    );
    assert_eq!(sandbox.mode("../home/.cache/envx"), 0o700);
    sandbox.sh("grep -r run- ../home").status(1);
    assert_eq!(
        sandbox.ok(
            "for file in ../home/.cache/envx/*; do echo x >$file; done; envx get N; envx get N"
        ),
        "run-4run-4"
    );
    assert_eq!(
        sandbox.ok("envx cache clear; ls ../home/.cache/envx; envx get N"),
        "run-5"
    );
}

#[test]
fn an_expired_entry_is_not_used_whatever_its_file_says() {
    let sandbox = counting("100ms");
    sandbox.ok("envx get N && touch -t 209901010000 ../home/.cache/envx/*");
    until("it expired", || sandbox.ok("envx get N") == "run-2");
}

#[test]
fn the_key_covers_the_project_and_what_chooses_an_account() {
    let sandbox = counting("8h");
    assert_eq!(
        sandbox.ok("envx get N; TERM=other SHLVL=9 envx get N"),
        "run-1run-1"
    );
    for (variable, run) in [
        "AWS_PROFILE",
        "VAULT_ADDR",
        "BAO_TOKEN",
        "CLOUDSDK_CORE_PROJECT",
        "STAGE",
    ]
    .iter()
    .zip(2..)
    {
        assert_eq!(
            sandbox.ok(&format!("{variable}=x envx get N")),
            format!("run-{run}")
        );
    }
    assert_eq!(
        sandbox.ok("cp envx.yaml other.yaml; envx get N -c other.yaml; envx get N"),
        "run-7run-1"
    );
    // An entry under another's name is not that one.
    assert_eq!(sandbox.ok("cd ../home/.cache/envx; one=$(ls -t | head -n 1); for file in *; do [ $file = $one ] || cp $one $file; done; cd ../../../work; envx get N"), "run-8");
}

#[test]
fn a_failure_is_not_kept_and_no_key_is_only_a_note() {
    let sandbox = Sandbox::with(&[
        ("envx.yaml", "sources: [{command: cat out, cache: 1h}]"),
        ("out", "A=1"),
    ]);
    sandbox
        .sh("envx get --strict A")
        .fails(0, "it is not cached: there is no age key");
    sandbox.ok("envx secret keygen");
    sandbox.write("out", "{broken");
    sandbox.sh("envx get A").status(1);
    sandbox.write("out", "");
    sandbox.sh("envx get A").status(1);
    assert_eq!(
        sandbox.ok("echo A=2 >out; envx get A; rm out; envx get A"),
        "22"
    );
    sandbox
        .sh("echo A=3 >out; chmod 777 ../home/.cache/envx; envx get A | grep 3")
        .fails(0, "other users can write");
    sandbox.write("envx.yaml", "sources: [{file: out, cache: 1h}]");
    sandbox.refuses("", "`cache` goes with `command` or `vault`");
}

#[test]
fn a_cached_store_is_not_asked_and_watch_still_asks_it() {
    let (sandbox, server) = vault_with(json!({"a": {"A": "1"}, "b": {"k": "2"}}));
    sandbox.ok("envx secret keygen");
    sandbox.write("envx.yaml", "sources: [{vault: secret/a, cache: 1h}]\nvars: {B: {ref: 'ref+vault://secret/b#/k', cache: 1h}}");
    assert_eq!(sandbox.loaded(""), ["A=1", "B=2"]);
    assert_eq!(
        (sandbox.loaded(""), server.asked().len()),
        (vec!["A=1".into(), "B=2".into()], 3)
    );
    let _job = sandbox.start("envx exec --watch sleep 600");
    until("it asked again", || server.count("/data/") == 4);
}

#[test]
fn a_watch_that_sees_a_newer_value_ends_the_entry() {
    let sandbox = Sandbox::with(&[
        ("envx.yaml", "vars: {N: {command: cat value, cache: 8h}}"),
        ("value", "old"),
    ]);
    sandbox.ok("envx secret keygen");
    let mut job = sandbox
        .start("envx exec -q --watch --watch-interval 100ms sh -c 'echo $N; exec sleep 600'");
    let mut output = job.stdout();
    assert_eq!(output.line(), "old");
    sandbox.ok("echo new >next; mv next value");
    assert_eq!(output.line(), "new");
    assert_eq!(sandbox.ok("envx get N"), "new");
}
