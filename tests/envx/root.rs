//! What only root can do: change user, and be PID 1 of a new namespace.

use envx::sys::process::Ending;
use envx::sys::signal::Signal;
use nix::unistd::Pid;

use crate::support::{Job, Sandbox, send, until};

const AS_PID_1: &str = "unshare --pid --fork --mount-proc --kill-child";

/// Runs `script` with these account files in place of the system's.
fn with_accounts(sandbox: &Sandbox, script: &str) -> String {
    sandbox.write(
        "passwd",
        "root:x:0:0::/root:/bin/sh\napp:x:4001:4002::/srv/app:/bin/sh\n",
    );
    sandbox.write(
        "group",
        "root:x:0:\napp:x:4002:\nextra:x:4003:other,app\nnot:x:4004:apple\n",
    );
    sandbox.write(
        "script",
        format!("mount --bind passwd /etc/passwd && mount --bind group /etc/group && {script}"),
    );
    sandbox.ok("unshare --mount sh script")
}

#[test]
#[ignore = "needs root"]
fn user_sets_the_ids_the_groups_and_the_names() {
    let sandbox = Sandbox::with(&[("a.env", "HOME=/chosen")]);
    sandbox.ok("chmod 600 a.env");
    let report = "sh -c 'echo $(id -u) $(id -ru) $(id -G) $HOME ${USER-none} ${LOGNAME-none}'";
    for mode in ["-q", "--supervise"] {
        for (options, expected) in [
            ("app", "4001 4001 4002 4003 /srv/app app app"),
            ("4001 -f a.env", "4001 4001 4002 4003 /chosen app app"),
            ("app:not", "4001 4001 4004 /srv/app app app"),
            ("4100", "4100 4100 4100 / none none"),
            ("4100:4200 -e USER=me", "4100 4100 4200 / me none"),
        ] {
            assert_eq!(
                with_accounts(
                    &sandbox,
                    &format!("USER=root envx exec {mode} --user {options} {report}")
                )
                .trim(),
                expected
            );
        }
    }
}

#[test]
#[ignore = "needs root"]
fn privileged_state_is_set_before_the_user_changes() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "mkdir -m 700 private && envx exec --user 4100 --lock private/lock --limit nofile=64 true",
    );
    sandbox.refuses(
        "--user 4100 -C private",
        "--chdir: cannot enter it: Permission denied",
    );
}

#[test]
#[ignore = "needs root"]
fn an_ordinary_user_cannot_change_user() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp ../bin/envx copy && envx exec --user 4100 ./copy exec --user 4100 true");
    sandbox
        .sh("envx exec --user 4100 ./copy exec --user 0 echo ran")
        .fails(125, "cannot become uid 0")
        .hides("ran\n");
}

#[test]
#[ignore = "needs root"]
fn a_secret_file_belongs_to_the_user() {
    let script = "envx exec --user 4100 -e A=value --as-file A sh -c 'cat $A_FILE; echo; stat -c %u:%a $A_FILE ${A_FILE%/*}; echo ${A_FILE%/*}'";
    let output = Sandbox::new().ok(script);
    assert!(
        !std::path::Path::new(
            output
                .strip_prefix("value\n4100:600\n4100:700\n")
                .unwrap()
                .trim()
        )
        .exists()
    );
}

#[cfg(not(feature = "portable"))]
#[test]
#[ignore = "needs root"]
fn sigkill_leaves_no_orphan_under_user() {
    let sandbox = Sandbox::new();
    let mut job = sandbox.start("envx exec -s --user 4100 sh -c 'echo $$; exec sleep 100'");
    let command = job.stdout().pid();
    job.signal(Signal::KILL);
    until("the command ended", || crate::support::has_ended(command));
}

#[test]
#[ignore = "needs root"]
fn a_stranger_s_project_file_is_refused_unless_it_is_named() {
    let sandbox = Sandbox::with(&[
        ("envx.yaml", "vars: {A: {command: echo 1 | tee ran}}"),
        ("sub/.keep", ""),
        ("mine", ""),
    ]);
    sandbox
        .sh("chown 4100 envx.yaml && cd sub && envx check")
        .fails(1, "../envx.yaml: refusing a project file");
    sandbox
        .sh("cd sub && ln -s ../mine envx.yaml && chown -h 4100 envx.yaml && envx check")
        .fails(1, "refusing");
    assert!(!sandbox.exists("ran"));
    sandbox.ok(
        "rm sub/envx.yaml && envx check -c envx.yaml && chown 4100 sub && cd sub && envx check",
    );
}

fn only_child(pid: Pid) -> Pid {
    Pid::from_raw(
        std::fs::read_to_string(format!("/proc/{pid}/task/{pid}/children"))
            .unwrap()
            .trim()
            .parse()
            .unwrap(),
    )
}

fn start_as_pid_1(sandbox: &Sandbox, script: &str) -> (Job, Pid) {
    let mut job = sandbox.start(&format!("{AS_PID_1} envx exec -s sh -c '{script}'"));
    assert_eq!(job.stdout().line(), "1");
    let envx = only_child(job.pid());
    (job, envx)
}

#[test]
#[ignore = "needs root"]
fn pid_1_forwards_a_term_from_outside_and_exits_with_128_plus_n() {
    let sandbox = Sandbox::new();
    let (mut job, envx) = start_as_pid_1(&sandbox, "echo $PPID; exec sleep 100");
    send(Signal::TERM, envx);
    assert_eq!(job.wait(), Ending::Exited(128 + 15));
    sandbox
        .sh(&format!("{AS_PID_1} envx exec -s sh -c 'exit 3'"))
        .status(3);
}

#[test]
#[cfg(not(feature = "portable"))]
#[ignore = "needs qemu-user-static"]
fn what_an_emulator_ignores_is_done_or_reported() {
    let sandbox = Sandbox::new();
    let exec = format!("qemu-{}-static ../bin/envx exec", std::env::consts::ARCH);
    // A later emulator may do either.
    let limited = sandbox
        .sh(&format!(
            "{exec} --limit stack=1048576 sh -c 'ulimit -s' 2>&1"
        ))
        .text();
    assert!(
        limited == "1024\n" || limited.contains("cannot set stack"),
        "{limited}"
    );
    let can_reap = sandbox
        .ok(&format!("{exec} --reap true 2>/dev/null || echo no"))
        .is_empty();
    let notes = |options| sandbox.ok(&format!("{exec} --timeout 1m {options} true 2>&1"));
    assert_eq!(notes("").contains("cannot adopt orphans"), !can_reap);
    assert_eq!(notes("--group"), "");
}

#[test]
#[ignore = "needs root and qemu-user-static"]
fn pid_1_ends_under_an_emulator() {
    let sandbox = Sandbox::new();
    let qemu = format!("qemu-{}-static", std::env::consts::ARCH);
    let mut job = sandbox.start(&format!(
        "{AS_PID_1} {qemu} ../bin/envx exec -s sh -c 'echo $PPID; exec sleep 100'"
    ));
    assert_eq!(job.stdout().line(), "1");
    send(Signal::TERM, only_child(job.pid()));
    assert_eq!(job.wait(), Ending::Exited(128 + 15));
}

#[test]
#[ignore = "needs root"]
fn pid_1_can_be_ended_while_it_loads() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo source");
    let mut job = sandbox.start(&format!("{AS_PID_1} envx exec -s -f source echo ran"));
    // This returns once envx has opened the other end.
    let _writer = std::fs::File::create(sandbox.path("source")).unwrap();
    send(Signal::TERM, only_child(job.pid()));
    assert_eq!(job.wait(), Ending::Exited(128 + 15));
}

#[test]
#[ignore = "needs root"]
fn pid_1_passes_on_all_masked_output_before_it_ends() {
    let masked = format!("{AS_PID_1} envx exec --mask -e S=some-long-secret --secret S");
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok(&format!("{masked} sh -c 'printf some-; sleep 100 &'")),
        "some-"
    );
    // The reader is slower than an ordinary envx would wait for.
    let crash = "sh -c 'seq 20000; kill -KILL $$'";
    assert_eq!(
        sandbox.ok(&format!("{masked} {crash} | (sleep 1; tail -n 1)")),
        "20000\n"
    );
}

#[test]
#[ignore = "needs root"]
fn the_user_can_open_a_masked_stream_by_name() {
    let script = "envx exec --mask --user 4100 -e S=some-long-secret --secret S sh -c 'echo $S >/dev/stdout'";
    assert_eq!(Sandbox::new().ok(script), "***\n");
}

#[test]
#[ignore = "needs root"]
fn pid_1_reaps_orphans() {
    let sandbox = Sandbox::new();
    let (mut job, envx) = start_as_pid_1(
        &sandbox,
        "for i in $(seq 20); do (true &); done; echo $PPID; exec sleep 100",
    );
    let children =
        || std::fs::read_to_string(format!("/proc/{envx}/task/{envx}/children")).unwrap();
    until("only the command was left", || {
        children().split_whitespace().count() == 1
    });
    assert!(job.is_running());
}

#[test]
#[ignore = "needs root"]
fn a_full_disk_leaves_the_old_secrets_whole() {
    let sandbox = Sandbox::new();
    let script = "mount -t tmpfs -o size=16k none small && cd small && echo 1 | envx secret set -f s.yaml A && \
        ! seq 9000 | envx secret set -f s.yaml B && envx get -f s.yaml A && ls -A";
    let output = sandbox.sh(&format!(
        "envx secret keygen >/dev/null; mkdir small; unshare --mount sh -c '{script}'"
    ));
    assert_eq!(output.status(0).says("No space left").text(), "1s.yaml\n");
}

#[test]
#[ignore = "needs root"]
fn secret_files_that_cannot_be_removed_are_reported() {
    let sandbox = Sandbox::new();
    let command = "sh -c 'cd ${A_FILE%/*} && mkdir busy && mount -t tmpfs none busy'";
    sandbox
        .sh(&format!(
            "unshare --mount envx exec -e A=1 --as-file A {command}"
        ))
        .fails(0, "cannot remove these secret files");
}

#[test]
#[ignore = "needs root"]
fn an_ordinary_user_gets_private_directories_whatever_the_umask() {
    let sandbox = Sandbox::new();
    let script = "umask 777; ../copy exec -e A=1 --as-file A -- sh -c \"cat \\$A_FILE\"
        ../copy export -e A=2 --format envdir -o d && cat d/A";
    let output = sandbox.ok(&format!(
        "cp ../bin/envx copy && mkdir -m 777 open && TMPDIR=$PWD/open envx exec --user 4100 -C open sh -c '{script}'"
    ));
    assert_eq!(output, "12\n");
}

#[test]
#[ignore = "needs root"]
fn pid_1_lets_what_is_left_finish_after_one_term() {
    for namespace in [AS_PID_1, "unshare --pid --fork --kill-child"] {
        for mode in [
            "--supervise",
            "--group",
            "--mask -e S=some-long-secret --secret S",
        ] {
            let sandbox = Sandbox::with(&[("server", crate::leftovers::SERVER)]);
            let mut log = sandbox.log("log");
            let mut job = sandbox.start(&format!(
                "{namespace} envx exec {mode} sh -c 'sh server; exit'"
            ));
            log.pid();
            send(Signal::TERM, only_child(job.pid()));
            assert_eq!(
                [log.line(), log.line()],
                ["term", "gone"],
                "{namespace} {mode}"
            );
            assert_eq!(job.wait(), Ending::Exited(128 + 15));
        }
    }
}

#[test]
#[ignore = "needs root"]
fn pid_1_waits_for_what_is_left_no_longer_than_kill_after() {
    let command = "sh -c 'trap \"\" TERM; sleep 1000 & exit 3'";
    Sandbox::new()
        .sh(&format!("{AS_PID_1} envx exec --kill-after 50ms {command}"))
        .status(3);
}

#[test]
#[ignore = "needs root"]
fn the_user_can_open_the_caller_s_pipes_by_name_and_no_file_changes_hands() {
    let sandbox = Sandbox::new();
    for mode in ["-q", "--supervise"] {
        let command = "sh -c 'cat /dev/stdin /dev/fd/3 >/dev/stdout'";
        let script =
            format!("echo b | (echo a | envx exec {mode} --user 4100 {command} | cat) 3<&0");
        assert_eq!(sandbox.ok(&script), "a\nb\n");
    }
    let script = "mkfifo -m 600 fifo; umask 077; envx exec --user 4100 true >log 3<>fifo; stat -c %u:%a log fifo";
    assert_eq!(sandbox.ok(script), "0:600\n0:600\n");
}

#[test]
#[ignore = "needs root"]
fn a_group_that_cannot_be_taken_is_named() {
    Sandbox::new()
        .sh("cp ../bin/envx copy && envx exec --user 4100:0 ./copy exec --user 4100 true")
        .fails(125, "cannot change from group 0 to group 4100")
        .says("--user 4100:0 keeps this one");
}

#[test]
#[ignore = "needs root"]
fn looking_for_a_program_needs_no_home_and_no_account() {
    let script = "cp ../bin/envx copy && envx exec --user 4100 -u HOME -e 'PATH=~/bin' ./copy check --aws-client cli --ssm /a";
    Sandbox::new()
        .sh(script)
        .fails(1, "`aws` program was not found");
}

#[test]
#[ignore = "needs root"]
fn a_kubernetes_login_reads_the_pod_s_token() {
    use crate::support::server::{Server, answer};
    let server = Server::start(|_| answer(403, r#"{"errors": ["no such role"]}"#));
    let directory = "/var/run/secrets/kubernetes.io/serviceaccount";
    let script = format!(
        "mount -t tmpfs none /var/run && mkdir -p {directory} && echo pod-token >{directory}/token && VAULT_ADDR={} envx check --vault-login kubernetes:app --vault a/b",
        server.url
    );
    Sandbox::new()
        .sh(&format!("unshare --mount sh -c '{script}'"))
        .fails(1, "as `app` was denied: no such role");
    assert_eq!(
        server.asked()[0].body,
        r#"{"role":"app","jwt":"pod-token"}"#
    );
}

#[test]
#[ignore = "needs root"]
fn more_groups_are_named_or_kept() {
    let sandbox = Sandbox::new();
    for mode in ["-q", "--supervise"] {
        for (options, expected) in [
            ("app:not:extra:7", "4004 7 4003"),
            (":4100:5:6", "5 6"),
            ("app --keep-groups", "4002 55 4003"),
        ] {
            let script = format!("envx exec --user 0:0:55 envx exec {mode} --user {options} id -G");
            assert_eq!(with_accounts(&sandbox, &script).trim(), expected);
        }
    }
    sandbox.refuses("--keep-groups", "needs --user");
}

/// A root with the system's programs, and files of its own in `/work`.
const NEW_ROOT: &str = "mkdir -p new/usr new/work && mount --rbind /usr new/usr && for name in bin lib lib64; do ln -sfn usr/$name new/$name; done";

#[test]
#[ignore = "needs root"]
fn chroot_comes_after_the_sources_and_before_the_user_and_the_directory() {
    let sandbox = Sandbox::with(&[("a.env", "A=made-up-secret"), ("new/work/file", "inside")]);
    sandbox.executable(
        "new/work/show",
        "#!/bin/sh\necho $(id -u) $(pwd -P) $(cat file) $A\n",
    );
    for (mode, shown) in [
        ("-q", "made-up-secret"),
        ("--watch", "made-up-secret"),
        ("--mask --setsid", "***"),
    ] {
        let script = format!(
            "{NEW_ROOT} && envx exec {mode} -f a.env -e PATH=/work:/bin --chroot new --user app -C work show"
        );
        assert_eq!(
            with_accounts(&sandbox, &script),
            format!("4001 /work inside {shown}\n")
        );
    }
    sandbox
        .sh("envx exec --chroot new/work true")
        .fails(127, "true");
    sandbox.refuses("--chroot none", "--chroot: cannot make it the root");
    sandbox.refuses(
        "--chroot new -f a.env --as-file A",
        "--as-file cannot go with --chroot",
    );
}

#[test]
#[ignore = "needs root and runit"]
fn chpst_gives_the_same_root_and_groups() {
    let sandbox = Sandbox::new();
    let run = |wrapper| {
        with_accounts(
            &sandbox,
            &format!("{NEW_ROOT} && {wrapper} /bin/sh -c 'id -u; id -G; pwd -P; ls'"),
        )
    };
    assert_eq!(
        run("envx exec --chroot new --user :4001:4004:4003"),
        run("chpst -/ new -u :4001:4004:4003")
    );
}

#[test]
#[ignore = "needs root"]
fn a_stranger_s_file_is_not_included() {
    let sandbox = Sandbox::with(&[
        ("envx.yaml", "include: other.yaml"),
        ("other.yaml", "vars: {A: 1}"),
    ]);
    sandbox.ok("envx check && chown 4100 other.yaml");
    sandbox.refuses("", "owned by another user");
}
