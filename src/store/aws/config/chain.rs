//! Decides where credentials come from, in the order that `aws` has. Nothing is fetched here, and
//! whatever is half set up is an error: the next place in line would be another identity.

use std::path::PathBuf;
use std::time::Duration;

use crate::environment::Inherited;
use crate::problem::Problem;
use crate::store::aws::config::ini::Section;
use crate::store::aws::config::{Profile, Settings, SharedFiles};
use crate::store::aws::login::credentials::Credentials;
use crate::variable::Value;

/// Keys that mean a login which only `aws` can make.
const LOGIN_KEYS: [&str; 5] = [
    "sso_session",
    "sso_start_url",
    "sso_account_id",
    "sso_role_name",
    "login_session",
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
    /// For a login that `aws` makes, the settings that name its account and its role.
    pub login_settings: String,
}

#[derive(Clone)]
pub enum Provider {
    Keys(Credentials),
    Process(String),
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
            return through_roles(files, *inherited, profile);
        }
        if is_ambient && inherited.setting("AWS_WEB_IDENTITY_TOKEN_FILE").is_some() {
            return web_identity(|key| settings.get(key), "AWS_WEB_IDENTITY_TOKEN_FILE");
        }
        let of_the_machine = || {
            if has_container_endpoint(*inherited) {
                container()
            } else {
                instance()
            }
        };
        Ok(own_credentials(profile)?.unwrap_or_else(of_the_machine))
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
    let chain = if profile.get("web_identity_token_file").is_some() {
        Some(web_identity(
            |key| profile.get(key).map(String::from),
            &title,
        )?)
    } else if LOGIN_KEYS.iter().any(|key| profile.get(key).is_some()) {
        Some(Chain {
            login_settings: format!("{:?}", LOGIN_KEYS.map(|key| profile.get(key))),
            ..Chain::new(Provider::Program(profile.name.clone()), &title)
        })
    } else if let Some(chain) = keys_in(&profile.in_credentials)? {
        Some(chain)
    } else if let Some(command) = profile.get("credential_process") {
        Some(Chain::new(Provider::Process(command.into()), &title))
    } else {
        keys_in(&profile.in_config)?
    };
    if chain.is_none()
        && ["source_profile", "credential_source"]
            .iter()
            .any(|key| profile.get(key).is_some())
    {
        return Err(Problem::new(format!(
            "{title} names a source of credentials, and no role_arn"
        )));
    }
    Ok(chain.map(|chain| Chain {
        device: device_of(profile),
        ..chain
    }))
}

fn through_roles<'a>(
    files: &'a SharedFiles,
    inherited: Inherited,
    mut profile: &'a Profile,
) -> Result<Chain, Problem> {
    let (mut steps, mut visited) = (Vec::new(), Vec::new());
    let chain = loop {
        let wrong = |flaw: &str| Problem::new(format!("{} {flaw}", profile.title()));
        if visited.contains(&&*profile.name) {
            return Err(wrong(&format!(
                "leads back to itself through source_profile: {} -> {}",
                visited.join(" -> "),
                profile.name
            )));
        }
        visited.push(&*profile.name);
        let seconds = profile.get("duration_seconds").map(str::parse).transpose();
        steps.push(Step {
            role: profile.get("role_arn").map(String::from),
            session_name: profile.get("role_session_name").map(String::from),
            external_id: profile.get("external_id").map(String::from),
            duration: seconds
                .map_err(|_| wrong("has a duration_seconds that is no number"))?
                .map(Duration::from_secs),
            device: device_of(profile),
        });
        let source = match (
            profile.get("source_profile"),
            profile.get("credential_source"),
        ) {
            (Some(name), None) => files.profile(name)?,
            (None, Some(source)) => {
                break named_source(source, inherited).map_err(|problem| {
                    problem.reworded(|cause| format!("{}: {cause}", profile.title()))
                })?;
            }
            _ => {
                return Err(wrong(
                    "has a role_arn, and so needs one of source_profile and credential_source",
                ));
            }
        };
        if has_keys(source) || !assumes_a_role(source) {
            break own_credentials(source)?
                .ok_or_else(|| wrong("has a source_profile with no credentials"))?;
        }
        profile = source;
    };
    steps.reverse();
    Ok(Chain { steps, ..chain })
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
