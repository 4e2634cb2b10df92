//! The JSON Schema for `envx.yaml` agrees with the parser. `outside::tools` runs a real validator
//! over the same samples.

use std::collections::BTreeSet;

use envx::environment::Inherited;

use crate::support::{REPOSITORY, Sandbox};

pub const VALID: [&str; 13] = [
    "aws-login: a\naws-session: 1h\nenv-refs: A*\nsources: [{ssm: /a, aws-login: b, aws-session: 1h, recursive: false, kms-key: k}]",
    "vault-login: cert\nprofiles: {a: {vault-login: {method: aws, audience: b, region: c}}}",
    "include: []\nonly: A*\nfile-env: [B]\nas-file: [A=a.json]\nsources: [{file: a, format: kubernetes, prefix: A_}]",
    "vault-login: jwt:ci\naws-client: builtin\nsources: [{vault: a/b, cache: 8h, timeout: 5, vault-login: {method: jwt, role: a, audience: b}}, {dir: a, refs: true}]",
    "vars: {A: {ref: 'ref+vault://a/b#/c', cache: 1h, timeout: 1s}, B: {command: a, cache: 1h}}",
    "",
    "sources:\nvars:\nprofiles: {empty: }",
    "sources: [{file: a, optional: true, select: a.b, upper: false, expand: all, format: json, public: true}, {dir: d}]",
    "sources: [{command: [a, 1], timeout: 1m30s}, {command: a b, timeout: 5}, {ssm: /a}, {aws-secret: a}, {aws-profile: a}]",
    "vars: {A: 1.10, B: null, C: true, D: {file: a}, E: {template: '${A}', public: true}, F: {command: a, timeout: 1s}}",
    "require: A\nrules: {A: {type: port, one-of: [1, a]}}",
    "clean: true\nkeep: [A*]\nunset: B\nsecret: [C]\npublic: [D]\nmask: false\nas-file: [E, 'F:G']",
    "profiles: {a: {mask: true}, b: {extends: a, vars: {A: 1}}}",
];

pub const INVALID: [&str; 31] = [
    "vault-login: {method: jwt}",
    "vault-login: {method: cert, token-file: a}",
    "sources: [{vault: a/b, aws-login: a}]",
    "kms-key: a",
    "vault-login: ldap:a",
    "vault-login: {method: approle, role: a, audience: b}",
    "sources: [{file: a, cache: 1h}]",
    "sources: [{vault: a/b, refs: true}]",
    "vars: {A: {ref: a}}",
    "vars: {A: {file: a, cache: 1h}}",
    "sources: [{dir: a, select: b}]",
    "sources: [{dir: a, format: yaml}]",
    "sources: [{ssm: a, expand: all}]",
    "[]",
    "nope: 1",
    "extends: a",
    "profiles: {a: {profiles: {}}}",
    "sources: {file: a}",
    "sources: [a.env]",
    "sources: [{optional: true}]",
    "sources: [{file: a, dir: b}]",
    "sources: [{file: ''}]",
    "sources: [{file: a, timeout: 1s}]",
    "sources: [{command: []}]",
    "sources: [{command: a, timeout: soon}]",
    "vars: {A: [1]}",
    "vars: {A=B: 1}",
    "vars: {A: {file: a, template: b}}",
    "rules: {A: {type: float}}",
    "mask: sometimes",
    "keep: {A: 1}",
];

pub fn schema_path() -> String {
    format!("{REPOSITORY}/schema/envx.schema.json")
}

#[test]
fn the_parser_accepts_the_valid_samples_only() {
    let parses = |text: &str| {
        envx::project::plan("envx.yaml".as_ref(), text.as_bytes(), None, Inherited(&[])).is_ok()
    };
    VALID
        .iter()
        .for_each(|text| assert!(parses(text), "{text}"));
    INVALID
        .iter()
        .for_each(|text| assert!(!parses(text), "{text}"));
}

/// The parser lists its choices when it is given something far from all of them.
#[test]
fn both_know_the_same_keys_and_choices() {
    let schema: serde_json::Value =
        serde_json::from_slice(&std::fs::read(schema_path()).unwrap()).unwrap();
    for (pointer, text) in [
        ("/properties", "0: 1"),
        ("/definitions/profile/properties", "profiles: {a: {0: 1}}"),
        ("/definitions/source/properties", "sources: [{0: 1}]"),
        ("/definitions/var/properties", "vars: {A: {0: 1}}"),
        ("/definitions/rule/properties", "rules: {A: {0: 1}}"),
        (
            "/definitions/rule/properties/type/enum",
            "rules: {A: {type: 0}}",
        ),
        (
            "/definitions/source/properties/format/enum",
            "sources: [{file: a, format: 0}]",
        ),
        (
            "/definitions/source/properties/expand/enum",
            "sources: [{file: a, expand: 0}]",
        ),
    ] {
        let described: BTreeSet<_> = match schema.pointer(pointer).unwrap() {
            serde_json::Value::Object(keys) => keys.keys().map(String::as_str).collect(),
            choices => choices
                .as_array()
                .unwrap()
                .iter()
                .map(|choice| choice.as_str().unwrap())
                .collect(),
        };
        let message = Sandbox::with(&[("envx.yaml", text)])
            .sh("envx check")
            .status(1)
            .stderr;
        let (_, known) = message
            .split_once("the choices are: ")
            .or(message.split_once("one of "))
            .unwrap();
        assert_eq!(
            known.trim().split(", ").collect::<BTreeSet<_>>(),
            described,
            "{pointer}"
        );
    }
}
