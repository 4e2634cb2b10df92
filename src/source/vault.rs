//! The keys of a KV secret in Vault or OpenBao.

use std::fmt::Display;
use std::sync::Arc;

use super::{Context, Flag, Kind, Reader, Resources, Source, SourceOption, Subject, Unread};
use crate::format::{Parsed, flatten, json};
use crate::store::vault::{Query, SecretPath};

pub static KIND: Kind = Kind {
    key: "vault",
    about: "A KV secret in Vault or OpenBao, as MOUNT/PATH.",
    subject: Subject::Name("PATH", |path| Arc::new(Secret { path })),
    flags: &[Flag::new("vault", "The keys of a KV secret in Vault or OpenBao").usual()],
    options: &[
        SourceOption::Select,
        SourceOption::Prefix,
        SourceOption::Timeout,
        SourceOption::Cache,
        SourceOption::VaultLogin,
    ],
    overlooks_select: false,
};

struct Secret {
    path: String,
}

impl Reader for Secret {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn label(&self, _declared: &dyn Display) -> Arc<str> {
        KIND.label(&self.path)
    }

    fn read(&self, source: &Source, context: &mut Context) -> Result<Parsed, Unread> {
        let path = SecretPath::new(&self.path)?;
        let stores = &mut context.resources.stores;
        let login = source
            .vault_login
            .clone()
            .or_else(|| stores.vault_login.clone());
        stores.vault.count_on(login.as_ref());
        let query = Query {
            path: &path,
            version: None,
            login: login.as_ref(),
            timeout: source.timeout,
        };
        let fetch = |context: &mut Context| {
            let Resources { stores, runner, .. } = context.resources;
            stores.vault.read(&query, runner)
        };
        let declared = format!("vault {} {login:?}", path.text());
        context.cached(
            source.caching(&[declared.as_bytes()]),
            fetch,
            |keys, _| match keys {
                Some(keys) => Ok(flatten::fetched(
                    &json::parse(keys.expose())?,
                    &source.reading,
                )?),
                None if source.optional => Ok(Parsed::default()),
                None => Err(path.absence().into()),
            },
        )
    }
}
