//! HashiCorp Vault and OpenBao.

mod client;
mod grant;
mod kv;
mod lease;
mod login;
mod refusal;
mod session;
mod settings;
mod term;
mod transit;

use std::sync::Arc;

use super::aws::Aws;
use super::http::Url;
use super::{Destination, KeyKeeper, Place, Query, Scope, Store, StoreKind};
use crate::fetch::{Fetcher, Lookalike};
use crate::job::{Hold, Unread};
use crate::problem::Problem;
use crate::variable::Name;
use client::Client;
use lease::{Leased, Leases};
use login::{Login, Method};
use session::Credential;
use settings::Settings;

pub static KIND: StoreKind = StoreKind {
    services: &[&kv::SECRETS, &lease::LEASES],
    options: &[&login::LOGIN, &login::MOUNT, &lease::PARAMETERS],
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
            leases: Leases::default(),
            aws: Aws::new(inherited),
        })
    },
};

struct Vault {
    settings: Settings,
    /// One for each server and proof of identity, oldest first.
    clients: Vec<Arc<Client>>,
    leases: Leases,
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
        Ok(if *query.address().service == lease::LEASES {
            Box::new(Leased::new(self, route, destination, query)?)
        } else {
            Box::new(kv::Kv::new(self, route, destination, query)?)
        })
    }

    fn begin(&mut self, scope: Scope, fetcher: &mut Fetcher) {
        self.withhold_login_variable(Login::chosen(&[scope.settings]).as_ref(), fetcher);
    }

    /// A login's token is kept, since its proof may have been good for one use.
    fn pause(&mut self, fetcher: &mut Fetcher) {
        self.note_replaced_token(fetcher);
        let (mut kept, mut superseded) = (Vec::<Arc<Client>>::new(), Vec::new());
        let clients = self.clients.drain(..).rev();
        for client in clients.filter(|client| client.route.login.is_some()) {
            if kept.iter().any(|newer| newer.route == client.route) {
                superseded.push(client);
            } else {
                client.pause();
                kept.push(client);
            }
        }
        log_out(superseded, fetcher);
        self.clients = kept;
        self.leases.pause();
        self.aws.pause(fetcher);
    }

    fn close(&mut self, fetcher: &mut Fetcher) {
        self.note_replaced_token(fetcher);
        log_out(std::mem::take(&mut self.clients), fetcher);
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
            fetcher.holdings.add(client.clone())?;
        }
        self.clients.push(client.clone());
        Ok(client)
    }
}

/// A token that owns a lease lives on with that.
fn log_out(clients: Vec<Arc<Client>>, fetcher: &mut Fetcher) {
    let holds: Vec<_> = clients.into_iter().map(|client| client as Hold).collect();
    for note in fetcher.holdings.release(&holds) {
        fetcher.note(note);
    }
}
