//! Notes on a read of AWS that goes to another account or region than its user is likely to expect.

use super::caller::{Caller, Named};
use super::config::REGIONS;
use super::refresh;
use super::service::profile::PROFILES;
use crate::fetch::{Fetcher, Lookalike};
use crate::problem::{Problem, printable};
use crate::store::{Address, Scope};

impl Caller<'_> {
    /// Whoever adds an `aws-profile` above the `layer` that chose this login expects it to replace
    /// the login, and it replaces only the command's credentials.
    pub fn note_higher_profile(&mut self, layer: usize, scope: Scope, fetcher: &mut Fetcher) {
        self.watch_for_profile(layer + 1, fetcher);
        let higher = scope
            .neighbours
            .iter()
            .filter(|other| other.layer > layer && *other.declared.address.service == PROFILES);
        let given = higher
            .map(|other| Named::of_source(&other.declared, scope))
            .rfind(|given| !self.is_absent(*given));
        if let Some((Named { name: reader, .. }, Named { name: given, .. })) =
            self.profile.zip(given)
            && given != reader
        {
            let cause = format!(
                "AWS is read as the profile `{reader}`, and the command gets the credentials of `{given}`"
            );
            fetcher.note(Problem::note(cause).hint(format!(
                "say which one reads: `aws-login: {given}` in the same layer of envx.yaml, or --aws-login {given}"
            )));
        }
    }

    pub fn note_surprises(&mut self, address: &Address, fetcher: &mut Fetcher) {
        if address.typed_parameter("profile") == Some("") {
            fetcher.note(Problem::note(
                "a reference's `profile` is empty, so it is read as if it had none",
            ));
        }
        if self.profile.is_none() {
            self.watch_for_profile(0, fetcher);
        } else if self.region.is_none() {
            self.note_region_of_other_keys(fetcher);
        }
    }

    fn watch_for_profile(&self, lowest_layer: usize, fetcher: &mut Fetcher) {
        let named = self.profile.map(|profile| profile.name.into());
        fetcher.watch_for(Lookalike {
            variable: "AWS_PROFILE",
            in_use: named.or_else(|| fetcher.inherited.text("AWS_PROFILE")),
            lowest_layer,
            hint: "to choose the account for envx, set `aws-login` in the same layer",
        });
    }

    /// aws-vault and envx itself give a command keys with their region, which then beats the region of
    /// a profile that is named further in.
    fn note_region_of_other_keys(&mut self, fetcher: &mut Fetcher) {
        let keys = fetcher.inherited.text("AWS_ACCESS_KEY_ID");
        let served = fetcher
            .inherited
            .text(refresh::ADDRESS)
            .filter(|address| address.starts_with("http://127.0.0.1:"));
        let ([Some(inherited), Some(twin)], Some(_)) = (
            REGIONS.map(|name| fetcher.inherited.text(name)),
            keys.or(served),
        ) else {
            return;
        };
        if let Ok(route) = self.route()
            && let Some(own) = route.settings.profile.get("region")
            && inherited == twin
            && inherited != own
        {
            let [inherited, own] = [&*inherited, own].map(|region| printable(region.as_bytes()));
            let cause = format!(
                "{} is for {own}, and the inherited region, {inherited}, beats that",
                route.settings.profile.title()
            );
            fetcher.note(
                Problem::note(cause)
                    .hint("to use the profile's, unset AWS_REGION and AWS_DEFAULT_REGION"),
            );
        }
    }
}
