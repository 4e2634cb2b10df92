//! `--reload-signal`.

use envx::sys::signal::Signal;

use crate::support::leasing::{LeasingVault, Limits};
use crate::support::{Job, Reader, Sandbox, until};

const OPTIONS: &str = "--reload-signal HUP --watch-interval 10ms --as-file A --as-file B";
/// Prints its files at the start, and at each SIGHUP.
const SERVICE: &str = "show() { echo $1 $(cat $A_FILE) $(cat $B_FILE); }
trap 'show reload' HUP; show start; while :; do sleep 0.01; done";

fn start(sandbox: &Sandbox, options: &str) -> (Job, Reader) {
    sandbox.write("service", SERVICE);
    let mut job = sandbox.start(&format!("envx exec {options} sh service"));
    let output = job.stdout();
    (job, output)
}

#[test]
fn new_files_bring_the_signal_and_a_new_variable_a_restart() {
    let sandbox = Sandbox::with(&[(".env", "A=1\nB=1\nC=1")]);
    let (mut job, mut output) = start(&sandbox, OPTIONS);
    assert_eq!(output.line(), "start 1 1");
    for (text, expected) in [
        ("A=2\nB=2\nC=1", "reload 2 2"),
        ("A=3\nB=2\nC=2", "start 3 2"),
        ("A=3\nB=4\nC=2", "reload 3 4"),
    ] {
        sandbox.replace(".env", text);
        assert_eq!(output.line(), expected);
    }
    job.signal(Signal::TERM);
    assert_eq!(
        job.stderr().rest(),
        "envx: reloading: A, B changed\n\
         envx: restarting: C changed, and only a file can be reloaded\n\
         envx: reloading: B changed\n"
    );
    assert_eq!(sandbox.ok("ls ../run"), "");
}

#[test]
fn all_files_change_in_one_step_and_zero_sends_nothing() {
    let sandbox = Sandbox::with(&[(".env", "A=0\nB=0")]);
    let mut job = sandbox.start(&format!(
        "envx exec -q {} sh -c 'echo $A_FILE; exec sleep 600'",
        OPTIONS.replace("HUP", "0")
    ));
    let first = std::path::PathBuf::from(job.stdout().line());
    let read = |path: &std::path::Path| {
        std::fs::read_to_string(path)
            .unwrap()
            .parse::<u8>()
            .unwrap()
    };
    for round in 1..=5 {
        sandbox.replace(".env", &format!("A={round}\nB={round}"));
        until("the files changed", || {
            let (a, b) = (read(&first), read(&first.with_file_name("B")));
            assert!(b >= a && read(&first) >= b);
            a == round
        });
    }
    assert!(job.is_running());
    until("the older files are gone", || {
        sandbox.ok("ls ../run/*") == "4\n5\ncurrent\n"
    });
}

#[test]
fn the_mask_knows_new_and_old_values_even_one_that_is_half_written() {
    let sandbox = Sandbox::with(&[(".env", "A=first-secret\nB=other-secret")]);
    let service = "trap 'echo secret $(cat $A_FILE) $old; exit' HUP; old=$(cat $A_FILE)
        printf 'ready\\nother-'; while :; do sleep 0.01; done";
    sandbox.write("service", service);
    let mut job = sandbox.start(&format!("envx exec --mask {OPTIONS} sh service"));
    let mut output = job.stdout();
    assert_eq!(output.line(), "ready");
    // It is more than the relay's socket takes at once.
    let large = "a".repeat(300_000);
    sandbox.replace(".env", &format!("A={large}\nB=other-secret"));
    assert_eq!(output.rest(), "*** *** ***\n");
}

#[test]
fn a_mask_that_had_nothing_to_hide_starts_with_a_restart() {
    let sandbox = Sandbox::with(&[(".env", "A=1\nB=1")]);
    let (_job, mut output) = start(&sandbox, &format!("--mask {OPTIONS}"));
    assert_eq!(output.line(), "start 1 1");
    sandbox.replace(".env", "A=a-real-secret\nB=1");
    assert_eq!(output.line(), "start *** 1");
}

#[test]
fn a_replaced_lease_stays_until_it_expires_or_the_end() {
    let vault = LeasingVault::start(Limits(6, 6));
    let sandbox = vault.sandbox();
    let options = "--vault-lease db/creds/app --reload-signal HUP --as-file username:A_FILE --as-file password:B_FILE";
    let (mut job, mut output) = start(&sandbox, options);
    assert_eq!(output.line(), "start user1 password-of-user1");
    assert_eq!(output.line(), "reload user2 password-of-user2");
    assert_eq!(vault.users(), ["user1", "user2"]);
    job.signal(Signal::TERM);
    job.wait();
    assert!(vault.users().is_empty());
}

#[test]
fn what_would_restart_the_command_is_said_at_the_start() {
    let vault = LeasingVault::start(Limits(60, 60));
    let sandbox = vault.sandbox();
    let exec = "envx exec --vault-lease db/creds/app --reload-signal HUP";
    sandbox
        .sh(&format!("{exec} true"))
        .fails(0, "has no file to reload");
    sandbox
        .sh(&format!("{exec} --as-file password true"))
        .fails(0, "when a new lease changes them: username");
    sandbox.ok(&format!("{exec} --as-file password -u username true"));
    sandbox.refuses("--reload-signal NOPE", "no such signal");
}
