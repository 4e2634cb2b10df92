//! Requests to one vault. The first has no token, and the vault's refusal says which one it wants.

use std::sync::Arc;
use std::time::Duration;

use zeroize::Zeroizing;

use super::login::{Login, Wanted};
use crate::fetch::{Fetcher, Locator};
use crate::format::tree::Node;
use crate::job::{Deadline, Unread};
use crate::problem::Problem;
use crate::store::cloud::check_word;
use crate::store::cloud::oauth::Bearer;
use crate::store::http::{Client, Method, Repeat, Reply, Request, Retry, Url};
use crate::variable::Value;

const API_VERSION: &str = "api-version=7.5";

pub struct Vault {
    pub address: Url,
    pub login: Arc<Login>,
}

/// `name` is a short one or a host, which may have a port.
pub fn address(name: &str) -> Result<Url, Problem> {
    if name.ends_with(':') {
        return Err(Problem::new("a vault is named without https://")
            .hint("give its short name, or its host"));
    }
    check_word(name, "a vault's name or host", "-.:")?;
    let domain = if name.contains('.') {
        ""
    } else {
        ".vault.azure.net"
    };
    let host = name.to_ascii_lowercase();
    Url::parse(&format!("https://{host}{domain}"), "the vault")
}

impl Vault {
    pub fn identity(&self) -> Locator {
        self.login.identity.clone().with(self.address.base())
    }

    /// `collection` is `secrets` or `keys`.
    pub fn open(
        &self,
        collection: &str,
        timeout: Duration,
        fetcher: &mut Fetcher,
    ) -> Result<Api, Unread> {
        let (http, base) = (
            self.login.http.clone(),
            self.address.join(&format!("/{collection}"))?,
        );
        let request = Request::new(
            Method::GET,
            base.join(&format!("?{API_VERSION}"))?,
            Repeat::Safe,
        );
        let job = self.identity().call("Key Vault", timeout, move |deadline| {
            let reply = http.send(|| request.clone(), Retry::of_status, deadline)?;
            let challenge = reply
                .header("www-authenticate")
                .filter(|_| reply.status == 401);
            challenge.map(|text| Some(Value::new(text))).ok_or_else(|| {
                Problem::new(format!(
                    "{} did not answer as a key vault does (status {})",
                    reply.origin, reply.status
                ))
                .hint("check the vault's name, and any proxy on the way")
            })
        });
        let challenge = fetcher.runner.output(&job)?.unwrap_or_default();
        let wanted = wanted(challenge.expose_text().unwrap_or_default(), &self.address)?;
        Ok(Api {
            bearer: self.login.bearer(&wanted, timeout, fetcher)?,
            http: self.login.http.clone(),
            base,
        })
    }
}

/// Anyone can name a host in a file, and that host could ask for any token. So it gets only one for
/// a domain that it lies under. It has no say in where envx logs in.
fn wanted(challenge: &str, vault: &Url) -> Result<Wanted, Problem> {
    let address_in = |keys: [&str; 2]| {
        let mut pairs = challenge
            .split([' ', ','])
            .filter_map(|pair| pair.split_once('='));
        let (_, text) = pairs.find(|(key, _)| keys.contains(key))?;
        Url::parse(text.trim_matches('"'), "it").ok()
    };
    let authority = address_in(["authorization", "authorization_uri"]);
    let tenant = authority.and_then(|url| Some(url.uri().path().split('/').nth(1)?.to_owned()));
    let tenant =
        tenant.filter(|tenant| !tenant.starts_with('-') && check_word(tenant, "", "-.").is_ok());
    let resource = address_in(["resource", "scope"]).filter(Url::is_https);
    let (Some(tenant), Some(resource)) = (tenant, resource) else {
        return Err(Problem::new(format!(
            "{} names no tenant or no resource, as a key vault would",
            vault.origin()
        )));
    };
    let domain = resource.host();
    if !domain.contains('.') || !vault.host().ends_with(&format!(".{domain}")) {
        return Err(Problem::new(format!(
            "{} asks for a token for {domain}, and is not under that domain, so it gets none",
            vault.origin()
        ))
        .hint("name the vault by its own host, such as NAME.vault.azure.net"));
    }
    Ok(Wanted {
        tenant,
        resource: resource.origin(),
    })
}

pub struct Api {
    http: Arc<Client>,
    bearer: Bearer,
    /// Each request's path follows this.
    base: Url,
}

impl Api {
    pub fn get(&self, path: &str, deadline: &Deadline) -> Result<Reply, Problem> {
        self.send(self.request(Method::GET, path)?, deadline)
    }

    /// Only the query of the `link` is used, so the token cannot be led elsewhere.
    pub fn next_page(&self, link: &str, deadline: &Deadline) -> Result<Reply, Problem> {
        let link = Url::parse(link, "the link to the next page")?;
        if !link.origin().eq_ignore_ascii_case(&self.base.origin()) {
            return Err(Problem::new(format!(
                "the list goes on at {}, which is not this vault",
                link.origin()
            )));
        }
        let url = (self.base).join(&format!("?{}", link.uri().query().unwrap_or_default()))?;
        self.send(Request::new(Method::GET, url, Repeat::Safe), deadline)
    }

    pub fn request(&self, method: Method, path: &str) -> Result<Request, Problem> {
        let joint = if path.contains('?') { '&' } else { '?' };
        let url = self.base.join(&format!("{path}{joint}{API_VERSION}"))?;
        Ok(Request::new(method, url, Repeat::Safe))
    }

    pub fn with_json(&self, method: Method, path: &str, body: String) -> Result<Request, Problem> {
        let body = Value::new(Zeroizing::new(body).as_bytes());
        Ok(self.request(method, path)?.body("application/json", body))
    }

    pub fn send(&self, request: Request, deadline: &Deadline) -> Result<Reply, Problem> {
        let request = self.bearer.authorise(request);
        self.http
            .send(|| request.clone(), Retry::of_status, deadline)
    }

    /// The JSON of a success. `action` follows "cannot", and `role` would allow it.
    pub fn accepted(&self, reply: &Reply, action: &str, role: &str) -> Result<Node, Problem> {
        let json = reply.json()?;
        if reply.is_success() {
            return Ok(json);
        }
        let error = json.get("error");
        let inner = error.and_then(|error| error.get("innererror")?.text_at("code"));
        let hint = match (reply.status, inner.unwrap_or_default()) {
            (401, _) => "check that this login is in the vault's tenant".into(),
            (_, "SecretDisabled" | "KeyDisabled") => "enable that version, or add a new one".into(),
            (_, "ForbiddenByFirewall" | "ForbiddenByConnection") => {
                "let this machine through the vault's firewall, or use its private endpoint".into()
            }
            (_, "ObjectIsDeletedButRecoverable" | "ObjectIsBeingDeleted") => {
                "a deleted secret has that name; run `az keyvault secret recover` first".into()
            }
            (403, _) => format!("grant it the role {role}, or the same in an access policy"),
            _ => "check the name".into(),
        };
        let words = error.and_then(|error| error.text_at("message"));
        Err(reply.refusal(action, &self.bearer.title, words).hint(hint))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_name_is_in_the_public_cloud() {
        let base = |name| address(name).map(|url| url.base()).ok();
        assert_eq!(base("Shop").unwrap(), "https://shop.vault.azure.net");
        assert_eq!(
            base("a.vault.azure.cn:8443").unwrap(),
            "https://a.vault.azure.cn:8443"
        );
        assert_eq!(
            [base("a@b.test"), base("a.test#"), base("https:")],
            [None, None, None]
        );
    }

    #[test]
    fn a_host_gets_only_a_token_for_its_own_domain() {
        let granted = |host, resource: &str| {
            let challenge = format!(r#"Bearer authorization="https://login.test/t-1", {resource}"#);
            let wanted = wanted(&challenge, &address(host).unwrap()).ok()?;
            Some(format!("{} {}", wanted.tenant, wanted.resource))
        };
        for resource in [
            r#"resource="https://vault.test""#,
            r#"scope="https://vault.test/.default""#,
        ] {
            assert_eq!(
                granted("kv.vault.test", resource).unwrap(),
                "t-1 https://vault.test"
            );
            for host in ["kvvault.test", "vault.test", "kv.vault.test.other.test"] {
                assert_eq!(granted(host, resource), None, "{host}");
            }
        }
        assert_eq!(granted("kv.vault.test", r#"resource="https://test""#), None);
    }
}
