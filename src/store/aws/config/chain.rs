//! Decides where credentials come from, in the order that `aws` has. Nothing is fetched here, and
//! whatever is half set up is an error: the next place in line would be another identity.

use std::path::PathBuf;
use std::time::Duration;

use crate::environment::Inherited;
use crate::problem::Problem;
use crate::store::aws::config::ini::Section;
use crate::store::aws::config::sso::Sso;
use crate::store::aws::config::{Profile, Settings, SharedFiles};
use crate::store::aws::login::credentials::Credentials;
use crate::variable::Value;

/// Keys that mean a login in a browser.
const LOGIN_KEYS: [&str; 3] = ["sso_account_id", "sso_role_name", "login_session"];
/// With no account or role, these do not beat other credentials. granted writes such profiles.
const SSO_PORTAL_KEYS: [&str; 2] = ["sso_session", "sso_start_url"];
/// Keys that aws-vault knows, and `aws` ignores.
const AWS_VAULT_KEYS: [&str; 5] = [
    "include_profile",
    "parent_profile",
    "session_tags",
    "source_identity",
    "mfa_process",
];

/// The first credentials, and then each exchange at STS.
#[derive(Clone)]
pub struct Chain {
    pub provider: Provider,
    /// The first credentials' source, for messages.
    pub origin: String,
    /// The MFA device of the profile that holds them.
    pub device: Option<Device>,
    pub steps: Vec<Step>,
    /// For a login in a browser, the settings that name its account and its role.
    pub login_settings: String,
    /// A profile on the way has settings that `aws` would ignore.
    pub is_beyond_aws: bool,
}

#[derive(Clone)]
pub enum Provider {
    Keys(Credentials),
    Process(String),
    Sso(Sso),
    /// `aws` is asked for this profile.
    Program(String),
    WebIdentity(Step, PathBuf),
    Container,
    Instance,
}

/// `AssumeRole`, or with no role, `GetSessionToken`.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub role: Option<String>,
    pub session_name: Option<String>,
    pub external_id: Option<String>,
    pub duration: Option<Duration>,
    pub tags: Vec<(String, String)>,
    pub transitive_tags: Vec<String>,
    pub source_identity: Option<String>,
    pub device: Option<Device>,
}

#[derive(Clone, Debug)]
pub struct Device {
    pub serial: String,
    /// Prints the code, in place of a person.
    pub process: Option<String>,
}

/// Whether the profile was asked for by name, which shuts the variables out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Named,
    Ambient,
}

impl Chain {
    fn new(provider: Provider, origin: impl Into<String>) -> Self {
        Self {
            provider,
            origin: origin.into(),
            device: None,
            steps: Vec::new(),
            login_settings: String::new(),
            is_beyond_aws: false,
        }
    }

    pub fn choose(
        files: &SharedFiles,
        settings: &Settings,
        choice: Choice,
    ) -> Result<Self, Problem> {
        let Settings {
            inherited, profile, ..
        } = settings;
        let is_ambient = choice == Choice::Ambient;
        if is_ambient && let Some(chain) = from_variables(*inherited)? {
            return Ok(chain);
        }
        if assumes_a_role(profile) {
            return through_profiles(files, *inherited, profile);
        }
        if is_ambient && inherited.setting("AWS_WEB_IDENTITY_TOKEN_FILE").is_some() {
            return web_identity(|key| settings.get(key), "AWS_WEB_IDENTITY_TOKEN_FILE");
        }
        if profile.get("source_profile").is_some() || own_credentials(profile)?.is_some() {
            return through_profiles(files, *inherited, profile);
        }
        Ok(if has_container_endpoint(*inherited) {
            container()
        } else {
            instance()
        })
    }

    /// From the `profiles` on the way. One `mfa_process` serves the devices that have none.
    fn take_devices(&mut self, profiles: &[Profile]) {
        let roleless = profiles.iter().filter(|profile| !assumes_a_role(profile));
        self.device = roleless.chain(profiles.last()).find_map(device_of);
        let process = profiles
            .iter()
            .find_map(|profile| profile.get("mfa_process"));
        for device in self
            .steps
            .iter_mut()
            .filter_map(|step| step.device.as_mut())
            .chain(&mut self.device)
        {
            device.process = device.process.take().or(process.map(String::from));
        }
    }

    pub fn devices(&self) -> impl Iterator<Item = &Device> {
        self.steps
            .iter()
            .filter_map(|step| step.device.as_ref())
            .chain(&self.device)
    }

    /// Who the requests are from, for messages.
    pub fn title(&self) -> String {
        match self.steps.iter().rev().find_map(|step| step.role.as_ref()) {
            Some(role) => format!("the role {role}"),
            None => format!("the credentials from {}", self.origin),
        }
    }
}

fn assumes_a_role(profile: &Profile) -> bool {
    profile.get("role_arn").is_some() && profile.get("web_identity_token_file").is_none()
}

fn has_keys(profile: &Profile) -> bool {
    ["aws_access_key_id", "aws_secret_access_key"]
        .iter()
        .any(|key| profile.get(key).is_some())
}

fn has_container_endpoint(inherited: Inherited) -> bool {
    let variables = [
        "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
        "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    ];
    variables
        .iter()
        .any(|name| inherited.setting(name).is_some())
}

fn container() -> Chain {
    Chain::new(Provider::Container, "the container's endpoint")
}

fn instance() -> Chain {
    Chain::new(Provider::Instance, "the instance's metadata")
}

/// `get` gives a variable's value by its name.
fn keys(get: impl Fn(&str) -> Option<Value>, origin: &str) -> Result<Option<Chain>, Problem> {
    if get("AWS_ACCESS_KEY_ID").is_none() && get("AWS_SECRET_ACCESS_KEY").is_none() {
        return Ok(None);
    }
    let keys = Credentials::gather(|_, variable| match variable {
        "AWS_SESSION_TOKEN" => get("AWS_SECURITY_TOKEN").or_else(|| get(variable)),
        _ => get(variable),
    });
    let half = || {
        Problem::new(format!(
            "only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is in {origin}"
        ))
        .hint("set both, or neither")
    };
    Ok(Some(Chain::new(
        Provider::Keys(keys.ok_or_else(half)?),
        origin,
    )))
}

fn from_variables(inherited: Inherited) -> Result<Option<Chain>, Problem> {
    // As for `aws`, a secret key that was left behind counts for nothing.
    if inherited.setting("AWS_ACCESS_KEY_ID").is_none() {
        return Ok(None);
    }
    keys(
        |name| inherited.setting(name).map(Value::new),
        "the environment",
    )
}

fn web_identity(get: impl Fn(&str) -> Option<String>, origin: &str) -> Result<Chain, Problem> {
    let role = get("role_arn").ok_or_else(|| {
        Problem::new(format!("{origin} gives a web identity token, and no role"))
            .hint("set AWS_ROLE_ARN, or the profile's role_arn")
    })?;
    let origin = format!("the web identity for {role}");
    let step = Step {
        role: Some(role),
        session_name: get("role_session_name"),
        ..Step::default()
    };
    Ok(Chain::new(
        Provider::WebIdentity(
            step,
            get("web_identity_token_file").unwrap_or_default().into(),
        ),
        origin,
    ))
}

fn device_of(profile: &Profile) -> Option<Device> {
    Some(Device {
        serial: profile.get("mfa_serial")?.into(),
        process: profile.get("mfa_process").map(String::from),
    })
}

/// What the profile itself gives, leaving any role aside.
fn own_credentials(profile: &Profile) -> Result<Option<Chain>, Problem> {
    let title = profile.title();
    let keys_in = |section: &Section| {
        let get = |variable: &str| section.get(&variable.to_ascii_lowercase()).map(Value::new);
        keys(
            |variable| get(variable).filter(|_| variable != "AWS_CREDENTIAL_EXPIRATION"),
            &title,
        )
    };
    let has_any = |keys: &[&str]| keys.iter().any(|key| profile.get(key).is_some());
    let by_aws = || Chain {
        login_settings: format!(
            "{:?}",
            (
                LOGIN_KEYS.map(|key| profile.get(key)),
                SSO_PORTAL_KEYS.map(|key| profile.get(key))
            )
        ),
        ..Chain::new(Provider::Program(profile.name.clone()), &title)
    };
    let chain = if has_any(&["web_identity_token_file"]) {
        Some(web_identity(
            |key| profile.get(key).map(String::from),
            &title,
        )?)
    } else if has_any(&LOGIN_KEYS) {
        Some(Sso::of(profile).map_or_else(by_aws, |sso| Chain {
            provider: Provider::Sso(sso),
            ..by_aws()
        }))
    } else if let Some(chain) = keys_in(&profile.in_credentials)? {
        Some(chain)
    } else if let Some(command) = profile.get("credential_process") {
        Some(Chain::new(Provider::Process(command.into()), &title))
    } else {
        keys_in(&profile.in_config)?.or_else(|| has_any(&SSO_PORTAL_KEYS).then(by_aws))
    };
    if chain.is_none() && has_any(&["credential_source"]) {
        return Err(Problem::new(format!(
            "{title} names a source of credentials, and no role_arn"
        )));
    }
    Ok(chain)
}

/// Follows `source_profile` to the first credentials, and takes each role on the way.
fn through_profiles(
    files: &SharedFiles,
    inherited: Inherited,
    first: &Profile,
) -> Result<Chain, Problem> {
    let (mut steps, mut visited, mut profile) = (Vec::new(), Vec::<Profile>::new(), first.clone());
    let mut chain = loop {
        let wrong = |flaw: &str| Problem::new(format!("{} {flaw}", profile.title()));
        // A source with keys gives those, even if it has a role of its own.
        let takes_role = assumes_a_role(&profile) && (visited.is_empty() || !has_keys(&profile));
        if !takes_role && let Some(chain) = own_credentials(&profile)? {
            break chain;
        } else if visited.iter().any(|other| other.name == profile.name) {
            let way: Vec<_> = visited
                .iter()
                .chain([&profile])
                .map(|profile| &*profile.name)
                .collect();
            return Err(wrong(&format!(
                "leads back to itself through source_profile: {}",
                way.join(" -> ")
            )));
        }
        steps.extend(takes_role.then(|| role_of(&profile)).transpose()?);
        let source = match (
            profile.get("source_profile"),
            profile.get("credential_source"),
        ) {
            (Some(name), None) => files.profile(name)?,
            (None, Some(source)) => {
                let chain = named_source(source, inherited);
                break chain.map_err(|problem| {
                    problem.reworded(|cause| format!("{}: {cause}", profile.title()))
                })?;
            }
            _ if takes_role => {
                return Err(wrong(
                    "has a role_arn, and so needs one of source_profile and credential_source",
                ));
            }
            _ => return Err(wrong("is a source_profile with no credentials")),
        };
        visited.push(std::mem::replace(&mut profile, source));
    };
    let borrows_credentials = visited.iter().any(|profile| !assumes_a_role(profile));
    visited.push(profile);
    let has_own_keys =
        |profile: &Profile| AWS_VAULT_KEYS.iter().any(|key| profile.get(key).is_some());
    chain.is_beyond_aws = borrows_credentials || visited.iter().any(has_own_keys);
    chain.steps = steps.into_iter().rev().collect();
    chain.take_devices(&visited);
    Ok(chain)
}

fn role_of(profile: &Profile) -> Result<Step, Problem> {
    let wrong = |flaw: &str| Problem::new(format!("{} has {flaw}", profile.title()));
    let get = |key| profile.get(key).map(String::from);
    let list = |key| {
        profile
            .get(key)
            .into_iter()
            .flat_map(|list| list.split(','))
            .map(str::trim)
    };
    let tag = |tag: &str| {
        tag.split_once('=')
            .map(|(key, value)| (key.trim().into(), value.trim().into()))
    };
    let seconds = profile.get("duration_seconds").map(str::parse).transpose();
    Ok(Step {
        role: get("role_arn"),
        session_name: get("role_session_name"),
        external_id: get("external_id"),
        duration: seconds
            .map_err(|_| wrong("a duration_seconds that is no number"))?
            .map(Duration::from_secs),
        tags: list("session_tags")
            .map(tag)
            .collect::<Option<_>>()
            .ok_or_else(|| wrong("session_tags that are not KEY=VALUE,…"))?,
        transitive_tags: list("transitive_session_tags").map(String::from).collect(),
        source_identity: get("source_identity"),
        device: device_of(profile),
    })
}

fn named_source(name: &str, inherited: Inherited) -> Result<Chain, Problem> {
    let chain = match &*name.to_ascii_lowercase() {
        "environment" => from_variables(inherited)?,
        "ecscontainer" => has_container_endpoint(inherited).then(container),
        "ec2instancemetadata" => Some(instance()),
        _ => {
            return Err(Problem::new(
                "credential_source is not Environment, EcsContainer or Ec2InstanceMetadata",
            ));
        }
    };
    chain.ok_or_else(|| {
        Problem::new(format!(
            "its credential_source, {name}, has no credentials here"
        ))
    })
}
