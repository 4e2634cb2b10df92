//! Typed reading of YAML nodes, with errors that never quote a value.

use std::time::Duration;

use crate::format::tree::{Node, Pair};
use crate::problem::{Problem, suggestion};
use crate::support::duration;
use crate::variable::Name;

pub fn expected(what: &str, node: &Node) -> Problem {
    Problem::new(format!("expected {what}")).at(node.start)
}

/// A key with nothing after it is an empty map.
pub fn map<'a>(node: &'a Node, what: &str) -> Result<&'a [Pair], Problem> {
    if node.is_blank() {
        Ok(&[])
    } else {
        node.pairs().ok_or_else(|| expected(what, node))
    }
}

/// One scalar stands for a list of one.
pub fn list(node: &Node) -> Result<&[Node], Problem> {
    match node.items() {
        Some(items) => Ok(items),
        None if node.is_blank() => Ok(&[]),
        None if node.value().is_some() => Ok(std::slice::from_ref(node)),
        None => Err(expected("a list", node).hint("start each item with `- `")),
    }
}

pub fn list_of<T>(
    node: &Node,
    read: impl Fn(&str) -> Result<T, Problem>,
) -> Result<Vec<T>, Problem> {
    list(node)?
        .iter()
        .map(|item| read(text(item)?).map_err(|problem| problem.at(item.start)))
        .collect()
}

pub fn text(node: &Node) -> Result<&str, Problem> {
    node.text()
        .filter(|text| !text.is_empty() && !text.contains('\0'))
        .ok_or_else(|| expected("some text", node))
}

pub fn boolean(node: &Node) -> Result<bool, Problem> {
    match node.text().map(str::to_ascii_lowercase).as_deref() {
        Some("true" | "yes" | "on") => Ok(true),
        Some("false" | "no" | "off") => Ok(false),
        _ => Err(expected("true or false", node)),
    }
}

pub fn time(node: &Node) -> Result<Duration, Problem> {
    duration::parse(text(node)?).map_err(|cause| Problem::new(cause).at(node.start))
}

pub fn choice<T: Copy>(node: &Node, choices: &[(&str, T)]) -> Result<T, Problem> {
    let typed = text(node)?;
    let names = || choices.iter().map(|choice| choice.0);
    let found = choices
        .iter()
        .find(|choice| choice.0 == typed)
        .map(|choice| choice.1);
    found.ok_or_else(|| {
        expected(
            &format!("one of {}", names().collect::<Vec<_>>().join(", ")),
            node,
        )
    })
}

pub fn name(pair: &Pair) -> Result<Name, Problem> {
    Name::new(pair.key.as_bytes()).map_err(|problem| problem.at(pair.start))
}

pub fn unknown_key(pair: &Pair, known: &[&str]) -> Problem {
    // A "key" that is not a word is more likely a stray piece of a value.
    let is_word = pair.key.len() <= 40
        && pair
            .key
            .chars()
            .all(|c| c.is_alphanumeric() || "-_".contains(c));
    let cause = if is_word {
        format!("unknown key `{}`", pair.key)
    } else {
        "unknown key".into()
    };
    Problem::new(cause)
        .at(pair.start)
        .hint(suggestion(&pair.key, known.iter().copied()))
}

/// The one pair whose key is among `kinds`, with that key's index. Any other key must be among
/// `options`.
pub fn kind_of<'a>(
    node: &'a Node,
    what: &str,
    kinds: &[&str],
    options: &[&str],
) -> Result<(usize, &'a Pair), Problem> {
    let wanted = || {
        expected(
            &format!("{what}: a map with one of {}", kinds.join(", ")),
            node,
        )
    };
    let pairs = node.pairs().ok_or_else(wanted)?;
    let known = [kinds, options].concat();
    if let Some(unknown) = pairs.iter().find(|pair| !known.contains(&&*pair.key)) {
        return Err(unknown_key(unknown, &known));
    }
    let indexed = |pair: &'a Pair| Some((kinds.iter().position(|kind| **kind == *pair.key)?, pair));
    let mut found = pairs.iter().filter_map(indexed);
    match (found.next(), found.next()) {
        (Some((_, first)), Some((_, second))) => Err(Problem::new(format!(
            "`{}` and `{}` cannot both be given here",
            first.key, second.key
        ))
        .at(second.start)),
        (only, _) => only.ok_or_else(wanted),
    }
}

/// Refuses an option that would do nothing here.
pub fn refuse_idle(node: &Node, option: &str, takers: &[&str]) -> Result<(), Problem> {
    let Some(pair) = node.pair(option) else {
        return Ok(());
    };
    let cause = format!("`{option}` goes with `{}` only", takers.join("` or `"));
    Err(Problem::new(cause).at(pair.start))
}
