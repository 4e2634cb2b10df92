//! What is asked of a store, and all that a plan says about how to reach it.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use super::{Scheme, Service, Settings, Shape, StoreOption};
use crate::job::DEFAULT_TIMEOUT;
use crate::problem::{Problem, printable};
use crate::variable::Name;

#[derive(Clone)]
pub struct Address {
    pub service: &'static Service,
    pub path: String,
    /// A reference names one value, and a source many.
    pub is_reference: bool,
    pub parameters: Vec<(&'static str, String)>,
    /// The way to a reference's value, within what is fetched.
    pub keys: Vec<String>,
}

impl Address {
    pub fn of_source(service: &'static Service, path: String) -> Self {
        Self {
            service,
            path,
            is_reference: false,
            parameters: Vec::new(),
            keys: Vec::new(),
        }
    }

    /// What messages and `list` call it.
    pub fn label(&self) -> Arc<str> {
        match self.service.scheme {
            Some(Scheme::Own { .. }) if self.is_reference => self.service.name.into(),
            _ => format!("{} {}", self.service.name, printable(self.path.as_bytes())).into(),
        }
    }

    pub fn segments(&self) -> impl Iterator<Item = &str> {
        self.path.split('/').filter(|segment| !segment.is_empty())
    }

    pub fn has_path_of(&self, other: &Self) -> bool {
        self.service == other.service && self.segments().eq(other.segments())
    }

    /// Whether this reads what is written to `written` under `name`. `None` if it depends on the name.
    pub fn reads(&self, written: &Self, name: Option<&Name>) -> Option<bool> {
        match self.service.shape() {
            Some(Shape::Flat(reads)) if self.service == written.service => {
                reads(self, written, name)
            }
            _ => Some(self.has_path_of(written)),
        }
    }

    /// As for vals, an empty one is not given.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.typed_parameter(name).filter(|text| !text.is_empty())
    }

    pub fn typed_parameter(&self, name: &str) -> Option<&str> {
        let (_, text) = self.parameters.iter().find(|(other, _)| *other == name)?;
        Some(text)
    }

    pub fn version(&self) -> Result<Option<u32>, Problem> {
        let version = self.parameter("version").map(str::parse).transpose();
        version.map_err(|_| Problem::new("the parameter `version` is not a number"))
    }
}

/// An address, with the options that stand beside it.
#[derive(Clone)]
pub struct Declaration {
    pub address: Address,
    pub settings: Settings,
    pub optional: bool,
    /// Zero means no limit.
    pub timeout: Duration,
    pub cache: Option<Duration>,
}

impl From<Address> for Declaration {
    fn from(address: Address) -> Self {
        Self {
            address,
            settings: Settings::default(),
            optional: false,
            timeout: DEFAULT_TIMEOUT,
            cache: None,
        }
    }
}

/// One of a plan's sources that is in a store.
pub struct Neighbour {
    pub declared: Declaration,
    pub step: usize,
    /// Each project file, each profile and the command line is a layer.
    pub layer: usize,
}

/// A plan, as seen from one of its steps.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// Those of all the layers.
    pub settings: &'a Settings,
    /// One for each of those.
    pub setting_layers: &'a [usize],
    pub neighbours: &'a [Neighbour],
    pub step: usize,
    pub layer: usize,
}

impl<'a> Scope<'a> {
    /// The highest layer that sets it.
    pub fn layer_of(self, option: &StoreOption) -> Option<usize> {
        let index = self
            .settings
            .0
            .iter()
            .rposition(|(other, _)| other.key == option.key)?;
        self.setting_layers.get(index).copied()
    }

    /// The sources of `service`: those before this step, nearest first, and then the rest.
    pub fn nearest(self, service: &'a Service) -> impl Iterator<Item = &'a Neighbour> {
        let (before, after) = self.neighbours.split_at(
            self.neighbours
                .partition_point(|other| other.step < self.step),
        );
        before
            .iter()
            .rev()
            .chain(after)
            .filter(move |other| other.declared.address.service == service)
    }
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub declared: &'a Declaration,
    pub scope: Scope<'a>,
}

impl<'a> Query<'a> {
    pub fn address(self) -> &'a Address {
        &self.declared.address
    }

    /// What stands beside the source, or else what the layers say.
    pub fn setting<T: Any>(self, option: &StoreOption) -> Option<&'a T> {
        self.declared
            .settings
            .get(option)
            .or_else(|| self.scope.settings.get(option))
    }
}
