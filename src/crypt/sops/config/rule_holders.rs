//! The keys of every kind that a rule in `.sops.yaml` names.

use crate::crypt::sops::holder::{self, AGE, KeyHolder};
use crate::crypt::sops::{Outline, syntax};
use crate::format::tree::Node;
use crate::problem::Problem;
use crate::store::{self, KeyFields, KeyService};

const NO_KEYS: [&str; 4] = [
    "path_regex",
    "aws_profile",
    "shamir_threshold",
    "mac_only_encrypted",
];

/// The keys that a rule names, in all its groups.
#[derive(Default)]
pub struct Named {
    holders: Vec<KeyHolder>,
    /// The kinds of key that envx cannot tell apart.
    unknown_kinds: Vec<String>,
    has_several_groups: bool,
}

/// `None` if it names none, and leaves them to sops's command line.
pub fn all_in(rule: &Node) -> Result<Option<Named>, Problem> {
    let groups = rule
        .get("key_groups")
        .and_then(Node::items)
        .filter(|groups| !groups.is_empty());
    let groups = groups.unwrap_or(std::slice::from_ref(rule));
    let mut named = Named {
        has_several_groups: groups.len() > 1,
        ..Named::default()
    };
    groups
        .iter()
        .try_for_each(|group| named.add_group(group, rule))?;
    Ok((!named.holders.is_empty() || !named.unknown_kinds.is_empty()).then_some(named))
}

impl Named {
    fn add_group(&mut self, group: &Node, rule: &Node) -> Result<(), Problem> {
        for pair in group.pairs().unwrap_or_default() {
            let kind = &*pair.key;
            if NO_KEYS.contains(&kind) || kind.contains("encrypted_") {
                continue;
            }
            for item in pair
                .value
                .items()
                .unwrap_or(std::slice::from_ref(&pair.value))
            {
                let keys = item
                    .text()
                    .unwrap_or_default()
                    .split([',', '\n'])
                    .map(str::trim);
                match item.pairs() {
                    Some(_) if kind == "merge" => self.add_group(item, rule)?,
                    Some(_) => self.add(kind, spelled_out(kind, item)?),
                    None => keys
                        .filter(|key| !key.is_empty())
                        .for_each(|key| self.add(kind, holder(kind, key, rule))),
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, kind: &str, holder: Option<KeyHolder>) {
        match holder {
            Some(holder) if self.holders.contains(&holder) => {}
            Some(holder) => self.holders.push(holder),
            None => self.unknown_kinds.push(kind.into()),
        }
    }

    /// All of them, if envx can make them a file's recipients.
    pub fn within_reach(self) -> Result<Vec<KeyHolder>, Problem> {
        let what = match self.unknown_kinds.first() {
            _ if self.has_several_groups => "several key groups".into(),
            Some(kind) => format!("`{kind}`"),
            None => return Ok(self.holders),
        };
        Err(Problem::new(format!("the rule for this file uses {what}"))
            .hint("use `sops updatekeys`, and then `sops rotate -i`"))
    }

    /// How a file differs from these, in words. A kind of key that envx does not know is passed over.
    pub fn differences(
        &self,
        Outline {
            holders, is_shared, ..
        }: &Outline,
    ) -> Vec<String> {
        let mut extra = holder::beyond(holders, &self.holders);
        let is_comparable = |holder: &&KeyHolder| {
            holder.kind == AGE || self.holders.iter().any(|named| named.kind == holder.kind)
        };
        extra.retain(|holder| self.unknown_kinds.is_empty() || is_comparable(holder));
        let parts = [
            ("it can still be read by", extra),
            (
                "it cannot be read by",
                holder::beyond(&self.holders, holders),
            ),
        ];
        let described = parts.iter().filter(|(_, holders)| !holders.is_empty());
        let mut described: Vec<_> = described
            .map(|(words, holders)| format!("{words} {}", holder::titles(holders.iter().copied())))
            .collect();
        described.extend(
            (self.has_several_groups && !is_shared)
                .then(|| "one key opens it, where the rule has several key groups".into()),
        );
        described
    }
}

fn service_named(rule_key: &str) -> Option<&'static KeyService> {
    let mut services = store::key_services().map(|(_, service)| service);
    services.find(|service| service.rule_keys.contains(&rule_key))
}

fn holder(kind: &str, key: &str, rule: &Node) -> Option<KeyHolder> {
    if let Some(service) = service_named(kind) {
        return Some(KeyHolder {
            kind: service.section.into(),
            fields: (service.from_rule)(key, rule)?,
        });
    }
    match kind {
        "age" => Some(KeyHolder::age(key)),
        "pgp" => Some(KeyHolder::new(kind, [("fp", key)])),
        _ => None,
    }
}

/// In a key group, a store's key may be a map with the fields that the file will have.
fn spelled_out(kind: &str, map: &Node) -> Result<Option<KeyHolder>, Problem> {
    let Some(service) = service_named(kind) else {
        return Ok(None);
    };
    let mut fields = Vec::new();
    for pair in map
        .pairs()
        .unwrap_or_default()
        .iter()
        .filter(|pair| !pair.value.is_blank())
    {
        let mut renamed = service.renamed_fields.iter();
        let name = renamed.find_map(|(typed, name)| (*typed == &*pair.key).then_some(*name));
        syntax::flatten(name.unwrap_or(&pair.key).into(), &pair.value, &mut fields)?;
    }
    Ok(Some(KeyHolder {
        kind: service.section.into(),
        fields: KeyFields(fields),
    }))
}
