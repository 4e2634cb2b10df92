//! An SSO login, and its file in `~/.aws/sso/cache`.

use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::environment::Inherited;
use crate::format::json;
use crate::format::tree::Node;
use crate::problem::Problem;
use crate::store::aws::config::path;
use crate::store::aws::config::sso::Sso;
use crate::store::aws::login::of_aws::cache_file;
use crate::support::atomic::{self, Access};
use crate::support::{clock, file};
use crate::variable::Value;

/// With less than this left, the SDKs refresh a token.
const MARGIN: Duration = Duration::from_secs(15 * 60);

#[derive(Clone)]
pub struct Token {
    pub access: Value,
    pub expires: SystemTime,
    pub refresh: Option<Refresh>,
}

#[derive(Clone)]
pub struct Refresh {
    pub token: Value,
    pub client: Registration,
}

/// envx, or `aws`, as SSO knows it.
#[derive(Clone)]
pub struct Registration {
    pub id: Value,
    pub secret: Value,
    pub expires: SystemTime,
}

impl Token {
    /// `None` if the file is absent, damaged or another portal's.
    pub fn read(sso: &Sso, inherited: Inherited) -> Option<Self> {
        let json = json::parse_object(file::read_path(&path_of(sso, inherited)).ok()?.expose())?;
        // A session keeps its name when it is pointed at another organisation.
        let bare = |url: &str| url.trim_end_matches(['/', '#']).to_owned();
        if json
            .text_at("startUrl")
            .is_some_and(|url| bare(url) != bare(&sso.start_url))
        {
            return None;
        }
        let time = |key| clock::parse(json.text_at(key)?);
        let refresh = || {
            let client = Registration {
                id: text_at(&json, "clientId")?,
                secret: text_at(&json, "clientSecret")?,
                expires: time("registrationExpiresAt").filter(|end| *end > SystemTime::now())?,
            };
            Some(Refresh {
                token: text_at(&json, "refreshToken")?,
                client,
            })
        };
        Some(Self {
            access: text_at(&json, "accessToken")?,
            expires: time("expiresAt")?,
            refresh: refresh(),
        })
    }

    pub fn write(&self, sso: &Sso, inherited: Inherited) -> Result<(), Problem> {
        let text = |value: &Value| String::from_utf8_lossy(value.expose()).into_owned();
        let mut members = vec![
            ("startUrl", sso.start_url.clone()),
            ("region", sso.region.clone()),
            ("accessToken", text(&self.access)),
            ("expiresAt", clock::format(self.expires)),
        ];
        if let Some(Refresh { token, client }) = &self.refresh {
            members.extend([
                ("clientId", text(&client.id)),
                ("clientSecret", text(&client.secret)),
                ("registrationExpiresAt", clock::format(client.expires)),
                ("refreshToken", text(token)),
            ]);
        }
        let json = json::strings(members.iter().map(|(key, text)| (*key, &**text)));
        let path = path_of(sso, inherited);
        DirBuilder::new()
            .recursive(true)
            .mode(atomic::PRIVATE_DIRECTORY)
            .create(atomic::directory_of(&path))
            .and_then(|()| atomic::replace(&path, json.as_bytes(), Access::Private))
            .map_err(|error| Problem::system("cannot write it", error).in_file(&path))
    }

    pub fn lasts(&self) -> bool {
        self.expires > SystemTime::now()
    }

    pub fn is_fresh(&self) -> bool {
        self.expires > SystemTime::now() + MARGIN
    }
}

pub fn text_at(object: &Node, key: &str) -> Option<Value> {
    object
        .get(key)?
        .value()
        .filter(|text| !text.is_empty())
        .cloned()
}

fn path_of(sso: &Sso, inherited: Inherited) -> PathBuf {
    path::expanded("~/.aws/sso/cache", inherited).join(cache_file(sso.login_name()))
}
