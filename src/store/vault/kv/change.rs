//! One change to a KV secret in Vault.

use std::collections::BTreeMap;

use crate::format::tree::Node;
use crate::format::{Reading, flatten, json, quote};
use crate::problem::Problem;
use crate::store::change::{Change, as_text};
use crate::variable::Name;

/// The other keys keep their JSON, whatever its type.
pub fn changed_keys(old: Option<&Node>, change: &Change) -> Result<String, Problem> {
    let key_of = |name: &Name| {
        str::from_utf8(name.bytes())
            .map(String::from)
            .map_err(|_| Problem::new(format!("the name {name} is not UTF-8")))
    };
    let old_node = |name: &Name| old?.get(&key_of(name).ok()?);
    let values = change.values(|name| old_node(name)?.value().cloned())?;
    // `db: {host: …}` loads as db_host.
    let loaded =
        old.and_then(|old| flatten::entries(std::slice::from_ref(old), &Reading::default()).ok());
    let is_nested = |name: &Name| {
        old_node(name).is_none() && loaded.iter().flatten().any(|entry| entry.name == *name)
    };
    if let Some(name) = values.keys().find(|name| is_nested(name)) {
        return Err(
            Problem::new(format!("{name} is inside a map or a list in this secret"))
                .hint("edit it with `vault kv patch`"),
        );
    }
    change.check_presence(|name| old_node(name).is_some())?;

    let pairs = old.and_then(Node::pairs).unwrap_or_default();
    let mut keys: BTreeMap<_, _> = pairs
        .iter()
        .map(|pair| (pair.key.to_string(), json::of_tree(&pair.value)))
        .collect();
    for (name, value) in &values {
        if old_node(name).is_some_and(|node| node.pairs().is_some() || node.items().is_some()) {
            return Err(Problem::new(format!(
                "{name} is a map or a list in this secret, and not one value"
            ))
            .hint("edit it with `vault kv patch`"));
        }
        match value {
            Some(value) => keys.insert(key_of(name)?, quote::json(as_text(name, value)?)),
            None => keys.remove(&key_of(name)?),
        };
    }
    Ok(json::object(keys))
}
