//! One MFA code for all the roles that come from one profile, as in aws-vault. The code makes a
//! session of the user's own, which is kept, and each role is assumed from that.

use std::time::Duration;

use super::credentials::Credentials;
use super::session::{HOUR, IfNotKept};
use super::{Logins, Route};
use crate::fetch::Fetcher;
use crate::job::Unread;
use crate::store::aws::client::refusal;
use crate::store::aws::config::chain::{Chain, Device, Step};
use crate::support::prompt;

const LENGTH: Duration = Duration::from_secs(8 * 3600);

/// `None` if the code must go with the role's own request. From a session, STS gives a role for an
/// hour at most.
pub fn shared_device(chain: &Chain) -> Option<&Device> {
    let suits = |step: &Step| step.role.is_some() && step.duration.is_none_or(|time| time <= HOUR);
    let mut devices = chain.steps.iter().filter_map(|step| step.device.as_ref());
    let device = devices.next()?;
    let is_the_only_one = devices.all(|other| other.serial == device.serial);
    (is_the_only_one && chain.steps.iter().all(suits)).then_some(device)
}

impl Logins {
    /// `None` leaves it to a code for this role alone.
    pub(super) fn through_mfa_session(
        &mut self,
        route: &Route,
        keys: &Credentials,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Credentials>, Unread> {
        let Some(device) = shared_device(&route.chain).filter(|_| keys.token.is_none()) else {
            return Ok(None);
        };
        let mut of_user = route.clone();
        of_user.chain.steps = vec![Step {
            duration: Some(LENGTH),
            device: Some(device.clone()),
            ..Step::default()
        }];
        let if_not_kept = match device.process {
            Some(_) => IfNotKept::SayNothing,
            None => IfNotKept::Note,
        };
        let session = self.kept_or_new(&of_user, if_not_kept, fetcher)?;
        let without_device = |step: &Step| Step {
            device: None,
            ..step.clone()
        };
        let steps = Vec::from_iter(route.chain.steps.iter().map(without_device));
        match self.exchange_all(route, &steps, session, &fetcher.runner) {
            // The role may demand a recent code.
            Err(Unread::Failed(problems))
                if problems.0.iter().any(refusal::is_denial)
                    && self.may_ask_again(device, fetcher) =>
            {
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// A code that this load has spent would be refused.
    fn may_ask_again(&self, device: &Device, fetcher: &Fetcher) -> bool {
        let can_ask =
            device.process.is_some() || fetcher.runner.can_prompt() && prompt::is_possible();
        can_ask && !self.has_started_a_user_s_session
    }
}
