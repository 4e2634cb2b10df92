//! Azure Key Vault: its secrets, and its keys for SOPS files.
//!
//! ```text
//! secrets, keys --> vault --> login/
//! ```

mod keys;
mod login;
mod secrets;
mod vault;

use std::sync::Arc;

use super::cloud::{self, shelf};
use super::http::Client;
use super::{KeyKeeper, Place, Query, Store, StoreKind};
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Lookalike};
use crate::job::Unread;
use crate::problem::Problem;
use login::Login;
use vault::Vault;

pub static KIND: StoreKind = StoreKind {
    services: &[&secrets::SECRETS],
    options: &[],
    key_service: Some(&keys::KEYS),
    companions: None,
    credentials: &[login::CLIENT_SECRET, login::IDENTITY_HEADER],
    open: |inherited| {
        let hint = "check the vault's name, and any proxy on the way";
        Box::new(Azure {
            inherited,
            http: cloud::http_client(inherited, hint).into(),
            login: None,
        })
    },
};

struct Azure {
    inherited: Inherited<'static>,
    http: Arc<Client>,
    /// It is looked for once in each load.
    login: Option<Arc<Login>>,
}

impl Azure {
    /// `name` is a short one or a host.
    fn vault(&mut self, name: &str) -> Result<Vault, Problem> {
        let address = vault::address(name)?;
        let login = match self.login.take() {
            Some(known) => known,
            None => Login::find(self.inherited, self.http.clone())?.into(),
        };
        Ok(Vault {
            address,
            login: self.login.insert(login).clone(),
        })
    }
}

impl Store for Azure {
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        fetcher.watch_for(Lookalike::of_login(
            login::CLIENT_ID,
            self.inherited,
            query.scope.layer,
        ));
        let (vault, rest) = shelf::split(&query.address().path);
        let vault = self.vault(vault)?;
        if !rest.is_empty() {
            cloud::check_word(rest, "a secret's name, or the start of one", "-")?;
        }
        Ok(shelf::place(vault, query))
    }

    fn pause(&mut self, _: &mut Fetcher) {
        self.login = None;
    }

    fn key_keeper(&mut self) -> Option<&mut dyn KeyKeeper> {
        Some(self)
    }
}
