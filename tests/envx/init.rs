//! `init`.

use crate::support::{Sandbox, Terminal};

#[test]
fn init_adopts_what_is_there_and_never_overwrites() {
    let sandbox = Sandbox::with(&[(".env", "A=1"), ("envdir/B", "2"), ("env/pyvenv.cfg", "")]);
    assert!(sandbox.ok("envx init").contains("loads envdir and .env"));
    assert_eq!(sandbox.loaded(""), ["A=1", "B=2"]);
    sandbox.write("envx.yaml", "# mine");
    sandbox.sh("envx init").fails(1, "already exists");
    assert_eq!(sandbox.read("envx.yaml"), "# mine");
}

#[test]
fn init_s_commented_examples_are_valid() {
    let sandbox = Sandbox::new();
    sandbox.ok("envx init && envx check");
    let text = sandbox.read("envx.yaml");
    let (head, examples) = text.split_at(text.find("# vars:").unwrap());
    sandbox.write(
        "envx.yaml",
        format!("{head}\n{}", format!("\n{examples}").replace("\n# ", "\n")),
    );
    assert_eq!(sandbox.ok("envx get -p ci -e GH_TOKEN=x PORT"), "8080");
}

#[test]
fn what_init_writes_always_loads() {
    for (files, expected) in [
        (&[(".env/pyvenv.cfg", "")][..], &[][..]),
        (&[(".env/pyvenv.cfg", ""), (".env.local/x.txt", "")], &[]),
        (&[(".env/pyvenv.cfg", ""), (".env.local", "A=1")], &["A=1"]),
        (
            &[(".env", "A=1"), (".env.local", "B=${A:?}")],
            &["A=1", "B=1"],
        ),
        (&[(".env", "A='open"), (".env.local", "B=2")], &["B=2"]),
        (
            &[(".env", "A=1"), ("secrets/KEY", "\0GITCRYPT\0")],
            &["A=1"],
        ),
    ] {
        let sandbox = Sandbox::with(files);
        sandbox.sh("envx init").status(0);
        assert_eq!(sandbox.loaded(""), expected);
    }
    Sandbox::with(&[(".env", "A='open")])
        .sh("envx init")
        .warns(".env:1: ")
        .says("so .env is left out");
    assert!(
        Sandbox::new()
            .ok("mkfifo .env && envx init")
            .contains("loads .env.")
    );
}

#[test]
fn init_adopts_modes_and_an_encrypted_file() {
    let sandbox = Sandbox::with(&[
        (".env", "A=base\nB=base\nC=base"),
        (".env.local", "B=local"),
        (".env.production", "A=prod\nB=prod"),
        (".env.example", "A=example"),
    ]);
    sandbox.ok("envx secret keygen; echo sealed | envx secret set -f 'my secrets.yaml' C");
    assert!(
        sandbox
            .ok("envx init")
            .contains("my secrets.yaml, with the profiles production.")
    );
    assert_eq!(sandbox.loaded(""), ["A=base", "B=local", "C=sealed"]);
    assert_eq!(
        sandbox.loaded("-p production"),
        ["A=prod", "B=local", "C=sealed", "ENVX_PROFILE=production"]
    );
    Terminal::start(&sandbox, "envx check")
        .screen
        .shows("ok: 3 variables from 3 sources");
    assert_eq!(sandbox.ok("envx check"), "");
}

#[test]
fn a_cascade_is_right_with_no_editing() {
    let sandbox = Sandbox::with(&[
        (".env", "H=localhost\nURL=pg://${H}/app\nP=base\nWHO=base"),
        (".env.local", "P=${P}:/local\nWHO=local"),
        (".env.production", "H=prod.db\nWHO=production"),
        (".env.test", "H=test.db"),
    ]);
    sandbox.ok("envx init");
    let show = |run: &str| sandbox.ok(&format!("{run} sh -c 'echo $URL $P $WHO'"));
    assert_eq!(show("envx run"), "pg://localhost/app base:/local local\n");
    assert_eq!(
        show("envx run -p production"),
        "pg://prod.db/app base:/local local\n"
    );
    assert_eq!(
        show("envx run -p production envx run"),
        show("envx run -p production")
    );
    assert_eq!(
        show("envx run -p production envx run -p test"),
        "pg://test.db/app base base\n"
    );
    sandbox.write(".env.production.local", "WHO=later");
    assert_eq!(sandbox.ok("envx get -p production WHO"), "later");
}

#[test]
fn the_framework_decides_the_order_the_modes_and_what_is_public() {
    let files = [
        (
            ".env",
            "NODE_ENV=development\nDB_HOST=localhost\nVITE_A=published\nNEXT_PUBLIC_A=announced\nPW=hunter22\nURL=pg://$DB_HOST",
        ),
        (".env.local", "WHO=local"),
        (".env.production", "WHO=prod"),
    ];
    for (package, expected) in [
        (
            r#"{"dependencies": {"next": "1"}, "devDependencies": {"vite": "1"}}"#,
            "production localhost *** announced *** local\n\n",
        ),
        (
            r#"{"devDependencies": {"vite": "1"}}"#,
            "development localhost published *** *** prod\nlocal\n",
        ),
    ] {
        let sandbox = Sandbox::with(&files);
        sandbox.write("package.json", package);
        assert!(
            sandbox
                .ok("envx init")
                .contains("development, production, test")
        );
        let script = "envx run --mask -p production sh -c 'echo $NODE_ENV $DB_HOST $VITE_A $NEXT_PUBLIC_A $PW $WHO'; envx run -p test sh -c 'echo $WHO'";
        assert_eq!(sandbox.ok(script), expected);
        assert_eq!(sandbox.ok("envx get URL"), "pg://localhost");
    }
}

#[test]
fn each_file_is_read_as_it_was_meant() {
    for (files, expected) in [
        (&[(".env", "A=1\nB=$A")][..], &["A=1", "B=1"][..]),
        (&[(".env", "PW=pa$word")], &["PW=pa$word"]),
        (
            &[(".env", "VITE_A=1\nPW='pa$word'"), ("composer.json", "{}")],
            &["PW=pa$word", "VITE_A=1"],
        ),
        (&[(".env", "A=1\nOLD=${A}\nA=${OLD}2")], &["A=12", "OLD=1"]),
        (
            &[(".env", "A=${B:?}"), (".env.local", "B=1")],
            &["A=1", "B=1"],
        ),
        (&[(".env", "DB_HOST=op://v/i/f")], &["DB_HOST=fetched"]),
    ] {
        let sandbox = Sandbox::with(files);
        sandbox.executable("../bin/op", "#!/bin/sh\nsed 's|{{.*}}|fetched|'");
        sandbox.ok("envx init");
        assert_eq!(sandbox.loaded(""), expected);
        sandbox.sh("envx list").hides("fetched");
    }
}

#[test]
#[ignore = "needs git"]
fn a_file_that_a_clone_will_lack_is_optional() {
    let sandbox = Sandbox::with(&[
        (".gitignore", ".env.ignored"),
        (".env.ignored", "A=1"),
        (".env.new", "A=2"),
        (".env", "PORT=80"),
        (
            ".env.x",
            "A=encrypted:BDqDBibm4wsYqMpCjTQ6BsDHmMadg9K3dAt+Z9HPMfLEIRVz50hmLXPXRuDBXaJi/LwWYEVUNiq0HISrslzQPaoyS8Lotg3gFWJTsNCdOWnqpjF2xNUX2RQiP05kAbEXM6MWVjDr",
        ),
        (".env.tracked", "A=3"),
    ]);
    sandbox
        .sh("git init -q; git add .env.tracked; envx init")
        .warns(".env.new: git would track this")
        .says("so the profile x does not load yet")
        .hides(".env: git")
        .hides(".env.x: git");
    sandbox.ok("rm .env.*; envx check -p ignored && envx check -p new");
    sandbox.refuses("-p tracked", ".env.tracked: cannot read it");
}

#[test]
fn an_import_reads_a_file_as_the_project_does() {
    let sandbox = Sandbox::with(&[(
        ".env",
        "VITE_A=1\nHASH='\\$2b\\$10'\nDIR=\"C:\\\\a\\tb\\n\"",
    )]);
    let plain = sandbox.ok("envx init >/dev/null; envx export");
    assert!(
        plain.contains("'$2b$10'") && plain.contains("'C:\\\\a\\tb\n'"),
        "{plain}"
    );
    sandbox.ok("envx secret keygen; envx secret import -f s.yaml .env");
    assert_eq!(sandbox.ok("envx export -f s.yaml"), plain);
}

#[test]
fn an_encrypted_file_stays_in_its_mode_and_below_one_s_own_values() {
    let sandbox = Sandbox::with(&[
        (".env", "DB=dev"),
        (".env.local", "WHO=me"),
        (".env.qa", ""),
    ]);
    let set = "put() { echo $3 | envx secret set -f $1 $2; }; envx secret keygen";
    sandbox.ok(&format!("{set}; put secrets.sops.yaml WHO team; put secrets.production.sops.yaml DB prod; put qa-keys.json DB qa; envx init"));
    let show =
        "for mode in '' '-p production' '-p qa'; do envx run $mode sh -c 'echo $DB $WHO'; done";
    assert_eq!(sandbox.ok(show), "dev me\nprod me\nqa me\n");
    sandbox
        .sh("rm envx.yaml; cp secrets.sops.yaml other.yaml; envx init")
        .fails(0, "other.yaml, secrets.sops.yaml: uncomment");
}

#[test]
fn a_package_has_the_profiles_of_the_project_above() {
    let sandbox = Sandbox::with(&[
        (".env.production", "A=root"),
        ("worker/.env", "A=worker"),
        ("old/envx.yaml", ""),
        ("web/.env.production", ""),
    ]);
    sandbox.ok("envx init; cd worker; envx init 2>/dev/null");
    let inner = |directory| {
        sandbox.sh(&format!(
            "envx run -p production -C {directory} envx run printenv A"
        ))
    };
    assert_eq!(inner("worker").quiet().text(), "worker\n");
    inner("old").fails(125, "ENVX_PROFILE names it");
    inner("web")
        .fails(0, ".env.production: it is not loaded")
        .says("envx init");
}

#[test]
fn the_profile_is_kept_under_no_override_too() {
    let sandbox = Sandbox::with(&[(".env.production", "A=1"), (".env.test", "B=2")]);
    sandbox.ok("envx init; echo 'no-override: true' >>envx.yaml");
    assert_eq!(
        sandbox.ok("ENVX_PROFILE=test envx run -p production envx run printenv ENVX_PROFILE"),
        "production\n"
    );
}

#[test]
fn the_profile_that_is_handed_down_is_the_one_in_use_and_brings_no_more() {
    let sandbox = Sandbox::with(&[
        (".env", "DB=dev"),
        (".env.production", "DB=prod"),
        ("tool.env", "T=1"),
    ]);
    sandbox.ok("envx init; echo '  ci: {extends: production, vars: {DB: ci}}' >>envx.yaml");
    assert_eq!(sandbox.ok("envx run -p ci envx get DB"), "ci");
    assert_eq!(
        sandbox.ok("envx run -p production envx export -f tool.env"),
        "export T='1'\n"
    );
    assert_eq!(
        sandbox.ok("ENVX_PROFILE=production envx get -f tool.env DB"),
        "prod"
    );
}

#[test]
fn a_package_overrules_nothing_of_the_project_above() {
    let sandbox = Sandbox::with(&[
        (
            "envx.yaml",
            "late-expand: false\nprofiles: {prod: {sources: [{file: prod.env}]}}",
        ),
        (
            "prod.env",
            "API_URL=https://example.com/hunter22\nEARLY=${API_URL}",
        ),
        ("app/.env", "API_URL=http://localhost"),
    ]);
    sandbox.ok("cd app; envx init 2>/dev/null; echo 'include: ..' >>envx.yaml");
    sandbox
        .sh("cd app; envx list -p prod")
        .quiet()
        .hides("hunter22");
    assert_eq!(
        sandbox.ok("cd app; envx get -p prod -e API_URL=x EARLY"),
        "https://example.com/hunter22"
    );
}

#[test]
fn an_import_of_a_mode_s_file_sees_the_files_below_it() {
    let sandbox = Sandbox::with(&[
        (".env", "H=localhost\nOTHER=1"),
        (".env.test", "A=${H}/${LATER}\nB=${H:-fallback}\nLATER=x"),
    ]);
    sandbox.ok("envx init; envx secret keygen");
    sandbox
        .sh("envx secret import -f s.yaml .env.test")
        .fails(0, "nor a profile: A, B\n");
    assert_eq!(
        sandbox.loaded("-f s.yaml"),
        ["A=localhost/x", "B=localhost", "LATER=x"]
    );
}
