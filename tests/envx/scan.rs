//! `envx scan`.

use crate::support::repository::repository;
use crate::support::{REPOSITORY, Sandbox};

const SOURCE: &str = "TOKEN=tok_9fK2mQ7xZp41\nDB_PASSWORD='pa$$ w/rd!'\nURL=postgres://app:${DB_PASSWORD}@db.internal/app\n\
    HOST=localhost\nMODE=production\nLEVEL=warning\nAPI=https://api.example.com/v1\nCACHE=/var/cache/app\nTIMEOUT=300000\n";

#[test]
fn it_finds_every_form_in_any_file_and_no_ordinary_setting() {
    let sandbox = Sandbox::with(&[
        (".env", SOURCE),
        (
            "out/plain",
            "localhost production warning https://api.example.com/v1 /var/cache/app 300000 db.internal",
        ),
    ]);
    assert_eq!(sandbox.ok("envx scan out"), "");
    sandbox.write(
        "out/a.js",
        "\n\"tok_9fK2mQ7xZp41\" tok_9fK2mQ7xZp41\npa%24%24%20w%2Frd%21\ntok_\x1b[31m9fK2mQ7xZp41",
    );
    // Across the end of a piece.
    sandbox.write(
        "out/deep/bin",
        [
            &vec![0; (128 << 10) - 5][..],
            b"dG9rXzlmSzJtUTd4WnA0MQ==\xff",
        ]
        .concat(),
    );
    let output = sandbox.sh("envx scan out").status(1).hides("9fK2");
    assert_eq!(
        output.text(),
        "out/a.js:2: TOKEN\nout/a.js:3: DB_PASSWORD\nout/a.js:4: TOKEN\nout/deep/bin:1: TOKEN\n"
    );
    assert_eq!(
        sandbox
            .sh("envx scan --secret LEVEL --public TOKEN out/plain")
            .status(1)
            .text(),
        "out/plain:1: LEVEL\n"
    );
}

#[test]
fn a_secret_that_a_higher_layer_overrides_or_unsets_is_found() {
    let sandbox = Sandbox::with(&[
        (
            "prod.env",
            "KEY=sk_live_9fK2mQ7xZp41\nOLD=tok_3hJ8nB5vCx62\nMODE=production",
        ),
        ("local.env", "KEY=sk_test_7dL4pW1yTr90\nMODE=development"),
        (
            "out/leak",
            "sk_live_9fK2mQ7xZp41\ntok_3hJ8nB5vCx62\nproduction",
        ),
    ]);
    let output = sandbox.sh("envx scan -f prod.env -f local.env -u OLD out");
    assert_eq!(
        output.status(1).text(),
        "out/leak:1: KEY\nout/leak:2: OLD\n"
    );
}

#[test]
fn no_file_is_skipped_silently() {
    let sandbox = Sandbox::with(&[(".env", SOURCE), ("elsewhere/leak", "tok_9fK2mQ7xZp41")]);
    sandbox.ok("mkdir out && mkfifo out/fifo && ln -s .. out/up && ln -s none out/dangling && ln -s ../elsewhere/leak out/link");
    let output = sandbox
        .sh("envx scan out")
        .fails(1, "out/fifo: not scanned")
        .says("out/up: not scanned")
        .says("out/dangling: not scanned");
    assert_eq!(output.text(), "out/link:1: TOKEN\n");
    sandbox
        .sh("envx scan missing")
        .fails(1, "the scan is incomplete");
    sandbox
        .sh("envx scan --strict -e A=1 --no-config out")
        .fails(1, "no secret to look for");
}

#[test]
#[ignore = "needs git"]
fn it_looks_in_what_git_tracks_or_has_staged() {
    let sandbox = repository("s.yaml");
    sandbox.write(".env", "TOKEN=tok_9fK2mQ7xZp41\n");
    sandbox.write(".gitignore", ".env");
    assert_eq!(
        sandbox.ok("envx scan && envx scan . && envx scan --staged"),
        ""
    );
    sandbox.ok(
        "mkdir sub && cp .env 'sub/a b' && git add sub && echo clean >'sub/a b' && git add -f .env",
    );
    for (script, expected) in [
        ("envx scan", ".env:1: TOKEN\nsub/a b:1: TOKEN\n"),
        (
            "cd sub && envx scan -f ../.env --staged",
            "../.env:1: TOKEN\na b:1: TOKEN\n",
        ),
        ("envx scan --staged sub", "sub/a b:1: TOKEN\n"),
    ] {
        assert_eq!(sandbox.sh(script).status(1).text(), expected, "{script}");
    }
    assert_eq!(sandbox.ok("git commit -qm leak && envx scan --staged"), "");
}

#[test]
#[ignore = "needs git and pre-commit"]
fn the_hook_stops_a_commit() {
    let sandbox = repository("s.yaml");
    let hooks = sandbox.ok(&format!("git init -q ../hooks && cd ../hooks && cp '{REPOSITORY}/.pre-commit-hooks.yaml' . && git add . && git commit -qm hooks && echo $PWD $(git rev-parse HEAD)"));
    let (path, revision) = hooks.trim().split_once(' ').unwrap();
    sandbox.write(
        ".pre-commit-config.yaml",
        format!("repos: [{{repo: {path}, rev: '{revision}', hooks: [{{id: envx-scan}}, {{id: envx-secret-check}}]}}]"),
    );
    sandbox.write("envx.yaml", "sources: [{file: s.yaml}]");
    sandbox.sh("pre-commit install && envx secret set TOKEN --generate && git add . && git commit -m clean").status(0);
    sandbox
        .sh("envx get TOKEN >./-leak && git add . && git commit -m leak")
        .fails(1, "-leak:1: TOKEN")
        .hides(&sandbox.read("-leak"));
    sandbox.sh("git rm -qf ./-leak; echo 1 >mine; git add .; XDG_CONFIG_HOME=/none git commit -m 'no key'").status(0);
    sandbox
        .sh("echo 'A: 1' >new.sops.yaml; git add .; git commit -m plain")
        .fails(1, "new.sops.yaml: it is plain text");
}

#[test]
#[ignore = "needs git, ssh-keygen, openssl and jq"]
fn a_private_key_is_a_finding() {
    let sandbox = repository("s.yaml");
    sandbox.write(
        "README",
        "AGE-SECRET-KEY-1QQQQ, or\n-----BEGIN PRIVATE KEY-----\n...",
    );
    sandbox.ok("envx secret keygen -o ci.key; ssh-keygen -qt ed25519 -N '' -f id; ssh-keygen -qt ed25519 -N passphrase -f locked
        openssl genrsa -out a.pem 2048; jq -Rs '{key: .}' a.pem >a.json; (head -c 131030 /dev/zero; tail -n 1 ci.key) >seam; git add .");
    let found = sandbox
        .sh("envx scan --staged -f s.yaml")
        .fails(1, "envx-sample")
        .text();
    assert_eq!(
        found.replace(": a private key\n", " "),
        "a.json:2 a.pem:1 ci.key:3 id:1 seam:1 "
    );
    sandbox.ok("echo '* envx-sample' >.gitattributes; envx scan --staged -f s.yaml");
}

#[test]
fn utf_16_is_searched_as_text() {
    let sandbox = Sandbox::with(&[("a.env", "TOKEN=s\u{e9}cret-\u{1f511}\nOTHER_TOKEN=hunter22")]);
    let text = format!(
        "\u{feff}{}\r\nx s\u{e9}cret-\u{1f511}\r\n",
        "y".repeat(65_523)
    );
    sandbox.write(
        "d/big",
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)),
    );
    sandbox.write(
        "d/little",
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    let appended = "B=hunter22\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    sandbox.write("d/mixed", Vec::from_iter("A=1\n".bytes().chain(appended)));
    assert_eq!(
        sandbox.sh("envx scan -f a.env d").status(1).text(),
        "d/big:2: TOKEN\nd/little:2: TOKEN\nd/mixed:2: OTHER_TOKEN\n"
    );
}

#[test]
fn every_profile_is_searched_and_what_cannot_be_opened_may_be_passed_over() {
    let project = "require: [ABSENT]\nsources: [{file: a.env}]\nprofiles: {ci: {}, qa: {sources: [{file: b.env}]}, prod: {sources: [{file: s.yaml}]}}";
    let sandbox = Sandbox::with(&[
        ("envx.yaml", project),
        ("a.env", "TOKEN=first-one"),
        ("b.env", "TOKEN=second-one"),
        ("leak", "first-one\nsecond-one\nthird-one"),
    ]);
    sandbox
        .ok("echo third-one | envx secret set -f s.yaml -r $(envx secret keygen -o key) PROD_KEY");
    let lines = |options: &str| sandbox.sh(&format!("envx scan {options} leak")).status(1);
    assert_eq!(lines("").text(), "leak:1: TOKEN\n");
    assert_eq!(
        lines("--all-profiles --identity key").text(),
        "leak:1: TOKEN\nleak:2: TOKEN\nleak:3: PROD_KEY\n"
    );
    assert_eq!(
        lines("--all-profiles")
            .says("envx: s.yaml: cannot decrypt")
            .text(),
        ""
    );
    let partial = lines("--all-profiles --skip-unreadable")
        .says("note: s.yaml: its secrets are not looked for");
    assert_eq!(partial.text(), "leak:1: TOKEN\nleak:2: TOKEN\n");
    sandbox
        .sh("envx scan --strict --skip-unreadable -p prod envx.yaml")
        .status(0);
    sandbox
        .sh("echo 'nope: 1' >envx.yaml; envx scan --skip-unreadable leak")
        .fails(1, "unknown key");
}
