//! The committed man page, completions and JSON Schema match the definitions in the source.
//! `make generate` rewrites them.

mod man_page;
mod schema;

use std::fs;

use clap_complete::Shell;

use crate::support::{REPOSITORY, Sandbox};

const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "completions/envx.bash"),
    (Shell::Zsh, "completions/_envx"),
    (Shell::Fish, "completions/envx.fish"),
];

fn committed(name: &str) -> String {
    fs::read_to_string(format!("{REPOSITORY}/{name}")).unwrap()
}

fn assert_fresh(name: &str, expected: &[u8]) {
    if std::env::var_os("ENVX_REGENERATE").is_some() {
        fs::write(format!("{REPOSITORY}/{name}"), expected).unwrap();
    }
    assert!(
        committed(name).as_bytes() == expected,
        "{name} is stale: run `make generate`"
    );
}

/// clap completes the command that `exec` runs only in zsh.
fn command_completion(shell: Shell) -> &'static str {
    match shell {
        Shell::Bash => include_str!("command.bash"),
        Shell::Fish => include_str!("command.fish"),
        _ => "",
    }
}

/// zsh's script ends by calling itself, so the additions go inside it.
fn with_project_offers(script: &str) -> String {
    let with_offer = |line: &str| match line.rsplit_once(':') {
        Some((start, _)) if line.contains("-p+[") || line.contains("--profile=[") => {
            format!("{start}:_envx_offer profiles' \\\n")
        }
        Some((start, _)) if line.starts_with("':name -- The variable") => {
            format!("{start}:_envx_offer names' \\\n")
        }
        _ if line.starts_with("if [ \"$funcstack[1]\"") => {
            format!("{}\n{line}\n", include_str!("offer.zsh"))
        }
        _ => format!("{line}\n"),
    };
    script.lines().map(with_offer).collect()
}

#[test]
fn the_files_are_fresh() {
    let mut command = envx::cli::definition();
    command.build();
    assert_fresh("man/envx.1", man_page::render(&command).as_bytes());
    assert_fresh(
        "schema/envx.schema.json",
        schema::completed(include_str!("schema.json")).as_bytes(),
    );
    for (shell, name) in COMPLETIONS {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, "envx", &mut script);
        if shell == Shell::Zsh {
            script = with_project_offers(&String::from_utf8(script).unwrap()).into();
        }
        script.extend(command_completion(shell).bytes());
        assert_fresh(name, &script);
    }
}

#[test]
fn the_binary_prints_the_committed_completions() {
    for (shell, name) in COMPLETIONS {
        assert!(
            Sandbox::new().ok(&format!("envx completions {shell}")) == committed(name),
            "{name}"
        );
    }
}
