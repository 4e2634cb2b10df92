//! Kubeconfigs and the API's watch, against a mock. `outside::kubernetes` has the real server.

use std::sync::{Arc, Mutex, mpsc};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::support::Sandbox;
use crate::support::clouds::bearer;
use crate::support::server::{Answer, Asked, Server, answer};

/// Its kubeconfig has the cluster `c`, and `rest`.
pub fn cluster(
    sandbox: &Sandbox,
    rest: &str,
    handler: impl Fn(&Asked) -> Answer + Send + Sync + 'static,
) -> Server {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
    let server = Server::with_tls(&made.cert, &made.signing_key, handler);
    let authority = BASE64_STANDARD.encode(made.cert.pem());
    let cluster = json!([{"name": "c", "cluster": {"server": server.url, "certificate-authority-data": authority}}]);
    sandbox.write(
        "../home/.kube/config",
        format!("clusters: {cluster}\n{rest}"),
    );
    server
}

pub fn with_user(user: &str) -> String {
    format!(
        "current-context: x\ncontexts: [{{name: x, context: {{cluster: c, user: u}}}}]\nusers: [{{name: u, user: {user}}}]\n"
    )
}

/// Its ConfigMaps say who asked, and where.
fn who_asks(asked: &Asked) -> Answer {
    let namespace = asked.path.split('/').nth(4).unwrap();
    let who = format!(
        "{}{} in {namespace}",
        bearer(asked),
        asked.header("impersonate-user")
    );
    answer(200, json!({"kind": "ConfigMap", "data": {"WHO": who}}))
}

#[test]
fn several_files_merge_and_the_first_one_counts() {
    let sandbox = Sandbox::new();
    cluster(&sandbox, &with_user("{token: home}"), who_asks);
    sandbox.write("first/token", "first\n");
    sandbox.write("first/config", "current-context: y\r\ncontexts: [{name: y, context: {cluster: c, user: u, namespace: shop}}]\r\nusers: [{name: u, user: {tokenFile: token, as: -bob}}]\r\n");
    let who = |variables: &str, rest: &str| {
        sandbox.sh(&format!(
            "env {variables} envx get WHO --k8s-configmap {rest}"
        ))
    };
    let both = "KUBECONFIG=none::first/config:$HOME/.kube/config";
    assert_eq!(who("-u KUBECONFIG", "a").text(), "home in default");
    assert_eq!(who(both, "a").text(), "first-bob in shop");
    assert_eq!(
        who(both, "other/a --k8s-context x").text(),
        "first-bob in other"
    );
    who(both, "a --k8s-context z")
        .fails(1, "has no context `z`")
        .says("y, x");
    who("KUBECONFIG=none", "a").fails(1, "KUBECONFIG names no file");
    who("KUBECONFIG=\"$(cat $HOME/.kube/config)\"", "a")
        .fails(1, "must name files")
        .hides("home");
    who("-u KUBECONFIG HOME=/none", "a").fails(1, "this is not a pod");
    for name in ["../a", "a/b/c", "'a?watch=1'", "/a"] {
        who("", name).fails(1, "` is not a");
    }
    assert!(
        sandbox
            .ok("envx list --k8s-configmap a")
            .contains("home in default")
    );
    let reference = "A='ref+k8s://v1/ConfigMap/n/a/WHO?kubeContext=x'";
    assert_eq!(
        sandbox.ok(&format!("{reference} envx get --no-config --env-refs A A")),
        "home in n"
    );
    sandbox
        .sh(&format!(
            "{} envx check --env-refs A",
            reference.replace("kubeContext", "kubeConfigPath")
        ))
        .fails(1, "the parameter `kubeConfigPath`");
}

#[test]
fn a_login_that_envx_cannot_make_is_refused_and_none_is_sent_in_the_clear() {
    for (user, message) in [
        (
            "{auth-provider: {name: oidc}}",
            "cannot log in with `auth-provider`",
        ),
        (
            "{username: a, password: hunter2}",
            "cannot log in with `password`",
        ),
        (
            "{client-key-data: hunter2!}",
            "`client-key-data` is not base64",
        ),
        (
            "{exec: {command: no-such, apiVersion: v1}}",
            "plugin `no-such` was not found",
        ),
        (
            "{exec: {command: echo, args: [hunter2], apiVersion: v1}}",
            "printed no ExecCredential",
        ),
    ] {
        let sandbox = Sandbox::new();
        let server = cluster(&sandbox, &with_user(user), who_asks);
        sandbox
            .refuses("--k8s-configmap a", message)
            .hides("hunter2");
        assert!(server.asked().is_empty());
    }
    let (sandbox, server) = (Sandbox::new(), Server::start(who_asks));
    sandbox.write(
        "../home/.kube/config",
        format!(
            "clusters: [{{name: c, cluster: {{server: '{}'}}}}]\n{}",
            server.url,
            with_user("{token: t}")
        ),
    );
    assert_eq!(sandbox.ok("envx get --k8s-configmap a WHO"), " in default");
}

#[test]
fn a_404_that_is_not_the_api_s_is_no_absence() {
    let sandbox = Sandbox::new();
    cluster(&sandbox, &with_user("{token: t}"), |_| {
        answer(404, json!({"reason": "NotFound", "details": {}}))
    });
    sandbox.write("envx.yaml", "sources: [{k8s-secret: a, optional: true}]");
    sandbox.refuses("", "status 404");
}

#[test]
fn a_change_arrives_by_the_watch_or_by_polling_whatever_the_interval() {
    for may_watch in [true, false] {
        let (sandbox, value) = (Sandbox::new(), Arc::new(Mutex::new("old")));
        let ((events, next_event), its_value) = (mpsc::channel(), value.clone());
        let next_event = Mutex::new(Some(next_event));
        cluster(
            &sandbox,
            &with_user("{token: t}"),
            move |asked| match &*asked.parameter("fieldSelector") {
                "" => answer(
                    200,
                    json!({"kind": "ConfigMap", "data": {"A": *its_value.lock().unwrap()}}),
                ),
                "metadata.name=a" if may_watch => {
                    Answer::Stream(next_event.lock().unwrap().take().unwrap())
                }
                _ => answer(403, "{}"),
            },
        );
        let mut job = sandbox.start("envx exec --k8s-configmap a --watch --watch-interval 1h sh -c 'echo $A; exec sleep 600'");
        let mut output = job.stdout();
        assert_eq!(output.line(), "old");
        for next in ["new", "newer"] {
            *value.lock().unwrap() = next;
            let _ = events.send("{\"type\": \"MODIFIED\"}\n".into());
            assert_eq!(output.line(), next);
        }
    }
}

#[test]
fn a_running_service_keeps_its_context_and_namespace() {
    let sandbox = Sandbox::with(&[("a.env", "A=1")]);
    cluster(&sandbox, &with_user("{token: dev}"), |asked| {
        match asked.parameter("watch").is_empty() {
            true => who_asks(asked),
            false => Answer::Silence,
        }
    });
    let mut job = sandbox
        .start("envx exec -f a.env --k8s-configmap a --watch sh -c 'echo $A $WHO; exec sleep 600'");
    let mut output = job.stdout();
    assert_eq!(output.line(), "1 dev in default");
    let config = sandbox.read("../home/.kube/config");
    let config = config
        .replace("context: x", "context: other")
        .replace("user: u}", "user: u, namespace: prod}");
    sandbox.replace("../home/.kube/config", &config);
    sandbox.replace("a.env", "A=2");
    assert_eq!(output.line(), "2 dev in default");
}

#[test]
fn options_that_are_meant_for_it_count_and_others_do_not() {
    let sandbox = Sandbox::with(&[
        ("a.yaml", "db: {A: 1}"),
        (
            "envx.yaml",
            "sources: [{k8s-configmap: a, public: false}, {file: s.sops.yaml, optional: true}]",
        ),
    ]);
    cluster(&sandbox, &with_user("{token: hunter2}"), who_asks);
    sandbox.sh("envx list").quiet().hides("hunter2");
    assert_eq!(
        sandbox
            .loaded("-f a.yaml --select db --k8s-configmap a")
            .len(),
        2
    );
    sandbox
        .sh("echo 1 | envx secret set --k8s-context x A")
        .fails(1, "--k8s-context is for a write to k8s-secret");
    cluster(
        &sandbox,
        &with_user("{exec: {apiVersion: v1, command: envx, args: [check]}}"),
        who_asks,
    );
    sandbox.refuses("", "which needs the plugin again");
}
