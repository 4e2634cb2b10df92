//! Google Cloud, beyond what every store must do.

use serde_json::json;

use crate::support::Sandbox;
use crate::support::clouds::Cloud;
use crate::support::server::{Answer, answer};

const NO_TOKEN: &str = "env -u GOOGLE_OAUTH_ACCESS_TOKEN";

#[test]
fn a_prefix_picks_secrets_from_every_page() {
    let cloud = Cloud::google(&[
        ("other", "0"),
        ("shop-db-password", "1"),
        ("shop-API_KEY", "2"),
        ("Shop-x", "3"),
        ("shop-z", ""),
    ]);
    assert_eq!(
        cloud.sandbox.loaded("--gcp p/shop-"),
        ["API_KEY=2", "DB_PASSWORD=1", "Z="]
    );
    assert_eq!(cloud.server.count(":access"), 3);
    assert_eq!(cloud.sandbox.loaded("--gcp p").len(), 5);
    cloud
        .sandbox
        .sh("envx exec --gcp p/shop true")
        .fails(0, "the prefix is probably `shop-`");
    cloud.sandbox.refuses("--gcp p/other", "leaves no name");
}

#[test]
fn two_secrets_with_one_name_are_an_error_that_unset_ends() {
    let Cloud { sandbox, .. } = &Cloud::google(&[("a-b", "1"), ("A_B", "2")]);
    sandbox.refuses("--gcp p", "A_B and a-b both become A_B");
    sandbox
        .sh("envx secret unset --gcp p a-b")
        .fails(0, "A_B still gives A_B");
    assert_eq!(sandbox.loaded("--gcp p"), ["A_B=2"]);
}

#[test]
fn a_reference_names_a_version_a_region_and_a_key() {
    let cloud = Cloud::google(&[("db", r#"{"user": "old"}"#), ("db", r#"{"user": "new"}"#)]);
    let get =
        |rest: &str| format!("A='ref+gcpsecrets://p/db{rest}' envx get --no-config --env-refs A A");
    assert_eq!(cloud.sandbox.ok(&get("?version=1#/user")), "old");
    assert_eq!(
        cloud.sandbox.ok(&get("?version=latest&location=eu#/user")),
        "new"
    );
    assert_eq!(
        cloud
            .server
            .count("/v1/projects/p/locations/eu/secrets/db/"),
        1
    );
    cloud
        .sandbox
        .sh(&get("?version=3"))
        .fails(1, "no such secret or version");
    cloud
        .sandbox
        .sh(&get("?optional=true"))
        .fails(1, "the parameter `optional`");
}

#[test]
fn no_name_can_change_a_path() {
    let cloud = Cloud::google(&[]);
    for source in [
        "../a",
        "..",
        "'p?x=1'",
        "p/a/b",
        "p --location eu/../us",
        "p --location other.test",
    ] {
        cloud
            .sandbox
            .refuses(&format!("--gcp {source}"), "` is not a");
    }
    for reference in ["p/a%2F..", "p/a?version=1%2F..", "p/a%3Fb", "p/a?version="] {
        cloud
            .sandbox
            .sh(&format!(
                "A='ref+gcpsecrets://{reference}' envx check --env-refs A"
            ))
            .status(1);
    }
    assert!(cloud.server.asked().is_empty());
}

#[test]
fn a_damaged_or_disabled_value_stops_the_run() {
    let cloud = Cloud::google(&[("a", "123456789"), ("b", "2")]);
    cloud
        .sandbox
        .write("envx.yaml", "sources: [{gcp: p, optional: true}]");
    cloud.change("b", |stored| stored.versions[0].1 = false);
    cloud
        .sandbox
        .refuses("", "versions/1] is in DISABLED state")
        .says("with the token in GOOGLE_OAUTH_ACCESS_TOKEN")
        .says("enable that version");
    cloud.sandbox.ok("envx secret unset B");
    assert_eq!(cloud.sandbox.loaded(""), ["A=123456789"]);
    cloud.replace("3808858755", "3808858756");
    cloud
        .sandbox
        .refuses("", "a arrived damaged")
        .hides("123456789");
    cloud.tamper(|asked, usual| {
        if asked.path.ends_with(":access") {
            answer(404, "{}")
        } else {
            usual
        }
    });
    cloud.sandbox.refuses("", "(status 404)");
}

#[test]
fn a_secret_with_no_version_gets_a_note() {
    let cloud = Cloud::google(&[("a", "1")]);
    cloud.change("shell", |_| {});
    cloud
        .sandbox
        .sh("envx exec --gcp p true")
        .fails(0, "shell has no value");
    cloud.sandbox.ok("envx secret set --gcp p SHELL --generate");
    assert_eq!(cloud.ids(), ["a", "shell"]);
}

#[test]
fn unset_can_be_undone_and_keeps_other_annotations() {
    let cloud = Cloud::google(&[("a", "1"), ("b", "2")]);
    cloud.change("b", |stored| stored.about = json!({"team": "x"}));
    cloud.sandbox.ok("envx secret unset --gcp p B");
    assert_eq!(
        cloud.stored("b").about,
        json!({"team": "x", "envx-unset": "1"})
    );
    cloud.change("b", |stored| stored.versions[0].1 = true);
    assert_eq!(cloud.sandbox.loaded("--gcp p"), ["A=1", "B=2"]);
    cloud.change("b", |stored| stored.versions.push((b"3".into(), false)));
    cloud.sandbox.refuses("--gcp p", "DISABLED");
}

#[test]
fn a_new_secret_is_spelled_as_its_neighbours_are_and_holds_any_bytes() {
    let cloud = Cloud::google(&[("APP_OLD", "1")]);
    cloud.sandbox.ok(r"echo 1 | envx secret set --gcp p/shop- DB_PASSWORD && printf '\377\376' | envx secret set --gcp p/APP_ --location eu NEW_KEY");
    assert_eq!(cloud.ids(), ["APP_NEW_KEY", "APP_OLD", "shop-db-password"]);
    assert_eq!(
        cloud.sandbox.sh("envx get --gcp p/APP_ NEW_KEY").stdout,
        b"\xff\xfe"
    );
    cloud
        .sandbox
        .sh("printf 'A=1\nB=' | envx secret import --gcp p -")
        .fails(1, "B is empty");
    assert_eq!(cloud.ids().len(), 3);
}

#[test]
fn a_denial_names_the_login_and_the_role() {
    let Cloud { sandbox, .. } = &Cloud::google(&[("a", "1")]);
    let as_stranger = |rest| {
        sandbox.sh(&format!(
            "GOOGLE_OAUTH_ACCESS_TOKEN=stranger A=ref+gcpsecrets://p/a envx check {rest}"
        ))
    };
    as_stranger("--gcp p")
        .fails(1, "gcp p: cannot list the secrets with the token in")
        .says("secretmanager.viewer");
    as_stranger("--env-refs A")
        .fails(1, "cannot read a")
        .says("secretmanager.secretAccessor");
}

#[test]
fn the_first_login_that_is_set_up_decides() {
    let cloud = Cloud::google(&[("a", "1")]);
    let user = |token: &str| {
        json!({"type": "authorized_user", "client_id": "i", "client_secret": "s", "refresh_token": token, "token_uri": format!("{}/token", cloud.server.url), "quota_project_id": "payer"}).to_string()
    };
    let who = |variables: &str| {
        cloud.sandbox.ok(&format!(
            "{NO_TOKEN} NO_GCE_CHECK= {variables} envx get --gcp p A"
        ));
        cloud.last_bearer()
    };
    assert_eq!(who(""), "of-machine");
    cloud.sandbox.write(
        "../home/.config/gcloud/application_default_credentials.json",
        user("home"),
    );
    cloud
        .sandbox
        .write("other/application_default_credentials.json", user("other"));
    cloud
        .sandbox
        .write("named.json", format!("\u{feff}{}\r\n", user("named")));
    cloud.sandbox.write("sops.json", user("sops"));
    cloud.sandbox.write("revoked.json", user("revoked"));
    let mut variables = String::new();
    for (more, expected) in [
        ("", "from-home"),
        ("CLOUDSDK_CONFIG=other", "from-other"),
        ("GOOGLE_APPLICATION_CREDENTIALS=named.json", "from-named"),
        ("GOOGLE_OAUTH_ACCESS_TOKEN=typed", "typed"),
        ("GOOGLE_CREDENTIALS=sops.json", "from-sops"),
        ("GOOGLE_CREDENTIALS=\"$(cat sops.json)\"", "from-sops"),
    ] {
        variables += &format!(" {more}");
        assert_eq!(who(&variables), expected);
    }
    assert_eq!(
        cloud
            .server
            .asked()
            .last()
            .unwrap()
            .header("x-goog-user-project"),
        "payer"
    );
    for (path, message) in [
        ("revoked.json", "*** is no good"),
        ("hunter2", "cannot read it"),
        ("/dev/null", "not a JSON object"),
    ] {
        let run = format!("{NO_TOKEN} GOOGLE_APPLICATION_CREDENTIALS={path} envx get --gcp p A");
        cloud
            .sandbox
            .sh(&run)
            .fails(1, message)
            .says("GOOGLE_APPLICATION_CREDENTIALS")
            .hides("hunter2");
    }
}

#[test]
fn ci_exchanges_its_token_and_may_impersonate() {
    let cloud = Cloud::google(&[("a", "1")]);
    let url = &cloud.server.url;
    cloud.sandbox.write("jwt", "job\n");
    let mut account = json!({"type": "external_account", "audience": "//iam/pool", "subject_token_type": "jwt", "token_url": format!("{url}/token"), "credential_source": {"file": "jwt"}});
    let run = |account: &serde_json::Value| {
        cloud.sandbox.write("ci.json", account.to_string());
        cloud
            .sandbox
            .sh("GOOGLE_CREDENTIALS=ci.json envx get --gcp p A")
    };
    run(&account).quiet();
    assert_eq!(cloud.last_bearer(), "from-job");
    account["credential_source"] = json!({"url": format!("{url}/computeMetadata/x"), "headers": {"Metadata-Flavor": "Google"}, "format": {"type": "json", "subject_token_field_name": "access_token"}});
    account["service_account_impersonation_url"] =
        format!("{url}/v1/projects/-/serviceAccounts/app@p:generateAccessToken").into();
    run(&account).quiet();
    assert_eq!(cloud.last_bearer(), "acting-from-of-machine");
    account["token_url"] = "http://other.test/token".into();
    run(&account).fails(1, "`token_url` must be https");
    account["credential_source"] = json!({"environment_id": "aws1"});
    run(&account).fails(1, "with `environment_id`");
}

#[test]
fn a_metadata_address_that_is_silent_or_another_cloud_s_is_no_login() {
    let cloud = Cloud::google(&[]);
    let run = format!("{NO_TOKEN} NO_GCE_CHECK= envx check --gcp p");
    for reply in [|| Answer::Silence, || answer(200, "latest")] {
        cloud.tamper(move |_, _| reply());
        cloud
            .sandbox
            .sh(&run)
            .fails(1, "found no login for Google Cloud");
    }
    cloud
        .sandbox
        .sh(&format!("{NO_TOKEN} envx check --gcp p"))
        .fails(1, "found no login");
    assert_eq!(cloud.server.asked().len(), 2);
}

#[test]
fn a_binary_value_stands_only_in_the_way_of_a_command_that_would_get_it() {
    let Cloud { sandbox, .. } = &Cloud::google(&[("a", "1"), ("store", "x\0y")]);
    sandbox.refuses("--gcp p", "the value of STORE holds a NUL byte");
    assert_eq!(sandbox.loaded("--gcp p -u STORE"), ["A=1"]);
    assert_eq!(sandbox.ok("envx get --gcp p A"), "1");
    sandbox.write(
        "envx.yaml",
        "vars: {KEYS: {ref: 'ref+gcpsecrets://p/store'}}",
    );
    assert_eq!(
        sandbox.ok("envx exec --as-file KEYS sh -c 'cat $KEYS_FILE'"),
        "x\0y"
    );
}

#[test]
fn inherited_credentials_are_masked_and_their_path_is_not() {
    let sandbox = Sandbox::with(&[(
        "a-long-name-of-a-file.json",
        r#"{"refresh_token": "1//0gQz7hunter2hunter2"}"#,
    )]);
    let print = "envx exec -q --mask -e A=1 printenv GOOGLE_CREDENTIALS";
    assert_eq!(
        sandbox.ok(&format!("GOOGLE_CREDENTIALS=$(cat a*) {print}")),
        "***\n"
    );
    assert_eq!(
        sandbox.ok(&format!("GOOGLE_CREDENTIALS=$(echo a*) {print}")),
        "a-long-name-of-a-file.json\n"
    );
}
