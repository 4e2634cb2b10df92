//! `envx.yaml`.

use crate::support::Sandbox;

fn project(text: &str) -> Sandbox {
    Sandbox::with(&[("envx.yaml", text)])
}

#[test]
fn it_is_found_upward_and_its_paths_are_relative_to_it() {
    let text = "vars:\n  C: {command: cat value}\n  F: {file: value}\n  K: {file: key}\nsources:\n- file: a.env\n- dir: d\n";
    let files = [
        ("envx.yml", text),
        ("a.env", "A=1\nC=0"),
        ("d/D", "2"),
        ("value", "3\n"),
        ("key", "x\ny\n"),
        ("sub/deep/.env", "A=no"),
    ];
    let sandbox = Sandbox::with(&files);
    let output =
        sandbox.ok("cd sub/deep && envx exec -q -- sh -c 'echo \"$A$D$C$F$K\"; basename $PWD'");
    assert_eq!(output, "1233x\ny\n\ndeep\n");
}

#[test]
fn a_source_on_the_command_line_turns_the_search_off() {
    let sandbox = project("vars: {A: project, B: project}\nprofiles: {p: {vars: {P: 1}}}");
    sandbox.write("b.env", "B=file");
    sandbox.write("other/c.yaml", "vars: {C: 1}");
    assert_eq!(sandbox.loaded("-f b.env"), ["B=file"]);
    assert_eq!(sandbox.loaded("-e B=e"), ["A=project", "B=e"]);
    assert_eq!(
        sandbox.loaded("-f b.env -c envx.yaml"),
        ["A=project", "B=file"]
    );
    assert_eq!(
        sandbox.loaded("-f b.env -p p"),
        ["A=project", "B=file", "P=1"]
    );
    assert_eq!(
        sandbox.ok("ENVX_PROFILE=p envx get P; ENVX_CONFIG=other/c.yaml envx get C"),
        "11"
    );
    sandbox
        .sh("ENVX_PROFILE=p envx get --no-config P")
        .status(1);
    Sandbox::new().refuses("-p p", "there is no envx.yaml");
}

#[test]
fn literals_keep_their_text() {
    let sandbox = project("vars: {A: 1.10, B: 0123, C: no, D: '${HOME}', E: , F: null}");
    assert_eq!(
        sandbox.loaded("-q --keep F"),
        ["A=1.10", "B=0123", "C=no", "D=${HOME}", "E="]
    );
}

#[test]
fn each_source_has_its_own_options() {
    let text = "sources:
  - {file: a.yaml, select: app, upper: true, public: true}
  - {file: b.txt, format: dotenv, expand: all}
  - {file: none, optional: true}
  - {dir: none, optional: true}
  - {command: [no-such-program], optional: true}
";
    let sandbox = Sandbox::with(&[
        ("envx.yaml", text),
        ("a.yaml", "app: {db-host: x}"),
        ("b.txt", "B: $DB_HOST"),
    ]);
    assert_eq!(sandbox.loaded(""), ["B=x", "DB_HOST=x"]);
    assert_eq!(sandbox.loaded("--expand none"), ["B=$DB_HOST", "DB_HOST=x"]);
}

#[test]
fn profiles_stack_on_what_they_extend() {
    let sandbox = project(
        "vars: {A: base, B: base, C: base}
profiles:
  prod: {clean: true, keep: HOME, vars: {B: prod, C: prod}, unset: [A]}
  ci: {extends: prod, vars: {C: ci}}
  open: {extends: prod, clean: false}
",
    );
    assert_eq!(
        sandbox.ok("envx exec -p ci -u HOME -- env"),
        "B=prod\nC=ci\n"
    );
    sandbox.ok("envx get -p ci HOME && envx get -p open PATH");
}

#[test]
fn templates_refer_to_each_other_in_any_order() {
    let sandbox = project(
        r#"vars:
  URL: {template: "db://${LOGIN}@${HOST:-local}/\\${x}$y"}
  LOGIN: {template: "app:${PASSWORD}"}
  PASSWORD: "p${w}"
  TAIL: {template: "${TAIL:-z}b"}
profiles:
  prod:
    sources: [{command: 'echo PASSWORD=prod'}]
    vars: {HOST: far, TAIL: {template: "${TAIL}c"}}
    unset: PASSWORD
"#,
    );
    assert_eq!(sandbox.ok("envx get URL"), "db://app:p${w}@local/${x}$y");
    assert_eq!(
        sandbox.ok("envx get -p prod URL"),
        "db://app:prod@far/${x}$y"
    );
    assert_eq!(sandbox.ok("TAIL=a envx get -p prod TAIL"), "abc");
    assert_eq!(sandbox.ok("envx get TAIL"), "zb");
    assert_eq!(sandbox.ok("envx get -e PASSWORD=later LOGIN"), "app:p${w}");
}

#[test]
fn a_cycle_is_shown() {
    project("vars: {A: {template: '${A}'}}").refuses("", "cycle: A -> A");
    project("vars:\n  A: {template: '${B}'}\n  B: {template: '${C:-${A}}'}\n")
        .refuses("", "envx.yaml:2: templates form a cycle: A -> B -> A");
    project("profiles:\n  a: {extends: b}\n  b: {extends: a}\n")
        .refuses("", "envx.yaml:3:16: profiles form a cycle: a -> b -> a");
}

#[test]
fn a_mistyped_key_or_profile_gets_its_line_and_the_nearest_name() {
    for (text, place, nearest) in [
        (
            "\nsorces: []",
            "envx.yaml:2:1: unknown key `sorces`",
            "sources",
        ),
        (
            "sources:\n- file: a\n  optinal: true",
            "envx.yaml:3:3:",
            "optional",
        ),
        ("vars:\n  A: {comand: x}", "envx.yaml:2:7:", "command"),
        ("rules:\n  A: {one_of: [a]}", "envx.yaml:2:7:", "one-of"),
        ("profiles:\n  a: {extend: b}", "envx.yaml:2:7:", "extends"),
        (
            "profiles:\n  prod:\n  ci: {extends: prd}",
            "envx.yaml:3:17: unknown profile `prd`",
            "prod",
        ),
    ] {
        project(text)
            .refuses("", place)
            .says(&format!("hint: did you mean `{nearest}`?"));
    }
    project("profiles: {prod: {}}")
        .refuses("-p pord", "unknown profile `pord`")
        .says("did you mean `prod`?");
}

#[test]
fn rules_check_the_variables_that_are_set() {
    let sandbox = project(
        "rules:\n  I: {type: int}\n  B: {type: bool}\n  P: {type: port}\n  U: {type: url}\n  L: {one-of: [debug, 010]}\n",
    );
    sandbox.ok(
        "envx check && envx check -e I=-12 -e B=Off -e P=65535 -e U=postgres://a:b@c/d -e L=010",
    );
    for bad in [
        "I=1.0",
        "I=",
        "B=maybe",
        "P=0",
        "P=65536",
        "P=+80",
        "U=example.com",
        "'U=a://b c'",
        "L=8",
    ] {
        sandbox.refuses(&format!("-e {bad}"), "(from -e) must be");
    }
}

#[test]
fn a_path_may_start_at_home() {
    let sandbox = project("sources: [{file: ~/a.env, optional: true}]");
    sandbox.write("../home/a.env", "A=1");
    assert_eq!(sandbox.loaded(""), ["A=1"]);
    sandbox.sh("HOME= envx check").fails(1, "HOME is not set");
}

#[test]
fn paths_are_made_absolute_from_the_project_file() {
    let project = "no-override: true\npath: [bin, ./node_modules/.bin/]\nvars: {SRC: {path: src}, TOP: {path: .}}\nprofiles: {ci: {path: ../tools}}";
    let sandbox = Sandbox::with(&[
        ("envx.yaml", project),
        ("bin/keep", ""),
        ("deep/er/keep", ""),
    ]);
    sandbox.executable("bin/tool", "#!/bin/sh\necho $PATH $SRC $TOP");
    let root = sandbox.path("..").canonicalize().unwrap();
    let run = |start: &str, options: &str| {
        let script = format!("cd deep/er; {start} $(command -v envx) run {options} tool");
        sandbox.ok(&script).replace(root.to_str().unwrap(), "")
    };
    assert_eq!(
        run("PATH=/bin", "-p ci"),
        "/tools:/work/bin:/work/node_modules/.bin:/bin /work/src /work\n"
    );
    // An empty entry would mean the current directory.
    assert_eq!(
        run("env -i", ""),
        "/work/bin:/work/node_modules/.bin /work/src /work\n"
    );
    assert!(sandbox.ok("envx list").contains("/work/src"));
    sandbox.write("envx.yaml", "path: 'a:b'");
    sandbox.refuses("", "envx.yaml:1:7: this directory's full path holds a `:`");
}

#[test]
fn a_profile_can_drop_a_lower_file_or_move_it_up() {
    let project = "sources: [{file: a.env}, {file: local.env}]\nprofiles:\n  test: {without: ./local.env}\n  ci: {extends: test, without: local.env}\n  prod: {without: local.env, sources: [{file: prod.env}, {file: local.env}]}\n  typo: {without: lokal.env}";
    let sandbox = Sandbox::with(&[
        ("envx.yaml", project),
        ("a.env", "P=a"),
        ("prod.env", "P=${P}:prod"),
        ("local.env", "P=${P}:local"),
    ]);
    for (options, expected) in [
        ("", "P=a:local"),
        ("-p test", "P=a"),
        ("-p ci", "P=a"),
        ("-p prod", "P=a:prod:local"),
    ] {
        assert_eq!(sandbox.loaded(options), [expected]);
    }
    sandbox.refuses(
        "-p typo",
        "envx.yaml:6:19: `without` names a file that no layer",
    );
}

#[test]
fn a_monorepo_s_apps_include_its_root() {
    let sandbox = Sandbox::with(&[
        (
            "envx.yaml",
            "sources: [{file: shared.env}]\nvars: {WHERE: {command: basename $PWD}}\nprofiles: {prod: {vars: {LEVEL: warn, APP: root}}}",
        ),
        ("shared.env", "LEVEL=info\nAPP=none"),
        ("lib.yaml", "include: envx.yaml\nvars: {LEVEL: debug}"),
        (
            "apps/web/envx.yaml",
            "include: [../../lib.yaml, ../..]\nvars: {APP: web}\nprofiles: {prod: {vars: {APP: web-prod}}, ci: {extends: prod}}",
        ),
    ]);
    let run = |options| {
        sandbox.ok(&format!(
            "cd apps/web; envx run {options} sh -c 'echo $LEVEL $APP $WHERE'"
        ))
    };
    assert_eq!(
        [run(""), run("-p ci")],
        ["debug web work\n", "warn web-prod work\n"]
    );
    for (text, message) in [
        ("include: apps/web", "form a cycle"),
        ("\ninclude: none.yaml", "envx.yaml:2:10: cannot include"),
        ("nope: 1", "../../envx.yaml:1:1: unknown key"),
    ] {
        sandbox.write("envx.yaml", text);
        sandbox.sh("cd apps/web; envx check").fails(1, message);
    }
}

#[test]
fn check_says_which_optional_files_are_absent() {
    let project = "sources: [{file: a.env, optional: true}, {file: b.env, optional: true}]";
    let sandbox = Sandbox::with(&[("envx.yaml", project), ("a.env", "A=1")]);
    let shown = sandbox.ok("mkdir sub && cd sub && envx check -v");
    assert!(shown.contains("a.env\n"), "{shown}");
    assert!(
        shown.ends_with("b.env, which is absent and skipped\n"),
        "{shown}"
    );
}
