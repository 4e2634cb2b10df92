//! A service principal, which proves itself with a secret, a certificate or another system's token.

use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};

use super::{CLIENT_ID, Kind, Wanted};
use crate::environment::Inherited;
use crate::fetch::Locator;
use crate::format::{json, quote};
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::cloud::{check_word, oauth};
use crate::store::http::{self, Client, Url};
use crate::support::file;
use crate::sys;
use crate::variable::Value;

pub const CLIENT_SECRET: &str = "AZURE_CLIENT_SECRET";
const CERTIFICATE: &str = "AZURE_CLIENT_CERTIFICATE_PATH";
const TOKEN_FILE: &str = "AZURE_FEDERATED_TOKEN_FILE";
const PASSWORD: &str = "AZURE_PASSWORD";
const TENANT: &str = "AZURE_TENANT_ID";
const AUTHORITY: &str = "AZURE_AUTHORITY_HOST";

pub struct Application {
    inherited: Inherited<'static>,
    id: String,
    tenant: String,
    authority: Url,
    /// The one that gives the proof.
    variable: &'static str,
    proof: Value,
}

impl Application {
    pub fn find(inherited: Inherited<'static>, kinds: &[Kind]) -> Result<Option<Self>, Problem> {
        let places = [
            (Kind::Environment, CLIENT_SECRET),
            (Kind::Environment, CERTIFICATE),
            (Kind::Environment, PASSWORD),
            (Kind::Workload, TOKEN_FILE),
        ];
        let found = places.into_iter().find_map(|(kind, variable)| {
            let is_meant = variable != PASSWORD || inherited.setting("AZURE_USERNAME").is_some();
            Some((
                variable,
                inherited
                    .path(variable)
                    .filter(|_| is_meant && kinds.contains(&kind))?,
            ))
        });
        let Some((variable, text)) = found else {
            return Ok(None);
        };
        let needed = |name: &str, what| {
            let text = inherited.text(name);
            let text =
                text.ok_or_else(|| Problem::new(format!("{variable} is set, and {name} is not")))?;
            // It is not shown, since it may be the secret in the wrong place.
            check_word(text.trim(), what, "-.")
                .map_err(|_| Problem::new(format!("{name} is not {what}")))?;
            Ok::<_, Problem>(text.trim().to_owned())
        };
        Ok(Some(Self {
            proof: proof(variable, text)?,
            id: needed(CLIENT_ID, "an application's id")?,
            tenant: needed(TENANT, "a tenant's id")?,
            authority: authority(inherited)?,
            inherited,
            variable,
        }))
    }

    pub fn title(&self) -> String {
        format!("the application {} ({})", self.id, self.variable)
    }

    pub fn added_to(&self, identity: Locator) -> Locator {
        let texts = [&self.id, &self.tenant, &self.authority.base()];
        identity.with_all(texts).with(self.proof.expose())
    }

    /// Its own, unless the user lets it log in to the vault's.
    fn tenant_for<'a>(&'a self, wanted: &'a Wanted) -> &'a str {
        let others = self.inherited.text("AZURE_ADDITIONALLY_ALLOWED_TENANTS");
        let is_allowed = |other: &str| ["*", &wanted.tenant].contains(&other.trim());
        match others.is_some_and(|list| list.split(';').any(is_allowed)) {
            true => &wanted.tenant,
            false => &self.tenant,
        }
    }

    pub fn token(
        &self,
        wanted: &Wanted,
        http: &Client,
        deadline: &Deadline,
    ) -> Result<Value, Problem> {
        let path = format!("/{}/oauth2/v2.0/token", self.tenant_for(wanted));
        let (address, scope) = (
            self.authority.join(&path)?,
            format!("{}/.default", wanted.resource),
        );
        let mut fields = vec![
            ("grant_type", "client_credentials"),
            ("client_id", &self.id),
            ("scope", &scope),
        ];
        let (name, proof) = match self.variable {
            CLIENT_SECRET => ("client_secret", self.proof.clone()),
            CERTIFICATE => ("client_assertion", self.assertion(&address)?),
            _ => (
                "client_assertion",
                Value::new(self.proof.expose().trim_ascii()),
            ),
        };
        if name == "client_assertion" {
            fields.push((
                "client_assertion_type",
                "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            ));
        }
        let request = oauth::form(
            address,
            &fields,
            &[(name, proof.expose_text().unwrap_or_default())],
        );
        oauth::ask(http, &request, deadline).map_err(|problem| {
            problem.hint(format!(
                "check {}, {CLIENT_ID}, {TENANT} and {AUTHORITY}",
                self.variable
            ))
        })
    }

    fn assertion(&self, audience: &Url) -> Result<Value, Problem> {
        let chain = http::certificates_in(self.proof.expose());
        let own = chain.first().ok_or_else(|| {
            Problem::new("its file holds no certificate in PEM form")
                .hint("convert a .pfx with `openssl pkcs12 -nodes`")
        })?;
        let thumbprint = BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA1_FOR_LEGACY_USE_ONLY, own));
        let mut header = vec![("x5t", quote::json(&thumbprint))];
        let sends_chain = self.inherited.text("AZURE_CLIENT_SEND_CERTIFICATE_CHAIN");
        if sends_chain.is_some_and(|text| text == "1" || text.eq_ignore_ascii_case("true")) {
            let encoded = chain
                .iter()
                .map(|one| quote::json(&BASE64_STANDARD.encode(one)));
            header.push(("x5c", json::array(encoded)));
        }
        let nonce = sys::random_token()
            .map_err(|error| Problem::system("cannot get random bytes", error))?;
        let claims = [("aud", &*audience.base()), ("jti", &nonce)];
        oauth::sign(self.proof.expose(), header, &self.id, &claims)
    }
}

/// `text` is the variable's value.
fn proof(variable: &str, text: PathBuf) -> Result<Value, Problem> {
    match variable {
        CLIENT_SECRET => Ok(Value::new(text.as_os_str().as_encoded_bytes())),
        PASSWORD => Err(Problem::new(format!("envx cannot log in with {PASSWORD}"))
            .hint("unset it and run `az login`, or use a service principal")),
        _ => file::read_named_by(variable, &text),
    }
}

fn authority(inherited: Inherited) -> Result<Url, Problem> {
    let text = inherited.text(AUTHORITY);
    oauth::private_host(
        text.as_deref().unwrap_or("login.microsoftonline.com"),
        AUTHORITY,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_authority_is_the_public_cloud_s_unless_one_is_named() {
        let base = |variables| authority(Inherited(variables)).map(|url| url.base()).ok();
        assert_eq!(base(&[]).unwrap(), "https://login.microsoftonline.com");
        assert_eq!(
            base(&[b"AZURE_AUTHORITY_HOST=login.test/"]).unwrap(),
            "https://login.test"
        );
        assert_eq!(base(&[b"AZURE_AUTHORITY_HOST=http://login.test"]), None);
    }
}
