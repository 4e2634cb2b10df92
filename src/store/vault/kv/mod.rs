//! A secret in a KV engine, as a source, a reference and a place to write.

mod change;
mod engine;

use std::sync::Arc;

use super::client::Client;
use super::{Route, Vault};
use crate::fetch::{Fetcher, Locator, Secret};
use crate::format::tree::Node;
use crate::format::{flatten, json};
use crate::job::{Call, Unread};
use crate::problem::{Problem, printable};
use crate::store::{
    Address, Change, Destination, Place, Query, Scheme, Service, Shape, SourceForm,
};
pub use engine::Mount;

pub static SECRETS: Service = Service {
    name: "vault",
    source: Some(SourceForm {
        placeholder: "PATH",
        help: "The keys of a KV secret in Vault or OpenBao",
        write_help: Some("Write to this KV secret in Vault or OpenBao, in place of a file"),
        is_usual: true,
        shape: Shape::Tree,
        parse: |_, keys, reading| flatten::fetched(&json::parse(keys.expose())?, reading),
    }),
    scheme: Some(Scheme::Vals {
        name: "vault",
        parameters: &["version"],
        refine,
    }),
};

const WITHOUT_DATA: &str = "write the path as `vault kv get` takes it, without data/";

/// With no `#`, the path's last part is the key.
fn refine(address: &mut Address) -> Result<(), Problem> {
    if let Some((path, key)) = address
        .path
        .rsplit_once('/')
        .filter(|_| address.keys.is_empty())
    {
        (address.path, address.keys) = (path.into(), vec![key.into()]);
    }
    if !address.path.trim_matches('/').contains('/') {
        return Err(Problem::new("expected ref+vault://MOUNT/PATH#/KEY"));
    }
    address.path = SecretPath::new(&address.path)?.0;
    address.version().map(drop)
}

/// A path as `vault kv get` takes it.
#[derive(Clone, PartialEq, Eq)]
pub struct SecretPath(String);

impl SecretPath {
    pub fn new(typed: &str) -> Result<Self, Problem> {
        // As for `vault`, two slashes are one.
        let segments: Vec<_> = typed
            .trim()
            .split('/')
            .filter(|segment| !segment.is_empty())
            .collect();
        if segments.is_empty()
            || segments
                .iter()
                .any(|segment| matches!(*segment, "." | ".."))
        {
            return Err(
                Problem::new("this path is empty, or has a part that is `.` or `..`")
                    .hint("write it as MOUNT/PATH"),
            );
        }
        Ok(Self(segments.join("/")))
    }

    pub fn text(&self) -> &str {
        &self.0
    }
}

pub struct Kv<'a> {
    vault: &'a mut Vault,
    route: Route,
    destination: Destination,
    query: Query<'a>,
    path: SecretPath,
    version: Option<u32>,
}

impl<'a> Kv<'a> {
    pub(super) fn new(
        vault: &'a mut Vault,
        route: Route,
        destination: Destination,
        query: Query<'a>,
    ) -> Result<Self, Problem> {
        let (path, version) = (
            SecretPath::new(&query.address().path)?,
            query.address().version()?,
        );
        Ok(Self {
            vault,
            route,
            destination,
            query,
            path,
            version,
        })
    }

    fn client(&mut self, fetcher: &mut Fetcher) -> Result<Arc<Client>, Unread> {
        self.vault.client(&self.route, self.query.scope, fetcher)
    }

    fn title(&self) -> String {
        format!("Vault ({})", printable(self.path.0.as_bytes()))
    }
}

impl Place for Kv<'_> {
    fn destination(&mut self) -> Destination {
        self.destination.clone()
    }

    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        let identity = self.client(fetcher)?.identity.clone();
        Ok(identity
            .with(&self.path.0)
            .with_all(self.version.map(u32::to_be_bytes)))
    }

    fn fetch(
        &mut self,
        locator: &Locator,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Secret>, Unread> {
        let (client, path, version) = (self.client(fetcher)?, self.path.clone(), self.version);
        let job = locator.call(self.title(), self.query.declared.timeout, move |deadline| {
            client.read(&path, version, deadline)
        });
        Ok(fetcher.runner.output(&job)?.map(Secret::from))
    }

    fn absence(&self) -> Problem {
        let problem = Problem::new("there is no such secret");
        match self.version {
            _ if self.path.0.contains("/data/") => problem.hint(WITHOUT_DATA),
            Some(version) => Problem::new(format!(
                "there is no such secret, or it has no version {version}"
            ))
            .hint("`vault kv metadata get` lists a secret's versions, and says which are deleted"),
            None => problem
                .hint("check the path and VAULT_NAMESPACE; the secret may also have been deleted"),
        }
    }

    fn slip(&self) -> Option<Problem> {
        let note =
            Problem::note("`data/` is taken as part of the secret's name").hint(WITHOUT_DATA);
        (self.path.0.split('/').nth(1) == Some("data")).then_some(note)
    }

    fn write(&mut self, change: &Change, fetcher: &mut Fetcher) -> Result<(), Problem> {
        if self.route.login.is_some() && self.path.0.starts_with("cubbyhole/") {
            return Err(Problem::new(
                "a cubbyhole ends with its token, and envx revokes that of a login",
            )
            .hint("write to a KV mount, or with a token of your own"));
        }
        let secrets: Vec<_> = change.values(|_| None)?.into_values().flatten().collect();
        let client = fetcher.drive(|fetcher| self.client(fetcher))?;
        let (path, change) = (self.path.clone(), change.clone());
        let call = Call::new(
            self.title(),
            &[b"vault write"],
            self.query.declared.timeout,
            move |deadline| {
                let changed = |old: Option<&Node>| change::changed_keys(old, &change);
                client
                    .update(&path, changed, &secrets, deadline)
                    .map(|()| None)
            },
        );
        fetcher.runner.run_afresh(&call.into()).map(drop)
    }
}
