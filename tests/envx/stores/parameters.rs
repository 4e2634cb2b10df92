//! Parameter Store beside other tools, such as chamber.

use serde_json::{Value as Json, json};

use super::aws_with_keys;
use crate::support::Sandbox;
use crate::support::server::{Server, answer};

/// Each parameter's value is its path.
fn with_parameters(paths: &'static [&str]) -> (Sandbox, Server) {
    aws_with_keys(move |asked| {
        let given = asked.json();
        let is_listed = |path: &&&str| given["Recursive"] == true || path.matches('/').count() == 2;
        let parameters = paths
            .iter()
            .filter(is_listed)
            .map(|path| json!({"Name": path, "Value": path}));
        answer(200, json!({"Parameters": Vec::from_iter(parameters)}))
    })
}

fn writes(server: &Server) -> Vec<Json> {
    let asked = server.asked().into_iter();
    asked
        .filter(|asked| matches!(asked.action(), "PutParameter" | "DeleteParameter"))
        .map(|asked| asked.json())
        .collect()
}

#[test]
fn one_level_can_be_read_alone() {
    let (sandbox, _server) = with_parameters(&["/web/a", "/web/prod/a"]);
    assert_eq!(
        sandbox.loaded("--ssm /web/"),
        ["A=/web/a", "PROD_A=/web/prod/a"]
    );
    assert_eq!(sandbox.loaded("--no-recursive --ssm /web/"), ["A=/web/a"]);
    sandbox.write("envx.yaml", "sources: [{ssm: /web/, recursive: false}]");
    assert_eq!(sandbox.loaded(""), ["A=/web/a"]);
}

#[test]
fn two_spellings_of_a_name_block_only_that_name() {
    let (sandbox, server) = with_parameters(&["/svc/API_KEY", "/svc/api_key", "/svc/db"]);
    let fix = "envx secret unset --ssm /svc/ api_key";
    sandbox
        .refuses("--ssm /svc/", "both become API_KEY")
        .says(fix);
    sandbox
        .sh("echo 1 | envx secret set --ssm /svc/ API_KEY")
        .fails(1, fix);
    sandbox.ok("echo 1 | envx secret set --ssm /svc/ OTHER");
    sandbox.sh(fix).fails(0, "/svc/API_KEY still gives API_KEY");
    assert_eq!(
        Vec::from_iter(writes(&server).iter().map(|write| &write["Name"])),
        ["/svc/other", "/svc/api_key"]
    );
}

#[test]
fn chamber_s_export_is_imported_under_its_key() {
    let (sandbox, server) = with_parameters(&[]);
    sandbox
        .ok(r#"echo '{"db_password": "x"}' | envx secret import --ssm /svc/ --kms-key alias/a -"#);
    sandbox.write("envx.yaml", "sources: [{ssm: /svc/, kms-key: alias/b}]");
    sandbox.ok("echo y | envx secret set NEW");
    let put = |name, value, key| json!({"Name": name, "Value": value, "Type": "SecureString", "KeyId": key});
    assert_eq!(
        writes(&server),
        [
            put("/svc/db_password", "x", "alias/a"),
            put("/svc/NEW", "y", "alias/b")
        ]
    );
    sandbox
        .sh("echo 1 | envx secret set lower")
        .fails(1, "would load again as LOWER");
    sandbox
        .sh("echo 1 | envx secret set -f s.yaml --kms-key alias/a A")
        .fails(1, "--kms-key is for a write to ssm");
}

#[test]
fn a_shared_parameter_is_asked_for_by_its_arn_in_its_region() {
    const ARN: &str = "arn:aws:ssm:us-west-2:1:parameter/shared/a";
    let (sandbox, server) = aws_with_keys(|_| {
        let version = |number: u8| json!({"Name": "/shared/a", "ARN": ARN, "Version": number, "Value": number.to_string()});
        answer(200, json!({"Parameters": [version(1), version(2)]}))
    });
    sandbox.write(
        ".env",
        format!("A=ref+awsssm://{ARN}\nB=ref+awsssm://{ARN}?version=1"),
    );
    assert_eq!(sandbox.loaded("--refs"), ["A=2", "B=1"]);
    let asked = &server.asked()[0];
    assert_eq!(asked.json()["Names"], json!([ARN, format!("{ARN}:1")]));
    assert!(asked.header("authorization").contains("/us-west-2/ssm/"));
}

#[test]
fn a_denied_path_with_no_last_slash_gets_that_hint() {
    let (sandbox, _server) =
        aws_with_keys(|_| answer(400, json!({"__type": "AccessDeniedException"})));
    sandbox.refuses("--ssm /app", "needs the last slash: write /app/");
    sandbox
        .refuses("--ssm /app/", "access denied")
        .hides("last slash");
}
