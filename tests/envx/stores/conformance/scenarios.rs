//! What is asked of each store.

use super::shelves::Fault;
use super::subjects::Subject;
use crate::support::until;

type Make = fn() -> Subject;

/// Runs `scenario` with a project that has A and B from `secret`: once by references, and once by a
/// source if the store has one. `options` stand beside them.
fn each_way(make: Make, secret: &str, options: &str, scenario: impl Fn(&Subject)) {
    let subject = make();
    let var = |key| {
        format!(
            "{key}: {{ref: '{}', {options}}}",
            subject.referring_to(secret, key)
        )
    };
    subject
        .sandbox
        .write("envx.yaml", format!("vars: {{{}, {}}}", var("A"), var("B")));
    scenario(&subject);
    if subject.source.is_some() {
        let subject = make();
        subject
            .sandbox
            .write("envx.yaml", subject.with_source(secret, options));
        scenario(&subject);
    }
}

impl Subject {
    fn referring_to(&self, secret: &str, key: &str) -> String {
        self.reference.replace("SECRET", secret).replace("KEY", key)
    }

    fn with_source(&self, secret: &str, options: &str) -> String {
        let (key, path) = self.source.unwrap();
        format!(
            "sources: [{{{key}: '{}', {options}}}]\n",
            path.replace("SECRET", secret)
        )
    }

    fn flag(&self) -> String {
        let (key, path) = self.source.unwrap();
        format!("--{key} {}", path.replace("SECRET", "app"))
    }

    fn stored(&self, user: &str) -> Vec<String> {
        self.shelves
            .keys(user, "app")
            .iter()
            .map(|(key, value)| format!("{key}={value}"))
            .collect()
    }
}

pub fn values_arrive_exactly_and_are_secret(make: Make) {
    let value = " 0123 \"é\" \\n ${B} ref+vault://a/b#/c\r\nhunter2\n";
    each_way(make, "app", "", |subject| {
        subject.shelves.put("ada", "A", value);
        assert_eq!(
            subject.sandbox.loaded(""),
            [format!("A={value}"), "B=ada-b".into()]
        );
        subject
            .sandbox
            .sh("envx list && envx check -v")
            .quiet()
            .hides("hunter2")
            .hides("ada-b");
    });
}

pub fn absence_is_an_error(make: Make) {
    each_way(make, "none", "", |subject| {
        _ = subject.sandbox.refuses("", "there ").says(" no ")
    });
    let subject = make();
    if subject.source.is_some() {
        subject
            .sandbox
            .write("envx.yaml", subject.with_source("none", "optional: true"));
        assert_eq!(subject.sandbox.loaded(""), [""; 0]);
        subject.sandbox.write(
            "envx.yaml",
            subject.with_source("${STAGE}", "optional: true"),
        );
        let run = subject.sandbox.sh("envx exec --strict true");
        match subject.checks_names {
            true => run.fails(125, "`${…}` is not expanded"),
            false => run.fails(0, "it is absent, and `${…}` is not expanded"),
        };
    }
}

pub fn denial_is_never_skipped(make: Make) {
    let is_refused = |subject: &Subject| {
        let run = format!(
            "{}=stranger-s-key envx exec echo ran",
            subject.user_variable
        );
        subject
            .sandbox
            .sh(&run)
            .fails(125, "denied")
            .hides("stranger-s-key")
            .hides("ran\n");
    };
    each_way(make, "app", "", is_refused);
    let subject = make();
    if subject.source.is_some() {
        subject
            .sandbox
            .write("envx.yaml", subject.with_source("app", "optional: true"));
        is_refused(&subject);
    }
}

pub fn references_are_fetched_once(make: Make) {
    let subject = make();
    let [a, b, unused] = [("app", "A"), ("app", "B"), ("none", "A")]
        .map(|(secret, key)| subject.referring_to(secret, key));
    subject
        .sandbox
        .write(".env", format!("X={a}\nY={b}\nZ={unused}\n"));
    let run = format!("POD={a} envx exec --refs --env-refs POD -e Z=z sh -c 'echo $X $Y $Z $POD'");
    assert_eq!(subject.sandbox.ok(&run), "ada-a ada-b z ada-a\n");
    assert_eq!(subject.shelves.reads(), subject.reads_for_both);
}

pub fn the_cache_serves_until_the_secret_is_gone(make: Make) {
    each_way(
        make,
        "app",
        "cache: 1h",
        |Subject {
             sandbox,
             shelves,
             reads_for_both,
             ..
         }| {
            assert_eq!(sandbox.ok("envx get A"), "ada-a");
            shelves.put("ada", "A", "new");
            assert_eq!(
                (sandbox.ok("envx get A"), shelves.reads()),
                ("ada-a".into(), *reads_for_both)
            );
            assert_eq!(sandbox.ok("envx get --refresh A; envx get A"), "newnew");
            sandbox
                .sh("grep -r -e new -e ada-b ../home/.cache/envx -w")
                .status(1);
            ["A", "B"].iter().for_each(|key| shelves.remove("ada", key));
            sandbox.sh("envx get --refresh A").status(1);
            sandbox.sh("envx get A").status(1);
        },
    );
}

pub fn a_watch_follows_a_change(make: Make) {
    each_way(
        make,
        "app",
        "",
        |Subject {
             sandbox, shelves, ..
         }| {
            let mut job = sandbox
                .start("envx exec --watch --watch-interval 20ms sh -c 'echo $A; exec sleep 600'");
            let mut output = job.stdout();
            assert_eq!(output.line(), "ada-a");
            // Looks that find nothing new restart nothing.
            until("it looked again", || shelves.reads() > 3);
            shelves.put("ada", "A", "new");
            assert_eq!(output.line(), "new");
        },
    );
}

pub fn throttling_is_outlasted(make: Make) {
    each_way(make, "app", "", |subject| {
        subject.shelves.cause(Fault::Throttling);
        assert_eq!(subject.sandbox.loaded(""), ["A=ada-a", "B=ada-b"]);
        assert!(subject.shelves.take_fault().is_none());
    });
}

pub fn a_reply_that_is_cut_short_gives_nothing(make: Make) {
    each_way(make, "app", "cache: 1h", |subject| {
        subject.shelves.cause(Fault::CutShort);
        let cause = if subject.source.is_some() {
            "cut short"
        } else {
            "did not fill the references in"
        };
        subject.sandbox.refuses("", cause).hides("ada-a");
        assert!(!subject.sandbox.exists("../home/.cache/envx"));
    });
}

pub fn two_identities_never_mix(make: Make) {
    each_way(
        make,
        "app",
        "cache: 1h",
        |Subject {
             sandbox,
             user_variable,
             as_bob,
             ..
         }| {
            let as_user = |user| format!("{user_variable}={user} envx get A");
            assert_eq!(
                sandbox.ok(&["ada", "bob", "ada", "bob"].map(as_user).join(";")),
                "ada-abob-aada-abob-a"
            );
            sandbox
                .sh(&as_user("stranger"))
                .fails(1, "denied")
                .hides("-a");
            sandbox.write(
                "envx.yaml",
                format!(
                    "{}\nprofiles: {{other: {{{as_bob}}}}}",
                    sandbox.read("envx.yaml")
                ),
            );
            if !as_bob.is_empty() {
                assert_eq!(sandbox.ok("envx get -p other A; envx get A"), "bob-aada-a");
            }
        },
    );
}

pub fn what_is_written_reads_back(make: Make) {
    each_way(make, "app", "cache: 1h", |subject| {
        let (sandbox, flag) = (&subject.sandbox, subject.flag());
        assert_eq!(sandbox.ok("envx get A"), "ada-a");
        sandbox.ok(&format!(
            "cd ..; printf ' x\"\\r\\n\\n' | envx secret set {flag} A"
        ));
        assert_eq!(sandbox.ok("envx get A"), " x\"\r\n\n");
        sandbox.ok(&format!(
            "printf 'A=1\\nC=3' | envx secret import {flag} - && envx secret unset {flag} B"
        ));
        assert_eq!(subject.stored("ada"), ["A=1", "C=3"]);
        sandbox
            .sh(&format!("envx secret unset {flag} B"))
            .fails(1, "there is no B");
        sandbox
            .sh(&format!("envx secret set {flag} A --generate"))
            .fails(1, "never replaces");
        sandbox
            .sh(&format!("false | envx secret set {flag} A"))
            .fails(1, "keeps its value");
        assert_eq!(subject.stored("bob"), ["A=bob-a", "B=bob-b"]);
    });
}

pub fn a_write_goes_where_the_project_reads(make: Make) {
    let subject = make();
    let (sandbox, flag) = (&subject.sandbox, subject.flag());
    let profiles = format!("profiles: {{other: {{{}}}}}", subject.as_bob);
    sandbox.write("envx.yaml", subject.with_source("app", "") + &profiles);
    sandbox.ok(&format!(
        "echo 1 | envx secret set -p other A && echo 2 | envx secret set -p other {flag} B"
    ));
    sandbox.ok(&format!(
        "echo 3 | envx secret set A && echo 4 | envx secret set {flag} B"
    ));
    assert_eq!(
        [subject.stored("bob"), subject.stored("ada")],
        [["A=1", "B=2"], ["A=3", "B=4"]]
    );

    // Without -c or -p, a write that names its store leaves the project out, and says so.
    sandbox.write("envx.yaml", subject.with_source("app", subject.as_bob));
    sandbox
        .sh(&format!("envx secret unset {flag} A"))
        .fails(0, "and the project reads it at")
        .says("pass -c");
    sandbox.ok(&format!("envx secret unset -c envx.yaml {flag} B"));
    assert_eq!(
        [subject.stored("bob"), subject.stored("ada")],
        [["A=1"], ["B=4"]]
    );
}
