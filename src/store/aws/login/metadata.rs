//! What a container's endpoint and an instance's metadata service hand out. Neither is ever asked
//! through a proxy.

use std::time::Duration;

use super::Route;
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::aws::client::Client;
use crate::store::aws::config::Settings;
use crate::store::aws::login::credentials::Credentials;
use crate::store::http::{self, Method, Patience, Proxies, Repeat, Reply, Request, Retry, Url};
use crate::support::{duration, file};
use crate::variable::Value;

const RELATIVE_URI: &str = "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI";
const FULL_URI: &str = "AWS_CONTAINER_CREDENTIALS_FULL_URI";
/// Those of ECS, and of EKS Pod Identity.
const CONTAINER_HOSTS: [&str; 3] = ["169.254.170.2", "169.254.170.23", "fd00:ec2::23"];
const ROLES: &str = "/latest/meta-data/iam/security-credentials/";
pub const HOW_TO_LOG_IN: &str = "give that profile credentials, as with `aws configure`, or choose another with \
     --aws-login or AWS_PROFILE";

pub fn container_address(settings: &Settings) -> Result<Url, Problem> {
    let (variable, address) = match settings.inherited.text(RELATIVE_URI) {
        Some(path) => (RELATIVE_URI, format!("http://{}{path}", CONTAINER_HOSTS[0])),
        None => (
            FULL_URI,
            settings.inherited.text(FULL_URI).unwrap_or_default(),
        ),
    };
    let url = Url::parse(&address, variable)?;
    if !url.is_https() && !url.is_loopback() && !CONTAINER_HOSTS.contains(&url.host()) {
        return Err(Problem::new(format!(
            "{variable} must be https, or name this machine or the host of ECS or EKS"
        )));
    }
    Ok(url)
}

pub fn container_token(Settings { inherited, .. }: &Settings) -> Result<Option<Value>, Problem> {
    match inherited.path("AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE") {
        Some(path) => file::read_path(&path).map(Some),
        None => Ok(inherited
            .setting("AWS_CONTAINER_AUTHORIZATION_TOKEN")
            .map(Value::new)),
    }
}

pub fn container_credentials(settings: &Settings, deadline: &Deadline) -> Result<Value, Problem> {
    let mut request = Request::new(Method::GET, container_address(settings)?, Repeat::Safe);
    if let Some(token) = container_token(settings)? {
        request = request.secret_header("authorization", &Value::new(token.expose().trim_ascii()));
    }
    let hint = "check the task's role or the pod's identity, and the AWS_CONTAINER_* variables";
    let mut client = http::Client::new(settings.trust(), Proxies::default(), hint);
    client.patience.connection = Duration::from_secs(2);
    let reply = client.send(|| request.clone(), Retry::of_status, deadline)?;
    credentials_in(&reply).map_err(|problem| problem.hint(hint))
}

fn credentials_in(reply: &Reply) -> Result<Value, Problem> {
    if !reply.is_success() {
        return Err(Problem::new(format!(
            "{} gave no credentials (status {})",
            reply.origin, reply.status
        )));
    }
    Ok(Credentials::in_tree(&reply.json()?)
        .ok_or_else(|| reply.unexpected())?
        .to_json())
}

/// `None` if the service is not to be asked.
pub fn instance_address(settings: &Settings) -> Result<Option<Url>, Problem> {
    let is_off = settings
        .inherited
        .text("AWS_EC2_METADATA_DISABLED")
        .is_some_and(|text| text.eq_ignore_ascii_case("true"));
    if is_off {
        return Ok(None);
    }
    let is_ipv6 = settings
        .get("ec2_metadata_service_endpoint_mode")
        .is_some_and(|mode| mode.eq_ignore_ascii_case("ipv6"));
    let usual = if is_ipv6 {
        "http://[fd00:ec2::254]"
    } else {
        "http://169.254.169.254"
    };
    let address = settings.get("ec2_metadata_service_endpoint");
    Url::parse(
        address.as_deref().unwrap_or(usual),
        "AWS_EC2_METADATA_SERVICE_ENDPOINT",
    )
    .map(Some)
}

/// A session with the metadata service.
pub struct Instance<'a> {
    client: http::Client,
    address: &'a Url,
    /// `None` in version 1.
    token: Option<Value>,
    deadline: &'a Deadline,
}

impl<'a> Instance<'a> {
    /// In place of `aws` it falls back to version 1, as that does: the reply with the token cannot
    /// reach a container if the instance's hop limit is 1.
    pub fn open(address: &'a Url, route: &Route, deadline: &'a Deadline) -> Result<Self, Problem> {
        let settings = &route.settings;
        let timeout = settings
            .get("metadata_service_timeout")
            .and_then(|text| duration::parse(&text).ok());
        let timeout = timeout.unwrap_or(Duration::from_secs(1));
        let attempts = settings
            .get("metadata_service_num_attempts")
            .and_then(|text| text.parse().ok());
        let hint =
            format!("{HOW_TO_LOG_IN}; in a container on EC2, the instance's hop limit must be 2");
        let mut client = http::Client::new(settings.trust(), Proxies::default(), hint);
        // Most machines have no such service, and must not wait for one.
        client.patience = Patience {
            connection: timeout,
            reply: timeout,
            attempts_unanswered: attempts.unwrap_or(1),
        };
        let request = Request::new(
            Method::PUT,
            address.join("/latest/api/token")?,
            Repeat::Safe,
        )
        .header("x-aws-ec2-metadata-token-ttl-seconds", "300");
        let token = client
            .send(|| request.clone(), Retry::of_status, deadline)
            .and_then(|reply| {
                let refused = || {
                    Problem::new(format!(
                        "{} gave no IMDSv2 token (status {})",
                        reply.origin, reply.status
                    ))
                };
                let token = reply
                    .is_success()
                    .then(|| Value::new(reply.body.expose().trim_ascii()));
                token.ok_or_else(|| refused().hint(HOW_TO_LOG_IN))
            });
        let may_do_without =
            route.client != Client::Builtin && !settings.is_on("ec2_metadata_v1_disabled");
        let token = if may_do_without {
            token.ok()
        } else {
            Some(token?)
        };
        Ok(Self {
            client,
            address,
            token,
            deadline,
        })
    }

    fn get(&self, path: &str) -> Result<Reply, Problem> {
        let mut request = Request::new(Method::GET, self.address.join(path)?, Repeat::Safe);
        if let Some(token) = &self.token {
            request = request.secret_header("x-aws-ec2-metadata-token", token);
        }
        self.client
            .send(|| request.clone(), Retry::of_status, self.deadline)
    }

    fn first_line(&self, path: &str) -> Result<Option<String>, Problem> {
        let reply = self.get(path)?;
        let text = reply.body.expose_text().filter(|_| reply.is_success());
        Ok(text
            .and_then(|text| text.lines().next())
            .map(|line| line.trim().into()))
    }

    pub fn credentials(&self) -> Result<Value, Problem> {
        let role = self
            .first_line(ROLES)?
            .ok_or_else(|| Problem::new("this instance has no role").hint(HOW_TO_LOG_IN))?;
        // A role's name may hold `+`, `=`, `,` and `@`, which the service takes as they are.
        credentials_in(&self.get(&format!("{ROLES}{role}"))?)
    }

    pub fn region(&self) -> Result<Option<String>, Problem> {
        if let Some(region) = self.first_line("/latest/meta-data/placement/region")? {
            return Ok(Some(region));
        }
        let zone = self.first_line("/latest/meta-data/placement/availability-zone/")?;
        Ok(zone.map(|zone| zone.trim_end_matches(char::is_alphabetic).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::environment::Inherited;

    fn settings(variables: &'static [&'static [u8]]) -> Settings {
        Settings {
            inherited: Inherited(variables),
            profile: Default::default(),
            services: Default::default(),
        }
    }

    #[test]
    fn the_default_addresses() {
        let instance = |variables| {
            instance_address(&settings(variables))
                .unwrap()
                .map(|url| url.base())
        };
        assert_eq!(instance(&[]).unwrap(), "http://169.254.169.254");
        assert_eq!(
            instance(&[b"AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE=IPv6"]).unwrap(),
            "http://[fd00:ec2::254]"
        );
        assert_eq!(instance(&[b"AWS_EC2_METADATA_DISABLED=TRUE"]), None);

        let container = |variables| {
            container_address(&settings(variables))
                .ok()
                .map(|url| url.base())
        };
        assert_eq!(
            container(&[b"AWS_CONTAINER_CREDENTIALS_RELATIVE_URI=/v2/x"]).unwrap(),
            "http://169.254.170.2/v2/x"
        );
        assert!(
            container(&[b"AWS_CONTAINER_CREDENTIALS_FULL_URI=http://[fd00:ec2::23]/v1"]).is_some()
        );
        assert_eq!(
            container(&[b"AWS_CONTAINER_CREDENTIALS_FULL_URI=http://other.test/v1"]),
            None
        );
        assert_eq!(
            container(&[b"AWS_CONTAINER_CREDENTIALS_RELATIVE_URI=.other.test/"]),
            None
        );
    }
}
