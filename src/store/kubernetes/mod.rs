//! Secrets and ConfigMaps, from a cluster's API.
//!
//! ```text
//! object, write, feed --> connection --> config, plugin
//! ```

mod config;
mod connection;
mod feed;
mod object;
mod plugin;
mod write;

use std::collections::HashMap;

use super::{Operand, Place, Query, Store, StoreKind, StoreOption};
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Lookalike};
use crate::job::Unread;
use crate::problem::Problem;
use config::{Config, Context};
use connection::Connections;
use feed::Feeds;
use object::Object;

pub use config::check_kubeconfig;

pub static KIND: StoreKind = StoreKind {
    services: &[&object::SECRETS, &object::CONFIG_MAPS],
    options: &[&CONTEXT],
    key_service: None,
    companions: None,
    credentials: &[],
    open: |inherited| {
        Box::new(Kubernetes {
            inherited,
            contexts: HashMap::new(),
            first_choices: HashMap::new(),
            connections: Connections::default(),
            feeds: Feeds::default(),
        })
    },
};

static CONTEXT: StoreOption = StoreOption {
    is_in_layers: true,
    beside: &["k8s-secret", "k8s-configmap"],
    ..StoreOption::new(
        "k8s-context",
        Operand::Text("CONTEXT"),
        "Reach Kubernetes through this context of the kubeconfig [default: the current one]",
    )
};

struct Kubernetes {
    inherited: Inherited<'static>,
    /// By the name that was asked for. Each is read once in a load.
    contexts: HashMap<Option<String>, Context>,
    /// What each name meant at first. `kubectl config use-context` must not move a running service.
    first_choices: HashMap<Option<String>, (Option<String>, String)>,
    connections: Connections,
    feeds: Feeds,
}

impl Kubernetes {
    fn read_context(&mut self, asked: &Option<String>) -> Result<Context, Problem> {
        let name = self
            .first_choices
            .get(asked)
            .map_or(asked, |(name, _)| name);
        let mut context = Config::find(self.inherited)?.context(name.as_deref(), self.inherited)?;
        let choice = (context.name.clone(), context.namespace.clone());
        let (_, namespace) = self.first_choices.entry(asked.clone()).or_insert(choice);
        context.namespace.clone_from(namespace);
        Ok(context)
    }
}

impl Store for Kubernetes {
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        fetcher.watch_for(Lookalike::of_login(
            config::PATHS,
            self.inherited,
            query.scope.layer,
        ));
        if self.contexts.is_empty() {
            self.connections.forget_expired(&mut fetcher.runner);
            self.feeds.forget_outdated(&mut fetcher.runner);
        }
        let name = (query.address().parameter("kubeContext").map(String::from))
            .or_else(|| query.setting::<String>(&CONTEXT).cloned());
        let context = match self.contexts.get(&name) {
            Some(known) => known.clone(),
            None => self.read_context(&name)?,
        };
        self.contexts.insert(name, context.clone());
        Ok(Box::new(Object::new(self, context, query)?))
    }

    fn pause(&mut self, _: &mut Fetcher) {
        self.contexts.clear();
        self.connections.drop_unused();
        self.feeds.drop_unused();
    }
}
