//! Where Vault is, and the token at hand: from where the `vault` and `bao` programs look.

use std::path::PathBuf;

use crate::environment::Inherited;
use crate::format::{decode, json};
use crate::job::{Job, JobRunner, Program, Unread};
use crate::problem::Problem;
use crate::store::http::{self, ClientCertificate, Proxies, Roots, Trust, Url};
use crate::support::file::Files;
use crate::variable::Value;

const DEFAULT_ADDRESS: &str = "https://127.0.0.1:8200";

/// Vault's variables. `BAO_X` beats `VAULT_X`, even when it is empty.
#[derive(Clone, Copy)]
pub struct Settings(pub Inherited<'static>);

/// A token, and what messages call it.
#[derive(Clone)]
pub struct Token {
    pub text: Value,
    pub origin: String,
}

enum TokenSource {
    Given(Option<Value>),
    Helper(Job),
}

impl Settings {
    /// The name that counts for `VAULT_X`.
    pub fn name(self, variable: &str) -> String {
        let of_bao = variable.replacen("VAULT_", "BAO_", 1);
        if self.0.get(of_bao.as_bytes()).is_some() {
            of_bao
        } else {
            variable.into()
        }
    }

    pub fn text(self, variable: &str) -> Option<String> {
        self.0.text(&self.name(variable))
    }

    pub fn secret(self, variable: &str) -> Option<Value> {
        let text = self.0.setting(&self.name(variable))?.trim_ascii();
        (!text.is_empty()).then(|| Value::new(text))
    }

    fn path(self, variable: &str) -> Option<PathBuf> {
        self.0.path(&self.name(variable))
    }

    pub fn address(self) -> Result<Url, Problem> {
        let given = |variable| Some((self.name(variable), self.text(variable)?));
        let Some((name, text)) = given("VAULT_AGENT_ADDR").or_else(|| given("VAULT_ADDR")) else {
            return Url::parse(DEFAULT_ADDRESS, "the default");
        };
        if text.starts_with("unix:") {
            let problem =
                Problem::new(format!("{name} names a Unix socket, which envx cannot use"));
            return Err(problem.hint("give the agent a TCP listener on the loopback address"));
        }
        Url::parse(&text, &name)
    }

    /// Those that go with every request.
    pub fn headers(self) -> Result<Vec<(String, Value)>, Problem> {
        // An agent may insist on this one.
        let mut headers = vec![("x-vault-request".into(), Value::new("true"))];
        if let Some(namespace) = self.text("VAULT_NAMESPACE") {
            headers.push(("x-vault-namespace".into(), Value::new(namespace)));
        }
        if let Some(text) = self.secret("VAULT_HEADERS") {
            let invalid = || {
                Problem::new(format!(
                    "{} is not a JSON object of strings",
                    self.name("VAULT_HEADERS")
                ))
            };
            let object = json::parse_object(text.expose()).ok_or_else(invalid)?;
            for pair in object.pairs().unwrap_or_default() {
                headers.push((
                    pair.key.to_string(),
                    pair.value.value().ok_or_else(invalid)?.clone(),
                ));
            }
        }
        Ok(headers)
    }

    pub fn http_client(self) -> Result<http::Client, Problem> {
        let at = |variable| Some(Roots::At(variable, self.path(variable)?));
        let roots = at("VAULT_CACERT")
            .or_else(|| {
                Some(Roots::In(
                    "VAULT_CACERT_BYTES",
                    self.secret("VAULT_CACERT_BYTES")?,
                ))
            })
            .or_else(|| at("VAULT_CAPATH"))
            .unwrap_or_else(|| Roots::system(self.0));
        let client = match (
            self.path("VAULT_CLIENT_CERT"),
            self.path("VAULT_CLIENT_KEY"),
        ) {
            (Some(chain), Some(key)) => Some(ClientCertificate { chain, key }),
            (None, None) => None,
            _ => {
                return Err(Problem::new(
                    "VAULT_CLIENT_CERT and VAULT_CLIENT_KEY go together, and only one is set",
                ));
            }
        };
        let trust = Trust {
            refused_variable: self.text("VAULT_SKIP_VERIFY").map(|_| "VAULT_SKIP_VERIFY"),
            server_name: self.text("VAULT_TLS_SERVER_NAME"),
            client,
            ..Trust::new(roots, "VAULT_CACERT")
        };
        let own_proxy = ["VAULT_PROXY_ADDR", "VAULT_HTTP_PROXY"]
            .into_iter()
            .find_map(|variable| Some((variable, self.text(variable)?)));
        let proxies = own_proxy.map_or_else(|| Proxies::as_in_go(self.0), Proxies::always);
        let hint = match self.text("VAULT_ADDR") {
            Some(_) => format!("check {}, and that Vault is up", self.name("VAULT_ADDR")),
            None => "set VAULT_ADDR to the address of your Vault".into(),
        };
        Ok(http::Client::new(trust, proxies, hint))
    }

    /// Those that decide which server answers, or who it takes envx for.
    pub fn connection_settings(self) -> impl Iterator<Item = String> {
        let names = [
            "VAULT_CLIENT_CERT",
            "VAULT_TLS_SERVER_NAME",
            "VAULT_PROXY_ADDR",
            "VAULT_HTTP_PROXY",
        ];
        names
            .into_iter()
            .map(move |name| self.text(name).unwrap_or_default())
    }

    /// `None` is no error: an agent may add a token of its own.
    pub fn token(self, runner: &JobRunner) -> Result<Option<Token>, Unread> {
        let (source, origin) = self.token_source()?;
        let text = match source {
            TokenSource::Given(text) => text,
            TokenSource::Helper(job) => runner.output(&job)?,
        };
        let text = text.map(|text| Value::new(text.expose().trim_ascii()));
        Ok(text
            .filter(|text| !text.is_empty())
            .map(|text| Token { text, origin }))
    }

    pub fn token_title(self) -> String {
        match self.token_source() {
            Ok((TokenSource::Given(None), _)) | Err(_) => "no token of its own".into(),
            Ok((_, title)) => title,
        }
    }

    /// With what messages call its token.
    fn token_source(self) -> Result<(TokenSource, String), Problem> {
        Ok(if let Some(text) = self.secret("VAULT_TOKEN") {
            (
                TokenSource::Given(Some(text)),
                format!("the token in {}", self.name("VAULT_TOKEN")),
            )
        } else if let Some(helper) = self.token_helper()? {
            (
                TokenSource::Helper(helper),
                "the token helper's token".into(),
            )
        } else {
            let path = self
                .0
                .path("BAO_TOKEN_PATH")
                .or_else(|| self.in_home(".vault-token"));
            (
                TokenSource::Given(read_if_there(path)?),
                "the token that `vault login` kept".into(),
            )
        })
    }

    /// The program that `token_helper = "…"` names, in the configuration of `vault` or `bao`.
    fn token_helper(self) -> Result<Option<Job>, Problem> {
        let mut usual = [".bao", ".vault"]
            .into_iter()
            .filter_map(|name| self.in_home(name));
        let path = self
            .path("VAULT_CONFIG_PATH")
            .or_else(|| usual.find(|path| path.is_file()));
        let text = read_if_there(path)?.unwrap_or_default();
        let helper = |line: &str| {
            let (key, value) = line.split_once(['=', ':'])?;
            let path = value.split('"').nth(1).filter(|path| !path.is_empty())?;
            (key.trim_matches([' ', '\t', '{', '"']) == "token_helper").then(|| path.to_owned())
        };
        let path = String::from_utf8_lossy(text.expose())
            .lines()
            .find_map(helper);
        Ok(path.map(|path| Program::new("Vault's token helper", path, ["get"]).into()))
    }

    fn in_home(self, name: &str) -> Option<PathBuf> {
        Some(self.0.path("HOME")?.join(name))
    }
}

fn read_if_there(path: Option<PathBuf>) -> Result<Option<Value>, Problem> {
    let Some(path) = path else { return Ok(None) };
    let read = || {
        let bytes = Files::default().read(&path, true)?;
        bytes
            .map(|bytes| decode::text(bytes.expose()).map(Value::new))
            .transpose()
    };
    read().map_err(|problem| problem.in_file(&path))
}
