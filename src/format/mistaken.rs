//! Notes on YAML and JSON that loads, but almost surely not as was meant.

use super::tree::{Kind, Node};
use super::{Content, Entry, Reading};
use crate::problem::{Position, Problem};
use crate::variable::holds;

/// For a file of another program's, read as a plain tree. `entries` are what that gave.
pub fn kind_of_file(documents: &[Node], reading: &Reading, entries: &[Entry]) -> Option<Problem> {
    let select = reading.select.as_deref();
    let (cause, hint) = if documents.iter().any(is_manifest)
        && select.is_none_or(|path| path == "data" && documents.iter().any(is_secret))
    {
        (
            "this is a Kubernetes manifest, and is read as a plain tree, with any base64 left \
             as it is",
            "read it with --kubernetes, or `format: kubernetes`; to import it, pipe in `envx export --kubernetes FILE --format json`",
        )
    } else if select.is_some() && !documents.iter().any(is_compose_file) {
        return None;
    } else if documents.iter().any(is_terraform_output) {
        (
            "this is Terraform's output, so each name gets the endings _value, _type and \
             _sensitive",
            "use --from-command 'terraform output -json | jq \"map_values(.value)\"'",
        )
    } else if documents.iter().any(is_compose_file) && entries.iter().any(has_reference) {
        (
            "this Compose file's values hold `${…}`, which is not expanded here",
            "use --from-command 'docker compose config'",
        )
    } else {
        return None;
    };
    Some(Problem::note(cause).hint(hint))
}

fn is_secret(root: &Node) -> bool {
    root.text_at("kind") == Some("Secret")
}

fn is_manifest(root: &Node) -> bool {
    let has_data = root.get("data").or(root.get("stringData")).is_some();
    let in_list = || {
        root.get("items")
            .and_then(Node::items)
            .is_some_and(|items| items.iter().any(is_manifest))
    };
    root.text_at("apiVersion") == Some("v1")
        && (matches!(root.text_at("kind"), Some("Secret" | "ConfigMap")) && has_data || in_list())
}

fn is_terraform_output(root: &Node) -> bool {
    let is_output = |node: &Node| {
        ["sensitive", "type", "value"]
            .iter()
            .all(|key| node.get(key).is_some())
    };
    root.pairs()
        .is_some_and(|pairs| !pairs.is_empty() && pairs.iter().all(|pair| is_output(&pair.value)))
}

fn is_compose_file(root: &Node) -> bool {
    let is_service = |node: &Node| {
        ["image", "build", "environment"]
            .iter()
            .any(|key| node.get(key).is_some())
    };
    root.get("services")
        .and_then(Node::pairs)
        .is_some_and(|pairs| pairs.iter().any(|pair| is_service(&pair.value)))
}

fn has_reference(entry: &Entry) -> bool {
    matches!(&entry.content, Content::Text(value) if holds(value.expose(), "${"))
}

/// After a forgotten quote, a value runs on to the next one.
pub fn runaway_quote(text: &[u8], documents: &[Node]) -> Option<Problem> {
    fn spans(node: &Node, found: &mut Vec<(u32, u32)>) {
        match &node.kind {
            Kind::Scalar(scalar) => {
                // A block scalar ends at the start of the line after it.
                let last = scalar.end.line - u32::from(scalar.end.column == Some(1));
                found.extend((last > node.start.line).then_some((node.start.line, last)));
            }
            Kind::Map(pairs) => pairs.iter().for_each(|pair| spans(&pair.value, found)),
            Kind::List(items) => items.iter().for_each(|item| spans(item, found)),
            Kind::Null => {}
        }
    }
    let mut found = Vec::new();
    documents
        .iter()
        .for_each(|document| spans(document, &mut found));
    found.sort_unstable();
    found.dedup();
    let lines: Vec<_> = found
        .first()
        .map(|_| text.split(|byte| *byte == b'\n').collect())?;
    let starts_a_key = |line: &&[u8]| {
        let length = line
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(byte))
            .count();
        length > 0 && matches!(line[length..], [b':'] | [b':', b' ', ..])
    };
    let swallows_a_key = |(first, last): &(u32, u32)| {
        lines
            .get(*first as usize..*last as usize)
            .is_some_and(|inner| inner.iter().any(starts_a_key))
    };
    let (first, last) = found.into_iter().find(swallows_a_key)?;
    let note = Problem::note(format!(
        "this quoted value runs on to line {last}, over lines that look like keys"
    ));
    Some(
        note.at(Position::line(first as usize))
            .hint("close its quote; if that is meant, indent those lines"),
    )
}

/// A better explanation of why `text` was refused, for slips of copying and pasting.
pub fn slip(text: &[u8]) -> Option<Problem> {
    text.split(|byte| *byte == b'\n')
        .zip(1..)
        .find_map(|(line, number)| {
            let key_length = line
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || b"_-. ".contains(byte))
                .count();
            let problem = if line.starts_with(b"```") {
                Problem::new("this line is a Markdown fence")
                    .hint("remove the ``` lines around the text")
            } else if line[key_length..].starts_with(":\u{a0}".as_bytes()) {
                Problem::new("a no-break space follows this colon")
                    .hint("type an ordinary space there")
            } else {
                return None;
            };
            Some(problem.at(Position::line(number)))
        })
}
