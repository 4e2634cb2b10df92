//! The config files that botocore, granted and aws-vault take.

use super::{field, who_asks, with_two_accounts};

const WHO: &str = "envx get --ssm /a WHO";

#[test]
fn aws_vault_s_settings_are_honoured() {
    let (sandbox, server) = with_two_accounts(who_asks);
    sandbox.ok("envx secret keygen");
    sandbox.write(
        "../home/.aws/config",
        "[profile dev]\nmfa_process = echo 123456\n[profile alias]\nsource_profile = dev
[profile shared]\nmfa_serial = device\nsource_profile = alias\nsource_identity = ada
[profile admin]\ninclude_profile = shared\nrole_arn = admin\nsession_tags = a=1, b = 2\ntransitive_session_tags = b
[profile loop]\ninclude_profile = loop",
    );
    assert_eq!(sandbox.ok(&format!("AWS_PROFILE=alias {WHO}")), "dev");
    for options in ["", "--aws-session 1h"] {
        assert_eq!(
            sandbox.ok(&format!("{WHO} --aws-login admin {options}")),
            "dev..admin"
        );
        let asked = server
            .asked()
            .into_iter()
            .rfind(|asked| asked.action() == "AssumeRole")
            .unwrap();
        let names = [
            "SourceIdentity",
            "Tags.member.2.Key",
            "Tags.member.2.Value",
            "TransitiveTagKeys.member.1",
        ];
        assert_eq!(
            names.map(|name| field(&asked, name)),
            ["ada", "b", "2", "b"]
        );
    }
    assert_eq!(field(&server.asked()[1], "TokenCode"), "123456");
    sandbox.refuses(
        "--aws-profile loop",
        "leads back to itself through include_profile",
    );
}

#[test]
fn a_session_says_what_default_does_not_give_it() {
    let (mut sandbox, server) = with_two_accounts(who_asks);
    sandbox.set("AWS_REGION", "");
    sandbox.ok("envx secret keygen");
    sandbox.write(
        "../home/.aws/config",
        "[default]\nregion = sa-east-1\nmfa_serial = device\nmfa_process = echo 123456\n[profile prod]\ninclude_profile = default",
    );
    let output = sandbox.sh("envx check --strict --aws-profile dev --aws-session 1h");
    output
        .fails(0, "the mfa_serial and region under [default]")
        .says("include_profile = default");
    assert_eq!(
        sandbox.ok("envx get --aws-profile prod --aws-session 1h AWS_REGION"),
        "sa-east-1"
    );
    assert_eq!(
        Vec::from_iter(
            server
                .asked()
                .iter()
                .map(|asked| field(asked, "SerialNumber"))
        ),
        ["", "device"]
    );
}

#[test]
fn files_are_found_and_read_as_botocore_does() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    sandbox.write("given", r#"{"Version": 1, "AccessKeyId": "granted", "SecretAccessKey": "k", "Expiration": "2999-01-01T00:00:00UTC"}"#);
    sandbox.write(
        "../home/other",
        "[DEFAULT]\ncredential_process = cat given\n[profile granted]\nsso_session = s",
    );
    assert_eq!(
        sandbox.ok(&format!(
            "AWS_CONFIG_FILE='$HOME/other' {WHO} --aws-login granted"
        )),
        "granted"
    );
}

#[test]
fn a_profile_with_keys_takes_no_role_from_one_that_it_includes() {
    let (sandbox, _server) = with_two_accounts(who_asks);
    sandbox.write(
        "../home/.aws/config",
        "[profile admin]\nrole_arn = admin\nsource_profile = prod\n[profile dev]\ninclude_profile = admin",
    );
    assert_eq!(sandbox.ok(&format!("AWS_PROFILE=dev {WHO}")), "dev");
}
