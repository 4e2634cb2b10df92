//! `envx secret`, and reading what it writes. `outside::sops` checks both against sops itself.

use crate::encodings::variants;
use crate::support::{Sandbox, Terminal};

pub const KEY_FILE: &str = "../home/.config/sops/age/keys.txt";

/// With a key of the user's own, and `s.yaml` holding A and B.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("envx secret keygen >own && echo 0123 | envx secret set -f s.yaml A && printf b | envx secret set -f s.yaml B");
    sandbox
}

fn line_of(text: &str, start: &str) -> String {
    text.lines()
        .find(|line| line.starts_with(start))
        .unwrap()
        .into()
}

#[test]
fn keygen_writes_a_private_key_once() {
    let sandbox = sandbox();
    let key = sandbox.read(KEY_FILE);
    assert!(key.contains(&format!("# public key: {}", sandbox.read("own"))));
    assert_eq!(
        (sandbox.mode(KEY_FILE), sandbox.mode("../home/.config/sops")),
        (0o600, 0o700)
    );
    sandbox
        .sh("envx secret keygen")
        .fails(1, "never overwritten")
        .says(sandbox.read("own").trim())
        .hides("AGE-SECRET");
    assert_eq!(sandbox.read(KEY_FILE), key);
}

#[test]
fn values_are_stored_exactly() {
    let sandbox = sandbox();
    sandbox.ok("printf 'x\\n\\377\\n' | envx secret set -f s.yaml 'no' && echo ' $a: #' | envx secret set -f s.yaml 'a: b'");
    sandbox
        .sh("echo | envx secret set -f s.yaml B")
        .warns("is empty");
    assert_eq!(
        sandbox.sh("envx get -f s.yaml no").quiet().stdout,
        b"x\n\xff\n"
    );
    assert_eq!(
        sandbox.loaded("-f s.yaml -u no"),
        ["A=0123", "B=", "a: b= $a: #"]
    );
    assert!(!sandbox.read("s.yaml").contains("0123\n"));
}

#[test]
fn a_value_is_asked_for_without_echo_and_never_taken_from_an_argument() {
    let sandbox = sandbox();
    let mut terminal = Terminal::start(&sandbox, "envx secret set -f s.yaml C");
    terminal.screen.shows("Value for C: ");
    let long = "y".repeat(5000);
    terminal.press(&format!("x\x7f{long}\n"));
    assert_eq!(terminal.screen.line(), "\r");
    assert_eq!(terminal.shell.line(), "exited with 0");
    assert_eq!(sandbox.ok("envx get -f s.yaml C"), long);

    let mut terminal = Terminal::start(&sandbox, "envx secret set -f s.yaml C");
    terminal.screen.shows("Value for C: ");
    terminal.press("\x03");
    assert_eq!(terminal.shell.line(), "killed by SIGINT");
    assert!(terminal.has_its_first_modes());
    sandbox
        .sh("envx secret set -f s.yaml C hunter2")
        .fails(2, "never taken from an argument")
        .hides("hunter2");
}

#[test]
fn no_input_at_all_never_replaces_a_value() {
    let sandbox = sandbox();
    let before = sandbox.read("s.yaml");
    for script in [
        "false | envx secret set -f s.yaml A",
        "envx secret set -f s.yaml A </dev/null",
    ] {
        sandbox
            .sh(script)
            .fails(1, "there was no input, so A keeps its value");
    }
    assert_eq!(sandbox.read("s.yaml"), before);
    sandbox
        .sh(": | envx secret set -f s.yaml NEW")
        .warns("the value of NEW is empty");
}

#[test]
fn the_prompt_takes_editing_keys_and_refuses_other_control_keys() {
    let sandbox = sandbox();
    for (keys, stored) in [
        ("one two \x17three", Some("one three")),
        ("wrong\x15a\u{e9}\x08\x12b\tc", Some("ab\tc")),
        ("ab\x1b[Dc", None),
        ("ab\x01c", None),
    ] {
        sandbox.ok("echo old | envx secret set -f s.yaml A");
        let mut terminal = Terminal::start(&sandbox, "envx secret set -f s.yaml A");
        terminal.screen.shows("Value for A: ");
        terminal.press(&format!("{keys}\n"));
        assert_eq!(
            terminal.shell.line(),
            format!("exited with {}", u8::from(stored.is_none()))
        );
        assert_eq!(sandbox.ok("envx get -f s.yaml A"), stored.unwrap_or("old"));
    }
}

#[test]
fn an_export_never_replaces_an_encrypted_file_or_a_key() {
    let sandbox = sandbox();
    sandbox.write(
        "conflicted.yaml",
        format!(
            "<<<<<<< ours\n{}=======\n>>>>>>> theirs\n",
            sandbox.read("s.yaml")
        ),
    );
    sandbox.write("a.age", "age-encryption.org/v1\n");
    sandbox.write("vault.yml", "$ANSIBLE_VAULT;1.1;AES256\n6231\n");
    sandbox.write("dotenvx.env", "DOTENV_PUBLIC_KEY=02\nA=encrypted:x\n");
    sandbox.write("a.gpg", b"\x85\x02\x0c\x03\xff");
    sandbox.write("id", "-----BEGIN OPENSSH PRIVATE KEY-----\n");
    sandbox.ok("ln -s s.yaml link");
    for path in [
        "s.yaml",
        "link",
        "conflicted.yaml",
        "a.age",
        "vault.yml",
        "dotenvx.env",
        "a.gpg",
        "id",
        KEY_FILE,
    ] {
        let before = std::fs::read(sandbox.path(path)).unwrap();
        for format in ["yaml", "github"] {
            sandbox
                .sh(&format!(
                    "envx export -f s.yaml --format {format} -o {path}"
                ))
                .fails(1, "never replaces");
        }
        assert_eq!(std::fs::read(sandbox.path(path)).unwrap(), before);
    }
    sandbox.ok(&format!(
        "for i in 1 2; do envx export -e \"KEY=$(cat id {KEY_FILE})\" -o out || exit; done"
    ));
}

#[test]
fn import_refuses_a_value_that_was_wrapped() {
    let sandbox = sandbox();
    for rest in [
        "kGx7Qp1uY2hTb21lU2VjcmV0VGFpbA==",
        "kGx7Qp1uY2hTb21lU2VjcmV0VGFp",
    ] {
        sandbox.write("a.env", format!("KEY=MIIEvQIBADANBgkqhkiG9w0B\n{rest}\n"));
        sandbox
            .sh("envx secret import -f s.yaml a.env")
            .fails(1, "a.env:2: this line")
            .hides("kGx7");
    }
    assert_eq!(sandbox.loaded("-f s.yaml"), ["A=0123", "B=b"]);
}

#[test]
fn an_edit_changes_only_its_own_line_and_the_seal() {
    let sandbox = sandbox();
    sandbox.write(
        "s.yaml",
        format!(
            "# note\n\n{}",
            sandbox.read("s.yaml").replace("]\nB:", "] # beside\nB:")
        ),
    );
    let before = sandbox.read("s.yaml");
    sandbox.ok("chmod 640 s.yaml && ln -s s.yaml link && echo new | envx secret set -f link A");
    let after = sandbox.read("s.yaml");
    let changed = before
        .lines()
        .zip(after.lines())
        .filter(|(old, new)| old != new && !new.contains("lastmodified"));
    assert_eq!(
        changed
            .map(|(_, new)| new.split(':').next().unwrap())
            .collect::<Vec<_>>(),
        ["A", "    mac"]
    );
    assert!(line_of(&after, "A:").ends_with("] # beside"));
    assert_eq!(sandbox.mode("s.yaml"), 0o640);

    sandbox.ok("echo new | envx secret set -f s.yaml A");
    assert_eq!(sandbox.read("s.yaml"), after);
    sandbox.ok("envx secret unset -f s.yaml A");
    assert_eq!(sandbox.loaded("-f s.yaml"), ["B=b"]);
    sandbox
        .sh("envx secret unset -f s.yaml A")
        .fails(1, "there is no A");
    sandbox.ok("envx secret unset -f s.yaml B && envx check -f s.yaml");
    assert!(sandbox.read("s.yaml").starts_with("# note\n\nsops:"));
}

#[test]
fn a_file_that_an_editor_saved_still_opens_and_keeps_its_encoding() {
    let sandbox = sandbox();
    for bytes in variants(&sandbox.read("s.yaml")) {
        sandbox.write("v.yaml", &bytes);
        sandbox.ok("echo c | envx secret set -f v.yaml C");
        assert_eq!(sandbox.loaded("-f v.yaml"), ["A=0123", "B=b", "C=c"]);
        assert_eq!(
            std::fs::read(sandbox.path("v.yaml")).unwrap()[..9],
            bytes[..9]
        );
    }
}

#[test]
fn the_time_of_the_seal_may_spell_utc_as_an_offset() {
    let sandbox = sandbox();
    let text = sandbox.read("s.yaml");
    let time = line_of(&text, "    lastmodified");
    sandbox.write("s.yaml", text.replace(&time, &time.replace("Z", "+00:00")));
    assert_eq!(sandbox.ok("PATH=../bin envx get -f s.yaml B"), "b");
}

#[test]
fn tampering_is_refused_and_never_blessed_by_an_edit() {
    let sandbox = sandbox();
    let text = sandbox.read("s.yaml");
    let (a, b) = (line_of(&text, "A:"), line_of(&text, "B:"));
    for (tampered, message) in [
        (
            text.replace(&format!("{b}\n"), ""),
            "the MAC does not match",
        ),
        (
            text.replace(&format!("{a}\n{b}"), &format!("{b}\n{a}")),
            "the MAC does not match",
        ),
        (text.replace("\nB:", "\nC:"), "changed or moved"),
        (
            text.replace("A: ENC[AES256_GCM,data:", "A: ENC[AES256_GCM,data:AAAA"),
            "changed or moved",
        ),
        (text.replace(&b, "B: clear"), "should be encrypted"),
        (format!("LD_PRELOAD: x\n{text}"), "should be encrypted"),
        (
            format!("X_unencrypted: x\n{text}"),
            "the MAC does not match",
        ),
        (
            text.replace("lastmodified: \"2", "lastmodified: \"1"),
            "the MAC does not match",
        ),
        (
            text.replace(&line_of(&text, "    mac:"), ""),
            "has no `mac`",
        ),
        (
            text.replace("    version", "    mac_only_encrypted: true\n    version"),
            "the MAC does not match",
        ),
    ] {
        sandbox.write("t.yaml", &tampered);
        sandbox.refuses("-f t.yaml", message);
        sandbox
            .sh("echo 1 | envx secret set -f t.yaml N")
            .fails(1, message);
        assert_eq!(sandbox.read("t.yaml"), tampered);
    }
}

#[test]
fn ciphertext_never_reaches_the_environment() {
    let sandbox = sandbox();
    for (text, tool) in [
        (line_of(&sandbox.read("s.yaml"), "A:").as_str(), "SOPS"),
        (
            "A=\"encrypted:BDqDBibm4wsYqMpCjTQ6BsDHmMadg9K3dAt+Z9HP\"",
            "dotenvx",
        ),
        ("DOTENV_PUBLIC_KEY=02\nA=encrypted:x", "dotenvx"),
        ("$ANSIBLE_VAULT;1.1;AES256\n6231\n", "Ansible Vault"),
        (
            "A: !vault |\n  $ANSIBLE_VAULT;1.1;AES256\n  6231\n",
            "Ansible Vault",
        ),
        ("\0GITCRYPT\0abc", "git-crypt"),
        ("-----BEGIN PGP MESSAGE-----\n", "PGP"),
    ] {
        sandbox.write("file", text);
        sandbox.refuses("-f file", &format!("encrypted with {tool}"));
    }
    sandbox.write("file", "-----BEGIN AGE ENCRYPTED FILE-----\nabc\n");
    sandbox.refuses("-f file", "the age data is damaged");
    sandbox.write(
        "file",
        "MODE: encrypted:yes\nsops: {version: 3}\nlastmodified: today\n",
    );
    assert_eq!(
        sandbox.loaded("-f file"),
        ["MODE=encrypted:yes", "lastmodified=today", "sops_version=3"]
    );
}

#[test]
fn keys_are_found_where_sops_looks() {
    let sandbox = sandbox();
    sandbox.ok(&format!("mv {KEY_FILE} key"));
    let output = sandbox
        .refuses("-f s.yaml", "no key matches its recipients")
        .says(sandbox.read("own").trim());
    output
        .says("SOPS_AGE_KEY_FILE (not set)")
        .says("sops/age/keys.txt (no such file)")
        .says(".ssh/id_ed25519");
    for way in [
        "envx get --identity key",
        "SOPS_AGE_KEY_FILE=key envx get",
        "SOPS_AGE_KEY_CMD='cat key' envx get",
        "SOPS_AGE_KEY=$(cat key) envx get",
    ] {
        assert_eq!(sandbox.ok(&format!("{way} -f s.yaml A")), "0123");
    }
    sandbox.refuses("-f s.yaml --identity none", "none: no such file");
}

#[test]
fn a_key_in_the_environment_is_withheld_once_it_is_used() {
    let sandbox = sandbox();
    let is_passed = |options| {
        sandbox
            .sh(&format!(
                "SOPS_AGE_KEY=$(cat {KEY_FILE}) envx exec {options} probe env"
            ))
            .quiet()
            .text()
            .contains("AGE-SECRET")
    };
    assert!(
        !is_passed("-f s.yaml")
            && is_passed("-f s.yaml --keep SOPS_AGE_KEY")
            && is_passed("-e A=1")
    );
}

#[test]
fn a_new_file_s_recipients_come_from_r_else_sops_yaml_else_the_user() {
    let sandbox = sandbox();
    let [own, first, second] = [
        "cat own",
        "envx secret keygen -o k1",
        "envx secret keygen -o k2",
    ]
    .map(|script| sandbox.ok(script).trim().to_owned());
    let rules = format!(
        "creation_rules:\n- path_regex: ^team/\n  age: >-\n    {first},\n    {second}\n- path_regex: kms\n  kms: arn\n"
    );
    sandbox.write(".sops.yaml", rules);
    let recipients = |file: &str| -> Vec<String> {
        sandbox
            .read(file)
            .lines()
            .filter_map(|line| Some(line.split_once("recipient: ")?.1.into()))
            .collect()
    };
    sandbox.ok(&format!(
        "mkdir team && echo 1 | envx secret set -r {second} -f team/a.yaml A"
    ));
    assert_eq!(recipients("team/a.yaml"), [&*second]);
    sandbox.ok("echo 1 | envx secret set -f team/b.yaml A");
    assert_eq!(recipients("team/b.yaml"), [&*first, &second]);
    sandbox
        .sh("echo 1 | envx secret set -f c.yaml A")
        .warns("only your own key can read it");
    assert_eq!(recipients("c.yaml"), [own]);
    sandbox
        .sh("echo 1 | envx secret set -f kms.yaml A")
        .fails(1, "uses `kms`");
    sandbox
        .sh(&format!("echo 1 | envx secret set -f c.yaml -r {first} A"))
        .fails(1, "rekey --add");
    Sandbox::new()
        .sh("echo 1 | envx secret set -f s.yaml A")
        .fails(1, "envx secret keygen");
}

#[test]
fn a_rule_that_cannot_be_followed_creates_nothing() {
    let sandbox = sandbox();
    for (rule, message) in [
        ("ages: OWN", "names no key"),
        ("age: ' , '", "names no key"),
        ("age: OWN, key_groups: [{ages: [OWN]}]", "names no key"),
        ("age: OWN, mac_only_encrypted: 1", "must be true or false"),
        (
            "age: OWN, encrypted_regex: a, encrypted_suffix: b",
            "not both",
        ),
        (
            "age: OWN, unencrypted_regex: '(?=A)'",
            "cannot use `unencrypted_regex`",
        ),
        (
            "age: OWN, path_regex: '(?x) new'",
            "cannot use `path_regex`",
        ),
    ] {
        sandbox.write(
            ".sops.yaml",
            format!(
                "creation_rules: [{{{}}}]",
                rule.replace("OWN", sandbox.read("own").trim())
            ),
        );
        sandbox
            .sh("echo 1 | envx secret set -f new.yaml A")
            .fails(1, message)
            .says(".sops.yaml:1:");
    }
    sandbox.ok("rm .sops.yaml");
    for (variable, message) in [
        ("SOPS_PGP_FP=ABCD", "SOPS_PGP_FP is set"),
        (
            "SOPS_AGE_RECIPIENTS=age1",
            "in SOPS_AGE_RECIPIENTS, a recipient is not",
        ),
        ("SOPS_AGE_RECIPIENTS=,", "SOPS_AGE_RECIPIENTS names no key"),
    ] {
        sandbox
            .sh(&format!(
                "echo 1 | {variable} envx secret set -f new.yaml A"
            ))
            .fails(1, message);
        sandbox.ok(&format!("echo 1 | {variable} envx secret set -f s.yaml A"));
    }
    assert!(!sandbox.exists("new.yaml"));
}

#[test]
fn a_rule_above_the_file_applies_when_there_is_none_above_the_current_directory() {
    let sandbox = sandbox();
    let other = sandbox.ok("envx secret keygen -o key");
    sandbox.write(
        "repo/.sops.yaml",
        format!("creation_rules: [{{path_regex: ^prod/, age: {other}}}]"),
    );
    sandbox.ok("mkdir repo/prod && ln -s repo/prod link");
    for path in ["repo/prod/a.yaml", "link/b.yaml"] {
        sandbox.ok(&format!("echo 1 | envx secret set -f {path} A"));
        assert!(sandbox.read(path).contains(other.trim()));
    }
}

#[test]
fn a_key_command_runs_in_a_shell_or_else_as_words_and_once_for_all_files() {
    let sandbox = sandbox();
    sandbox.ok(&format!("echo 1 | envx secret set -f t.yaml -r $(envx secret keygen -o other),$(cat own) T && mv {KEY_FILE} key && cp key 'key(1)'"));
    for command in [
        "cat $PWD/key | grep -v x-x",
        "cat key(1)",
        "cat \"k\"e\\y(1) # note",
    ] {
        assert_eq!(
            sandbox.ok(&format!(
                "SOPS_AGE_KEY_CMD='{command}' envx get -f s.yaml A"
            )),
            "0123"
        );
    }
    sandbox.ok("SOPS_AGE_KEY_CMD='echo ran >>log; cat key' envx check -f s.yaml -f t.yaml");
    sandbox
        .sh("SOPS_AGE_KEY_CMD='sh -c \"echo failed >>log; exit 3\"' envx check -f s.yaml")
        .fails(1, "SOPS_AGE_KEY_CMD (the key command failed with status 3");
    assert_eq!(sandbox.read("log"), "ran\nfailed\n");
}

#[test]
fn a_kind_of_key_that_envx_does_not_know_is_left_to_sops() {
    let sandbox = sandbox();
    sandbox.write(
        "s.yaml",
        sandbox
            .read("s.yaml")
            .replace("    age:\n", "    later:\n        - enc: x\n    age:\n"),
    );
    sandbox
        .sh("envx secret rekey -f s.yaml")
        .fails(1, "cannot give a new data key to an unknown kind of key");
    sandbox
        .sh(&format!("rm {KEY_FILE}; PATH=../bin envx check -f s.yaml"))
        .fails(1, "needs the `sops` program");
}

#[test]
fn import_stores_what_exec_would_load() {
    let sandbox = sandbox();
    sandbox.write("plain.yaml", "B: 1.10\ndb: {host: x}\nGONE: null\n");
    sandbox.ok("envx secret import -f s.yaml plain.yaml");
    assert_eq!(
        sandbox.loaded("-e GONE=1 -f s.yaml"),
        ["A=0123", "B=1.10", "db_host=x"]
    );
    sandbox
        .sh("envx secret import -f plain.yaml plain.yaml")
        .fails(1, "this is not a SOPS file");
    sandbox
        .sh("envx secret import -f new.ini plain.yaml")
        .fails(1, "end the name in .yaml");
}

#[test]
fn rekey_adds_and_removes_readers() {
    let sandbox = sandbox();
    let before = line_of(&sandbox.read("s.yaml"), "A:");
    sandbox
        .sh("envx secret rekey -f s.yaml --remove $(cat own)")
        .fails(1, "the last recipient");
    sandbox
        .ok("envx secret keygen -o key >other && envx secret rekey -f s.yaml --add $(cat other)");
    assert_eq!(line_of(&sandbox.read("s.yaml"), "A:"), before);
    sandbox.ok("envx secret rekey -f s.yaml --remove $(cat own)");
    sandbox.refuses("-f s.yaml", "no key matches");
    assert_eq!(
        sandbox.loaded("-f s.yaml --identity key"),
        ["A=0123", "B=b"]
    );
    sandbox
        .sh("envx secret rekey -f s.yaml --identity key --remove $(cat own)")
        .fails(1, "is not a recipient");
    // A value under the old data key does not open under the new one.
    let text = sandbox.read("s.yaml");
    sandbox.write("s.yaml", text.replace(&line_of(&text, "A:"), &before));
    sandbox.refuses("-f s.yaml --identity key", "cannot decrypt this value");
}

#[test]
fn twenty_concurrent_sets_lose_nothing() {
    let sandbox = sandbox();
    sandbox.ok("for i in $(seq 20); do echo $i | envx secret set -f new.yaml V$i & done; wait");
    assert_eq!(sandbox.loaded("-f new.yaml").len(), 20);
    assert_eq!(sandbox.ok("ls -A"), "new.yaml\nown\ns.yaml\n");
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let sandbox = sandbox();
    let before = sandbox.read("s.yaml");
    sandbox
        .sh("ulimit -f 1; seq 2000 | envx secret set -f s.yaml C")
        .fails(1, "s.yaml: cannot write it");
    assert_eq!(
        (sandbox.read("s.yaml"), sandbox.ok("ls -A")),
        (before, "own\ns.yaml\n".into())
    );
}

#[test]
fn other_kinds_of_key_need_the_sops_program() {
    let sandbox = sandbox();
    sandbox.write(
        "kms.yaml",
        sandbox
            .read("s.yaml")
            .replace("    age:\n", "    kms:\n        - arn: example\n    age:\n"),
    );
    assert_eq!(
        sandbox.ok("echo c | envx secret set -f kms.yaml C; PATH=../bin envx get -f kms.yaml C"),
        "c"
    );
    sandbox
        .sh("envx secret rekey -f kms.yaml")
        .fails(1, "cannot encrypt with AWS KMS");
    sandbox
        .sh(&format!(
            "rm {KEY_FILE}; PATH=../bin envx check -f kms.yaml"
        ))
        .fails(1, "for AWS KMS envx needs the `sops` program");
}

#[test]
fn writes_that_may_surprise_get_a_warning() {
    let sandbox = sandbox();
    sandbox
        .sh("echo 'A: null' | envx secret import -f s.yaml -")
        .warns("A has lost its value");
    sandbox
        .sh("echo 1 | envx secret set -f new.sops A")
        .warns("--input-type yaml");
    sandbox.write(
        ".sops.yaml",
        format!(
            "creation_rules: [{{path_regex: ^sub/, age: {}}}]",
            sandbox.read("own").trim()
        ),
    );
    sandbox
        .sh("echo 1 | envx secret set -f other.yaml A")
        .warns("only your own key can read it");
}

/// A stand-in for macOS's program, which follows its manual.
#[test]
#[cfg(feature = "portable")]
fn the_apple_keychain_gets_the_key_on_its_input() {
    let sandbox = Sandbox::new();
    sandbox.executable("../bin/security", r#"#!/bin/sh
        echo "$@" >>calls
        [ "$1" != -i ] || exec sed -n 's/^add-generic-password -s envx -a age -w //w item'
        cat item 2>/dev/null || { echo 'The specified item could not be found in the keychain.' >&2; exit 44; }"#);
    sandbox.ok("envx secret keygen --keychain && echo 1 | envx secret set -f s.yaml A");
    assert_eq!(sandbox.loaded("-f s.yaml"), ["A=1"]);
    sandbox
        .sh("envx secret keygen --keychain")
        .fails(1, "never replaced");
    assert!(!sandbox.read("calls").contains("AGE-SECRET"));
}

#[test]
fn an_inner_run_is_told_how_to_get_the_outer_run_s_key() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo 1 | envx secret set -f s.yaml -r $(envx secret keygen -o key) A");
    let run = |keep| {
        sandbox.sh(&format!(
            "SOPS_AGE_KEY=$(cat key) envx run -f s.yaml {keep} envx get -f s.yaml A"
        ))
    };
    run("").fails(1, "only with --keep SOPS_AGE_KEY");
    assert_eq!(run("--keep SOPS_AGE_KEY").quiet().text(), "1");
}
