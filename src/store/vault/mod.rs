//! HashiCorp Vault and OpenBao.

mod client;
mod kv;
mod login;
mod refusal;
mod session;
mod settings;
mod transit;

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::aws::Aws;
use super::http::Url;
use super::{Destination, KeyKeeper, Place, Query, Scope, Store, StoreKind};
use crate::fetch::{Fetcher, Lookalike};
use crate::job::{Call, Unread};
use crate::problem::Problem;
use crate::variable::Name;
use client::Client;
use login::{Login, Method};
use session::Credential;
use settings::Settings;

const PATIENCE_FOR_UPKEEP: Duration = Duration::from_secs(5);
const PATIENCE_AFTER_CTRL_C: Duration = Duration::from_millis(250);

pub static KIND: StoreKind = StoreKind {
    services: &[&kv::SECRETS],
    options: &[&login::LOGIN, &login::MOUNT],
    key_service: Some(&transit::KEYS),
    companions: None,
    credentials: &[
        "VAULT_TOKEN",
        "BAO_TOKEN",
        "VAULT_SECRET_ID",
        "BAO_SECRET_ID",
        "VAULT_ID_TOKEN",
        "BAO_ID_TOKEN",
        login::GITHUB_TOKEN,
    ],
    open: |inherited| {
        Box::new(Vault {
            settings: Settings(inherited),
            clients: Vec::new(),
            aws: Aws::new(inherited),
        })
    },
};

struct Vault {
    settings: Settings,
    /// One for each server and proof of identity, oldest first.
    clients: Vec<Arc<Client>>,
    /// For the `aws` method of login.
    aws: Aws,
}

/// A server, and the login for it. With none, the user's own token is used.
#[derive(Clone, PartialEq)]
struct Route {
    address: Url,
    login: Option<Login>,
}

impl Store for Vault {
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        let login = Login::chosen(&[&query.declared.settings, query.scope.settings]);
        self.withhold_login_variable(login.as_ref(), fetcher);
        let own_token = login.is_none().then_some("VAULT_TOKEN");
        for variable in ["VAULT_ADDR", "VAULT_NAMESPACE"]
            .into_iter()
            .chain(own_token)
        {
            fetcher.watch_for(Lookalike {
                variable,
                in_use: self.settings.text(variable),
                lowest_layer: query.scope.layer + 1,
                hint: "for envx, export it, or set `vault-login`; for the command alone, set it in the source's layer",
            });
        }
        let route = Route {
            address: self.settings.address()?,
            login,
        };
        let destination = self.destination(&route, query.scope, fetcher)?;
        Ok(Box::new(kv::Kv::new(self, route, destination, query)?))
    }

    fn begin(&mut self, scope: Scope, fetcher: &mut Fetcher) {
        self.withhold_login_variable(Login::chosen(&[scope.settings]).as_ref(), fetcher);
    }

    /// A login's token is kept, since its proof may have been good for one use.
    fn pause(&mut self, fetcher: &mut Fetcher) -> Option<SystemTime> {
        self.note_replaced_token(fetcher);
        let mut kept = Vec::<Arc<Client>>::new();
        for client in self
            .clients
            .drain(..)
            .rev()
            .filter(|client| client.route.login.is_some())
        {
            // A newer proof has taken its place.
            if kept.iter().any(|newer| newer.route == client.route) {
                log_out(client, fetcher);
                continue;
            }
            client.pause();
            if client.renewal().is_some_and(|due| due <= SystemTime::now()) {
                renew(client.clone(), fetcher);
            }
            kept.push(client);
        }
        self.clients = kept;
        self.aws.pause(fetcher);
        self.clients
            .iter()
            .filter_map(|client| client.renewal())
            .min()
    }

    fn close(&mut self, fetcher: &mut Fetcher) {
        self.note_replaced_token(fetcher);
        self.clients
            .drain(..)
            .for_each(|client| log_out(client, fetcher));
    }

    fn key_keeper(&mut self) -> Option<&mut dyn KeyKeeper> {
        Some(self)
    }
}

impl Vault {
    fn note_replaced_token(&self, fetcher: &mut Fetcher) {
        if self
            .clients
            .iter()
            .any(|client| client.own_token_is_replaced.get() == Some(&true))
        {
            let title = self.settings.token_title();
            let note = Problem::note(format!(
                "Vault was reached as a proxy, which put its own token in place of {title}"
            ));
            fetcher.note(note.hint(
                "if that is meant, give envx no token; or else give it the address of Vault itself",
            ));
        }
    }

    fn withhold_login_variable(&self, login: Option<&Login>, fetcher: &mut Fetcher) {
        let variable = login.and_then(|login| login.variable(self.settings));
        if let Some(name) = variable.and_then(|name| Name::new(name.as_bytes()).ok()) {
            fetcher.withhold(name);
        }
    }

    fn destination(
        &mut self,
        route: &Route,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Destination, Unread> {
        let namespace = self.settings.text("VAULT_NAMESPACE");
        let namespace = namespace
            .map(|name| format!(" (namespace {name})"))
            .unwrap_or_default();
        let login = match &route.login {
            Some(login) if login.method == Method::Aws => {
                format!(
                    "{}, by {}",
                    login.title(),
                    self.aws.own_title(scope, fetcher)?
                )
            }
            Some(login) => login.full_title(),
            None => self.settings.token_title(),
        };
        Ok(Destination {
            server: route.address.origin() + &namespace,
            login,
            spends_a_login: route.login.is_some(),
            through: None,
        })
    }

    fn client(
        &mut self,
        route: &Route,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Arc<Client>, Unread> {
        let credential = match &route.login {
            Some(login) => Credential::Login(
                login.clone(),
                login.proof(self.settings, &mut self.aws, scope, fetcher)?,
            ),
            None => Credential::Token(self.settings.token(&fetcher.runner)?),
        };
        let client = Client::new(self.settings, route.clone(), credential)?;
        if let Some(known) = self
            .clients
            .iter()
            .find(|known| known.identity == client.identity)
        {
            return Ok(known.clone());
        }
        let client = Arc::new(client);
        if route.login.is_some() {
            fetcher
                .runner
                .on_interruption(logout_call(client.clone(), PATIENCE_AFTER_CTRL_C));
        }
        self.clients.push(client.clone());
        Ok(client)
    }
}

fn logout_call(client: Arc<Client>, patience: Duration) -> Call {
    Call::new(
        "Vault to revoke envx's token",
        &[b"vault logout"],
        patience,
        move |deadline| client.log_out(deadline).map(|()| None),
    )
}

fn log_out(client: Arc<Client>, fetcher: &mut Fetcher) {
    if client.may_be_logged_in()
        && let Err(problem) = fetcher
            .runner
            .run_afresh(&logout_call(client, PATIENCE_FOR_UPKEEP).into())
    {
        fetcher.note(Problem::into_note(problem).reworded(|cause| {
            format!("envx's Vault token was not revoked, and lasts until it expires: {cause}")
        }));
    }
}

fn renew(client: Arc<Client>, fetcher: &mut Fetcher) {
    let call = Call::new(
        "Vault to renew envx's token",
        &[b"vault renewal"],
        PATIENCE_FOR_UPKEEP,
        move |deadline| {
            client.renew(deadline);
            Ok(None)
        },
    );
    // The next read says what is wrong, if the token is lost meanwhile.
    let _ = fetcher.runner.run_afresh(&call.into());
}
