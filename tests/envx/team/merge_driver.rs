//! The merges that git makes through envx.

use std::collections::BTreeMap;

use crate::support::Sandbox;
use crate::support::repository::{diverge, repository, set_up};

#[test]
#[ignore = "needs git"]
fn git_merges_by_itself_in_each_of_its_ways() {
    for way in [
        "git merge other",
        "git rebase other",
        "git cherry-pick other",
        "mkdir sub && cd sub && git merge other",
        "git reset -q HEAD~ && git stash && git merge other && git stash pop",
        "git worktree add ../tree other && (cd ../tree && git merge main) && git merge other",
    ] {
        let sandbox = set_up();
        diverge(
            &sandbox,
            "put A hunter2; put D ours",
            "envx secret unset -f s.yaml B; put E theirs",
        );
        sandbox.sh(way).status(0);
        assert_eq!(
            sandbox.loaded("-f s.yaml"),
            ["A=hunter2", "C=base-c", "D=ours", "E=theirs"],
            "{way}"
        );
        sandbox
            .sh("git cat-file --batch --batch-all-objects | grep -a hunter2 || grep -r hunter2 .")
            .status(1);
    }
}

#[test]
#[ignore = "needs git"]
fn a_conflict_names_the_key_and_is_settled_with_or_without_set_up() {
    for sandbox in [set_up(), repository("s.yaml")] {
        diverge(
            &sandbox,
            "put A hunter2; put B ours; put D same",
            "put A hunter3; envx secret unset -f s.yaml B; put D same; put E 1",
        );
        sandbox.sh("git merge other").status(1).hides("hunter");
        sandbox
            .refuses("-f s.yaml", "conflict markers")
            .says("envx secret merge");
        sandbox
            .sh("envx secret merge -f s.yaml")
            .fails(1, "both sides changed A, B")
            .hides("hunter");
        sandbox
            .sh("envx secret merge -f s.yaml --ours A --ours B --ours C")
            .fails(1, "no conflict in C");
        sandbox.write("envx.yaml", "sources: [{file: s.yaml}]");
        sandbox.ok("envx secret merge --ours A --theirs B && git commit -qm merged");
        assert_eq!(
            sandbox.loaded(""),
            ["A=hunter2", "C=base-c", "D=same", "E=1"]
        );
        sandbox
            .sh("envx secret merge")
            .fails(1, "no conflict in this file");
    }
}

fn data_key(sandbox: &Sandbox, revision: &str) -> String {
    let unwrap = "sed -n '/BEGIN AGE/,/END AGE/{p;/END/q;}' | age -d -i ../home/.config/sops/age/keys.txt | cksum";
    sandbox.ok(&format!(
        "git show {revision}:s.yaml | sed 's/^ *//' | {unwrap}"
    ))
}

#[test]
#[ignore = "needs git and age"]
fn a_new_recipient_stops_the_merge_and_one_who_left_is_shut_out() {
    let sandbox = set_up();
    let key = sandbox.ok("envx secret keygen -o ../guest");
    let key = key.trim();
    let as_guest = "XDG_CONFIG_HOME=/none envx get --identity ../guest -f s.yaml D";
    diverge(
        &sandbox,
        "put D ours",
        &format!("envx secret rekey -f s.yaml --add {key}"),
    );
    sandbox
        .sh("git merge other")
        .fails(1, &format!("a new recipient read every value: {key}"));
    assert_eq!(sandbox.ok(&format!("envx secret merge -f s.yaml --accept-recipients && git commit -qm in && git branch -f other && {as_guest}")), "ours");

    diverge(
        &sandbox,
        "put D later",
        &format!("envx secret rekey -f s.yaml --remove {key}"),
    );
    sandbox.ok("git merge -q other");
    sandbox.sh(as_guest).fails(1, "no key matches");
    let keys = ["HEAD", "HEAD^1", "HEAD^2"].map(|revision| data_key(&sandbox, revision));
    assert!(keys[0] != keys[1] && keys[0] != keys[2]);
    assert_eq!(sandbox.ok("envx get -f s.yaml D"), "later");
}

#[test]
#[ignore = "needs git"]
fn both_may_add_the_file_and_a_side_that_cannot_be_trusted_loses_nothing() {
    let sandbox = set_up();
    sandbox.ok("git rm -q s.yaml && git commit -qm gone && git branch -f other");
    diverge(&sandbox, "put A 1; put B 2", "put B 2; put C 3");
    sandbox.ok("git merge -q other");
    assert_eq!(sandbox.loaded("-f s.yaml"), ["A=1", "B=2", "C=3"]);

    for (theirs, message) in [
        ("sed -i /^A:/d s.yaml", "their side: the MAC does not match"),
        (
            "rm s.yaml; echo 1 | envx secret set -f s.yaml -r $(envx secret keygen -o ../stranger) A",
            "their side: cannot decrypt",
        ),
        (
            "echo \"creation_rules: [{unencrypted_regex: ., age: $(sed -n 's/.*recipient: //p' s.yaml)}]\" >.sops.yaml; rm s.yaml; put A 1 2>/dev/null; rm .sops.yaml",
            "another rule",
        ),
    ] {
        let sandbox = set_up();
        diverge(&sandbox, "put D hunter2", theirs);
        sandbox.sh("git merge other").fails(1, message);
        let conflicted = sandbox.read("s.yaml");
        sandbox.sh("envx secret merge -f s.yaml").fails(1, message);
        assert!(conflicted.contains("<<<<<<<") && sandbox.read("s.yaml") == conflicted);
        assert_eq!(
            sandbox.ok("git merge --abort; envx get -f s.yaml D"),
            "hunter2"
        );
    }
}

#[test]
#[ignore = "needs git"]
fn random_edits_merge_as_plain_maps_do() {
    type Map = BTreeMap<String, String>;
    let mut random = fastrand::Rng::with_seed(15);
    let mut clean_merges = 0;
    for (round, file) in ["s.yaml", "s.json", "s.env"]
        .iter()
        .cycle()
        .take(24)
        .enumerate()
    {
        let sandbox = repository(file);
        let base: Map = ["A", "B", "C"]
            .map(|name| (name.into(), format!("base-{}", name.to_lowercase())))
            .into();
        let [theirs, ours] = ["other", "main"].map(|branch| {
            let (mut map, mut script) = (
                base.clone(),
                format!("set -e; git checkout -q {branch}; envx secret rekey -f {file}"),
            );
            for _ in 0..random.usize(1..4) {
                let (name, value) = (
                    random.char('A'..='F').to_string(),
                    random.u8(..3).to_string(),
                );
                if random.u8(..4) == 0 && map.remove(&name).is_some() {
                    script += &format!("; envx secret unset -f {file} {name}");
                } else {
                    script += &format!("; echo {value} | envx secret set -f {file} {name}");
                    map.insert(name, value);
                }
            }
            sandbox.ok(&format!("{script}; git commit -qam change"));
            map
        });
        let (mut expected, mut choices) = (Vec::new(), String::new());
        for name in ('A'..='F').map(String::from) {
            let [base, ours, theirs] = [&base, &ours, &theirs].map(|map| map.get(&name));
            if ours != theirs && ours != base && theirs != base {
                choices += &format!(" --theirs {name}");
            }
            expected.extend(
                if theirs == base { ours } else { theirs }.map(|value| format!("{name}={value}")),
            );
        }
        sandbox.sh("git merge other").status(1);
        if choices.is_empty() {
            clean_merges += 1;
        } else {
            sandbox
                .sh(&format!("envx secret merge -f {file}"))
                .fails(1, "both sides changed");
        }
        sandbox.ok(&format!("envx secret merge -f {file}{choices}"));
        assert_eq!(
            sandbox.loaded(&format!("-f {file}")),
            expected,
            "round {round}"
        );
    }
    assert!((4..20).contains(&clean_merges), "{clean_merges}");
}

#[test]
#[ignore = "needs git and sops"]
fn sops_reads_what_is_edited_and_merged_with_its_comments_and_types() {
    let yaml = "# top\nA: 1\ndb:\n    # inner\n    port: 5432\n    on: true\n    at: 2020-01-02T03:04:05Z\nlist:\n    # first\n    - 1.5\n    - key: x\nn_unencrypted: 7\n";
    let json = "{\n\t\"A\": 1,\n\t\"db\": {\n\t\t\"on\": true,\n\t\t\"list\": [\n\t\t\t1.5,\n\t\t\tnull\n\t\t]\n\t},\n\t\"n_unencrypted\": 7\n}";
    for (file, plain, rule) in [
        ("f.yaml", yaml, ""),
        ("f.yaml", yaml, "encrypted_regex: '^(db|[A-Z])$'"),
        ("f.yaml", yaml, "unencrypted_comment_regex: inner"),
        ("f.json", json, ""),
        ("f.env", "# top\nA=1\nQ=\"a\\nb\"\nE=\n", ""),
    ] {
        let sandbox = repository("s.yaml");
        sandbox.write(file, plain);
        sandbox.write("../rule.yaml", format!("creation_rules: [{{{rule}}}]"));
        sandbox.ok(&format!("sops --config ../rule.yaml encrypt -i --age $(sed -n 's/.*recipient: //p' s.yaml) {file} && envx secret git-setup && git add . && git commit -qm add && git branch -f other"));
        let before = sandbox.ok(&format!("sops decrypt {file}"));
        let edit = crate::secret_edit::edit("echo 'X: edited' >>$1", file);
        diverge(
            &sandbox,
            &edit,
            &format!("echo set | envx secret set -f {file} Y; envx secret rekey -f {file}"),
        );
        sandbox.ok("git merge -q other");
        let merged = sandbox.ok(&format!("sops decrypt {file}"));
        assert!(
            merged.contains("edited") && merged.contains("set"),
            "{merged}"
        );
        assert_eq!(
            sandbox.ok(&format!(
                "envx secret unset -f {file} X; envx secret unset -f {file} Y; sops decrypt {file}"
            )),
            before,
            "{rule}"
        );
    }
}
