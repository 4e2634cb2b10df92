//! What people type for the peers, and the layouts that they have.

use crate::support::{REPOSITORY, Sandbox, Terminal};

#[test]
fn aliases_work_and_slips_get_the_corrected_command() {
    let sandbox = Sandbox::with(&[("a.env", "A=1")]);
    assert_eq!(
        sandbox.ok("envx run --env-file a.env -- printenv A; envx run --env-file=a.env printenv A"),
        "1\n1\n"
    );
    sandbox.sh("envx run -f none true").status(125);
    for (typed, status, corrected) in [
        ("-- npm 'run dev'", 2, "envx exec -- npm 'run dev'"),
        (
            "-f a.env -e B=hunter2 exec -- list",
            2,
            "envx exec -f a.env -e B=… -- list",
        ),
        (
            "exec -e a.env -- ls -e a.env",
            125,
            "envx exec -f a.env -- ls -e a.env",
        ),
        ("-e .env.local -- ls", 2, "envx exec -f .env.local -- ls"),
        ("set A hunter2", 2, "envx secret set"),
        ("sh app.sh -e a.env", 2, "envx exec -- sh app.sh -e a.env"),
        ("./server", 2, "envx exec -- ./server"),
        ("export --format env", 2, "--format dotenv"),
        ("export --format=shell", 2, "--format sh"),
        (
            "run -c .. true",
            125,
            "name the project file in it: -c ../envx.yaml",
        ),
    ] {
        sandbox
            .sh(&format!("envx {typed}"))
            .fails(status, &format!("hint: {corrected}\n"))
            .hides("hunter2");
    }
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
fn a_project_that_is_passed_over_is_named() {
    let sandbox = Sandbox::with(&[("envx.yaml", "vars: {A: 1}"), ("apps/web/.env", "B=2")]);
    let absent = "envx exec --strict --dir-if-exists absent";
    sandbox
        .sh(&format!("{absent} true"))
        .status(0)
        .says("envx.yaml: nothing was loaded");
    for more in [
        "--no-config",
        "-c envx.yaml",
        "--file-if-exists apps/web/.env",
    ] {
        sandbox.ok(&format!("{absent} {more} true"));
    }

    sandbox
        .sh("cd apps/web && envx init")
        .status(0)
        .says("../../envx.yaml: it no longer applies");
    let written = sandbox.read("apps/web/envx.yaml");
    sandbox.write(
        "apps/web/envx.yaml",
        written.replace("# include", "include"),
    );
    assert_eq!(sandbox.loaded("-c apps/web/envx.yaml"), ["A=1", "B=2"]);
}

#[test]
fn an_import_says_what_may_be_lost() {
    let sandbox = Sandbox::with(&[
        ("a.env", "A=1\nB=${HOST}\nD=${A}${NONE:-}\nE='${A}'"),
        ("b.env", "A=2\nB=\nC=3"),
        ("c.env", "A=1\nC=$A"),
    ]);
    sandbox.ok("envx secret keygen");
    sandbox
        .sh("envx secret import -f s.yaml a.env")
        .fails(1, "a.env:2: B refers to a name that is not set");
    assert!(!sandbox.exists("s.yaml"));
    sandbox
        .sh("HOST= envx secret import -f s.yaml a.env")
        .fails(0, "will not follow a change, nor a profile: B, D\n");
    sandbox
        .sh("envx secret import -f t.yaml c.env")
        .fails(0, "keep the plain file");
    Terminal::start(&sandbox, "envx secret import -f s.yaml b.env")
        .screen
        .shows("these had other values: A\r\n");
    sandbox
        .sh("envx secret import -f absent/s.yaml b.env")
        .fails(1, "its directory does not exist");
}

fn with_a_project() -> Sandbox {
    let project = "sources: [{file: a.env}, {file: s.yaml}, {command: touch ran}, {vault: a/b}]\nvars: {TOKEN: {command: touch ran}, '$(touch ran)': 1}\nprofiles: {prod: {vars: {EXTRA: 1}}, ci: }";
    let sandbox = Sandbox::with(&[("envx.yaml", project), ("a.env", "PLAIN=1")]);
    sandbox.ok("echo 1 | envx secret set -f s.yaml -r $(envx secret keygen -o key) SEALED");
    sandbox
}

#[test]
fn completions_run_nothing() {
    let sandbox = with_a_project();
    assert_eq!(
        sandbox.ok("envx __complete profiles; envx __complete names get -p prod"),
        "ci\nprod\nEXTRA\nPLAIN\nSEALED\nTOKEN\n"
    );
    assert!(!sandbox.exists("ran"));
}

#[test]
#[ignore = "needs bash, fish and zsh"]
fn each_shell_offers_profiles_and_names() {
    let sandbox = with_a_project();
    let scripts = format!("{REPOSITORY}/completions");
    let bash = |words: &str, last: &str, before: &str| {
        sandbox.ok(&format!("bash -c '. {scripts}/envx.bash; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _envx_or_its_command envx {last} {before}; echo ${{COMPREPLY[*]}}'"))
    };
    assert_eq!(
        [
            bash("envx run -p p", "p", "-p"),
            bash("envx get S", "S", "get"),
            bash("envx run --profile = pr", "pr", "="),
            bash("envx secret unset --profile = prod E", "E", "prod"),
            bash("envx secret set -f s.yaml \"\"", "\"\"", "s.yaml"),
        ],
        ["prod\n", "SEALED\n", "prod\n", "EXTRA\n", "SEALED\n"]
    );
    let fish = sandbox.ok(&format!("fish --no-config -c 'source {scripts}/envx.fish; complete -C \"envx run -p pr\"; complete -C \"envx get SE\"; complete -C \"envx secret set TO\"' | cut -f1"));
    assert_eq!(fish, "prod\nSEALED\nTOKEN\n");

    sandbox.write(
        "../home/.zshrc",
        format!("fpath=({scripts} $fpath); autoload compinit; compinit -u -D; PS1='ready> '"),
    );
    let mut terminal = Terminal::start(&sandbox, "env TERM=xterm zsh -d -i");
    terminal.screen.shows("ready> ");
    terminal.press("envx get -p pr\t");
    terminal.screen.shows("prod");
    terminal.press("EX\t");
    terminal.screen.shows("EXTRA");
    terminal.press("\x15envx secret set SEA\t");
    terminal.screen.shows("SEALED");

    sandbox.write("../bashrc", format!(". {scripts}/envx.bash; PS1='ready> '"));
    let mut terminal = Terminal::start(&sandbox, "env TERM=xterm bash --rcfile ../bashrc -i");
    terminal.screen.shows("ready> ");
    terminal.press("envx run --profile=pr\t");
    terminal.screen.shows("--profile=prod");
    terminal.press("\x15envx run --profile=\t\t");
    terminal.screen.shows("ci ");
    assert!(!sandbox.exists("ran"));
}
