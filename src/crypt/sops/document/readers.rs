//! Who can read a file: the items of its `sops` section that hold the data key.

use super::tree::{Block, Member, Tree};
use super::write;
use crate::crypt::sops::envelope::DataKey;
use crate::crypt::sops::metadata::KEY_SERVICES;
use crate::crypt::sops::services::Service;
use crate::job::JobRunner;
use crate::keys::recipient::Recipient;
use crate::problem::{Problem, printable};
use crate::store::Stores;
use crate::support::clock;

/// An age key, or a key in some service.
#[derive(Clone)]
pub struct KeyHolder {
    /// The list that it is in: `age`, `kms`, `pgp` and so on.
    pub kind: String,
    pub fields: Block,
}

impl PartialEq for KeyHolder {
    fn eq(&self, other: &Self) -> bool {
        self.title() == other.title()
    }
}

impl KeyHolder {
    pub fn new<'a>(kind: &str, fields: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        Self {
            kind: kind.into(),
            fields: Block::of(
                fields
                    .into_iter()
                    .map(|(key, text)| Member::new(key, Tree::string(text))),
            ),
        }
    }

    pub fn age(recipient: &str) -> Self {
        Self::new("age", [("recipient", recipient)])
    }

    pub fn all_in(section: &Block) -> Vec<Self> {
        let mut holders = Vec::new();
        for Member { key, value, .. } in &section.members {
            let Tree::List(items) = value else { continue };
            for item in &items.members {
                match &item.value {
                    Tree::Map(group) if key == "key_groups" => holders.extend(Self::all_in(group)),
                    Tree::Map(fields) => holders.push(Self {
                        kind: key.clone(),
                        fields: fields.clone(),
                    }),
                    _ => {}
                }
            }
        }
        holders
    }

    /// Puts `holders` in the place of all that `section` has.
    pub fn replace_all(section: &mut Block, holders: &[Self]) {
        let is_in_use = |member: &Member| holders.iter().any(|holder| holder.kind == member.key);
        section.members.retain(|member| {
            !matches!(&member.value, Tree::List(items) if !items.members.is_empty())
                || is_in_use(member)
        });
        for kind in holders.iter().map(|holder| &holder.kind) {
            let of_kind = holders.iter().filter(|holder| holder.kind == *kind);
            let list = Tree::List(Block::of(
                of_kind.map(|holder| Member::new("", Tree::Map(holder.fields.clone()))),
            ));
            if section.get(kind).is_none() {
                section.members.insert(0, Member::new(kind, Tree::Null));
            }
            section.set(kind, list);
        }
    }

    /// It tells one from another. An SSH key's comment is no part of it.
    pub fn title(&self) -> String {
        let get = |key| self.fields.text_at(key).unwrap_or_default();
        let title = match &*self.kind {
            "age" => get("recipient")
                .split_whitespace()
                .take(2)
                .collect::<Vec<_>>()
                .join(" "),
            "kms" if get("role").is_empty() => get("arn").into(),
            "kms" => format!("{}+{}", get("arn"), get("role")),
            "hc_vault" => format!(
                "{}/v1/{}/keys/{}",
                get("vault_address"),
                get("engine_path"),
                get("key_name")
            ),
            "pgp" => get("fp").replace(' ', "").to_uppercase(),
            "gcp_kms" => get("resource_id").into(),
            kind => {
                let naming = write::fields(&self.fields)
                    .into_iter()
                    .filter(|(name, _)| name != "enc" && name != "created_at");
                [kind.into()]
                    .into_iter()
                    .chain(naming.map(|(_, text)| text))
                    .collect::<Vec<_>>()
                    .join(" ")
            }
        };
        printable(title.as_bytes())
    }

    pub fn is_sealed(&self) -> bool {
        self.fields.get("enc").is_some()
    }

    /// Encrypts `key` for it.
    pub fn give(
        &mut self,
        key: &DataKey,
        stores: &mut Stores,
        runner: &mut JobRunner,
    ) -> Result<(), Problem> {
        let recipient = self
            .fields
            .text_at("recipient")
            .and_then(|text| Recipient::parse(text).ok());
        let wrapped = match (
            recipient,
            Service::read(&self.kind, "", &write::fields(&self.fields)),
        ) {
            (Some(recipient), _) if self.kind == "age" => recipient.wrap(key.bytes())?,
            (_, Some(service)) => {
                self.fields.set("created_at", Tree::string(clock::now()));
                service.wrap(key.bytes(), stores, runner)?
            }
            _ => {
                let known = KEY_SERVICES
                    .into_iter()
                    .chain([("age", "an age plugin")])
                    .find(|(kind, _)| *kind == self.kind);
                let kind = known.map_or("an unknown kind of key", |(_, title)| title);
                let problem = Problem::new(format!("envx cannot give a new data key to {kind}"));
                return Err(problem.hint("use `sops rotate`, or `sops updatekeys`"));
            }
        };
        self.fields.set("enc", Tree::string(wrapped));
        Ok(())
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
