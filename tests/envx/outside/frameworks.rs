//! A project from `init`, beside the loaders of Next.js and Vite, and under npm and make.

use std::collections::BTreeMap;

use crate::support::Sandbox;

const TOKEN: &str = "sk_live_9fKq2mZ7pL4vXw81bNc3RtY5uHj6GdS0";
const NAMES: &str = "DB_HOST DATABASE_URL WHO WHERE PRICE QUOTED FALLBACK LINES COLOUR NEXT_PUBLIC_API VITE_API API_TOKEN ONLY_LOCAL";
const BASE: &str = r#"# Defaults
DB_HOST=localhost
DATABASE_URL=postgres://app@${DB_HOST}/shop
export WHO=base
WHERE="$WHO in $DB_HOST"
PRICE=5\$
QUOTED='at ${DB_HOST}'
FALLBACK=${NOT_SET:-usual} # a comment
LINES="one\ntwo ^\\d+\t"
COLOUR=red# as a rose
NEXT_PUBLIC_API=http://$DB_HOST:3000
VITE_API=${NEXT_PUBLIC_API}/v1
"#;

const NEXT: &str = "process.env.NODE_ENV = mode;
    (await import('@next/env')).default.loadEnvConfig('.', mode == 'development');
    values = process.env;";
const VITE: &str = "values = (await import('vite')).loadEnv(mode, '.', '');";

fn project(package: &str) -> Sandbox {
    let scripts =
        r#""build": "envx run -- make -s && npm run -s report", "report": "envx run -- sh report""#;
    let sandbox = Sandbox::with(&[
        (
            "package.json",
            &format!(r#"{{"dependencies": {{"{package}": "*"}}, "scripts": {{{scripts}}}}}"#),
        ),
        (".env", BASE),
        (".env.local", "WHO=local\nONLY_LOCAL=1"),
        (
            ".env.production",
            &format!("DB_HOST=db.example.com\nWHO=production\nAPI_TOKEN={TOKEN}"),
        ),
        (".env.development.local", "DB_HOST=127.0.0.1"),
        (
            "Makefile",
            "all:\n\t@envx run -- sh -c 'echo migrating $$DB_HOST for $$ENVX_PROFILE'",
        ),
        ("report", "echo \"$DB_HOST took ${API_TOKEN%????}...\""),
    ]);
    sandbox.ok(
        "ln -s \"$(dirname \"$(readlink \"$(command -v vite)\")\")/..\" node_modules; envx init",
    );
    sandbox
}

#[test]
#[ignore = "needs Node, @next/env and vite"]
fn each_mode_gets_what_the_framework_would() {
    for (package, loader) in [("next", NEXT), ("vite", VITE)] {
        let sandbox = project(package);
        let print = format!("console.log(JSON.stringify(values, '{NAMES}'.split(' ')))");
        sandbox.write(
            "theirs.mjs",
            format!("let mode = process.argv[2], values; {loader} {print}"),
        );
        sandbox.write("ours.mjs", format!("let values = process.env; {print}"));
        let values = |script: String| {
            serde_json::from_str::<BTreeMap<String, String>>(&sandbox.ok(&script)).unwrap()
        };
        for mode in ["development", "production", "test"] {
            let theirs = values(format!("node theirs.mjs {mode}"));
            assert!(theirs.len() >= 11, "{theirs:?}");
            assert_eq!(
                values(format!("envx run -p {mode} node ours.mjs")),
                theirs,
                "{package} {mode}"
            );
        }
    }
}

#[test]
#[ignore = "needs npm, make and vite"]
fn scripts_that_call_each_other_keep_the_mode_and_the_log_is_readable() {
    assert_eq!(
        project("next").ok(
            "envx run --mask -p production -- npm --silent --offline --no-update-notifier run build"
        ),
        "migrating db.example.com for production\ndb.example.com took ***...\n"
    );
}
