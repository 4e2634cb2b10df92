//! A real git repository with an encrypted file.

use super::Sandbox;

pub fn empty_repository() -> Sandbox {
    let sandbox = Sandbox::with(&[(
        "../home/.gitconfig",
        "[user]\nname=a\nemail=a@example.com\n[init]\ndefaultBranch=main\n",
    )]);
    sandbox.ok("git init -q");
    sandbox
}

/// On `main`, with `s.yaml` committed, and a branch `other` at the same commit.
pub fn repository(file: &str) -> Sandbox {
    let sandbox = empty_repository();
    sandbox.write("../base.env", "A=base-a\nB=base-b\nC=base-c\n");
    sandbox.ok(&format!("envx secret keygen && envx secret import -f {file} ../base.env && git add . && git commit -qm base && git branch other"));
    sandbox
}

/// Commits what each script does: the first on `main`, where it ends, and the second on `other`.
pub fn diverge(sandbox: &Sandbox, ours: &str, theirs: &str) {
    let set = "put() { echo $2 | envx secret set -f s.yaml $1; }; set -e";
    let commit = "git add -A; git commit -q --allow-empty -m change";
    sandbox.ok(&format!(
        "{set}; git checkout -q other; {theirs}; {commit}; git checkout -q main; {ours}; {commit}"
    ));
}

pub fn set_up() -> Sandbox {
    let sandbox = repository("s.yaml");
    sandbox.ok(
        "envx secret git-setup && git add . && git commit -qm attributes && git branch -f other",
    );
    sandbox
}
