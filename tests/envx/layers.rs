//! How the options build one environment.

use crate::support::Sandbox;

fn sandbox() -> Sandbox {
    Sandbox::with(&[
        ("a.yaml", "A: yaml\nB: yaml\n"),
        ("b.env", "A=dotenv\n"),
        ("d/A", "dir\n"),
    ])
}

#[test]
fn layers_apply_in_the_order_typed() {
    for (options, value) in [
        ("-f a.yaml -f b.env", "dotenv"),
        ("-f b.env -d d --yaml a.yaml", "yaml"),
        ("-e A=e -d d", "dir"),
        ("-d d -e A=e", "e"),
        ("-u A -d d", "dir"),
        ("-fb.env -eA=x=y", "x=y"),
        (
            "-d d --from-command 'echo A=command' --file-if-exists none --dir-if-exists none",
            "command",
        ),
    ] {
        assert_eq!(
            sandbox().ok(&format!("A=inherited envx get {options} A")),
            value,
            "{options}"
        );
    }
    assert_eq!(sandbox().loaded("-f a.yaml -e AB=1 -u 'A*'"), ["B=yaml"]);
}

#[test]
fn clean_keeps_only_what_keep_names() {
    let output =
        sandbox().ok("LC_A=1 LC_B=2 OTHER=3 envx exec --clean --keep 'LC_*' -u LC_B -- env");
    assert_eq!(output, "LC_A=1\n");
}

#[test]
fn no_override_protects_inherited_variables_from_sources_only() {
    let sandbox = sandbox();
    sandbox.write("null.yaml", "A: null");
    for (options, value) in [
        ("-f a.yaml -d d -f null.yaml", "inherited"),
        ("-e A=e", "e"),
        ("-u A -d d", "dir"),
        ("-i -d d", "dir"),
    ] {
        assert_eq!(
            sandbox.ok(&format!("A=inherited envx get --no-override {options} A")),
            value,
            "{options}"
        );
    }
    assert_eq!(sandbox.ok("envx get --no-override -f a.yaml -d d A"), "dir");
}

#[test]
fn upper_renames_what_sources_give() {
    let sandbox = Sandbox::with(&[("a.yaml", "db: {host-name.x: 1}"), ("d/tls.key", "2")]);
    assert_eq!(
        sandbox.loaded("--upper -f a.yaml -d d -e low=3"),
        ["DB_HOST_NAME_X=1", "TLS_KEY=2", "low=3"]
    );
}

#[test]
fn require_names_all_that_is_missing() {
    let options = "-f a.yaml -e EMPTY= --require A --require EMPTY --require NONE --require PATH";
    sandbox().refuses(options, "required, but unset or empty: EMPTY, NONE\n");
}

#[test]
fn an_optional_source_may_be_absent_but_not_broken() {
    let sandbox = Sandbox::with(&[("bad.env", "no good")]);
    sandbox.refuses("--file-if-exists bad.env", "bad.env:1:");
    sandbox.refuses("--file-if-exists .", "this is a directory");
    sandbox.refuses(
        "-f none.yaml",
        "envx: none.yaml: cannot read it: No such file or directory\n",
    );
    sandbox.refuses("-d none", "none: cannot read it");
    sandbox.refuses("-f - <&-", "standard input is closed");
}

#[test]
fn dot_env_is_the_default_source() {
    let sandbox = sandbox();
    let warning = sandbox
        .sh("envx exec -- true")
        .warns("nothing was loaded")
        .stderr;
    assert_eq!(warning.lines().count(), 1);
    sandbox.ok("envx exec -e A=1 true && envx exec -s true && mkdir .env && envx exec -q true && rmdir .env");
    sandbox.write(".env", "DEFAULT=1\n");
    assert_eq!(sandbox.loaded("-e A=e -u B"), ["A=e", "DEFAULT=1"]);
    assert_eq!(sandbox.loaded("-f b.env"), ["A=dotenv"]);
    assert_eq!(sandbox.loaded("--no-config"), [""; 0]);
}

#[test]
fn the_inherited_environment_keeps_its_order_and_its_oddities() {
    let script = "probe raw-env Z=1 odd A=1 Z=2 =x A=2 -- ../bin/envx exec -e A=3 -e NEW=4 -- ../bin/probe env";
    assert!(
        sandbox()
            .ok(script)
            .starts_with("Z=1\0A=3\0NEW=4\0odd\0Z=2\0=x\0")
    );
}

#[test]
fn control_characters_in_paths_and_names_are_escaped() {
    let sandbox = Sandbox::with(&[("a.yaml", "\"\\e[2J\": 1\n\"\\e[2J\": 2\n")]);
    sandbox.refuses("-f a.yaml", "\\u{1b}[2J").hides("\x1b");
    sandbox.refuses("-f 'new\nline'", "envx: new\\nline: cannot read it");
    sandbox
        .refuses("'--\x1b[2J'", "unexpected argument")
        .hides("\x1b");
}

#[test]
fn a_list_in_place_of_a_pattern_is_refused() {
    for option in ["--keep", "--secret", "--public", "-u"] {
        Sandbox::new().refuses(&format!("{option} A,B"), "cannot hold a comma");
    }
}

#[test]
fn having_nothing_to_load_fails_under_strict_and_warns_under_watch() {
    let sandbox = Sandbox::new();
    sandbox
        .sh("envx check --strict")
        .fails(1, "nothing was loaded");
    sandbox.refuses("--strict", "nothing was loaded");
    sandbox.refuses("--strict --supervise --upper", "nothing was loaded");
    sandbox
        .sh("envx exec --watch true")
        .warns("nothing was loaded");
    sandbox.ok(
        "envx check --strict --no-config && envx check --strict -e A=1 && envx check --strict --require PATH",
    );
}

#[test]
fn a_dot_env_that_is_a_fifo_is_loaded_and_a_wait_for_its_writer_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo .env");
    let mut job = sandbox.start("envx exec printenv A");
    job.stderr()
        .shows("note: .env: this is a FIFO, and envx is waiting");
    sandbox.write(".env", "A=1\n");
    assert_eq!(job.stdout().rest(), "1\n");
}

#[test]
fn file_env_follows_the_convention_of_images() {
    let sandbox = Sandbox::with(&[
        ("pw", "hunter2\n"),
        (
            "envx.yaml",
            "file-env: DB_*\nvars: {URL: {template: 'x:${DB_PASSWORD:?}'}, LOG_FILE: log}",
        ),
    ]);
    let run = "DB_PASSWORD_FILE=pw envx exec";
    assert_eq!(
        sandbox.ok(&format!(
            "{run} sh -c 'echo $DB_PASSWORD $URL ${{DB_PASSWORD_FILE-gone}} $LOG_FILE'"
        )),
        "hunter2 x:hunter2 gone log\n"
    );
    assert_eq!(
        sandbox.ok(&format!("{run} --mask --only DB_* printenv DB_PASSWORD")),
        "***\n"
    );
    assert_eq!(
        sandbox.ok(&format!(
            "{run} --as-file DB_PASSWORD sh -c 'cat $DB_PASSWORD_FILE'"
        )),
        "hunter2"
    );
    sandbox.sh(&format!("DB_PASSWORD=x {run} true")).fails(
        125,
        "both DB_PASSWORD (from inherited) and DB_PASSWORD_FILE",
    );
    sandbox
        .refuses(
            "-e DB_PASSWORD_FILE=hunter2",
            "DB_PASSWORD_FILE names a file that is not there",
        )
        .hides("hunter2");
}

#[test]
fn only_filters_what_is_loaded_and_runs_no_more_than_it_needs() {
    let project = "require: [OTHER]\nvars:\n  PART: {command: echo part}\n  WHOLE: {template: '<${PART}>'}\n  COSTLY: {command: touch ran}\n  OTHER: {template: '${COSTLY}'}\n  KEPT: loaded";
    let sandbox = Sandbox::with(&[("envx.yaml", project)]);
    assert_eq!(
        sandbox.ok("KEPT=inherited envx exec --only 'WH*' sh -c 'echo $WHOLE ${PART-none} $KEPT'"),
        "<part> none inherited\n"
    );
    assert_eq!(sandbox.loaded("--only KEPT"), ["KEPT=loaded"]);
    assert!(!sandbox.exists("ran"));
}

#[test]
fn a_prefix_follows_upper_and_a_file_can_be_named() {
    let sandbox = Sandbox::with(&[
        ("a.env", "a=1\nb=${a}${HOME:+h}"),
        (
            "envx.yaml",
            "sources: [{file: a.env, prefix: x_}]\nvars: {V: 1}",
        ),
    ]);
    assert_eq!(sandbox.loaded(""), ["V=1", "x_a=1", "x_b=1h"]);
    assert_eq!(
        sandbox.loaded("--upper --prefix my_ -e E=1"),
        ["E=1", "V=1", "my_A=1", "my_B=1h"]
    );
    assert_eq!(
        sandbox.ok("envx exec --as-file V:KEY='my key.json' sh -c 'basename \"$KEY\"'"),
        "my key.json\n"
    );
    sandbox.refuses("--as-file V=../x", "with no `/`");
    sandbox.refuses("--as-file V=x_a --as-file x_a", "would have the same name");
}
