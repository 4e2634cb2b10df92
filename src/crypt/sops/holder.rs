//! Who can read a file: the items of its `sops` section that hold the data key.

use std::collections::HashMap;

use super::envelope::DataKey;
use super::syntax::Fields;
use crate::fetch::Fetcher;
use crate::keys::recipient::{self, Recipient};
use crate::problem::{Problem, printable};
use crate::store::{self, KeyFields, KeyService, Scope, StoreKind, Stores};
use crate::variable::Value;

pub const AGE: &str = "age";
/// The kinds of key that only sops can use, and what people call them.
const FOREIGN_KINDS: [(&str, &str); 2] = [("hckms", "Huawei Cloud KMS"), ("pgp", "PGP")];

/// The stores, and all that reaching them takes.
pub struct Reach<'a> {
    pub stores: &'a mut Stores,
    pub scope: Scope<'a>,
    pub fetcher: &'a mut Fetcher,
}

/// An age key, or a key in some service.
#[derive(Clone)]
pub struct KeyHolder {
    /// The list that it is in: `age`, `pgp` and so on.
    pub kind: String,
    pub fields: KeyFields,
}

impl PartialEq for KeyHolder {
    fn eq(&self, other: &Self) -> bool {
        match self.service().filter(|_| self.kind == other.kind) {
            Some((_, service)) => service.is_same_key(&self.fields, &other.fields),
            None => self.title() == other.title(),
        }
    }
}

impl KeyHolder {
    pub fn new<'a>(kind: &str, fields: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        Self {
            kind: kind.into(),
            fields: KeyFields::of(fields),
        }
    }

    pub fn age(recipient: &str) -> Self {
        Self::new(AGE, [("recipient", recipient)])
    }

    /// Each is an innermost item of a list, as in `key_groups__list_0__map_age__list_1__map_enc`.
    pub fn all_in(section: &Fields) -> Vec<Self> {
        let (mut holders, mut indices) = (Vec::new(), HashMap::new());
        for (name, text) in section {
            let Some((list, rest)) = name.rsplit_once("__list_") else {
                continue;
            };
            let Some((number, field)) = rest.split_once("__map_") else {
                continue;
            };
            let index = *indices.entry((list, number)).or_insert(holders.len());
            if index == holders.len() {
                // sops ignores the case of these keys.
                let kind = list.rsplit("__map_").next().unwrap_or(list).to_lowercase();
                holders.push(Self::new(&kind, []));
            }
            holders[index].fields.0.push((field.into(), text.clone()));
        }
        holders.retain(|holder| holder.kind != "key_groups");
        holders
    }

    /// The store that envx can ask for it.
    pub fn service(&self) -> Option<(&'static StoreKind, &'static KeyService)> {
        store::key_services().find(|(_, service)| service.section == self.kind)
    }

    /// What people call its kind. `None` for an age key that envx can use itself.
    pub fn foreign_kind(&self) -> Option<&'static str> {
        if self.kind == AGE {
            return (!recipient::is_native(self.fields.get("recipient")))
                .then_some("an age plugin");
        }
        let only_in_sops = || {
            FOREIGN_KINDS
                .iter()
                .find(|(kind, _)| *kind == self.kind)
                .map(|known| known.1)
        };
        let known = self
            .service()
            .map(|(_, service)| service.title)
            .or_else(only_in_sops);
        Some(known.unwrap_or("an unknown kind of key"))
    }

    /// It tells one from another. An SSH key's comment is no part of it.
    pub fn title(&self) -> String {
        let get = |key| self.fields.get(key);
        let title = match (&*self.kind, self.service()) {
            (_, Some((_, service))) => (service.full_name)(&self.fields),
            (AGE, _) => get("recipient")
                .split_whitespace()
                .take(2)
                .collect::<Vec<_>>()
                .join(" "),
            ("pgp", _) => get("fp").replace(' ', "").to_uppercase(),
            (kind, _) => {
                let naming = self
                    .fields
                    .0
                    .iter()
                    .filter(|(name, _)| name != "enc" && name != "created_at");
                naming.fold(kind.into(), |title: String, (_, text)| title + " " + text)
            }
        };
        printable(title.as_bytes())
    }

    /// Its copy of the data key. Empty if it has none yet.
    pub fn wrapped(&self) -> &str {
        self.fields.get("enc")
    }

    /// Encrypts `key` for it.
    pub fn give(
        &mut self,
        key: &DataKey,
        Reach {
            stores,
            scope,
            fetcher,
        }: &mut Reach,
    ) -> Result<(), Problem> {
        match (self.service(), self.foreign_kind()) {
            (Some((kind, service)), _) => {
                let keeper = stores.key_keeper(kind)?;
                let item = fetcher
                    .drive(|fetcher| keeper.wrap(&self.fields, key.bytes(), *scope, fetcher));
                self.fields =
                    item.map_err(|problem| self.failed_to("encrypt", service, problem))?;
            }
            (None, None) => {
                let wrapped = Recipient::parse(self.fields.get("recipient"))?.wrap(key.bytes())?;
                self.fields.set("enc", wrapped);
            }
            (None, Some(kind)) => {
                let problem = Problem::new(format!("envx cannot give a new data key to {kind}"));
                return Err(problem.hint("use `sops updatekeys`, and then `sops rotate -i`"));
            }
        }
        Ok(())
    }

    /// The data key, from its store. `None` if it is in no store, or has no copy.
    pub fn ask(
        &self,
        Reach {
            stores,
            scope,
            fetcher,
        }: &mut Reach,
    ) -> Option<Result<Value, Problem>> {
        let (kind, service) = self.service().filter(|_| !self.wrapped().is_empty())?;
        let key = fetcher.drive(|fetcher| {
            stores
                .key_keeper(kind)?
                .unwrap(&self.fields, *scope, fetcher)
        });
        Some(key.map_err(|problem| self.failed_to("decrypt", service, problem)))
    }

    fn failed_to(&self, verb: &str, service: &KeyService, problem: Problem) -> Problem {
        let name = (service.short_name)(&self.fields);
        problem.reworded(|cause| format!("cannot {verb} with {} ({name}): {cause}", service.title))
    }
}

/// Those of `holders` that are not among `others`.
pub fn beyond<'a>(holders: &'a [KeyHolder], others: &[KeyHolder]) -> Vec<&'a KeyHolder> {
    holders
        .iter()
        .filter(|holder| !others.contains(holder))
        .collect()
}

/// `+ recipient …` and `- recipient …` lines.
pub fn changes(old: &[KeyHolder], new: &[KeyHolder]) -> Vec<String> {
    let added = beyond(new, old).into_iter().map(|holder| ('+', holder));
    let removed = beyond(old, new).into_iter().map(|holder| ('-', holder));
    added
        .chain(removed)
        .map(|(sign, holder)| format!("{sign} recipient {}", holder.title()))
        .collect()
}

pub fn titles<'a>(holders: impl IntoIterator<Item = &'a KeyHolder>) -> String {
    Vec::from_iter(holders.into_iter().map(KeyHolder::title)).join(", ")
}
