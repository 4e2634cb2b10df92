//! The keys of every kind that a rule in `.sops.yaml` names.

use crate::crypt::sops::document::readers::KeyHolder;
use crate::crypt::sops::document::tree::{Block, Member, Tree};
use crate::format::tree::Node;
use crate::problem::Problem;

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
            if kind == "kms" && item.pairs().is_some() {
                holders.push(KeyHolder {
                    kind: kind.into(),
                    fields: block_of(item),
                });
                continue;
            } else if item.pairs().is_some() {
                return Err(beyond_envx(&format!("`{kind}`")));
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
    Some(match kind {
        "age" => KeyHolder::age(key),
        "pgp" => KeyHolder::new(kind, [("fp", key)]),
        "gcp_kms" => KeyHolder::new(kind, [("resource_id", key)]),
        "kms" => {
            let (arn, role) = key.find("+arn:").map_or((key, None), |plus| {
                (&key[..plus], Some(("role", &key[plus + 1..])))
            });
            let profile = (
                "aws_profile",
                rule.text_at("aws_profile").unwrap_or_default(),
            );
            KeyHolder::new(
                kind,
                [("arn", arn)].into_iter().chain(role).chain([profile]),
            )
        }
        "hc_vault" | "hc_vault_transit_uri" => {
            let (address, path) = key.split_once("/v1/")?;
            let (engine, name) = path.rsplit_once("/keys/")?;
            KeyHolder::new(
                "hc_vault",
                [
                    ("vault_address", address),
                    ("engine_path", engine),
                    ("key_name", name),
                ],
            )
        }
        _ => return None,
    })
}

fn block_of(map: &Node) -> Block {
    let value = |node: &Node| {
        node.text()
            .map_or_else(|| Tree::Map(block_of(node)), Tree::string)
    };
    let pairs = map
        .pairs()
        .unwrap_or_default()
        .iter()
        .filter(|pair| !pair.value.is_blank());
    Block::of(pairs.map(|pair| Member::new(&*pair.key, value(&pair.value))))
}
