//! Secret stores. Each is one folder here, and one line in [`BUILT_IN`]. The rest of envx knows
//! them only through `contract`, and they know nothing of plans.

pub mod aws;
mod azure;
mod batches;
mod cloud;
mod contract;
mod flat;
mod gcp;
pub mod http;
pub mod kubernetes;
mod one_password;
mod open;
pub mod reference;
mod vault;

use std::sync::OnceLock;

pub use contract::*;
pub use open::{Stores, read};

/// In the order of the help.
static BUILT_IN: &[&StoreKind] = &[
    &vault::KIND,
    &aws::KIND,
    &gcp::KIND,
    &azure::KIND,
    &kubernetes::KIND,
    &one_password::KIND,
];
static ADDED: OnceLock<&StoreKind> = OnceLock::new();

/// Adds a store that is no part of envx itself, as the tests' own is. It must be called before
/// anything else, and only once.
pub fn register(kind: &'static StoreKind) {
    let _ = ADDED.set(kind);
}

pub fn kinds() -> impl Iterator<Item = &'static StoreKind> {
    BUILT_IN.iter().chain(ADDED.get()).copied()
}

pub fn services() -> impl Iterator<Item = &'static Service> {
    kinds().flat_map(|kind| kind.services).copied()
}

pub fn options() -> impl Iterator<Item = &'static StoreOption> {
    kinds().flat_map(|kind| kind.options).copied()
}

pub fn key_services() -> impl Iterator<Item = (&'static StoreKind, &'static KeyService)> {
    kinds().filter_map(|kind| Some((kind, kind.key_service?)))
}
