//! `secret diff`, and what `git diff` shows.

use crate::support::repository::{repository, set_up};

#[test]
#[ignore = "needs git"]
fn diffs_show_names_and_never_values() {
    let sandbox = set_up();
    sandbox.ok("envx secret rekey -f s.yaml");
    assert_eq!(
        sandbox.ok("envx secret diff -f s.yaml; git diff | grep '^[-+][^-+]' || true"),
        ""
    );
    let key = sandbox.ok("envx secret keygen -o ../guest");
    sandbox.ok(&format!("echo hunter2 | envx secret set -f s.yaml A; envx secret unset -f s.yaml B; envx secret set -f s.yaml D --generate; envx secret rekey -f s.yaml --add {key}"));
    let expected = format!("~ A\n- B\n+ D\n+ recipient {key}");
    assert_eq!(
        sandbox.ok("cd ..; envx secret diff -f work/s.yaml"),
        expected
    );
    assert_eq!(
        sandbox.ok("git diff | grep -o '^[-+][A-Z] ' | tr -d '\n'"),
        "-A -B +A +D "
    );
    sandbox.ok("git commit -qam next");
    assert_eq!(
        sandbox.ok("envx secret diff -f s.yaml other main"),
        expected
    );
    assert!(
        sandbox
            .ok("envx secret diff -f s.yaml other --reveal")
            .starts_with("~ A: \"base-a\" -> \"hunter2\"\n")
    );
    sandbox
        .sh("envx secret diff -f s.yaml nowhere")
        .fails(1, "no revision `nowhere`");
    for key in ["", "XDG_CONFIG_HOME=/none"] {
        assert!(
            sandbox
                .sh(&format!("{key} git log -p"))
                .quiet()
                .hides("hunter2")
                .hides("base-a")
                .text()
                .contains("\n+D ")
        );
    }
    sandbox.write("s.yaml", "A: hunter2");
    assert!(
        sandbox
            .sh("git diff")
            .quiet()
            .hides("hunter2")
            .text()
            .contains("NOT A SOPS FILE")
    );
}

#[test]
#[ignore = "needs git and sops"]
fn diffs_show_what_became_clear_and_several_documents() {
    let sandbox = repository("s.yaml");
    sandbox.write(
        "../plain.yaml",
        "# first\nA: hunter2\n---\n# second\nA: other\nB:\n    # inner\n    - 1\n",
    );
    let encrypt = "sops encrypt --age $(sed -n 's/.*recipient: //p' s.yaml)";
    sandbox.ok(&format!(
        "{encrypt} ../plain.yaml >m.yaml; envx secret git-setup; git add .; git commit -qm add"
    ));
    let before = sandbox.read("m.yaml");
    assert_eq!(
        sandbox.ok("envx secret rekey -f m.yaml; envx secret diff -f m.yaml; sops decrypt m.yaml"),
        sandbox.read("../plain.yaml")
    );
    assert!(
        sandbox
            .read("m.yaml")
            .lines()
            .all(|line| !line.contains("ENC[") || !before.contains(line))
    );

    sandbox.ok(&format!(
        "{encrypt} --unencrypted-regex A ../plain.yaml >m.yaml"
    ));
    assert_eq!(
        sandbox.ok("envx secret diff -f m.yaml"),
        "! A is now in the clear\n! A (document 2) is now in the clear\n"
    );
    let shown = sandbox.sh("git diff").quiet().hides("hunter2").text();
    assert!(
        shown.matches("(in the clear)").count() == 2
            && shown.contains("+rule unencrypted_regex: A"),
        "{shown}"
    );
}
