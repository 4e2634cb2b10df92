//! Stores that are down, slow or broken.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use envx::sys::process::Ending;
use envx::sys::signal::Signal;
use serde_json::json;

use super::{TOKEN, aws_with_keys, kv, using_vault, who_asks};
use crate::support::server::{Answer, Server, answer};
use crate::support::{Terminal, until};

type Fault = fn() -> Answer;

#[test]
fn throttling_failures_and_dropped_connections_are_retried() {
    let server = Server::start(|asked| match asked.number {
        0 => answer(429, "{}"),
        1 => answer(502, "<html>"),
        2 => Answer::Raw(String::new()),
        _ => kv(asked, &json!({"a": {"A": "1"}})),
    });
    assert_eq!(using_vault(&server).loaded("--vault secret/a"), ["A=1"]);
    let (sandbox, _server) = aws_with_keys(|asked| match asked.number {
        0..3 => answer(400, json!({"__type": "ThrottlingException"})),
        3 => Answer::Raw("HTTP/1.1 200 -\r\ncontent-length: 99\r\n\r\n{".into()),
        _ => who_asks(asked),
    });
    assert_eq!(sandbox.loaded("--ssm /a"), ["WHO=id"]);
}

#[test]
fn each_fault_is_named_and_tried_no_more_than_it_is_worth() {
    let faults: [(Fault, &str, usize); 6] = [
        (
            || answer(503, json!({"errors": ["Vault is sealed"]})),
            "is sealed",
            1,
        ),
        (
            || answer(200, "hunter2 is not JSON"),
            "not the JSON that was expected",
            1,
        ),
        (
            || Answer::Raw("HTTP/1.1 200 -\r\ncontent-length: 99\r\n\r\n{\"hunter2".into()),
            "cut short",
            3,
        ),
        (
            || Answer::Raw("SSH-2.0-hunter2\r\n\r\n".into()),
            "did not answer in HTTP",
            1,
        ),
        (|| Answer::Endless, "larger than the limit", 1),
        (
            || {
                answer(
                    400,
                    json!({"errors": [format!("bad token {TOKEN}\n\u{1b}[2J")]}),
                )
            },
            "bad token *** \\u{1b}",
            1,
        ),
    ];
    for (fault, message, attempts) in faults {
        let server = Server::start(move |_| fault());
        using_vault(&server)
            .refuses("--vault secret/a", message)
            .says("vault secret/a: ")
            .hides("hunter2")
            .hides(TOKEN);
        assert_eq!(server.asked().len(), attempts, "{message}");
    }
}

#[test]
fn the_time_limit_ends_retries_and_silence() {
    let faults: [(Fault, &str); 3] = [
        (|| answer(429, "{}"), "throttled"),
        (|| answer(500, "{}"), "failed with status 500"),
        (|| Answer::Silence, "timed out"),
    ];
    for (fault, message) in faults {
        let sandbox = using_vault(&Server::start(move |_| fault()));
        sandbox.write(
            "envx.yaml",
            "sources: [{vault: secret/a, timeout: 2s, optional: true}]",
        );
        sandbox.refuses("", message);
    }
}

#[test]
fn a_denial_names_what_is_really_missing() {
    let (sandbox, _server) = aws_with_keys(|_| {
        answer(
            400,
            json!({"__type": "AccessDeniedException", "Message": "Access to KMS is not allowed"}),
        )
    });
    sandbox.refuses("--aws-secret db", "must allow kms:Decrypt");
    let server = Server::start(|asked| match &*asked.path {
        "/v1/secret/data/data/a" => answer(403, json!({"errors": ["permission denied"]})),
        _ => kv(asked, &json!({})),
    });
    using_vault(&server).refuses("--vault secret/data/a", "without data/");
}

#[test]
fn an_unreachable_store_is_named() {
    let (sandbox, _server) = aws_with_keys(who_asks);
    sandbox
        .sh("VAULT_ADDR=http://127.0.0.1:1 envx check --vault a/b")
        .fails(1, "http://127.0.0.1:1 is unreachable")
        .says("check VAULT_ADDR");
    sandbox
        .sh("AWS_ENDPOINT_URL_SSM=http://127.0.0.1:1 envx check --ssm /a")
        .fails(1, "ssm /a: http://127.0.0.1:1 is unreachable");
}

#[test]
fn pages_may_be_empty_and_must_end() {
    let (sandbox, _server) = aws_with_keys(|asked| {
        match (
            asked.json()["Path"].as_str(),
            asked.json()["NextToken"].as_str(),
        ) {
            (Some("/same"), _) => answer(200, json!({"Parameters": [], "NextToken": "again"})),
            (Some("/fresh"), _) => answer(
                200,
                json!({"Parameters": [], "NextToken": asked.number.to_string()}),
            ),
            (_, None) => answer(200, json!({"Parameters": [], "NextToken": "more"})),
            _ => who_asks(asked),
        }
    });
    assert_eq!(sandbox.loaded("--ssm /a"), ["WHO=id"]);
    sandbox.refuses("--ssm /same", "do not end");
    sandbox.refuses("--ssm /fresh", "do not end");
}

#[test]
fn aws_s_refusals_are_explained() {
    let (mut sandbox, _server) = aws_with_keys(|asked| {
        let code = asked.json()["Path"].as_str().unwrap()[1..].to_owned();
        let date = vec![("date", "Sat, 01 Jan 2000 00:00:00 GMT".into())];
        let message = format!(
            "User: arn:aws:iam::1:user/ada {}",
            asked.header("x-amz-security-token")
        );
        Answer::Whole(
            400,
            date,
            json!({"__type": format!("com.amazon#{code}"), "message": message}).to_string(),
        )
    });
    sandbox.set("AWS_SESSION_TOKEN", "made-up-session");
    sandbox
        .refuses(
            "--ssm /AccessDeniedException",
            "access denied to the credentials from the environment",
        )
        .says("user/ada")
        .says("allow ssm:GetParametersByPath")
        .hides("made-up");
    sandbox.refuses("--ssm /ExpiredTokenException", "has expired");
    sandbox.refuses("--ssm /InvalidSignatureException", "clock skew");
}

#[test]
fn a_wait_says_what_it_is_for_and_ends_at_a_signal() {
    let server = Server::start(|_| Answer::Silence);
    let sandbox = using_vault(&server);
    let mut job = sandbox.start("envx exec --vault secret/a true");
    until("the request came", || !server.asked().is_empty());
    job.signal(Signal::INT);
    assert_eq!(job.wait(), Ending::Killed(Signal::INT));

    let mut terminal = Terminal::start(&sandbox, "envx exec --vault secret/a true");
    terminal.screen.shows("envx: waiting for Vault (secret/a)");
}

#[test]
fn under_watch_a_store_that_is_down_leaves_the_command_running() {
    let state = Arc::new(AtomicUsize::new(1));
    let shared = state.clone();
    let server = Server::start(move |asked| match shared.load(Ordering::SeqCst) {
        0 => answer(503, json!({"errors": ["Vault is sealed"]})),
        value => kv(asked, &json!({"a": {"A": value}})),
    });
    let sandbox = using_vault(&server);
    let mut job = sandbox.start(
        "envx exec --watch --watch-interval 50ms --vault secret/a sh -c 'echo $A; exec sleep 600'",
    );
    let (mut output, mut errors) = (job.stdout(), job.stderr());
    assert_eq!(output.line(), "1");
    state.store(0, Ordering::SeqCst);
    errors.shows("is sealed; the command keeps running");
    state.store(2, Ordering::SeqCst);
    assert_eq!(output.line(), "2");
}

#[test]
fn a_proxy_is_used_for_other_hosts_and_never_shown_with_its_password() {
    let proxy = Server::start(|asked| {
        let mut forwarded = asked.clone();
        forwarded.path = asked.path.trim_start_matches("http://vault.test").into();
        match &*asked.method {
            "CONNECT" => answer(407, ""),
            _ => kv(&forwarded, &json!({"a": {"A": "1"}})),
        }
    });
    let mut sandbox = using_vault(&proxy);
    sandbox.set(
        "HTTP_PROXY",
        &format!("http://user:hunter2@127.0.0.1:{}", proxy.port),
    );
    assert_eq!(sandbox.loaded("--vault secret/a"), ["A=1"]);
    assert_eq!(proxy.asked()[0].method, "GET");
    assert_eq!(
        sandbox.ok("VAULT_ADDR=http://vault.test envx get --vault secret/a A"),
        "1"
    );
    let forwarded = proxy.asked().pop().unwrap();
    assert_eq!(
        [
            &*forwarded.path,
            forwarded.header("host"),
            forwarded.header("proxy-authorization")
        ],
        [
            "http://vault.test/v1/secret/data/a",
            "vault.test",
            "Basic dXNlcjpodW50ZXIy"
        ]
    );
    // As in Go, the name in upper case wins.
    sandbox
        .sh("https_proxy=socks5://127.0.0.1:1 HTTPS_PROXY=$HTTP_PROXY VAULT_ADDR=https://other.test envx check --vault secret/a")
        .fails(1, "through the proxy 127.0.0.1")
        .hides("hunter2");
    sandbox
        .sh("VAULT_PROXY_ADDR=socks5://127.0.0.1:1 envx check --vault secret/a")
        .fails(1, "not the address of an http or https proxy");
}
