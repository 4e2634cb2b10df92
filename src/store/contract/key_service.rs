//! How a store appears in a SOPS file, if it can hold the file's data key.

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use crate::format::tree::Node;
use crate::problem::Problem;
use crate::support::clock;
use crate::variable::Value;

pub struct KeyService {
    /// Its list in the file's `sops` section.
    pub section: &'static str,
    /// What people call it.
    pub title: &'static str,
    /// Its keys in a rule of `.sops.yaml`.
    pub rule_keys: &'static [&'static str],
    /// Reads one key as a rule names it. The whole rule is given too.
    pub from_rule: fn(&str, &Node) -> Option<KeyFields>,
    /// A rule may spell a key out as a map. These are its fields that a file names otherwise.
    pub renamed_fields: &'static [(&'static str, &'static str)],
    /// The field that a rule may leave out, to mean the key's latest version.
    pub version_field: Option<&'static str>,
    /// The key as a rule would name it, which tells one from another.
    pub full_name: fn(&KeyFields) -> String,
    /// For messages.
    pub short_name: fn(&KeyFields) -> String,
    /// The option that chooses the login for it. With none, only the environment does.
    pub login_option: Option<&'static str>,
}

impl KeyService {
    pub fn is_same_key(&self, one: &KeyFields, other: &KeyFields) -> bool {
        let is_left_out = |field: &&str| one.get(field).is_empty() || other.get(field).is_empty();
        let name = |key: &KeyFields| {
            let mut key = key.clone();
            key.0
                .retain(|(field, _)| Some(&**field) != self.version_field.filter(is_left_out));
            (self.full_name)(&key)
        };
        name(one) == name(other)
    }
}

/// One item of a list in the `sops` section, flattened: `arn`, `enc`, `context__map_team`.
#[derive(Clone, Default)]
pub struct KeyFields(pub Vec<(String, String)>);

impl KeyFields {
    pub fn of<'a>(fields: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        Self(
            fields
                .into_iter()
                .map(|(name, text)| (name.into(), text.into()))
                .collect(),
        )
    }

    /// Empty if there is no such field.
    pub fn get(&self, name: &str) -> &str {
        self.0
            .iter()
            .find(|(other, _)| other == name)
            .map_or("", |(_, text)| text)
    }

    /// The same item, with this as its copy of the data key.
    pub fn with_copy(&self, wrapped: &Value) -> Self {
        let mut item = self.clone();
        item.set("created_at", clock::now());
        item.set("enc", String::from_utf8_lossy(wrapped.expose()).into());
        item
    }

    pub fn set(&mut self, name: &str, text: String) {
        match self.0.iter_mut().find(|(other, _)| other == name) {
            Some((_, old)) => *old = text,
            None => self.0.push((name.into(), text)),
        }
    }
}

pub fn decode_data_key(base64: &Value) -> Result<Value, Problem> {
    let decoded = BASE64_STANDARD.decode(base64.expose());
    decoded
        .map(Zeroizing::new)
        .map(Value::new)
        .map_err(|_| Problem::new("the data key is not base64"))
}
