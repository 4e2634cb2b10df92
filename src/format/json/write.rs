//! JSON on one line. Each part is given as JSON already: `quote::json` makes a string.

use crate::format::quote;
use crate::format::tree::{Kind, Node, Style};

pub fn object<Key: AsRef<str>>(members: impl IntoIterator<Item = (Key, String)>) -> String {
    let member = |(key, value): (Key, String)| format!("{}:{value}", quote::json(key.as_ref()));
    format!(
        "{{{}}}",
        members
            .into_iter()
            .map(member)
            .collect::<Vec<_>>()
            .join(",")
    )
}

/// An object of strings.
pub fn strings<'a>(members: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    object(
        members
            .into_iter()
            .map(|(key, text)| (key, quote::json(text))),
    )
}

pub fn array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(","))
}

/// What the JSON reader gave, with each number's text as it was.
pub fn of_tree(node: &Node) -> String {
    match &node.kind {
        Kind::Null => "null".into(),
        Kind::Scalar(scalar) => {
            let text = String::from_utf8_lossy(scalar.text.expose());
            if scalar.style == Style::Bare {
                text.into()
            } else {
                quote::json(&text)
            }
        }
        Kind::List(items) => array(items.iter().map(of_tree)),
        Kind::Map(pairs) => object(pairs.iter().map(|pair| (&*pair.key, of_tree(&pair.value)))),
    }
}
