//! Each store, with a mock that answers by who asks.

use std::collections::HashMap;
use std::sync::Mutex;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value as Json, json};

use super::shelves::{Fault, Shelves};
use crate::stores::kubernetes::cluster;
use crate::stores::signer;
use crate::support::clouds::{self, bearer};
use crate::support::server::{Answer, Asked, Server, answer};
use crate::support::{Sandbox, example};

/// `ada` is the user, unless a command says otherwise.
pub struct Subject {
    pub sandbox: Sandbox,
    pub shelves: Shelves,
    /// Its key, and the path of a secret, with SECRET for the secret's name.
    pub source: Option<(&'static str, &'static str)>,
    /// With SECRET and KEY.
    pub reference: &'static str,
    /// The variable that names the user.
    pub user_variable: &'static str,
    /// The project's setting that logs in as `bob`.
    pub as_bob: &'static str,
    /// How many reads give A and B.
    pub reads_for_both: usize,
    /// It refuses a name that no secret can have, where another store finds it absent.
    pub checks_names: bool,
}

type Handler = fn(&Asked, &Shelves) -> Answer;

fn subject(user_variable: &'static str, reference: &'static str) -> Subject {
    let mut sandbox = Sandbox::new();
    sandbox.ok("envx secret keygen");
    sandbox.set(user_variable, "ada");
    let shelves = Shelves::new(sandbox.path("../shelves"));
    Subject {
        sandbox,
        shelves,
        source: None,
        reference,
        user_variable,
        as_bob: "",
        reads_for_both: 1,
        checks_names: false,
    }
}

impl Subject {
    fn served(
        mut self,
        address_variable: &str,
        handler: Handler,
        throttled: fn() -> Answer,
    ) -> Self {
        let server = Server::start(self.with_faults(handler, throttled));
        self.sandbox.set(address_variable, &server.url);
        self
    }

    fn with_faults<H: Fn(&Asked, &Shelves) -> Answer>(
        &self,
        handler: H,
        throttled: fn() -> Answer,
    ) -> impl Fn(&Asked) -> Answer + use<H> {
        let shelves = self.shelves.clone();
        move |asked| match (shelves.take_fault(), handler(asked, &shelves)) {
            (Some(Fault::Throttling), _) => throttled(),
            (Some(Fault::CutShort), Answer::Whole(_, _, body)) => {
                let length = body.len();
                Answer::Raw(format!(
                    "HTTP/1.1 200 -\r\ncontent-length: {length}\r\n\r\n{}",
                    &body[..length - 2]
                ))
            }
            (_, answer) => answer,
        }
    }

    /// Each key on a user's shelf is the secret `app-KEY` of that user's project or vault.
    fn in_cloud(mut self, serve: clouds::Serve, start: clouds::Start) -> Self {
        let of_users = Mutex::new(HashMap::<String, clouds::Secrets>::new());
        let handler = move |asked: &Asked, shelves: &Shelves| {
            let (user, mut of_users) = (bearer(asked), of_users.lock().unwrap());
            if !shelves.admits(user) {
                return serve(asked, None);
            }
            let is_a_read = asked.method == "GET" && asked.path.contains("/secrets/app-");
            let keys = if is_a_read {
                shelves.read(user, "app")
            } else {
                shelves.keys(user, "app")
            };
            let secrets = of_users.entry(user.into()).or_default();
            secrets.retain(|id, stored| {
                stored.live().is_none() || keys.contains_key(&id["app-".len()..])
            });
            for (id, value) in keys
                .iter()
                .map(|(key, value)| (format!("app-{key}"), value))
            {
                if secrets.get(&id).and_then(|stored| stored.live()) != Some(value.as_bytes()) {
                    clouds::put(secrets, &id, value);
                }
            }
            let answer = serve(asked, Some(secrets));
            for (id, stored) in secrets.iter().filter(|_| asked.method != "GET") {
                match (&id["app-".len()..], stored.live()) {
                    (key, Some(value)) => shelves.put(user, key, str::from_utf8(value).unwrap()),
                    (key, None) if keys.contains_key(key) => shelves.remove(user, key),
                    _ => {}
                }
            }
            answer
        };
        let handler = self.with_faults(handler, too_many);
        start(&mut self.sandbox, Box::new(handler));
        self.sandbox.set(self.user_variable, "ada");
        (self.reads_for_both, self.checks_names) = (2, true);
        self
    }

    fn in_aws(mut self) -> Self {
        self.sandbox.set("AWS_SECRET_ACCESS_KEY", "made-up-key");
        self.sandbox.set("AWS_REGION", "eu-west-1");
        self.sandbox.set("ENVX_AWS_CLIENT", "builtin");
        self.sandbox.write(
            "../home/.aws/credentials",
            "[bob]\naws_access_key_id=bob\naws_secret_access_key=k",
        );
        self.as_bob = "aws-login: bob";
        self.served("AWS_ENDPOINT_URL", aws, || {
            answer(400, json!({"__type": "ThrottlingException"}))
        })
    }
}

fn too_many() -> Answer {
    answer(429, "{}")
}

/// Null removes a key.
fn store_all(shelves: &Shelves, user: &str, keys: &Json) -> Answer {
    for (key, value) in keys.as_object().unwrap() {
        match value.as_str() {
            Some(value) => shelves.put(user, key, value),
            None => shelves.remove(user, key),
        }
    }
    answer(200, "{}")
}

pub fn vault() -> Subject {
    let mut subject = subject("VAULT_TOKEN", "ref+vault://secret/SECRET#/KEY");
    (subject.source, subject.as_bob) =
        (Some(("vault", "secret/SECRET")), "vault-login: approle:bob");
    let handler: Handler = |asked, shelves| {
        let user = asked.header("x-vault-token");
        match (&*asked.method, asked.path.strip_prefix("/v1/secret/data/")) {
            _ if asked.path.ends_with("/login") => answer(
                200,
                json!({"auth": {"client_token": asked.json()["role_id"]}}),
            ),
            _ if !shelves.admits(user) => answer(403, json!({"errors": ["permission denied"]})),
            (_, None) => answer(
                200,
                json!({"data": {"path": "secret/", "type": "kv", "options": {"version": "2"}}}),
            ),
            ("GET", Some(secret)) => match shelves.read(user, secret) {
                keys if keys.is_empty() => answer(404, json!({"errors": []})),
                keys => answer(
                    200,
                    json!({"data": {"data": keys, "metadata": {"version": 1}}}),
                ),
            },
            (_, Some(secret)) => {
                shelves
                    .keys(user, secret)
                    .keys()
                    .for_each(|key| shelves.remove(user, key));
                store_all(shelves, user, &asked.json()["data"])
            }
        }
    };
    subject.served("VAULT_ADDR", handler, too_many)
}

fn aws(asked: &Asked, shelves: &Shelves) -> Answer {
    let (user, given) = (signer(asked), asked.json());
    let text = |key: &str| given[key].as_str().unwrap().trim_matches('/');
    let parameters = |secret: &str| {
        let keys = shelves.read(user, secret).into_iter();
        Vec::from_iter(
            keys.map(|(key, value)| json!({"Name": format!("/{secret}/{key}"), "Value": value})),
        )
    };
    let key = || text("Name").strip_prefix("app/").unwrap();
    match asked.action() {
        _ if !shelves.admits(user) => answer(400, json!({"__type": "AccessDeniedException"})),
        "GetParametersByPath" => answer(200, json!({"Parameters": parameters(text("Path"))})),
        "GetParameters" => {
            let (mut found, mut absent) = (
                parameters("app"),
                given["Names"].as_array().unwrap().clone(),
            );
            found.retain(|parameter| absent.contains(&parameter["Name"]));
            absent.retain(|name| found.iter().all(|parameter| parameter["Name"] != *name));
            answer(
                200,
                json!({"Parameters": found, "InvalidParameters": absent}),
            )
        }
        "DescribeParameters" => answer(200, json!({"Parameters": [{"Type": "SecureString"}]})),
        "PutParameter" | "DeleteParameter" => {
            store_all(shelves, user, &json!({key(): given["Value"]}))
        }
        _ => match shelves.read(user, text("SecretId")) {
            keys if keys.is_empty() => answer(400, json!({"__type": "ResourceNotFoundException"})),
            keys => answer(200, json!({"SecretString": json!(keys).to_string()})),
        },
    }
}

pub fn ssm() -> Subject {
    let subject = subject("AWS_ACCESS_KEY_ID", "ref+awsssm://SECRET/KEY");
    Subject {
        source: Some(("ssm", "/SECRET/")),
        ..subject
    }
    .in_aws()
}

pub fn aws_secret() -> Subject {
    let subject = subject("AWS_ACCESS_KEY_ID", "ref+awssecrets://SECRET#/KEY");
    Subject {
        source: Some(("aws-secret", "SECRET")),
        ..subject
    }
    .in_aws()
}

pub fn gcp() -> Subject {
    let mut subject = subject("GOOGLE_OAUTH_ACCESS_TOKEN", "ref+gcpsecrets://p/SECRET-KEY");
    subject.source = Some(("gcp", "p/SECRET-"));
    subject.in_cloud(clouds::google::serve, clouds::google::start)
}

pub fn azure() -> Subject {
    let mut subject = subject(
        "AZURE_CLIENT_SECRET",
        "ref+azurekeyvault://kv.vault.test/SECRET-KEY",
    );
    subject.source = Some(("azure", "kv.vault.test/SECRET-"));
    subject.in_cloud(clouds::azure::serve, clouds::azure::start)
}

const KUBECONFIG: &str = r#"
current-context: own
contexts: [{name: own, context: {cluster: c, user: own}}, {name: bob, context: {cluster: c, user: bob}}]
users:
  - {name: bob, user: {token: bob}}
  - name: own
    user:
      exec: {apiVersion: v1, command: sh, args: [-c, 'echo "{\"status\": {\"token\": \"$CLUSTER_USER\"}}"']}
"#;

pub fn kubernetes() -> Subject {
    let mut subject = subject("CLUSTER_USER", "ref+k8s://v1/Secret/default/SECRET/KEY");
    (subject.source, subject.as_bob) = (Some(("k8s-secret", "SECRET")), "k8s-context: bob");
    subject.checks_names = true;
    let handler: Handler = |asked, shelves| {
        let (user, name) = (bearer(asked), asked.route().rsplit('/').next().unwrap());
        if !shelves.admits(user) || asked.parameter("watch") == "1" {
            return answer(403, json!({"reason": "Forbidden"}));
        } else if asked.method == "PATCH" {
            let mut data = asked.json()["data"].take();
            for value in data
                .as_object_mut()
                .unwrap()
                .values_mut()
                .filter(|value| value.is_string())
            {
                let bytes = BASE64_STANDARD.decode(value.as_str().unwrap()).unwrap();
                *value = String::from_utf8(bytes).unwrap().into();
            }
            return store_all(shelves, user, &data);
        }
        let mut data = shelves.read(user, name);
        data.values_mut()
            .for_each(|value| *value = BASE64_STANDARD.encode(&value));
        match data.is_empty() {
            true => answer(
                404,
                json!({"reason": "NotFound", "details": {"name": name}}),
            ),
            false => answer(200, json!({"kind": "Secret", "data": data})),
        }
    };
    cluster(
        &subject.sandbox,
        KUBECONFIG,
        subject.with_faults(handler, too_many),
    );
    subject
}

pub fn locker() -> Subject {
    let mut subject = subject("LOCKER_KEY", "ref+locker://SECRET#/KEY");
    (subject.source, subject.as_bob) = (Some(("locker", "SECRET")), "locker-login: KEY_OF_BOB");
    subject.sandbox.set("KEY_OF_BOB", "bob");
    std::fs::remove_file(subject.sandbox.path("../bin/envx")).unwrap();
    std::os::unix::fs::symlink(
        example("envx-with-locker"),
        subject.sandbox.path("../bin/envx"),
    )
    .unwrap();
    let handler: Handler = |asked, shelves| match asked.header("x-key") {
        user if !shelves.admits(user) => answer(403, "{}"),
        user if asked.method == "PATCH" => store_all(shelves, user, &asked.json()),
        user => match shelves.read(user, &asked.path[1..]) {
            keys if keys.is_empty() => answer(404, "{}"),
            keys => answer(200, json!(keys)),
        },
    };
    subject.served("LOCKER_ADDR", handler, too_many)
}

/// As `op inject` does, it fills in each `{{ op://VAULT/ITEM/FIELD }}`.
const OP: &str = r#"#!/bin/sh
cd "$HOME/../shelves" && echo >>reads
[ -d "$OP_ACCOUNT" ] || { echo 'access denied' >&2; exit 1; }
while IFS= read -r line; do
    field=${line#*op://team/}
    field=$OP_ACCOUNT/${field%% *}
    [ -f "$field" ] || { echo 'there is no such item' >&2; exit 1; }
    printf %s "${line%%\{*}"
    cat "$field"
    [ ! -e cut ] || exit 0
    echo "${line##*\}}"
done
"#;

pub fn one_password() -> Subject {
    let subject = subject("OP_ACCOUNT", "op://team/SECRET/KEY");
    subject.sandbox.executable("../bin/op", OP);
    subject
}
