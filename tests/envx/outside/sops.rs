//! Both directions against the real sops and age.

use crate::secret::KEY_FILE;
use crate::support::{Sandbox, Terminal};

/// Without sops on PATH, so that envx must do the work itself.
pub const ALONE: &str = "PATH=../bin envx";

const YAML: &str = "# top
text: \"0123\"
int: 42
float: 1.5
tiny: 0.0000001
bool: true
time: 2020-01-02T03:04:05Z
empty: \"\"
gone: null
lines: |
  a
  b
db:
  # inner
  host: x # beside
  only:
    one: 1
list:
  # first
  - a
  # second
  - key: b
clear_unencrypted:
  flag: false
  big: 1e21
  text: |
    x
  word: \"true\"
# bottom
";

pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&[("plain.yaml", YAML)]);
    sandbox.ok(&format!("mkdir -p ../home/.config/sops/age && age-keygen -o {KEY_FILE} 2>/dev/null && age-keygen -y {KEY_FILE} >own"));
    sandbox
}

pub fn is_sops_3_10(sandbox: &Sandbox) -> bool {
    sandbox
        .ok("sops --disable-version-check --version")
        .starts_with("sops 3.10.")
}

pub fn encrypt(sandbox: &Sandbox, options: &str, plain: &str, encrypted: &str) {
    sandbox.ok(&format!(
        "sops -e --age $(cat own) {options} {plain} >{encrypted}"
    ));
}

#[track_caller]
pub fn loaded_alone(sandbox: &Sandbox, options: &str) -> String {
    sandbox.ok(&format!("{ALONE} export {options}"))
}

#[test]
#[ignore = "needs sops and age"]
fn every_type_and_rule_reads_as_sops_decrypts_it() {
    let sandbox = sandbox();
    for rule in [
        "unencrypted_suffix: _unencrypted",
        "encrypted_suffix: t",
        "encrypted_regex: ^(db|list)$",
        "unencrypted_regex: ^(int|float|tiny|bool|time|key)$",
        "encrypted_comment_regex: (inner|second)",
        // sops refuses a pattern that matches a ciphertext, and base64 can hold `top`.
        "unencrypted_comment_regex: (^| )(top|beside|first)",
        "encrypted_regex: ^db$, mac_only_encrypted: true",
    ] {
        sandbox.write(
            ".sops.yaml",
            format!(
                "creation_rules: [{{age: {}, {rule}}}]",
                sandbox.read("own").trim()
            ),
        );
        sandbox.ok("sops -e plain.yaml >s.yaml && sops -d s.yaml >back.yaml");
        let expected = loaded_alone(&sandbox, "-f back.yaml").replace("1e-07", "0.0000001");
        let loaded = loaded_alone(&sandbox, "-f s.yaml").replace("1e-07", "0.0000001");
        assert_eq!(
            loaded.replace("1000000000000000000000", "1e+21"),
            expected,
            "{rule}"
        );
        assert!(
            loaded.contains("bool='true'")
                && loaded.contains("text='0123'")
                && loaded.contains("list_1_key='b'")
        );
    }
}

#[test]
#[ignore = "needs sops and age"]
fn every_store_is_read() {
    let sandbox = sandbox();
    for (name, text, expected) in [
        (
            "a.json",
            r#"{"A": {"B": [1.5, true, "x\ny"]}, "n_unencrypted": 1e2}"#,
            &["A_B_0=1.5", "A_B_1=true", "A_B_2=x\ny", "n_unencrypted=100"][..],
        ),
        ("data.json", r#"{"data": "A=1"}"#, &["data=A=1"]),
        (
            "a.env",
            "# note\nA=\"quoted\" ${x}\nB=x\\ny=\nE=\nC_unencrypted=true\n",
            &["A=\"quoted\" ${x}", "B=x\ny=", "C_unencrypted=true", "E="],
        ),
        (".env.production", "A='1'\nB=${A}2\n", &["A=1", "B=12"]),
        ("two.yaml", "A: 1\nB: 1\n---\nB: 2\n", &["A=1", "B=2"]),
    ] {
        sandbox.write(format!("plain/{name}"), text);
        encrypt(&sandbox, "", &format!("plain/{name}"), name);
        assert_eq!(sandbox.loaded(&format!("-f {name}")), expected);
        if name != "data.json" {
            assert_eq!(
                loaded_alone(&sandbox, &format!("-f - <{name}")),
                loaded_alone(&sandbox, &format!("-f {name}"))
            );
        }
    }
    sandbox.write("envx.yaml", "vars: {FILE: {file: .env.production}}");
    assert_eq!(sandbox.ok("envx get FILE"), "A='1'\nB=${A}2\n");
    sandbox.write("spaced.env", sandbox.read("a.env") + "  \n");
    assert_eq!(sandbox.loaded("-f spaced.env"), sandbox.loaded("-f a.env"));
    sandbox.ok("grep -v ^B= a.env >cut.env");
    sandbox.refuses("-f cut.env", "the MAC does not match");
}

#[test]
#[ignore = "needs sops and age"]
fn sops_decrypts_and_edits_what_envx_wrote() {
    let sandbox = sandbox();
    sandbox.ok("echo 0123 | envx secret set -f s.yaml A && printf 'a\\nb\\n' | envx secret set -f s.yaml no");
    sandbox
        .sh("echo 1.10 | envx secret set -f s.yaml C_unencrypted")
        .warns("in the clear");
    assert_eq!(
        sandbox.ok("sops -d s.yaml"),
        "A: \"0123\"\n\"no\": |\n    a\n    b\nC_unencrypted: \"1.10\"\n"
    );
    sandbox.ok("sops set s.yaml '[\"D\"]' '\"d\"' && EDITOR='sed -i s/0123/0456/' sops s.yaml");
    assert_eq!(
        sandbox.loaded("-f s.yaml"),
        ["A=0456", "C_unencrypted=1.10", "D=d", "no=a\nb\n"]
    );
}

#[test]
#[ignore = "needs sops and age"]
fn envx_edits_what_sops_wrote_and_keeps_the_rest() {
    let sandbox = sandbox();
    encrypt(&sandbox, "", "plain.yaml", "s.yaml");
    let before = sandbox.ok("sops -d s.yaml");
    sandbox.ok(
        "for name in db_host list_0 gone empty lines new; do echo v | envx secret set -f s.yaml $name; done",
    );
    sandbox
        .sh("echo v | envx secret set -f s.yaml clear_unencrypted_text")
        .warns("in the clear");
    sandbox.ok("envx secret unset -f s.yaml db_only_one && envx secret unset -f s.yaml int");
    sandbox
        .sh("envx secret unset -f s.yaml list_1_key")
        .fails(1, "an item of a list");
    sandbox
        .sh("echo v | envx secret set -f s.yaml db")
        .fails(1, "db is a map or a list");
    let expected = [
        ("host: x", "host: v"),
        ("- a\n", "- v\n"),
        ("gone: null", "gone: v"),
        ("empty: \"\"", "empty: v"),
        ("lines: |\n    a\n    b\n", "lines: v\n"),
        ("text: |\n        x\n", "text: v\n"),
        ("    only:\n        one: 1\n", "    only: {}\n"),
        ("int: 42\n", ""),
    ];
    let expected = expected
        .iter()
        .fold(before, |text, (old, new)| text.replacen(old, new, 1))
        + "new: v\n";
    assert_eq!(sandbox.ok("sops -d s.yaml"), expected);

    sandbox.ok("envx secret keygen -o key >other && envx secret rekey -f s.yaml --add $(cat other) --remove $(cat own)");
    assert_eq!(sandbox.ok("SOPS_AGE_KEY_FILE=key sops -d s.yaml"), expected);
    sandbox.sh("sops -d s.yaml").status(128);
}

#[test]
#[ignore = "needs sops and age"]
fn a_rule_from_sops_yaml_is_kept_and_never_leaves_a_new_secret_clear() {
    let sandbox = sandbox();
    sandbox.write(".sops.yaml", format!("creation_rules: [{{key_groups: [{{age: [{}]}}], encrypted_regex: '_KEY$', mac_only_encrypted: true}}]", sandbox.read("own").trim()));
    assert_eq!(
        sandbox.ok("echo 1 | envx secret set -f s.yaml A_KEY && sops -d s.yaml"),
        "A_KEY: \"1\"\n"
    );
    sandbox
        .sh("echo 1 | envx secret set -f s.yaml B")
        .fails(1, "would leave B unencrypted");
}

#[test]
#[ignore = "needs sops, age and ssh-keygen"]
fn ssh_keys_work_in_both_directions() {
    for (kind, name) in [("ed25519", "id_ed25519"), ("rsa -b 2048", "id_rsa")] {
        let sandbox = Sandbox::with(&[("plain.yaml", "A: 1\n")]);
        sandbox.ok(&format!(
            "mkdir ../home/.ssh && ssh-keygen -q -t {kind} -N '' -C 'me: #1' -f ../home/.ssh/{name}"
        ));
        let key = format!("\"$(cat ../home/.ssh/{name}.pub)\"");
        assert_eq!(
            sandbox.ok(&format!(
                "sops -e --age {key} plain.yaml >s.yaml && {ALONE} get -f s.yaml A"
            )),
            "1"
        );
        assert_eq!(
            sandbox.ok(&format!(
                "echo b | envx secret set -f t.yaml -r {key} B && sops -d t.yaml"
            )),
            "B: b\n"
        );

        sandbox.ok(&format!(
            "ssh-keygen -q -p -a 1 -N phrase -f ../home/.ssh/{name} >/dev/null"
        ));
        sandbox.refuses("-f s.yaml", "needs a passphrase");
        let mut terminal = Terminal::start(
            &sandbox,
            "envx exec -f s.yaml -f t.yaml sh -c 'echo got-$A$B'",
        );
        terminal.screen.shows("Passphrase for");
        terminal.press("phrase\n");
        terminal.screen.shows("got-1b");
    }
}

#[test]
#[ignore = "needs age"]
fn age_files_are_read_and_age_takes_envx_s_keys() {
    let sandbox = Sandbox::with(&[("plain", "A: ${B:-dotenv}\n")]);
    sandbox.ok("envx secret keygen -o key >own && age-keygen -y key | cmp - own");
    sandbox
        .ok("age -R own -o a.env.age plain && age -a -R own -o armored plain && head -c 210 a.env.age >cut");
    assert_eq!(sandbox.loaded("--identity key -f a.env.age"), ["A=dotenv"]);
    let pasted = sandbox
        .read("armored")
        .replace('\n', "  \n    ")
        .into_bytes();
    for bytes in crate::encodings::variants(&sandbox.read("armored"))
        .into_iter()
        .chain([pasted])
    {
        sandbox.write("saved", bytes);
        assert_eq!(
            sandbox.loaded("--identity key -f saved"),
            ["A=${B:-dotenv}"]
        );
    }
    sandbox.refuses("--identity key -f cut", "damaged");
    sandbox.refuses("-f armored", "of the kinds X25519");
}

#[test]
#[ignore = "needs age"]
fn an_age_passphrase_is_asked_for() {
    let sandbox = Sandbox::with(&[("plain", "A=1\n")]);
    let mut terminal = Terminal::script(
        &sandbox,
        "age -p -o locked plain && envx exec -f locked sh -c 'echo got-$A'",
    );
    for prompt in [
        "Enter passphrase",
        "Confirm passphrase",
        "Passphrase for the age file",
    ] {
        terminal.screen.shows(prompt);
        terminal.press("phrase\n");
    }
    terminal.screen.shows("got-1");
}

#[test]
#[ignore = "needs sops and age"]
fn shamir_groups_go_through_sops() {
    let sandbox = sandbox();
    let other = sandbox.ok("envx secret keygen -o key");
    sandbox.write(
        ".sops.yaml",
        format!(
            "creation_rules: [{{key_groups: [{{age: [{}]}}, {{age: [{}]}}]}}]",
            sandbox.read("own").trim(),
            other.trim()
        ),
    );
    sandbox.ok("sops -e plain.yaml >s.yaml && echo B=2 >p.txt && sops -e p.txt >s.txt");
    assert_eq!(
        sandbox.ok("envx exec --identity key -f - -f s.txt <s.yaml sh -c 'echo $text $B'"),
        "0123 2\n"
    );
    // sops 3.10 panics when it writes a threshold into a dotenv file.
    if !is_sops_3_10(&sandbox) {
        sandbox.ok("echo 'A=\"1\"' >p.env && sops -e p.env >s.env");
        assert_eq!(sandbox.loaded("-q --identity key -f s.env"), ["A=\"1\""]);
    }
    sandbox.refuses("-f s.yaml", "`sops --decrypt` failed");
    sandbox
        .sh(&format!("{ALONE} check --identity key -f s.yaml"))
        .fails(1, "for Shamir key groups envx needs the `sops` program");
}

#[test]
#[ignore = "needs sops and gpg"]
fn pgp_goes_through_sops() {
    let sandbox = Sandbox::with(&[("plain.yaml", "A: 1\n")]);
    let script = "gpg -q --batch --passphrase '' --quick-generate-key test@example.com rsa2048 encr 2>/dev/null
        key=$(gpg -K --with-colons 2>/dev/null | awk -F: '/^fpr/ { print $10; exit }')
        sops -e --pgp $key plain.yaml >s.yaml && envx get -f s.yaml A; status=$?; gpgconf --kill all; exit $status";
    assert_eq!(sandbox.sh(script).status(0).text(), "1");
}
