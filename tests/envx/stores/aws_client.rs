//! When `aws` is run, and what is promised then. `outside::` has the real one.

use super::{who_asks, with_two_accounts};
use crate::support::server::{Server, answer};
use crate::support::{Sandbox, until};

const WHO: &str = "envx get --ssm /a WHO";
/// It could not run, and is not meant to.
const LAUNCHER: &str = "#!/nowhere/python3\nimport sys\nimport awscli.clidriver\ndef main():\n    return awscli.clidriver.main()\nsys.exit(main())\n";

fn with_aws(script: &str) -> (Sandbox, Server) {
    let (mut sandbox, server) = with_two_accounts(who_asks);
    sandbox.set("ENVX_AWS_CLIENT", "");
    sandbox.executable("../bin/aws", script);
    (sandbox, server)
}

#[test]
fn aws_s_own_program_is_not_run_unless_it_has_plugins() {
    let (sandbox, _server) = with_aws(LAUNCHER);
    assert_eq!(sandbox.ok(&format!("{WHO} --aws-profile prod")), "prod");
    sandbox.write(
        "../home/.aws/config",
        "[plugins]\nendpoint = awscli_plugin_endpoint",
    );
    sandbox.refuses("--ssm /a", "`aws ssm get-parameters-by-path`");
}

#[test]
fn in_its_place_an_instance_without_tokens_still_serves() {
    let (mut sandbox, _server) = with_aws(LAUNCHER);
    let machine = Server::start(|asked| match asked.path.rsplit('/').next().unwrap() {
        "token" => answer(405, ""),
        "" => answer(200, "web"),
        _ => answer(
            200,
            r#"{"AccessKeyId": "instance", "SecretAccessKey": "k"}"#,
        ),
    });
    sandbox.set("AWS_EC2_METADATA_SERVICE_ENDPOINT", &machine.url);
    sandbox.set("AWS_EC2_METADATA_DISABLED", "false");
    assert_eq!(sandbox.ok(WHO), "instance");
    for setting in [
        "ENVX_AWS_CLIENT=builtin",
        "AWS_EC2_METADATA_V1_DISABLED=true",
    ] {
        sandbox
            .sh(&format!("{setting} {WHO}"))
            .fails(1, "gave no IMDSv2 token");
    }
}

#[test]
fn a_wrapper_is_run_outlasts_throttling_and_is_named_by_a_write() {
    let (sandbox, _server) = with_aws(
        r#"#!/bin/sh
        echo >>calls; [ $(wc -l <calls) -gt 3 ] || { echo 'An error occurred (ThrottlingException)' >&2; exit 254; }
        echo '{"Parameters": [{"Name": "/a/who", "Value": "wrapper"}]}'"#,
    );
    assert_eq!(sandbox.ok(WHO), "wrapper");
    sandbox
        .sh("echo 1 | AWS_PROFILE=dev envx secret set --ssm /a K")
        .fails(0, "bin/aws, and this write does not");
    sandbox.write("envx.yaml", "sources: [{ssm: /a, timeout: 200ms}]");
    sandbox.executable(
        "../bin/aws",
        "#!/bin/sh\necho '(ThrottlingException)' >&2; exit 254",
    );
    sandbox.refuses("", "ThrottlingException");
}

#[test]
fn through_the_program_an_mfa_process_is_honoured() {
    let (sandbox, server) = with_aws(
        r#"#!/bin/sh
        echo '{"Parameters": [{"Name": "/a/who", "Value": "'$AWS_ACCESS_KEY_ID'"}]}'"#,
    );
    sandbox.write("../home/.aws/config", "[profile admin]\nrole_arn=admin\nsource_profile=dev\nmfa_serial=d\nmfa_process=echo 123456");
    assert_eq!(
        sandbox.ok(&format!(
            "{WHO} --aws-profile admin; AWS_PROFILE=admin {WHO}"
        )),
        "dev..admin".repeat(2)
    );
    assert_eq!(server.count("AssumeRole"), 2);
}

#[test]
fn through_the_program_a_watch_keeps_minted_credentials() {
    let (sandbox, _server) = with_aws(
        r#"#!/bin/sh
        echo $1 >>calls
        echo '{"AccessKeyId": "'$$'", "SecretAccessKey": "k", "Expiration": "2999-01-01T00:00:00Z", "Parameters": [{"Name": "/a/b", "Value": "c"}]}'"#,
    );
    sandbox.write("calls", "");
    let _job = sandbox
        .start("envx exec --watch --watch-interval 20ms --aws-profile dev --ssm /a sleep 600");
    until("it looked again", || {
        sandbox.read("calls").matches("ssm").count() > 2
    });
    assert_eq!(sandbox.read("calls").matches("configure").count(), 1);
}

#[test]
fn the_program_s_usual_failures_get_a_hint() {
    for (said, options, hint) in [
        (
            "Error when retrieving token from sso: Token has expired",
            "--aws-profile dev",
            "`aws sso login --profile dev`",
        ),
        (
            "An error occurred (AccessDeniedException)",
            "--ssm /a",
            "needs the last slash",
        ),
        (
            "argument subcommand: Invalid choice",
            "--aws-profile dev",
            "--aws-client builtin",
        ),
    ] {
        let (sandbox, _server) = with_aws(&format!("#!/bin/sh\necho '{said}' >&2; exit 2"));
        sandbox.refuses(options, hint);
    }
}
