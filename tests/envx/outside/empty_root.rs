//! The static binary with nothing beside it. `.ci/check-empty-root` does the same for Vault and AWS.

use serde_json::json;

use crate::stores::kubernetes::{cluster, with_user};
use crate::support::Sandbox;
use crate::support::clouds::Cloud;
use crate::support::server::answer;

fn loaded_alone(sandbox: &Sandbox, source: &str) -> String {
    sandbox.ok(&format!(
        "mkdir root && cp -L ../bin/envx root/ && for file in ../ca.pem $KUBECONFIG; do [ ! -e $file ] || cp $file root/; done
        export SSL_CERT_FILE=/ca.pem KUBECONFIG=/config
        unshare --map-root-user --root root /envx exec {source} -- /envx get -q A"
    ))
}

#[test]
#[ignore = "needs ENVX_TEST_BINARY to be the static binary"]
fn it_loads_from_each_cloud_and_from_kubernetes() {
    assert_eq!(
        loaded_alone(&Cloud::google(&[("a", "1")]).sandbox, "--gcp p"),
        "1"
    );
    assert_eq!(
        loaded_alone(
            &Cloud::azure(&[("a", "2")]).sandbox,
            "--azure kv.vault.test"
        ),
        "2"
    );
    let sandbox = Sandbox::new();
    cluster(&sandbox, &with_user("{token: t}"), |_| {
        answer(200, json!({"kind": "Secret", "data": {"A": "Mw=="}}))
    });
    assert_eq!(loaded_alone(&sandbox, "--k8s-secret app"), "3");
}
