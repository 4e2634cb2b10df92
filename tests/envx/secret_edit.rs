//! `secret edit`, `set --generate`, `rekey --from-rules`, and the file that the project names.

use envx::sys::process::Ending;
use envx::sys::signal::Signal;

use crate::support::{Sandbox, Terminal, quote};

const PLAIN: &str = "# top\nA: \"0123\"\nB: 1.5 # beside\ndb:\n    # inner\n    host: hunter2\n    port: 5432\n    # last in db\nlist:\n    # first\n    - key: true\n    - - a\npem: |\n    one\n\n    two\nnone: null\nempty: {}\n# bottom\n";

/// Edits with this script, which gets the file as `$1`.
pub fn edit(script: &str, file: &str) -> String {
    format!(
        "EDITOR={} envx secret edit -f {file}",
        quote(&format!("sh -c {} editor", quote(script)))
    )
}

fn with_a_file() -> Sandbox {
    let sandbox = Sandbox::with(&[("plain", PLAIN)]);
    sandbox.ok(&format!(
        "envx secret keygen && {}",
        edit("cp plain $1", "s.yaml")
    ));
    sandbox
}

fn leaves_no_plain_text(sandbox: &Sandbox) {
    sandbox
        .sh("grep -r --exclude=plain hunter2 . ../run")
        .status(1);
    assert_eq!(sandbox.ok("ls ../run"), "");
}

#[test]
fn it_shows_what_was_saved_and_only_changes_get_new_ciphertext() {
    let sandbox = with_a_file();
    let before = sandbox.read("s.yaml");
    assert!(!before.contains("inner") && !before.contains("beside"));
    assert_eq!(
        sandbox.ok(&edit("cat $1; ls -l $1 | cut -c-10", "s.yaml")),
        format!("{PLAIN}-rw-------\n")
    );
    assert_eq!(sandbox.read("s.yaml"), before);

    sandbox.ok(&edit("sed -i.old 's/5432/0777/' $1", "s.yaml"));
    let after = sandbox.read("s.yaml");
    let changed: Vec<_> = after
        .lines()
        .filter(|line| !before.contains(line) && !line.contains("lastmodified"))
        .collect();
    assert!(
        matches!(changed[..], [port, mac] if port.starts_with("    port: ") && mac.starts_with("    mac: ")),
        "{changed:?}"
    );
    assert_eq!(
        sandbox.ok("envx get -f s.yaml db_port; envx get -f s.yaml pem"),
        "0777one\n\ntwo\n"
    );
    leaves_no_plain_text(&sandbox);
}

#[test]
fn every_value_survives_the_round_through_yaml() {
    let sandbox = with_a_file();
    let values = [
        "a: b",
        " x",
        "x\n\n",
        "\tx\ny",
        "x \ny",
        "#x",
        "null",
        "1e3",
        "yes",
        "- x",
        "é\u{2028}\r\n",
        "<<",
        "a #b",
        "\\n\"",
        "x\n#y\n",
        "@x",
        "~",
    ];
    for (index, value) in values.iter().enumerate() {
        sandbox.write(format!("in/V{index}"), "");
        sandbox.write(
            "one.json",
            serde_json::json!({format!("V{index}"): value}).to_string(),
        );
        sandbox.ok("envx secret import -f s.yaml one.json");
    }
    sandbox.ok("printf '\\377\\376\\375' | envx secret set -f s.yaml BYTES");
    let before = sandbox.variables("-f s.yaml");
    sandbox.ok(&edit("echo '# more' >>$1", "s.yaml"));
    assert_eq!(sandbox.variables("-f s.yaml"), before);
}

#[test]
fn a_mistake_reopens_the_editor_and_a_failure_changes_nothing() {
    let sandbox = with_a_file();
    let before = sandbox.read("s.yaml");
    for (script, message) in [
        ("echo 'C: 1' >>$1; exit 3", "the editor failed"),
        (": >$1", "left the file empty"),
        (
            "grep -q envx: $1 || echo 'db_host: hunter2' >>$1",
            "two entries give the name db_host",
        ),
        ("echo 'A: [hunter2' >$1", "the same mistake"),
    ] {
        sandbox
            .sh(&edit(script, "s.yaml"))
            .fails(1, message)
            .hides("hunter2");
        assert_eq!(sandbox.read("s.yaml"), before);
    }
    let mend = "if head -n 1 $1 | grep '^# envx: line 21:'; then sed -i.old '21s/A/C/' $1; else echo 'A: again' >>$1; fi";
    sandbox.sh(&edit(mend, "s.yaml")).fails(0, "given twice");
    assert_eq!(
        sandbox.ok(&edit("cat $1", "s.yaml")),
        format!("{PLAIN}C: again\n")
    );
    leaves_no_plain_text(&sandbox);
}

#[test]
fn a_change_made_meanwhile_is_merged_or_kept_aside() {
    let sandbox = with_a_file();
    sandbox
        .sh(&edit(
            "echo 'C: ours' >>$1; echo theirs | envx secret set -f s.yaml D",
            "s.yaml",
        ))
        .fails(0, "both changes are in it");
    assert_eq!(
        sandbox.ok("envx get -f s.yaml C; envx get -f s.yaml D"),
        "ourstheirs"
    );
    let both = "sed -i.old 's/^C: .*/C: edited/' $1; echo set | envx secret set -f s.yaml C";
    sandbox
        .sh(&edit(both, "s.yaml"))
        .fails(1, "both changed C; your version is kept");
    assert_eq!(
        sandbox.ok("envx get -f s.yaml C; envx get -f edited-*.s.yaml C"),
        "setedited"
    );
    leaves_no_plain_text(&sandbox);
}

#[test]
fn a_signal_removes_the_editor_s_file() {
    let sandbox = with_a_file();
    for signal in [Signal::TERM, Signal::HUP, Signal::INT] {
        let mut job = sandbox.start(&format!(
            "env {}",
            edit("echo ready; exec sleep 600", "s.yaml")
        ));
        job.stdout().shows("ready");
        job.signal(signal);
        assert_eq!(job.wait(), Ending::Killed(signal));
        leaves_no_plain_text(&sandbox);
    }
}

#[test]
fn a_secret_is_not_exposed_by_a_new_name_or_a_comment_sign() {
    let sandbox = Sandbox::new();
    let key = sandbox.ok("envx secret keygen");
    sandbox.write(
        ".sops.yaml",
        format!("creation_rules: [{{encrypted_regex: ^pw, age: {key}}}]"),
    );
    sandbox.ok("echo hunter2 | envx secret set -f s.yaml pw");
    sandbox
        .sh(&edit("sed -i.old s/^pw:/pass:/ $1", "s.yaml"))
        .fails(1, "would leave pass unencrypted");
    sandbox.ok(&edit("sed -i.old 's/^pw:/# pw:/' $1", "s.yaml"));
    leaves_no_plain_text(&sandbox);
    assert_eq!(sandbox.ok(&edit("cat $1", "s.yaml")), "# pw: hunter2\n");
}

#[test]
fn json_and_dotenv_files_refuse_what_they_cannot_hold() {
    let sandbox = with_a_file();
    for (file, text, message) in [
        ("s.json", "# note", "cannot hold comments"),
        ("s.env", "db: {a: 1}", "holds only text"),
    ] {
        sandbox.ok(&format!(
            "echo 1 | envx secret set -f {file} A && {}",
            edit("echo 'B: 2' >>$1", file)
        ));
        let before = sandbox.read(file);
        sandbox
            .sh(&edit(
                &format!("grep -q envx: $1 || echo '{text}' >>$1"),
                file,
            ))
            .fails(1, message);
        assert_eq!(
            (sandbox.read(file), sandbox.loaded(&format!("-f {file}"))),
            (before, vec!["A=1".into(), "B=2".into()])
        );
    }
}

#[test]
fn generate_never_replaces_and_the_project_names_the_file() {
    let sandbox = with_a_file();
    sandbox
        .sh("envx secret set K --generate")
        .fails(1, "name the file with -f");
    sandbox.write("envx.yaml", "sources: [{file: plain}, {file: s.yaml}]\nprofiles: {prod: {sources: [{file: prod.sops.yaml}]}}");
    assert_eq!(
        sandbox.ok("mkdir sub; cd sub; envx secret set K --generate"),
        ""
    );
    let value = sandbox.ok("envx get K");
    assert!(
        value.len() == 43
            && value
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    );
    sandbox
        .sh("envx secret set K --generate")
        .fails(1, "never replaces");
    assert_eq!(sandbox.ok("envx get K"), value);
    // A profile's file comes before the top level's, and two in one layer need a choice.
    sandbox.ok("echo other | envx secret set -p prod K");
    assert_eq!(
        sandbox.ok("envx get -f prod.sops.yaml K; envx get K"),
        format!("other{value}")
    );
    sandbox.write(
        "envx.yaml",
        "sources: [{file: s.yaml}, {file: prod.sops.yaml}]",
    );
    sandbox
        .sh("envx secret unset K")
        .fails(1, "choose one: -f s.yaml, -f prod.sops.yaml");
}

#[test]
fn the_rule_s_recipients_are_noted_and_then_followed() {
    let sandbox = Sandbox::new();
    let [own, leaver, joiner] = ["", "-o leaver", "-o joiner"].map(|option| {
        sandbox
            .ok(&format!("envx secret keygen {option}"))
            .trim()
            .to_owned()
    });
    let rule = |other: &str| {
        sandbox.write(
            ".sops.yaml",
            format!("creation_rules: [{{age: '{own},{other}'}}]"),
        )
    };
    rule(&leaver);
    sandbox.ok("echo 1 | envx secret set -f s.yaml A");
    rule(&joiner);
    sandbox
        .sh("echo 2 | envx secret set -f s.yaml B")
        .fails(0, &format!("it can still be read by {leaver}"));
    let before = sandbox.read("s.yaml");
    assert_eq!(
        sandbox.ok("envx secret rekey -f s.yaml --from-rules"),
        format!("+ recipient {joiner}\n- recipient {leaver}\n")
    );
    let after = sandbox.read("s.yaml");
    assert_ne!(before.lines().next(), after.lines().next());
    sandbox
        .sh("envx secret rekey -f s.yaml --from-rules")
        .fails(0, "the data key is kept")
        .says("run `envx secret rekey -f s.yaml`");
    assert_eq!(
        sandbox.ok("XDG_CONFIG_HOME=/none envx get --identity joiner -f s.yaml B"),
        "2"
    );
    assert_eq!(sandbox.read("s.yaml"), after);
}

#[test]
fn conflict_markers_are_named_in_any_source() {
    let sandbox = Sandbox::new();
    for (file, option) in [
        ("a.env", "-f a.env"),
        ("a.json", "-f a.json"),
        ("a.yaml", "-f a.yaml"),
        ("envx.yaml", ""),
    ] {
        sandbox.write(
            file,
            "\n<<<<<<< HEAD\nA: hunter2\n=======\nA: 2\n>>>>>>> other\n",
        );
        sandbox
            .refuses(option, &format!("{file}:2: git left conflict markers"))
            .hides("hunter2");
    }
}

#[test]
fn a_new_value_goes_into_the_clear_only_with_consent() {
    let sandbox = Sandbox::new();
    let key = sandbox.ok("envx secret keygen");
    sandbox.write(
        ".sops.yaml",
        format!("creation_rules: [{{encrypted_regex: ^pw, age: {key}}}]"),
    );
    sandbox.ok("echo 1 | envx secret set -f s.yaml pw");
    let twice = |second: &str| {
        edit(
            &format!("if grep -q envx: $1; then {second}; else echo 'token: hunter2' >>$1; fi"),
            "s.yaml",
        )
    };
    for no_consent in ["true", "sed -i.old 1d $1"] {
        sandbox
            .sh(&twice(no_consent))
            .fails(1, "would leave token unencrypted");
        leaves_no_plain_text(&sandbox);
    }
    sandbox
        .sh(&twice("sed -i.old 1s/envx:/clear:/ $1"))
        .warns("token is stored in the clear");
    sandbox
        .sh(&edit("sed -i.old s/hunter2/other/ $1", "s.yaml"))
        .warns("token is stored in the clear");
    assert_eq!(
        sandbox.ok(&edit("cat $1", "s.yaml")),
        "pw: \"1\"\ntoken: other\n"
    );
}

#[test]
fn a_value_that_a_comment_cuts_short_is_a_mistake() {
    let sandbox = Sandbox::new();
    sandbox.ok("envx secret keygen");
    for (file, line, is_a_mistake) in [
        ("s.env", "PW: abc #def", true),
        ("s.env", "PW: abc # def", true),
        ("s.env", "PW: #Secret1", true),
        ("s.yaml", "PW: #Secret1", true),
        ("s.yaml", "A: abc # a comment", false),
        ("s.env", "A: \"abc #def\" #comment", false),
    ] {
        let output = sandbox.sh(&edit(
            &format!("grep -q envx: $1 || echo '{line}' >>$1"),
            file,
        ));
        _ = if is_a_mistake {
            output.fails(1, "cuts this value short").hides("Secret1")
        } else {
            output.quiet()
        };
    }
    assert_eq!(sandbox.loaded("-f s.env"), ["A=abc #def"]);
}

#[test]
fn an_editor_that_does_not_wait_gets_a_note() {
    let sandbox = with_a_file();
    sandbox.executable("../bin/code", "#!/bin/sh\n");
    sandbox
        .sh("EDITOR=code envx secret edit -f s.yaml")
        .fails(0, "EDITOR='code --wait'");
    sandbox.ok("EDITOR='code --wait' envx secret edit -f s.yaml");
}

#[test]
#[ignore = "needs vim"]
fn vim_keeps_nothing_under_any_of_its_names() {
    for editor in ["", "EDITOR='env LANG=C vim -X'"] {
        let sandbox = with_a_file();
        sandbox.write(
            "../home/.vimrc",
            "set undofile undodir=~ backup backupdir=~ directory=~",
        );
        sandbox.ok("ln -s $(command -v vim) ../bin/vi");
        let mut terminal = Terminal::start(
            &sandbox,
            &format!("env TERM=xterm {editor} envx secret edit -f s.yaml"),
        );
        terminal.screen.shows("hunter2");
        terminal.press("/host\rdd:wq\r");
        assert_eq!(terminal.shell.line(), "exited with 0");
        sandbox.sh("envx get -f s.yaml db_host").status(1);
        sandbox.sh("grep -ra hunter2 ../home").status(1);
    }
}

#[test]
fn a_version_that_is_kept_aside_is_not_for_someone_who_has_left() {
    let sandbox = with_a_file();
    let leaver = sandbox.ok("envx secret keygen -o ../leaver");
    sandbox.ok(&format!("envx secret rekey -f s.yaml --add {leaver}"));
    let meanwhile = format!(
        "echo 'C: edited' >>$1; echo set | envx secret set -f s.yaml C; envx secret rekey -f s.yaml --remove {leaver}"
    );
    sandbox
        .sh(&edit(&meanwhile, "s.yaml"))
        .fails(1, "your version is kept");
    sandbox.sh("cat edited-*").quiet().hides(leaver.trim());
    assert_eq!(sandbox.ok("envx get -f edited-* C"), "edited");
}
