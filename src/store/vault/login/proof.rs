//! The proof of identity that each method of login sends.

use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Login, Method};
use crate::fetch::{Fetcher, Locator};
use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::job::{Deadline, Unread};
use crate::problem::Problem;
use crate::store::Scope;
use crate::store::aws::{Aws, Credentials, identity_request};
use crate::store::http::{
    self, Method as Verb, Proxies, Repeat, Request, Retry, Roots, Trust, Url,
};
use crate::store::vault::settings::Settings;
use crate::support::file;
use crate::variable::Value;

const POD_TOKEN: &str = "/var/run/secrets/kubernetes.io/serviceaccount/token";
const GITHUB_URL: &str = "ACTIONS_ID_TOKEN_REQUEST_URL";
pub const GITHUB_TOKEN: &str = "ACTIONS_ID_TOKEN_REQUEST_TOKEN";

/// What a login rests on. All of it is at hand without asking a server.
#[derive(Clone)]
pub enum Proof {
    /// A JWT, or a secret id.
    Secret(Value),
    /// GitHub gives a JWT at this address, for this token.
    GitHub(String, Value),
    /// They sign a request that Vault sends on to STS.
    Aws(Credentials),
    /// The client certificate, which the connection itself shows.
    Certificate(Value),
}

impl Proof {
    pub fn added_to(&self, locator: Locator) -> Locator {
        match self {
            Self::Secret(secret) | Self::Certificate(secret) => locator.with(secret.expose()),
            Self::Aws(credentials) => locator.with(credentials.to_json().expose()),
            Self::GitHub(address, bearer) => locator.with(address).with(bearer.expose()),
        }
    }
}

impl Login {
    /// The inherited variable that it logs in with.
    pub fn variable(&self, settings: Settings) -> Option<String> {
        match self.method {
            _ if self.token_file.is_some() => None,
            Method::AppRole => Some(settings.name("VAULT_SECRET_ID")),
            Method::Kubernetes | Method::Aws | Method::Certificate => None,
            Method::Jwt if settings.secret("VAULT_ID_TOKEN").is_some() => {
                Some(settings.name("VAULT_ID_TOKEN"))
            }
            Method::Jwt => Some(GITHUB_TOKEN.into()),
        }
    }

    pub fn proof(
        &self,
        settings: Settings,
        aws: &mut Aws,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Proof, Unread> {
        let in_file = |path: &PathBuf| {
            file::read_path(path).map(|text| Value::new(text.expose().trim_ascii()))
        };
        Ok(Proof::Secret(match (self.method, &self.token_file) {
            (Method::Aws, _) => return aws.own_credentials(scope, fetcher).map(Proof::Aws),
            (Method::Certificate, _) => {
                let none = || {
                    Problem::new("a cert login needs a client certificate")
                        .hint("set VAULT_CLIENT_CERT and VAULT_CLIENT_KEY")
                };
                return Ok(Proof::Certificate(in_file(
                    &settings.path("VAULT_CLIENT_CERT").ok_or_else(none)?,
                )?));
            }
            (_, Some(path)) => in_file(path)?,
            // A role may be bound to a network alone, and need none.
            (Method::AppRole, None) => settings.secret("VAULT_SECRET_ID").unwrap_or_default(),
            (Method::Kubernetes, None) => in_file(&POD_TOKEN.into()).map_err(|problem| {
                problem
                    .hint("a kubernetes login needs a pod with its service account's token mounted")
            })?,
            (Method::Jwt, None) => match settings.secret("VAULT_ID_TOKEN") {
                Some(token) => token,
                None => return Ok(github_proof(settings)?),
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
            Proof::Aws(credentials) => return self.aws_body(credentials),
            Proof::Certificate(_) => {
                return Ok((json::strings([("name", &*self.role)]), Vec::new()));
            }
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

    fn aws_body(&self, credentials: &Credentials) -> Result<(String, Vec<Value>), Problem> {
        let server_id = self
            .audience
            .as_deref()
            .map(|id| ("x-vault-aws-iam-server-id", id));
        let request = identity_request(credentials, self.region.as_deref(), server_id)?;
        let headers = request.headers.iter().map(|(name, value)| {
            (
                name,
                json::array([quote::json(&String::from_utf8_lossy(value.expose()))]),
            )
        });
        let [url, body, headers] = [
            request.url.uri().to_string().as_bytes(),
            request.body.expose(),
            json::object(headers).as_bytes(),
        ]
        .map(|part| BASE64_STANDARD.encode(part));
        let fields = [
            ("role", &*self.role),
            ("iam_http_request_method", "POST"),
            ("iam_request_url", &url),
            ("iam_request_body", &body),
            ("iam_request_headers", &headers),
        ];
        Ok((
            json::strings(fields),
            [request.secrets, vec![Value::new(&headers)]].concat(),
        ))
    }

    pub fn advice(&self, settings: Settings) -> &'static str {
        match self.method {
            Method::AppRole if self.token_file.is_some() => {
                "check the role id, and that the secret id in `token-file` is not used up or expired"
            }
            Method::AppRole if settings.secret("VAULT_SECRET_ID").is_none() => {
                "set VAULT_SECRET_ID, which an outer envx passes on only with --keep; in envx.yaml, \
                 `vault-login` takes a `token-file` instead"
            }
            Method::AppRole => {
                "check the role id, and that VAULT_SECRET_ID is not used up or expired"
            }
            Method::Aws => {
                "check the role and the ARN that it is bound to; in envx.yaml, `vault-login` takes \
                 `audience` for the server's id, and `region` for its STS"
            }
            Method::Certificate => {
                "check that VAULT_CLIENT_CERT is one that the role trusts, and that the address is https"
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
             `permissions: id-token: write`; an outer envx passes the token on only with \
             --keep VAULT_ID_TOKEN, or --keep ACTIONS_ID_TOKEN_REQUEST_TOKEN",
        )
    })?;
    Ok(Proof::GitHub(address, Value::new(bearer)))
}
