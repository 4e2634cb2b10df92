//! The chain of credentials, and writing to Parameter Store.

use serde_json::json;

use super::{aws_with_keys, field, signer, using_aws, who_asks};
use crate::support::server::{Answer, Asked, Server, answer};

const WHO: &str = "envx get --ssm /a WHO";

fn metadata(asked: &Asked) -> Answer {
    let keys = |id: &str| {
        answer(
            200,
            json!({"AccessKeyId": id, "SecretAccessKey": "k", "Token": "t", "Expiration": "2999-01-01T00:00:00Z"}),
        )
    };
    match (
        &*asked.method,
        &*asked.path,
        asked.header("x-aws-ec2-metadata-token"),
    ) {
        ("GET", "/task", _) if asked.header("authorization") == "pod-token" => keys("container"),
        ("PUT", "/latest/api/token", _) => answer(200, "session"),
        ("GET", "/latest/meta-data/iam/security-credentials/", "session") => answer(200, "web"),
        ("GET", "/latest/meta-data/iam/security-credentials/web", "session") => keys("instance"),
        ("GET", "/latest/meta-data/placement/region", "session") => answer(200, "ap-south-1"),
        _ => answer(401, ""),
    }
}

/// With an instance behind it, so that there is always another identity to fall to.
fn on_an_instance() -> (crate::support::Sandbox, Server, Server) {
    let (aws, machine) = (Server::start(who_asks), Server::start(metadata));
    let mut sandbox = using_aws(&aws);
    sandbox.set("AWS_EC2_METADATA_SERVICE_ENDPOINT", &machine.url);
    sandbox.set("AWS_EC2_METADATA_DISABLED", "false");
    (sandbox, aws, machine)
}

#[test]
fn each_place_beats_the_next() {
    let (mut sandbox, aws, machine) = on_an_instance();
    assert_eq!(
        sandbox.ok(&format!(
            "AWS_REGION= http_proxy=127.0.0.1:1 no_proxy=127.0.0.1:{} {WHO}",
            aws.port
        )),
        "instance"
    );
    assert!(
        aws.asked()[0]
            .header("authorization")
            .contains("/ap-south-1/ssm/")
    );

    sandbox.write("token", "pod-token\n");
    sandbox.set(
        "AWS_CONTAINER_CREDENTIALS_FULL_URI",
        &format!("{}/task", machine.url),
    );
    sandbox.sh(WHO).fails(1, "gave no credentials (status 401)");
    sandbox.set("AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE", "token");
    assert_eq!(sandbox.ok(WHO), "container");

    let config = "[default]\r\naws_access_key_id = config\r\naws_secret_access_key: k\r\ns3 =\r\n  aws_access_key_id = nested\r\n";
    sandbox.write("../home/.aws/config", config);
    assert_eq!(sandbox.ok(WHO), "config");
    sandbox.write(
        "my keys",
        r#"{"Version": 1, "AccessKeyId": "process", "SecretAccessKey": "k"}"#,
    );
    sandbox.write(
        "../home/.aws/config",
        format!("{config}credential_process = cat 'my keys'\n"),
    );
    assert_eq!(sandbox.ok(WHO), "process");
    sandbox.write(
        "../home/.aws/credentials",
        "; keys\n[default]\nAWS_ACCESS_KEY_ID=file\naws_secret_access_key=k\n",
    );
    assert_eq!(sandbox.ok(WHO), "file");

    sandbox.set("AWS_WEB_IDENTITY_TOKEN_FILE", "token");
    sandbox.sh(WHO).fails(1, "and no role");
    sandbox.set("AWS_ROLE_ARN", "eks");
    assert_eq!(sandbox.ok(WHO), "pod-token.eks");
    sandbox.set("AWS_ACCESS_KEY_ID", "variables");
    sandbox.sh(WHO).fails(1, "only one of");
    sandbox.set("AWS_SECRET_ACCESS_KEY", "k");
    assert_eq!(sandbox.ok(WHO), "variables");
    assert_eq!(sandbox.ok(&format!("{WHO} --aws-profile default")), "file");
}

#[test]
fn roles_are_assumed_in_turn() {
    let (sandbox, aws, _machine) = on_an_instance();
    sandbox.write("../home/.aws/config", "[profile a]\nrole_arn=one\nsource_profile=a\naws_access_key_id=own\naws_secret_access_key=k\n\
        [profile b]\nrole_arn=two\ncredential_source=Ec2InstanceMetadata\n\
        [profile \"c d\"]\nrole_arn=three\nsource_profile=b\nexternal_id=outer\nrole_session_name=me\nduration_seconds=1000\n");
    assert_eq!(sandbox.ok(&format!("AWS_PROFILE=a {WHO}")), "own.one");
    assert_eq!(
        sandbox.ok(&format!("{WHO} --aws-profile 'c d' --ssm /a/")),
        "instance.two.three"
    );
    assert_eq!(aws.count("AssumeRole"), 3);
    let last = aws
        .asked()
        .into_iter()
        .rfind(|asked| asked.action() == "AssumeRole")
        .unwrap();
    assert_eq!(
        ["ExternalId", "RoleSessionName", "DurationSeconds"].map(|name| field(&last, name)),
        ["outer", "me", "1000"]
    );
}

#[test]
fn a_role_is_assumed_in_the_request_s_region() {
    let (sandbox, aws, _machine) = on_an_instance();
    sandbox.write(
        "../home/.aws/config",
        "[default]\nrole_arn=one\ncredential_source=Ec2InstanceMetadata\n",
    );
    sandbox.ok(&format!("AWS_REGION= {WHO}"));
    sandbox.sh("envx check --aws-secret arn:aws-us-gov:secretsmanager:us-gov-west-1:1:secret:a");
    let exchanges = aws
        .asked()
        .into_iter()
        .filter(|asked| asked.action() == "AssumeRole");
    let regions: Vec<_> = exchanges
        .map(|asked| {
            asked
                .header("authorization")
                .split('/')
                .nth(2)
                .unwrap()
                .to_owned()
        })
        .collect();
    assert_eq!(regions, ["ap-south-1", "us-gov-west-1"]);
}

#[test]
fn an_instance_s_old_credentials_are_left_for_aws_to_judge() {
    let (mut sandbox, _aws, _) = on_an_instance();
    let machine = Server::start(|asked| match asked.path.ends_with("/web") {
        true => answer(
            200,
            json!({"AccessKeyId": "old", "SecretAccessKey": "k", "Token": "t", "Expiration": "2001-01-01T00:00:00Z"}),
        ),
        false => metadata(asked),
    });
    sandbox.set("AWS_EC2_METADATA_SERVICE_ENDPOINT", &machine.url);
    assert_eq!(sandbox.ok(WHO), "old");
}

#[test]
fn a_profile_that_cannot_be_served_is_never_another_identity() {
    let (sandbox, aws, machine) = on_an_instance();
    sandbox.write("old", r#"{"Version": 1, "AccessKeyId": "a", "SecretAccessKey": "hunter2", "Expiration": "2001-01-01T00:00:00Z"}"#);
    for (config, message) in [
        ("[profile other]", "`p` could not be found"),
        ("[profile p]\naws_access_key_id = a", "only one of"),
        (
            "[profile p]\nrole_arn = r",
            "needs one of source_profile and credential_source",
        ),
        (
            "[profile p]\nrole_arn = r\nsource_profile = p",
            "leads back to itself",
        ),
        (
            "[profile p]\nrole_arn = r\nsource_profile = q\n[profile q]",
            "with no credentials",
        ),
        (
            "[profile p]\ncredential_process = /bin/echo hunter2",
            "did not print JSON",
        ),
        (
            "[profile p]\ncredential_process = /bin/cat old",
            "expired at 2001",
        ),
        ("[profile p]\nsso_session = s", "logs in with SSO"),
        ("[profile p]\nhunter2", "config:2: expected `key = value`"),
    ] {
        sandbox.write("../home/.aws/config", config);
        sandbox
            .sh(&format!("PATH=../bin AWS_PROFILE=p {WHO}"))
            .fails(1, message)
            .hides("hunter2");
    }
    assert!(aws.asked().is_empty() && machine.asked().is_empty());
}

#[test]
fn auto_takes_the_program_and_sso_asks_it_once() {
    let (sandbox, _aws, _machine) = on_an_instance();
    sandbox.write("../home/.aws/config", "[default]\nsso_session = s\n");
    sandbox.executable("../bin/aws", r#"#!/bin/sh
        echo "$1 $2" >>calls; echo '{"AccessKeyId": "sso", "SecretAccessKey": "k", "Parameters": [{"Name": "/a/who", "Value": "program"}]}'"#);
    assert_eq!(sandbox.ok(&format!("{WHO} --ssm /a/")), "sso");
    assert_eq!(sandbox.read("calls"), "configure export-credentials\n");
    assert_eq!(sandbox.ok(&format!("{WHO} --aws-client auto")), "program");
    sandbox.write("envx.yaml", "aws-client: cli\nsources: [{ssm: /a}]");
    assert_eq!(
        sandbox.ok("envx get WHO; ENVX_AWS_CLIENT= envx get WHO"),
        "ssoprogram"
    );
}

#[test]
fn watch_keeps_a_role_s_credentials_while_they_last() {
    let (sandbox, aws, _machine) = on_an_instance();
    sandbox.write(
        "../home/.aws/config",
        "[profile a]\nrole_arn=one\ncredential_source=Ec2InstanceMetadata\n",
    );
    let _job =
        sandbox.start("envx exec --watch --watch-interval 20ms --aws-profile a --ssm /a sleep 600");
    crate::support::until("it looked again", || aws.count("GetParametersByPath") > 2);
    assert_eq!(aws.count("AssumeRole"), 1);
}

#[test]
fn a_failed_import_says_which_names_were_written() {
    let (sandbox, server) = aws_with_keys(|asked| match asked.action() {
        "GetParametersByPath" => answer(
            200,
            json!({"Parameters": [{"Name": "/app/b-b", "Value": "sealed"}]}),
        ),
        "DescribeParameters" => answer(
            200,
            json!({"Parameters": [{"Type": "SecureString", "KeyId": "alias/own", "Tier": "Advanced"}]}),
        ),
        _ if asked.json()["Name"] == "/app/c" => answer(
            400,
            json!({"__type": "ValidationException", "message": format!("bad value {}", asked.json()["Value"])}),
        ),
        _ => answer(200, "{}"),
    });
    for (plain, message) in [
        ("A=1\na=1", "would both load as A"),
        ("A=1\nB=", "is empty"),
    ] {
        sandbox.write("plain.env", plain);
        sandbox
            .sh("envx secret import --ssm /app plain.env")
            .fails(1, message);
    }
    assert_eq!(server.count("PutParameter"), 0);
    sandbox.write("plain.env", "A=1\nB_B=2\nC=hunter2\nD=4\n");
    sandbox
        .sh("envx secret import --ssm /app plain.env")
        .fails(1, "written: A, B_B; not written: C, D")
        .hides("hunter2");
    let puts: Vec<_> = server
        .asked()
        .into_iter()
        .filter(|asked| asked.action() == "PutParameter")
        .collect();
    assert_eq!(
        (signer(&puts[0]), puts[0].json()),
        (
            "id",
            json!({"Name": "/app/a", "Value": "1", "Type": "SecureString"})
        )
    );
    assert_eq!(
        puts[1].json(),
        json!({"Name": "/app/b-b", "Value": "2", "Type": "SecureString", "KeyId": "alias/own", "Tier": "Advanced", "Overwrite": true})
    );
}
