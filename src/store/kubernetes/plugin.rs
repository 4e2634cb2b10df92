//! A kubeconfig's `exec` plugin, which prints a token or a certificate.

use std::time::{Duration, SystemTime};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::config::Entry;
use crate::environment::Inherited;
use crate::format::tree::Node;
use crate::format::{json, quote, yaml};
use crate::job::Program;
use crate::problem::{Problem, printable};
use crate::store::http::{ClientCertificate, Pem};
use crate::support::clock;
use crate::variable::{Name, Value};

/// How many plugins lie above this run.
const DEPTH: &str = "ENVX_PLUGIN_DEPTH";
const DEEPEST: u8 = 3;

#[derive(Clone)]
pub struct Plugin {
    program: Program,
    version: String,
    /// What it is told of the cluster, if it asks, but for the CA.
    cluster: Option<Vec<(&'static str, String)>>,
    authority: Option<Pem>,
}

pub struct Credential {
    pub token: Option<Value>,
    pub certificate: Option<ClientCertificate>,
    pub expires: Option<SystemTime>,
}

impl Plugin {
    pub fn read(exec: Entry, cluster: Entry, inherited: Inherited) -> Result<Self, Problem> {
        let needed = |key| {
            exec.text(key)
                .ok_or_else(|| exec.place(Problem::new(format!("`exec` has no `{key}`"))))
        };
        let listed = |key| exec.node.get(key).and_then(Node::items).unwrap_or_default();
        let command = needed("command")?;
        let file = exec.path("command").filter(|_| command.contains('/'));
        let mut program = Program::new(
            format!(
                "the kubeconfig's plugin `{}`",
                printable(command.as_bytes())
            ),
            file.unwrap_or_else(|| command.into()),
            listed("args")
                .iter()
                .map(|word| word.text().unwrap_or_default()),
        );
        for variable in listed("env") {
            let name = variable.text_at("name").unwrap_or_default();
            Name::new(name.as_bytes()).map_err(|problem| exec.place(problem))?;
            let value = Value::new(variable.text_at("value").unwrap_or_default());
            program.environment.push((name.to_owned().into(), value));
        }
        let depth = inherited
            .text(DEPTH)
            .and_then(|text| text.parse().ok())
            .unwrap_or(0_u8);
        if depth >= DEEPEST {
            return Err(Problem::new(format!(
                "{} runs envx, which needs the plugin again",
                program.title
            ))
            .hint("give that envx --no-config, or a project of its own"));
        }
        program
            .environment
            .push((DEPTH.into(), Value::new((depth + 1).to_string())));
        let is_told = exec.text("provideClusterInfo") == Some("true");
        Ok(Self {
            program,
            version: needed("apiVersion")?.into(),
            cluster: is_told.then(|| described(cluster)),
            authority: cluster.pem("certificate-authority-data")?,
        })
    }

    /// It is told that it has no input, which is true. It may still print a link, or use the terminal.
    pub fn program(&self, timeout: Duration) -> Result<Program, Problem> {
        let mut spec = vec![("interactive", "false".to_owned())];
        if let Some(mut cluster) = self.cluster.clone() {
            let authority = self.authority.as_ref().map(Pem::read).transpose()?;
            let encoded = authority.map(|pem| quote::json(&BASE64_STANDARD.encode(pem.expose())));
            cluster.extend(encoded.map(|text| ("certificate-authority-data", text)));
            spec.push(("cluster", json::object(cluster)));
        }
        let question = json::object([
            ("apiVersion", quote::json(&self.version)),
            ("kind", quote::json("ExecCredential")),
            ("spec", json::object(spec)),
        ]);
        let mut program = Program {
            timeout,
            ..self.program.clone()
        };
        (program.environment).push(("KUBERNETES_EXEC_INFO".into(), Value::new(question)));
        Ok(program)
    }

    pub fn credential(&self, output: &Value) -> Result<Credential, Problem> {
        let in_yaml = || yaml::parse(output.expose()).ok()?.pop();
        let root = json::parse_object(output.expose()).or_else(in_yaml);
        let status = root.as_ref().and_then(|root| root.get("status"));
        let given = |key| Some(status?.get(key)?.value()?.clone()).filter(|text| !text.is_empty());
        let pem = |key| Some(Pem::Text(key, given(key)?));
        let pair = pem("clientCertificateData").zip(pem("clientKeyData"));
        let credential = Credential {
            token: given("token"),
            certificate: pair.map(|(chain, key)| ClientCertificate { chain, key }),
            expires: status.and_then(|status| clock::parse(status.text_at("expirationTimestamp")?)),
        };
        if credential.token.is_none() && credential.certificate.is_none() {
            return Err(Problem::new(format!(
                "{} printed no ExecCredential with a token or a certificate",
                self.program.title
            )));
        }
        Ok(credential)
    }
}

fn described(cluster: Entry) -> Vec<(&'static str, String)> {
    let texts = ["server", "tls-server-name", "proxy-url"]
        .into_iter()
        .filter_map(|key| Some((key, quote::json(cluster.text(key)?))));
    let extensions = cluster.node.get("extensions").and_then(Node::items);
    let own = extensions.into_iter().flatten().find_map(|item| {
        let is_own = item.text_at("name")? == "client.authentication.k8s.io/exec";
        Some((
            "config",
            json::of_tree(item.get("extension").filter(|_| is_own)?),
        ))
    });
    texts.chain(own).collect()
}
