//! The stores that one run has opened, and the ways in which every one of them is read and written.

use std::ptr;

use super::{
    Address, Change, Declaration, Destination, KeyKeeper, Place, Query, Scope, Store, StoreKind,
    kinds,
};
use crate::environment::Inherited;
use crate::fetch::{self, Fetcher};
use crate::format::{Parsed, Reading};
use crate::job::Unread;
use crate::problem::Problem;
use crate::variable::Value;

pub struct Stores {
    inherited: Inherited<'static>,
    open: Vec<(&'static StoreKind, Box<dyn Store>)>,
}

impl Stores {
    pub fn new(inherited: Inherited<'static>) -> Self {
        Self {
            inherited,
            open: Vec::new(),
        }
    }

    fn of_kind(&mut self, kind: &'static StoreKind) -> &mut dyn Store {
        let index = self
            .open
            .iter()
            .position(|(other, _)| ptr::eq(*other, kind));
        let index = index.unwrap_or_else(|| {
            self.open.push((kind, (kind.open)(self.inherited)));
            self.open.len() - 1
        });
        &mut *self.open[index].1
    }

    pub fn is_any_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn begin(&mut self, scope: Scope, fetcher: &mut Fetcher) {
        for (option, _) in &scope.settings.0 {
            for kind in kinds().filter(|kind| kind.options.iter().any(|own| own.key == option.key))
            {
                self.of_kind(kind).begin(scope, fetcher);
            }
        }
    }

    pub fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        let kind = kinds().find(|kind| kind.services.contains(&query.address().service));
        let kind = kind.ok_or_else(|| Problem::new("no store has this service"))?;
        self.of_kind(kind).locate(query, fetcher)
    }

    pub fn destination(
        &mut self,
        query: Query,
        fetcher: &mut Fetcher,
    ) -> Result<Destination, Problem> {
        fetcher.drive(|fetcher| Ok(self.locate(query, fetcher)?.destination()))
    }

    pub fn write(
        &mut self,
        query: Query,
        change: &Change,
        fetcher: &mut Fetcher,
    ) -> Result<(), Problem> {
        let written = fetcher.drive(|fetcher| {
            let mut place = self.locate(query, fetcher)?;
            slip(&*place, query.address())
                .into_iter()
                .for_each(|note| fetcher.note(note));
            Ok(place.write(change, fetcher)?)
        });
        // A write that failed may still have changed something.
        if let Err(problem) = fetcher.cache().remove_all_of(query.address().service.name) {
            fetcher.note(
                problem.reworded(|cause| format!("{cause}; so the cache may give an old value")),
            );
        }
        written
    }

    pub fn key_keeper(&mut self, kind: &'static StoreKind) -> Result<&mut dyn KeyKeeper, Problem> {
        self.of_kind(kind)
            .key_keeper()
            .ok_or_else(|| Problem::new("this store holds no keys"))
    }

    pub fn close_batches(&mut self) -> bool {
        self.open
            .iter_mut()
            .fold(false, |any, (_, store)| store.close_batches() || any)
    }

    pub fn pause(&mut self, fetcher: &mut Fetcher) {
        self.open
            .iter_mut()
            .for_each(|(_, store)| store.pause(fetcher));
    }

    pub fn close(&mut self, fetcher: &mut Fetcher) {
        self.open
            .drain(..)
            .for_each(|(_, mut store)| store.close(fetcher));
    }
}

/// The variables of a source, from the cache or from its `place`.
pub fn read(
    place: &mut dyn Place,
    declared: &Declaration,
    reading: &Reading,
    fetcher: &mut Fetcher,
) -> Result<Parsed, Unread> {
    let address = &declared.address;
    let form = address
        .service
        .source
        .as_ref()
        .ok_or_else(|| Problem::new("this service is no source"))?;
    let (locator, absence) = (place.locator(fetcher)?, place.absence());
    let skipped = slip(place, address)
        .map(|note| note.reworded(|cause| format!("it is absent, and {cause}")));
    let parse = |bytes: Option<&Value>, _: &mut Fetcher| match bytes {
        Some(bytes) => Ok((form.parse)(&address.path, bytes, reading)?),
        None if declared.optional => Ok(Parsed {
            warnings: Vec::from_iter(skipped.clone()),
            ..Parsed::default()
        }),
        None => Err(absence.clone().into()),
    };
    fetch::cached(
        fetcher,
        &locator,
        declared.cache.filter(|_| place.may_be_cached()),
        |fetcher| place.fetch(&locator, fetcher),
        parse,
    )
}

fn slip(place: &dyn Place, address: &Address) -> Option<Problem> {
    let unexpanded = address.path.contains("${").then(|| {
        Problem::note("`${…}` is not expanded in a source's path")
            .hint("give each environment a profile")
    });
    unexpanded.or_else(|| place.slip())
}
