//! The way to one identity's credentials, with nothing fetched yet.

use std::path::Path;
use std::time::Duration;

use super::metadata;
use crate::fetch::Locator;
use crate::store::aws::client::Client;
use crate::store::aws::client::endpoint::STS;
use crate::store::aws::config::Settings;
use crate::store::aws::config::chain::{Chain, Choice, Provider};
use crate::support::file;

/// Where STS is asked when nothing names a region.
const FIRST_REGION: &str = "us-east-1";

#[derive(Clone)]
pub struct Route {
    pub chain: Chain,
    pub choice: Choice,
    pub settings: Settings,
    pub region: Option<String>,
    pub timeout: Duration,
    /// With any but the built-in one, a login that `aws` would find counts too.
    pub client: Client,
}

impl Route {
    pub fn region_or_first(&self) -> &str {
        self.region.as_deref().unwrap_or(FIRST_REGION)
    }

    /// The profile, if its settings are what give the credentials.
    pub fn title(&self) -> String {
        let profile = self.settings.profile.title();
        if self.chain.origin == profile || !self.chain.steps.is_empty() {
            profile
        } else {
            self.chain.title()
        }
    }

    /// Whether the profile has no credentials, so that the container's or the instance's are used.
    pub fn falls_to_the_machine(&self) -> bool {
        matches!(
            self.chain.provider,
            Provider::Container | Provider::Instance
        ) && self.chain.steps.is_empty()
    }

    /// The exchanges at STS, which turn the first credentials into the last.
    pub fn exchanges(&self) -> Locator {
        let sts = STS.endpoint(FIRST_REGION, &self.settings);
        Locator::new("aws-session")
            .with_all(sts.map(|url| url.base()))
            .with(format!("{:?}", self.chain.steps))
    }

    /// Within one run, it is equal for two routes that give the same access.
    pub fn identity(&self) -> Locator {
        let locator = self.exchanges().with(&self.chain.origin);
        match &self.chain.provider {
            Provider::Keys(keys) => locator.with(keys.to_json().expose()),
            Provider::Process(text) | Provider::Program(text) => locator.with(text),
            Provider::Sso(sso) => locator.with(format!("{sso:?}")),
            Provider::WebIdentity(step, path) => locator.with(format!("{step:?} {path:?}")),
            Provider::Container | Provider::Instance => locator,
        }
    }

    /// It stays the same while new keys are put under one role.
    pub fn account(&self) -> Locator {
        match self.chain.steps.iter().any(|step| step.role.is_some()) {
            true => self.exchanges(),
            false => self.identity(),
        }
    }

    pub fn takes_a_code_for_a_role(&self) -> bool {
        !self.chain.steps.is_empty() && self.chain.devices().next().is_some()
    }

    /// Adds the identity, and whatever could make it another in a later run.
    pub fn added_to(&self, locator: Locator) -> Locator {
        let (locator, settings) = (locator.with(self.identity()), &self.settings);
        match &self.chain.provider {
            Provider::Keys(_) | Provider::Sso(_) => locator,
            Provider::Process(command) => {
                locator.with_program(&[command.as_bytes()], Path::new("."), settings.inherited)
            }
            Provider::Program(_) => locator.with(&self.chain.login_settings),
            Provider::WebIdentity(_, path) => {
                locator.with(file::read_path(path).unwrap_or_default().expose())
            }
            Provider::Container => {
                let address =
                    metadata::container_address(settings).map(|url| url.uri().to_string());
                let token = metadata::container_token(settings).ok().flatten();
                locator
                    .with_all(address)
                    .with(token.unwrap_or_default().expose())
            }
            Provider::Instance => locator.with_all(
                metadata::instance_address(settings)
                    .ok()
                    .flatten()
                    .map(|url| url.base()),
            ),
        }
    }
}
