//! Parameter Store, Secrets Manager, KMS and profiles.
//!
//! ```text
//! service/, refresh/ --> caller --> login/ --> config/
//!                           \          \
//!                            +----------+--> client/: the built-in one, or the `aws` program
//! ```

mod caller;
pub mod client;
pub mod config;
mod login;
mod options;
mod refresh;
mod service;
mod surprises;

use std::collections::HashMap;
use std::sync::Arc;

use super::batches::Batches;
use super::{Companions, KeyKeeper, Place, Query, Store, StoreKind};
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Locator};
use crate::job::Unread;
use caller::Caller;
use client::Client;
use login::Logins;
pub use login::credentials::{Credentials, FIELDS};
pub use service::identity::identity_request;
use service::{kms, parameters, profile, secrets};

pub static KIND: StoreKind = StoreKind {
    services: &[
        &parameters::PARAMETERS,
        &secrets::SECRETS,
        &profile::PROFILES,
    ],
    options: &[
        &options::LOGIN,
        &options::SESSION,
        &options::REFRESH,
        &options::CLIENT,
        &options::RECURSIVE,
        &options::KMS_KEY,
    ],
    key_service: Some(&kms::KEYS),
    companions: Some(Companions {
        leader: "AWS_ACCESS_KEY_ID",
        followers: &[
            "AWS_SESSION_TOKEN",
            "AWS_SECURITY_TOKEN",
            "AWS_CREDENTIAL_EXPIRATION",
            "AWS_SESSION_EXPIRATION",
        ],
    }),
    credentials: &[
        "AWS_SECRET_ACCESS_KEY",
        "AWS_SESSION_TOKEN",
        "AWS_SECURITY_TOKEN",
        refresh::TOKEN,
    ],
    open: |inherited| Box::new(Aws::new(inherited)),
};

pub struct Aws {
    logins: Logins,
    automatic_client: Option<Client>,
    /// Of parameters, by who asks for them.
    batches: Batches<Locator>,
    endpoints: HashMap<Locator, Arc<refresh::Endpoint>>,
}

impl Aws {
    pub fn new(inherited: Inherited<'static>) -> Self {
        Self {
            logins: Logins::new(inherited),
            automatic_client: None,
            batches: Batches::default(),
            endpoints: HashMap::new(),
        }
    }
}

impl Store for Aws {
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        let (caller, service) = (
            Caller::of_query(self, query, fetcher)?,
            query.address().service,
        );
        Ok(if *service == parameters::PARAMETERS {
            parameters::place(caller, query)
        } else if *service == secrets::SECRETS {
            Box::new(secrets::StoredSecret::new(caller, query.address()))
        } else if caller.profile.is_some_and(|profile| profile.is_served)
            && fetcher.serves_a_command
        {
            Box::new(refresh::ServedProfile(caller))
        } else {
            Box::new(profile::Profile(caller))
        })
    }

    fn close_batches(&mut self) -> bool {
        self.batches.close()
    }

    fn pause(&mut self, _: &mut Fetcher) {
        self.batches.clear();
        self.logins.pause();
    }

    fn key_keeper(&mut self) -> Option<&mut dyn KeyKeeper> {
        Some(self)
    }
}
