//! The requests of a KV engine, version 1 or 2.

use std::time::Duration;

use super::{SecretPath, WITHOUT_DATA};
use crate::format::json;
use crate::format::tree::Node;
use crate::job::Deadline;
use crate::problem::{Problem, printable};
use crate::store::http::{Method, Reply, encode_path, jittered};
use crate::store::vault::client::{Body, Client};
use crate::store::vault::refusal::{errors, words};
use crate::support::lock;
use crate::variable::Value;

/// How often a write starts again because another writer came first.
const MOST_RACES: u32 = 100;
const RACE_PAUSE: Duration = Duration::from_millis(10);

/// A mount of a KV engine.
#[derive(Clone)]
pub struct Mount {
    /// With its final slash.
    path: String,
    has_versions: bool,
}

struct ApiPath {
    /// The path in the API, and in policies.
    path: String,
    has_versions: bool,
}

impl ApiPath {
    /// Version 1 cannot hold a secret with no keys.
    fn is_deleted_by(&self, keys: &str) -> bool {
        !self.has_versions && keys == "{}"
    }
}

struct Stored {
    /// `None` if the secret is absent or deleted.
    keys: Option<Node>,
    version: String,
}

impl Client {
    /// The secret's keys, as a JSON object.
    pub fn read(
        &self,
        path: &SecretPath,
        version: Option<u32>,
        deadline: &Deadline,
    ) -> Result<Option<Value>, Problem> {
        let stored = self.fetch(&self.api_path(path, deadline)?, version, deadline)?;
        Ok(stored.keys.map(|keys| Value::new(json::of_tree(&keys))))
    }

    /// `change` turns the old keys into a JSON object of the new ones, which hold `secrets`.
    pub fn update(
        &self,
        path: &SecretPath,
        change: impl Fn(Option<&Node>) -> Result<String, Problem>,
        secrets: &[Value],
        deadline: &Deadline,
    ) -> Result<(), Problem> {
        let place = self.api_path(path, deadline)?;
        let mut attempted = None;
        for race in 1..=MOST_RACES {
            let Stored { keys, version } = self.fetch(&place, None, deadline)?;
            let old = keys.as_ref().map(json::of_tree);
            // A write whose reply was lost is sent again, and then loses the race against itself.
            if old.is_some() && old == attempted {
                return Ok(());
            }
            let new = change(keys.as_ref())?;
            if old.as_ref() == Some(&new) {
                return Ok(());
            }
            let reply = self.store(&place, &new, version, secrets, deadline)?;
            if reply.is_success() {
                return Ok(());
            } else if !words(&reply).contains("check-and-set parameter did not match") {
                let rights = if place.is_deleted_by(&new) {
                    "`delete`"
                } else {
                    "`create` and `update`"
                };
                let needed = format!(
                    "a policy must allow {rights} on {}",
                    printable(place.path.as_bytes())
                );
                return Err(self.refusal(&reply, &needed, deadline));
            } else if !deadline.pause(jittered(RACE_PAUSE * race)) {
                break;
            }
            attempted = json::parse_object(new.as_bytes())
                .as_ref()
                .map(json::of_tree);
        }
        Err(
            Problem::new("other writers kept changing the secret, so nothing was written")
                .hint("try again"),
        )
    }

    fn store(
        &self,
        place: &ApiPath,
        keys: &str,
        version: String,
        secrets: &[Value],
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        let (method, body) = match keys {
            _ if place.has_versions => {
                let options = json::object([("cas", version)]);
                (
                    Method::POST,
                    json::object([("options", options), ("data", keys.into())]),
                )
            }
            _ if place.is_deleted_by(keys) => (Method::DELETE, String::new()),
            _ => (Method::POST, keys.into()),
        };
        self.ask(
            method,
            &encode_path(&place.path),
            Body(&body, secrets),
            deadline,
        )
    }

    fn fetch(
        &self,
        place: &ApiPath,
        version: Option<u32>,
        deadline: &Deadline,
    ) -> Result<Stored, Problem> {
        let query = match version {
            Some(_) if !place.has_versions => {
                return Err(Problem::new("this mount keeps no versions: it is KV 1"));
            }
            Some(version) => format!("?version={version}"),
            None => String::new(),
        };
        let reply = self.ask(
            Method::GET,
            &(encode_path(&place.path) + &query),
            Body::default(),
            deadline,
        )?;
        let json = reply.json().ok();
        let data = json.as_ref().and_then(|json| json.get("data"));
        // A deleted secret is a 404 that still tells its version.
        let version = data.and_then(|data| {
            data.get("metadata")?
                .text_at("version")?
                .parse::<u64>()
                .ok()
        });
        let is_absent = version.is_some() || errors(&reply).is_some_and(|errors| errors.is_empty());
        let keys = match reply.status {
            404 if is_absent => None,
            200 => {
                let keys = if place.has_versions {
                    data.and_then(|data| data.get("data"))
                } else {
                    data
                };
                Some(
                    keys.filter(|keys| keys.pairs().is_some())
                        .ok_or_else(|| reply.unexpected())?
                        .clone(),
                )
            }
            _ => {
                let mut needed = format!(
                    "a policy must allow `read` on {}",
                    printable(place.path.as_bytes())
                );
                if place.has_versions && place.path.contains("/data/data/") {
                    needed = format!("{WITHOUT_DATA}; if it is right, {needed}");
                }
                return Err(self.refusal(&reply, &needed, deadline));
            }
        };
        Ok(Stored {
            keys,
            version: version.unwrap_or(0).to_string(),
        })
    }

    fn api_path(
        &self,
        SecretPath(path): &SecretPath,
        deadline: &Deadline,
    ) -> Result<ApiPath, Problem> {
        // Held during the request, so that calls for one mount ask about it once.
        let mut mounts = lock(&self.mounts);
        let mount = match mounts.iter().find(|mount| path.starts_with(&mount.path)) {
            Some(known) => known.clone(),
            None => {
                let mount = self.find_mount(path, deadline)?;
                mounts.push(mount.clone());
                mount
            }
        };
        let only_a_mount = || {
            Problem::new("this is a mount, and not a secret in one")
                .hint("write the path as MOUNT/PATH")
        };
        let rest = path.strip_prefix(&mount.path).ok_or_else(only_a_mount)?;
        let Mount {
            path: prefix,
            has_versions,
        } = &mount;
        let path = if *has_versions {
            format!("{prefix}data/{rest}")
        } else {
            path.clone()
        };
        Ok(ApiPath {
            path,
            has_versions: *has_versions,
        })
    }

    pub fn is_in_a_kv_mount(&self, SecretPath(path): &SecretPath, deadline: &Deadline) -> bool {
        self.find_mount(path, deadline)
            .is_ok_and(|mount| !mount.path.is_empty())
    }

    fn find_mount(&self, path: &str, deadline: &Deadline) -> Result<Mount, Problem> {
        let lookup = format!("sys/internal/ui/mounts/{}", encode_path(path));
        let reply = self.ask(Method::GET, &lookup, Body::default(), deadline)?;
        if reply.status == 404 && errors(&reply).is_some() {
            // A server that is too old for this question has only version 1.
            return Ok(Mount {
                path: String::new(),
                has_versions: false,
            });
        } else if reply.status != 200 {
            let needed = "either no KV engine is mounted there, or no policy allows this path";
            return Err(self.refusal(&reply, needed, deadline));
        }
        let json = reply.json()?;
        let data = json.get("data").ok_or_else(|| reply.unexpected())?;
        if let Some(engine) = data
            .text_at("type")
            .filter(|engine| !matches!(*engine, "kv" | "generic" | "cubbyhole" | "ns_cubbyhole"))
        {
            let cause = format!(
                "this path is not in a KV mount, but in one of the type `{}`",
                reply.quote(engine)
            );
            return Err(Problem::new(cause).hint("read other engines with --vault-lease"));
        }
        let mount = data
            .text_at("path")
            .and_then(|mount| without_namespace(mount, path));
        Ok(Mount {
            path: mount.ok_or_else(|| reply.unexpected())?.into(),
            has_versions: data
                .get("options")
                .and_then(|options| options.text_at("version"))
                == Some("2"),
        })
    }
}

/// The server may put the namespace before the mount, where the typed path has none.
fn without_namespace<'a>(mut mount: &'a str, path: &str) -> Option<&'a str> {
    let path = format!("{path}/");
    while !path.starts_with(mount) {
        mount = mount.split_once('/')?.1;
    }
    mount.ends_with('/').then_some(mount)
}
