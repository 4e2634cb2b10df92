//! Roles as the `aws` program has them, so that one MFA code goes on serving both.

use std::time::{Duration, SystemTime};

use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};

use super::Route;
use super::credentials::Credentials;
use super::mfa_session::shared_device;
use crate::fetch::Fetcher;
use crate::format::{json, quote};
use crate::job::Unread;
use crate::store::aws::client::{Client, program};
use crate::store::aws::config::chain::Step;
use crate::store::aws::config::path;
use crate::support::{file, hex};

/// With less than this left, `aws` assumes the role again.
const MARGIN: Duration = Duration::from_secs(15 * 60);

/// The route's last role from the cache of `aws`. Otherwise `aws` itself asks for a code that must
/// be typed, and so keeps the role for later runs, unless envx can keep a session that serves all
/// roles. `None` leaves it to the built-in client.
pub fn role(route: &Route, fetcher: &mut Fetcher) -> Result<Option<Credentials>, Unread> {
    let Route {
        chain, settings, ..
    } = route;
    let Some(last) = chain
        .steps
        .last()
        .filter(|_| route.client != Client::Builtin)
    else {
        return Ok(None);
    };
    let is_same_for_aws = chain
        .steps
        .iter()
        .all(|step| step.tags.is_empty() && step.source_identity.is_none());
    if let Some(cached) = is_same_for_aws.then(|| cached(last, route)).flatten() {
        return Ok(Some(cached));
    }
    if chain.is_beyond_aws || chain.steps.iter().all(|step| step.device.is_none()) {
        return Ok(None);
    }
    let own_key = |fetcher: &mut Fetcher| fetcher.keyring.own_recipient(&mut fetcher.runner);
    if shared_device(chain).is_some() && matches!(own_key(fetcher), Ok(Some(_))) {
        return Ok(None);
    }
    program::credentials_if_able(
        &settings.profile.name,
        route.timeout,
        settings.inherited,
        &fetcher.runner,
    )
}

fn cached(step: &Step, route: &Route) -> Option<Credentials> {
    let path = path::expanded(
        &format!("~/.aws/cli/cache/{}", cache_file(&arguments_of(step))),
        route.settings.inherited,
    );
    let entry = json::parse_object(file::read_path(&path).ok()?.expose())?;
    let credentials = Credentials::in_tree(entry.get("Credentials")?)?;
    let lasts = credentials.expires()? > SystemTime::now() + MARGIN;
    credentials
        .checked("the cache of `aws`")
        .ok()
        .filter(|_| lasts)
}

/// `AssumeRole`'s arguments, as Python's `json.dumps` writes them with sorted keys.
fn arguments_of(step: &Step) -> String {
    let text = |text: Option<&String>| text.map(|text| quote::json(text));
    let arguments = [
        (
            "DurationSeconds",
            step.duration.map(|duration| duration.as_secs().to_string()),
        ),
        ("ExternalId", text(step.external_id.as_ref())),
        ("RoleArn", text(step.role.as_ref())),
        ("RoleSessionName", text(step.session_name.as_ref())),
        (
            "SerialNumber",
            text(step.device.as_ref().map(|device| &device.serial)),
        ),
    ];
    let given: Vec<_> = arguments
        .into_iter()
        .filter_map(|(key, json)| Some(format!("\"{key}\": {}", json?)))
        .collect();
    format!("{{{}}}", given.join(", "))
}

/// The name that `aws` gives the entry for `key`.
pub fn cache_file(key: &str) -> String {
    hex(digest(&SHA1_FOR_LEGACY_USE_ONLY, key.as_bytes()).as_ref()) + ".json"
}
