//! The examples in the README and the manual run, and print what they show.

use std::fs;
use std::path::{Path, PathBuf};

use envx::environment::Inherited;

use crate::support::{REPOSITORY, Sandbox, quote};

fn with_examples() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("cp -R {}/examples .", quote(REPOSITORY)));
    sandbox
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(format!("{REPOSITORY}/docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.chain([format!("{REPOSITORY}/README.md").into()])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each fenced block's language and text.
pub fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.map(|block| block.split_once('\n').unwrap())
}

/// Follows a page from the top, in one shell. A block whose first line is a file's name, as a
/// comment, is saved as that file. In a block of `language` each `$ ` line is run, and the other
/// lines are the output. Gives the number of commands.
pub fn follow(sandbox: &Sandbox, page: &str, language: &str) -> usize {
    let text = fs::read_to_string(Path::new(REPOSITORY).join(page)).unwrap();
    let (mut script, mut shown, mut count) = (String::new(), Vec::new(), 0);
    for (kind, body) in blocks(&text) {
        let title = body.lines().next().unwrap().strip_prefix("# ");
        if let Some(name) = title.filter(|title| !title.contains(' ')) {
            script += &format!("printf %s {} >{name}\n", quote(body));
        }
        for line in body.lines().filter(|_| kind == language) {
            match line.strip_prefix("$ ") {
                Some(command) => {
                    script += &format!("{}\n", command.replace("cargo run -q --", "envx"));
                    count += 1;
                }
                None => shown.push(line),
            }
        }
    }
    let output = sandbox.sh(&format!("exec 2>&1\n{script}")).text();
    let without_key = |line: &str| {
        line.split_once("age1")
            .map_or(line.into(), |(start, _)| format!("{start}age1…"))
    };
    let printed: Vec<String> = output.lines().map(without_key).collect();
    assert_eq!(printed, shown, "{page}");
    count
}

/// `shell` blocks need other programs, so the tests of those programs follow them.
#[test]
fn console_blocks_print_what_they_show() {
    let run =
        |(path, _): &(PathBuf, _)| follow(&with_examples(), path.to_str().unwrap(), "console");
    assert!(pages().iter().map(run).sum::<usize>() >= 30);
}

#[test]
fn project_files_in_the_manual_parse() {
    let pages = pages();
    let samples: Vec<_> = pages
        .iter()
        .flat_map(|(_, text)| blocks(text))
        .filter(|(kind, body)| *kind == "yaml" && body.starts_with("# envx.yaml"))
        .collect();
    assert!(!samples.is_empty());
    for (_, sample) in samples {
        assert_eq!(
            envx::project::plan(
                "envx.yaml".as_ref(),
                sample.as_bytes(),
                None,
                Inherited(&[])
            )
            .err(),
            None,
            "{sample}"
        );
    }
}

#[test]
fn links_lead_to_files_and_headings() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        words
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (path, text) in pages() {
        let links = text.split("](").skip(1);
        for link in links.map(|rest| rest.split(')').next().unwrap()) {
            let (name, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = match name {
                _ if name.contains("://") => continue,
                "" => text.clone(),
                _ => fs::read_to_string(path.with_file_name(name)).unwrap_or_default(),
            };
            let mut headings = target.lines().filter(|line| line.starts_with('#'));
            assert!(
                !target.is_empty()
                    && (heading.is_empty() || headings.any(|line| anchor(line) == heading)),
                "{} links to {link}",
                path.display()
            );
        }
    }
}

#[test]
fn the_example_project_runs() {
    let sandbox = with_examples();
    let run = |options| {
        sandbox.ok(&format!(
            "cd examples/project/config && envx exec {options} ../server"
        ))
    };
    assert_eq!(
        run(""),
        "[debug] port 8080, database postgres://app:made-up-development-password@localhost/app\n"
    );
    assert_eq!(
        run("-p prod"),
        "[warn] port 8080, database postgres://app:made-up-production-password@db.internal/app\n"
    );
    assert_eq!(run("-p ci"), "[warn] port 8080, database ***\n");
}

/// A script that runs the action's step as the runner does: each `env:` entry gets its input's text.
fn action_step(inputs: &[(&str, &str)]) -> String {
    let action: serde_json::Value =
        serde_yaml::from_slice(&fs::read(format!("{REPOSITORY}/action.yml")).unwrap()).unwrap();
    let steps = action["runs"]["steps"].as_array().unwrap();
    assert!(
        steps
            .iter()
            .all(|step| !step["run"].as_str().unwrap().contains("${{"))
    );

    let mut script = format!(
        "export GITHUB_ENV=env GITHUB_PATH=path RUNNER_TEMP=$PWD/temp GITHUB_ACTION_PATH={}\n",
        quote(REPOSITORY)
    );
    let step = steps.last().unwrap();
    for (name, expression) in step["env"].as_object().unwrap() {
        let input = expression
            .as_str()
            .unwrap()
            .strip_prefix("${{ inputs.")
            .unwrap()
            .strip_suffix(" }}")
            .unwrap();
        assert!(action["inputs"].get(input).is_some(), "{input}");
        script += &format!(
            "export {name}={}\n",
            quote(
                inputs
                    .iter()
                    .find(|given| given.0 == input)
                    .map_or("", |given| given.1)
            )
        );
    }
    script + step["run"].as_str().unwrap()
}

#[test]
fn the_github_action_keeps_its_inputs_as_text() {
    let sandbox = Sandbox::with(&[
        ("a b;$(touch ran).env", "A=secret-one"),
        ("-s.yaml", "b: secret-two"),
        ("envx.yaml", "profiles: {ci: {vars: {P: 1}}}"),
    ]);
    let step = action_step(&[
        ("files", "a b;$(touch ran).env\r\n\n  -s.yaml\n"),
        ("profile", "ci"),
        ("age-key", "made-up"),
        ("upper", "true"),
        ("binary", "../bin/envx"),
    ]);
    assert_eq!(
        sandbox.ok(&step),
        "::add-mask::secret-one\n::add-mask::secret-two\n"
    );
    let file = sandbox.read("env");
    assert_eq!(
        file.lines()
            .filter_map(|line| Some(line.split_once("<<")?.0))
            .collect::<Vec<_>>(),
        ["A", "B", "P"]
    );
    assert!(!sandbox.exists("ran"));
}

/// `.ci/check-installs` runs the action with the real cargo.
#[test]
fn the_github_action_builds_its_own_binary_once_and_runs_no_other() {
    let sandbox = Sandbox::with(&[(".env", "A=secret-one")]);
    sandbox.ok("mv ../bin/envx ../home/built");
    sandbox.executable("../bin/envx", "#!/bin/sh\ntouch \"$HOME/ran\"\n");
    let cargo = r#"#!/bin/sh
        echo "key: ${INPUT_AGE_KEY-}${SOPS_AGE_KEY-}" >>"$HOME/builds"
        until [ "$1" = --root ]; do shift; done
        mkdir -p "$2/bin" && ln -s "$HOME/built" "$2/bin/envx""#;
    sandbox.executable("../bin/cargo", cargo);

    for _ in 0..2 {
        assert_eq!(
            sandbox.ok(&action_step(&[("age-key", "made-up")])),
            "::add-mask::secret-one\n"
        );
    }
    assert_eq!(sandbox.read("../home/builds"), "key: \n");
    assert!(!sandbox.exists("../home/ran"));
    assert!(
        !sandbox.exists("path"),
        "the other program would be hidden from later steps"
    );
}
