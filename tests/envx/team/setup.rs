//! `secret git-setup`, and the manual's story.

use crate::support::Sandbox;
use crate::support::repository::{diverge, repository};

#[test]
#[ignore = "needs git"]
fn set_up_takes_any_path_as_text_and_twice_changes_nothing() {
    let sandbox = repository("s.yaml");
    let names = ["a b/$(touch ran)'%A.yaml", "-*[x]\\\"é\n.yaml", "#!.yaml"];
    for name in names {
        sandbox.write(name, sandbox.read("s.yaml"));
    }
    sandbox.write(".gitattributes", "*.png binary");
    sandbox.ok("mkdir \"../it's 100%A\" && cp -L ../bin/envx \"../it's 100%A/\" && cd 'a b' && \"../../it's 100%A/envx\" secret git-setup");
    let state = || (sandbox.read(".gitattributes"), sandbox.read(".git/config"));
    let first = state();
    assert_eq!(
        (
            sandbox.ok("\"../it's 100%A/envx\" secret git-setup"),
            state()
        ),
        (String::new(), first)
    );
    sandbox.ok("git add . && git commit -qm more && git branch -f other");
    let set = |name| {
        names
            .map(|file| {
                format!(
                    "echo 1 | envx secret set --file={} {name}",
                    crate::support::quote(file)
                )
            })
            .join("; ")
    };
    diverge(&sandbox, &set("D"), &set("E"));
    sandbox.ok("git merge -q other");
    assert!(
        !sandbox.exists("ran")
            && sandbox
                .ok("git check-attr merge -- -ax.yaml a.png")
                .contains("unspecified")
    );
}

#[test]
#[ignore = "needs git"]
fn the_story_in_the_manual_runs() {
    let sandbox = Sandbox::with(&[(
        "../home/.gitconfig",
        "[user]\nname=a\nemail=a@example.com\n[init]\ndefaultBranch=main\n",
    )]);
    assert!(crate::manual::follow(&sandbox, "docs/teams.md", "shell") > 10);
}
