//! Where Vault is, and the token at hand: from where the `vault` and `bao` programs look.

use std::path::{Path, PathBuf};

use crate::environment::Inherited;
use crate::format::{decode, json};
use crate::job::{Job, JobRunner, Program, Unread};
use crate::problem::Problem;
use crate::store::http::{self, ClientCertificate, Pem, Proxies, Roots, Trust, Url};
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
    Helper(Box<Job>),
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

    pub fn path(self, variable: &str) -> Option<PathBuf> {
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
    pub fn usual_headers(self) -> Vec<(String, Value)> {
        // An agent may insist on this one.
        let mut headers = vec![("x-vault-request".into(), Value::new("true"))];
        if let Some(namespace) = self.text("VAULT_NAMESPACE") {
            headers.push(("x-vault-namespace".into(), Value::new(namespace)));
        }
        headers
    }

    pub fn follows_redirects(self) -> bool {
        let disabled = self.text("VAULT_DISABLE_REDIRECTS").unwrap_or_default();
        matches!(&*disabled.to_ascii_lowercase(), "" | "0" | "f" | "false")
    }

    /// Those that the user adds.
    pub fn own_headers(self) -> Result<Vec<(String, Value)>, Problem> {
        let mut headers = Vec::new();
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
            (Some(chain), Some(key)) => Some(ClientCertificate {
                chain: Pem::File(chain),
                key: Pem::File(key),
            }),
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
            _ if self.text("VAULT_AGENT_ADDR").is_some() => {
                format!(
                    "check {}, and that the agent is up",
                    self.name("VAULT_AGENT_ADDR")
                )
            }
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
        } else if let Some(path) = self.path("VAULT_TOKEN_FILE") {
            let name = self.name("VAULT_TOKEN_FILE");
            (
                TokenSource::Given(Some(token_in(&path, &name)?)),
                format!("the token in the file of {name}"),
            )
        } else if let Some(helper) = self.token_helper()? {
            (
                TokenSource::Helper(Box::new(helper)),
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
        let usual = || {
            Vec::from_iter(
                [".bao", ".vault"]
                    .into_iter()
                    .filter_map(|name| self.in_home(name)),
            )
        };
        let named = self.path("VAULT_CONFIG_PATH").map(|path| vec![path]);
        for path in named
            .unwrap_or_else(usual)
            .into_iter()
            .filter(|path| !path.is_dir())
        {
            let text = read_if_there(Some(path))?.unwrap_or_default();
            if let Some(helper) = helper_in(&String::from_utf8_lossy(text.expose())) {
                return Ok(Some(
                    Program::new("Vault's token helper", helper, ["get"]).into(),
                ));
            }
        }
        Ok(None)
    }

    /// Whether the token comes from a place where sops would not look.
    pub fn uses_token_file(self) -> bool {
        self.secret("VAULT_TOKEN").is_none() && self.path("VAULT_TOKEN_FILE").is_some()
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

/// Another token would be another identity, so a file that has none is an error. The path is not
/// shown: it may be a token in the wrong variable.
fn token_in(path: &Path, variable: &str) -> Result<Value, Problem> {
    let bytes = Files::default().read(path, false);
    let token =
        bytes.and_then(|bytes| decode::text(bytes.unwrap_or_default().expose()).map(Value::new));
    let token = token
        .map_err(|problem| problem.reworded(|cause| format!("the file of {variable}: {cause}")))?;
    if token.expose().trim_ascii().is_empty() {
        return Err(Problem::new(format!("the file of {variable} is empty"))
            .hint("wait for the agent to log in"));
    }
    Ok(token)
}

/// `config` is HCL or JSON.
fn helper_in(config: &str) -> Option<String> {
    let mut words = Vec::new();
    let mut rest = config;
    while let Some(first) = rest.chars().next() {
        let up_to = |skipped: usize, end: &str| {
            rest[skipped..]
                .split_once(end)
                .unwrap_or((&rest[skipped..], ""))
        };
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let (word, after) = match first {
            '"' => up_to(1, "\""),
            _ if first == '#' || rest.starts_with("//") => ("", up_to(0, "\n").1),
            _ if rest.starts_with("/*") => ("", up_to(2, "*/").1),
            _ if is_letter(first) => {
                rest.split_at(rest.find(|letter| !is_letter(letter)).unwrap_or(rest.len()))
            }
            _ => ("", &rest[first.len_utf8()..]),
        };
        words.extend((first == '"' || !word.is_empty()).then_some(word));
        rest = after;
    }
    let helper = words.windows(2).find(|pair| pair[0] == "token_helper")?[1];
    (!helper.is_empty()).then(|| helper.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_helper_in_a_comment_does_not_count() {
        for (config, expected) in [
            ("token_helper = \"/a/*/b#c\" # note", Some("/a/*/b#c")),
            ("{\"token_helper\": \"/a\"}", Some("/a")),
            (
                "/*\ntoken_helper = \"/old\"\n*/ token_helper = \"/new\"",
                Some("/new"),
            ),
            ("// token_helper = \"/a\"\n# token_helper = \"/b\"", None),
            ("token_helper = \"\"\nother = \"é\" /* open", None),
        ] {
            assert_eq!(helper_in(config).as_deref(), expected, "{config}");
        }
    }
}
