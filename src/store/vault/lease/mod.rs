//! `vault-lease`: what an engine makes for this run alone, such as a database's user.

mod life;
mod request;

use std::sync::{Arc, Weak};

use super::kv::SecretPath;
use super::{Route, Vault};
use crate::fetch::{Fetcher, Locator, Secret};
use crate::format::{flatten, json};
use crate::job::{Holding, Unread};
use crate::problem::Problem;
use crate::store::{Destination, Place, Query, Service, Shape, SourceForm};
use crate::variable::holds;
use life::Lease;
use request::Order;
pub use request::PARAMETERS;

pub static LEASES: Service = Service {
    name: "vault-lease",
    source: Some(SourceForm {
        placeholder: "PATH",
        help: "Credentials that a Vault engine makes; exec renews them, and revokes them at the end",
        write_help: None,
        is_usual: false,
        shape: Shape::Leased,
        parse: |_, data, reading| flatten::fetched(&json::parse(data.expose())?, reading),
    }),
    scheme: None,
};

/// What lets a look for changes find the lease that an earlier load took.
#[derive(Default)]
pub struct Leases {
    slots: Vec<Slot>,
    /// A lease that no load asks for and no command uses is released. These keep the others.
    of_this_load: Vec<Arc<Lease>>,
    of_last_load: Vec<Arc<Lease>>,
}

struct Slot {
    locator: Locator,
    current: Weak<Lease>,
    /// It becomes the current one once Vault has granted it.
    next: Weak<Lease>,
}

impl Leases {
    pub fn pause(&mut self) {
        self.of_last_load = std::mem::take(&mut self.of_this_load);
    }

    fn slot(&mut self, locator: &Locator) -> &mut Slot {
        let index = self.slots.iter().position(|slot| slot.locator == *locator);
        let index = index.unwrap_or_else(|| {
            self.slots.push(Slot {
                locator: locator.clone(),
                current: Weak::new(),
                next: Weak::new(),
            });
            self.slots.len() - 1
        });
        &mut self.slots[index]
    }

    fn current(&mut self, locator: &Locator) -> Option<Arc<Lease>> {
        let slot = self.slot(locator);
        if slot
            .next
            .upgrade()
            .is_some_and(|next| next.data().is_some())
        {
            slot.current = std::mem::take(&mut slot.next);
        }
        let current = slot.current.upgrade()?;
        self.of_this_load.push(current.clone());
        Some(current)
    }

    fn next(&mut self, locator: &Locator, order: &Order) -> Arc<Lease> {
        let next = self
            .slot(locator)
            .next
            .upgrade()
            .unwrap_or_else(|| Arc::new(Lease::new(order.clone())));
        self.slot(locator).next = Arc::downgrade(&next);
        self.of_this_load.push(next.clone());
        next
    }
}

pub struct Leased<'a> {
    vault: &'a mut Vault,
    route: Route,
    destination: Destination,
    query: Query<'a>,
    order: Order,
}

impl<'a> Leased<'a> {
    pub(super) fn new(
        vault: &'a mut Vault,
        route: Route,
        destination: Destination,
        query: Query<'a>,
    ) -> Result<Self, Problem> {
        let order = Order {
            label: query.address().label(),
            path: SecretPath::new(&query.address().path)?,
            parameters: query.setting(&PARAMETERS).cloned(),
        };
        Ok(Self {
            vault,
            route,
            destination,
            query,
            order,
        })
    }

    /// `None` if there is no such role. Otherwise the lease has been granted.
    fn take(
        &mut self,
        locator: &Locator,
        old: Option<&Lease>,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Arc<Lease>>, Unread> {
        let client = self.vault.client(&self.route, self.query.scope, fetcher)?;
        if let Some(problem) = old.and_then(|old| old.why_no_successor(&client)) {
            return Err(problem.into());
        }
        let lease = self.vault.leases.next(locator, &self.order);
        fetcher.holdings.add(lease.clone())?;
        // The runner remembers the job, and that must not keep the lease from being released.
        let (its_lease, length) = (Arc::downgrade(&lease), old.and_then(Lease::length));
        let job = locator.clone().with(lease.number.to_be_bytes()).call(
            format!("Vault ({})", self.order.shown_path()),
            self.query.declared.timeout,
            move |deadline| match its_lease.upgrade() {
                Some(lease) => lease.take(&client, length.unwrap_or_default(), deadline),
                None => Ok(None),
            },
        );
        Ok(fetcher.runner.output(&job)?.map(|_| lease))
    }
}

impl Place for Leased<'_> {
    fn destination(&mut self) -> Destination {
        self.destination.clone()
    }

    /// It leaves out the proof of the login, which a pod gets anew while its lease is still good.
    fn locator(&mut self, _: &mut Fetcher) -> Result<Locator, Unread> {
        Ok(Locator::new(LEASES.name)
            .with(format!("{:?}", self.route.login))
            .with(self.order.path.text())
            .with_all(self.order.parameters.iter().map(|json| json.expose())))
    }

    fn fetch(
        &mut self,
        locator: &Locator,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Secret>, Unread> {
        if self
            .order
            .parameters
            .as_ref()
            .is_some_and(|json| holds(json.expose(), "${"))
        {
            let note = Problem::note("`${…}` is not expanded under `with`, so it is sent as it is");
            fetcher.note(
                note.in_source(&self.order.label)
                    .hint("give each environment a profile"),
            );
        }
        let lease = match self.vault.leases.current(locator) {
            Some(lease) if lease.data().is_some() && !lease.wants_replacing() => Some(lease),
            old => self.take(locator, old.as_deref(), fetcher)?,
        };
        Ok(lease.and_then(|lease| {
            fetcher.rely_on(lease.clone());
            lease.data().map(Secret::from)
        }))
    }

    fn absence(&self) -> Problem {
        Problem::new("there is no such engine or role")
            .hint("write the path as `vault read` takes it, as in database/creds/ROLE; check VAULT_NAMESPACE too")
    }
}
