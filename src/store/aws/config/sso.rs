//! A profile's settings for IAM Identity Center.

use super::Profile;

const USUAL_SCOPE: &str = "sso:account:access";

#[derive(Clone, Debug)]
pub struct Sso {
    pub profile: String,
    /// `None` for an old profile, which has the portal's settings itself.
    session: Option<String>,
    pub start_url: String,
    pub region: String,
    pub scopes: Vec<String>,
    pub account: String,
    pub role: String,
}

impl Sso {
    /// `None` if a setting is missing, or the profile and its session disagree.
    pub fn of(profile: &Profile) -> Option<Self> {
        let session = profile.get("sso_session");
        let of_portal = |key| match (profile.get(key), profile.sso_session.get(key)) {
            (Some(own), Some(shared)) if own != shared => None,
            (_, shared) if session.is_some() => shared.cloned(),
            (own, _) => own.map(String::from),
        };
        let scopes = profile.sso_session.get("sso_registration_scopes");
        let scopes = scopes.map(String::as_str).or(session.map(|_| USUAL_SCOPE));
        let scopes = scopes
            .into_iter()
            .flat_map(|list| list.split(','))
            .map(str::trim);
        Some(Self {
            profile: profile.name.clone(),
            session: session.map(String::from),
            start_url: of_portal("sso_start_url")?,
            region: of_portal("sso_region")?,
            scopes: scopes
                .filter(|scope| !scope.is_empty())
                .map(String::from)
                .collect(),
            account: profile.get("sso_account_id")?.into(),
            role: profile.get("sso_role_name")?.into(),
        })
    }

    /// Profiles with the same one share a login.
    pub fn login_name(&self) -> &str {
        self.session.as_ref().unwrap_or(&self.start_url)
    }
}
