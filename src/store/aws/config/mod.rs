//! The shared files, and the variables that beat them.

pub mod chain;
pub mod ini;
pub mod path;
pub mod sso;

use std::collections::HashMap;
use std::path::PathBuf;

use crate::environment::Inherited;
use crate::problem::{Problem, printable, suggestion};
use crate::store::http::{self, Proxies, Roots, Trust};
use crate::support::file::Files;
use crate::support::shell_words;
use ini::Section;

pub const REGIONS: [&str; 2] = ["AWS_REGION", "AWS_DEFAULT_REGION"];
/// With one of these, a profile has credentials of its own.
const IDENTITY_KEYS: [&str; 3] = ["aws_access_key_id", "credential_process", "sso_account_id"];
/// These would give it others.
const BORROWING_KEYS: [&str; 7] = [
    "role_arn",
    "source_profile",
    "credential_source",
    "credential_process",
    "web_identity_token_file",
    "sso_account_id",
    "sso_role_name",
];

pub const CONFIG_FILE: SharedFile = SharedFile {
    variable: "AWS_CONFIG_FILE",
    usual: "~/.aws/config",
};
pub const CREDENTIALS_FILE: SharedFile = SharedFile {
    variable: "AWS_SHARED_CREDENTIALS_FILE",
    usual: "~/.aws/credentials",
};

#[derive(Clone, Copy)]
pub struct SharedFile {
    pub variable: &'static str,
    usual: &'static str,
}

impl SharedFile {
    pub fn path(self, inherited: Inherited) -> PathBuf {
        path::expanded(
            inherited
                .text(self.variable)
                .as_deref()
                .unwrap_or(self.usual),
            inherited,
        )
    }
}

/// Whether a profile's key has a say in who it is.
pub fn gives_credentials(key: &str) -> bool {
    BORROWING_KEYS.contains(&key)
        || ["aws_", "sso_", "login_"]
            .iter()
            .any(|start| key.starts_with(start))
        || matches!(key, "include_profile" | "parent_profile")
}

#[derive(Clone, Default)]
pub struct Profile {
    pub name: String,
    pub in_config: Section,
    pub in_credentials: Section,
    /// The `[sso-session]` that it names.
    pub sso_session: Section,
}

impl Profile {
    pub fn get(&self, key: &str) -> Option<&str> {
        let value = self
            .in_credentials
            .get(key)
            .or_else(|| self.in_config.get(key));
        value.map(String::as_str).filter(|value| !value.is_empty())
    }

    pub fn title(&self) -> String {
        profile_title(&self.name)
    }
}

pub fn profile_title(name: &str) -> String {
    format!("the profile `{}`", printable(name.as_bytes()))
}

pub struct SharedFiles {
    inherited: Inherited<'static>,
    profiles: HashMap<String, Profile>,
    services: HashMap<String, Section>,
    sso_sessions: HashMap<String, Section>,
    pub has_plugins: bool,
}

/// What applies with one profile chosen.
#[derive(Clone)]
pub struct Settings {
    pub inherited: Inherited<'static>,
    pub profile: Profile,
    /// The profile's `[services]` section.
    pub services: Section,
}

impl SharedFiles {
    pub fn read(inherited: Inherited<'static>) -> Result<Self, Problem> {
        let mut files = Self {
            inherited,
            profiles: HashMap::new(),
            services: HashMap::new(),
            sso_sessions: HashMap::new(),
            has_plugins: false,
        };
        for (heading, section) in read_file(CONFIG_FILE, inherited)? {
            let words = shell_words::split(heading.as_bytes())
                .unwrap_or_default()
                .words;
            let words: Vec<_> = words
                .iter()
                .map(|word| String::from_utf8_lossy(word))
                .collect();
            match &words[..] {
                [name] if name == "default" => files.profile_mut(name).in_config = section,
                [kind, name] if kind == "profile" => files.profile_mut(name).in_config = section,
                [kind, name] if kind == "services" => {
                    _ = files.services.insert(name.to_string(), section)
                }
                [kind, name] if kind == "sso-session" => {
                    _ = files.sso_sessions.insert(name.to_string(), section)
                }
                [name] if name == "plugins" => files.has_plugins = !section.is_empty(),
                _ => {}
            }
        }
        for (name, section) in read_file(CREDENTIALS_FILE, inherited)? {
            files.profile_mut(&name).in_credentials = section;
        }
        Ok(files)
    }

    fn profile_mut(&mut self, name: &str) -> &mut Profile {
        self.profiles.entry(name.into()).or_insert_with(|| Profile {
            name: name.into(),
            ..Profile::default()
        })
    }

    pub fn has_profile(&self, name: &str) -> bool {
        self.profiles.contains_key(name)
    }

    /// With the settings that it takes from others by aws-vault's `include_profile`.
    pub fn profile(&self, name: &str) -> Result<Profile, Problem> {
        let own = self.as_written(name)?;
        let (mut including, mut profile, mut visited) = (own, own.clone(), vec![name]);
        while let Some(name) = including
            .get("include_profile")
            .or(including.get("parent_profile"))
        {
            if visited.contains(&name) {
                return Err(Problem::new(format!(
                    "{} leads back to itself through include_profile",
                    including.title()
                )));
            }
            visited.push(name);
            including = self.as_written(name)?;
            // As in aws-vault, keys belong to one profile alone. One that has credentials for `aws` stays
            // the identity that it is there.
            let has_identity = IDENTITY_KEYS.iter().any(|key| own.get(key).is_some());
            let is_shared = |key: &str| {
                !(key.starts_with("aws_") || has_identity && BORROWING_KEYS.contains(&key))
            };
            for (key, value) in including.in_config.iter().filter(|(key, _)| is_shared(key)) {
                profile
                    .in_config
                    .entry(key.clone())
                    .or_insert_with(|| value.clone());
            }
        }
        let session = profile
            .get("sso_session")
            .and_then(|name| self.sso_sessions.get(name));
        profile.sso_session = session.cloned().unwrap_or_default();
        Ok(profile)
    }

    /// Whether `[default]` has `key`, which aws-vault would give every profile, and `aws` does not.
    pub fn default_has(&self, key: &str) -> bool {
        self.profiles
            .get("default")
            .is_some_and(|default| default.get(key).is_some())
    }

    fn as_written(&self, name: &str) -> Result<&Profile, Problem> {
        self.profiles.get(name).ok_or_else(|| {
            let mut known: Vec<_> = self.profiles.keys().map(String::as_str).collect();
            known.sort_unstable();
            let hint = if known.is_empty() {
                "make one with `aws configure`, or in ~/.aws/config".into()
            } else {
                suggestion(name, known)
            };
            Problem::new(format!("the AWS profile `{name}` could not be found")).hint(hint)
        })
    }

    /// With no `name`, for the profile that the variables choose.
    pub fn settings(&self, name: Option<&str>) -> Result<Settings, Problem> {
        let chosen = || {
            ["AWS_PROFILE", "AWS_DEFAULT_PROFILE"]
                .into_iter()
                .find_map(|name| self.inherited.text(name))
        };
        let profile = match name.map(String::from).or_else(chosen) {
            Some(name) => self.profile(&name)?,
            None if self.has_profile("default") => self.profile("default")?,
            None => Profile {
                name: "default".into(),
                ..Profile::default()
            },
        };
        let missing = || {
            Problem::new(format!(
                "{} names a [services] section that is not there",
                profile.title()
            ))
        };
        let services = profile
            .get("services")
            .map(|name| self.services.get(name).ok_or_else(missing));
        let services = services.transpose()?.cloned().unwrap_or_default();
        Ok(Settings {
            inherited: self.inherited,
            profile,
            services,
        })
    }
}

impl Settings {
    /// The variable `AWS_KEY`, or else the profile's `key`.
    pub fn get(&self, key: &str) -> Option<String> {
        let variable = self
            .inherited
            .text(&format!("AWS_{}", key.to_ascii_uppercase()));
        variable.or_else(|| self.profile.get(key).map(String::from))
    }

    pub fn is_on(&self, key: &str) -> bool {
        self.get(key)
            .is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    pub fn region(&self) -> Option<String> {
        let variable = REGIONS
            .into_iter()
            .find_map(|name| self.inherited.text(name));
        variable.or_else(|| self.profile.get("region").map(String::from))
    }

    pub fn trust(&self) -> Trust {
        let bundle = self
            .get("ca_bundle")
            .map(|path| Roots::At("AWS_CA_BUNDLE", path::expanded(&path, self.inherited)))
            .or_else(|| {
                Some(Roots::At(
                    "REQUESTS_CA_BUNDLE",
                    self.inherited.path("REQUESTS_CA_BUNDLE")?,
                ))
            });
        Trust::new(
            bundle.unwrap_or_else(|| Roots::system(self.inherited)),
            "AWS_CA_BUNDLE",
        )
    }

    pub fn http_client(&self) -> http::Client {
        http::Client::new(
            self.trust(),
            Proxies::usual(self.inherited),
            "check the region, the network, and AWS_ENDPOINT_URL if it is set",
        )
    }
}

fn read_file(file: SharedFile, inherited: Inherited) -> Result<Vec<(String, Section)>, Problem> {
    let path = file.path(inherited);
    // As for `aws`, a home that cannot be entered has no files: services often run with root's.
    if !path.is_file() {
        return Ok(Vec::new());
    }
    let read = || {
        ini::parse(
            Files::default()
                .read(&path, true)?
                .unwrap_or_default()
                .expose(),
        )
    };
    read().map_err(|problem| problem.in_file(&path))
}
