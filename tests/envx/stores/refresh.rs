//! `--aws-refresh`. The command is an envx, whose own client speaks the container protocol.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use envx::support::clock;
use envx::sys::signal::Signal;

use super::{field, signer, using_aws, who_asks};
use crate::support::server::{Server, answer};
use crate::support::{Job, Reader, Sandbox, Terminal, until};

const CONFIG: &str = "[profile role]\nrole_arn=arn\nsource_profile=user\nregion=eu-south-1\n\
    [profile guarded]\nrole_arn=arn\nsource_profile=user\nmfa_serial=device\n";
const KEYS: &str = "[user]\naws_access_key_id=user\naws_secret_access_key=long-lived-key\n";
const DEFAULT: &str = "[default]\naws_access_key_id=default\naws_secret_access_key=k\n";
const EXEC: &str = "envx exec --aws-profile role --aws-refresh";
const WHO: &str = "envx get --no-config --ssm /a/ WHO";

/// A role lasts for these seconds. With the flag set, STS is down.
pub fn with_sts(seconds: u64) -> (Sandbox, Server, Arc<AtomicBool>) {
    let is_down = Arc::new(AtomicBool::new(false));
    let its_flag = is_down.clone();
    let server = Server::start(move |asked| {
        let life = match asked.action() {
            "AssumeRole" if its_flag.load(Ordering::Relaxed) => {
                return answer(403, "<Error><Code>AccessDenied</Code></Error>");
            }
            "AssumeRole" => seconds,
            "GetSessionToken" => 3600,
            _ => return who_asks(asked),
        };
        let end = clock::format(SystemTime::now() + Duration::from_secs(life));
        let (number, role) = (asked.number, field(asked, "RoleArn"));
        answer(
            200,
            format!(
                "<Credentials><AccessKeyId>{}.{role}.{number}</AccessKeyId><SecretAccessKey>secret-key-{number}</SecretAccessKey>\
             <SessionToken>session-token-{number}</SessionToken><Expiration>{end}</Expiration></Credentials>",
                signer(asked)
            ),
        )
    });
    let sandbox = using_aws(&server);
    sandbox.write("../home/.aws/config", CONFIG);
    sandbox.write("../home/.aws/credentials", KEYS);
    (sandbox, server, is_down)
}

struct Served {
    job: Job,
    port: u16,
    token: String,
}

impl Served {
    fn start(sandbox: &Sandbox, options: &str) -> Self {
        let print =
            "echo $AWS_CONTAINER_CREDENTIALS_FULL_URI; echo $AWS_CONTAINER_AUTHORIZATION_TOKEN";
        let mut job = sandbox.start(&format!("{EXEC} {options} sh -c '{print}; exec sleep 600'"));
        let mut output = job.stdout();
        output.shows("http://127.0.0.1:");
        let port = output.shows("/credentials\n").parse().unwrap();
        Self {
            job,
            port,
            token: output.line(),
        }
    }

    fn connect(&self) -> TcpStream {
        TcpStream::connect(("127.0.0.1", self.port)).unwrap()
    }

    fn send(&self, request: &str) -> String {
        let (mut stream, mut reply) = (self.connect(), Vec::new());
        // A refusal may come before all has been sent.
        let _ = stream.write_all(request.as_bytes());
        let _ = stream.read_to_end(&mut reply);
        String::from_utf8(reply).unwrap()
    }

    fn get(&self, token: &str) -> String {
        self.send(&format!(
            "GET /credentials HTTP/1.1\r\nAuthorization: {token}\r\n\r\n"
        ))
    }
}

#[test]
fn the_command_gets_an_address_a_token_and_a_region_and_no_keys() {
    let (mut sandbox, _server, _) = with_sts(3600);
    for name in [
        "ACCESS_KEY_ID",
        "SESSION_TOKEN",
        "PROFILE",
        "CONTAINER_AUTHORIZATION_TOKEN_FILE",
    ] {
        sandbox.set(&format!("AWS_{name}"), "inherited");
    }
    let names = sandbox.ok(&format!(
        "unset AWS_REGION; {EXEC} env | grep ^AWS_ | cut -d= -f1 | cut -c5- | sort | xargs"
    ));
    assert_eq!(
        names,
        "CONTAINER_AUTHORIZATION_TOKEN CONTAINER_CREDENTIALS_FULL_URI DEFAULT_REGION EC2_METADATA_DISABLED ENDPOINT_URL REGION\n"
    );
}

#[test]
fn the_profile_beats_a_default_and_the_other_profiles_stay_in_reach() {
    let (sandbox, _server, _) = with_sts(3600);
    sandbox.write("../home/.aws/credentials", [KEYS, DEFAULT].concat());
    assert_eq!(sandbox.ok(&format!("{EXEC} {WHO}")), "user.arn.0");
    assert_eq!(
        sandbox.ok(&format!("{EXEC} {WHO} --aws-login default")),
        "default"
    );
    let inner = EXEC.replace("role", "user");
    assert_eq!(sandbox.ok(&format!("{EXEC} {inner} {WHO}")), "user");
    sandbox.write("../home/.aws/credentials", KEYS);
    assert!(
        sandbox
            .sh(&format!("{EXEC} -e AWS_PROFILE=user {WHO}"))
            .fails(0, "`aws-refresh` replaces that")
            .text()
            .starts_with("user.arn.")
    );
    sandbox
        .sh(&format!("{EXEC} -e AWS_ACCESS_KEY_ID=other true"))
        .warns("which an SDK prefers");
    assert_eq!(sandbox.ok("ls ../run"), "");
}

#[test]
fn only_exec_serves_it_and_the_address_is_never_cached() {
    let (sandbox, _server, _) = with_sts(3600);
    sandbox.ok("envx secret keygen");
    sandbox.write(
        "envx.yaml",
        "sources: [{aws-profile: role, aws-refresh: true, cache: 1h}]",
    );
    for _ in 0..2 {
        assert_eq!(sandbox.ok(&format!("envx exec {WHO}")), "user.arn.0");
        assert_eq!(sandbox.ok("envx get AWS_ACCESS_KEY_ID"), "user.arn.0");
    }
    sandbox.refuses("--no-config --aws-refresh", "needs --aws-profile");
}

#[test]
fn a_wrong_slow_or_oversized_request_gets_nothing_and_holds_nobody_up() {
    let (sandbox, _server, _) = with_sts(3600);
    let mut served = Served::start(&sandbox, "");
    let _slow: Vec<_> = (0..200)
        .map(|_| {
            let mut stream = served.connect();
            stream.write_all(b"GET /cred").unwrap();
            stream
        })
        .collect();
    for token in [
        "",
        "wrong",
        &served.token[1..],
        &format!("{}0", served.token),
    ] {
        assert!(served.get(token).starts_with("HTTP/1.1 403"));
    }
    let large = served.get(&format!(
        "{}\r\nMore: {}",
        served.token,
        "x".repeat(1 << 20)
    ));
    assert!(!large.contains("secret-key") && served.send("\x16\x03\x01\r\n").contains(" 400 "));
    assert!(
        served
            .get(&served.token)
            .contains(r#""SecretAccessKey":"secret-key-0""#)
    );
    served.job.signal(Signal::TERM);
    served.job.wait();
    assert_eq!(served.job.stderr().rest(), "");
}

#[test]
fn new_credentials_come_in_time_with_no_restart_and_after_an_outage() {
    let (sandbox, server, is_down) = with_sts(4);
    let mut served = Served::start(&sandbox, "--watch");
    until("it has refreshed twice", || {
        assert!(served.get(&served.token).starts_with("HTTP/1.1 200"));
        server.count("AssumeRole") > 2
    });
    is_down.store(true, Ordering::Relaxed);
    until("they have expired", || {
        served.get(&served.token).contains(" 503 ")
    });
    is_down.store(false, Ordering::Relaxed);
    until("there are new ones", || {
        served.get(&served.token).contains(" 200 ")
    });
    served.job.signal(Signal::TERM);
    let errors = served.job.stderr().rest();
    assert!(
        errors.contains("envx keeps trying to get new ones: access denied"),
        "{errors}"
    );
    assert_eq!(errors.matches("envx: ").count(), 1, "{errors}");
}

#[test]
fn what_is_served_is_masked_before_the_command_has_it() {
    let (sandbox, server, _) = with_sts(3);
    let config = format!("{CONFIG}[profile inner]\n");
    sandbox.write("../home/.aws/config", config);
    let print = "envx get --aws-profile inner AWS_SECRET_ACCESS_KEY; echo";
    let mut job = sandbox.start(&format!("{EXEC} --mask sh -c 'while :; do {print}; done'"));
    let mut output: Reader = job.stdout();
    while server.count("AssumeRole") < 4 {
        assert_eq!(output.line(), "***");
    }
}

#[test]
fn one_mfa_code_lasts_through_the_refreshes() {
    let (sandbox, server, _) = with_sts(3);
    sandbox.write(
        "../home/.aws/config",
        format!("{CONFIG}duration_seconds=43200\n"),
    );
    let mut terminal = Terminal::start(
        &sandbox,
        &format!("{} -q sleep 600", EXEC.replace("role", "guarded")),
    );
    terminal.screen.shows("MFA code for device: ");
    terminal.press("123456\n");
    until("it has refreshed twice", || server.count("AssumeRole") > 2);
    assert_eq!(server.count("GetSessionToken"), 1);
}

#[test]
fn leaving_its_variables_out_is_a_warning_and_replacing_them_is_not() {
    let (sandbox, _server, _) = with_sts(3600);
    for options in [
        "--only AWS_ACCESS_KEY_ID",
        "-u AWS_CONTAINER_AUTHORIZATION_TOKEN",
    ] {
        sandbox
            .sh(&format!("{EXEC} {options} --strict true"))
            .fails(125, "will use other credentials");
    }
    sandbox.write(
        "envx.yaml",
        "sources: [{aws-profile: role, aws-refresh: true}, {aws-profile: user}]",
    );
    sandbox.write("../home/.boto", "[Credentials]\naws_access_key_id = old");
    sandbox.ok("envx exec --strict true");
    assert_eq!(
        sandbox.ok(&format!("{EXEC} --no-config printenv BOTO_CONFIG")),
        "/dev/null\n"
    );
}

#[test]
fn a_running_command_never_moves_to_another_role() {
    let (sandbox, server, _) = with_sts(3);
    let mut served = Served::start(&sandbox, "");
    sandbox.replace("../home/.aws/config", &CONFIG.replace("=arn", "=other"));
    served
        .job
        .stderr()
        .shows("the profile now leads to another role or user");
    assert!(
        server
            .asked()
            .iter()
            .all(|asked| field(asked, "RoleArn") == "arn")
    );
}
