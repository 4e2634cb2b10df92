//! Files as other programs write them, and the notes on those that load wrongly.

use crate::support::{Sandbox, quote};

#[test]
fn they_load() {
    let sandbox = Sandbox::new();
    for (file, text, options, expected) in [
        (
            "a.json",
            r#"[{"name": "PORT", "value": "80", "slotSetting": false}, {"key": "B", "value": 1.10}, {"name": "C"}]"#,
            "",
            &["B=1.10", "C=", "PORT=80"][..],
        ),
        (
            "a.yaml",
            "env: [A=1, API_KEY]\nq: !Ref Queue\nports: !reset []\nb: !Sub |\n  x",
            "--select env",
            &["A=1"],
        ),
        (
            ".env",
            "A='it\\'s'\nB='it'\\''s'\nC='C:\\dir\\'\nD='a'\"'\"'b' # c\nE='two\nlines\\''\nF=1",
            "",
            &[
                "A=it's",
                "B=it's",
                "C=C:\\dir\\",
                "D=a'b",
                "E=two\nlines'",
                "F=1",
            ],
        ),
        (
            "a",
            "hosts[0]=a:b\n'A'=b\nC=\"{\"a\":\"b\\n$x\"}\"",
            "",
            &["A=b", "C={\"a\":\"b\\n$x\"}", "hosts[0]=a:b"],
        ),
    ] {
        sandbox.write(file, text);
        assert_eq!(sandbox.loaded(&format!("-f {file} {options}")), expected);
    }
}

#[test]
fn what_cannot_load_is_named_with_its_line() {
    let sandbox = Sandbox::new();
    for (file, text, message) in [
        (
            "a.yaml",
            "- A=1\n- {name: DB, valueFrom: hunter2}",
            "DB has `valueFrom`",
        ),
        (
            "a.yaml",
            "A: 1\nB:\u{a0}hunter2\nC: 1",
            "a no-break space follows this colon",
        ),
        ("a.yaml", "\n```yaml\nA: hunter2\n```", "Markdown fence"),
        (".env", "\n```\nA=hunter2\n```", "Markdown fence"),
        ("a.yaml", "\nA: [hunter2,,b]", "no item before this comma"),
        ("a.yaml", "\nA: !Sub |\n\n  hunter2", "YAML tag"),
        (".env", "\nMY KEY=hunter2", "its name holds a space"),
        (".env", "\nPORT=${PORT:=hunter2}", "`${NAME:-word}`"),
        (
            ".env",
            "\nC=\"{\"a\":hunter2}\"",
            "text after this value's closing quote",
        ),
    ] {
        sandbox.write(file, text);
        sandbox
            .refuses(&format!("-f {file}"), message)
            .says(&format!("{file}:2"))
            .hides("hunter2");
    }
}

#[test]
fn a_likely_mistake_keeps_its_value_and_gets_a_note() {
    let sandbox = Sandbox::new();
    for (file, text, options, name, value, note) in [
        (
            "a.yaml",
            "apiVersion: v1\nkind: Secret\ndata: {A: YQ==}",
            "--select data",
            "A",
            "YQ==",
            "--kubernetes",
        ),
        (
            "a.json",
            r#"{"A": {"sensitive": true, "type": "string", "value": "x"}}"#,
            "",
            "A_value",
            "x",
            "Terraform",
        ),
        (
            "envx.yaml",
            "vars: {A: 1}",
            "",
            "vars_A",
            "1",
            "name it with -c",
        ),
        (
            "b.yaml",
            "sources: [{file: x}]",
            "",
            "sources_0_file",
            "x",
            "name it with -c",
        ),
        (
            "a.yaml",
            "services: {web: {environment: {A: '${B}'}}}",
            "--select services.web.environment",
            "A",
            "${B}",
            "docker compose config",
        ),
        (
            "a.yaml",
            "A: \"one\nB: two\"\n",
            "",
            "A",
            "one B: two",
            "runs on to line 2",
        ),
        (
            ".env",
            "A=one \\\n  B=two",
            "",
            "A",
            "one \\",
            "joins no lines",
        ),
        (
            ".env",
            "export A=1 B=2",
            "",
            "A",
            "1 B=2",
            "several variables",
        ),
        (
            ".env",
            "B=b\nA=x\\${B}",
            "",
            "A",
            "x\\b",
            "a backslash stays",
        ),
        (
            ".env",
            "A=/My\\ Files",
            "",
            "A",
            "/My\\ Files",
            "a backslash stays",
        ),
        (
            ".env",
            "A=some\\$pass",
            "",
            "A",
            "some\\$pass",
            "a backslash stays",
        ),
        (
            ".env",
            "A=${X:-\"a b\"}",
            "",
            "A",
            "\"a b\"",
            "quotes inside",
        ),
        (
            ".env",
            "A={\"c\":\"room #1\"}",
            "",
            "A",
            "{\"c\":\"room",
            "cuts this JSON short",
        ),
    ] {
        sandbox.write(file, text);
        let output = sandbox
            .sh(&format!("envx get --strict -f {file} {options} {name}"))
            .fails(0, "envx: note: ")
            .says(note);
        assert_eq!(output.text(), value);
    }
}

#[test]
fn an_ordinary_file_gets_none() {
    let sandbox = Sandbox::new();
    for (file, text, options) in [
        (
            "a.yaml",
            "apiVersion: v1\nkind: Secret\nstringData: {A: a}",
            "--select stringData",
        ),
        (
            "a.yaml",
            "kind: Secret\ndata: {A: a}\nvars: {B: 1}\nsources: [web]",
            "",
        ),
        (
            "a.yaml",
            "services: {web: {image: 'a:${TAG}', environment: {A: b}}}",
            "--select services.web.environment",
        ),
        (
            "a.yaml",
            "A: \"one\n  B: two\"\nC: |\n  D: x\nE: >\n  y\n\nF: 1",
            "",
        ),
        (
            ".env",
            "OPTS=-Da=1 -Db=2 c=3\nexport B='x C=1'\nP=C:\\$Recycle.Bin\nJ={\"a\":1} # note\nK=${X:-{\"a\":\"b\"}}\nQ=\"a\\$b\"\nW=C:\\dir\\\n  Z=1",
            "",
        ),
    ] {
        sandbox.write(file, text);
        sandbox.ok(&format!("envx check -f {file} {options}"));
    }
}

#[test]
#[ignore = "needs python-dotenv, bash and docker-compose"]
fn the_real_writers_agree() {
    let sandbox = Sandbox::new();
    for value in ["it's", "'a'", "a 'b' \"c\" #d", "''x\ny'"] {
        let word = quote(value);
        sandbox.ok(&format!("rm -f .env; touch .env; dotenv set A {word}; V={word} bash -c 'echo \"B=${{V@Q}}\"' | grep -v \"=\\$'\" >>.env; true"));
        assert!(
            sandbox
                .variables("")
                .values()
                .all(|loaded| loaded == value.as_bytes()),
            "{value}"
        );
    }
    sandbox.write(".env", "hosts[0]=x\nTAG=1");
    sandbox.write(
        "compose.yaml",
        "services: {web: {image: a, env_file: .env, environment: ['V=v${TAG}'], ports: !reset []}}",
    );
    let options = "--select services.web.environment";
    assert_eq!(
        sandbox.loaded(&format!("--from-command 'docker-compose config' {options}")),
        ["TAG=1", "V=v1", "hosts[0]=x"]
    );
    sandbox
        .sh(&format!("envx check -f compose.yaml {options}"))
        .fails(0, "docker compose config");
}
