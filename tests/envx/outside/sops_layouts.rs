//! The less usual things that the real sops writes: merge keys, comments that choose, odd first keys.

use super::sops::{ALONE, encrypt, loaded_alone, sandbox};
use super::sops_config::configure;
use crate::support::{Sandbox, quote};

const MERGES: &str = "base: &base {a: 1, b: 2, db: {host: h, port: 5}}
more: &more {a: 9, c: 3}
prod: &prod
  # note
  <<: *base
  b: own
  db: {host: own}
several: {<<: [*more, *base, {z: 0}]}
nested: {<<: *prod}
list:
  - <<: *more
    d: 4
<<: [*more, {top: {x: 1}}]
c: own
";

const COMMENTS: &str = "a: 1 # mark
b: 2
map: # mark
  x: 1
inner:
  x: 1 # mark
  z: 2
block: | # mark
  text
  # mark
after_block: 1
list:
  - 1 # mark
  - 2
  - | # mark
    text
  - key: 1
    # mark
  - key: 2
quoted: 'x # mark'
'key #mark': |
  text
ended:
  x: 1
  # mark

after_end: 1
last: 1 # other
";

/// What envx alone reads from `s.yaml`, which must be what sops decrypts it to.
#[track_caller]
fn agreed(sandbox: &Sandbox) -> Vec<String> {
    sandbox.ok("sops -d s.yaml >back.yaml");
    assert_eq!(
        loaded_alone(sandbox, "--format json -f s.yaml"),
        loaded_alone(sandbox, "--format json -f back.yaml")
    );
    sandbox.loaded("-f back.yaml")
}

/// Sets each name in turn, and then makes a new data key.
fn set_all_and_rekey(sandbox: &Sandbox) {
    let mut expected = agreed(sandbox);
    for index in 0..expected.len() {
        let name = expected[index].split_once('=').unwrap().0.to_owned();
        sandbox
            .sh(&format!(
                "echo new | envx secret set -f s.yaml {}",
                quote(&name)
            ))
            .status(0);
        expected[index] = format!("{name}=new");
        assert_eq!(agreed(sandbox), expected);
    }
    sandbox.ok("envx secret rekey -f s.yaml");
    assert_eq!(agreed(sandbox), expected);
}

#[test]
#[ignore = "needs sops and age"]
fn merge_keys_are_read_and_edited() {
    let sandbox = sandbox();
    sandbox.write("plain.yaml", MERGES);
    let mut expected = sandbox.loaded("-f plain.yaml");
    for options in [
        "--encrypted-regex '^<<$'",
        "--unencrypted-regex '^(<<|b)$'",
        "",
    ] {
        encrypt(&sandbox, options, "plain.yaml", "s.yaml");
        assert_eq!(agreed(&sandbox), expected);
    }
    sandbox
        .sh("echo 1 | envx secret set -f s.yaml top")
        .fails(1, "top is a map or a list");
    // A value that is overridden is covered by the MAC all the same.
    sandbox.ok("sed '/^prod:/,/^several:/ { /^        b:/d }' s.yaml >cut.yaml");
    sandbox.refuses("-f cut.yaml", "the MAC does not match");
    set_all_and_rekey(&sandbox);

    encrypt(&sandbox, "", "plain.yaml", "s.yaml");
    for name in [
        "prod_b",
        "prod_db_host",
        "several_a",
        "several_z",
        "several_c",
        "nested_b",
        "list_0_a",
        "list_0_c",
        "c",
        "a",
        "top_x",
    ] {
        sandbox.ok(&format!("envx secret unset -f s.yaml {name}"));
        expected.retain(|entry| !entry.starts_with(&format!("{name}=")));
        assert_eq!(agreed(&sandbox), expected, "{name}");
    }
}

/// sops 3.13 keeps a comment beside its value, and 3.10 moves it to the line above. Both read both.
#[test]
#[ignore = "needs sops and age"]
fn a_comment_chooses_the_value_beside_or_below_it() {
    let sandbox = sandbox();
    sandbox.write("plain.yaml", COMMENTS);
    for setting in ["encrypted_comment_regex", "unencrypted_comment_regex"] {
        configure(&sandbox, &format!("{setting}: '^ mark$'"));
        let text = sandbox.ok("sops -e plain.yaml | tee s.yaml");
        assert_eq!(agreed(&sandbox), sandbox.loaded("-f plain.yaml"));
        set_all_and_rekey(&sandbox);

        let (first, rest) = text
            .strip_prefix("# mark\n")
            .unwrap_or(&text)
            .split_once('\n')
            .unwrap();
        let first = first.trim_end_matches(" # mark");
        sandbox.write("s.yaml", format!("{first} # mark\n{rest}"));
        assert_eq!(agreed(&sandbox), sandbox.loaded("-f plain.yaml"));
        sandbox.write("s.yaml", format!("{first}\n{rest}"));
        sandbox.refuses("-f s.yaml", "outside sops");
    }
}

#[test]
#[ignore = "needs sops and age"]
fn no_first_key_hides_the_format() {
    let sandbox = sandbox();
    for key in [&*"k".repeat(200), "//registry/token", "'-x'", "'[x]'"] {
        sandbox.write("plain.yaml", format!("{key}: 1\nB: 2\n"));
        encrypt(&sandbox, "", "plain.yaml", "s.yaml");
        assert_eq!(agreed(&sandbox), sandbox.loaded("-f plain.yaml"));
    }
    sandbox.write("plain.yaml", format!("{}: 1\nB: 2\n", "k".repeat(200)));
    encrypt(&sandbox, "", "plain.yaml", "s.yaml");
    assert_eq!(sandbox.ok("sops -d s.yaml | envx get -f - B"), "2");
    set_all_and_rekey(&sandbox);
    assert_eq!(
        sandbox.ok(&format!(
            "envx secret unset -f s.yaml {} && sops -d s.yaml",
            "k".repeat(200)
        )),
        "B: new\n"
    );
    for name in ["-x", "[x]", "//x"] {
        sandbox.write("plain.env", format!("{name}=1\nB=2\n"));
        encrypt(&sandbox, "", "plain.env", "s.env");
        assert_eq!(sandbox.ok(&format!("{ALONE} get -f s.env B")), "2");
    }
}

#[test]
#[ignore = "needs sops and age"]
fn a_dotenv_file_from_a_windows_editor_is_read_by_envx_and_through_sops() {
    let sandbox = sandbox();
    for (text, options, expected) in [
        ("\u{feff}A=1\nB=2\n", "", ["A=1", "B=2"]),
        (
            "\u{feff}A=1\nB=2\n",
            "--encrypted-regex '^[AB]'",
            ["A=1", "B=2"],
        ),
        ("\u{feff}# a=b\nA=1\n\u{feff}B=2\n", "", ["A=1", "B=2"]),
        (
            "\u{feff}A=1\r\nB_unencrypted=2\r\n",
            "",
            ["A=1\r", "B_unencrypted=2\r"],
        ),
        (
            "\u{feff}A=1\nB=2\n",
            r"--unencrypted-regex '\p{Greek}'",
            ["A=1", "B=2"],
        ),
    ] {
        sandbox.write("plain.env", text);
        encrypt(&sandbox, options, "plain.env", "s.env");
        assert_eq!(sandbox.loaded("-f s.env"), expected);
        sandbox
            .sh(&format!("{ALONE} check -f s.env"))
            .status(options.contains("Greek").into());
    }
    sandbox.ok("echo A=1 >plain.env");
    encrypt(&sandbox, "", "plain.env", "s.env");
    sandbox.write(
        "s.env",
        format!("\u{feff}{}", sandbox.read("s.env").replace('\n', "\r\n")),
    );
    assert_eq!(sandbox.loaded("-f s.env"), ["A=1"]);
}

#[test]
#[ignore = "needs sops and age"]
fn an_ini_file_is_called_one_under_any_name() {
    let sandbox = sandbox();
    for text in ["[db]\nuser = a\n", "; note\ntop = 1\n[db]\nuser = a\n"] {
        sandbox.write("plain.ini", text);
        for name in ["s.ini", "s.env", "s.yaml", "s.json", "s"] {
            encrypt(&sandbox, "", "plain.ini", name);
            sandbox.refuses(&format!("-f {name}"), "this is a SOPS INI file");
        }
        sandbox
            .sh("echo 1 | envx secret set -f s A")
            .fails(1, "this is a SOPS INI file");
        assert_eq!(
            sandbox
                .ok("envx get --from-command 'sops decrypt --input-type ini --output-type json s' db_user"),
            "a"
        );
    }
}

#[test]
#[ignore = "needs sops and age"]
fn unset_takes_a_marker_with_its_value() {
    let sandbox = sandbox();
    sandbox.write(
        "plain.yaml",
        "A: first\n# note\n# mark\nB: second\nC: third\nD:\n  # mark\n  E: fourth\n  F: fifth\n",
    );
    sandbox.write("plain.env", "A=first\n# note\n# mark\nB=second\nC=third\n");
    for (setting, is_clear) in [
        ("unencrypted_comment_regex", false),
        ("encrypted_comment_regex", true),
    ] {
        configure(&sandbox, &format!("{setting}: mark"));
        sandbox.ok("sops -e plain.yaml >s.yaml && sops -e plain.env >s.env");
        sandbox.ok("envx secret unset -f s.yaml B && envx secret unset -f s.yaml D_E && envx secret unset -f s.env B");
        assert_eq!(agreed(&sandbox), ["A=first", "C=third", "D_F=fifth"]);
        assert_eq!(sandbox.ok("sops -d s.env"), "A=first\n# note\nC=third\n");
        assert_eq!(
            ["s.yaml", "s.env"].map(|file| sandbox.read(file).contains("third")),
            [is_clear; 2]
        );
    }
}

#[test]
#[ignore = "needs sops and age"]
fn a_value_that_is_set_to_its_own_text_keeps_its_type() {
    let sandbox = sandbox();
    sandbox.write("plain.yaml", "port: 5432\ndebug: false\n");
    encrypt(&sandbox, "", "plain.yaml", "s.yaml");
    assert_eq!(
        sandbox.ok("envx secret import -f s.yaml plain.yaml && sops -d s.yaml"),
        sandbox.read("plain.yaml")
    );
}

#[test]
#[ignore = "needs sops"]
fn unsetting_a_map_s_last_key_leaves_what_sops_leaves() {
    for (plain, name, path) in [
        ("a: 1\ndb:\n  pw: x\nz: 2", "db_pw", r#"["db"]["pw"]"#),
        (
            "a: 1\ndb:\n  # why\n  pw: x\nz: 2",
            "db_pw",
            r#"["db"]["pw"]"#,
        ),
        (
            "a:\n  # on db\n  db:\n    # why\n    pw: x",
            "a_db_pw",
            r#"["a"]["db"]["pw"]"#,
        ),
        (
            "a:\n- db:\n    # why\n    pw: x\n  z: 2",
            "a_0_db_pw",
            r#"["a"][0]["db"]["pw"]"#,
        ),
    ] {
        let sandbox = Sandbox::with(&[("p.yaml", plain)]);
        sandbox
            .ok("sops encrypt --age $(envx secret keygen) p.yaml >s.yaml; cp s.yaml theirs.yaml");
        let theirs = sandbox.ok(&format!(
            "sops unset theirs.yaml '{path}'; sops decrypt theirs.yaml"
        ));
        for change in [format!("unset {name}"), "rekey".into()] {
            assert_eq!(
                sandbox.ok(&format!(
                    "envx secret {change} -f s.yaml; sops decrypt s.yaml"
                )),
                theirs,
                "{plain}"
            );
        }
        assert_eq!(
            sandbox
                .ok("EDITOR=cat envx secret edit -f s.yaml")
                .contains("# why"),
            plain.contains("# why")
        );
    }
}
