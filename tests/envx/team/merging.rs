//! Merges in a team whose members come and go, and whose git is not always set up.

use crate::support::repository::{diverge, repository, set_up};
use crate::support::{Output, Sandbox};

/// Runs the last command that its hint gives between backticks.
#[track_caller]
fn follow_hint(sandbox: &Sandbox, output: &Output, before: &str) -> Output {
    let mut commands = output
        .stderr
        .split('`')
        .filter(|text| text.starts_with("envx secret "));
    sandbox.sh(&format!(
        "{before} {}",
        commands.next_back().expect(&output.stderr)
    ))
}

fn new_key(sandbox: &Sandbox, name: &str) -> String {
    sandbox
        .ok(&format!("envx secret keygen -o ../{name}"))
        .trim()
        .into()
}

#[test]
#[ignore = "needs git"]
fn without_envx_on_git_s_path_there_are_markers_and_nothing_is_lost() {
    // The second is the driver that an earlier release installed.
    for (driver, has_markers) in [
        ("true", true),
        (
            "git config merge.envx.driver 'envx secret git-merge -- %O %A %B %P'",
            false,
        ),
    ] {
        let sandbox = set_up();
        diverge(&sandbox, "put D ours", "put E theirs");
        sandbox
            .sh(&format!("{driver}; PATH=${{PATH#*:}} git merge other"))
            .status(1);
        assert_eq!(sandbox.read("s.yaml").contains("<<<<<<<"), has_markers);
        sandbox.ok("git add -u; envx secret merge -f s.yaml && git commit -qm merged");
        assert_eq!(
            sandbox.ok("git show HEAD:s.yaml | envx run -f - printenv D E"),
            "ours\ntheirs\n"
        );
    }
}

#[test]
#[ignore = "needs git"]
fn branches_that_have_merged_each_other_merge_again() {
    for (sandbox, has_driver) in [(set_up(), true), (repository("s.yaml"), false)] {
        let merge = |commit: &str, choices: &str| {
            format!(
                "git merge {commit} >/dev/null 2>&1 || {{ envx secret merge -f s.yaml {choices}; git commit -qm merged; }}"
            )
        };
        diverge(
            &sandbox,
            "put A first; put D ours",
            "put A second; put E theirs",
        );
        sandbox.ok("git tag ours main; git tag theirs other");
        diverge(
            &sandbox,
            &merge("theirs", "--ours A"),
            &merge("ours", "--theirs A"),
        );
        diverge(&sandbox, "put E changed", "envx secret unset -f s.yaml D");
        assert_eq!(
            sandbox
                .ok("git merge-base --all main other")
                .lines()
                .count(),
            2
        );
        if sandbox.sh("git merge other").ending != envx::sys::process::Ending::Exited(0) {
            assert!(!has_driver);
            sandbox.ok("envx secret merge -f s.yaml");
        }
        assert_eq!(
            sandbox.loaded("-f s.yaml"),
            ["A=first", "B=base-b", "C=base-c", "E=changed"]
        );
    }
}

#[test]
#[ignore = "needs git"]
fn one_who_has_joined_stops_no_rebase_and_merges_an_older_branch() {
    let as_joiner = "export XDG_CONFIG_HOME=/none SOPS_AGE_KEY_FILE=../joiner;";
    for script in [
        "git checkout -q other; git rebase main".into(),
        "git checkout -q other~2; echo 3 | envx secret set -f s.yaml F; echo 2 | envx secret set -f s.yaml E; git stash; git checkout main; git stash pop".into(),
        format!("{as_joiner} git merge other"),
        format!("{as_joiner} git checkout other; git merge main || envx secret merge -f s.yaml --accept-recipients"),
    ] {
        let sandbox = set_up();
        let joiner = new_key(&sandbox, "joiner");
        diverge(&sandbox, &format!("envx secret rekey -f s.yaml --add {joiner}"), "git commit -q --allow-empty -m first; put E 2; git commit -qam second; put F 3");
        sandbox.sh(&script).status(0);
        assert_eq!(sandbox.ok(&format!("{as_joiner} envx run -f s.yaml printenv E F")), "2\n3\n");
    }
}

#[test]
#[ignore = "needs git"]
fn the_hints_work_as_they_stand() {
    let sandbox = set_up();
    sandbox.ok("mkdir sub; cp s.yaml t.yaml; echo 'sources: [{file: s.yaml}, {file: t.yaml}]' >envx.yaml; git add .; git commit -qm two; git branch -f other");
    let joiner = new_key(&sandbox, "joiner");
    diverge(
        &sandbox,
        "put A ours; put B ours",
        &format!("put A theirs; put B theirs; envx secret rekey -f s.yaml --add {joiner}"),
    );
    let first = sandbox
        .sh("cd sub; git merge other")
        .fails(1, "a new recipient");
    let second = follow_hint(&sandbox, &first, "cd sub;").fails(1, "both sides changed A, B");
    follow_hint(&sandbox, &second, "cd sub;").quiet();
    assert_eq!(
        sandbox.ok("envx run -f s.yaml printenv A B"),
        "ours\nours\n"
    );
}

#[test]
#[ignore = "needs git and sops"]
fn taking_their_side_does_not_bring_back_whom_we_removed() {
    let sandbox = set_up();
    let leaver = new_key(&sandbox, "leaver");
    sandbox.ok(&format!(
        "envx secret rekey -f s.yaml --add {leaver}; git commit -qam joined; git branch -f other"
    ));
    let other_rule = "keys=$(sed -n 's/.*recipient: //p' s.yaml | paste -sd,); sops decrypt -i s.yaml; sops encrypt -i --age $keys --unencrypted-regex ^B s.yaml";
    diverge(
        &sandbox,
        &format!("envx secret rekey -f s.yaml --remove {leaver}"),
        other_rule,
    );
    let output = sandbox.sh("git merge other").fails(
        1,
        &format!("our side removed {leaver}, whom --theirs would bring back"),
    );
    follow_hint(&sandbox, &output, "git checkout -q --theirs s.yaml;").quiet();
    assert!(!sandbox.read("s.yaml").contains(&leaver));
}

#[test]
#[ignore = "needs git"]
fn a_merge_that_leaves_the_rule_behind_gets_the_note() {
    for changes_the_file in [false, true] {
        let sandbox = set_up();
        let leaver = new_key(&sandbox, "leaver");
        let rule = |more: &str| {
            format!(
                "echo \"creation_rules: [{{age: '$(sed -n 's/.*recipient: //p' s.yaml | head -n 1){more}'}}]\" >.sops.yaml"
            )
        };
        let follow = "envx secret rekey -f s.yaml --from-rules";
        sandbox.ok(&format!(
            "{}; {follow}; git add .; git commit -qm joined; git branch -f other",
            rule(&format!(",{leaver}"))
        ));
        if changes_the_file {
            diverge(&sandbox, "put D 1", &format!("{}; {follow}", rule("")));
            sandbox.ok("git merge other");
        } else {
            diverge(&sandbox, &format!("put D 1; {}", rule("")), "put E 2");
            sandbox
                .sh("git merge other")
                .fails(0, &format!("it can still be read by {leaver}"));
        }
    }
}

#[test]
#[ignore = "needs git and sops"]
fn set_up_keeps_a_chosen_driver_and_a_dotenv_file_s_line_endings() {
    let sandbox = repository("s.env");
    sandbox.write(".gitattributes", "*.env diff=sopsdiffer\n");
    sandbox.ok("envx secret git-setup; git add .; git commit -qm attributes");
    assert_eq!(
        sandbox.ok("git check-attr diff merge -- s.env"),
        "s.env: diff: sopsdiffer\ns.env: merge: envx\n"
    );
    assert!(
        sandbox
            .ok("git -c core.autocrlf=true clone -q . ../clone; sops decrypt ../clone/s.env")
            .starts_with("A=base-a\n")
    );
}

#[test]
#[ignore = "needs git"]
fn a_removal_that_the_base_does_not_show_stops_the_merge() {
    for (ours, theirs, way) in [
        (
            "ADD",
            "ADD; git commit -qam squashed; REMOVE; put D later",
            "merge",
        ),
        (
            "ADD; git commit -qam squashed; REMOVE",
            "ADD; put D later",
            "merge",
        ),
        (
            "ADD",
            "ADD; git commit -qam joined; REMOVE; git commit -qam left; put D later",
            "cherry-pick",
        ),
    ] {
        let sandbox = set_up();
        let leaver = new_key(&sandbox, "leaver");
        let rekey = |how: &str| format!("envx secret rekey -f s.yaml --{how} {leaver}");
        let script = |text: &str| {
            text.replace("ADD", &rekey("add"))
                .replace("REMOVE", &rekey("remove"))
        };
        diverge(&sandbox, &script(ours), &script(theirs));
        let output = sandbox
            .sh(&format!("git {way} other"))
            .fails(1, &format!("one side has removed {leaver}"));
        follow_hint(&sandbox, &output, "").quiet();
        assert!(!sandbox.ok("git show :s.yaml").contains(&leaver));
        assert_eq!(sandbox.ok("envx get -f s.yaml D"), "later");
    }
}

#[test]
#[ignore = "needs git"]
fn with_no_file_named_every_conflict_is_finished() {
    let sandbox = repository("s.yaml");
    sandbox
        .ok("mkdir sub; cp s.yaml sub/t.yaml; git add .; git commit -qm two; git branch -f other");
    let both = |name: &str| {
        format!("put {name} 1; echo 2 | envx secret set -f sub/t.yaml {name}; echo {name} >notes")
    };
    diverge(&sandbox, &both("D"), &both("E"));
    sandbox
        .sh("git merge other; git add s.yaml; cd sub; envx secret merge --ours D")
        .fails(1, "name one with -f");
    assert_eq!(sandbox.ok("cd sub; envx secret merge; envx run -f ../s.yaml printenv D E; envx run -f t.yaml printenv D E"), "1\n1\n2\n2\n");
    assert!(sandbox.read("notes").contains("<<<<<<<"));
}
