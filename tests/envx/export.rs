//! `envx export`. The formats whose readers are other programs are also tested under `outside`.

use crate::support::{Sandbox, Variables};

/// Values that mean something to a shell, make, YAML or a workflow.
pub fn awkward_values(seed: u64, alphabet: &[&[u8]]) -> Variables {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut value = || {
        (0..random.usize(0..9))
            .flat_map(|_| alphabet[random.usize(..alphabet.len())])
            .copied()
            .collect()
    };
    (0..300)
        .map(|index| (format!("V{index}").into_bytes(), value()))
        .collect()
}

#[rustfmt::skip]
pub const TEXT: &[&[u8]] = &[
    b"'", b"\"", b"`", b"\\", b"$", b"#", b" ", b"\t", b"\n", b"\r", b"=", b":", b";", b"%", b"!", b"*", b"~", b"(", b")", b"{", b"}",
    b",", b"-", b"0", b"n", b"null", b"\x01", b"\x0b", b"\x0c", b"\x1b", b"\x7f", b"$(touch ran)", b"`touch ran`", b"$(shell touch ran)",
    b"${HOME}", b"\nendef\n", b"\n::error::x\n", "\u{e9}".as_bytes(), "\u{85}".as_bytes(), "\u{2028}".as_bytes(), "\u{f600}".as_bytes(),
    "\u{1f600}".as_bytes(),
];

pub fn any_bytes() -> Vec<&'static [u8]> {
    [
        TEXT,
        &[b"\xff", b"\x80", b"\x81", b"\x83", b"\x88", b"\xc3"],
    ]
    .concat()
}

/// Exports `variables`, passed as `-e` options, to the file `out`.
pub fn export(sandbox: &Sandbox, format: &str, variables: &Variables) -> String {
    use std::os::unix::ffi::OsStringExt;
    let option = |(name, value): (&Vec<u8>, &Vec<u8>)| {
        std::ffi::OsString::from_vec([b"-e", &name[..], b"=", value].concat())
    };
    let mut command = sandbox.command([
        "envx", "export", "-q", "--format", format, "-o", "out", "--secret", "V*",
    ]);
    crate::support::Job::start(command.args(variables.iter().map(option)))
        .finish(format)
        .quiet()
        .text()
}

/// Checks what `script`, which ends in `probe env`, makes of the export.
#[track_caller]
pub fn assert_round_trip(format: &str, variables: &Variables, script: &str) {
    let sandbox = Sandbox::new();
    export(&sandbox, format, variables);
    let read_back = sandbox.sh(script).quiet().variables();
    for (name, value) in variables {
        let shown = |bytes: &Vec<u8>| bytes.escape_ascii().to_string();
        assert_eq!(
            read_back.get(name).map(shown),
            Some(shown(value)),
            "{}",
            shown(name)
        );
    }
    assert!(!sandbox.exists("ran"));
}

/// An envdir's readers drop trailing blanks.
pub fn envdir_values(seed: u64) -> Variables {
    let mut variables = awkward_values(seed, &any_bytes());
    variables.retain(|_, value| !matches!(value.last(), Some(b' ' | b'\t' | b'\r')));
    variables
}

#[test]
fn sh_reads_back() {
    assert_round_trip(
        "sh",
        &awkward_values(1, &any_bytes()),
        "eval \"$(cat out)\"; probe env",
    );
}

#[test]
fn envx_reads_its_own_formats_back() {
    assert_round_trip(
        "dotenv",
        &awkward_values(2, &any_bytes()),
        "envx exec -q --dotenv out probe env",
    );
    assert_round_trip(
        "json",
        &awkward_values(3, TEXT),
        "envx exec --json-file out probe env",
    );
    assert_round_trip(
        "yaml",
        &awkward_values(4, TEXT),
        "envx exec --yaml out probe env",
    );
    assert_round_trip("envdir", &envdir_values(5), "envx exec -d out probe env");
}

#[test]
fn independent_parsers_read_json_and_yaml_as_strings() {
    let (sandbox, mut variables) = (Sandbox::new(), awkward_values(6, TEXT));
    variables.extend(["no", "1", "<<", "a: b", "~"].map(|name| (name.into(), b"010".into())));
    let text = |bytes: &Vec<u8>| String::from_utf8(bytes.clone()).unwrap();
    let expected: serde_json::Value = variables
        .iter()
        .map(|(name, value)| (text(name), text(value)))
        .collect();
    export(&sandbox, "json", &variables);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&sandbox.read("out")).unwrap(),
        expected
    );
    export(&sandbox, "yaml", &variables);
    assert_eq!(
        serde_yaml::from_str::<serde_json::Value>(&sandbox.read("out")).unwrap(),
        expected
    );
}

#[test]
fn only_what_was_loaded_is_exported_and_sh_unsets() {
    let sandbox = Sandbox::with(&[("a.yaml", "B: it's\nGONE: null\n")]);
    assert_eq!(
        sandbox.ok("OLD_1=1 envx export -f a.yaml -u 'OLD_*'"),
        "unset -v GONE\nunset -v OLD_1\nexport B='it'\\''s'\n"
    );
}

#[test]
fn docker_and_systemd_follow_their_readers_rules() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok("envx export --format docker -e 'a.b= \"x\" #$y\\ '"),
        "a.b= \"x\" #$y\\ \n"
    );
    assert_eq!(
        sandbox.ok("envx export --format systemd -e 'A= \"$`\\\n%n'"),
        "A=\" \\\"\\$\\`\\\\\n%n\"\n"
    );
}

#[test]
fn github_gets_masks_and_entries_that_no_value_can_end() {
    let (sandbox, variables) = (Sandbox::new(), awkward_values(7, TEXT));
    let masks = export(&sandbox, "github", &variables);
    assert!(!masks.contains('\r') && masks.lines().all(|line| line.starts_with("::add-mask::")));
    // Read as the runner does: lines up to the delimiter, joined by LF.
    let (file, mut read_back) = (sandbox.read("out"), Variables::new());
    let mut lines = file.split_terminator('\n');
    while let Some((name, delimiter)) = lines.next().map(|line| line.split_once("<<").unwrap()) {
        let value: Vec<_> = lines
            .by_ref()
            .take_while(|line| *line != delimiter)
            .collect();
        read_back.insert(name.into(), value.join("\n").into());
    }
    assert_eq!(read_back, variables);

    let sandbox = Sandbox::with(&[("env", "OLD=1"), ("a.env", "S=\"50%0A\\r\\nnext\"")]);
    let masks = sandbox.ok("GITHUB_ENV=env envx export --format github -f a.env -e PUBLIC=open");
    assert_eq!(
        masks,
        "::add-mask::50%250A%0D%0Anext\n::add-mask::50%250A\n::add-mask::next\n"
    );
    assert!(sandbox.read("env").starts_with("OLD=1\nPUBLIC<<"));
    sandbox
        .sh("envx export --format github -f a.env")
        .fails(1, "GITHUB_ENV is not set");
}

#[test]
fn what_a_format_cannot_hold_is_an_error_before_anything_is_written() {
    let invalid = "\"A=$(printf '\\377')\"";
    let long = format!("A={}", "x".repeat(65_534));
    for (formats, assignment) in [
        (
            "sh fish make systemd dotenv docker github",
            "'a b; touch ran=1'",
        ),
        ("sh fish make systemd", "a-b=1"),
        ("json yaml docker systemd github", invalid),
        ("sh", "'OPTIND=a[$(touch ran)]'"),
        ("sh", "PROMPT_COMMAND=x"),
        ("fish", "status=1"),
        ("make", "MAKEFLAGS=x"),
        ("make", "SHELL=x"),
        ("docker", "'A=a\nb'"),
        ("docker", &long),
        ("systemd", "A=\u{feff}"),
        ("envdir", "'A=a '"),
        ("envdir", "../A=1"),
        ("github", "NODE_OPTIONS=x"),
        ("github", "'A<<B=x'"),
    ] {
        for format in formats.split(' ') {
            let sandbox = Sandbox::new();
            let output = sandbox.sh(&format!(
                "envx export --format {format} -o out -e FINE=visible --secret FINE -e {assignment}"
            ));
            output
                .fails(1, &format!("the {format} format cannot hold"))
                .hides("visible");
            assert!(!sandbox.exists("out"));
        }
    }
}

#[test]
fn a_file_is_replaced_whole_and_is_private() {
    let sandbox = Sandbox::with(&[("real", "old")]);
    sandbox.ok("ln -s real out && umask 0 && envx export -e A=1 -o out");
    assert_eq!(
        (sandbox.read("real").as_str(), sandbox.mode("real")),
        ("export A='1'\n", 0o600)
    );
    sandbox
        .sh("ulimit -f 0; envx export -e A=2 -o out")
        .fails(1, "out: cannot write it");
    assert_eq!(sandbox.ok("cat out; ls -A"), "export A='1'\nout\nreal\n");
    assert_eq!(
        sandbox.ok("envx export -e A=3 -o /dev/stdout"),
        "export A='3'\n"
    );
}

#[test]
fn an_envdir_is_replaced_only_if_nothing_is_lost() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "envx export --format envdir -o d -e A=1 && envx export --format envdir -o d/ -e A=2 -u B",
    );
    assert_eq!(
        (sandbox.read("d/A").as_str(), sandbox.read("d/B").as_str()),
        ("2\n", "")
    );
    assert_eq!((sandbox.mode("d"), sandbox.mode("d/A")), (0o700, 0o600));
    sandbox
        .sh("envx export --format envdir -o d -e A=3")
        .fails(1, "d/B: this is not part of the export");
    assert_eq!(sandbox.ok("cat d/A; ls -A"), "2\nd\n");
}

#[test]
fn a_stream_that_is_named_as_a_file_keeps_its_place() {
    let export = "envx export -e A=1 --format dotenv -o";
    let script = format!(
        "(echo first; {export} /dev/stdout; {export} /dev/stderr; echo last) >log 2>&1; cat log"
    );
    assert_eq!(Sandbox::new().ok(&script), "first\nA=1\nA=1\nlast\n");
}

#[test]
fn any_descriptor_that_is_named_as_a_file_keeps_its_place() {
    for path in ["/dev/fd/3", "link", "/dev/./fd/3"] {
        let export = format!("envx export -e A=1 --format dotenv -o {path}");
        let script = format!(
            "ln -s /dev/fd/3 link; (echo first >&3; {export}; echo last >&3) 3>log; cat log"
        );
        assert_eq!(Sandbox::new().ok(&script), "first\nA=1\nlast\n");
    }
    Sandbox::new()
        .sh("envx export -e A=1 -o /dev/fd/9")
        .fails(1, "/dev/fd/9: cannot write it");
}

#[test]
fn github_spells_out_no_secret_that_the_job_does_not_get() {
    let sandbox = Sandbox::with(&[(".env", "LEFT=left-out\nPART=inside\nKEPT=it-is-${PART}")]);
    assert_eq!(
        sandbox.ok("envx export --format github -o out --only KEPT"),
        "::add-mask::it-is-inside\n::add-mask::inside\n"
    );
}

#[test]
fn github_empties_what_was_removed_and_notes_what_the_runner_ignores() {
    let sandbox = Sandbox::new();
    let export = "envx export --strict --format github -o out";
    sandbox.ok(&format!(
        "OLD=stale {export} -u OLD -u NEVER_SET -e GITHUB_TOKEN=1"
    ));
    let file = sandbox.read("out");
    let lines: Vec<_> = file
        .lines()
        .filter_map(|line| line.split("envx_").next())
        .collect();
    assert_eq!(lines, ["OLD<<", "", "", "GITHUB_TOKEN<<", "1", ""]);
    for name in ["GITHUB_SHA", "RUNNER_X"] {
        sandbox
            .sh(&format!("{export} -e {name}=1"))
            .fails(0, "note: ")
            .says(name);
    }
    sandbox
        .sh(&format!("AWS_PROFILE=a {export} -u AWS_PROFILE"))
        .fails(0, "AWS_PROFILE stays set");
    assert_eq!(sandbox.read("out"), "");
}

#[test]
fn an_export_never_replaces_its_own_source() {
    let sandbox = Sandbox::with(&[
        (
            "envx.yaml",
            "include: base.yaml\nprofiles: {other: {vars: {K: {file: key}}}}",
        ),
        ("base.yaml", "sources: [{file: .env}, {dir: d}]"),
        (".env", "A=1\nB=2"),
        ("d/A", "3"),
        ("key", "4"),
    ]);
    let all = "cat envx.yaml base.yaml .env d/A key";
    let before = sandbox.ok(&format!("ln -s .env link; {all}"));
    for output in [
        ".env",
        "d/../.env",
        "link",
        "envx.yaml",
        "base.yaml",
        "key",
        "d/A",
        "d --format envdir",
    ] {
        sandbox
            .sh(&format!("envx export --only A --format dotenv -o {output}"))
            .fails(1, "never replaces its own source");
    }
    assert_eq!(sandbox.ok(all), before);
    sandbox.ok("envx export --format dotenv -o other.env");
}

#[test]
fn a_secret_that_would_star_a_job_s_ordinary_text_gets_a_note() {
    let sandbox = Sandbox::with(&[(".env", "REGION=eu\nTOKEN=long-enough\nEMPTY=")]);
    let export = "GITHUB_ENV=out envx export --format github";
    sandbox
        .sh(export)
        .fails(0, "will star ordinary text too: REGION\n");
    sandbox.ok(&format!("{export} --public REGION"));
}
