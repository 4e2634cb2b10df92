//! Azure, beyond what every store must do.

use serde_json::json;

use crate::support::clouds::azure::{NO_APPLICATION, error};
use crate::support::clouds::{Cloud, bearer};
use crate::support::server::Answer;

const SOURCE: &str = "--azure kv.vault.test";
const AZ: &str = r#"#!/bin/sh
echo "$*" >../az-words
echo '{"accessToken": "of-az", "expires_on": 32000000000}'
"#;

#[test]
fn a_prefix_picks_enabled_secrets_in_any_case() {
    let cloud = Cloud::azure(&[
        ("other", "0"),
        ("shop-db-password", "1"),
        ("Shop-Logging--Level", "2"),
        ("shop-off", "3"),
    ]);
    cloud.change("shop-off", |stored| stored.versions[0].1 = false);
    assert_eq!(
        cloud.sandbox.loaded(&format!("{SOURCE}/SHOP-")),
        ["DB_PASSWORD=1", "LOGGING__LEVEL=2"]
    );
    cloud
        .sandbox
        .refuses("--azure https://kv.vault.test/", "without https://");
}

#[test]
fn a_reference_names_a_version() {
    let cloud = Cloud::azure(&[("db", "old"), ("db", "new")]);
    let get = |rest: &str| {
        cloud.sandbox.sh(&format!(
            "A='ref+azurekeyvault://kv.vault.test/{rest}' envx get --no-config --env-refs A A"
        ))
    };
    assert_eq!([get("db/v1").text(), get("DB/").text()], ["old", "new"]);
    cloud.change("db", |stored| stored.versions[1].1 = false);
    get("db")
        .fails(1, "cannot read db with the application client")
        .says("enable that version");
    get("db?version=v1").fails(1, "the parameter `version`");
    get("db/..").fails(1, "is not a version");
}

#[test]
fn a_write_keeps_tags_and_unset_only_disables() {
    let cloud = Cloud::azure(&[("Db-Password", "1"), ("b", "2")]);
    cloud.change("Db-Password", |stored| {
        stored.about = json!({"tags": {"team": "x"}, "contentType": "text"})
    });
    cloud.sandbox.ok(&format!("echo 3 | envx secret set {SOURCE} DB_PASSWORD && envx secret unset {SOURCE} B && echo | envx secret set -q {SOURCE} NEW_ONE"));
    assert_eq!(
        cloud.stored("Db-Password").about,
        json!({"value": "3", "tags": {"team": "x"}, "contentType": "text"})
    );
    assert_eq!(cloud.stored("b").versions, [(b"2".into(), false)]);
    cloud.change("b", |stored| stored.about = json!({"contentType": "kept"}));
    cloud
        .sandbox
        .ok(&format!("echo 4 | envx secret set {SOURCE} B"));
    assert_eq!(cloud.stored("b").about["contentType"], "kept");
    assert_eq!(
        cloud.sandbox.loaded(SOURCE),
        ["B=4", "DB_PASSWORD=3", "NEW_ONE="]
    );
    cloud
        .sandbox
        .sh(&format!(r"printf '\377' | envx secret set {SOURCE} B"))
        .fails(1, "not UTF-8");
    cloud.tamper(|asked, usual| {
        if asked.method == "PUT" {
            error(409, "Conflict", "ObjectIsDeletedButRecoverable")
        } else {
            usual
        }
    });
    cloud
        .sandbox
        .sh(&format!("echo 1 | envx secret set {SOURCE} GONE"))
        .fails(1, "az keyvault secret recover");
}

#[test]
fn a_token_goes_only_to_its_own_service() {
    let cloud = Cloud::azure(&[("a", "1"), ("b", "2"), ("c", "3")]);
    cloud
        .sandbox
        .refuses("--azure kv.other.test", "is not under that domain");
    assert_eq!(cloud.server.count("/token"), 0);
    cloud.replace("https://kv.vault.test:443", "https://kv.other.test");
    cloud.sandbox.refuses(SOURCE, "which is not this vault");
    cloud.tamper(|asked, usual| match asked.route() {
        "/secrets" if !bearer(asked).is_empty() => Answer::Whole(
            307,
            vec![("location", "https://kv.other.test/secrets".into())],
            "{}".into(),
        ),
        _ => usual,
    });
    cloud.sandbox.refuses(SOURCE, "status 307");
    let asked = cloud.server.asked();
    assert!(
        asked
            .iter()
            .all(|one| one.header("host") != "kv.other.test" || bearer(one).is_empty())
    );
}

#[test]
fn the_first_login_that_is_set_up_decides() {
    let cloud = Cloud::azure(&[("a", "1")]);
    let (sandbox, url) = (&cloud.sandbox, &cloud.server.url);
    sandbox.executable("../bin/az", AZ);
    sandbox.write("federated", "of-pod\n");
    let run =
        |variables: &str| sandbox.sh(&format!("{NO_APPLICATION} {variables} envx get {SOURCE} A"));
    let mut variables = String::new();
    for (more, expected) in [
        (String::new(), "of-az"),
        (
            format!("AZURE_POD_IDENTITY_AUTHORITY_HOST={url}"),
            "of-machine",
        ),
        ("AZURE_CLIENT_ID=-2".into(), "of-machine-2"),
        (
            format!("IDENTITY_ENDPOINT={url}/identity IDENTITY_HEADER=app"),
            "of-app",
        ),
        (
            "AZURE_TENANT_ID=t AZURE_FEDERATED_TOKEN_FILE=federated".into(),
            "of-pod",
        ),
        ("AZURE_CLIENT_SECRET=typed".into(), "typed"),
        (
            "AZURE_TOKEN_CREDENTIALS=WorkloadIdentityCredential".into(),
            "of-pod",
        ),
        ("AZURE_TOKEN_CREDENTIALS=dev".into(), "of-az"),
    ] {
        variables += &format!(" {more}");
        run(&variables).quiet();
        assert_eq!(cloud.last_bearer(), expected);
    }
    assert_eq!(
        sandbox.read("../az-words"),
        "account get-access-token --output json --resource https://vault.test --tenant tenant\n"
    );
    let unassigned = format!("AZURE_POD_IDENTITY_AUTHORITY_HOST={url} AZURE_CLIENT_ID=unassigned");
    run(&unassigned).fails(
        0,
        "AZURE_CLIENT_ID is set, and nothing proves it, so envx uses the login of `az`",
    );
    for (variables, message) in [
        (
            &*format!("{unassigned} AZURE_TOKEN_CREDENTIALS=ManagedIdentityCredential"),
            "Identity not found",
        ),
        (
            "AZURE_CLIENT_SECRET=x AZURE_CLIENT_ID=c",
            "AZURE_TENANT_ID is not",
        ),
        (
            "AZURE_CLIENT_SECRET=expired AZURE_CLIENT_ID=c AZURE_TENANT_ID=t",
            "*** is no good",
        ),
        ("AZURE_FEDERATED_TOKEN_FILE=none", "cannot read it"),
        ("AZURE_TOKEN_CREDENTIALS=prod", "found no login"),
        (
            "AZURE_TOKEN_CREDENTIALS=other",
            "names no login that envx has",
        ),
    ] {
        run(variables).fails(1, message);
    }
}

#[test]
fn a_silent_metadata_address_leaves_it_to_az_whose_login_is_part_of_the_cache_s_key() {
    let cloud = Cloud::azure(&[("a", "1")]);
    let sandbox = &cloud.sandbox;
    sandbox.executable("../bin/az", AZ);
    sandbox.ok("envx secret keygen");
    sandbox.write("envx.yaml", "sources: [{azure: kv.vault.test, cache: 1h}]");
    cloud.tamper(|asked, usual| {
        if asked.path.starts_with("/metadata") {
            Answer::Silence
        } else {
            usual
        }
    });
    for user in ["ada", "ada", "bob"] {
        let profile = json!({"subscriptions": [{"isDefault": true, "tenantId": "tenant", "user": {"name": user}}]});
        sandbox.write(
            "../home/.azure/azureProfile.json",
            format!("\u{feff}{profile}"),
        );
        sandbox.ok(&format!(
            "{NO_APPLICATION} AZURE_POD_IDENTITY_AUTHORITY_HOST={} envx get A",
            cloud.server.url
        ));
    }
    assert_eq!(
        [
            cloud.server.count("/metadata"),
            cloud.server.count("/secrets/a")
        ],
        [2, 2]
    );
    assert!(!sandbox.read("../az-words").contains("--tenant"));
}
