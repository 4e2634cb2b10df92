//! Gets a token: by a code that the user confirms in a browser, or by refreshing an older one.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::token::{Refresh, Registration, Token, text_at};
use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::job::{Answer, Call, Deadline, JobRunner};
use crate::problem::{Problem, printable};
use crate::store::aws::client::api::Api;
use crate::store::aws::client::refusal::Refusal;
use crate::store::aws::config::sso::Sso;
use crate::store::http::{Method, Repeat, Reply, Request};
use crate::support::{clock, prompt};
use crate::variable::Value;

const DEVICE_GRANT: &str = "urn:ietf:params:oauth:grant-type:device_code";
/// RFC 8628 has this as the pause if none is named, and as what `slow_down` adds.
const USUAL_PAUSE: Duration = Duration::from_secs(5);
const USUAL_LIFE_OF_A_CODE: Duration = Duration::from_secs(600);

/// One request's JSON, with the secrets in it.
#[derive(Clone)]
struct Message {
    path: &'static str,
    members: Vec<(&'static str, String)>,
    secrets: Vec<Value>,
}

impl Message {
    fn new(path: &'static str) -> Self {
        Self {
            path,
            members: Vec::new(),
            secrets: Vec::new(),
        }
    }

    fn from(client: &Registration, path: &'static str) -> Self {
        Self::new(path)
            .secret("clientId", &client.id)
            .secret("clientSecret", &client.secret)
    }

    fn text(mut self, key: &'static str, text: &str) -> Self {
        self.members.push((key, quote::json(text)));
        self
    }

    fn secret(mut self, key: &'static str, value: &Value) -> Self {
        self.secrets.push(value.clone());
        self.text(key, &String::from_utf8_lossy(value.expose()))
    }

    fn send(&self, api: &Api, deadline: &Deadline) -> Result<Reply, Problem> {
        let body = Value::new(json::object(self.members.clone()));
        let request = Request::new(Method::POST, api.endpoint.join(self.path)?, Repeat::Safe);
        api.send(
            &request.body("application/json", body).hiding(&self.secrets),
            deadline,
        )
    }

    fn reply(&self, api: &Api, deadline: &Deadline) -> Answer {
        let reply = self.send(api, deadline)?;
        if reply.is_success() {
            return Ok(Some(reply.body));
        }
        let problem = api.refused(&reply, &self.path[1..]);
        Err(match reply.status {
            400..=403 => problem.hint("check sso_start_url and sso_region"),
            _ => problem,
        })
    }
}

/// `None` if SSO refuses, since the user's session there has ended.
pub fn refresh(
    old: &Refresh,
    api: &Arc<Api>,
    timeout: Duration,
    runner: &mut JobRunner,
) -> Result<Option<Token>, Problem> {
    let message = Message::from(&old.client, "/token")
        .text("grantType", "refresh_token")
        .secret("refreshToken", &old.token);
    let reply = run("AWS SSO", api, timeout, runner, move |api, deadline| {
        let reply = message.send(api, deadline)?;
        match reply.status {
            200 => Ok(Some(reply.body)),
            400..=403 => Ok(None),
            _ => Err(api.refused(&reply, "CreateToken")),
        }
    })?;
    let token = |reply: Node| token_in(&reply, &old.client, Some(&old.token));
    reply.map(token).transpose()
}

pub fn log_in(
    sso: &Sso,
    api: &Arc<Api>,
    timeout: Duration,
    runner: &mut JobRunner,
) -> Result<Token, Problem> {
    let mut ask = |message: Message| {
        let reply = run("AWS SSO", api, timeout, runner, move |api, deadline| {
            message.reply(api, deadline)
        });
        reply?.ok_or_else(unexpected)
    };
    let client = registration_in(&ask(registration(sso))?).ok_or_else(unexpected)?;
    let device =
        ask(Message::from(&client, "/device_authorization").text("startUrl", &sso.start_url))?;
    let link = device
        .text_at("verificationUriComplete")
        .or(device.text_at("verificationUri"));
    let shown =
        |text: Option<&str>| Ok::<_, Problem>(printable(text.ok_or_else(unexpected)?.as_bytes()));
    prompt::tell(&format!(
        "To log in to AWS, open this page, and confirm the code {}:\n\n    {}\n\n",
        shown(device.text_at("userCode"))?,
        shown(link)?
    ));
    let message = Message::from(&client, "/token")
        .text("grantType", DEVICE_GRANT)
        .secret(
            "deviceCode",
            &text_at(&device, "deviceCode").ok_or_else(unexpected)?,
        );
    let pause = seconds_at(&device, "interval").unwrap_or(USUAL_PAUSE);
    let life = seconds_at(&device, "expiresIn").unwrap_or(USUAL_LIFE_OF_A_CODE);
    let reply = run(
        "the login in your browser",
        api,
        life,
        runner,
        move |api, deadline| await_approval(&message, pause, api, deadline),
    )?;
    token_in(&reply.ok_or_else(unexpected)?, &client, None)
}

fn registration(sso: &Sso) -> Message {
    let mut message = Message::new("/client/register")
        .text("clientName", "envx")
        .text("clientType", "public");
    // Without scopes there is no refresh token.
    if !sso.scopes.is_empty() {
        let scopes = sso.scopes.iter().map(|scope| quote::json(scope));
        message.members.push(("scopes", json::array(scopes)));
    }
    message
}

fn await_approval(
    message: &Message,
    mut pause: Duration,
    api: &Api,
    deadline: &Deadline,
) -> Answer {
    let too_late = || Problem::new("the SSO login was not confirmed in time").hint("try again");
    loop {
        let reply = message.send(api, deadline)?;
        // The body has the standard's word, and a header AWS's own.
        let in_body = reply
            .json()
            .ok()
            .and_then(|json| json.text_at("error").map(String::from));
        match &*in_body.unwrap_or_else(|| Refusal::of(&reply).code) {
            _ if reply.is_success() => return Ok(Some(reply.body)),
            "authorization_pending" | "AuthorizationPendingException" => {}
            "slow_down" | "SlowDownException" => pause += USUAL_PAUSE,
            "expired_token" | "ExpiredTokenException" => return Err(too_late()),
            "access_denied" | "AccessDeniedException" => {
                return Err(Problem::new("the SSO login was denied in the browser"));
            }
            _ => return Err(api.refused(&reply, "CreateToken")),
        }
        if !deadline.pause(pause) {
            return Err(too_late());
        }
    }
}

fn run(
    title: &str,
    api: &Arc<Api>,
    timeout: Duration,
    runner: &mut JobRunner,
    work: impl Fn(&Api, &Deadline) -> Answer + Send + Sync + 'static,
) -> Result<Option<Node>, Problem> {
    let api = api.clone();
    let call = Call::new(title, &[b"aws sso"], timeout, move |deadline| {
        work(&api, deadline)
    });
    let reply = runner.run_afresh(&call.into())?;
    let parsed = reply.map(|reply| json::parse_object(reply.expose()).ok_or_else(unexpected));
    parsed.transpose()
}

fn registration_in(reply: &Node) -> Option<Registration> {
    let seconds: u64 = reply.text_at("clientSecretExpiresAt")?.parse().ok()?;
    Some(Registration {
        id: text_at(reply, "clientId")?,
        secret: text_at(reply, "clientSecret")?,
        expires: clock::from_unix_milliseconds(seconds.checked_mul(1000)?)?,
    })
}

fn token_in(reply: &Node, client: &Registration, old: Option<&Value>) -> Result<Token, Problem> {
    let refresh = text_at(reply, "refreshToken").or(old.cloned());
    Ok(Token {
        access: text_at(reply, "accessToken").ok_or_else(unexpected)?,
        expires: SystemTime::now() + seconds_at(reply, "expiresIn").ok_or_else(unexpected)?,
        refresh: refresh.map(|token| Refresh {
            token,
            client: client.clone(),
        }),
    })
}

fn seconds_at(object: &Node, key: &str) -> Option<Duration> {
    object.seconds_at(key).filter(|time| !time.is_zero())
}

fn unexpected() -> Problem {
    crate::store::aws::client::unexpected_reply()
}
