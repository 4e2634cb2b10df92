//! The real `aws` and boto3, under `--aws-refresh` and on the SSO cache that they share with envx.

use std::collections::BTreeSet;

use crate::stores::refresh::with_sts;
use crate::support::sso::{CONFIG, Sso, TOKEN_FILE};
use crate::support::{Sandbox, Terminal};

const BY_AWS: &str = "aws configure export-credentials | jq -j .AccessKeyId";
const BY_BOTO3: &str =
    "tools-python -c 'import boto3; print(boto3.Session().get_credentials().access_key, end=\"\")'";

#[test]
#[ignore = "needs aws and boto3"]
fn both_take_what_is_served_whatever_the_default_has() {
    let (sandbox, _server, _) = with_sts(3600);
    let config = sandbox.read("../home/.aws/config");
    for default in [
        "",
        "[default]\naws_access_key_id=default\naws_secret_access_key=k\n",
        "[default]\nrole_arn=other\nsource_profile=user\ns3 =\n  addressing_style = path\n",
    ] {
        sandbox.write("../home/.aws/config", config.clone() + default);
        for client in [BY_AWS, BY_BOTO3] {
            let exec = "envx exec --aws-refresh --aws-profile";
            assert!(
                sandbox
                    .ok(&format!("{exec} role {client}"))
                    .starts_with("user.arn.")
            );
            assert_eq!(sandbox.ok(&format!("{exec} user {client}")), "user");
        }
    }
    let style = "envx exec --aws-refresh --aws-profile role aws configure get s3.addressing_style";
    assert_eq!(sandbox.ok(style), "path\n");
}

#[test]
#[ignore = "needs boto3"]
fn one_boto3_client_outlasts_its_credentials() {
    let (sandbox, _server, _) = with_sts(4);
    sandbox.write(
        "client.py",
        "import boto3\nssm = boto3.client('ssm')\nwhile True:\n    \
         print(ssm.get_parameters_by_path(Path='/a')['Parameters'][0]['Value'], flush=True)\n",
    );
    let mut job =
        sandbox.start("envx exec --aws-refresh --aws-profile role tools-python client.py");
    let (mut output, mut keys) = (job.stdout(), BTreeSet::new());
    while keys.len() < 4 {
        keys.insert(output.line());
    }
    assert!(
        keys.iter().all(|key| key.starts_with("user.arn.")),
        "{keys:?}"
    );
}

#[test]
#[ignore = "needs aws and boto3"]
fn each_tool_uses_and_refreshes_the_other_s_sso_login() {
    let (sso, mut sandbox) = (Sso::start(), Sandbox::new());
    sandbox.set("AWS_ENDPOINT_URL", &sso.server.url);
    sandbox.write("../home/.aws/config", CONFIG);
    let by_envx = "envx get --aws-profile $AWS_PROFILE AWS_ACCESS_KEY_ID";
    // `aws` keeps the role too, which would hide whose token it takes.
    let key = |profile: &str, client: &str| {
        sandbox.ok(&format!(
            "rm -rf ~/.aws/cli; export AWS_PROFILE={profile}; {client}"
        ))
    };
    let expire = || {
        sandbox.ok(&format!(
            "jq '.expiresAt = \"2020-01-01T00:00:00Z\"' {TOKEN_FILE} >t; mv t {TOKEN_FILE}"
        ))
    };

    for (profile, expected) in [("old", "333-access1"), ("dev", "111-access2")] {
        Terminal::script(&sandbox, &format!("AWS_PROFILE={profile}; {by_envx}"))
            .screen
            .shows(expected);
        assert_eq!(
            [key(profile, BY_AWS), key(profile, BY_BOTO3)],
            [expected; 2]
        );
    }
    for (client, expected) in [
        (BY_AWS, "222-access3"),
        (by_envx, "222-access4"),
        (BY_BOTO3, "222-access5"),
    ] {
        expire();
        assert_eq!(
            [
                key("prod", client),
                key("prod", by_envx),
                key("prod", BY_AWS)
            ],
            [expected; 3]
        );
    }

    sandbox.ok("rm -r ~/.aws/sso; for name in dev old; do aws sso login --use-device-code --no-browser --profile $name; done");
    assert_eq!(
        [key("dev", by_envx), key("old", by_envx)],
        ["111-access6", "333-access7"]
    );
    expire();
    assert_eq!(key("dev", by_envx), "111-access8");
}
