//! A real kube-apiserver, with etcd, on the loopback address.

use super::vault::free_port;
use crate::support::{Job, Sandbox, until};

const SHOW: &str = "sh -c 'echo $A; exec sleep 600'";

struct Cluster {
    sandbox: Sandbox,
    port: u16,
    start: String,
    server: Option<Job>,
    _etcd: Job,
}

impl Cluster {
    /// The context `admin` is the current one. `reader` and `getter` have no rights yet.
    fn new() -> Self {
        let (sandbox, [port, etcd]) = (Sandbox::new(), [(); 2].map(|()| free_port()));
        sandbox.write(
            "../tokens",
            "of-admin,admin,1,system:masters\nof-reader,reader,2\nof-getter,getter,3\n",
        );
        sandbox.ok("cd ..; exec 2>/dev/null; openssl genrsa -out accounts.key 2048
            openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=clients -keyout clients.key -out clients.crt");
        let etcd_job = sandbox.start(&format!(
            "etcd --data-dir ../etcd --unsafe-no-fsync --listen-client-urls http://127.0.0.1:{etcd} --advertise-client-urls http://127.0.0.1:{etcd} \
             --listen-peer-urls http://127.0.0.1:{} >../etcd.log 2>&1",
            etcd + 1
        ));
        let start = format!(
            "kube-apiserver --etcd-servers http://127.0.0.1:{etcd} --cert-dir ../certs --bind-address 127.0.0.1 --secure-port {port} \
             --advertise-address 127.0.0.1 --endpoint-reconciler-type none --token-auth-file ../tokens --client-ca-file ../clients.crt \
             --authorization-mode RBAC --service-account-issuer https://127.0.0.1:{port} --service-account-key-file ../accounts.key \
             --service-account-signing-key-file ../accounts.key --feature-gates WatchList=false >../server.log 2>&1"
        );
        let list = |item: fn(&str) -> String| ["admin", "reader", "getter"].map(item).join(", ");
        sandbox.write("../home/.kube/config", format!(
            "current-context: admin\nclusters: [{{name: c, cluster: {{server: 'https://127.0.0.1:{port}', certificate-authority: ../../certs/apiserver.crt}}}}]\ncontexts: [{}]\nusers: [{}]\n",
            list(|name| format!("{{name: {name}, context: {{cluster: c, user: {name}}}}}")),
            list(|name| format!("{{name: {name}, user: {{token: of-{name}}}}}")),
        ));
        let mut cluster = Self {
            sandbox,
            port,
            start,
            server: None,
            _etcd: etcd_job,
        };
        cluster.restart();
        cluster
            .sandbox
            .ok("kubectl create secret generic app --from-literal A=old");
        cluster
    }

    fn restart(&mut self) {
        self.server = None;
        self.server = Some(self.sandbox.start(&self.start));
        self.eventually("kubectl get --raw /readyz && kubectl get namespace default");
    }

    fn eventually(&self, script: &str) {
        until(script, || {
            self.sandbox
                .sh(&format!("({script}) >/dev/null 2>&1 && echo yes"))
                .text()
                == "yes\n"
        });
    }

    /// `subject` is an option of `kubectl create rolebinding`.
    fn allow(&self, role: &str, verbs: &str, subject: &str, user: &str) {
        self.sandbox.ok(&format!(
            "kubectl create role {role} --verb {verbs} --resource secrets --resource-name app && kubectl create rolebinding {role} --role {role} {subject}"
        ));
        self.eventually(&format!("kubectl auth can-i get secret/app --as {user}"));
    }
}

#[test]
#[ignore = "needs kube-apiserver, etcd, kubectl and openssl"]
fn objects_are_read_and_written_as_kubectl_has_them() {
    let cluster = Cluster::new();
    let sandbox = &cluster.sandbox;
    sandbox.ok(r"set -e; printf '\0\377' >bytes; kubectl create namespace shop; kubectl create secret generic empty
        kubectl -n shop create secret generic app --from-literal A=shop --from-file B=bytes
        kubectl create configmap app --from-literal PORT=80 --from-file bytes");
    assert_eq!(
        sandbox.loaded("--k8s-secret app --k8s-secret empty --k8s-configmap app"),
        ["A=old", "PORT=80"]
    );
    sandbox.refuses("--k8s-secret shop/app", "--as-file B");
    sandbox.ok("envx exec --k8s-secret shop/app --as-file B sh -c 'cmp bytes $B_FILE'");
    sandbox.refuses(
        "--k8s-secret none/app",
        "there is no Secret app in the namespace none",
    );
    sandbox
        .sh("echo 1 | envx secret set --k8s-secret none/app A")
        .fails(1, "namespaces \"none\" not found");

    sandbox.ok("for n in 1 2 3 4 5 6; do echo $n | envx secret set --k8s-secret raced K$n & done; wait; envx secret unset --k8s-secret raced K6");
    let listed = sandbox.ok("kubectl get secret raced -o 'go-template={{range $k, $v := .data}}{{$k}}={{base64decode $v}} {{end}}'");
    assert_eq!(listed, "K1=1 K2=2 K3=3 K4=4 K5=5 ");
    let winners = sandbox.ok("for n in 1 2 3 4 5 6; do envx secret set --k8s-secret raced ONCE --generate 2>/dev/null && echo won & done; wait");
    assert_eq!(winners, "won\n");

    sandbox.write(
        "envx.yaml",
        "sources: [{k8s-secret: app, optional: true, k8s-context: reader}]",
    );
    sandbox
        .refuses("", "with the context `reader` (user reader) (denied)")
        .says("allows `get`");
    cluster.allow("read", "get", "--user reader", "reader");
    assert_eq!(sandbox.loaded(""), ["A=old"]);
    sandbox
        .sh("echo hunter2 | envx secret set A")
        .fails(1, "allows `patch`")
        .hides("hunter2");
}

#[test]
#[ignore = "needs kube-apiserver, etcd, kubectl and openssl"]
fn a_certificate_a_plugin_and_a_pod_log_in() {
    let cluster = Cluster::new();
    let sandbox = &cluster.sandbox;
    cluster.allow(
        "read",
        "get",
        "--user ada --serviceaccount default:pod",
        "ada",
    );
    sandbox.executable("../home/.kube/plugin", r#"#!/bin/sh
echo "$KUBERNETES_EXEC_INFO" >"$HOME/told"
jq -n --rawfile c "$DIRECTORY/ada.crt" --rawfile k "$DIRECTORY/ada.key" \
    '{apiVersion: "client.authentication.k8s.io/v1", kind: "ExecCredential", status: {clientCertificateData: $c, clientKeyData: $k}}'
"#);
    // The key is in SEC1 form, as k3s makes it.
    sandbox.ok(r#"set -e; exec 2>/dev/null; openssl ecparam -name prime256v1 -genkey -noout -out ada.key
        openssl req -new -key ada.key -subj /CN=ada | openssl x509 -req -CA ../clients.crt -CAkey ../clients.key -set_serial 1 -out ada.crt
        kubectl config set-credentials embedded --client-certificate ada.crt --client-key ada.key --embed-certs
        kubectl config set-credentials named --client-certificate ada.crt --client-key ada.key
        kubectl config set-credentials plugin --exec-command $HOME/.kube/plugin --exec-env DIRECTORY=$PWD --exec-provide-cluster-info \
            --exec-api-version client.authentication.k8s.io/v1 --exec-interactive-mode Never
        sed -i 's|command: .*|command: ./plugin|' $KUBECONFIG
        for user in embedded named plugin; do kubectl config set-context $user --cluster c --user $user; done"#);
    for context in ["embedded", "named", "plugin"] {
        assert_eq!(
            sandbox.loaded(&format!("--k8s-secret app --k8s-context {context}")),
            ["A=old"]
        );
    }
    let told = || serde_json::from_str::<serde_json::Value>(&sandbox.read("../home/told")).unwrap();
    let by_envx = told();
    sandbox.ok("kubectl get secret app --context plugin");
    for key in ["server", "certificate-authority-data"] {
        assert_eq!(
            by_envx["spec"]["cluster"][key],
            told()["spec"]["cluster"][key]
        );
    }

    sandbox.ok("set -e; mkdir pod; kubectl create serviceaccount pod; kubectl create token pod >pod/token; echo default >pod/namespace; cp ../certs/apiserver.crt pod/ca.crt");
    sandbox.write("in-pod", format!(
        "mount -t tmpfs none /var/run && mkdir -p /var/run/secrets/kubernetes.io && cp -R pod /var/run/secrets/kubernetes.io/serviceaccount &&
        env -u KUBECONFIG HOME=/none KUBERNETES_SERVICE_HOST=127.0.0.1 KUBERNETES_SERVICE_PORT={} envx get --k8s-secret app A",
        cluster.port
    ));
    assert_eq!(
        sandbox.ok("unshare --mount --map-root-user sh in-pod"),
        "old"
    );
    let beside_a_kubeconfig = "echo other >pod/namespace; sed -i 's/-u KUBECONFIG//' in-pod; unshare --mount --map-root-user sh in-pod";
    sandbox
        .sh(beside_a_kubeconfig)
        .fails(1, "in the namespace other");
}

#[test]
#[ignore = "needs kube-apiserver, etcd, kubectl and openssl"]
fn a_watch_outlasts_a_restart_of_the_server() {
    let mut cluster = Cluster::new();
    cluster.allow("watch", "get,watch", "--user reader", "reader");
    cluster.allow("get", "get", "--user getter", "getter");
    let mut watches = ["reader", "getter"].map(|context| {
        let mut job = cluster.sandbox.start(&format!("envx exec -q --k8s-secret app --k8s-context {context} --watch --watch-interval 1h {SHOW}"));
        (job.stdout(), job)
    });
    let mut all_show = |value: &str| {
        watches
            .iter_mut()
            .for_each(|(output, _)| assert_eq!(output.line(), value))
    };
    all_show("old");
    for value in ["new", "newer"] {
        cluster.sandbox.ok(&format!(
            "echo {value} | envx secret set --k8s-secret app A"
        ));
        all_show(value);
        cluster.restart();
    }
}
