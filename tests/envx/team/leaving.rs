//! Someone leaves: `rekey` for several files or all, and `secret check`.

use crate::support::Sandbox;
use crate::support::repository::empty_repository;

const FILES: [&str; 4] = [
    "app/own.json",
    "ignored.env",
    "prod.sops.yaml",
    "s.sops.yaml",
];

/// The user and a leaver can read [`FILES`]. Gives both public keys.
fn team() -> (Sandbox, [String; 2]) {
    let sandbox = empty_repository();
    let keys = ["", "-o ../leaver"].map(|option| {
        sandbox
            .ok(&format!("envx secret keygen {option}"))
            .trim()
            .to_owned()
    });
    write_rules(&sandbox, &keys.join(","));
    sandbox.write("envx.yaml", "sources: [{file: s.sops.yaml}]\nprofiles: {prod: {sources: [{file: prod.sops.yaml}, {file: ignored.env}]}}");
    sandbox.write(".gitignore", "ignored.env");
    sandbox.write(
        "README.md",
        "A file looks like this:\n\n    A: ENC[AES256_GCM,data:...]\nsops:\n- [",
    );
    FILES
        .iter()
        .for_each(|file| _ = sandbox.ok(&format!("echo hunter2 | envx secret set -f {file} A")));
    sandbox.ok("ln -s s.sops.yaml link.yaml; git add .; git commit -qm secrets; envx secret check");
    (sandbox, keys)
}

fn write_rules(sandbox: &Sandbox, keys: &str) {
    sandbox.write(".sops.yaml", format!("creation_rules: [{{age: '{keys}'}}]"));
    sandbox.write(
        "app/.sops.yaml",
        format!("creation_rules: [{{path_regex: ^own, age: '{keys}'}}]"),
    );
}

fn read_by_the_leaver(sandbox: &Sandbox) -> Vec<&'static str> {
    let opens = |file: &&str| {
        sandbox
            .sh(&format!(
                "XDG_CONFIG_HOME=/none envx get --identity ../leaver -f {file} A"
            ))
            .text()
            == "hunter2"
    };
    FILES.into_iter().filter(opens).collect()
}

#[test]
#[ignore = "needs git"]
fn check_fails_until_one_command_has_shut_the_leaver_out() {
    let (sandbox, [own, leaver]) = team();
    write_rules(&sandbox, &own);
    let output = sandbox
        .sh("XDG_CONFIG_HOME=/none envx secret check")
        .fails(1, "envx secret rekey --all --from-rules");
    for file in FILES {
        let config = file
            .rsplit_once('/')
            .map_or(".sops.yaml".into(), |(directory, _)| {
                format!("{directory}/.sops.yaml")
            });
        assert!(output.stderr.contains(&format!("{file}: its recipients differ from its rule in {config}: it can still be read by {leaver}")));
    }
    sandbox.sh("envx secret rekey --from-rules").fails(
        0,
        "can still read app/own.json, ignored.env, prod.sops.yaml\n",
    );
    sandbox.sh("envx secret check").status(1);
    let done = sandbox.ok("cd app; envx secret rekey --all --from-rules");
    assert_eq!(
        done.lines()
            .filter(|line| line.ends_with(&format!(": - recipient {leaver}")))
            .count(),
        3
    );
    assert!(read_by_the_leaver(&sandbox).is_empty());
    sandbox.ok("envx secret check && envx check -p prod && test -L link.yaml");
}

#[test]
#[ignore = "needs git"]
fn several_files_are_all_done_and_a_failure_says_which_were() {
    let (sandbox, [own, leaver]) = team();
    sandbox.ok("rm .sops.yaml app/.sops.yaml");
    sandbox
        .sh(&format!(
            "envx secret rekey --remove {leaver} -f s.sops.yaml -f ignored.env"
        ))
        .fails(0, "with --all");
    assert_eq!(
        read_by_the_leaver(&sandbox),
        ["app/own.json", "prod.sops.yaml"]
    );

    let stranger = "$(envx secret keygen -o ../stranger)";
    sandbox.ok(&format!("echo 1 | envx secret set -f other.yaml -r {stranger} -r {leaver} A; echo 1 | envx secret set -f mine.yaml -r {own} A"));
    let untouched = || [sandbox.read("other.yaml"), sandbox.read("mine.yaml")];
    let before = untouched();
    let all = format!("envx secret rekey --all --remove {leaver}");
    sandbox
        .sh(&all)
        .fails(1, "other.yaml: cannot decrypt")
        .says("these were done: app/own.json, prod.sops.yaml");
    assert!(read_by_the_leaver(&sandbox).is_empty() && untouched() == before);
    sandbox.ok(&format!("{all} --identity ../stranger"));
    sandbox.sh(&all).fails(1, "not a recipient of any file");
}

#[test]
fn one_target_cannot_be_given_two() {
    let sandbox = Sandbox::new();
    for command in [
        "secret set -f a -f b A",
        "secret set --vault a --vault b A",
        "secret unset -p a -p b A",
        "secret edit -f a -f b",
        "secret keygen -o a -o b",
        "export -e A=1 -o a -o b",
    ] {
        sandbox
            .sh(&format!("envx {command}"))
            .fails(2, "was given two");
    }
    assert_eq!(sandbox.ok("ls; envx export -e A=1 -o a -o a; ls"), "a\n");
}

#[test]
#[ignore = "needs git"]
fn check_finds_plain_text_where_ciphertext_belongs() {
    for (change, message) in [
        (
            "echo 'A: hunter2' >n.sops.yaml",
            "n.sops.yaml: it is plain text, though its name",
        ),
        ("echo A=hunter2 >.env.enc", ".env.enc: it is plain text"),
        (
            "envx secret git-setup; echo '{\"A\": \"hunter2\"}' >app/own.json",
            "though .gitattributes says",
        ),
        (
            "echo 'A: hunter2' >secrets/db.yaml",
            "secrets/db.yaml: it is plain text, though its rule",
        ),
        (
            "printf 'kind: Secret\\ndata: {A: hunter2}' >k8s/secret.yaml",
            "k8s/secret.yaml: it is plain text",
        ),
        (
            "echo 'pw = \"hunter2\"' >secrets/a.tfvars",
            "a.tfvars: it is plain text",
        ),
        (
            "echo 'A: hunter2' >example.com.sops.yaml",
            "example.com.sops.yaml: it is plain text",
        ),
        (
            "printf 'apiVersion: v1\\nkind: Secret\\ndata: {A: hunter2}' >db.yaml",
            "db.yaml: it is plain text, though its rule",
        ),
        (
            "echo '{\"A\": \"hunter2\"}' >app/own.json",
            "though git's index says",
        ),
        (
            "echo 'A: hunter2' >n.sops.yaml; git add .; cp s.sops.yaml n.sops.yaml",
            "n.sops.yaml: as it is staged, it is plain",
        ),
        (
            "(printf 'A: hunter2\\n---\\n'; cat s.sops.yaml) >two.yaml",
            "two.yaml: its YAML documents were not encrypted together",
        ),
        (
            "(cat prod.sops.yaml; echo ---; cat s.sops.yaml) >two.yaml",
            "two.yaml: its YAML documents were not encrypted together",
        ),
        (
            "echo 'B: hunter2' >>s.sops.yaml",
            "its rule says to encrypt: B",
        ),
        (
            "cp ../leaver ci.key; git add ci.key; rm ci.key",
            "ci.key:3: git tracks this private key",
        ),
    ] {
        let (sandbox, keys) = team();
        let age = format!("age: '{}'", keys.join(","));
        sandbox.write(".sops.yaml", format!("creation_rules: [{{path_regex: ^secrets/, {age}}}, {{path_regex: k8s/.*secret, encrypted_regex: ^data$, {age}}}, {{{age}}}]"));
        for harmless in [
            "config.yaml",
            "secrets/db.example.yaml",
            "secrets/README.md",
            "k8s/external-secret.yaml",
            "credentials.yml.enc",
        ] {
            sandbox.write(
                harmless,
                if harmless.ends_with(".enc") {
                    "aGk=--aGk=--aGk="
                } else {
                    "a: 1"
                },
            );
        }
        sandbox.write(
            "secrets/templates/a.yaml",
            "kind: Secret\ndata: {{ .Values.a }}",
        );
        sandbox.write("secrets/release.yaml", "apiVersion: v2\nkind: HelmRelease");
        sandbox.write("secrets/made-up.yaml", "a: 1");
        sandbox.write(".gitattributes", "made-up.yaml envx-sample\n");
        sandbox.ok(&format!("envx secret check && {change}"));
        sandbox
            .sh("envx secret check")
            .fails(1, message)
            .hides("hunter2")
            .hides("AGE-SECRET");
    }
}

#[test]
#[ignore = "needs git and sops"]
fn no_file_is_passed_over_without_a_word() {
    let (sandbox, [own, leaver]) = team();
    sandbox.write(
        "svc/envx.yaml",
        "profiles: {local: {sources: [{file: ignored.env}]}}",
    );
    sandbox.ok("printf '[db]\\npw=x\\n' >app.cfg; sops encrypt -i --input-type ini --output-type ini app.cfg
        cp ignored.env svc; cp s.sops.yaml app/other.yaml; mkdir far; cp s.sops.yaml far
        git add .; git commit -qm more; git sparse-checkout set app svc; envx secret check");
    write_rules(&sandbox, &own);
    let mut output = sandbox.sh("envx secret check").status(1);
    for file in [
        "app.cfg",
        "app/other.yaml",
        "far/s.sops.yaml",
        "svc/ignored.env",
    ] {
        output = output.says(&format!("{file}: its recipients differ from its rule in .sops.yaml: it can still be read by {leaver}"));
    }
    let output = sandbox
        .sh("envx secret rekey --all --from-rules")
        .fails(1, "far/s.sops.yaml: it lies outside the sparse checkout");
    assert!(
        output
            .says("app.cfg: this is a SOPS INI file")
            .text()
            .contains("svc/ignored.env: new data key")
    );
}

#[test]
#[ignore = "needs git"]
fn an_old_branch_s_rule_does_not_bring_a_leaver_back() {
    let (sandbox, [own, leaver]) = team();
    write_rules(&sandbox, &own);
    sandbox.ok("git branch old; envx secret rekey --all --from-rules; git commit -qam left; git checkout -q old; git checkout -q main -- s.sops.yaml");
    sandbox.sh("envx secret rekey --from-rules").fails(
        1,
        &format!("its rule lists {leaver}, which another branch has removed"),
    );
    assert!(!sandbox.read("s.sops.yaml").contains(&leaver));
}
