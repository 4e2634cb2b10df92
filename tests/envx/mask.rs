//! `--mask`. What it must leave alone is under `transparency`.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE, Engine};
use envx::sys::process::Ending;
use envx::sys::signal::Signal;

use crate::support::{Sandbox, Terminal, until};

pub const MASK: &str = "envx exec --mask -e S=some-long-secret --secret S --";

/// What is left of `text` when `secret` is masked.
pub fn masked(secret: &str, text: &str) -> String {
    let sandbox = Sandbox::with(&[
        ("a.json", &serde_json::json!({"S": secret}).to_string()),
        ("text", text),
    ]);
    sandbox.ok("envx exec --mask -f a.json cat text")
}

#[test]
fn both_streams_are_masked_and_only_secrets_are() {
    let sandbox = Sandbox::with(&[("a.env", "S=hunter22\nOPEN=open-value\nSHORT=12345\n")]);
    let command = "sh -c 'echo $S $OPEN $SHORT $E $INHERITED; echo x${S}x >&2'";
    let output = sandbox.sh(&format!("INHERITED=from-caller envx exec --mask -f a.env -e E=literal --public OPEN --secret INHERITED {command}"));
    assert_eq!(
        (output.text().as_str(), output.stderr.as_str()),
        ("*** open-value 12345 literal ***\n", "x***x\n")
    );
}

#[test]
fn encoded_forms_are_masked() {
    let secret = "p\u{e4}ss w/rd?\"<>\\~~~";
    for form in [
        r"p%C3%A4ss%20w%2Frd%3F%22%3C%3E%5C~~~",
        r"p%c3%a4ss+w%2frd%3f%22%3c%3e%5c%7e%7e%7e",
        r"p%C3%A4ss%20w/rd%3F%22%3C%3E%5C~~~",
        r"p%C3%A4ss%20w/rd?%22%3C%3E%5C~~~",
        "p\u{e4}ss w/rd?\\\"<>\\\\~~~",
        r#"p\u00e4ss w\/rd?\"<>\\~~~"#,
        "p\u{e4}ss w/rd?\\\"\\u003c\\u003e\\\\~~~",
        &BASE64_STANDARD.encode(secret),
    ] {
        assert_eq!(masked(secret, &format!("[{form}]")), "[***]", "{form}");
    }
    for engine in [BASE64_STANDARD, BASE64_URL_SAFE] {
        for before in ["", "a", "ab"] {
            let output = masked(secret, &engine.encode(format!("{before}{secret}z")));
            assert!(output.contains("***") && output.len() <= 10, "{output}");
        }
    }
}

#[test]
fn base64_that_is_wrapped_into_lines_is_masked() {
    let secret: String = (0..50).map(|number| number.to_string()).collect();
    let encoded = BASE64_STANDARD.encode(&secret);
    assert_eq!(
        masked(
            &secret,
            &format!("{}\n{}\n", &encoded[..76], &encoded[76..])
        ),
        "***\n***\n"
    );
}

#[test]
fn each_line_of_a_key_is_masked_but_not_its_armor() {
    let key = "-----BEGIN X-----\nfirst-line\n  second-line\nab\n-----END X-----\n";
    assert_eq!(masked(key, key), "***\n");
    assert_eq!(masked(key, &key.replace('\n', "\r\n")), "***\r\n");
    assert_eq!(
        masked(key, "-----BEGIN X----- second-line first-line"),
        "-----BEGIN X----- *** ***"
    );
}

#[test]
fn overlapping_secrets_are_masked_as_one() {
    let script = "envx exec --mask --secret '[ABC]' -e A=abcdefgh -e B=efghijkl -e C=bcdefg echo abcdefghijkl abcdefg abcdefghabcdefgh";
    assert_eq!(Sandbox::new().ok(script), "*** a*** ******\n");
}

#[test]
fn a_secret_inside_another_is_masked_even_if_it_is_unset() {
    let sandbox = Sandbox::with(&[("a.env", "P=hunter22\nURL=db://${P}@host\n")]);
    assert_eq!(
        sandbox.ok("envx exec --mask -f a.env -u P echo hunter22"),
        "***\n"
    );
}

#[test]
fn half_a_secret_is_held_until_the_rest_comes() {
    let sandbox = Sandbox::new();
    let _go = sandbox.log("go");
    let mut job = sandbox.start(&format!(
        "{MASK} sh -c 'printf \"is some-long\"; read x <go; printf -- \"-secret, some\"'"
    ));
    let mut output = job.stdout();
    output.shows("is ");
    sandbox.write("go", "\n");
    assert_eq!(output.rest(), "***, some");
}

#[test]
fn a_terminal_shows_a_short_tail_and_still_hides_the_rest() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(
        &sandbox,
        &format!("{MASK} sh -c 'stty -echo; printf \"is so\"; read x; echo me-long-secret.'"),
    );
    terminal.screen.shows("is so");
    terminal.press("\n");
    assert_eq!(terminal.screen.shows("."), "***");
}

#[test]
fn the_command_s_own_terminal_is_masked() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(
        &sandbox,
        &format!("{MASK} sh -c 'echo $S >/dev/tty; stty raw; echo end; kill -KILL $$'"),
    );
    assert_eq!(terminal.screen.shows("end"), "***\r\n");
    terminal.shell.line();
    assert!(terminal.has_its_first_modes());
}

#[test]
fn another_job_s_lines_and_the_command_s_bare_line_feeds_both_reach_the_screen() {
    let sandbox = Sandbox::new();
    let _go = sandbox.log("go");
    let command = "sh -c 'seq 5000; read x; stty raw; echo bare; echo end'";
    let mut terminal = Terminal::script(
        &sandbox,
        &format!("(read x <go; echo other) & {MASK} {command}"),
    );
    let lines: String = (1..5000).map(|number| format!("{number}\r\n")).collect();
    assert_eq!(terminal.screen.shows("5000\r\n"), lines);
    sandbox.write("go", "\n");
    assert_eq!(terminal.screen.shows("\n"), "other\r");
    terminal.press("\n");
    assert_eq!(terminal.screen.shows("end"), "\r\nbare\n");
    terminal.shell.line();
    assert!(terminal.has_its_first_modes());
}

#[test]
fn two_runs_that_overlap_leave_the_terminal_as_it_was() {
    let sandbox = Sandbox::new();
    let _logs = ["first-began", "second-began", "first-ended"].map(|name| sandbox.log(name));
    let first =
        format!("{MASK} sh -c 'echo >first-began; read x <second-began' <&2; echo >first-ended");
    let second =
        format!("read x <first-began; {MASK} sh -c 'echo >second-began; read x <first-ended'");
    let mut terminal = Terminal::script(&sandbox, &format!("({first}) & {second}"));
    assert_eq!(terminal.shell.line(), "exited with 0");
    assert!(terminal.has_its_first_modes());
}

#[test]
fn a_pager_at_the_end_of_a_pipeline_gets_its_keys() {
    let sandbox = Sandbox::new();
    let pager = "sh -c 'stty -icanon -echo <&2; cat; echo key=$(dd bs=1 count=1 <&2 2>/dev/null).'";
    let mut terminal = Terminal::script(&sandbox, &format!("echo page | {MASK} {pager}"));
    terminal.screen.shows("page");
    until("envx took the keyboard", || !terminal.has_its_first_modes());
    terminal.press("q");
    terminal.screen.shows("key=q.");
    assert_eq!(terminal.shell.line(), "exited with 0");
    assert!(terminal.has_its_first_modes());
}

#[test]
fn a_background_process_stays_masked_after_envx_returns() {
    let sandbox = Sandbox::new();
    let _go = sandbox.log("go");
    let mut job = sandbox.start(&format!("{MASK} sh -c '(read x <go; echo $S) &'"));
    assert_eq!(job.wait(), Ending::Exited(0));
    sandbox.write("go", "\n");
    assert_eq!(job.stdout().rest(), "***\n");
}

#[test]
fn a_stalled_reader_delays_no_signal_and_loses_no_output() {
    let sandbox = Sandbox::new();
    let mut job = sandbox.start(&format!(
        "{MASK} sh -c 'head -c 90000 /dev/zero; echo full >&2; exec sleep 100'"
    ));
    if cfg!(all(target_os = "linux", not(feature = "portable"))) {
        job.stderr().shows("full");
        job.signal(Signal::TERM);
        assert_eq!(job.wait(), Ending::Killed(Signal::TERM));
        assert_eq!(job.stdout().rest().len(), 90_000);
    }
    let mut unread = sandbox.start(&format!(
        "{} yes",
        MASK.replace("--mask", "--mask --timeout 200ms")
    ));
    assert_eq!(unread.wait(), Ending::Exited(124));
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_never_silent() {
    for command in ["echo hello", "yes"] {
        Sandbox::new()
            .sh(&format!("{MASK} {command} >/dev/full"))
            .fails(125, "cannot write the command's output: No space left");
    }
}

#[test]
fn a_short_credential_gets_a_warning() {
    let sandbox = Sandbox::with(&[(".env", "db_password=abc\nPORT=80\n")]);
    sandbox
        .sh("envx exec --mask true")
        .warns(".env:1: db_password is not masked")
        .hides("PORT");
    sandbox.refuses("--mask --strict", "is not masked");
}

#[test]
fn the_project_file_can_turn_it_on_and_a_flag_off() {
    let sandbox = Sandbox::with(&[("envx.yaml", "mask: true\nsecret: S\nvars: {S: hunter22}")]);
    assert_eq!(
        sandbox.ok("envx exec printenv S; envx exec --no-mask printenv S"),
        "***\nhunter22\n"
    );
}

#[test]
fn after_a_restart_old_and_new_values_are_hidden() {
    let sandbox = Sandbox::with(&[(".env", "S=old-secret")]);
    let mut job = sandbox.start(
        "envx exec --mask --watch --watch-interval 10ms sh -c 'echo old-secret new-secret; exec sleep 100'",
    );
    let mut output = job.stdout();
    assert_eq!(output.line(), "*** new-secret");
    sandbox.replace(".env", "S=new-secret");
    assert_eq!(output.line(), "*** ***");
}

#[test]
fn a_name_stays_secret_when_the_inherited_value_wins() {
    let project = "sources: [{file: a.env}]\nvars: {C: {command: touch ran}, T: {template: x}, OPEN: literal}";
    let sandbox = Sandbox::with(&[
        ("envx.yaml", project),
        ("a.env", "S=from-the-file\nE=e${NONE:-xpanded}\nB=<${S}>"),
    ]);
    let inherited = "S=inherited-s E=inherited-e C=inherited-c T=inherited-t OPEN=inherited-open";
    let command = "sh -c 'echo $S $E $C $T $OPEN $B from-the-file expanded'";
    assert_eq!(
        sandbox.ok(&format!(
            "{inherited} envx exec --mask --no-override --public B {command}"
        )),
        "*** *** *** *** inherited-open *** *** ***\n"
    );
    assert!(!sandbox.exists("ran"));
    assert_eq!(
        sandbox
            .ok("echo 'S=x\nOTHER=a-secret' >s.env; S=inherited envx exec --mask --no-override -f s.env --public S printenv S"),
        "inherited\n"
    );
}

#[test]
fn an_age_key_is_hidden_however_it_reaches_the_command() {
    let sandbox = Sandbox::new();
    let public_key =
        sandbox.ok("envx secret keygen -o key && envx secret keygen -o other >/dev/null");
    let printed =
        sandbox.ok("SOPS_AGE_KEY=$(cat key) envx exec --mask --no-config printenv SOPS_AGE_KEY");
    assert!(
        printed.ends_with(&format!("# public key: {public_key}***\n")),
        "{printed}"
    );
    let script = "envx exec --mask -e \"CMD=echo $(tail -n 1 other)\" printenv CMD";
    assert_eq!(sandbox.ok(script), "echo ***\n");
}

#[test]
fn having_nothing_to_hide_gets_a_note_that_strict_allows() {
    let sandbox = Sandbox::new();
    sandbox
        .sh("envx exec --mask --strict -e A=public-value true")
        .fails(0, "note: --mask has no secret to hide");
    sandbox.ok("envx exec --mask -q -e A=public-value true");
}

#[test]
fn colours_inside_a_secret_hide_nothing_and_are_kept() {
    for (text, expected) in [
        (
            "sk_\x1b[01;31m\x1b[Klive\x1b[m\x1b[K_abcdef.",
            "***\x1b[01;31m\x1b[K\x1b[m\x1b[K.",
        ),
        (
            "\x1b[1msk_live_\x1b[38:2::1:2:3mabcdef\x1b[0m red",
            "\x1b[1m***\x1b[38:2::1:2:3m\x1b[0m red",
        ),
        (
            "sk\x1b(B\x1b[m_live\x1b[m\x0f_abcdef",
            "***\x1b(B\x1b[m\x1b[m\x0f",
        ),
        (
            "sk_\x1b[7mlive\x1b[27m_other \x1b[",
            "sk_\x1b[7mlive\x1b[27m_other \x1b[",
        ),
    ] {
        assert_eq!(masked("sk_live_abcdef", text), expected);
    }
    assert_eq!(
        masked("red\x1b[31msecret", "<red\x1b[31msecret>"),
        "<***\x1b[31m>"
    );
}

#[test]
fn lines_of_several_masked_commands_stay_whole() {
    stay_whole("and some");
}

/// Such lines fill a pipe exactly, as the blocks of `cat` do.
#[test]
fn lines_of_64_bytes_stay_whole() {
    stay_whole("and then and some");
}

fn stay_whole(end: &str) {
    let line = |writer| format!("{writer} says one line that ends in some-long-secret {end}");
    let writers = format!(
        "for n in 1 2 3 4; do {MASK} probe repeat 50000 \"{}\" & done; wait",
        line("$n")
    );
    for sink in [">>log", "| cat >log"] {
        let counts = Sandbox::new().ok(&format!("({writers}) {sink}; sort log | uniq -c"));
        let expected = ["1", "2", "3", "4"]
            .map(|n| format!("50000 {}", line(n).replace("some-long-secret", "***")));
        assert_eq!(counts.lines().map(str::trim).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn binary_output_that_was_changed_gets_one_warning() {
    let sandbox = Sandbox::with(&[
        (".env", "PW=hunter22"),
        ("clean.sql", "nothing"),
        ("dump.sql", &"hunter22 and more\n".repeat(50_000)),
    ]);
    let output = sandbox
        .sh("envx exec --mask tar cf - dump.sql >o.tar")
        .warns("in binary output");
    assert_eq!(output.stderr.matches("warning").count(), 1);
    for quiet in [
        "tar cf - clean.sql",
        "-q tar cf - dump.sql",
        "cat dump.sql",
        "probe env",
    ] {
        sandbox.ok(&format!("envx exec --mask {quiet} >out"));
    }
}

#[test]
fn a_setting_about_credentials_is_not_too_short() {
    let sandbox = Sandbox::with(&[(
        ".env",
        "TOKEN_EXPIRE_MINUTES=30\nMAX_TOKENS=4096\nTOKENIZERS_PARALLELISM=false\nKEY=long-enough",
    )]);
    sandbox.ok("envx exec --mask --strict true");
}

#[test]
fn the_project_s_secrets_are_hidden_however_they_arrive() {
    let project = "sources: [{file: .env}, {file: local.env}]\npublic: '*_HOST'\nrequire: USER\nprofiles: {test: {without: local.env, mask: true}, ci: {mask: true, require: DB_PASSWORD}}";
    let sandbox = Sandbox::with(&[
        ("envx.yaml", project),
        (".env", "ES_HOST=https://elastic:hunter22@es.example.com"),
        ("local.env", "STRIPE=made-up-key"),
    ]);
    let run = |script: &str| sandbox.ok(&format!("export USER=somebody; {script}"));
    assert_eq!(
        run("envx run -p test printenv ES_HOST"),
        "https://elastic:***@es.example.com\n"
    );
    assert_eq!(run("envx run envx run -p test printenv STRIPE"), "***\n");
    assert_eq!(
        run("STRIPE=my-own-text envx run -p test printenv STRIPE"),
        "my-own-text\n"
    );
    assert_eq!(
        run("DB_PASSWORD=from-the-job envx run -p ci printenv DB_PASSWORD USER"),
        "***\nsomebody\n"
    );
}
