//! `vault-lease`.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

use envx::sys::process::Ending;
use envx::sys::signal::Signal;
use serde_json::json;

use super::using_vault;
use crate::support::leasing::{AN_HOUR, LeasingVault, Limits, OWN_TOKEN};
use crate::support::server::{Server, answer};
use crate::support::{Job, Reader, Sandbox, until};

const LEASE: &str = "--vault-lease db/creds/app";
const LOGINS: [&str; 2] = ["", "--vault-login approle:app"];
const NOBODY: [&str; 0] = [];

/// The command prints its user, and runs until it is ended.
fn start(sandbox: &Sandbox, options: &str) -> (Job, Reader) {
    let mut job = sandbox.start(&format!(
        "envx exec {LEASE} {options} -- sh -c 'echo $username; exec sleep 600'"
    ));
    let mut output = job.stdout();
    assert_eq!(output.line(), "user1");
    (job, output)
}

/// Returns what envx said.
fn end(mut job: Job) -> String {
    job.signal(Signal::TERM);
    assert_eq!(job.wait(), Ending::Killed(Signal::TERM));
    job.stderr().rest()
}

#[test]
fn the_user_exists_only_while_the_command_runs() {
    for login in LOGINS {
        let vault = LeasingVault::start(AN_HOUR);
        let sandbox = vault.sandbox();
        let (job, _output) = start(&sandbox, login);
        assert_eq!(vault.users(), ["user1"]);
        assert_eq!(end(job), "");
        assert_eq!(vault.users(), NOBODY);
        assert_eq!(vault.state().login_count(), 0);
        // The user's own token still works.
        sandbox.ok(&format!("envx exec {LEASE} true"));
    }
}

#[test]
fn no_way_of_failing_leaves_a_lease_behind() {
    let vault = LeasingVault::start(AN_HOUR);
    let sandbox = vault.sandbox();
    for (words, status) in [
        ("exec LEASE -- sh -c 'exit 3'", 3),
        ("exec LEASE -- no-such-program", 127),
        ("exec LEASE --timeout 50ms -- sleep 600", 124),
        ("exec LEASE --require ABSENT -- true", 125),
        ("exec LEASE --as-file ABSENT -- true", 125),
        ("exec LEASE -C absent -- true", 125),
        ("exec LEASE --from-command 'sleep 0.1; false' -- true", 125),
        ("exec LEASE --watch --require ABSENT -- true", 125),
        ("list LEASE", 0),
        ("check LEASE", 0),
        ("scan LEASE .", 0),
        ("get LEASE ABSENT", 1),
        ("get LEASE -e A=1 A", 0),
        ("export LEASE --format json -o absent/file", 1),
    ] {
        for login in LOGINS {
            let made = vault.state().users_made;
            let script = format!(
                "envx {}",
                words.replace("LEASE", &format!("{LEASE} {login}"))
            );
            sandbox.sh(&script).status(status);
            let mut state = vault.state();
            assert_eq!(state.users_made, made + 1, "{script}");
            assert!(
                state.users().is_empty() && state.login_count() == 0,
                "{script}"
            );
        }
    }
}

#[test]
fn a_signal_waits_for_a_lease_that_vault_is_making_and_revokes_it() {
    for (login, signal) in LOGINS.into_iter().zip([Signal::INT, Signal::TERM]) {
        let vault = LeasingVault::start(AN_HOUR);
        vault.state().delays_replies = true;
        let sandbox = vault.sandbox();
        let mut job = sandbox.start(&format!("envx exec {LEASE} {login} -- echo ran"));
        until("the user was made", || !vault.users().is_empty());
        job.signal(signal);
        job.signal(signal);
        vault.state().delays_replies = false;
        assert_eq!(job.wait(), Ending::Killed(signal));
        assert_eq!(vault.users(), NOBODY);
    }
}

#[test]
fn a_signal_revokes_it_whatever_envx_is_waiting_for() {
    for waiting in [
        "--from-command 'read line <fifo'",
        "-e A_FILE=fifo --file-env A",
    ] {
        let vault = LeasingVault::start(AN_HOUR);
        let sandbox = vault.sandbox();
        sandbox.ok("mkfifo fifo");
        let mut job = sandbox.start(&format!("envx exec {LEASE} {waiting} -- echo ran"));
        let _writer = std::fs::File::create(sandbox.path("fifo")).unwrap();
        until("the user was made", || !vault.users().is_empty());
        job.signal(Signal::HUP);
        assert_eq!(job.wait(), Ending::Killed(Signal::HUP));
        assert_eq!(vault.users(), NOBODY);
    }
}

#[test]
fn get_and_export_leave_it_alive_and_say_when_it_ends() {
    for login in LOGINS {
        let vault = LeasingVault::start(AN_HOUR);
        let sandbox = vault.sandbox();
        sandbox.write(
            "envx.yaml",
            "sources: [vault-lease: db/creds/app]\nvars: {URL: {template: 'pg://${username}@db'}}",
        );
        let said = "note: vault-lease db/creds/app: the lease is left alive, and ends at 2";
        let url = sandbox.sh(&format!("envx get {login} URL")).fails(0, said);
        assert_eq!(url.text(), "pg://user1@db");
        sandbox
            .sh(&format!("envx export {login} --format json"))
            .fails(0, said);
        assert_eq!(vault.users(), ["user1", "user2"]);
    }
}

#[test]
fn the_lease_and_its_token_are_renewed() {
    for login in LOGINS {
        let vault = LeasingVault::start(Limits(2, 3600));
        vault.state().logins = Limits(3, 3600);
        vault.state().add_token(OWN_TOKEN, Limits(4, 3600));
        let sandbox = vault.sandbox();
        let (job, _output) = start(&sandbox, login);
        until("both have outlasted their first terms", || {
            vault.server.count("leases/renew") > 4 && vault.server.count("renew-self") > 1
        });
        assert_eq!(vault.users(), ["user1"]);
        assert_eq!(end(job), "");
    }
}

#[test]
fn a_plain_exec_warns_once_and_never_restarts() {
    for (limits, token, said) in [
        (
            Limits(2, 3),
            AN_HOUR,
            "and cannot be made longer\nhint: with --watch",
        ),
        (
            AN_HOUR,
            Limits(3, 3),
            "with its token, which cannot be renewed",
        ),
    ] {
        let vault = LeasingVault::start(limits);
        vault.state().add_token(OWN_TOKEN, token);
        let sandbox = vault.sandbox();
        let (job, mut output) = start(&sandbox, "");
        until("the lease has ended", || vault.users().is_empty());
        let errors = end(job);
        assert!(errors.contains(said), "{errors}");
        assert_eq!(errors.matches("envx: ").count(), 1, "{errors}");
        assert_eq!((output.rest(), vault.state().users_made), ("".into(), 1));
    }
}

#[test]
fn a_watch_replaces_it_in_time_and_the_old_one_outlives_the_old_command() {
    for (login, leases, logins) in [
        (LOGINS[0], Limits(4, 5), AN_HOUR),
        (LOGINS[1], AN_HOUR, Limits(4, 5)),
    ] {
        let vault = LeasingVault::start(leases);
        vault.state().logins = logins;
        let sandbox = vault.sandbox();
        sandbox.ok("mkfifo go");
        let service =
            "trap 'echo ending; cat go; exit' TERM; echo $username; while :; do sleep 0.01; done";
        sandbox.write("service", service);
        let mut job = sandbox.start(&format!(
            "envx exec {LEASE} {login} --watch --watch-interval 1h sh service"
        ));
        let mut output = job.stdout();
        for number in 1..=2 {
            let [old, new] = [number, number + 1].map(|number| format!("user{number}"));
            assert_eq!([output.line(), output.line()], [&*old, "ending"]);
            assert_eq!(vault.users(), [old, new.clone()]);
            sandbox.write("go", "");
            until("the old one is revoked", || vault.users() == [&*new]);
        }
        assert_eq!(output.line(), "user3");
        job.signal(Signal::TERM);
        sandbox.write("go", "");
        assert_eq!(job.wait(), Ending::Exited(0));
        assert_eq!((vault.users().len(), vault.state().login_count()), (0, 0));
    }
}

#[test]
fn a_look_takes_no_lease_even_when_the_proof_or_another_source_changes() {
    let vault = LeasingVault::start(AN_HOUR);
    let sandbox = vault.sandbox();
    let project =
        "vault-login: {method: approle, role: app, token-file: id}\nsources: [file: a.env]";
    sandbox.write(
        "../project.yaml",
        project
            .replace("id}", "work/id}")
            .replace("a.env", "work/a.env"),
    );
    sandbox.write("id", "first");
    sandbox.write("a.env", "A=1");
    let (job, mut output) = start(
        &sandbox,
        "-c ../project.yaml --watch --watch-interval 10ms -q",
    );
    sandbox.replace("id", "second");
    sandbox.replace("a.env", "A=2");
    assert_eq!(output.line(), "user1");
    assert_eq!((vault.users().len(), vault.state().users_made), (1, 1));
    end(job);
    assert_eq!(vault.users(), NOBODY);
}

#[test]
fn a_watch_replaces_one_that_was_revoked_and_revokes_one_that_is_dropped() {
    let vault = LeasingVault::start(Limits(2, 3600));
    let sandbox = vault.sandbox();
    sandbox.write("envx.yaml", "sources: [{vault-lease: db/creds/app}]");
    let mut job = sandbox.start("envx exec --watch -q sh -c 'echo $username; exec sleep 600'");
    let mut output = job.stdout();
    assert_eq!(output.line(), "user1");
    vault.state().drop_users();
    assert_eq!(output.line(), "user2");
    vault.state().leases = AN_HOUR;
    sandbox.replace("envx.yaml", "sources: [{vault-lease: db/creds/other}]");
    assert_eq!(output.line(), "user3");
    until("it is revoked", || {
        vault.server.count("revoke/db/creds/app/user2") == 1
    });
    end(job);
}

#[test]
fn the_command_runs_on_while_vault_is_down() {
    let vault = LeasingVault::start(Limits(2, 3600));
    let sandbox = vault.sandbox();
    let (mut job, mut output) = start(&sandbox, "--watch --watch-interval 1h");
    vault.state().is_down = true;
    let mut errors = job.stderr();
    errors.shows("the command keeps running");
    until("the lease has ended", || vault.users().is_empty());
    assert!(job.is_running());
    vault.state().is_down = false;
    assert_eq!(output.line(), "user2");
}

#[test]
fn a_renewal_that_fails_is_tried_again() {
    let vault = LeasingVault::start(Limits(8, 3600));
    let sandbox = vault.sandbox();
    let (job, _output) = start(&sandbox, "");
    vault.state().ignored = vec!["leases/renew"];
    until("a renewal got no reply", || {
        vault.server.count("leases/renew") == 1
    });
    vault.state().ignored.clear();
    until("later ones were made", || {
        vault.server.count("leases/renew") > 2
    });
    assert_eq!(vault.users(), ["user1"]);
    end(job);
}

#[test]
fn no_signal_waits_for_vault_and_an_exit_gives_up_on_it() {
    let vault = LeasingVault::start(Limits(2, 3600));
    let sandbox = vault.sandbox();
    vault.state().ignored = vec!["leases/"];
    sandbox.write(
        "service",
        "trap 'exit 7' USR1; echo; while :; do sleep 0.01; done",
    );
    let mut job = sandbox.start(&format!("envx exec {LEASE} sh service"));
    job.stdout().line();
    until("a renewal is under way", || {
        vault.server.count("leases/renew") == 1
    });
    job.signal(Signal::from_name("USR1").unwrap());
    assert_eq!(job.wait(), Ending::Exited(7));
    assert!(job.stderr().rest().contains("the lease was not revoked"));
}

#[test]
fn a_denied_revocation_says_when_the_lease_ends_and_a_login_needs_no_right() {
    let vault = LeasingVault::start(AN_HOUR);
    let sandbox = vault.sandbox();
    vault.state().denied = vec!["leases/revoke/"];
    sandbox.ok(&format!("envx exec {LEASE} true"));
    vault.state().denied = vec!["leases/revoke"];
    sandbox.ok(&format!("envx exec {LEASE} {} true", LOGINS[1]));
    assert_eq!(vault.users(), NOBODY);
    sandbox
        .sh(&format!("envx exec {LEASE} --strict true"))
        .fails(
            0,
            "note: vault-lease db/creds/app: the lease was not revoked, and ends at 2",
        )
        .says("`update` on sys/leases/revoke/db/creds/app/*");
}

#[test]
fn what_is_wrong_is_said_and_a_request_is_never_repeated() {
    let vault = LeasingVault::start(AN_HOUR);
    let sandbox = vault.sandbox();
    sandbox.refuses(
        "--vault-lease db/creds/absent",
        "there is no such engine or role",
    );
    sandbox.write(
        "optional.yaml",
        "sources: [{vault-lease: db/creds/absent, optional: true}]",
    );
    assert_eq!(sandbox.loaded("-c optional.yaml"), NOBODY);
    sandbox.write(
        "cached.yaml",
        "sources: [{vault-lease: db/creds/app, cache: 1h}]",
    );
    sandbox.refuses("-c cached.yaml", "`cache`");
    vault.state().denied = vec!["db/"];
    sandbox.refuses(LEASE, "a policy must allow `read` on db/creds/app");
    vault.state().is_down = true;
    sandbox.refuses(LEASE, "status 502");
    assert_eq!(vault.server.count("db/creds/app"), 2);
}

#[test]
fn a_write_takes_no_lease() {
    let vault = LeasingVault::start(AN_HOUR);
    let sandbox = vault.sandbox();
    sandbox.write(
        "envx.yaml",
        "sources: [file: s.sops.yaml, vault-lease: db/creds/app]",
    );
    sandbox
        .sh("envx secret keygen && echo 1 | envx secret set A")
        .status(0);
    assert_eq!(vault.state().users_made, 0);
}

#[test]
fn parameters_are_sent_and_a_certificate_is_replaced_before_it_expires() {
    let server = Server::start(|asked| match &*asked.method {
        "POST" => {
            let now = SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .unwrap()
                .as_secs();
            let data = json!({"username": format!("user{}", asked.number.div_ceil(2)), "expiration": now + 3});
            answer(
                200,
                json!({"lease_id": "", "lease_duration": 0, "data": data}),
            )
        }
        _ if asked.path.contains("/mounts/") => answer(200, json!({"data": {"type": "pki"}})),
        _ => answer(405, json!({"errors": ["unsupported operation"]})),
    });
    let sandbox = using_vault(&server);
    let source =
        "{vault-lease: pki/issue/web, with: {common_name: a.test, ttl: 010, alt_names: [b.test]}}";
    sandbox.write("envx.yaml", format!("sources: [{source}]"));
    let mut job = sandbox.start("envx exec --watch sh -c 'echo $username; exec sleep 600'");
    let mut output = job.stdout();
    assert_eq!([output.line(), output.line()], ["user1", "user2"]);
    end(job);
    assert_eq!(
        server.asked()[1].json(),
        json!({"common_name": "a.test", "ttl": "010", "alt_names": ["b.test"]})
    );
    sandbox.refuses("--vault-lease pki/issue/web", "`with: {common_name");
}

#[test]
fn a_static_role_restarts_only_once_its_password_has_changed() {
    let reads = AtomicUsize::new(0);
    let server = Server::start(move |_| {
        let reads = reads.fetch_add(1, Ordering::Relaxed);
        let (round, left) = if reads < 3 {
            (1, 1 - reads.min(1))
        } else {
            (2, 3600)
        };
        let data = json!({"username": format!("user{round}"), "ttl": left, "last_vault_rotation": round.to_string()});
        answer(
            200,
            json!({"lease_id": "", "lease_duration": 0, "data": data}),
        )
    });
    let sandbox = using_vault(&server);
    let (job, mut output) = start(&sandbox, "--watch");
    assert_eq!(output.line(), "user2");
    assert_eq!(end(job).matches("restarting").count(), 1);
}

#[test]
fn a_revocation_that_fails_is_told_under_a_login_too() {
    let vault = LeasingVault::start(AN_HOUR);
    vault.state().cannot_drop_users = true;
    for login in LOGINS {
        vault
            .sandbox()
            .sh(&format!("envx exec {LEASE} {login} true"))
            .fails(0, "the lease was not revoked")
            .says("some objects depend on it");
    }
    assert_eq!(vault.state().login_count(), 0);
}

#[test]
fn parameters_are_never_written_over_a_secret() {
    let vault = LeasingVault::start(AN_HOUR);
    let sandbox = vault.sandbox();
    sandbox.write(
        "envx.yaml",
        "sources: [{vault-lease: kv/app, with: {version: 1}}]",
    );
    sandbox.refuses("", "this path is in a KV mount");
    assert_eq!(vault.server.count("/v1/kv/"), 0);
    sandbox.write(
        "envx.yaml",
        "sources: [{vault-lease: db/creds/app, with: {name: '${HOST}'}}]",
    );
    sandbox
        .sh("envx check")
        .fails(0, "is not expanded under `with`");
}

#[test]
fn any_signal_that_ends_a_load_revokes_it() {
    let vault = LeasingVault::start(AN_HOUR);
    for name in ["USR1", "ALRM"] {
        let (sandbox, signal) = (vault.sandbox(), Signal::from_name(name).unwrap());
        let mut job = sandbox.start(&format!(
            "envx exec {LEASE} --from-command 'exec sleep 600' true"
        ));
        until("the user is made", || !vault.users().is_empty());
        job.signal(signal);
        assert_eq!(
            (job.wait(), vault.users().len()),
            (Ending::Killed(signal), 0)
        );
    }
}

#[test]
fn a_watch_warns_while_vault_hangs() {
    let vault = LeasingVault::start(Limits(2, 2));
    let sandbox = vault.sandbox();
    let (mut job, _output) = start(&sandbox, "--watch");
    vault.state().ignored = vec!["db/creds"];
    job.stderr()
        .shows("have come yet; the command keeps running as it is, with credentials that end at 2");
}

#[test]
fn each_profile_can_be_scanned_and_half_a_lease_gets_a_note() {
    let vault = LeasingVault::start(AN_HOUR);
    let sandbox = vault.sandbox();
    sandbox.write(
        "envx.yaml",
        "sources: [{vault-lease: db/creds/app}]\nprofiles: {other: {}}",
    );
    sandbox.ok("envx scan --all-profiles .");
    sandbox
        .sh("username=ada envx exec --no-override true")
        .fails(0, "only part of this lease, since it inherits username");
    assert_eq!(vault.users(), NOBODY);
}
