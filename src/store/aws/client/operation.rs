//! One operation of a JSON service, in a form that either client can send.

use crate::format::{json, quote};
use crate::store::aws::client::endpoint::Service;
use crate::variable::Value;

#[derive(Clone)]
pub enum Field {
    Text(String),
    True,
    Json(String),
}

#[derive(Clone)]
pub struct Operation {
    pub service: Service,
    pub action: &'static str,
    /// What it is about, for the status line.
    pub subject: String,
    pub fields: Vec<(&'static str, Field)>,
    /// The list that its pages add up to.
    pub paged_list: Option<&'static str>,
    /// No more pages are asked for once the list has this many items.
    pub enough: usize,
    /// The error that is an answer, and gives `None`.
    pub expected_error: Option<&'static str>,
    /// A likely cause, if it is denied.
    pub denial_advice: Option<String>,
    pub secrets: Vec<Value>,
}

impl Operation {
    pub fn new(service: Service, action: &'static str, subject: &str) -> Self {
        Self {
            service,
            action,
            subject: subject.into(),
            fields: Vec::new(),
            paged_list: None,
            enough: usize::MAX,
            expected_error: None,
            denial_advice: None,
            secrets: Vec::new(),
        }
    }

    pub fn with(mut self, key: &'static str, field: Field) -> Self {
        self.fields.push((key, field));
        self
    }

    /// `None` leaves the field out.
    pub fn text<'a>(self, key: &'static str, text: impl Into<Option<&'a str>>) -> Self {
        match text.into() {
            Some(text) => self.with(key, Field::Text(text.into())),
            None => self,
        }
    }

    pub fn paged(self, list: &'static str) -> Self {
        Self {
            paged_list: Some(list),
            ..self
        }
    }

    pub fn expecting(self, error: &'static str) -> Self {
        Self {
            expected_error: Some(error),
            ..self
        }
    }

    pub fn body(&self) -> String {
        json::object(self.fields.iter().map(|(key, field)| match field {
            Field::Text(text) => (key, quote::json(text)),
            Field::True => (key, "true".into()),
            Field::Json(json) => (key, json.clone()),
        }))
    }

    /// The arguments of `aws`. As `--name=value`, a value that starts with `-` is not read as an
    /// option.
    pub fn words(&self) -> Vec<String> {
        let options = self.fields.iter().map(|(key, field)| match field {
            Field::Text(text) | Field::Json(text) => format!("--{}={text}", dashed(key)),
            Field::True => format!("--{}", dashed(key)),
        });
        let command = [self.service.name.into(), dashed(self.action)];
        command
            .into_iter()
            .chain(options)
            .chain(["--output=json".into()])
            .collect()
    }
}

/// `SecretId` is `secret-id`.
fn dashed(name: &str) -> String {
    let mut dashed = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && !dashed.is_empty() {
            dashed.push('-');
        }
        dashed.push(letter.to_ascii_lowercase());
    }
    dashed
}
