//! What `envFrom` gives a pod, from the manifests of Secrets and ConfigMaps.

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use crate::format::tree::{Kind, Node, Pair};
use crate::format::{Content, Entry, Reading, upper_case_names};
use crate::problem::{Problem, suggestion};
use crate::support::limits;
use crate::variable::{Name, Secrecy, Value};

/// A value may hold a NUL byte.
pub fn entries(documents: &[Node], reading: &Reading) -> Result<Vec<Entry>, Problem> {
    let mut objects = Vec::new();
    documents
        .iter()
        .for_each(|document| collect(document, None, &mut objects));
    let name_of =
        |object| Node::get(object, "metadata").and_then(|metadata| metadata.text_at("name"));
    let names: Vec<_> = objects
        .iter()
        .filter_map(|(object, _)| name_of(object))
        .collect();
    objects.retain(|(object, _)| {
        reading.select.is_none() || name_of(object) == reading.select.as_deref()
    });
    match (&objects[..], &reading.select) {
        ([], Some(name)) => {
            return Err(
                Problem::new(format!("there is no Secret or ConfigMap named `{name}`"))
                    .hint(suggestion(name, names)),
            );
        }
        ([], None) => {
            return Err(Problem::new("there is no Secret or ConfigMap here")
                .hint("read other files with -f"));
        }
        _ => {}
    }

    let (mut entries, mut bytes) = (Vec::new(), 0);
    for (object, secrecy) in objects {
        let first = entries.len();
        let fields: &[&str] = if secrecy == Secrecy::Secret {
            &["data", "stringData"]
        } else {
            &["data"]
        };
        for field in fields {
            for pair in pairs_of(object, field)? {
                let is_encoded = secrecy == Secrecy::Secret && *field == "data";
                let (name, value) =
                    variable(pair, is_encoded).map_err(|problem| problem.at(pair.start))?;
                bytes += value.len();
                if entries.len() == limits::VARIABLES {
                    return Err(limits::too_many_variables().at(pair.start));
                } else if bytes > limits::SOURCE_BYTES {
                    return Err(limits::expands_too_far().at(pair.start));
                }
                let entry = Entry::on_line(name, pair.start.line, Content::Text(value));
                entries.push(Entry {
                    secrecy: (secrecy == Secrecy::Public).then_some(secrecy),
                    ..entry
                });
            }
        }
        if reading.upper {
            upper_case_names(&mut entries[first..], reading)?;
        }
    }
    Ok(entries)
}

/// The items of a `SecretList` have no kind of their own.
fn collect<'a>(node: &'a Node, implied: Option<&'a str>, objects: &mut Vec<(&'a Node, Secrecy)>) {
    let is_core = node
        .text_at("apiVersion")
        .is_none_or(|version| version == "v1");
    match node.text_at("kind").or(implied).filter(|_| is_core) {
        Some("Secret") => objects.push((node, Secrecy::Secret)),
        Some("ConfigMap") => objects.push((node, Secrecy::Public)),
        Some(kind) => {
            let items = kind
                .strip_suffix("List")
                .and(node.get("items"))
                .and_then(Node::items);
            items
                .into_iter()
                .flatten()
                .for_each(|item| collect(item, kind.strip_suffix("List"), objects));
        }
        None => {}
    }
}

fn pairs_of<'a>(object: &'a Node, field: &str) -> Result<&'a [Pair], Problem> {
    let Some(node) = object.get(field).filter(|node| !node.is_blank()) else {
        return Ok(&[]);
    };
    node.refuse_unknown_tag()?;
    node.pairs()
        .ok_or_else(|| Problem::new(format!("`{field}` is not a map")).at(node.start))
}

fn variable(pair: &Pair, is_encoded: bool) -> Result<(Name, Value), Problem> {
    let name = Name::new(pair.key.as_bytes())?;
    pair.value.refuse_unknown_tag()?;
    let mut value = match &pair.value.kind {
        Kind::Null => Value::default(),
        Kind::Scalar(scalar) => scalar.text.clone(),
        Kind::List(_) | Kind::Map(_) => {
            return Err(
                Problem::new(format!("{name} is a map or a list, and not text"))
                    .hint("put it in quotes"),
            );
        }
    };
    if is_encoded && !value.expose().starts_with(b"ENC[AES256_GCM,") {
        // Like Kubernetes, this skips line breaks and nothing else.
        let joined: Zeroizing<Vec<u8>> = Zeroizing::new(
            value
                .expose()
                .iter()
                .copied()
                .filter(|byte| !b"\r\n".contains(byte))
                .collect(),
        );
        let decoded = BASE64_STANDARD.decode(&*joined).map(Zeroizing::new);
        value = decoded.map(Value::new).map_err(|_| {
            Problem::new(format!("the value of {name} is not base64"))
                .hint("plain text goes under `stringData`")
        })?;
    }
    Ok((name, value))
}
