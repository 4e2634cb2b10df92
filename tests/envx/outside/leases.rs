//! Leases from a real Vault, for a real PostgreSQL and a real nginx.

use std::collections::BTreeSet;

use envx::sys::process::Ending;
use envx::sys::signal::Signal;

use super::vault::free_port;
use crate::support::{Job, Reader, Sandbox, until};

const LEASE: &str = "--vault-lease database/creds/app";
const AS_THE_LEASE: &str = "PGUSER=$username PGPASSWORD=$password psql -Atc 'select current_user'";

/// It keeps its data on disk, so that it can be stopped and started again.
struct Vault {
    server: Option<(Job, Reader)>,
    unseal_key: String,
}

impl Vault {
    fn new(sandbox: &mut Sandbox) -> Self {
        let address = format!("127.0.0.1:{}", free_port());
        sandbox.write(
            "../vault.hcl",
            format!("disable_mlock = true\nstorage \"file\" {{ path = \"../vault\" }}\nlistener \"tcp\" {{\naddress = \"{address}\"\ntls_disable = true\n}}"),
        );
        sandbox.set("VAULT_ADDR", &format!("http://{address}"));
        let server = Some(Self::serve(sandbox));
        let keys = sandbox.ok("vault operator init -key-shares=1 -key-threshold=1 -format=json");
        let keys: serde_json::Value = serde_json::from_str(&keys).unwrap();
        sandbox.set("VAULT_TOKEN", keys["root_token"].as_str().unwrap());
        let unseal_key = keys["unseal_keys_hex"][0].as_str().unwrap().into();
        let mut vault = Self { server, unseal_key };
        vault.start(sandbox);
        vault
    }

    fn serve(sandbox: &Sandbox) -> (Job, Reader) {
        let mut job =
            sandbox.start("vault server -config=../vault.hcl -log-level=error 2>../vault.log");
        let mut log = job.stdout();
        log.shows("Vault server started!");
        (job, log)
    }

    fn start(&mut self, sandbox: &Sandbox) {
        self.server.get_or_insert_with(|| Self::serve(sandbox));
        sandbox.ok(&format!("vault operator unseal {}", self.unseal_key));
    }
}

fn start_postgres(sandbox: &mut Sandbox) -> (Job, Reader) {
    // It refuses to run as root.
    let wrapper = match nix::unistd::geteuid().is_root() {
        true => "unshare --map-user=nobody --map-group=nogroup",
        false => "",
    };
    let port = free_port().to_string();
    for (name, value) in [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", &port),
        ("PGDATABASE", "postgres"),
        ("PGUSER", "admin"),
        ("PGPASSWORD", "made-up"),
    ] {
        sandbox.set(name, value);
    }
    sandbox.write("../password", "made-up");
    sandbox.ok(&format!(
        "{wrapper} initdb -D ../data -U admin --pwfile ../password -A scram-sha-256 --no-sync"
    ));
    let mut job = sandbox.start(&format!(
        "{wrapper} postgres -D ../data -h 127.0.0.1 -k '' -F 2>&1"
    ));
    let mut log = job.stdout();
    log.shows("ready to accept connections");
    (job, log)
}

/// `limits` are those of the role `app`. The AppRole may read it, and has no other right.
fn with_a_database(limits: &str) -> (Sandbox, Vault, (Job, Reader)) {
    let mut sandbox = Sandbox::new();
    let (vault, postgres) = (Vault::new(&mut sandbox), start_postgres(&mut sandbox));
    sandbox.ok(&format!(
        r#"set -e; vault secrets enable database; vault auth enable approle
        vault write database/config/pg plugin_name=postgresql-database-plugin allowed_roles='*' \
            connection_url="postgresql://{{{{username}}}}:{{{{password}}}}@127.0.0.1:$PGPORT/postgres?sslmode=disable" username=admin password=made-up
        vault write database/roles/app db_name=pg {limits} \
            creation_statements="CREATE ROLE \"{{{{name}}}}\" LOGIN PASSWORD '{{{{password}}}}'"
        echo 'path "database/creds/app" {{ capabilities = ["read"] }}' | vault policy write app -
        vault write auth/approle/role/app role_id=app token_policies=app token_ttl=6s token_max_ttl=14s
        vault write auth/approle/role/app/custom-secret-id secret_id=made-up-id"#
    ));
    sandbox.set("VAULT_SECRET_ID", "made-up-id");
    (sandbox, vault, postgres)
}

fn users(sandbox: &Sandbox) -> String {
    sandbox.ok("psql -Atc \"select rolname from pg_roles where rolname like 'v-%'\"")
}

/// It prints its user at each connection, and a refusal on the same stream.
fn start_client(sandbox: &Sandbox, options: &str) -> (Job, Reader) {
    sandbox.write(
        "client",
        format!("trap exit TERM; while :; do {AS_THE_LEASE} 2>&1; done"),
    );
    let mut job = sandbox.start(&format!("envx exec {LEASE} {options} sh client"));
    let output = job.stdout();
    (job, output)
}

#[track_caller]
fn next_user(output: &mut Reader) -> String {
    let line = output.line();
    assert!(line.starts_with("v-"), "{line}");
    line
}

#[test]
#[ignore = "needs vault and PostgreSQL"]
fn a_database_user_exists_only_while_the_migration_runs() {
    let (sandbox, _vault, _postgres) = with_a_database("default_ttl=1h");
    sandbox.write("migrate", AS_THE_LEASE);
    assert!(
        sandbox
            .ok(&format!("envx exec {LEASE} -- sh migrate"))
            .starts_with("v-root-app-")
    );
    assert_eq!(users(&sandbox), "");
    sandbox.ok(&format!(
        "envx exec {LEASE} --vault-login approle:app -- sh migrate"
    ));
    until("it has gone with its token", || users(&sandbox).is_empty());

    let as_reader = format!(
        "VAULT_TOKEN=$(vault token create -policy=app -field=token) envx exec {LEASE} true"
    );
    sandbox.ok(r#"vault policy read app >policy; echo 'path "sys/leases/revoke/database/creds/app/*" { capabilities = ["update"] }' | cat policy - | vault policy write app -"#);
    sandbox.ok(&as_reader);
    assert_eq!(users(&sandbox), "");
    sandbox.ok("vault policy write app policy");
    sandbox
        .sh(&as_reader)
        .fails(0, "the lease was not revoked, and ends at");
    sandbox.refuses(
        "--vault-lease database/creds/absent",
        "no such engine or role",
    );
    sandbox.refuses("--vault-lease absent/creds/app", "no such engine or role");
}

#[test]
#[ignore = "needs vault and PostgreSQL"]
fn a_client_is_never_refused_through_several_replacements() {
    for (limits, login) in [
        ("default_ttl=4s max_ttl=7s", ""),
        ("default_ttl=1h", "--vault-login approle:app"),
    ] {
        let (sandbox, _vault, _postgres) = with_a_database(limits);
        let (mut job, mut output) = start_client(&sandbox, &format!("--watch {login}"));
        let mut seen = BTreeSet::new();
        while seen.len() < 4 {
            seen.insert(next_user(&mut output));
        }
        job.signal(Signal::TERM);
        job.wait();
        let said = job.stderr().rest();
        assert!(
            said.lines()
                .all(|line| line.starts_with("envx: restarting")),
            "{said}"
        );
        until("no user is left", || users(&sandbox).is_empty());
    }
}

#[test]
#[ignore = "needs vault and PostgreSQL"]
fn the_command_outlasts_a_restart_of_vault() {
    let (sandbox, mut vault, _postgres) = with_a_database("default_ttl=20s max_ttl=1h");
    let (mut job, mut output) = start_client(&sandbox, "");
    let user = next_user(&mut output);
    let last_renewal = "vault lease lookup -format=json database/creds/app/$(vault list sys/leases/lookup/database/creds/app | tail -1) | jq .data.last_renewal";
    vault.server = None;
    let mut errors = job.stderr();
    errors.shows("could not be renewed");
    vault.start(&sandbox);
    until("it was renewed", || {
        sandbox.sh(last_renewal).text().starts_with('"')
    });
    job.signal(Signal::TERM);
    assert!(output.rest().lines().all(|line| line == user));
    job.wait();
    assert_eq!(users(&sandbox), "");
}

#[test]
#[ignore = "needs vault and PostgreSQL"]
fn a_static_role_s_new_password_restarts_the_command() {
    let (sandbox, _vault, _postgres) = with_a_database("");
    sandbox.ok("psql -qc 'create role fixed login' && vault write database/static-roles/fixed db_name=pg username=fixed rotation_period=5s");
    sandbox.write(
        "client",
        format!("{AS_THE_LEASE}; echo $password; exec sleep 600"),
    );
    let mut job =
        sandbox.start("envx exec --watch --vault-lease database/static-creds/fixed sh client");
    let mut output = job.stdout();
    let passwords: BTreeSet<_> = (0..3)
        .map(|_| output.shows("fixed\n") + &output.line())
        .collect();
    assert_eq!(passwords.len(), 3);
}

#[test]
#[ignore = "needs vault, nginx and curl"]
fn nginx_serves_each_new_certificate_with_no_failed_request() {
    let mut sandbox = Sandbox::new();
    let (_vault, port) = (Vault::new(&mut sandbox), free_port());
    sandbox.ok("set -e; vault secrets enable pki
        vault write -field=certificate pki/root/generate/internal common_name=root key_type=ec >ca.pem 2>/dev/null
        vault write pki/roles/web allow_localhost=true key_type=ec");
    sandbox.write(
        "envx.yaml",
        "sources: [{vault-lease: pki/issue/web, with: {common_name: localhost, ttl: 6s}}]\n\
         as-file: [certificate, private_key]\nonly: [certificate, private_key]",
    );
    let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|kind| format!("{kind}_temp_path .;"));
    sandbox.write(
        "start",
        format!(
            "echo \"daemon off; user $(id -un) $(id -gn); error_log stderr error; pid pid; events {{}} http {{ access_log off; {} server {{ listen 127.0.0.1:{port} ssl;
            ssl_certificate $certificate_FILE; ssl_certificate_key $private_key_FILE; return 200; }} }}\" >nginx.conf
            exec nginx -e /dev/null -p \"$PWD\" -c nginx.conf",
            temporary.concat()
        ),
    );
    let mut job = sandbox.start("envx exec --reload-signal HUP sh start");
    until("nginx has started", || {
        sandbox.exists("pid") || !job.is_running()
    });
    assert!(job.is_running(), "{}", job.stderr().rest());
    let request = format!(
        "curl -fsS --cacert ca.pem --resolve localhost:{port}:127.0.0.1 -w '%{{certs}}' https://localhost:{port}"
    );
    let mut certificates = BTreeSet::new();
    until("it has served three certificates", || {
        certificates.insert(sandbox.ok(&request));
        certificates.len() > 2
    });
    job.signal(Signal::TERM);
    assert_eq!(job.wait(), Ending::Exited(0));
    let said = job.stderr().rest();
    assert!(
        said.lines()
            .all(|line| line == "envx: reloading: certificate, private_key changed"),
        "{said}"
    );
}
