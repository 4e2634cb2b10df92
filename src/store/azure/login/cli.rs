//! The login of the `az` program.

use std::path::Path;
use std::time::Duration;

use super::Wanted;
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Locator};
use crate::format::tree::Node;
use crate::format::{decode, json};
use crate::job::{Program, Unread, find_program};
use crate::problem::Problem;
use crate::store::cloud::oauth::Bearer;
use crate::support::file;

/// What `az` has on record of its default subscription.
pub struct Cli {
    inherited: Inherited<'static>,
    pub user: Option<String>,
    tenant: Option<String>,
}

impl Cli {
    pub fn find(inherited: Inherited<'static>) -> Self {
        let chosen = default_subscription(inherited);
        let (user, tenant) = chosen.as_ref().map_or((None, None), |one| {
            let user = one.get("user").and_then(|user| user.text_at("name"));
            (user, one.text_at("tenantId"))
        });
        Self {
            inherited,
            user: user.map(String::from),
            tenant: tenant.map(String::from),
        }
    }

    pub fn title(&self) -> String {
        match &self.user {
            Some(user) => format!("the login of `az` ({user})"),
            None => "the login of `az`".into(),
        }
    }

    pub fn added_to(&self, identity: Locator) -> Locator {
        identity
            .with_all([&self.user, &self.tenant].into_iter().flatten())
            .with_program(&[b"az"], Path::new("/"), self.inherited)
    }

    pub fn bearer(
        &self,
        wanted: &Wanted,
        timeout: Duration,
        fetcher: &mut Fetcher,
    ) -> Result<Bearer, Unread> {
        let file = find_program("az").ok_or_else(|| {
            Problem::new("found no login for Azure").hint(
                "install `az` and run `az login`, or set AZURE_TENANT_ID, AZURE_CLIENT_ID and AZURE_CLIENT_SECRET",
            )
        })?;
        let mut words = vec!["account", "get-access-token", "--output", "json"];
        words.extend(["--resource", &wanted.resource]);
        // As a managed identity, `az` refuses to be told even its own tenant.
        if self.tenant.as_ref() != Some(&wanted.tenant) {
            words.extend(["--tenant", &wanted.tenant]);
        }
        let program = Program {
            timeout,
            ..Program::new("`az account get-access-token`", file, words)
        };
        let output = fetcher.runner.output(&program.into())?.unwrap_or_default();
        let token = json::parse_object(output.expose())
            .and_then(|json| json.get("accessToken")?.value().cloned());
        Ok(Bearer {
            token: token
                .ok_or_else(|| Problem::new("`az account get-access-token` gave no token"))?,
            title: self.title(),
        })
    }
}

fn default_subscription(inherited: Inherited) -> Option<Node> {
    let usual = || Some(inherited.path("HOME")?.join(".azure"));
    let directory = inherited.path("AZURE_CONFIG_DIR").or_else(usual)?;
    let bytes = file::read_if_regular(&directory.join("azureProfile.json"))?;
    let profile = json::parse_object(&decode::text(bytes.expose()).ok()?)?;
    let mut all = profile.get("subscriptions")?.items()?.iter();
    all.find(|one| one.text_at("isDefault") == Some("true"))
        .cloned()
}
