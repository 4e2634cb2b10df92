//! What a file's `sops` section says.

use std::collections::HashMap;

use super::rule::Rule;
use super::services::HeldKey;
use super::syntax::Fields;
use crate::keys::keyring::Sealed;
use crate::keys::recipient;
use crate::problem::Problem;

/// The sections for keys other than age's, and what people call them.
pub const KEY_SERVICES: [(&str, &str); 6] = [
    ("kms", "AWS KMS"),
    ("gcp_kms", "GCP KMS"),
    ("azure_kv", "Azure Key Vault"),
    ("hc_vault", "Vault"),
    ("hckms", "Huawei Cloud KMS"),
    ("pgp", "PGP"),
];

pub struct Metadata {
    pub age: Vec<AgeKey>,
    /// Those that hold the whole data key, and that envx can ask.
    pub held: Vec<HeldKey>,
    /// The other kinds of key that the data key is encrypted to.
    pub services: Vec<&'static str>,
    /// The data key is split into Shamir shares.
    pub is_shared: bool,
    pub mac: String,
    pub last_modified: String,
    pub rule: Rule,
}

pub struct AgeKey {
    pub recipient: String,
    /// An armored age file that holds the data key.
    pub wrapped: String,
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
        let has_section = |section: &str| {
            let (top, nested) = (
                format!("{section}__list_"),
                format!("__map_{section}__list_"),
            );
            fields
                .iter()
                .any(|(name, _)| name.starts_with(&top) || name.contains(&nested))
        };
        // A later sops may know more kinds of key.
        let is_for_unknown_kind = |name: &str| {
            let section = name
                .strip_suffix("__map_enc")
                .and_then(|item| item.rsplit("__map_").next()?.split("__list_").next());
            section.is_some_and(|section| {
                section != "age" && KEY_SERVICES.iter().all(|known| known.0 != section)
            })
        };
        let age_key = |(name, recipient): &(String, String)| {
            let item = name.strip_suffix("__map_recipient")?;
            Some(AgeKey {
                recipient: recipient.clone(),
                wrapped: get(&format!("{item}__map_enc"))?.into(),
            })
        };
        let is_shared = fields
            .iter()
            .any(|(name, _)| name.starts_with("key_groups__list_1"));
        Ok(Self {
            held: if is_shared {
                Vec::new()
            } else {
                HeldKey::all_in(fields)
            },
            age: fields.iter().filter_map(age_key).collect(),
            services: KEY_SERVICES
                .iter()
                .filter(|(section, _)| has_section(section))
                .map(|(_, title)| *title)
                .chain(
                    fields
                        .iter()
                        .any(|(name, _)| is_for_unknown_kind(name))
                        .then_some("an unknown kind of key"),
                )
                .collect(),
            is_shared,
            mac: need("mac")?,
            // sops authenticates the time as Go prints it.
            last_modified: need("lastmodified")?.replace("+00:00", "Z"),
            rule: Rule::new(get)?,
        })
    }

    /// The age files that hold the whole data key.
    pub fn wrapped_keys(&self) -> impl Iterator<Item = Sealed<'_>> {
        let keys = self.age.iter().filter(|_| !self.is_shared);
        keys.map(|key| Sealed {
            file: key.wrapped.as_bytes(),
            recipient: Some(&key.recipient),
        })
    }

    /// What the file uses that envx leaves to the sops program.
    pub fn foreign_keys(&self) -> Vec<&'static str> {
        let mut kinds = self.services.clone();
        kinds.extend(self.is_shared.then_some("Shamir key groups"));
        kinds.extend(
            self.age
                .iter()
                .any(|key| !recipient::is_native(&key.recipient))
                .then_some("an age plugin"),
        );
        kinds
    }

    pub fn describe_recipients(&self) -> String {
        let keys = self.age.iter().map(|key| key.recipient.as_str());
        let all: Vec<_> = keys.chain(self.services.iter().copied()).collect();
        if all.is_empty() {
            "none".into()
        } else {
            all.join(", ")
        }
    }
}
