//! One MFA code for all the roles of a profile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{field, signer, sts_reply, using_aws};
use crate::support::server::{Server, answer};
use crate::support::{Sandbox, Terminal};

const CONFIG: &str = "[profile me]\naws_access_key_id=me\naws_secret_access_key=k\n\
    [profile you]\naws_access_key_id=you\naws_secret_access_key=k\n\
    [profile dev]\nrole_arn=dev\nsource_profile=me\nmfa_serial=device\n\
    [profile prod]\nrole_arn=prod\nsource_profile=me\nmfa_serial=device\n\
    [profile yours]\nrole_arn=dev\nsource_profile=you\nmfa_serial=device\n";

/// A role needs a code, or a session from one. With the flag set, it needs the code itself.
fn with_sts() -> (Sandbox, Server, Arc<AtomicBool>) {
    let wants_a_new_code = Arc::new(AtomicBool::new(false));
    let its_flag = wants_a_new_code.clone();
    let server = Server::start(move |asked| {
        let has_a_session = signer(asked).ends_with("+mfa") && !its_flag.load(Ordering::Relaxed);
        if field(asked, "TokenCode") != "123456" && !has_a_session {
            return answer(
                403,
                "<Error><Code>AccessDenied</Code><Message>no</Message></Error>",
            );
        }
        let last = Some(field(asked, "RoleArn")).filter(|role| !role.is_empty());
        let key = format!("{}+{}", signer(asked), last.unwrap_or("mfa"));
        sts_reply(&key, "2999-01-01T00:00:00Z")
    });
    let sandbox = using_aws(&server);
    sandbox.write("../home/.aws/config", CONFIG);
    (sandbox, server, wants_a_new_code)
}

fn key_of(options: &str) -> String {
    format!("envx get --aws-profile {options} AWS_ACCESS_KEY_ID")
}

#[track_caller]
fn asks_once(sandbox: &Sandbox, options: &str, key: &str) -> String {
    let mut terminal = Terminal::start(sandbox, &key_of(options));
    terminal.screen.shows("MFA code for device: ");
    terminal.press("123456\n");
    terminal.screen.shows(key)
}

#[test]
fn one_code_serves_each_role_of_its_own_user_in_later_runs() {
    let (sandbox, _server, _) = with_sts();
    sandbox.ok("envx secret keygen");
    asks_once(&sandbox, "dev", "me+mfa+dev");
    assert_eq!(sandbox.ok(&key_of("prod")), "me+mfa+prod");
    assert_eq!(sandbox.ok(&key_of("prod --aws-session 15m")), "me+mfa+prod");
    asks_once(&sandbox, "yours", "you+mfa+dev");
}

#[test]
fn with_no_age_key_it_serves_one_run_and_a_note_says_so() {
    let (sandbox, _server, _) = with_sts();
    let said = asks_once(&sandbox, "dev --aws-profile prod", "me+mfa+prod");
    assert!(said.contains("not kept for the next run"), "{said}");
}

#[test]
fn a_role_for_over_an_hour_or_one_that_wants_a_recent_code_gets_its_own() {
    let (sandbox, _server, wants_a_new_code) = with_sts();
    sandbox.ok("envx secret keygen");
    asks_once(&sandbox, "dev", "me+mfa+dev");
    asks_once(&sandbox, "dev --aws-session 2h", "me+dev");
    wants_a_new_code.store(true, Ordering::Relaxed);
    asks_once(&sandbox, "prod", "me+prod");
    sandbox.sh(&key_of("prod")).fails(1, "access denied");
}
