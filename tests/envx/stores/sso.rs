//! SSO with no `aws`.

use super::{sts_reply, using_aws};
use crate::support::server::Server;
use crate::support::sso::{CONFIG, Sso, TOKEN_FILE};
use crate::support::{Sandbox, Terminal, has_ended, until};

fn with_sso() -> (Sandbox, Sso) {
    let sso = Sso::start();
    let sandbox = using_aws(&sso.server);
    sandbox.write("../home/.aws/config", CONFIG);
    (sandbox, sso)
}

fn key_of(profile: &str) -> String {
    format!("envx get --aws-profile {profile} AWS_ACCESS_KEY_ID")
}

#[track_caller]
fn log_in(sandbox: &Sandbox, profile: &str, key: &str) {
    let mut terminal = Terminal::start(sandbox, &key_of(profile));
    terminal
        .screen
        .shows("https://device.test/?user_code=ABCD-EFGH");
    terminal.screen.shows(key);
}

fn make_the_token_expire(sandbox: &Sandbox, time: &str) {
    let mut token: serde_json::Value = serde_json::from_str(&sandbox.read(TOKEN_FILE)).unwrap();
    token["expiresAt"] = time.into();
    sandbox.write(TOKEN_FILE, token.to_string());
}

#[test]
fn one_login_on_a_terminal_serves_the_session_s_profiles_and_later_runs() {
    let (sandbox, sso) = with_sso();
    sandbox
        .sh(&key_of("dev"))
        .fails(
            1,
            "there is no SSO login to https://made-up.awsapps.com/start",
        )
        .says("`envx check --aws-profile dev`");
    assert!(sso.server.asked().is_empty());
    log_in(&sandbox, "dev", "111-access1");
    assert_eq!(sandbox.ok(&key_of("prod")), "222-access1");
    assert_eq!(sandbox.mode(TOKEN_FILE), 0o600);
    // An old profile has a login of its own, under its start URL.
    log_in(&sandbox, "old", "333-access2");
    assert_eq!(sandbox.ok(&key_of("old")), "333-access2");
}

#[test]
fn runs_that_start_together_log_in_once_and_refresh_once() {
    let (sandbox, sso) = with_sso();
    let together = format!(
        "for n in 1 2 3 4; do {} >>keys & done; wait; echo done",
        key_of("dev")
    );
    sso.state().verdict = Some("authorization_pending");
    let mut terminal = Terminal::script(&sandbox, &together);
    until("it has asked twice", || sso.server.count("/token") > 1);
    sso.state().verdict = None;
    assert_eq!(
        terminal.screen.shows("done").matches("To log in").count(),
        1
    );
    make_the_token_expire(&sandbox, "2020-01-01T00:00:00Z");
    sandbox.ok(&together);
    assert_eq!(
        sandbox.read("keys"),
        "111-access1".repeat(4) + &"111-access2".repeat(4)
    );
}

#[test]
fn a_token_that_cannot_be_refreshed_is_used_while_it_lasts() {
    let (sandbox, sso) = with_sso();
    sso.state().seconds_of_a_token = 600;
    log_in(&sandbox, "dev", "111-access1");
    assert_eq!(sandbox.ok(&key_of("dev")), "111-access2");
    sso.state().refresh_tokens.clear();
    assert_eq!(sandbox.ok(&key_of("dev")), "111-access2");
    make_the_token_expire(&sandbox, "2020-01-01T00:00:00UTC");
    sandbox
        .sh(&key_of("dev"))
        .fails(1, "or it has ended")
        .hides("refresh2");
}

#[test]
fn a_login_that_was_ended_or_damaged_is_made_again() {
    let (sandbox, sso) = with_sso();
    log_in(&sandbox, "dev", "111-access1");
    sso.state().access_tokens.clear();
    assert_eq!(sandbox.ok(&key_of("dev")), "111-access2");
    sso.state().access_tokens.clear();
    sso.state().refresh_tokens.clear();
    log_in(&sandbox, "dev", "111-access3");
    sandbox.write(TOKEN_FILE, "{\"accessT");
    log_in(&sandbox, "dev", "111-access4");
}

#[test]
fn a_refusal_says_why_and_ctrl_c_ends_the_wait() {
    let (sandbox, sso) = with_sso();
    for (verdict, said) in [
        ("access_denied", "was denied in the browser"),
        ("expired_token", "was not confirmed in time"),
    ] {
        sso.state().verdict = Some(verdict);
        log_in(&sandbox, "dev", said);
    }
    sso.state().verdict = Some("authorization_pending");
    let mut terminal = Terminal::start(&sandbox, &key_of("dev"));
    terminal
        .screen
        .shows("waiting for the login in your browser");
    terminal.press("\x03");
    until("it has ended", || has_ended(terminal.job));
    sso.state().verdict = None;
    sandbox.write("../home/.aws/config", CONFIG.replace("Reader", "Admin"));
    log_in(&sandbox, "dev", "has no role `Admin` in the account 111");
}

#[test]
fn a_role_on_top_of_it_keeps_its_session() {
    let (mut sandbox, _sso) = with_sso();
    let sts = Server::start(|asked| {
        sts_reply(
            &format!("role-of-{}", super::signer(asked)),
            "2999-01-01T00:00:00Z",
        )
    });
    sandbox.set("AWS_ENDPOINT_URL_STS", &sts.url);
    let config = format!("{CONFIG}[profile top]\nrole_arn = arn\nsource_profile = prod\n");
    sandbox.write("../home/.aws/config", config);
    sandbox.ok("envx secret keygen");
    log_in(&sandbox, "top --aws-session 1h", "role-of-222-access1");
    assert_eq!(
        sandbox.ok(&key_of("top --aws-session 1h")),
        "role-of-222-access1"
    );
    assert_eq!(sts.asked().len(), 1);
}

#[test]
fn a_login_to_another_portal_is_not_used() {
    let (sandbox, _sso) = with_sso();
    log_in(&sandbox, "dev", "111-access1");
    sandbox.write(
        "../home/.aws/config",
        CONFIG.replace("made-up.awsapps", "other.awsapps"),
    );
    sandbox
        .sh(&key_of("dev"))
        .fails(1, "there is no SSO login to https://other.awsapps.com");
}
