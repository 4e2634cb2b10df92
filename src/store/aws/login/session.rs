//! `aws-session`: temporary credentials in place of a profile's own. They are kept in the cache, so
//! that one MFA code serves many runs.

use std::time::Duration;

use super::credentials::Credentials;
use super::{Logins, Route};
use crate::fetch::{Fetcher, Locator, Usage};
use crate::job::Unread;
use crate::problem::Problem;
use crate::store::aws::config::chain::{Chain, Provider, Step};

pub const HOUR: Duration = Duration::from_secs(3600);
const SHORTEST: Duration = Duration::from_secs(15 * 60);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfNotKept {
    Note,
    SayNothing,
}

impl Logins {
    /// `check` and `--watch` use the kept session too, since a code cannot be used twice.
    pub fn session(
        &mut self,
        mut route: Route,
        duration: Duration,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Unread> {
        check_duration(&route.chain, duration)?;
        end_in_a_session(&mut route.chain, duration);
        self.note_default_settings(&route, fetcher)?;
        self.kept_or_new(&route, IfNotKept::Note, fetcher)
    }

    pub(super) fn kept_or_new(
        &mut self,
        route: &Route,
        if_not_kept: IfNotKept,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Unread> {
        if let Some(known) = self.recall(&route.identity()) {
            return Ok(known);
        }
        // Before the lock, which a credential_process that is envx again would wait for.
        let (locator, own) = self.maker_of_session(route, fetcher)?;
        let credentials = match own.or_else(|| kept(&locator, fetcher)) {
            Some(credentials) => credentials,
            None => self.start_session(route, &locator, if_not_kept, fetcher)?,
        };
        self.temporary.insert(route.identity(), credentials.clone());
        Ok(credentials)
    }

    fn note_default_settings(
        &mut self,
        route: &Route,
        fetcher: &mut Fetcher,
    ) -> Result<(), Problem> {
        let files = self.files()?;
        let takes_a_code = matches!(
            route.chain.provider,
            Provider::Keys(_) | Provider::Process(_)
        );
        let lacking = [
            (
                "mfa_serial",
                takes_a_code && route.chain.devices().next().is_none(),
            ),
            ("region", route.region.is_none()),
        ];
        let left_out: Vec<_> = lacking
            .into_iter()
            .filter(|(key, lacks)| *lacks && files.default_has(key))
            .map(|(key, _)| key)
            .collect();
        if !left_out.is_empty() {
            let cause = format!(
                "the {} under [default] does not count for {}",
                left_out.join(" and "),
                route.settings.profile.title()
            );
            fetcher.note(Problem::note(cause).hint("to take the settings of [default], as aws-vault does, add `include_profile = default` to that profile"));
        }
        Ok(())
    }

    /// A session belongs to the credentials that make it, whatever gave those. If they are a
    /// session already, they are returned too.
    fn maker_of_session(
        &mut self,
        route: &Route,
        fetcher: &mut Fetcher,
    ) -> Result<(Locator, Option<Credentials>), Unread> {
        let is_minted = match route.chain.provider {
            Provider::Sso(_) => !takes_no_role(route),
            ref other => matches!(other, Provider::WebIdentity(..)),
        };
        if is_minted {
            // Its first credentials are new each time, and its login is what lasts.
            return Ok((route.added_to(route.exchanges()), None));
        }
        let first = self.first_credentials(route, fetcher)?;
        let locator = route
            .exchanges()
            .with(first.key_id.expose())
            .with(first.secret_key.expose());

        Ok((
            locator,
            (takes_no_role(route) && first.token.is_some()).then_some(first),
        ))
    }

    /// It may ask for a code.
    fn start_session(
        &mut self,
        route: &Route,
        locator: &Locator,
        if_not_kept: IfNotKept,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Problem> {
        // Runs that start together wait here for the one that asks.
        let _lock = fetcher
            .runner
            .can_prompt()
            .then(|| fetcher.cache().lock(locator));
        if let Some(kept) = kept(locator, fetcher) {
            return Ok(kept);
        }
        let credentials = fetcher.drive(|fetcher| self.along_the_chain(route, fetcher))?;
        self.has_started_a_user_s_session |= takes_no_role(route);
        if let Some(renewal) = credentials.renewal()
            && let Err(problem) = fetcher
                .cache()
                .put(locator, &credentials.to_json(), renewal)
            && if_not_kept == IfNotKept::Note
        {
            let note = problem.into_note();
            fetcher.note(note.reworded(|cause| {
                format!("the AWS session is not kept for the next run: {cause}")
            }));
        }
        Ok(credentials)
    }
}

fn takes_no_role(route: &Route) -> bool {
    route.chain.steps.iter().all(|step| step.role.is_none())
}

fn kept(locator: &Locator, fetcher: &mut Fetcher) -> Option<Credentials> {
    let hit = (fetcher.cache_usage != Usage::Refresh).then(|| fetcher.cache().get(locator))??;
    Credentials::in_json(&hit.bytes)
}

fn check_duration(chain: &Chain, duration: Duration) -> Result<(), Problem> {
    let starts_as_a_role = matches!(
        chain.provider,
        Provider::WebIdentity(..) | Provider::Sso(_) | Provider::Program(_) | Provider::Container
    );
    let (longest, limit) = match usize::from(starts_as_a_role) + chain.steps.len() {
        0 => (36 * HOUR, "36 hours"),
        1 => (12 * HOUR, "12 hours for a role"),
        _ => (
            HOUR,
            "1 hour for a chained role, which is one that another role assumes",
        ),
    };
    if duration < SHORTEST {
        Err(
            Problem::new("this session is too short: STS gives none under 15 minutes")
                .hint("ask for 15m or more"),
        )
    } else if duration > longest {
        Err(Problem::new(format!(
            "this session is too long: STS gives at most {limit}"
        ))
        .hint("ask for a shorter one"))
    } else {
        Ok(())
    }
}

fn end_in_a_session(chain: &mut Chain, duration: Duration) {
    // An MFA device is a user's, so its code goes with the one request that the user's keys sign.
    let devices: Vec<_> = chain
        .steps
        .iter_mut()
        .filter_map(|step| step.device.take())
        .collect();
    let device = devices.into_iter().next_back().or(chain.device.take());
    if let (Provider::WebIdentity(step, _), []) = (&mut chain.provider, &chain.steps[..]) {
        step.duration = Some(duration);
        return;
    } else if chain.steps.is_empty() {
        chain.steps.push(Step::default());
    }
    let last = chain.steps.len() - 1;
    chain.steps[0].device = device;
    chain.steps[last].duration = Some(duration);
}
