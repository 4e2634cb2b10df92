//! What a file's `sops` section says.

use std::collections::HashMap;

use super::holder::{AGE, KeyHolder};
use super::rule::Rule;
use super::syntax::Fields;
use crate::keys::keyring::Sealed;
use crate::problem::Problem;
use crate::store::{KeyFields, KeyService};

pub struct Metadata {
    pub holders: Vec<KeyHolder>,
    /// The data key is split into Shamir shares.
    pub is_shared: bool,
    pub mac: String,
    pub last_modified: String,
    pub rule: Rule,
}

impl Metadata {
    pub fn new(fields: &Fields) -> Result<Self, Problem> {
        let by_name: HashMap<_, _> = fields
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str()))
            .collect();
        let get = |name: &str| by_name.get(name).copied().filter(|text| !text.is_empty());
        let need = |name: &str| {
            let missing = || {
                Problem::new(format!(
                    "its `sops` section has no `{name}`, so its MAC cannot be checked"
                ))
            };
            get(name).map(String::from).ok_or_else(missing)
        };
        Ok(Self {
            holders: KeyHolder::all_in(fields),
            is_shared: fields
                .iter()
                .any(|(name, _)| name.starts_with("key_groups__list_1")),
            mac: need("mac")?,
            // sops authenticates the time as Go prints it.
            last_modified: need("lastmodified")?.replace("+00:00", "Z"),
            rule: Rule::new(get)?,
        })
    }

    /// Those that each have the whole data key.
    pub fn whole_holders(&self) -> impl Iterator<Item = &KeyHolder> {
        self.holders
            .iter()
            .filter(|holder| !self.is_shared && !holder.wrapped().is_empty())
    }

    /// The age files that hold the whole data key.
    pub fn wrapped_keys(&self) -> impl Iterator<Item = Sealed<'_>> {
        let keys = self.whole_holders().filter(|holder| holder.kind == AGE);
        keys.map(|key| Sealed {
            file: key.wrapped().as_bytes(),
            recipient: Some(key.fields.get("recipient")),
        })
    }

    pub fn keys_in(&self, service: &KeyService) -> Vec<&KeyFields> {
        let its_own = self
            .holders
            .iter()
            .filter(|holder| holder.kind == service.section);
        its_own.map(|holder| &holder.fields).collect()
    }

    /// What the file uses beside the age keys that envx knows.
    pub fn foreign_keys(&self) -> Vec<&'static str> {
        let mut kinds: Vec<_> = self
            .holders
            .iter()
            .filter_map(KeyHolder::foreign_kind)
            .collect();
        kinds.sort_unstable();
        kinds.dedup();
        kinds.extend(self.is_shared.then_some("Shamir key groups"));
        kinds
    }

    pub fn describe_recipients(&self) -> String {
        fn describe(holder: &KeyHolder) -> &str {
            let kind = holder.foreign_kind().filter(|_| holder.kind != AGE);
            kind.unwrap_or(holder.fields.get("recipient"))
        }
        let mut all: Vec<_> = self.holders.iter().map(describe).collect();
        all.dedup();
        if all.is_empty() {
            "none".into()
        } else {
            all.join(", ")
        }
    }
}
