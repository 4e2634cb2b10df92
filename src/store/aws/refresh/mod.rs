//! `aws-refresh`: the command's SDK asks envx for the profile's credentials, as it would ask a
//! container's endpoint, and envx fetches new ones before they expire.

mod endpoint;
mod own_profile;
mod server;

use std::sync::Arc;

use super::caller::Caller;
use super::client::endpoint::STS;
use super::service::profile::{PROFILES, variables_as_json};
use crate::fetch::{Fetcher, Locator, Secret};
use crate::job::Unread;
use crate::problem::Problem;
use crate::store::{Destination, Place};
pub use endpoint::Endpoint;

pub const ADDRESS: &str = "AWS_CONTAINER_CREDENTIALS_FULL_URI";
pub const TOKEN: &str = "AWS_CONTAINER_AUTHORIZATION_TOKEN";
/// An SDK prefers it to the token.
const TOKEN_FILE: &str = "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE";

/// A profile, as the variables that lead to its endpoint.
pub struct ServedProfile<'a>(pub Caller<'a>);

impl Place for ServedProfile<'_> {
    fn destination(&mut self) -> Destination {
        self.0.destination(STS)
    }

    /// One endpoint serves a profile for the whole run, so that `--watch` sees no change.
    fn locator(&mut self, _: &mut Fetcher) -> Result<Locator, Unread> {
        let named = self
            .0
            .profile
            .map(|profile| format!("{:?}", (profile.name, profile.session)));
        Ok(Locator::new(PROFILES.name).with_all(named))
    }

    fn may_be_cached(&self) -> bool {
        false
    }

    fn fetch(
        &mut self,
        locator: &Locator,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Secret>, Unread> {
        let known = self.0.aws.endpoints.get(locator).cloned();
        let endpoint = match known {
            Some(endpoint) => endpoint,
            None => {
                let Some(login) = self.0.login(fetcher)? else {
                    return Ok(None);
                };
                let endpoint = Arc::new(Endpoint::open(login, &mut self.0, fetcher)?);
                self.0
                    .aws
                    .endpoints
                    .insert(locator.clone(), endpoint.clone());
                endpoint
            }
        };
        fetcher.holdings.add(endpoint.clone())?;
        fetcher.rely_on(endpoint.clone());
        let given = [
            (ADDRESS, Some(&endpoint.address)),
            (TOKEN, Some(&endpoint.token)),
            (TOKEN_FILE, None),
        ];
        Ok(Some(
            variables_as_json(given, endpoint.region.as_ref()).into(),
        ))
    }

    fn absence(&self) -> Problem {
        Problem::new("there is no such profile")
    }
}
