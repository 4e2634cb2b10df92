//! A tree to variables: `db: {host: x}` is `db_host`, and `hosts: [a]` is `hosts_0`.

use std::collections::HashMap;

use crate::format::tree::{Kind, Node};
use crate::format::{Content, Entry, Parsed, Reading};
use crate::problem::{Position, Problem, suggestion};
use crate::support::limits;
use crate::variable::{Name, Value, split_assignment};

/// Documents are layers: a later one may set a name again.
pub fn entries(documents: &[Node], reading: &Reading) -> Result<Vec<Entry>, Problem> {
    let mut flattener = Flattener {
        upper: reading.upper,
        ..Flattener::default()
    };
    for root in roots(documents, reading.select.as_deref())? {
        // With no `select`, a list of bare words is more likely some other kind of file.
        flattener.takes_bare_names = reading.select.is_some()
            || root
                .items()
                .into_iter()
                .flatten()
                .any(|item| item.text().is_none_or(|text| text.contains('=')));
        flattener.lines.clear();
        flattener.root(root)?;
    }
    Ok(flattener.entries)
}

/// For what a store gave, whose lines mean nothing to the user.
pub fn fetched(documents: &[Node], reading: &Reading) -> Result<Parsed, Problem> {
    let without_line = |cause: &str| {
        cause
            .split(" (the first is on line")
            .next()
            .unwrap_or(cause)
            .into()
    };
    let entries = entries(documents, reading)
        .map_err(|problem| problem.without_position().reworded(without_line))?;
    Ok(Parsed::from(entries).without_lines())
}

fn roots<'a>(documents: &'a [Node], select: Option<&str>) -> Result<Vec<&'a Node>, Problem> {
    let filled = documents.iter().filter(|document| !document.is_blank());
    let Some(path) = select else {
        return Ok(filled.collect());
    };
    let (mut found, mut first_miss) = (Vec::new(), None);
    for document in filled {
        let selected = subtree(document, path);
        selected
            .unwrap_or_else(|(lost_at, _)| lost_at)
            .refuse_unknown_tag()?;
        match selected {
            Ok(node) if node.value().is_some() && !node.is_blank() => {
                let problem =
                    Problem::new(format!("`{path}` is one value, and not a map")).at(node.start);
                return Err(problem.hint("select the map that holds it"));
            }
            Ok(node) => found.push(node),
            Err(miss) => first_miss = first_miss.or(Some(miss)),
        }
    }
    match first_miss {
        Some((node, rest)) if found.is_empty() => {
            let problem = Problem::new(format!("there is no `{path}` to select")).at(node.start);
            let keys = node
                .pairs()
                .unwrap_or_default()
                .iter()
                .map(|pair| &*pair.key);
            Err(problem.hint(suggestion(rest, keys.filter(|key| !key.contains('=')))))
        }
        _ => Ok(found),
    }
}

/// The node at a dotted path; else the node where the path was lost, and what was left of it.
fn subtree<'a, 'p>(mut node: &'a Node, mut path: &'p str) -> Result<&'a Node, (&'a Node, &'p str)> {
    loop {
        // A key may itself hold dots, so the longest one that fits is taken.
        let mut ends = [path.len()]
            .into_iter()
            .chain(path.rmatch_indices('.').map(|(dot, _)| dot));
        let child = |key: &str| {
            node.get(key)
                .or_else(|| node.items()?.get(key.parse::<usize>().ok()?))
        };
        let (next, end) = ends
            .find_map(|end| Some((child(&path[..end])?, end)))
            .ok_or((node, path))?;
        match path.get(end + 1..) {
            Some(rest) => (node, path) = (next, rest),
            None => return Ok(next),
        }
    }
}

#[derive(Default)]
struct Flattener {
    upper: bool,
    takes_bare_names: bool,
    entries: Vec<Entry>,
    /// Where this document set each name.
    lines: HashMap<Name, u32>,
    path: Vec<u8>,
    bytes: usize,
}

impl Flattener {
    fn root(&mut self, root: &Node) -> Result<(), Problem> {
        root.refuse_unknown_tag()?;
        match &root.kind {
            Kind::Map(pairs) => pairs
                .iter()
                .try_for_each(|pair| self.node(&pair.key, pair.start, &pair.value)),
            Kind::List(items) => items.iter().try_for_each(|item| self.assignment(item)),
            _ if root.is_blank() => Ok(()),
            _ => Err(
                Problem::new("expected a map of names to values, or a list of NAME=value")
                    .at(root.start)
                    .hint(
                        "YAML needs a space after the colon; read a file of NAME=value lines with \
                     --dotenv",
                    ),
            ),
        }
    }

    /// `{name: A, value: 1}`, as ECS, Kubernetes and Azure have it. Infisical says `key`.
    fn named_value(&mut self, item: &Node, name: &Node) -> Result<(), Problem> {
        name.refuse_unknown_tag()?;
        let name = Name::new(name.value().map_or(b"", Value::expose))?;
        if item.get("valueFrom").is_some() {
            return Err(
                Problem::new(format!("{name} has `valueFrom`, which envx cannot follow"))
                    .hint("give it a `value`, or load it from its store"),
            );
        }
        let value = match item.get("value") {
            None if item.pairs().is_some_and(|pairs| pairs.len() > 1) => {
                return Err(Problem::new(format!("the item {name} has no `value`")));
            }
            None
            | Some(Node {
                kind: Kind::Null, ..
            }) => Value::default(),
            Some(node) => {
                node.refuse_unknown_tag()?;
                node.value().cloned().ok_or_else(|| {
                    Problem::new(format!("the `value` of {name} is a map or a list"))
                })?
            }
        };
        self.push(name, Some(value), item.start)
    }

    fn assignment(&mut self, item: &Node) -> Result<(), Problem> {
        item.refuse_unknown_tag()?;
        if let Some(name) = item.get("name").or(item.get("key")) {
            return self
                .named_value(item, name)
                .map_err(|problem| problem.at(item.start));
        } else if self.takes_bare_names
            && item
                .value()
                .is_some_and(|text| Name::new(text.expose()).is_ok_and(|name| name.is_identifier()))
        {
            // As in dotenv and Compose, it is left as it is.
            return Ok(());
        }
        let Some((name, value)) = item
            .value()
            .and_then(|text| split_assignment(text.expose()))
        else {
            return Err(
                Problem::new("an item of a top-level list must be a NAME=value string")
                    .at(item.start),
            );
        };
        let name = Name::new(name).map_err(|problem| problem.at(item.start))?;
        self.push(name, Some(Value::new(value)), item.start)
            .map_err(|problem| problem.at(item.start))
    }

    fn node(&mut self, key: &str, start: Position, node: &Node) -> Result<(), Problem> {
        node.refuse_unknown_tag()?;
        let parent_length = self.path.len();
        self.path.extend_from_slice(key.as_bytes());
        match &node.kind {
            Kind::Map(pairs) => {
                self.path.push(b'_');
                pairs
                    .iter()
                    .try_for_each(|pair| self.node(&pair.key, pair.start, &pair.value))?;
            }
            Kind::List(items) => {
                self.path.push(b'_');
                let mut numbered = items.iter().enumerate();
                numbered.try_for_each(|(index, item)| {
                    self.node(&index.to_string(), item.start, item)
                })?;
            }
            Kind::Null | Kind::Scalar(_) => Name::new(&self.path)
                .and_then(|name| self.push(name, node.value().cloned(), start))
                .map_err(|problem| problem.at(start))?,
        }
        self.path.truncate(parent_length);
        Ok(())
    }

    fn push(&mut self, name: Name, value: Option<Value>, start: Position) -> Result<(), Problem> {
        let name = if self.upper { name.upper() } else { name };
        self.bytes += name.bytes().len() + value.as_ref().map_or(0, Value::len);
        if self.bytes > limits::SOURCE_BYTES {
            return Err(limits::expands_too_far());
        }
        if self.entries.len() == limits::VARIABLES {
            return Err(limits::too_many_variables());
        }
        if let Some(first) = self.lines.insert(name.clone(), start.line) {
            return Err(Problem::new(format!(
                "two entries give the name {name} (the first is on line {first})"
            )));
        }
        if let Some(value) = &value {
            value.check_for(&name)?;
        }
        let content = value.map_or(Content::Unset, Content::Text);
        self.entries.push(Entry::on_line(name, start.line, content));
        Ok(())
    }
}
