//! A source in any store.

use std::fmt::Display;
use std::sync::Arc;

use super::SourceOption::{Cache, Prefix, Select, Timeout};
use super::{Context, Kind, Reader, Resources, Source, Subject, Unread};
use crate::environment::Precedence;
use crate::format::Parsed;
use crate::store::{self, Address, Query, Service, Shape};

/// `None` for a service that only references can name.
pub fn kind(service: &'static Service) -> Option<Kind> {
    let form = service.source.as_ref()?;
    Some(Kind {
        key: service.name,
        about: form.help,
        subject: Subject::Stored(service, form),
        flags: &[],
        options: match form.shape {
            Shape::Tree => &[Select, Prefix, Timeout, Cache],
            Shape::Leased => &[Select, Prefix, Timeout],
            Shape::Flat(_) => &[Prefix, Timeout, Cache],
            Shape::Credentials(_) => &[Timeout, Cache],
        },
        overlooks_select: !matches!(form.shape, Shape::Tree | Shape::Leased),
    })
}

pub fn reader(service: &'static Service, path: &str) -> Arc<dyn Reader> {
    Arc::new(Address::of_source(service, path.into()))
}

impl Reader for Address {
    fn label(&self, _declared: &dyn Display) -> Arc<str> {
        Address::label(self)
    }

    fn address(&self) -> Option<&Address> {
        Some(self)
    }

    fn precedence(&self) -> Precedence {
        match self.service.shape() {
            Some(Shape::Credentials(_)) => Precedence::AlwaysApplies,
            _ => Precedence::YieldsToInherited,
        }
    }

    fn read(&self, source: &Source, context: &mut Context) -> Result<Parsed, Unread> {
        let Resources {
            stores, fetcher, ..
        } = context.resources;
        let declared = &source.declaration().unwrap_or_else(|| self.clone().into());
        let mut place = stores.locate(
            Query {
                declared,
                scope: context.scope,
            },
            fetcher,
        )?;
        store::read(&mut *place, declared, &source.reading, fetcher)
    }
}
