//! A file of Google credentials, and the token that each kind of them gives.

use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::cloud::oauth;
use crate::store::http::{Client, Method, Repeat, Request, Retry, Url};
use crate::support::file;
use crate::variable::Value;

const SCOPE: &str = "https://www.googleapis.com/auth/cloud-platform";
const USUAL_TOKEN_ADDRESS: &str = "https://oauth2.googleapis.com/token";

pub enum Credentials {
    /// A person's, with the request that spends their refresh token.
    User(Request),
    ServiceAccount {
        email: String,
        key_id: String,
        key: Value,
    },
    /// Another system's token is exchanged, as in CI.
    External(Box<Exchange>),
    Impersonated {
        source: Box<Credentials>,
        request: Request,
    },
}

pub struct Exchange {
    address: Url,
    fields: Vec<(&'static str, String)>,
    subject: Subject,
    /// The key of the token, if that comes in JSON.
    subject_key: Option<String>,
}

enum Subject {
    File(PathBuf),
    Fetched(Request),
}

fn field<'a>(json: &'a Node, key: &str) -> Result<&'a str, Problem> {
    let text = json.text_at(key).filter(|text| !text.is_empty());
    text.ok_or_else(|| Problem::new(format!("it has no `{key}`")))
}

fn address(json: &Node, key: &str) -> Result<Url, Problem> {
    oauth::private_address(field(json, key)?, &format!("its `{key}`"))
}

impl Credentials {
    pub fn read(json: &Node) -> Result<Self, Problem> {
        match field(json, "type")? {
            "authorized_user" => {
                let address = json.text_at("token_uri").unwrap_or(USUAL_TOKEN_ADDRESS);
                let fields = [
                    ("grant_type", "refresh_token"),
                    ("client_id", field(json, "client_id")?),
                ];
                let secrets = [
                    ("client_secret", field(json, "client_secret")?),
                    ("refresh_token", field(json, "refresh_token")?),
                ];
                let address = oauth::private_address(address, "its `token_uri`")?;
                Ok(Self::User(oauth::form(address, &fields, &secrets)))
            }
            "external_account_authorized_user" => {
                let pair = [field(json, "client_id")?, field(json, "client_secret")?];
                let basic = format!("Basic {}", BASE64_STANDARD.encode(pair.join(":")));
                let request = oauth::form(
                    address(json, "token_url")?,
                    &[("grant_type", "refresh_token")],
                    &[("refresh_token", field(json, "refresh_token")?)],
                );
                Ok(Self::User(
                    request.secret_header("authorization", &Value::new(basic)),
                ))
            }
            "service_account" => Ok(Self::ServiceAccount {
                email: field(json, "client_email")?.into(),
                key_id: json.text_at("private_key_id").unwrap_or_default().into(),
                key: Value::new(field(json, "private_key")?),
            }),
            "external_account" => Self::External(Exchange::read(json)?.into()).acting_as(json),
            "impersonated_service_account" => {
                field(json, "service_account_impersonation_url")?;
                let source = json.get("source_credentials");
                let source = source.ok_or_else(|| Problem::new("it has no `source_credentials`"));
                Self::read(source?)?.acting_as(json)
            }
            other => Err(Problem::new(format!(
                "envx cannot use credentials of the type `{}`",
                printable(&other.as_bytes()[..other.len().min(40)])
            ))),
        }
    }

    /// These, or the service account that `json` has them impersonate.
    fn acting_as(self, json: &Node) -> Result<Self, Problem> {
        let key = "service_account_impersonation_url";
        if field(json, key).is_err() {
            return Ok(self);
        }
        let delegates = json.get("delegates").filter(|list| !list.is_blank());
        let members = [
            ("scope", json::array([quote::json(SCOPE)])),
            ("lifetime", quote::json("3600s")),
        ];
        let delegates = delegates.map(|list| ("delegates", json::of_tree(list)));
        let body = json::object(members.into_iter().chain(delegates));
        Ok(Self::Impersonated {
            source: self.into(),
            request: Request::new(Method::POST, address(json, key)?, Repeat::Safe)
                .body("application/json", Value::new(body)),
        })
    }

    pub fn title(&self) -> String {
        match self {
            Self::User(_) => "the user's login".into(),
            Self::ServiceAccount { email, .. } => format!("the service account {email}"),
            Self::External(_) => "the external account".into(),
            Self::Impersonated { request, .. } => {
                let last = request.url.uri().path().rsplit('/').next();
                let email = last.and_then(|last| last.split(':').next());
                format!("the impersonated {}", email.unwrap_or_default())
            }
        }
    }

    /// What decides the identity, and is not in the credentials themselves.
    pub fn further_proof(&self) -> Option<Value> {
        match self {
            Self::External(exchange) => match &exchange.subject {
                Subject::File(path) => file::read_if_regular(path),
                Subject::Fetched(_) => None,
            },
            Self::Impersonated { source, .. } => source.further_proof(),
            Self::User(_) | Self::ServiceAccount { .. } => None,
        }
    }

    /// `audience` is the service that the token is for.
    pub fn token(
        &self,
        audience: &str,
        http: &Client,
        deadline: &Deadline,
    ) -> Result<Value, Problem> {
        match self {
            Self::User(request) => oauth::ask(http, request, deadline)
                .map_err(|problem| problem.hint("run `gcloud auth application-default login`")),
            Self::ServiceAccount { email, key_id, key } => {
                let header = vec![("kid", quote::json(key_id))];
                oauth::sign(key.expose(), header, email, &[("aud", audience)])
            }
            Self::External(exchange) => exchange.token(http, deadline),
            Self::Impersonated { source, request } => {
                let audience = format!("{}/", request.url.origin());
                let own = source.token(&audience, http, deadline)?;
                oauth::ask(http, &oauth::authorise(request.clone(), &own), deadline).map_err(
                    |problem| {
                        problem.hint("impersonating needs roles/iam.serviceAccountTokenCreator, or for an external account roles/iam.workloadIdentityUser")
                    },
                )
            }
        }
    }
}

impl Exchange {
    fn read(json: &Node) -> Result<Self, Problem> {
        let source = json.get("credential_source");
        let source = source.ok_or_else(|| Problem::new("it has no `credential_source`"))?;
        let unsupported = ["environment_id", "executable", "certificate"];
        if let Some(key) = unsupported.iter().find(|key| source.get(key).is_some()) {
            return Err(Problem::new(format!(
                "envx cannot use a `credential_source` with `{key}`"
            ))
            .hint("put the output of `gcloud auth application-default print-access-token` in GOOGLE_OAUTH_ACCESS_TOKEN"));
        }
        let subject = match source.text_at("file") {
            Some(path) => Subject::File(path.into()),
            None => {
                let url = Url::parse(field(source, "url")?, "its `url`")?;
                let mut request = Request::new(Method::GET, url, Repeat::Safe);
                for pair in source
                    .get("headers")
                    .and_then(Node::pairs)
                    .unwrap_or_default()
                {
                    let value = pair.value.value().cloned().unwrap_or_default();
                    request = request.secret_header(&pair.key, &value);
                }
                Subject::Fetched(request)
            }
        };
        let format = source.get("format");
        let in_json = format.filter(|format| format.text_at("type") == Some("json"));
        let subject_key = in_json.map(|format| field(format, "subject_token_field_name"));
        let fields = [
            (
                "grant_type",
                "urn:ietf:params:oauth:grant-type:token-exchange",
            ),
            ("audience", field(json, "audience")?),
            ("scope", SCOPE),
            (
                "requested_token_type",
                "urn:ietf:params:oauth:token-type:access_token",
            ),
            ("subject_token_type", field(json, "subject_token_type")?),
        ];
        let mut fields = Vec::from(fields.map(|(name, text)| (name, text.to_owned())));
        let payer = json.text_at("workforce_pool_user_project");
        fields.extend(payer.map(|payer| ("options", json::strings([("userProject", payer)]))));
        Ok(Self {
            address: address(json, "token_url")?,
            fields,
            subject,
            subject_key: subject_key.transpose()?.map(String::from),
        })
    }

    fn subject_token(&self, http: &Client, deadline: &Deadline) -> Result<Value, Problem> {
        let bytes = match &self.subject {
            Subject::File(path) => file::read_path(path)
                .map_err(|problem| Problem::new(format!("its `credential_source`: {problem}")))?,
            Subject::Fetched(request) => {
                let reply = http.send(|| request.clone(), Retry::of_status, deadline)?;
                if !reply.is_success() {
                    return oauth::token_in(&reply);
                }
                reply.body
            }
        };
        let Some(key) = &self.subject_key else {
            return Ok(Value::new(bytes.expose().trim_ascii()));
        };
        let token =
            json::parse_object(bytes.expose()).and_then(|json| json.get(key)?.value().cloned());
        token.ok_or_else(|| Problem::new(format!("its `credential_source` gives no `{key}`")))
    }

    fn token(&self, http: &Client, deadline: &Deadline) -> Result<Value, Problem> {
        let subject = self.subject_token(http, deadline)?;
        let request = oauth::form(
            self.address.clone(),
            &Vec::from_iter(self.fields.iter().map(|(name, text)| (*name, &**text))),
            &[("subject_token", subject.expose_text().unwrap_or_default())],
        );
        oauth::ask(http, &request, deadline).map_err(|problem| {
            problem.hint("check the audience, and the conditions of the identity pool's provider")
        })
    }
}
