//! What is allowed, what is exported, and what a run then starts from.

use super::{bash, with_projects};
use crate::support::shell::shown;
use crate::support::{REPOSITORY, Sandbox};

#[test]
fn nothing_runs_or_loads_until_it_is_allowed() {
    let sandbox = Sandbox::with(&[
        (
            "app/envx.yaml",
            "{include: [base.yaml], vars: {KEY: {command: 'touch ran; echo hunter2'}}, shell: [KEY]}",
        ),
        (
            "app/base.yaml",
            "vars: {A: 1}\nprofiles: {prod: {vars: {B: 2}}}",
        ),
    ]);
    let mut shell = bash(&sandbox);
    assert_eq!(
        shell.hears("cd app"),
        ["app/envx.yaml: it is not allowed; to load it, run `envx allow`"]
    );
    assert_eq!(
        (
            shell.hears("true").len(),
            shell.has("A"),
            sandbox.exists("app/ran")
        ),
        (0, "-".into(), false)
    );
    let shown = shell.run("envx allow");
    for line in [
        "app/base.yaml",
        "command: touch ran; echo hunter2",
        "exports: A KEY",
        "exports, under prod, also: B",
    ] {
        assert!(shown.contains(line), "{shown}");
    }
    assert_eq!(shell.has("A KEY"), "1 hunter2");
    assert_eq!(
        sandbox.ok("cd ../home/.local/state/envx; stat -c %a allowed allowed/*"),
        "700\n600\n"
    );

    for change in [
        "echo >>base.yaml",
        "echo >>envx.yaml",
        "envx deny",
        "sed -i s/,/,A/ ~/.local/state/envx/allowed/*",
        "cp -R . ../copy; cd ../copy",
    ] {
        let said = shell.hears(&format!("rm ran; {change}"));
        assert!(
            matches!(&said[..], [line] if line.ends_with("run `envx allow` (-A, -KEY)")),
            "{change}: {said:?}"
        );
        assert_eq!(sandbox.ok("find . -name ran"), "");
        shell.run("envx allow");
    }
}

#[test]
fn a_pulled_file_cannot_slip_in_a_name() {
    let sandbox = Sandbox::with(&[
        ("envx.yaml", "sources: [{file: vars.yaml, public: true}]"),
        ("vars.yaml", "A: 1"),
    ]);
    sandbox.ok("envx allow");
    let mut shell = bash(&sandbox);
    for (text, names) in [
        ("{A: 1, LD_PRELOAD: x}", "+LD_PRELOAD"),
        ("{A: 1, PATH: null}", "+PATH"),
        ("{}", "-A"),
    ] {
        let said = shell.hears(&format!("echo '{text}' >vars.yaml"));
        assert!(
            said[0].contains(&format!("the names that it exports have changed: {names};")),
            "{said:?}"
        );
        assert_eq!(shell.has("A LD_PRELOAD"), "- -");
    }
    shell.run("echo A: 2 >vars.yaml");
    assert_eq!(shell.has("A"), "2");
}

#[test]
fn without_shell_a_prompt_waits_for_nothing_and_guesses_no_value() {
    let sandbox = Sandbox::with(&[(
        "app/envx.yaml",
        "
sources: [{file: fifo}, {command: touch ran}, {vault: secret/app}, {file: s.sops.yaml}]
public: [PORT]
require: [FROM_VAULT]
vars:
  A: 1
  URL: {template: 'http://${FROM_VAULT:-localhost}', public: true}
  RUN: {command: touch ran, public: true}
  CERTIFICATE: {file: absent.pem}
",
    )]);
    sandbox.ok("cd app; mkfifo fifo; envx secret keygen; printf 'PORT=80\\nTOKEN=hunter2' | envx secret import -f s.sops.yaml -; envx allow");
    let mut shell = bash(&sandbox);
    assert_eq!(
        shell.hears("cd app"),
        ["loaded app: +A, +PORT; 4 secrets and 3 sources wait for `envx run`"]
    );
    shell.run("cd ..; rm -r ~/.config/sops; export SOPS_AGE_KEY_CMD='touch ran'");
    assert_eq!(
        shell.hears("cd app"),
        ["loaded app: +A; 5 secrets and 3 sources wait for `envx run`"]
    );
    assert_eq!(sandbox.ok("find . -name ran"), "");
}

#[test]
fn shell_fetches_only_what_it_names_and_only_once() {
    let project = "{vars: {NPM_TOKEN: {command: 'echo >>runs; echo hunter2'}, OTHER: {command: touch ran}}, shell: [NPM_*]}";
    let sandbox = Sandbox::with(&[("envx.yaml", project)]);
    sandbox.ok("envx allow; rm runs");
    let mut shell = bash(&sandbox);
    assert_eq!(shell.has("NPM_TOKEN OTHER"), "hunter2 -");
    assert_eq!(
        (sandbox.read("runs"), sandbox.exists("ran")),
        ("\n".into(), false)
    );
}

#[test]
fn a_run_of_the_project_starts_from_before_the_hook() {
    let sandbox = with_projects();
    sandbox.write(
        "shop/envx.yaml",
        "
no-override: true
path: [bin]
vars: {STAGE: dev, ONLY_DEV: 1, SEEN: {command: 'echo ${STAGE-none}'}}
profiles: {prod: {vars: {STAGE: prod, ONLY_DEV: null}}}
",
    );
    sandbox.write("other.env", "X=1");
    let mut shell = bash(&sandbox);
    shell.run("cd shop; envx allow");
    assert_eq!(shell.has("STAGE ONLY_DEV"), "dev 1");
    for (wrapper, expected) in [
        ("envx run -p prod", "prod - none"),
        ("envx run -c envx.yaml -p prod", "prod - none"),
        ("STAGE=mine envx run", "mine 1 mine"),
        ("envx run -f ../other.env", "dev 1 -"),
        ("cd ../blog && envx run", "- - -"),
    ] {
        assert_eq!(
            shown(&shell.variables(wrapper), "STAGE ONLY_DEV SEEN"),
            expected,
            "{wrapper}"
        );
    }
}

#[test]
fn too_much_for_a_shell_and_a_damaged_mark_leave_it_usable() {
    let sandbox = with_projects();
    let mut shell = bash(&sandbox);
    sandbox.write("shop/.env", format!("HOST_NAME={}", "x".repeat(200_000)));
    assert!(shell.hears("cd shop")[0].contains("too much for a shell"));
    shell.run("cd ../blog; export ENVX_HOOK=damaged");
    assert_eq!(shell.has("PORT HOST_NAME"), "81 -");
}

#[test]
fn the_manual_s_session_is_what_a_shell_shows() {
    let page = std::fs::read_to_string(format!("{REPOSITORY}/docs/shell-hook.md")).unwrap();
    let block = |language| {
        crate::manual::blocks(&page)
            .find(|(kind, _)| *kind == language)
            .unwrap()
            .1
    };
    let sandbox = Sandbox::with(&[
        ("../home/shop/envx.yaml", block("yaml")),
        ("../home/shop/.env", "API_TOKEN=made-up-token"),
    ]);
    let (mut shell, mut screen) = (bash(&sandbox), String::new());
    for line in block("text").lines() {
        match line.strip_prefix("$ ") {
            Some(command) => screen = shell.run(command),
            None => assert!(screen.contains(line), "{line}: {screen}"),
        }
    }
}

#[test]
fn a_shell_that_a_run_has_started_keeps_that_run_s_values() {
    let sandbox = with_projects();
    let mut shell = bash(&sandbox);
    shell.run("cd shop");
    let path = shell.has("PATH");
    assert_eq!(
        shell.hears("envx run -p prod bash"),
        ["shop: this shell has the values of `envx run -p prod`, and keeps them"]
    );
    assert_eq!(
        shell.has("PORT TOKEN PATH"),
        format!("443 hunter2-of-shop {path}")
    );
}

#[test]
fn an_exported_secret_is_masked_in_other_runs_and_a_reload_names_only_what_changed() {
    let sandbox = Sandbox::with(&[
        ("app/envx.yaml", "{sources: [{file: .env}], shell: ['*']}"),
        ("app/.env", "A=hunter2-a\nB=hunter2-b\n"),
    ]);
    sandbox.ok("envx allow app");
    let mut shell = bash(&sandbox);
    shell.run("cd app");
    assert!(
        shell
            .run("envx run --no-config --mask printenv A </dev/null 2>&1 | cat")
            .contains("***")
    );
    assert_eq!(shell.hears("echo B=new >>.env"), ["loaded app: ~B"]);
}

#[test]
fn a_virtual_environment_cannot_bring_back_the_path_of_a_project_that_was_left() {
    let sandbox = with_projects();
    let mut shell = bash(&sandbox);
    let path = shell.has("PATH");
    for line in [
        "cd shop",
        "old=$PATH; export VIRTUAL_ENV=/v PATH=/v/bin:$PATH",
        "cd ..",
        "PATH=$old; unset VIRTUAL_ENV",
    ] {
        shell.run(line);
    }
    assert_eq!(shell.has("ENVX_HOOK PATH"), format!("- {path}"));
}
