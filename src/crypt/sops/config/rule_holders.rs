//! The keys of every kind that a rule in `.sops.yaml` names.

use crate::crypt::sops::holder::KeyHolder;
use crate::crypt::sops::syntax;
use crate::format::tree::Node;
use crate::problem::Problem;
use crate::store::{self, KeyFields};

const NO_KEYS: [&str; 4] = [
    "path_regex",
    "aws_profile",
    "shamir_threshold",
    "mac_only_encrypted",
];

pub fn all_in(rule: &Node) -> Result<Vec<KeyHolder>, Problem> {
    let beyond_envx = |what: &str| {
        Problem::new(format!("the rule for this file uses {what}")).hint("use `sops updatekeys`")
    };
    let group = match rule.get("key_groups").and_then(Node::items) {
        None | Some([]) => rule,
        Some([only]) => only,
        Some(_) => return Err(beyond_envx("several key groups")),
    };
    let mut holders = Vec::new();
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
            if item.pairs().is_some() {
                holders.push(
                    spelled_out(kind, item)?.ok_or_else(|| beyond_envx(&format!("`{kind}`")))?,
                );
                continue;
            }
            let keys = item
                .text()
                .unwrap_or_default()
                .split([',', '\n'])
                .map(str::trim);
            for key in keys.filter(|key| !key.is_empty()) {
                let holder =
                    holder(kind, key, rule).ok_or_else(|| beyond_envx(&format!("`{kind}`")))?;
                holders.extend((!holders.contains(&holder)).then_some(holder));
            }
        }
    }
    if holders.is_empty() {
        return Err(Problem::new("the rule for this file names no key"));
    }
    Ok(holders)
}

fn holder(kind: &str, key: &str, rule: &Node) -> Option<KeyHolder> {
    if let Some((_, service)) =
        store::key_services().find(|(_, service)| service.rule_keys.contains(&kind))
    {
        return Some(KeyHolder {
            kind: service.section.into(),
            fields: (service.from_rule)(key, rule)?,
        });
    }
    match kind {
        "age" => Some(KeyHolder::age(key)),
        "pgp" => Some(KeyHolder::new(kind, [("fp", key)])),
        "gcp_kms" => Some(KeyHolder::new(kind, [("resource_id", key)])),
        _ => None,
    }
}

/// In a key group, a store's key may be a map with the fields that the file will have.
fn spelled_out(kind: &str, map: &Node) -> Result<Option<KeyHolder>, Problem> {
    let mut fields = Vec::new();
    for pair in map
        .pairs()
        .unwrap_or_default()
        .iter()
        .filter(|pair| !pair.value.is_blank())
    {
        syntax::flatten(pair.key.to_string(), &pair.value, &mut fields)?;
    }
    let holder = KeyHolder {
        kind: kind.into(),
        fields: KeyFields(fields),
    };
    Ok(holder.service().map(|_| holder))
}
