//! The makers' own clients and sops, against the mocks that envx is tested with.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::vault::ALONE;
use crate::support::clouds::azure::NO_APPLICATION;
use crate::support::clouds::{Cloud, bearer, google};
use crate::support::server::Asked;
use crate::support::{REPOSITORY, quote};

const FIRST: [(&str, &str); 3] = [("a", "1"), ("b", "é\n"), ("c", "3")];

fn maker_s(task: &str) -> String {
    format!(
        "tools-python {}/tests/envx/outside/clouds.py {task}",
        quote(REPOSITORY)
    )
}

/// The method, the path and the names of the fields, of each request that `script` makes.
fn forms_sent(cloud: &Cloud, script: &str) -> BTreeSet<String> {
    let before = cloud.server.asked().len();
    cloud.sandbox.ok(script);
    let form = |asked: &Asked| {
        let fields = asked
            .json()
            .as_object()
            .map(|body| Vec::from_iter(body.keys().cloned()));
        format!(
            "{} {} {fields:?}",
            asked.method,
            asked.route().trim_end_matches('/')
        )
    };
    cloud.server.asked()[before..].iter().map(form).collect()
}

/// Both read all, make `new-one`, and disable `c`.
fn assert_same_requests(make: fn(&[(&str, &str)]) -> Cloud, task: &str, source: &str) -> Cloud {
    let (theirs, ours) = (make(&FIRST), make(&FIRST));
    let by_maker = forms_sent(&theirs, &format!("{} >out", maker_s(task)));
    let by_envx = forms_sent(
        &ours,
        &format!(
            "envx export --format json {source} >out && echo 4 | envx secret set {source} NEW_ONE && envx secret unset {source} C"
        ),
    );
    assert!(by_envx.is_subset(&by_maker), "{by_envx:#?} {by_maker:#?}");
    for cloud in [&theirs, &ours] {
        let read: Json = serde_json::from_str(&cloud.sandbox.read("out")).unwrap();
        assert_eq!(read, json!({"A": "1", "B": "é\n", "C": "3"}));
        assert_eq!(cloud.sandbox.loaded(source), ["A=1", "B=é\n", "NEW_ONE=4"]);
    }
    ours
}

#[test]
#[ignore = "needs Google's Python clients"]
fn requests_match_google_s_client_and_discovery_documents() {
    let cloud = assert_same_requests(Cloud::google, "google", "--gcp p");
    let (sandbox, url) = (&cloud.sandbox, &cloud.server.url);
    sandbox.write("jwt", "job");
    let account = json!({
        "type": "external_account", "audience": "//iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/a/providers/b",
        "subject_token_type": "urn:ietf:params:oauth:token-type:jwt", "token_url": format!("{url}/token"), "credential_source": {"file": "jwt"},
        "service_account_impersonation_url": format!("{url}/v1/projects/-/serviceAccounts/app@p:generateAccessToken"),
    });
    sandbox.write("ci.json", account.to_string());
    // Google's client impersonates only at Google's own hosts.
    sandbox.ok("jq 'del(.service_account_impersonation_url)' ci.json >plain.json");
    sandbox.ok(&format!(
        "set -e; echo 1 | GOOGLE_CREDENTIALS=ci.json envx secret set --gcp p --location eu REGIONAL; {}
        echo 'A: 1' >s.yaml; sops -e -i --gcp-kms {} s.yaml; envx secret rekey -q -f s.yaml",
        maker_s("google-login plain.json"),
        google::KEY
    ));
    let asked = cloud.server.asked();
    let exchanges = asked.iter().filter(|asked| asked.path == "/token");
    let sorted = |asked: &Asked| BTreeSet::from_iter(asked.body.split('&').map(String::from));
    let [ours, theirs] = &Vec::from_iter(exchanges.map(sorted))[..] else {
        panic!("{asked:#?}")
    };
    assert_eq!(ours, theirs);

    let own = asked
        .iter()
        .filter(|asked| asked.header("user-agent").starts_with("envx/") && asked.path != "/token");
    let own =
        own.map(|asked| json!({"method": asked.method, "path": asked.path, "body": asked.json()}));
    sandbox.write("requests.json", Json::from_iter(own).to_string());
    let methods = sandbox.ok(&maker_s("discovery requests.json"));
    assert_eq!(
        methods.trim(),
        "access addVersion create decrypt disable encrypt generateAccessToken get list patch"
    );
}

#[test]
#[ignore = "needs Microsoft's Python clients"]
fn requests_match_microsoft_s_client() {
    let cloud = assert_same_requests(Cloud::azure, "azure", "--azure kv.vault.test");
    let url = &cloud.server.url;
    for variables in [
        format!("AZURE_POD_IDENTITY_AUTHORITY_HOST={url} AZURE_CLIENT_ID=id"),
        format!("IDENTITY_ENDPOINT={url}/identity IDENTITY_HEADER=app"),
    ] {
        let logins = [
            maker_s("azure-login"),
            "envx get --azure kv.vault.test A".into(),
        ]
        .map(|client| {
            cloud
                .sandbox
                .ok(&format!("{NO_APPLICATION} {variables} {client}"));
            let asked = cloud.server.asked();
            let login = asked
                .iter()
                .rfind(|asked| asked.path.contains("identity"))
                .unwrap();
            let parameters =
                ["api-version", "resource", "client_id"].map(|name| login.parameter(name));
            (login.route().to_owned(), parameters, cloud.last_bearer())
        });
        assert_eq!(logins[0], logins[1]);
    }
}

#[test]
#[ignore = "needs openssl and the makers' Python clients"]
fn signatures_are_those_that_the_makers_clients_make() {
    let make_key = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=app -keyout key.pem -out cert.pem 2>/dev/null && cat key.pem cert.pem >both.pem";
    let claims = |cloud: &Cloud, client: &str| {
        cloud.sandbox.ok(client);
        let token = bearer(cloud.server.asked().last().unwrap()).to_owned();
        cloud.sandbox.ok(&maker_s(&format!("verify {token}")))
    };
    let cloud = Cloud::google(&FIRST);
    cloud.sandbox.ok(make_key);
    let account = json!({"type": "service_account", "client_email": "app@p.test", "private_key_id": "1", "private_key": cloud.sandbox.read("key.pem")});
    cloud.sandbox.write("account.json", account.to_string());
    assert_eq!(
        claims(&cloud, "GOOGLE_CREDENTIALS=account.json envx get --gcp p A"),
        claims(&cloud, &maker_s("google-login account.json"))
    );
    let cloud = Cloud::azure(&FIRST);
    cloud.sandbox.ok(make_key);
    let login = "env -u AZURE_CLIENT_SECRET AZURE_CLIENT_CERTIFICATE_PATH=both.pem";
    assert_eq!(
        claims(&cloud, &format!("{login} envx get --azure kv.vault.test A")),
        claims(&cloud, &format!("{login} {}", maker_s("azure-login")))
    );
}

/// `keys` are two values for a rule.
fn take_turns_with_sops(cloud: &Cloud, keys: [&str; 2]) {
    let sandbox = &cloud.sandbox;
    let use_rule = |key: &str| sandbox.write(".sops.yaml", format!("creation_rules: [{{{key}}}]"));
    use_rule(keys[0]);
    sandbox.ok(&format!(
        "set -e; echo 'A: one' >s.sops.yaml; sops -e -i s.sops.yaml; git init -q -b main; git config user.name a; git config user.email a@test
        envx secret git-setup >/dev/null 2>&1; git add .; git commit -qm 1; envx secret check
        git checkout -qb side; echo two | {ALONE} envx secret set -f s.sops.yaml B; git commit -qam 2
        git checkout -q main; sops set s.sops.yaml '[\"C\"]' '\"three\"'; git commit -qam 3; git merge -q side -m 4 >/dev/null"
    ));
    use_rule(keys[1]);
    sandbox
        .sh("envx secret check")
        .fails(1, "it cannot be read by");
    sandbox
        .sh(&format!(
            "{ALONE} envx secret rekey --from-rules -f s.sops.yaml"
        ))
        .status(0);
    sandbox.ok("envx secret check");
    for reader in [
        "sops exec-env s.sops.yaml",
        &format!("{ALONE} envx exec -f s.sops.yaml /bin/sh -c"),
    ] {
        assert_eq!(
            sandbox.ok(&format!("{reader} 'echo $A $B $C'")),
            "one two three\n"
        );
    }
}

#[test]
#[ignore = "needs sops 3.13 and git"]
fn sops_and_envx_share_a_file_under_google_s_kms() {
    let cloud = Cloud::google(&[]);
    let key = google::KEY;
    take_turns_with_sops(
        &cloud,
        [
            &format!("gcp_kms: {key}"),
            &format!("key_groups: [{{gcp_kms: [{{resource_id: {key}2}}]}}]"),
        ],
    );
    let account = json!({"type": "external_account", "audience": "a", "subject_token_type": "jwt", "token_url": format!("{}/token", cloud.server.url), "credential_source": {"file": "jwt"}});
    cloud.sandbox.write(
        "other/application_default_credentials.json",
        account.to_string(),
    );
    cloud.sandbox.ok("printf other >jwt; env -u GOOGLE_OAUTH_ACCESS_TOKEN CLOUDSDK_CONFIG=other envx get -f s.sops.yaml A");
    assert_eq!(cloud.last_bearer(), "from-other");
    let run = format!("{ALONE} GOOGLE_OAUTH_ACCESS_TOKEN=stranger envx check -f s.sops.yaml");
    cloud
        .sandbox
        .sh(&run)
        .fails(1, "cannot decrypt with GCP KMS")
        .says("cryptoKeyEncrypterDecrypter");
}

#[test]
#[ignore = "needs sops 3.13 and git"]
fn sops_and_envx_share_a_file_under_a_key_vault() {
    let mut cloud = Cloud::azure(&[]);
    let endpoint = format!("{}/identity", cloud.server.url);
    for (name, value) in [
        ("AZURE_TOKEN_CREDENTIALS", "ManagedIdentityCredential"),
        ("IDENTITY_ENDPOINT", &endpoint),
        ("IDENTITY_HEADER", "app"),
    ] {
        cloud.sandbox.set(name, value);
    }
    take_turns_with_sops(
        &cloud,
        [
            "key_groups: [{azure_keyvault: [{vaultUrl: 'https://kv.vault.test', key: k, version: v1}]}]",
            "azure_keyvault: 'https://kv.vault.test/keys/other'",
        ],
    );
    assert!(cloud.sandbox.read("s.sops.yaml").contains("version: v2"));
    let run = format!(
        "sed -i s/kv.vault.test/kv.other.test/ s.sops.yaml; {ALONE} envx check -f s.sops.yaml"
    );
    cloud.sandbox.sh(&run).fails(1, "is not under that domain");
}
