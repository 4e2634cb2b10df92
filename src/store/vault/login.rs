//! `--vault-login`: the proof of identity that a login sends.

use std::path::PathBuf;

use super::settings::Settings;
use crate::format::json;
use crate::format::tree::Node;
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::http::{
    self, Method as Verb, Proxies, Repeat, Request, Retry, Roots, Trust, Url,
};
use crate::support::file;
use crate::variable::Value;

const POD_TOKEN: &str = "/var/run/secrets/kubernetes.io/serviceaccount/token";
const GITHUB_URL: &str = "ACTIONS_ID_TOKEN_REQUEST_URL";
const GITHUB_TOKEN: &str = "ACTIONS_ID_TOKEN_REQUEST_TOKEN";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Jwt,
    Kubernetes,
    AppRole,
}

impl Method {
    /// Each is also the default mount.
    pub const NAMES: [(&str, Self); 3] = [
        ("jwt", Self::Jwt),
        ("kubernetes", Self::Kubernetes),
        ("approle", Self::AppRole),
    ];
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Login {
    pub method: Method,
    pub role: String,
    pub mount: String,
    /// What to ask GitHub to issue its token for.
    pub audience: Option<String>,
    /// Where the JWT or the secret id is, in place of the usual.
    pub token_file: Option<PathBuf>,
}

/// The body of a login, and the secret in it.
pub(super) struct Proof {
    pub body: String,
    pub secret: Value,
}

impl Login {
    /// `METHOD:ROLE`.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let (name, role) = text.split_once(':').unwrap_or_default();
        let known = Method::NAMES
            .into_iter()
            .find(|(known, _)| *known == name && !role.is_empty());
        let (mount, method) = known
            .ok_or_else(|| Problem::new("expected jwt:ROLE, kubernetes:ROLE or approle:ROLE_ID"))?;
        Ok(Self {
            method,
            role: role.into(),
            mount: mount.into(),
            audience: None,
            token_file: None,
        })
    }

    /// A role id is half of a credential, so it is not shown.
    pub fn title(&self) -> String {
        let mount = printable(self.mount.as_bytes());
        match self.method {
            Method::AppRole => format!("the login at auth/{mount}"),
            _ => format!(
                "the login at auth/{mount} as `{}`",
                printable(self.role.as_bytes())
            ),
        }
    }

    /// The inherited variable that it logs in with.
    pub fn variable(&self, settings: Settings) -> Option<String> {
        match self.method {
            _ if self.token_file.is_some() => None,
            Method::AppRole => Some(settings.name("VAULT_SECRET_ID")),
            Method::Kubernetes => None,
            Method::Jwt if settings.secret("VAULT_ID_TOKEN").is_some() => {
                Some(settings.name("VAULT_ID_TOKEN"))
            }
            Method::Jwt => Some(GITHUB_TOKEN.into()),
        }
    }

    pub(super) fn proof(&self, settings: Settings, deadline: &Deadline) -> Result<Proof, Problem> {
        let in_file = |path: &PathBuf| {
            file::read_path(path).map(|text| Value::new(text.expose().trim_ascii()))
        };
        let secret = match (self.method, &self.token_file) {
            (_, Some(path)) => in_file(path)?,
            // A role may be bound to a network alone, and need none.
            (Method::AppRole, None) => settings.secret("VAULT_SECRET_ID").unwrap_or_default(),
            (Method::Kubernetes, None) => in_file(&POD_TOKEN.into()).map_err(|problem| {
                problem
                    .hint("a kubernetes login needs a pod with its service account's token mounted")
            })?,
            (Method::Jwt, None) => settings
                .secret("VAULT_ID_TOKEN")
                .map_or_else(|| self.ask_github(settings, deadline), Ok)?,
        };
        let keys = if self.method == Method::AppRole {
            ["role_id", "secret_id"]
        } else {
            ["role", "jwt"]
        };
        let text = String::from_utf8_lossy(secret.expose());
        let body = json::strings(keys.into_iter().zip([&*self.role, &*text]));
        Ok(Proof { body, secret })
    }

    pub(super) fn advice(&self, settings: Settings) -> &'static str {
        match self.method {
            Method::AppRole if self.token_file.is_some() => {
                "check the role id, and that the secret id in `token-file` is not used up or expired"
            }
            Method::AppRole if settings.secret("VAULT_SECRET_ID").is_none() => {
                "set VAULT_SECRET_ID; in envx.yaml, `vault-login` takes a `token-file` instead"
            }
            Method::AppRole => {
                "check the role id, and that VAULT_SECRET_ID is not used up or expired"
            }
            _ => {
                "check the role and what it is bound to; in envx.yaml, `vault-login` takes \
                 `mount` and `audience`"
            }
        }
    }

    fn ask_github(
        &self,
        Settings(inherited): Settings,
        deadline: &Deadline,
    ) -> Result<Value, Problem> {
        let (Some(mut address), Some(bearer)) =
            (inherited.text(GITHUB_URL), inherited.text(GITHUB_TOKEN))
        else {
            let problem = Problem::new("a jwt login needs a token, and VAULT_ID_TOKEN is not set");
            return Err(problem.hint(
                "in GitLab, name it under `id_tokens:`; in GitHub Actions, give the job \
                 `permissions: id-token: write`",
            ));
        };
        if let Some(audience) = &self.audience {
            address.push(if address.contains('?') { '&' } else { '?' });
            address += &http::form(&[("audience", audience.clone())]);
        }
        let request = Request::new(Verb::GET, Url::parse(&address, GITHUB_URL)?, Repeat::Safe)
            .secret_header("authorization", &Value::new(format!("Bearer {bearer}")));
        let trust = Trust::new(Roots::system(inherited), "SSL_CERT_FILE");
        let client = http::Client::new(
            trust,
            Proxies::as_in_go(inherited),
            format!("check {GITHUB_URL}"),
        );
        let reply = client.send(|| request.clone(), Retry::of_status, deadline)?;
        if !reply.is_success() {
            let problem = Problem::new(format!(
                "GitHub gave no OIDC token (status {})",
                reply.status
            ));
            return Err(problem.hint("give the job `permissions: id-token: write`"));
        }
        reply
            .json()?
            .get("value")
            .and_then(Node::value)
            .cloned()
            .ok_or_else(|| reply.unexpected())
    }
}
