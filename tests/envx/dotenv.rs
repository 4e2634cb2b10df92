//! dotenv sources.

use crate::support::Sandbox;

#[track_caller]
fn assert_values(options: &str, cases: &[(&str, &str)]) {
    for (text, value) in cases {
        let sandbox = Sandbox::with(&[("a.env", text)]);
        let output = sandbox
            .sh(&format!(
                "SET=v EMPTY= envx exec -i -f a.env {options} -- probe env"
            ))
            .quiet();
        assert_eq!(
            String::from_utf8_lossy(&output.variables()[&b"A"[..]]),
            *value,
            "{text}"
        );
    }
}

#[test]
fn assignments_have_several_forms() {
    let forms = [
        "A=1",
        "export A=1",
        "export\tA = 1",
        "A = 1 ",
        "A: 1",
        "\t A=1",
        "A=0\nA=1",
        "A=1\nA",
        "A=1\nexport A # note",
        "B=0\rA=1\n",
    ];
    assert_values("", &forms.map(|text| (text, "1")));
    let sandbox = Sandbox::with(&[("a.env", "export=1\na.b-c=2\nLog:Level=3\n\u{e9}=4\n")]);
    assert_eq!(
        sandbox.loaded("-f a.env"),
        ["Log:Level=3", "a.b-c=2", "export=1", "\u{e9}=4"]
    );
}

#[test]
fn an_unquoted_value_is_literal_up_to_a_comment() {
    assert_values(
        "",
        &[
            ("A=b c # note", "b c"),
            ("A= # note", ""),
            ("A=", ""),
            ("A:", ""),
        ],
    );
    for value in [
        "b#c",
        "#fff",
        "x=y==",
        r"C:\new\tmp",
        r#"{"k": "v"}"#,
        "it's",
        "pa$$word",
        "$2b$10$abc",
        "$(date)",
        "a`date`",
        "5$",
    ] {
        assert_values("", &[(&format!("A={value}"), value)]);
    }
}

#[test]
fn quotes() {
    assert_values(
        "",
        &[
            ("A='a\\n${SET} #\nb' # note", "a\\n${SET} #\nb"),
            ("A=`it's \"${SET}\"\n`", "it's \"${SET}\"\n"),
            (r#"A="\n\r\t\\\"\${SET}\x\'""#, "\n\r\t\\\"${SET}\\x\\'"),
            ("A= \" a\n${SET} \" ", " a\nv "),
            ("A='a\rb'\n", "a\rb"),
        ],
    );
}

#[test]
fn references_expand_even_under_clean() {
    assert_values(
        "-e LOWER=shadowed",
        &[
            ("A=${SET}${SET}", "vv"),
            ("B=1\nA=${B}\nB=2", "1"),
            ("A=1\nA=${A}2", "12"),
            ("A=${NO:-d}|${EMPTY:-d}|${SET:-d}", "d|d|v"),
            ("A=${NO-d}|${EMPTY-d}|${SET-d}", "d||v"),
            ("A=${NO:+d}|${EMPTY:+d}|${SET:+d}", "||d"),
            ("A=${NO+d}|${EMPTY+d}|${SET+d}", "|d|d"),
            ("A=${SET:?}${EMPTY?}", "v"),
            ("A=${NO:-${NOR:-${SET}!}}", "v!"),
            ("A=${NO:-{\"k\": 1}}", "{\"k\": 1}"),
            ("A=$${SET}", "$v"),
            ("B='${SET}'\nA=${B}", "${SET}"),
        ],
    );
    let sandbox = Sandbox::with(&[("a.env", "A=${B:-gone}")]);
    assert_eq!(
        sandbox.loaded("-q -e B=low -f a.env -e B=high"),
        ["A=low", "B=high"]
    );
    assert_eq!(sandbox.ok("B=1 envx get A -u B -f a.env"), "gone");
}

#[test]
fn expand_chooses_the_references() {
    assert_values(
        "--expand all",
        &[
            ("A=$SET/${SET}", "v/v"),
            ("A=pa$$word", "pa$$word"),
            ("A=$1$(date)", "$1$(date)"),
        ],
    );
    assert_values("--expand none", &[("A=$SET/${SET}/${", "$SET/${SET}/${")]);
    assert_values("--upper", &[("db.host=x\na=${db.host}", "x")]);
}

#[test]
fn doubtful_references_get_a_warning() {
    let sandbox = Sandbox::with(&[("a.env", "\nA=$HOME/x${NO}\n")]);
    let output = sandbox
        .sh("envx get -f a.env A")
        .warns("a.env:2: `$HOME` is kept as text")
        .warns("a.env:2: NO is not set");
    assert_eq!(output.text(), "$HOME/x");
    assert_eq!(sandbox.ok("envx get -q -f a.env A"), "$HOME/x");
    sandbox.refuses("--strict -f a.env", "a.env:2: NO is not set");
}

#[test]
fn nothing_is_executed() {
    let sandbox = Sandbox::with(&[(
        "a.env",
        "A=$(touch ran)\nB=\"$(touch ran)`touch ran`\"\nC=`touch ran`\nD=${NO:-$(touch ran)}\n",
    )]);
    assert_eq!(sandbox.loaded("-f a.env --expand all").len(), 4);
    assert!(!sandbox.exists("ran"));
}

#[test]
fn mistakes_name_their_line() {
    for (text, message) in [
        (
            "A='x\ny'\nB=\"open\nC=1\n",
            "a.env:3: the quote that opens this value is never closed",
        ),
        (
            "A=\"open\nB=\"b\"\n",
            "a.env:1: the quote that opens this value is not closed",
        ),
        (
            "A='a'b\n",
            "a.env:1: there is text after this value's closing quote",
        ),
        (
            "A=1\r\n\r\nnot an assignment\r\n",
            "a.env:3: this line is not an assignment",
        ),
        ("[section]\n", "a.env:1: this line is not an assignment"),
        ("A:1\n", "a.env:1: this line is not an assignment"),
        ("=1\n", "a.env:1: a variable's name cannot be empty"),
        ("A\u{a0}=1\n", "a.env:1: this name holds an invisible"),
        ("\nA=${B\n", "a.env:2: `${` is never closed"),
        ("A=${B%c}\n", "a.env:1: after the name in `${`"),
        ("A=${NO:?}\n", "a.env:1: NO is required here"),
        ("A=1\nB=a\0b\n", "a.env:2:4: the text holds a NUL byte"),
    ] {
        Sandbox::with(&[("a.env", text)]).refuses("-f a.env", message);
    }
}

#[test]
fn nested_yaml_is_not_read_as_dotenv() {
    let sandbox = Sandbox::with(&[
        ("a.env", "prod:\n  # note\n  A: 1\n"),
        ("b.env", "  A:\n  B: 1\n"),
    ]);
    sandbox.refuses("-f a.env", "a.env:1: this starts nested YAML");
    assert_eq!(sandbox.loaded("-f b.env"), ["A=", "B=1"]);
}

#[test]
fn stray_base64_is_not_taken_for_a_name() {
    let sandbox = Sandbox::with(&[(
        "a.env",
        "KEY=c2VjcmV0\nMIIEvQIBADANBg\nPASSED_ON_AS_IT_IS\nsomeLongerName\n",
    )]);
    let output = sandbox
        .sh("envx exec -f a.env true")
        .warns("a.env:2: this line sets nothing")
        .hides("MIIE");
    assert_eq!(output.stderr.matches("warning").count(), 1);
    for token in ["aHVudGVyMnNlY3JldA==", "aHVu-GVyMnNlY3JldAx="] {
        sandbox
            .refuses(&format!("--from-command 'echo {token}'"), "no line assigns")
            .hides("aHVu");
    }
    assert_eq!(
        sandbox.loaded("--from-command 'echo DATABASE_HOST_1='"),
        ["DATABASE_HOST_1="]
    );
}

#[test]
fn a_utf16_file_joined_to_another_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.env", b"A=1\n\xff\xfeB=2\n");
    sandbox.refuses("-f a.env", "a.env:2: this name holds an invisible");
}

#[test]
fn the_padded_end_of_a_wrapped_value_gets_a_note_and_is_never_shown() {
    for tail in [
        "kGx7Qp1uY2hTb21lU2VjcmV0VGFpbA==",
        "kGx7Qp1uY2hTb21lU2VjcmV0VGFpbAx=",
        "kGx7Qp1uY2g=",
        "kGx7dA==",
    ] {
        let sandbox =
            Sandbox::with(&[(".env", &format!("KEY=MIIEvQIBADANBgkqhkiG9w0B\n{tail}\n"))]);
        for words in [
            "list",
            "list --json",
            "list --upper",
            "check --strict",
            "exec --mask env",
        ] {
            sandbox
                .sh(&format!("envx {words}"))
                .fails(0, "note: .env:2: ")
                .hides("kGx7")
                .hides("KGX7");
        }
        sandbox.sh("envx get NONE").status(1).hides("kGx7");
        assert!(sandbox.loaded("-q").contains(&tail.to_owned()));
    }
    let empty_settings = "TOKEN=0123456789abcdef0123456789abcdef\nKEY=\nID=0123456789abcdef0123\nApiKeyName1=\n\
        ConnectionStrings__DefaultDB=\nOAuth2ClientSecretValue=\nSEPARATOR==\n";
    Sandbox::with(&[(".env", empty_settings)]).ok("envx check");
}

#[test]
fn node_s_dialect_expands_in_any_quotes() {
    let sandbox = Sandbox::with(&[
        (
            "a.env",
            "A=1\nB=$A\\$A\nC='${A}\\$A\\n'\nD=\"#$A\"\nE=2# two\nF=3 #three",
        ),
        ("cut.env", "PW=abc#def\nKEY=x$hunter2"),
    ]);
    assert_eq!(
        sandbox.loaded("--expand node -f a.env"),
        ["A=1", "B=1$A", "C=1$A\\n", "D=#1", "E=2", "F=3"]
    );
    let output = sandbox
        .sh("envx get --expand node -f cut.env PW")
        .says("cut.env:1: as in Node's dotenv, `#` starts");
    assert_eq!(
        output
            .warns("cut.env:2: a name after `$` is not set")
            .hides("hunter2")
            .text(),
        "abc"
    );
    sandbox
        .sh("envx check --expand all -f cut.env")
        .warns("cut.env:2: ")
        .hides("hunter2");
}
