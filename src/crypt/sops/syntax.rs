//! The three ways in which sops lays a file out, read into one shape.

use std::rc::Rc;

use super::envelope;
use crate::format::tree::{Kind, Node, Pair, Scalar, Style};
use crate::format::{Format, decode, detect, json, yaml};
use crate::problem::{Position, Problem};
use crate::support::limits;
use crate::variable::{Value, holds, split_assignment};

/// The `sops` section, flattened as the dotenv store has it: `age__list_0__map_enc`.
pub type Fields = Vec<(String, String)>;

/// The form of the `sops` section tells the format, whatever the keys before it look like.
pub fn format_of(text: &[u8]) -> Result<Format, Problem> {
    let lines = || {
        text.split(|byte| *byte == b'\n')
            .map(<[u8]>::trim_ascii_end)
    };
    let is_mac =
        |line: &[u8], start: &[u8]| line.starts_with(start) && holds(line, envelope::PREFIX);
    if lines().any(|line| is_mac(line, b"sops_mac=")) {
        Ok(Format::Dotenv)
    } else if lines().any(|line| line == b"sops:") {
        Ok(Format::Yaml)
    } else if lines()
        .skip_while(|line| *line != b"[sops]")
        .any(|line| is_mac(line, b"mac"))
    {
        Err(
            Problem::new("this is a SOPS INI file; envx reads YAML, JSON and dotenv")
                .hint("use --from-command 'sops decrypt --input-type ini --output-type json FILE'"),
        )
    } else {
        Ok(detect::by_content(text))
    }
}

/// The documents without their `sops` section, and that section.
pub fn parse(text: &[u8], format: Format) -> Result<(Vec<Node>, Fields), Problem> {
    let mut documents = match format {
        Format::Yaml | Format::Kubernetes => yaml::parse_unmerged(text)?,
        Format::Json => json::parse(text)?,
        Format::Dotenv => return parse_dotenv(text),
    };
    let mut fields = Fields::new();
    for pair in documents
        .first()
        .and_then(|first| first.get("sops")?.pairs())
        .unwrap_or_default()
    {
        flatten(pair.key.to_string(), &pair.value, &mut fields)?;
    }
    for document in &mut documents {
        if let Some(pairs) = document.pairs() {
            document.kind = Kind::Map(
                pairs
                    .iter()
                    .filter(|pair| &*pair.key != "sops")
                    .cloned()
                    .collect(),
            );
        }
    }
    Ok((documents, fields))
}

pub fn flatten(name: String, node: &Node, fields: &mut Fields) -> Result<(), Problem> {
    if name.len() > 256 {
        return Err(Problem::new("a key in the `sops` section is too long").at(node.start));
    }
    match &node.kind {
        Kind::Map(pairs) => pairs.iter().try_for_each(|pair| {
            flatten(format!("{name}__map_{}", pair.key), &pair.value, fields)
        })?,
        Kind::List(items) => (0..)
            .zip(&**items)
            .try_for_each(|(index, item)| flatten(format!("{name}__list_{index}"), item, fields))?,
        Kind::Null | Kind::Scalar(_) => {
            fields.extend(node.text().map(|text| (name, text.to_owned())))
        }
    }
    Ok(())
}

/// Not the usual dotenv: quotes are kept, nothing expands, and `\n` is a newline.
/// Each line is a document of its own, so a name may come twice.
fn parse_dotenv(text: &[u8]) -> Result<(Vec<Node>, Fields), Problem> {
    let (mut documents, mut fields) = (Vec::new(), Fields::new());
    let is_content = |line: &[u8]| !line.trim_ascii().is_empty() && !line.starts_with(b"#");
    for (line, number) in text
        .split(|byte| *byte == b'\n')
        .zip(1..)
        .filter(|(line, _)| is_content(line))
    {
        let start = Position::line(number);
        let (name, value) = split_assignment(line)
            .ok_or_else(|| Problem::new("this line is not an assignment").at(start))?;
        let key =
            decode::utf8(name).map_err(|_| Problem::new("this name is not UTF-8").at(start))?;
        let value = unescape_newlines(value);
        if documents.len() + fields.len() > limits::VARIABLES {
            return Err(limits::too_many_variables().at(start));
        }
        match key.strip_prefix("sops_") {
            Some(field) => fields.push((field.into(), String::from_utf8_lossy(&value).into())),
            None => {
                let kind = Kind::Scalar(Scalar {
                    text: Value::new(value),
                    style: Style::String,
                    end: start,
                });
                let pair = Pair {
                    key: key.into(),
                    start,
                    value: Node { start, kind },
                };
                documents.push(Node {
                    start,
                    kind: Kind::Map(Rc::new([pair])),
                });
            }
        }
    }
    Ok((documents, fields))
}

fn unescape_newlines(mut text: &[u8]) -> Vec<u8> {
    let mut value = Vec::with_capacity(text.len());
    while let Some((&first, rest)) = text.split_first() {
        let (byte, rest) = text
            .strip_prefix(b"\\n")
            .map_or((first, rest), |rest| (b'\n', rest));
        value.push(byte);
        text = rest;
    }
    value
}
