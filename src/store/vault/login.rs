//! `--vault-login`: the proof of identity that a login sends.

use std::path::PathBuf;
use std::sync::Arc;

use super::settings::Settings;
use crate::fetch::Locator;
use crate::format::json;
use crate::format::tree::Node;
use crate::format::tree::fields::{choice, expected, refuse_idle, text, unknown_key};
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::http::{
    self, Method as Verb, Proxies, Repeat, Request, Retry, Roots, Trust, Url,
};
use crate::store::{self, Operand, ResolvePath, StoreOption};
use crate::support::{file, hex};
use crate::variable::Value;

pub static LOGIN: StoreOption = StoreOption {
    is_in_layers: true,
    beside: &["vault"],
    ..StoreOption::new(
        "vault-login",
        Operand::Custom {
            placeholder: "METHOD:ROLE",
            schema: include_str!("login.schema"),
            read: |node, resolve| Ok(Arc::new(Login::read(node, resolve)?)),
        },
        "Log in to Vault first, with jwt, kubernetes or approle",
    )
};

const KEYS: [&str; 5] = ["method", "role", "mount", "audience", "token-file"];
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

/// What a login rests on. All of it is at hand without asking a server.
#[derive(Clone)]
pub enum Proof {
    /// A JWT, or a secret id.
    Secret(Value),
    /// GitHub gives a JWT at this address, for this token.
    GitHub(String, Value),
}

impl Proof {
    pub fn added_to(&self, locator: Locator) -> Locator {
        match self {
            Self::Secret(secret) => locator.with(secret.expose()),
            Self::GitHub(address, bearer) => locator.with(address).with(bearer.expose()),
        }
    }
}

impl Login {
    /// From the first of `settings` that has one.
    pub fn chosen(settings: &[&store::Settings]) -> Option<Self> {
        settings
            .iter()
            .find_map(|settings| settings.get(&LOGIN))
            .cloned()
    }

    /// `METHOD:ROLE`, or a map.
    fn read(node: &Node, resolve: ResolvePath) -> Result<Self, Problem> {
        let Some(pairs) = node.pairs() else {
            return Self::parse(text(node)?);
        };
        if let Some(unknown) = pairs.iter().find(|pair| !KEYS.contains(&&*pair.key)) {
            return Err(unknown_key(unknown, &KEYS));
        }
        let needed = |key| {
            node.get(key)
                .ok_or_else(|| expected("a login with `method` and `role`", node))
        };
        let method = choice(needed("method")?, &Method::NAMES)?;
        if method != Method::Jwt {
            refuse_idle(node, "audience", &["jwt"])?;
        }
        Ok(Self {
            method,
            role: text(needed("role")?)?.into(),
            mount: text(node.get("mount").unwrap_or(needed("method")?))?.into(),
            audience: node
                .get("audience")
                .map(text)
                .transpose()?
                .map(String::from),
            token_file: node.get("token-file").map(resolve).transpose()?,
        })
    }

    fn parse(text: &str) -> Result<Self, Problem> {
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

    /// It tells two roles apart, those of AppRole too.
    pub fn full_title(&self) -> String {
        if self.method != Method::AppRole {
            return self.title();
        }
        let hash = Locator::new("role id").with(&self.role);
        format!("{} (role #{})", self.title(), hex(&hash.as_ref()[..3]))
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

    pub fn proof(&self, settings: Settings) -> Result<Proof, Problem> {
        let in_file = |path: &PathBuf| {
            file::read_path(path).map(|text| Value::new(text.expose().trim_ascii()))
        };
        Ok(Proof::Secret(match (self.method, &self.token_file) {
            (_, Some(path)) => in_file(path)?,
            // A role may be bound to a network alone, and need none.
            (Method::AppRole, None) => settings.secret("VAULT_SECRET_ID").unwrap_or_default(),
            (Method::Kubernetes, None) => in_file(&POD_TOKEN.into()).map_err(|problem| {
                problem
                    .hint("a kubernetes login needs a pod with its service account's token mounted")
            })?,
            (Method::Jwt, None) => match settings.secret("VAULT_ID_TOKEN") {
                Some(token) => token,
                None => return github_proof(settings),
            },
        }))
    }

    /// What is sent, and the secrets in it.
    pub fn body(
        &self,
        proof: &Proof,
        settings: Settings,
        deadline: &Deadline,
    ) -> Result<(String, Vec<Value>), Problem> {
        let secret = match proof {
            Proof::Secret(secret) => secret.clone(),
            Proof::GitHub(address, bearer) => {
                self.ask_github(address.clone(), bearer, settings, deadline)?
            }
        };
        let keys = if self.method == Method::AppRole {
            ["role_id", "secret_id"]
        } else {
            ["role", "jwt"]
        };
        let text = String::from_utf8_lossy(secret.expose());
        Ok((
            json::strings(keys.into_iter().zip([&*self.role, &*text])),
            vec![secret],
        ))
    }

    pub fn advice(&self, settings: Settings) -> &'static str {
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
        mut address: String,
        bearer: &Value,
        Settings(inherited): Settings,
        deadline: &Deadline,
    ) -> Result<Value, Problem> {
        if let Some(audience) = &self.audience {
            address.push(if address.contains('?') { '&' } else { '?' });
            address += &http::form(&[("audience", audience.clone())]);
        }
        let request = Request::new(Verb::GET, Url::parse(&address, GITHUB_URL)?, Repeat::Safe)
            .secret_header(
                "authorization",
                &Value::new([b"Bearer ", bearer.expose()].concat()),
            );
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

fn github_proof(Settings(inherited): Settings) -> Result<Proof, Problem> {
    let given = inherited
        .text(GITHUB_URL)
        .zip(inherited.setting(GITHUB_TOKEN));
    let (address, bearer) = given.ok_or_else(|| {
        Problem::new("a jwt login needs a token, and VAULT_ID_TOKEN is not set").hint(
            "in GitLab, name it under `id_tokens:`; in GitHub Actions, give the job \
             `permissions: id-token: write`",
        )
    })?;
    Ok(Proof::GitHub(address, Value::new(bearer)))
}
