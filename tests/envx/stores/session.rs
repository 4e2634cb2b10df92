//! `--aws-session`, and `export --format aws`.

use std::time::{Duration, SystemTime};

use super::{field, signer, sts_reply, using_aws};
use crate::support::server::{Server, answer};
use crate::support::{Sandbox, Terminal};

const CONFIG: &str = "[profile user]\naws_access_key_id=long-lived\naws_secret_access_key=long-lived-key\nmfa_serial=device\n\
    [profile role]\nrole_arn=one\nsource_profile=user\n\
    [profile chained]\nrole_arn=two\nsource_profile=role\nmfa_serial=device\nmfa_process=echo >>asked; echo 123456\nexternal_id=x\n\
    [profile plain]\naws_access_key_id=plain\naws_secret_access_key=long-lived-key\n\
    [profile temporary]\naws_access_key_id=given\naws_secret_access_key=k\naws_session_token=t\n";

/// Its STS takes the code 123456, and gives sessions that last this many minutes.
fn with_sts(minutes: u64) -> (Sandbox, Server) {
    let server = Server::start(move |asked| {
        match (field(asked, "SerialNumber"), field(asked, "TokenCode")) {
            ("", "") | ("device", "123456") => {
                let end = envx::support::clock::format(
                    SystemTime::now() + Duration::from_secs(60 * minutes),
                );
                sts_reply(&format!("session-{}", asked.number), &end)
            }
            _ => answer(
                403,
                "<Error><Code>AccessDenied</Code><Message>MultiFactorAuthentication failed</Message></Error>",
            ),
        }
    });
    let sandbox = using_aws(&server);
    sandbox.write("../home/.aws/config", CONFIG);
    sandbox.ok("envx secret keygen");
    (sandbox, server)
}

fn key_of(profile: &str) -> String {
    format!("envx get --aws-profile {profile} --aws-session 1h AWS_ACCESS_KEY_ID")
}

#[test]
fn one_code_at_the_terminal_serves_later_runs() {
    let (sandbox, server) = with_sts(60);
    sandbox
        .sh(&key_of("user"))
        .fails(1, "device needs an MFA code, and there is no terminal");
    for (code, shown) in [
        ("12", "not six digits"),
        ("654321", "the MFA code is wrong"),
        ("123 456", "session-1"),
    ] {
        let mut terminal = Terminal::start(&sandbox, &key_of("user"));
        terminal.screen.shows("MFA code for device: ");
        terminal.press(&format!("{code}\n"));
        assert!(!terminal.screen.shows(shown).contains(code));
    }
    let last = server.asked().pop().unwrap();
    assert_eq!(
        (
            last.action(),
            signer(&last),
            field(&last, "DurationSeconds")
        ),
        ("GetSessionToken", "long-lived", "3600")
    );

    let given = sandbox.sh("cd ..; AWS_ACCESS_KEY_ID=long-lived AWS_REGION=us-west-2 envx exec --aws-client cli --aws-profile user --aws-session 1h env");
    let given = given.quiet().hides("long-lived").text();
    assert!(
        [
            "=session-1\n",
            "AWS_SESSION_TOKEN=temporary-token",
            "AWS_CREDENTIAL_EXPIRATION=2"
        ]
        .iter()
        .all(|part| given.contains(part))
    );
    assert_eq!(server.asked().len(), 2);
    sandbox
        .sh("grep -r -e temporary-key -e temporary-token -e session-1 ../home ../run .")
        .status(1);
    // A role is asked for its user's device.
    sandbox
        .sh(&key_of("role"))
        .fails(1, "device needs an MFA code");
}

#[test]
fn runs_that_start_together_ask_once_and_a_chain_shows_its_code_first() {
    let (sandbox, server) = with_sts(60);
    assert_eq!(
        sandbox.ok(&format!(
            "for n in 1 2 3 4 5; do {} & done; wait",
            key_of("chained")
        )),
        "session-2".repeat(5)
    );
    assert_eq!(sandbox.read("asked"), "\n");
    let steps: Vec<_> = server
        .asked()
        .iter()
        .map(|asked| {
            let fields = ["RoleArn", "TokenCode", "ExternalId", "DurationSeconds"]
                .map(|name| field(asked, name));
            format!("{} {}", signer(asked), fields.join(","))
        })
        .collect();
    assert_eq!(
        steps,
        [
            "long-lived ,123456,,28800",
            "session-0 one,,,",
            "session-1 two,,x,3600"
        ]
    );
}

#[test]
fn a_session_is_renewed_near_its_end_on_request_or_with_no_key() {
    let twice = format!("{0}; {0}", key_of("plain"));
    assert_eq!(with_sts(4).0.ok(&twice), "session-0session-1");
    let (sandbox, _server) = with_sts(7);
    assert_eq!(
        sandbox.ok(&format!("{twice} --refresh; {twice}")),
        "session-0session-1session-1session-1"
    );
    sandbox.ok("rm -r ../home/.config");
    sandbox.write(
        "envx.yaml",
        "sources: [{aws-profile: plain, aws-session: 15m}]",
    );
    let output = sandbox.sh("envx get --strict AWS_ACCESS_KEY_ID").fails(
        0,
        "session is not kept for the next run: there is no age key",
    );
    assert_eq!(output.text(), "session-2");
    assert_eq!(sandbox.ok(&key_of("temporary")), "given");
}

#[test]
fn a_length_that_sts_would_refuse_is_explained_before_any_code() {
    let (sandbox, server) = with_sts(60);
    for (options, message) in [
        ("--aws-profile user --aws-session 14m", "under 15 minutes"),
        ("--aws-profile user --aws-session 37h", "at most 36 hours"),
        (
            "--aws-profile role --aws-session 13h",
            "12 hours for a role",
        ),
        (
            "--aws-profile chained --aws-session 61m",
            "1 hour for a chained role",
        ),
        ("--aws-session 1h", "needs --aws-profile"),
    ] {
        sandbox.refuses(options, message);
    }
    assert!(server.asked().is_empty());
}

#[test]
fn the_aws_format_takes_only_loaded_keys() {
    let sandbox = Sandbox::with(&[(
        "keys.env",
        "AWS_ACCESS_KEY_ID=a\nAWS_SECRET_ACCESS_KEY='b\"'\nOTHER=1",
    )]);
    assert_eq!(
        sandbox.ok("AWS_SESSION_TOKEN=stale envx export --format aws -f keys.env"),
        "{\"Version\":1,\"AccessKeyId\":\"a\",\"SecretAccessKey\":\"b\\\"\"}\n"
    );
    sandbox
        .sh("AWS_ACCESS_KEY_ID=x envx export --format aws -f keys.env -u AWS_A*")
        .fails(1, "do not give both");
    sandbox
        .sh("envx export --format aws -f keys.env -e AWS_CREDENTIAL_EXPIRATION=soon")
        .fails(1, "RFC 3339");
}

#[test]
fn a_credential_process_that_leads_to_its_own_profile_is_an_error() {
    let (sandbox, _server) = with_sts(60);
    sandbox.write("../home/.aws/config", "[profile p]\ncredential_process = envx export --aws-profile p --aws-session 1h --format aws\n");
    sandbox
        .sh(&key_of("p"))
        .fails(1, "leads back to its own profile");
}
