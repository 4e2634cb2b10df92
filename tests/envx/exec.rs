//! Finding and becoming the command, and the statuses when that fails.

use crate::support::Sandbox;

#[test]
fn the_command_gets_envx_s_pid() {
    Sandbox::new().ok("exec envx exec -e A=1 -- sh -c \"test \\$\\$ = $$\"");
}

#[test]
fn all_after_the_command_belongs_to_it() {
    let script = "envx exec -e A=1 printf '%s|' -e A=2 -- --help -s";
    assert_eq!(Sandbox::new().ok(script), "-e|A=2|--|--help|-s|");
    Sandbox::new().ok("envx exec -q sh -c 'test $0 = --' -- && envx exec -q test -- = --");
}

#[test]
fn lookup_uses_the_new_path_else_the_inherited_one() {
    let sandbox = Sandbox::with(&[("unusable/tool", ""), ("new/.keep", "")]);
    sandbox.executable("new/tool", "#!/bin/sh\necho new\n");
    sandbox.executable("../bin/tool", "#!/bin/sh\necho inherited\n");
    assert_eq!(
        sandbox.ok("envx exec -e PATH=missing:unusable:new tool"),
        "new\n"
    );
    assert_eq!(sandbox.ok("envx exec -e PATH=: -C new tool"), "new\n");
    assert_eq!(sandbox.ok("envx exec --clean tool"), "inherited\n");
    sandbox
        .sh("envx exec -e PATH=missing tool")
        .fails(127, "envx: tool: command not found");
    sandbox
        .sh("envx exec -e PATH=unusable:missing tool")
        .fails(126, "unusable/tool: cannot run it: Permission denied");
    sandbox.sh("envx exec -q ''").status(127);
}

#[test]
fn status_126_says_why() {
    let sandbox = Sandbox::new();
    sandbox.executable("lost", "#!/no/such/interpreter -x\n");
    sandbox.executable("crlf", "#!/bin/sh\r\n");
    sandbox.executable("foreign", "\x7fELF\0\0\0");
    sandbox.write("d/HUGE", "x".repeat(8 << 20));
    for mode in ["-q", "-s"] {
        sandbox
            .sh(&format!("envx exec {mode} ./lost"))
            .fails(126, "its interpreter /no/such/interpreter was not found");
        sandbox
            .sh(&format!("envx exec {mode} ./crlf"))
            .fails(126, "CRLF");
        sandbox
            .sh(&format!("envx exec {mode} ./foreign"))
            .fails(126, "not a program for this machine");
        sandbox
            .sh(&format!("envx exec {mode} ./d"))
            .fails(126, "it is a directory");
        sandbox
            .sh(&format!("envx exec {mode} -d d true"))
            .fails(126, "E2BIG")
            .says("--as-file HUGE");
    }
}

#[test]
fn a_usage_error_is_125_for_exec_and_2_elsewhere() {
    let sandbox = Sandbox::new();
    for options in [
        "--nope true",
        "",
        "-e A true",
        "-e =1 true",
        "--timeout soon true",
        "--expand some true",
        "--watch-interval 1 true",
    ] {
        sandbox
            .sh(&format!("envx exec {options}"))
            .fails(125, "envx: ");
    }
    for words in [
        "",
        "nope",
        "list --nope",
        "get",
        "export --format envdir",
        "secret set",
        "completions tcsh",
    ] {
        sandbox.sh(&format!("envx {words}")).status(2);
    }
    sandbox.sh("envx get -q NONE").fails(1, "NONE is not set");
    assert_eq!(
        sandbox.ok("envx --version"),
        format!("envx {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(sandbox.ok("envx exec --help").contains("--supervise"));
}

#[test]
fn the_short_help_fits_a_screen() {
    let help = Sandbox::new().ok("envx exec -h");
    assert!(
        help.lines().count() <= 32 && help.contains("Examples:"),
        "{help}"
    );
}

/// The plainest spellings skip clap. `-qq` is not one of them, so it sends a line through clap.
#[test]
fn both_parsers_read_options_alike() {
    let sandbox = Sandbox::with(&[("a.env", "A=file\nB=$A"), ("d/A", "dir")]);
    let pieces: Vec<_> = "-f a.env|--file=a.env|-d d|-e A=1|--env=A=x=y|-u A|--upper|--prefix P|--prefix=|--prefix ''|\
        --expand all|--expand=no|--upper=1|--only|-e|--no-config|--mask|--no-mask|--nice -1|--keep -x|--|-|--fil"
        .split('|')
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let options: Vec<_> = (0..random.usize(..4))
            .map(|_| pieces[random.usize(..pieces.len())])
            .collect();
        let options = options.join(" ");
        let run = |quiet| {
            sandbox.ok(&format!(
                "envx exec {quiet} -i {options} env -- 2>&1; echo $?"
            ))
        };
        assert_eq!(run("-q"), run("-qq"), "{options}");
    }
}

#[test]
fn a_warning_that_nobody_reads_does_not_stop_the_command() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let job = crate::support::Job::start(
        sandbox
            .command(["envx", "exec", "probe", "signals"])
            .stderr(writer),
    );
    assert_eq!(job.finish("exec").status(0).text(), "blocked= ignored=");
}

#[test]
fn a_script_can_name_envx_in_its_first_line() {
    let sandbox = Sandbox::with(&[("x.env", "A=1"), ("d/A", "2")]);
    let envx = sandbox.path("../bin/envx");
    let run = |words: &str| {
        sandbox.executable(
            "script",
            format!("#!{} {words}\necho $A$B \"$1\"", envx.display()),
        );
        sandbox.sh("./script 'an argument'")
    };
    assert_eq!(
        run("exec -f x.env -- /bin/sh").quiet().text(),
        "1 an argument\n"
    );
    assert_eq!(run("envdir d sh -e").quiet().text(), "2 an argument\n");
    run("run -f absent sh").fails(125, "absent: cannot read it");
    // macOS splits the line itself.
    if cfg!(target_os = "linux") {
        assert_eq!(
            run("run -f x.env -e 'B=a b' sh").quiet().text(),
            "1a b an argument\n"
        );
        run("exec -f x.env --").fails(125, "names no interpreter");
        run("exec -f x.env").fails(125, "names no interpreter");
    }
}
