//! Random histories of a team in git: edits, joins, removals, merges and rebases.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::support::Sandbox;
use crate::support::repository::empty_repository;

const FILES: [&str; 2] = ["s.yaml", "prod.env"];
const BRANCHES: [&str; 3] = ["main", "a", "b"];

/// What a branch should have. Each write has a name of its own, or belongs to the branch, so that the
/// later write of a name is always the right one.
#[derive(Clone, Default)]
struct Model {
    /// By file and name: the step that wrote it, and whether it is still set.
    values: BTreeMap<(&'static str, String), (usize, bool)>,
    joined: BTreeSet<usize>,
    removed: BTreeSet<usize>,
}

impl Model {
    fn take_in(&mut self, other: &Self) {
        for (name, write) in &other.values {
            let own = self.values.entry(name.clone()).or_insert(*write);
            *own = (*own).max(*write);
        }
        self.joined.extend(&other.joined);
        self.removed.extend(&other.removed);
    }

    fn members(&self) -> Vec<usize> {
        self.joined.difference(&self.removed).copied().collect()
    }
}

struct History {
    sandbox: Sandbox,
    random: Rng,
    models: [Model; 3],
    public_keys: BTreeMap<usize, String>,
    /// A rebase would repeat the commits of a branch that another has merged.
    is_shared: [bool; 3],
    log: String,
}

impl History {
    fn run(&mut self, script: &str) {
        self.log += &format!("{script}\n");
        let output = self.sandbox.sh(&format!("set -e; {script}"));
        assert!(
            output.ending == envx::sys::process::Ending::Exited(0),
            "{}{}",
            self.log,
            output.stderr
        );
    }

    fn step(&mut self, step: usize) {
        let (branch, file) = (self.random.usize(..3), FILES[self.random.usize(..2)]);
        let (name, other) = (
            format!("K{branch}{}", self.random.u8(..2)),
            (branch + self.random.usize(1..3)) % 3,
        );
        self.run(&format!("git checkout -q {}", BRANCHES[branch]));
        let members = self.models[branch].members();
        let is_set = self.models[branch]
            .values
            .get(&(file, name.clone()))
            .is_some_and(|write| write.1);
        // Whoever runs this knows every key that is added.
        let finish = "for file in $(git diff --name-only --diff-filter=U); do envx secret merge -f $file --accept-recipients; done";
        match self.random.u8(..12) {
            0 | 1 => {
                let key = self
                    .sandbox
                    .ok(&format!("envx secret keygen -o ../key{step}"));
                self.run(&format!(
                    "envx secret rekey --all --add {}; git commit -qam join",
                    key.trim()
                ));
                self.public_keys.insert(step, key.trim().into());
                self.models[branch].joined.insert(step);
            }
            2 | 3 if !members.is_empty() => {
                let leaver = members[self.random.usize(..members.len())];
                self.run(&format!(
                    "envx secret rekey --all --remove {}; git commit -qam leave",
                    self.public_keys[&leaver]
                ));
                self.models[branch].removed.insert(leaver);
            }
            4 if branch != 0 && !self.is_shared[branch] => {
                self.run(&format!("git rebase -q main || while [ -d .git/rebase-merge ]; do {finish}; GIT_EDITOR=true git rebase --continue || [ -n \"$(git ls-files -u)\" ]; done"));
                self.models[branch].take_in(&self.models[0].clone());
            }
            5..=7 => {
                self.run(&format!(
                    "git merge -q --no-edit {} || {{ {finish}; git commit -qm merged; }}",
                    BRANCHES[other]
                ));
                self.models[branch].take_in(&self.models[other].clone());
                (self.is_shared[other], self.is_shared[branch]) = (true, true);
            }
            way => {
                let (script, stays) = match way {
                    8 if is_set => (format!("envx secret unset -f {file} {name}"), false),
                    9 => (
                        format!("sops set {file} '[\"{name}\"]' '\"plain-text-{step}\"'"),
                        true,
                    ),
                    _ => (
                        format!("echo plain-text-{step} | envx secret set -f {file} {name}"),
                        true,
                    ),
                };
                self.run(&format!("{script}; git commit -qam edit"));
                self.models[branch]
                    .values
                    .insert((file, name), (step, stays));
            }
        }
    }

    fn check(&self, branch: usize, file: &str) {
        let (sandbox, model) = (&self.sandbox, &self.models[branch]);
        let opened = sandbox.ok(&format!(
            "git checkout -q {}; sops decrypt --output-type json {file}",
            BRANCHES[branch]
        ));
        let set = model
            .values
            .iter()
            .filter(|((own, _), (_, is_set))| *own == file && *is_set);
        let mut expected: BTreeMap<_, _> = set
            .map(|((_, name), (step, _))| (name.clone(), format!("plain-text-{step}")))
            .collect();
        expected.insert("BASE".into(), "plain-text".into());
        assert_eq!(
            serde_json::from_str::<BTreeMap<String, String>>(&opened).unwrap(),
            expected,
            "{}",
            self.log
        );

        let data_keys =
            |person: &str, versions: &str| data_keys(sandbox, person, &sandbox.ok(versions));
        let current = data_keys("../home/.config/sops/age/keys.txt", &format!("cat {file}"));
        assert_eq!(current.len(), 1);
        for member in model.members() {
            assert_eq!(
                data_keys(&format!("../key{member}"), &format!("cat {file}")),
                current,
                "{}",
                self.log
            );
        }
        for leaver in &model.removed {
            let known = data_keys(
                &format!("../key{leaver}"),
                "git cat-file --batch --batch-all-objects",
            );
            assert!(
                !known.is_empty() && known.is_disjoint(&current),
                "{leaver} in {branch}\n{}",
                self.log
            );
        }
    }
}

/// A checksum of each data key in `text` that the private `key` unwraps.
fn data_keys(sandbox: &Sandbox, key: &str, text: &str) -> BTreeSet<String> {
    const MARKS: [&str; 2] = [
        "-----BEGIN AGE ENCRYPTED FILE-----",
        "-----END AGE ENCRYPTED FILE-----",
    ];
    let bodies = text.split(MARKS[0]).filter_map(|rest| {
        Some(
            rest.split_once(MARKS[1])?
                .0
                .replace("\\n", "\n")
                .replace(' ', ""),
        )
    });
    sandbox.ok("rm -rf ../wrapped");
    for (index, body) in BTreeSet::from_iter(bodies).iter().enumerate() {
        sandbox.write(
            format!("../wrapped/{index}"),
            [MARKS[0], body, MARKS[1]].concat(),
        );
    }
    let sums = sandbox.ok(&format!(
        "for file in ../wrapped/*; do age -d -i {key} $file 2>/dev/null | cksum; done"
    ));
    sums.lines()
        .filter(|sum| sum.ends_with(" 32"))
        .map(String::from)
        .collect()
}

#[test]
#[ignore = "needs git, sops and age"]
fn no_history_loses_a_value_shows_one_or_lets_a_leaver_back() {
    let mut removals = 0;
    for seed in 0..6 {
        let mut history = History {
            sandbox: empty_repository(),
            random: Rng::with_seed(seed),
            models: Default::default(),
            public_keys: BTreeMap::new(),
            is_shared: [false; 3],
            log: format!("seed {seed}\n"),
        };
        history.run(&format!("envx secret keygen; for file in {}; do echo plain-text | envx secret set -f $file BASE; done", FILES.join(" ")));
        let set_up = if seed % 3 == 0 {
            "true"
        } else {
            "envx secret git-setup"
        };
        history.run(&format!(
            "{set_up}; git add .; git commit -qm base; git branch a; git branch b"
        ));
        (0..24).for_each(|step| history.step(step));
        for branch in 0..3 {
            history.check(branch, FILES[(branch + seed as usize) % 2]);
            removals += history.models[branch].removed.len();
        }
        let everywhere =
            "git cat-file --batch --batch-all-objects | grep -a plain-text || grep -r plain-text .";
        history.sandbox.sh(everywhere).status(1);
    }
    assert!(removals > 5, "{removals}");
}
