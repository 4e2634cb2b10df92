//! Google Cloud: Secret Manager, and KMS for SOPS files.
//!
//! ```text
//! secrets, kms --> api --> login --> credentials
//! ```

mod api;
mod credentials;
mod kms;
mod login;
mod secrets;

use std::sync::Arc;

use super::cloud::{self, shelf};
use super::http::Client;
use super::{KeyKeeper, Place, Query, Store, StoreKind};
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Lookalike};
use crate::job::Unread;
use crate::problem::Problem;
use login::Login;

pub static KIND: StoreKind = StoreKind {
    services: &[&secrets::SECRETS],
    options: &[&secrets::LOCATION],
    key_service: Some(&kms::KEYS),
    companions: None,
    credentials: &[login::ACCESS_TOKEN, login::PATH_OR_JSON],
    open: |inherited| {
        let hint = "check the location, and any proxy on the way";
        Box::new(Google {
            inherited,
            http: cloud::http_client(inherited, hint).into(),
            login: None,
        })
    },
};

struct Google {
    inherited: Inherited<'static>,
    http: Arc<Client>,
    /// It is looked for once in each load.
    login: Option<Arc<Login>>,
}

impl Google {
    fn login(&mut self) -> Result<Arc<Login>, Problem> {
        let login = match self.login.take() {
            Some(known) => known,
            None => Login::find(self.inherited, self.http.clone())?.into(),
        };
        Ok(self.login.insert(login).clone())
    }
}

impl Store for Google {
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        fetcher.watch_for(Lookalike::of_login(
            login::FILE,
            self.inherited,
            query.scope.layer,
        ));
        Ok(shelf::place(
            secrets::Project::new(self.login()?, query)?,
            query,
        ))
    }

    fn pause(&mut self, _: &mut Fetcher) {
        self.login = None;
    }

    fn key_keeper(&mut self) -> Option<&mut dyn KeyKeeper> {
        Some(self)
    }
}
