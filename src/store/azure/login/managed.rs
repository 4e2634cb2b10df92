//! The identity that Azure gives a machine, a container or an app.

use super::{CLIENT_ID, Wanted};
use crate::environment::Inherited;
use crate::fetch::Locator;
use crate::job::{Answer, Deadline};
use crate::problem::Problem;
use crate::store::cloud::oauth;
use crate::store::http::{Method, Repeat, Reply, Request, Retry, Url, encode};
use crate::variable::{Value, holds};

const ENDPOINT: &str = "IDENTITY_ENDPOINT";
pub const IDENTITY_HEADER: &str = "IDENTITY_HEADER";
const METADATA_HOST: &str = "AZURE_POD_IDENTITY_AUTHORITY_HOST";

pub struct Managed {
    inherited: Inherited<'static>,
    address: Url,
    /// An app's endpoint wants this. Without it, the address is the metadata service's.
    secret: Option<Value>,
    /// It picks one of the identities that the user has assigned.
    client_id: Option<String>,
    /// It is set up, so it is an error if it gives no token.
    pub is_certain: bool,
}

impl Managed {
    /// `None` in Cloud Shell, where `az` has the identity.
    pub fn find(inherited: Inherited<'static>, is_chosen: bool) -> Result<Option<Self>, Problem> {
        let is_set = |name| inherited.setting(name).is_some();
        let secret = inherited.setting(IDENTITY_HEADER).map(Value::new);
        let (address, secret) = match inherited.text(ENDPOINT) {
            None if is_set("MSI_ENDPOINT") => return Ok(None),
            None => (metadata_address(inherited)?, None),
            Some(_) if is_set("ACC_CLOUD") => return Ok(None),
            Some(_) if secret.is_none() || is_set("IDENTITY_SERVER_THUMBPRINT") => {
                return Err(Problem::new(format!(
                    "envx cannot use this {ENDPOINT}: it needs {IDENTITY_HEADER}, and knows neither Arc nor Service Fabric"
                ))
                .hint("run `az login --identity`, and set AZURE_TOKEN_CREDENTIALS=dev"));
            }
            Some(endpoint) => (Url::parse(&endpoint, ENDPOINT)?, secret),
        };
        Ok(Some(Self {
            inherited,
            address,
            is_certain: is_chosen || secret.is_some(),
            secret,
            client_id: inherited.text(CLIENT_ID),
        }))
    }

    pub fn title(&self) -> String {
        match &self.client_id {
            Some(id) => format!("the managed identity {id}"),
            None => "a managed identity".into(),
        }
    }

    pub fn added_to(&self, identity: Locator) -> Locator {
        let secret = self.secret.clone().unwrap_or_default();
        (identity.with_all([self.address.base(), self.title()])).with(secret.expose())
    }

    /// `None` if it turns out that this machine has no identity.
    pub fn token(&self, wanted: &Wanted, deadline: &Deadline) -> Answer {
        let version = if self.secret.is_some() {
            "2019-08-01"
        } else {
            "2018-02-01"
        };
        let client = self
            .client_id
            .iter()
            .map(|id| format!("&client_id={}", encode(id)));
        let query = format!(
            "?api-version={version}&resource={}{}",
            encode(&wanted.resource),
            String::from_iter(client)
        );
        let request = Request::new(Method::GET, self.address.join(&query)?, Repeat::Safe);
        // Without its header, the service refuses at once. A token may take it much longer.
        if !self.is_certain
            && !oauth::probe(self.inherited, &request, deadline)
                .is_some_and(|reply| reply.status == 400 && reply.json().is_ok())
        {
            return Ok(None);
        }
        let request = match &self.secret {
            Some(secret) => request.secret_header("x-identity-header", secret),
            None => request.header("metadata", "true"),
        };
        let reply =
            oauth::metadata_client(self.inherited).send(|| request.clone(), retry, deadline)?;
        // Hosted CI runners are Azure's machines, with the service and no identity.
        if !self.is_certain
            && reply.status == 400
            && holds(reply.body.expose(), "Identity not found")
        {
            return Ok(None);
        }
        oauth::token_in(&reply).map(Some).map_err(|problem| {
            problem.hint(format!(
                "assign the identity; {CLIENT_ID} picks one of several"
            ))
        })
    }
}

/// The service gives these two while it is being updated.
fn retry(reply: &Reply) -> Retry {
    match reply.status {
        404 | 410 => Retry::Transient,
        _ => Retry::of_status(reply),
    }
}

fn metadata_address(inherited: Inherited) -> Result<Url, Problem> {
    let host = inherited.text(METADATA_HOST);
    Url::parse(
        host.as_deref().unwrap_or("http://169.254.169.254"),
        METADATA_HOST,
    )?
    .join("/metadata/identity/oauth2/token")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_metadata_service_s_address() {
        assert_eq!(
            metadata_address(Inherited(&[])).unwrap().base(),
            "http://169.254.169.254/metadata/identity/oauth2/token"
        );
    }
}
