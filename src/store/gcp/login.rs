//! Who envx is to Google. The first place that is set up decides, whether or not it works.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::credentials::Credentials;
use super::secrets::SECRETS;
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Locator};
use crate::format::{decode, json};
use crate::job::{Deadline, Unread};
use crate::problem::{Problem, label};
use crate::store::cloud::check_word;
use crate::store::cloud::oauth::{self, Bearer};
use crate::store::http::{Client, Method, Repeat, Request, Url};
use crate::support::file;
use crate::variable::Value;

/// These two are sops's.
pub const PATH_OR_JSON: &str = "GOOGLE_CREDENTIALS";
pub const ACCESS_TOKEN: &str = "GOOGLE_OAUTH_ACCESS_TOKEN";
pub const FILE: &str = "GOOGLE_APPLICATION_CREDENTIALS";
const METADATA_HOST: &str = "GCE_METADATA_HOST";
const OF_GCLOUD: &str = "application_default_credentials.json";
const USUAL_DOMAIN: &str = "googleapis.com";

pub struct Login {
    pub inherited: Inherited<'static>,
    pub http: Arc<Client>,
    pub title: String,
    pub identity: Locator,
    /// Where the services are that its tokens are for.
    pub domain: String,
    /// The project that pays for the requests.
    pub quota_project: Option<String>,
    proof: Proof,
}

enum Proof {
    Token(Value),
    Credentials(Credentials),
    Metadata(Url),
}

impl Login {
    pub fn find(inherited: Inherited<'static>, http: Arc<Client>) -> Result<Self, Problem> {
        let login = |title: &str, proof, evidence: &[u8]| Self {
            inherited,
            http: http.clone(),
            title: title.into(),
            identity: Locator::new(SECRETS.name).with(evidence),
            domain: USUAL_DOMAIN.into(),
            quota_project: inherited.text("GOOGLE_CLOUD_QUOTA_PROJECT"),
            proof,
        };
        let token = inherited.setting(ACCESS_TOKEN).map(<[u8]>::trim_ascii);
        if let Some(token) = token.filter(|_| inherited.setting(PATH_OR_JSON).is_none()) {
            let title = format!("the token in {ACCESS_TOKEN}");
            return Ok(login(&title, Proof::Token(Value::new(token)), token));
        }
        let Some((origin, bytes)) = credentials_file(inherited)? else {
            let address = metadata_address(inherited)?.ok_or_else(no_login)?;
            let evidence = address.base();
            let title = "this machine's service account";
            return Ok(login(title, Proof::Metadata(address), evidence.as_bytes()));
        };
        let in_file = |problem: Problem| problem.reworded(|cause| format!("{origin}: {cause}"));
        let json = decode::text(bytes.expose()).ok();
        let json = json.and_then(|text| json::parse_object(&text));
        let json = json.ok_or_else(|| in_file(Problem::new("it is not a JSON object")))?;
        let credentials = Credentials::read(&json).map_err(in_file)?;
        let further_proof = credentials.further_proof().unwrap_or_default();
        let title = format!("{} in {origin}", credentials.title());
        let mut login = login(&title, Proof::Credentials(credentials), bytes.expose());
        login.identity = login.identity.with(further_proof.expose());
        let given = |key| json.text_at(key).filter(|text| !text.is_empty());
        if let Some(domain) = given("universe_domain") {
            check_word(domain, "a domain", "-.").map_err(in_file)?;
            login.domain = domain.into();
        }
        let payer = given("quota_project_id").map(String::from);
        login.quota_project = login.quota_project.or(payer);
        Ok(login)
    }

    /// `service` is the first label of its host.
    pub fn bearer(
        self: &Arc<Self>,
        service: &str,
        timeout: Duration,
        fetcher: &mut Fetcher,
    ) -> Result<Bearer, Unread> {
        let (login, audience) = (self.clone(), format!("https://{service}.{}/", self.domain));
        let identity = self.identity.clone().with(&audience);
        let job = identity.call("Google's login", timeout, move |deadline| {
            login.token(&audience, deadline).map_err(|problem| {
                problem.reworded(|cause| format!("cannot log in with {}: {cause}", login.title))
            })
        });
        Ok(Bearer {
            token: fetcher.runner.output(&job)?.ok_or_else(no_login)?,
            title: self.title.clone(),
        })
    }

    /// `None` if it turns out that there is no metadata server.
    fn token(&self, audience: &str, deadline: &Deadline) -> Result<Option<Value>, Problem> {
        let address = match &self.proof {
            Proof::Token(token) => return Ok(Some(token.clone())),
            Proof::Credentials(credentials) => {
                return credentials.token(audience, &self.http, deadline).map(Some);
            }
            Proof::Metadata(address) => address,
        };
        let request = |path| {
            let request = Request::new(Method::GET, address.join(path)?, Repeat::Safe);
            Ok::<_, Problem>(request.header("metadata-flavor", "Google"))
        };
        // Other clouds answer at the same address. A token may take longer than this probe.
        let reply = oauth::probe(self.inherited, &request("/")?, deadline);
        if reply.is_none_or(|reply| reply.header("metadata-flavor") != Some("Google")) {
            return Ok(None);
        }
        let request = request("/computeMetadata/v1/instance/service-accounts/default/token")?;
        oauth::ask(&oauth::metadata_client(self.inherited), &request, deadline)
            .map(Some)
            .map_err(|problem| problem.hint("give this machine or pod a service account"))
    }
}

/// The file that envx would use, where sops would not look: Go's library ignores `CLOUDSDK_CONFIG`.
pub fn file_unknown_to_sops(inherited: Inherited) -> Option<PathBuf> {
    let is_decided = [PATH_OR_JSON, ACCESS_TOKEN, FILE]
        .iter()
        .any(|name| inherited.setting(name).is_some());
    let directory = inherited.path("CLOUDSDK_CONFIG").filter(|_| !is_decided)?;
    Some(directory.join(OF_GCLOUD))
}

fn no_login() -> Problem {
    Problem::new("found no login for Google Cloud").hint(format!(
        "run `gcloud auth application-default login`, or name a file of credentials in {FILE}"
    ))
}

/// What messages call it, and its contents.
fn credentials_file(inherited: Inherited) -> Result<Option<(String, Value)>, Problem> {
    for variable in [PATH_OR_JSON, FILE] {
        let (Some(text), Some(path)) = (inherited.setting(variable), inherited.path(variable))
        else {
            continue;
        };
        if variable == PATH_OR_JSON && text.trim_ascii_start().starts_with(b"{") {
            return Ok(Some((variable.into(), Value::new(text))));
        }
        return Ok(Some((
            variable.into(),
            file::read_named_by(variable, &path)?,
        )));
    }
    let usual = || Some(inherited.path("HOME")?.join(".config/gcloud"));
    let Some(directory) = inherited.path("CLOUDSDK_CONFIG").or_else(usual) else {
        return Ok(None);
    };
    let path = directory.join(OF_GCLOUD);
    let bytes = file::Files::default()
        .read(&path, true)
        .map_err(|problem| problem.in_file(&path))?;
    Ok(bytes.map(|bytes| (label(&path).to_string(), bytes)))
}

/// `None` if it is not to be asked. The default is no name, whose lookup could hang.
fn metadata_address(inherited: Inherited) -> Result<Option<Url>, Problem> {
    let is_off = inherited.text("NO_GCE_CHECK");
    if is_off.is_some_and(|text| text.eq_ignore_ascii_case("true")) {
        return Ok(None);
    }
    let host = inherited.text(METADATA_HOST);
    let host = host.as_deref().unwrap_or("169.254.169.254");
    Url::parse(&format!("http://{host}"), METADATA_HOST).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_metadata_server_s_address() {
        let address = |variables| {
            let address = metadata_address(Inherited(variables)).unwrap();
            address.map(|url| url.base())
        };
        assert_eq!(address(&[]).unwrap(), "http://169.254.169.254");
        assert_eq!(address(&[b"GCE_METADATA_HOST=a:1"]).unwrap(), "http://a:1");
        assert_eq!(address(&[b"NO_GCE_CHECK=True"]), None);
    }
}
