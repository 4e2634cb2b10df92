//! `list`, `get` and `check`.

use serde_json::json;

use crate::support::{Job, Sandbox, Terminal};

fn sandbox() -> Sandbox {
    let project =
        "sources:\n- {file: open.env, public: true}\n- file: closed.env\nvars:\n  PORT: 8080\n";
    Sandbox::with(&[
        ("envx.yaml", project),
        ("open.env", "PORT=1\nHOST=\"a\\tb\"\n"),
        ("closed.env", "\nTOKEN=hunter2\n"),
    ])
}

fn secret_names(sandbox: &Sandbox, options: &str) -> Vec<String> {
    let rows: Vec<serde_json::Value> =
        serde_json::from_str(&sandbox.ok(&format!("envx list --json {options}"))).unwrap();
    rows.iter()
        .filter(|row| row["secret"] == true)
        .map(|row| row["name"].as_str().unwrap().into())
        .collect()
}

#[test]
fn list_says_where_each_value_came_from() {
    let expected = "\
NAME   SOURCE        OVERRIDES              VALUE
HOST   open.env:2    -                      a\\tb
PORT   envx.yaml:5   open.env:1, inherited  8080
TOKEN  closed.env:2  -                      ***
";
    assert_eq!(sandbox().ok("PORT=0 envx list"), expected);
    assert!(sandbox().ok("envx list --reveal").ends_with("hunter2\n"));
}

#[test]
fn list_as_json() {
    let rows: serde_json::Value =
        serde_json::from_str(&sandbox().ok("X=1 envx list --json --all -i --keep X -u HOST"))
            .unwrap();
    let expected = json!([
        {"name": "PORT", "source": "envx.yaml:5", "secret": false, "overrides": ["open.env:1"], "value": "8080"},
        {"name": "TOKEN", "source": "closed.env:2", "secret": true, "overrides": []},
        {"name": "X", "source": "inherited", "secret": false, "overrides": []},
    ]);
    assert_eq!(rows, expected);
    assert!(
        sandbox()
            .ok("envx list --json -e \"A=$(printf '\\377')\"")
            .contains("\"value_base64\": \"/w==\"")
    );
}

#[test]
fn secret_marks() {
    let sandbox = sandbox();
    sandbox.write("built.env", "URL=x${TOKEN}\nPLAIN=x${PORT}\n");
    assert_eq!(secret_names(&sandbox, "-e E=1"), ["TOKEN"]);
    assert_eq!(secret_names(&sandbox, "--public 'T*'"), [""; 0]);
    assert_eq!(
        secret_names(&sandbox, "--all --public '*' --secret HOME --secret PORT"),
        ["HOME", "PORT"]
    );
    assert_eq!(
        secret_names(
            &sandbox,
            "-c envx.yaml -f built.env --public URL --public PLAIN"
        ),
        ["TOKEN", "URL"]
    );
}

#[test]
fn list_has_colour_only_on_a_terminal_without_no_color() {
    for (setting, coloured) in [("", true), ("NO_COLOR=", true), ("NO_COLOR=1", false)] {
        let sandbox = sandbox();
        let mut terminal = Terminal::start(&sandbox, &format!("env {setting} envx list"));
        assert_eq!(terminal.screen.shows("***").contains('\x1b'), coloured);
    }
}

#[test]
fn get_prints_exact_bytes_and_suggests_a_name() {
    assert_eq!(sandbox().ok("envx get TOKEN"), "hunter2");
    sandbox()
        .sh("envx get TOKN")
        .fails(1, "did you mean `TOKEN`?");
    let sandbox = sandbox();
    Terminal::start(&sandbox, "envx get PORT")
        .screen
        .shows("8080\r\n");
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_failed_write_does_not() {
    let sandbox = sandbox();
    for words in ["list", "get TOKEN", "export", "completions zsh", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Job::start(
            sandbox
                .command(["envx"])
                .args(words.split(' '))
                .stdout(writer),
        )
        .finish(words)
        .quiet();
        sandbox
            .sh(&format!("envx {words} >&-"))
            .fails(1, "cannot write the output");
    }
}

#[test]
fn check_reports_everything_at_once() {
    let project = "sources:\n- file: a.env\n- file: none\n- command: exit 1\n- command: exit 2\nvars: {P: x}\nrequire: [R]\nrules: {P: {type: port}}\nas-file: F\n";
    let sandbox = Sandbox::with(&[("envx.yaml", project), ("a.env", "bad one\nA=1\nbad two\n")]);
    let problems = [
        "a.env:1:",
        "a.env:3:",
        "none: cannot read",
        "status 1",
        "status 2",
        "empty: R",
        "must be a port",
        "F is not set",
    ];
    problems
        .iter()
        .fold(sandbox.sh("envx check").status(1), |output, problem| {
            output.says(problem)
        });
    assert_eq!(self::sandbox().ok("envx check"), "");
}
