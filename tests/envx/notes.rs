//! A project that loads, and probably not as it was meant, gets a note. The fix that the note names
//! ends it.

use crate::support::{Sandbox, Terminal};

/// Checks that `exec` and `check` give `note`, that `--strict` lets it pass, and that `-q` hides it.
#[track_caller]
fn notes(sandbox: &Sandbox, before: &str, options: &str, note: &str) {
    for command in [
        format!("exec --strict {options} true"),
        format!("check --strict {options}"),
    ] {
        sandbox
            .sh(&format!("{before} envx {command}"))
            .fails(0, "envx: note: ")
            .says(note);
    }
    sandbox.ok(&format!("{before} envx exec -q {options} true"));
}

/// All that a script shows on a terminal.
fn on_a_terminal(sandbox: &Sandbox, script: &str) -> String {
    sandbox.write("../script", format!("{script}\necho done"));
    let mut terminal = Terminal::start(sandbox, "sh ../script");
    terminal.screen.shows("done");
    terminal.screen.seen().replace("done", "").trim().into()
}

#[test]
fn a_value_that_was_expanded_too_early() {
    let project = "sources: [{file: .env}]\nprofiles: {prod: {sources: [{file: prod.env}]}}\n";
    let sandbox = Sandbox::with(&[
        ("envx.yaml", project),
        (
            ".env",
            "H=localhost\nPORT=80\nURL=pg://${H}\nSAME=:${PORT}\nP=a\nLEVEL=${L:-info}",
        ),
        (
            "prod.env",
            "H=local\nPORT=80\nP=${P}:b\nURL=${URL}/app\nL=warn",
        ),
    ]);
    notes(
        &sandbox,
        "",
        "-p prod",
        "prod.env:4: URL was expanded before prod.env:1 changed H",
    );
    notes(
        &sandbox,
        "",
        "-p prod",
        ".env:6: LEVEL was expanded before prod.env:5 changed L\nhint: to use the last value, add `late-expand: true`",
    );
    sandbox
        .sh("envx run -p prod true")
        .hides("SAME")
        .hides("P was");
    assert_eq!(sandbox.ok("envx get -q -p prod URL"), "pg://localhost/app");
    sandbox.ok("envx run true; envx get -p prod H; envx run -p prod -e URL=x -u LEVEL true; envx run -p prod --only H true");
    for (fix, url) in [("true", "pg://local/app"), ("false", "pg://localhost/app")] {
        sandbox.write("envx.yaml", format!("{project}late-expand: {fix}"));
        assert_eq!(sandbox.ok("envx run -p prod printenv URL").trim(), url);
    }
    sandbox.write("steps.env", "A=1\nOLD=${A}\nA=2");
    assert_eq!(sandbox.loaded("-f steps.env"), ["A=2", "OLD=1"]);
}

#[test]
fn text_that_seems_to_want_more() {
    for (project, note, fixed) in [
        (
            "vars: {URL: 'http://${HOST}/x'}",
            "envx.yaml:1: URL holds `${…}`, which a literal keeps as text\nhint: to expand it, write `URL: {template:",
            "vars: {URL: {template: 'http://\\${HOST}/x'}, PRICE: '${', PW: a$b}",
        ),
        (
            "sources: [{file: refs.env}]",
            "refs.env:1: A looks like a reference",
            "sources: [{file: refs.env, refs: false}]",
        ),
        (
            "vars: {A: 'op://v/i/f'}",
            "A looks like a reference",
            "vars: {A: 'op://v/i/f'}\nunset: A",
        ),
        (
            "sources: [{file: '${STAGE}.env', optional: true}]",
            "not expanded in a source's path",
            "",
        ),
        (
            "sources: [{file: s.env}]",
            "s.env:1: sops keeps a dotenv file's quotes",
            "sources: [{file: s.env}]\nvars: {Q: x}",
        ),
    ] {
        let sandbox = Sandbox::with(&[("envx.yaml", project), ("refs.env", "A=op://v/i/f")]);
        sandbox.ok("envx secret keygen; echo '\"x\"' | envx secret set -f s.env Q");
        notes(&sandbox, "", "", note);
        sandbox.write("envx.yaml", fixed);
        sandbox.ok("envx run true");
    }
}

#[test]
fn a_dotenv_file_below_the_project() {
    let sandbox = Sandbox::with(&[
        ("envx.yaml", "vars: {A: 1}"),
        ("api/.env", "B=2"),
        ("api/src/a", ""),
        ("web/.env/pyvenv.cfg", ""),
    ]);
    let fix = "include: ../envx.yaml";
    notes(&sandbox, "cd api;", "", "note: .env: it is not loaded");
    notes(
        &sandbox,
        "cd api/src;",
        "",
        "note: ../.env: it is not loaded",
    );
    notes(&sandbox, "cd api/src;", "", fix);
    sandbox.ok("(cd web; envx run true); cd api; envx run -c ../envx.yaml true");
    sandbox.ok(&format!(
        "cd api; envx init 2>/dev/null; echo {fix} >>envx.yaml"
    ));
    assert_eq!(sandbox.ok("cd api/src; envx run printenv A B"), "1\n2\n");
}

#[test]
fn a_project_that_a_source_turns_off() {
    let sandbox = Sandbox::with(&[
        ("envx.yaml", "mask: true\nvars: {A: 1}"),
        ("extra.env", "B=long enough"),
        ("app/envx.yaml", "include: .."),
        (
            "plain/envx.yaml",
            "# mask: true\nprofiles: {ci: {mask: true}}",
        ),
        (
            "../home/.aws/credentials",
            "[prod]\naws_access_key_id=AKIA\naws_secret_access_key=made-up",
        ),
    ]);
    notes(
        &sandbox,
        "",
        "-f extra.env",
        "envx.yaml: its `mask: true` does not apply",
    );
    notes(
        &sandbox,
        "cd app;",
        "-f ../extra.env",
        "envx.yaml: its `mask: true` does not apply",
    );
    notes(
        &sandbox,
        "cd plain;",
        "--aws-profile prod",
        "envx.yaml: only a login was loaded",
    );
    for fix in ["--no-config", "-c envx.yaml", "--mask"] {
        sandbox.ok(&format!("envx run -f extra.env {fix} true"));
    }
    sandbox.ok("envx export -f extra.env; envx export --aws-profile prod --format aws");
    sandbox.ok(
        "cd plain; envx run -f ../extra.env true; envx run --no-config --aws-profile prod true",
    );
}

const PROFILES: &str = "sources: [{file: .env}]\nprofiles:\n  ci: {mask: true}\n  prod: {sources: [{file: prod.env}], vars: {}}\n";

fn with_profiles(more: &str) -> Sandbox {
    Sandbox::with(&[
        ("envx.yaml", &format!("{PROFILES}{more}")),
        (".env", "DB=development\nPORT=80"),
        ("prod.env", "DB=production"),
    ])
}

#[test]
fn an_inner_run_that_loses_the_profile() {
    let sandbox = with_profiles("");
    let note = ".env:1: an outer run seems to have profile `prod`, and this one has none, so it replaces DB\nhint: to keep the profile, add `ENVX_PROFILE: prod`";
    notes(&sandbox, "envx run -p prod", "", note);
    sandbox.ok(
        "envx secret keygen; envx secret import -f sealed.env prod.env; mv sealed.env prod.env",
    );
    notes(&sandbox, "envx run -p prod", "", note);
    for script in [
        "envx run envx run true",
        "envx run envx run -p prod true",
        "envx run -p prod envx run -p prod true",
    ] {
        assert_eq!(on_a_terminal(&sandbox, script), "", "{script}");
    }
    sandbox.ok("DB=production envx run true");
    sandbox.write(
        "envx.yaml",
        PROFILES.replace("vars: {}", "vars: {ENVX_PROFILE: prod}"),
    );
    assert_eq!(
        sandbox.ok("envx run -p prod envx run printenv DB"),
        "production\n"
    );
}

#[test]
fn an_inner_profile_that_loses_to_the_outer_run() {
    let sandbox = with_profiles("no-override: true");
    notes(
        &sandbox,
        "envx run",
        "-p prod",
        "under no-override, an outer run's values beat those of profile `prod`: DB",
    );
    assert_eq!(
        sandbox.ok("DB=mine envx run -p prod printenv DB; envx run -p prod envx run printenv DB"),
        "mine\nproduction\n"
    );
}

#[test]
fn a_dotenv_file_that_beats_a_person() {
    let sandbox = with_profiles("");
    sandbox.ok("printf '\\nPATH=${PATH}:/opt' >>.env");
    let shown = on_a_terminal(&sandbox, "PORT=hunter2 envx run true");
    assert!(shown.contains(".env:2: the file's value replaces the one in your environment: PORT\r\nhint: to let yours win, add `no-override: true`"), "{shown}");
    assert!(!shown.contains("hunter2"));
    assert_eq!(sandbox.ok("PORT=1 envx run printenv PORT"), "80\n");
    assert_eq!(
        on_a_terminal(
            &sandbox,
            "PORT=80 envx run true; PORT=1 envx run -q true; PORT=1 envx run -e PORT=2 true"
        ),
        ""
    );
    for (fix, port) in [("true", "1"), ("false", "80")] {
        assert_eq!(
            on_a_terminal(
                &with_profiles(&format!("no-override: {fix}")),
                "PORT=1 envx run printenv PORT"
            ),
            port
        );
    }
}

#[test]
fn with_no_project_a_hint_names_the_flag_alone() {
    let sandbox = Sandbox::with(&[
        (".env", "DB=dev\nURL=${DB}\nP=bin:${P}"),
        ("test.env", "DB=test"),
    ]);
    sandbox
        .sh("P= envx run -e DB=x true")
        .fails(0, "pass --late-expand")
        .hides("envx.yaml");
    assert_eq!(
        on_a_terminal(
            &sandbox,
            "P= envx run envx run --late-expand -f .env -f test.env --only DB true"
        ),
        ""
    );
    notes(
        &sandbox,
        "P=old",
        "--no-override",
        ".env:3: under no-override, P keeps the caller's value",
    );
    sandbox.ok("P=old envx run envx run --no-override true");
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
