//! The built-in client beside the real `aws`, against moto with its signature checks on.

use envx::store::aws::client::endpoint::{KMS, SECRETS_MANAGER, SSM, STS, Variant};
use serde_json::{Value as Json, json};

use super::vault::ALONE;
use crate::support::server::{Server, answer};
use crate::support::{Job, Reader, Sandbox, Terminal};

/// The Python that moto runs on has boto3, which starts far sooner than `aws`.
pub fn python(sandbox: &Sandbox, script: &str) -> String {
    sandbox.write("../script.py", format!("import boto3, json, os\n{script}"));
    sandbox
        .ok("\"$(dirname \"$(readlink -f \"$(command -v moto_server)\")\")/python3\" ../script.py")
}

/// The profile `default` is a user who may do anything, and `role` assumes such a role.
pub fn start_moto(sandbox: &mut Sandbox) -> (Job, Reader) {
    // The first five requests make that user and role.
    let (server, log, port) = super::aws::moto(sandbox, "INITIAL_NO_AUTH_ACTION_COUNT=5");
    sandbox.set("AWS_ENDPOINT_URL", &format!("http://127.0.0.1:{port}"));
    let keys = python(
        sandbox,
        r#"
iam = boto3.client("iam", region_name="us-east-1", aws_access_key_id="a", aws_secret_access_key="b")
def policy(**statement): return json.dumps({"Version": "2012-10-17", "Statement": [{"Effect": "Allow", **statement}]})
anything = dict(PolicyName="all", PolicyDocument=policy(Action="*", Resource="*"))
iam.create_user(UserName="ada")
iam.put_user_policy(UserName="ada", **anything)
iam.create_role(RoleName="admin", AssumeRolePolicyDocument=policy(Action="sts:AssumeRole", Principal={"AWS": "*"}))
iam.put_role_policy(RoleName="admin", **anything)
print("[default]\naws_access_key_id={AccessKeyId}\naws_secret_access_key={SecretAccessKey}".format(**iam.create_access_key(UserName="ada")["AccessKey"]))
"#,
    );
    sandbox.write("../home/.aws/credentials", keys);
    sandbox.write("../home/.aws/config", format!("[default]\nregion=eu-west-1\n[profile role]\nregion=eu-west-1\nsource_profile=default\nrole_arn={ROLE}\n"));
    (server, log)
}

pub const ROLE: &str = "arn:aws:iam::123456789012:role/admin";

#[test]
#[ignore = "needs the AWS CLI 2 and moto"]
fn each_source_gives_the_same_through_both_clients() {
    let mut sandbox = Sandbox::new();
    let _server = start_moto(&mut sandbox);
    python(
        &sandbox,
        r#"
ssm, secrets = boto3.client("ssm"), boto3.client("secretsmanager")
for n in range(12): ssm.put_parameter(Name=f"/app/key-{n}", Value=f"é\r\n{n}", Type="SecureString")
ssm.put_parameter(Name="/app/key-0", Value="new", Type="SecureString", Overwrite=True)
ssm.put_parameter(Name="/app/db/hosts", Value="a,b", Type="StringList")
secrets.create_secret(Name="db", SecretString='{"port": 1.10, "user": {"name": "x"}}')
secrets.create_secret(Name="bytes", SecretBinary=b"\x01raw")
"#,
    );
    sandbox.write("refs.env", "R1=ref+awsssm://app/key-0\nR2=ref+awsssm://app/key-0?version=1\nR3=ref+awssecrets://db#/user/name\nR4=ref+awssecrets://bytes\n");
    let options = "--ssm /app --aws-secret db --refs -f refs.env --aws-profile default";
    let builtin = sandbox.loaded(&format!("--aws-client builtin {options}"));
    assert_eq!(
        builtin,
        sandbox.loaded(&format!("--aws-client cli {options}"))
    );
    for expected in [
        "KEY_11=é\r\n11",
        "DB_HOSTS=a,b",
        "port=1.10",
        "R1=new",
        "R2=é\r\n0",
        "R3=x",
        "R4=\u{1}raw",
        "AWS_REGION=eu-west-1",
    ] {
        assert!(builtin.contains(&expected.into()), "{expected}");
    }
    let shape = |client| {
        sandbox.ok(&format!("envx exec -i --aws-client {client} --aws-profile role --ssm /app/db env | sed '/EXPIRATION/s/[0-9]*\\.[0-9]*+/0+/; /EXPIRATION/s/[0-9][0-9]*/0/g; /KEY\\|TOKEN/s/=.*//'"))
    };
    assert_eq!(shape("builtin"), shape("cli"));

    sandbox.ok("sed -i.old '/secret/s/$/x/' ../home/.aws/credentials");
    sandbox.refuses("--aws-client builtin --ssm /app", "SignatureDoesNotMatch");
}

#[test]
#[ignore = "needs the AWS CLI 2 and moto"]
fn what_is_written_loads_again_and_keeps_its_spelling_and_key() {
    let mut sandbox = Sandbox::new();
    let _server = start_moto(&mut sandbox);
    python(
        &sandbox,
        r#"boto3.client("ssm").put_parameter(Name="/app/db-password", Value="old", Type="SecureString", KeyId="alias/own")"#,
    );
    sandbox.write("plain.env", "A='1\r2'\nB=2\n");
    sandbox.ok("echo new | envx secret set --ssm /app/ DB_PASSWORD && envx secret import --ssm app --aws-profile role plain.env && envx secret unset --ssm /app B");
    assert_eq!(sandbox.loaded("--ssm /app"), ["A=1\r2", "DB_PASSWORD=new"]);
    let described = python(
        &sandbox,
        r#"for p in boto3.client("ssm").describe_parameters()["Parameters"]: print(p["Name"], p["Type"], p["KeyId"])"#,
    );
    assert_eq!(
        described,
        "/app/db-password SecureString alias/own\n/app/a SecureString alias/aws/ssm\n"
    );
    sandbox
        .sh("false | envx secret set --ssm /app A")
        .fails(1, "keeps its value");
}

#[test]
#[ignore = "needs sops and moto"]
fn a_sops_file_under_kms_opens_with_no_sops() {
    let mut sandbox = Sandbox::new();
    let _server = start_moto(&mut sandbox);
    let arn = python(
        &sandbox,
        r#"print(boto3.client("kms", region_name="us-west-2").create_key()["KeyMetadata"]["Arn"], end="")"#,
    );
    sandbox.write("plain.env", "A=1\n");
    sandbox.write("plain.json", "{\"B\": 2}");
    // sops 3.13 cannot read a context back from a dotenv file of its own.
    sandbox.ok(&format!("sops encrypt --kms {arn} --encryption-context team:a,stage:b plain.json >s.json && sops encrypt --kms {arn}+{ROLE} plain.env >s.env"));
    let run = format!("{ALONE} envx exec -f s.env -f s.json /bin/sh -c 'echo $A$B'");
    assert_eq!(sandbox.ok(&run), "12\n");
    let key = sandbox.ok("envx secret keygen -o key");
    sandbox.write(
        ".sops.yaml",
        format!("creation_rules: [{{kms: '{arn}', age: {key}}}]"),
    );
    sandbox.ok("envx secret rekey -f s.env --from-rules && rm .sops.yaml && echo 3 | envx secret set -f s.json C && envx secret rekey -f s.json");
    assert_eq!(
        sandbox.ok("sops decrypt s.env; sops decrypt --extract '[\"C\"]' s.json"),
        "A=1\n3"
    );
    sandbox.executable("../bin/sops", "#!/bin/sh\nexit 9\n");
    sandbox.sh(&run).fails(125, "failed with status 9");
    assert_eq!(
        sandbox.ok(&format!("ENVX_AWS_CLIENT=builtin {run}")),
        "12\n"
    );
    sandbox.ok("sed -i.old s/team/crew/ s.json");
    sandbox.refuses(
        "--aws-client builtin -f s.json",
        "cannot decrypt with AWS KMS",
    );
}

#[test]
#[ignore = "needs moto's botocore"]
fn botocore_signs_the_same() {
    let server = Server::start(|_| answer(200, json!({"SecretString": "{}"})));
    let mut sandbox = Sandbox::new();
    for (name, value) in [
        ("AWS_ACCESS_KEY_ID", "id"),
        ("AWS_SECRET_ACCESS_KEY", "a/b+c"),
        ("AWS_REGION", "eu-west-1"),
        ("ENVX_AWS_CLIENT", "builtin"),
    ] {
        sandbox.set(name, value);
    }
    for (path, token) in [("", ""), ("/a%20b/c~", "t/=+")] {
        let variables = format!(
            "AWS_SESSION_TOKEN={token} AWS_ENDPOINT_URL={}{path}",
            server.url
        );
        sandbox.ok(&format!("{variables} envx check --aws-secret 'é \"x\"'"));
        let asked = server.asked().pop().unwrap();
        sandbox.write(
            "asked.json",
            json!([server.url.clone() + &asked.path, asked.headers, asked.body]).to_string(),
        );
        let signature = python(
            &sandbox,
            r#"
from botocore import auth, awsrequest, credentials
url, headers, body = json.load(open("asked.json"))
headers = {name: text for name, text in headers.items() if name == "content-type" or name.startswith("x-amz")}
request = awsrequest.AWSRequest("POST", url, headers, body.encode())
request.context["timestamp"] = headers["x-amz-date"]
signer = auth.SigV4Auth(credentials.Credentials("id", "a/b+c"), "secretsmanager", "eu-west-1")
print(signer.signature(signer.string_to_sign(request, signer.canonical_request(request)), request), end="")
"#,
        );
        assert_eq!(
            asked.header("authorization").rsplit("Signature=").next(),
            Some(&*signature)
        );
    }
}

/// No request is made.
#[test]
#[ignore = "needs moto's botocore"]
fn botocore_has_the_same_hosts() {
    let hosts: Json = serde_json::from_str(&python(&Sandbox::new(), r#"
from botocore import endpoint_provider, loaders
loader, hosts = loaders.Loader(), []
for service in "ssm secretsmanager kms sts".split():
    rules = endpoint_provider.EndpointProvider(loader.load_service_model(service, "endpoint-rule-set-1"), loader.load_data("partitions"))
    for region in "eu-west-1 cn-north-1 us-gov-west-1 eusc-de-east-1 us-iso-east-1 us-isob-east-1 eu-isoe-west-1 us-isof-east-1".split():
        for fips in False, True:
            for dual in False, True:
                hosts.append([service, region, fips, dual, rules.resolve_endpoint(Region=region, UseFIPS=fips, UseDualStack=dual).url])
print(json.dumps(hosts))
"#)).unwrap();
    let rows: Vec<(String, String, bool, bool, String)> = serde_json::from_value(hosts).unwrap();
    assert_eq!(rows.len(), 128);
    for (name, region, fips, dual_stack, url) in rows {
        let service = [SSM, SECRETS_MANAGER, KMS, STS]
            .into_iter()
            .find(|service| service.name == name)
            .unwrap();
        assert_eq!(
            format!(
                "https://{}",
                service.host(&region, Variant { fips, dual_stack })
            ),
            url
        );
    }
}

/// The commands are those of the manual.
#[test]
#[cfg(not(feature = "portable"))]
#[ignore = "needs the AWS CLI 2, moto and gnome-keyring"]
fn a_user_of_aws_vault_moves() {
    let mut sandbox = Sandbox::new();
    let _server = start_moto(&mut sandbox);
    let keys = sandbox.read("../home/.aws/credentials");
    let keys: Vec<_> = keys
        .lines()
        .filter_map(|line| Some(line.split_once('=')?.1))
        .collect();
    sandbox.ok("rm ../home/.aws/credentials");
    // moto does not know the keys that its own GetSessionToken gives.
    python(
        &sandbox,
        "import urllib.request as web\nweb.urlopen(web.Request(os.environ['AWS_ENDPOINT_URL'] + '/moto-api/reset-auth', b'inf', {'content-type': 'text/plain'}))",
    );
    sandbox.write("../home/.aws/config", format!("[profile work]\nregion=eu-west-1\n[profile admin]\nregion=eu-west-1\nsource_profile=work\nrole_arn={ROLE}\n"));
    let manual =
        std::fs::read_to_string(format!("{}/docs/moving.md", crate::support::REPOSITORY)).unwrap();
    let (_, section) = manual.split_once("## From aws-vault").unwrap();
    let (_, steps) = crate::manual::blocks(section).next().unwrap();
    let mut script = format!("set -e\n{steps}");
    for key in &keys {
        script = script.replacen(
            "\nenvx secret set",
            &format!("\necho '{key}' | envx secret set"),
            1,
        );
    }
    script += "aws --profile work sts get-caller-identity\nenvx exec --aws-profile admin --aws-session 1h -- sh -c 'env; aws sts get-caller-identity'";
    let output = super::keychain::in_a_session(&sandbox, &script)
        .quiet()
        .hides(keys[1])
        .text();
    assert_eq!(output.matches(":user/").count(), 2, "{output}");
    assert!(output.contains("assumed-role/admin/envx-"), "{output}");
    let token = output
        .lines()
        .find_map(|line| line.strip_prefix("AWS_SESSION_TOKEN="))
        .unwrap();
    sandbox
        .sh(&format!(
            "grep -rF -e '{}' -e '{token}' ../home ../run .",
            keys[1]
        ))
        .status(1);

    sandbox.write(
        "../home/.aws/config",
        "[profile loop]\ncredential_process = envx export --aws-profile loop --format aws\n",
    );
    for (client, message) in [
        ("auto", "leads back to its own profile"),
        ("cli", "infinite loop"),
    ] {
        sandbox
            .sh(&format!(
                "AWS_REGION=eu-west-1 ENVX_AWS_CLIENT={client} envx check --aws-profile loop"
            ))
            .fails(1, message);
    }
}

#[test]
#[ignore = "needs the AWS CLI 2 and moto"]
fn the_real_aws_is_run_only_to_ask_for_a_code_and_its_cache_is_used() {
    let mut sandbox = Sandbox::new();
    let _server = start_moto(&mut sandbox);
    python(
        &sandbox,
        r#"boto3.client("ssm").put_parameter(Name="/app/a", Value="1", Type="String")"#,
    );
    let config = sandbox.read("../home/.aws/config");
    sandbox.write(
        "../home/.aws/config",
        config + "mfa_serial=arn:aws:iam::1:mfa/ada\nexternal_id=outer\nduration_seconds=3000\n",
    );
    // With this, `aws` cannot start.
    let get = "PYTHONHOME=/nowhere envx get --ssm /app A";
    assert_eq!(sandbox.ok(get), "1");
    sandbox
        .sh(&format!("{get} --aws-client cli"))
        .fails(1, "`aws ssm");

    let mut terminal = Terminal::start(
        &sandbox,
        "envx exec --aws-login role --ssm /app sh -c 'echo got-$A'",
    );
    terminal.screen.shows("Enter MFA code");
    terminal.press("123456\n");
    terminal.screen.shows("got-1");
    assert_eq!(sandbox.ok(&format!("AWS_PROFILE=role {get}")), "1");
    sandbox
        .sh(&format!("AWS_PROFILE=role {get} --aws-client builtin"))
        .fails(1, "needs an MFA code");
}
