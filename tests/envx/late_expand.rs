//! `late-expand`: a dotenv reference sees the last value of its name.

use crate::support::Sandbox;

const PROJECT: &str =
    "sources: [{file: .env}]\nprofiles: {production: {sources: [{file: .env.production}]}}\n";

fn cascade(more: &str) -> Sandbox {
    Sandbox::with(&[
        ("envx.yaml", &format!("{PROJECT}{more}")),
        (".env", "H=localhost\nURL=pg://${H}/app"),
        (".env.production", "H=prod.db"),
    ])
}

#[test]
fn a_higher_layer_reaches_a_lower_layer_s_reference() {
    let sandbox = cascade("late-expand: true\nvars: {T: {template: '<${URL}>'}}");
    assert_eq!(
        sandbox.loaded("-p production"),
        ["H=prod.db", "T=<pg://prod.db/app>", "URL=pg://prod.db/app"]
    );
    assert_eq!(
        sandbox.loaded("-e H=typed -u H"),
        ["T=<pg://typed/app>", "URL=pg://typed/app"]
    );
    assert_eq!(
        cascade("").loaded("--late-expand -p production --only URL"),
        ["URL=pg://prod.db/app"]
    );
}

#[test]
fn lines_may_come_in_any_order_and_a_name_extends_itself() {
    let sandbox = Sandbox::with(&[
        (
            "a.env",
            "P=${P}:${LATER}\nLATER=1\nP=${P}:2\nCOPY=${P}\nD=${GONE:-default}",
        ),
        ("b.env", "P=${P}:3\nLATER=one"),
        ("lower.env", "b=${a}${b}\na=1"),
    ]);
    let show = "sh -c 'echo $P $COPY $D'";
    assert_eq!(
        sandbox.ok(&format!(
            "P=0 GONE=x envx run --late-expand -u GONE -f a.env -f b.env {show}"
        )),
        "0:one:2:3 0:one:2:3 default\n"
    );
    let unset = sandbox.sh(&format!("envx run --late-expand -f a.env {show}"));
    assert_eq!(
        unset.warns("a.env:1: P is not set").text(),
        ":1:2 :1:2 default\n"
    );
    assert_eq!(
        sandbox.ok("b=0 envx get --late-expand --upper --prefix X_ -f lower.env X_B"),
        "10"
    );
}

#[test]
fn secrecy_and_commands_follow_the_last_value() {
    let project = "late-expand: true\nsources: [{file: .env, public: true}]\nvars: {PW: {command: echo hunter22}}";
    let sandbox = Sandbox::with(&[("envx.yaml", project), (".env", "PW=none\nURL=x:${PW}@y")]);
    assert_eq!(sandbox.ok("envx get URL"), "x:hunter22@y");
    sandbox.sh("envx list").quiet().hides("hunter22");
    assert_eq!(
        sandbox.ok("envx run --mask --only URL printenv URL"),
        "***\n"
    );
}

#[test]
fn a_reference_to_a_store_is_built_from_the_last_values() {
    let sandbox = Sandbox::with(&[(".env", "STAGE=dev\nPW=op://${STAGE}/db/pw\nURL=x:${PW}")]);
    sandbox.executable(
        "../bin/op",
        "#!/bin/sh\ntee -a asked | sed 's|{{ op://\\(.*\\)/db/pw }}|\\1|'",
    );
    assert_eq!(
        sandbox.ok("envx get --refs --late-expand -e STAGE=prod URL"),
        "x:prod"
    );
    assert!(!sandbox.read("asked").contains("dev"));
}

#[test]
fn a_replaced_value_is_still_scanned_for() {
    let sandbox = Sandbox::with(&[
        (".env", "H=h\nURL=pg://u:hunter22@${H}/x"),
        ("code/a", "hunter22"),
    ]);
    let found = sandbox
        .sh("envx scan --late-expand -e URL=other code")
        .status(1);
    assert_eq!(found.text(), "code/a:1: URL\n");
}

#[test]
fn cycles_and_explosions_are_errors_with_their_line() {
    let chain = |count: usize, link: fn(usize) -> String| (0..count).map(link).collect::<String>();
    for (text, message) in [
        (
            "X=1\nA=${B}\nB=${A:-x}".into(),
            "a.env:2: references form a cycle: A -> B -> A",
        ),
        (
            chain(50_000, |n| format!("A{n}=${{A{}}}\n", (n + 1) % 50_000)),
            "A18 -> … -> A0",
        ),
        (
            chain(60, |n| format!("A{n}=${{A{0}}}${{A{0}}}\n", n + 1)) + "A60=xx",
            "a.env:38: expands to more than the limit",
        ),
        ("\nA=${B:?}".into(), "a.env:2: B is required"),
    ] {
        Sandbox::with(&[("a.env", &text)]).refuses("--late-expand -f a.env", message);
    }
    let long = Sandbox::with(&[("a.env", &format!("A=x\n{}", "A=${A}\n".repeat(90_000)))]);
    assert_eq!(long.loaded("--late-expand -f a.env"), ["A=x"]);
}

#[test]
fn the_highest_layer_decides() {
    let sandbox = Sandbox::with(&[(
        "envx.yaml",
        "no-override: true\nvars: {A: file}\nprofiles: {firm: {no-override: false}}",
    )]);
    let script = "export A=caller; for o in '' '-p firm' '-p firm --no-override'; do envx run $o printenv A; done";
    assert_eq!(sandbox.ok(script), "caller\nfile\ncaller\n");
}
