//! The parts of the JSON Schema that come from the kinds of sources and from the stores.

use envx::source::{self, SourceOption, Subject};
use envx::store::{self, Operand, StoreOption};
use serde_json::{Map, Value as Json, json};

fn shaped(about: &str, shape: &str) -> Json {
    json!({"description": about, "allOf": [{"$ref": format!("#/definitions/{shape}")}]})
}

fn one_of_keys(word: &str, keys: impl IntoIterator<Item = &'static str>) -> Json {
    json!({word: Vec::from_iter(keys.into_iter().map(|key| json!({"required": [key]})))})
}

fn of_option(option: &StoreOption) -> Json {
    match option.operand {
        Operand::Text(_) => shaped(option.help, "text"),
        Operand::Time => shaped(option.help, "time"),
        Operand::OffBy(flag) => shaped(&format!("False is --{flag}: {}", option.help), "switch"),
        Operand::On => shaped(option.help, "switch"),
        Operand::OneOf(choices) => json!({"description": option.help, "enum": choices}),
        Operand::Custom { schema, .. } => serde_json::from_str(&format!(
            "{{\"description\": {}, {schema}}}",
            json!(option.help)
        ))
        .unwrap(),
    }
}

/// The schema that is written by hand, with the rest added.
pub fn completed(by_hand: &str) -> String {
    let mut schema: Json = serde_json::from_str(by_hand).unwrap();
    let mut dependencies = Map::new();
    for kind in source::kinds() {
        let shape = if let Subject::Command(_) = kind.subject {
            "command"
        } else {
            "text"
        };
        schema["definitions"]["source"]["properties"][kind.key] = shaped(kind.about, shape);
    }
    for (key, option) in SourceOption::KEYS {
        assert!(
            schema["definitions"]["source"]["properties"][key].is_object(),
            "{key}"
        );
        if !SourceOption::FOR_EVERY_KIND.contains(&option) {
            dependencies.insert(key.into(), one_of_keys("anyOf", option.takers()));
        }
    }
    for option in store::options().filter(|option| option.is_in_layers || !option.beside.is_empty())
    {
        let (key, reference) = (
            option.key,
            json!({"$ref": format!("#/definitions/{}", option.key)}),
        );
        schema["definitions"][key] = of_option(option);
        if option.is_in_layers {
            schema["properties"][key] = reference.clone();
            schema["definitions"]["profile"]["properties"][key] = reference.clone();
        }
        if !option.beside.is_empty() {
            schema["definitions"]["source"]["properties"][key] = reference;
            dependencies.insert(
                key.into(),
                one_of_keys("anyOf", option.beside.iter().copied()),
            );
        }
    }
    let definitions = &mut schema["definitions"];
    definitions["source"]["dependencies"] = dependencies.into();
    definitions["source"]["oneOf"] =
        one_of_keys("oneOf", source::kinds().map(|kind| kind.key))["oneOf"].take();
    let prefixes = store::reference::prefixes()
        .join("|")
        .replace("ref+", r"(secret)?ref\+");
    definitions["var"]["properties"]["ref"]["pattern"] = format!("^({prefixes})").into();
    serde_json::to_string_pretty(&schema).unwrap() + "\n"
}
