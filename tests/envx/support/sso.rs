//! IAM Identity Center. The real `aws` logs in to it too.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::json;

use super::server::{Answer, Asked, Server, answer};

pub const CONFIG: &str = "[sso-session work]\nsso_start_url = https://made-up.awsapps.com/start\n\
    sso_region = eu-north-1\nsso_registration_scopes = sso:account:access\n\
    [profile dev]\nsso_session = work\nsso_account_id = 111\nsso_role_name = Reader\n\
    [profile prod]\nsso_session = work\nsso_account_id = 222\nsso_role_name = Reader\n\
    [profile old]\nsso_start_url = https://made-up.awsapps.com/start\nsso_region = eu-north-1\n\
    sso_account_id = 333\nsso_role_name = Reader\n";
/// The SHA-1 of `work`.
pub const TOKEN_FILE: &str = "../home/.aws/sso/cache/e274eeff768c6396088ec6eb091f4bf4d47ab1e0.json";

#[derive(Default)]
pub struct State {
    /// What `/token` says of a device's code, unless it is confirmed.
    pub verdict: Option<&'static str>,
    pub seconds_of_a_token: u64,
    pub access_tokens: HashSet<String>,
    /// Each is good for one use.
    pub refresh_tokens: HashSet<String>,
    made: usize,
}

impl State {
    fn reply(&mut self, asked: &Asked) -> Answer {
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap()
            .as_secs();
        let (body, (path, query)) = (
            asked.json(),
            asked.path.split_once('?').unwrap_or((&asked.path, "")),
        );
        let refusal = |status, kind: &str, error| {
            let headers = vec![("x-amzn-errortype", format!("{kind}Exception"))];
            Answer::Whole(status, headers, json!({"error": error}).to_string())
        };
        match path {
            "/client/register" => {
                let id = if body["scopes"].is_array() {
                    "scoped"
                } else {
                    "plain"
                };
                answer(
                    200,
                    json!({"clientId": id, "clientSecret": "client-secret", "clientIdIssuedAt": now, "clientSecretExpiresAt": now + 86_400}),
                )
            }
            "/federation/credentials" => {
                let token = asked.header("x-amz-sso_bearer_token");
                let account = query
                    .split_once("account_id=")
                    .unwrap()
                    .1
                    .split('&')
                    .next()
                    .unwrap();
                if !self.access_tokens.contains(token) {
                    return refusal(401, "Unauthorized", "");
                } else if !query.contains("role_name=Reader") {
                    return refusal(403, "Forbidden", "");
                }
                answer(
                    200,
                    json!({"roleCredentials": {"accessKeyId": format!("{account}-{token}"), "secretAccessKey": format!("key-{}", asked.number), "sessionToken": "session-token", "expiration": (now + 3600) * 1000}}),
                )
            }
            _ if body["clientSecret"] != "client-secret" => {
                refusal(401, "InvalidClient", "invalid_client")
            }
            "/device_authorization" => answer(
                200,
                json!({"deviceCode": "device-code", "userCode": "ABCD-EFGH", "verificationUri": "https://device.test/", "verificationUriComplete": "https://device.test/?user_code=ABCD-EFGH", "expiresIn": 600, "interval": 1}),
            ),
            _ if body["grantType"] == "refresh_token" => {
                match self
                    .refresh_tokens
                    .remove(body["refreshToken"].as_str().unwrap())
                {
                    true => self.new_token(true),
                    false => refusal(400, "InvalidGrant", "invalid_grant"),
                }
            }
            _ => match self.verdict {
                Some(error) => refusal(400, "AuthorizationPending", error),
                None => self.new_token(body["clientId"] == "scoped"),
            },
        }
    }

    fn new_token(&mut self, can_be_refreshed: bool) -> Answer {
        self.made += 1;
        let [access, refresh] = ["access", "refresh"].map(|kind| format!("{kind}{}", self.made));
        let mut reply = json!({"accessToken": access, "tokenType": "Bearer", "expiresIn": self.seconds_of_a_token});
        self.access_tokens.insert(access);
        if can_be_refreshed {
            reply["refreshToken"] = refresh.clone().into();
            self.refresh_tokens.insert(refresh);
        }
        answer(200, reply)
    }
}

pub struct Sso {
    pub server: Server,
    state: Arc<Mutex<State>>,
}

impl Sso {
    pub fn start() -> Self {
        let state = Arc::new(Mutex::new(State {
            seconds_of_a_token: 3600,
            ..State::default()
        }));
        let its_state = state.clone();
        let server = Server::start(move |asked| its_state.lock().unwrap().reply(asked));
        Self { server, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}
