//! Changes some keys of a Secret in one step, and leaves the rest to other writers.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use super::connection::{Connection, has_reason};
use super::object::Resource;
use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::Change;
use crate::store::cloud::check_word;
use crate::store::http::{Method, Request, jittered};
use crate::variable::{Name, Value, Values};

const PAUSE_AFTER_A_RACE: Duration = Duration::from_millis(60);

pub fn apply(
    connection: &Connection,
    resource: &Resource,
    change: &Change,
    deadline: &Deadline,
) -> Result<(), Problem> {
    for name in change.stored_names() {
        check_word(&name.to_string(), "a key of a Secret", "-_.")?;
    }
    loop {
        let old = resource.get(connection, deadline)?;
        if old.is_none() && matches!(change, Change::Unset(_)) {
            return Err(Problem::new(format!(
                "there is no such Secret in the namespace {}, with {}",
                resource.namespace, connection.title
            )));
        }
        let data = old.as_ref().and_then(|old| old.get("data"));
        let held = |name: &Name| {
            data?
                .get(str::from_utf8(name.bytes()).ok()?)?
                .value()
                .cloned()
        };
        change.check_presence(|name| held(name).is_some())?;
        let values = change.values(held)?;
        let (verb, request) = match &old {
            Some(old) => ("patch", patch(connection, resource, old, change, &values)?),
            None => ("create", create(connection, resource, &values)?),
        };
        let secrets = values
            .values()
            .flatten()
            .flat_map(|value| [value.clone(), encoded(value)]);
        let reply = connection.send(&request.hiding(&Vec::from_iter(secrets)), deadline)?;
        let lost_a_race = reply.status == 409 || old.is_some() && has_reason(&reply, "NotFound");
        if !lost_a_race || !deadline.pause(jittered(PAUSE_AFTER_A_RACE)) {
            return connection.accepted(&reply, verb).map(drop);
        }
    }
}

fn encoded(value: &Value) -> Value {
    Value::new(Zeroizing::new(BASE64_STANDARD.encode(value.expose())).as_bytes())
}

fn data<'a>(values: impl Iterator<Item = (&'a Name, &'a Option<Value>)>) -> (&'static str, String) {
    let member = |(name, value): (&Name, &Option<Value>)| {
        let text = |value| quote::json(encoded(value).expose_text().unwrap_or_default());
        (
            String::from_utf8_lossy(name.bytes()).into_owned(),
            value.as_ref().map_or("null".into(), text),
        )
    };
    ("data", json::object(values.map(member)))
}

fn patch(
    connection: &Connection,
    resource: &Resource,
    old: &Node,
    change: &Change,
    values: &Values,
) -> Result<Request, Problem> {
    // Only these rest on what was read.
    let is_conditional = matches!(change, Change::Generate(..) | Change::Set(_, None));
    let version = old
        .get("metadata")
        .and_then(|metadata| metadata.text_at("resourceVersion"));
    let condition = version
        .filter(|_| is_conditional)
        .map(|version| ("metadata", json::strings([("resourceVersion", version)])));
    let body = Zeroizing::new(json::object(
        condition.into_iter().chain([data(values.iter())]),
    ));
    let request = connection.request(Method::PATCH, &resource.path())?;
    Ok(request.body("application/merge-patch+json", Value::new(body.as_bytes())))
}

fn create(
    connection: &Connection,
    resource: &Resource,
    values: &Values,
) -> Result<Request, Problem> {
    let body = Zeroizing::new(json::object([
        ("apiVersion", quote::json("v1")),
        ("kind", quote::json(resource.kind)),
        ("metadata", json::strings([("name", &*resource.name)])),
        data(values.iter().filter(|(_, value)| value.is_some())),
    ]));
    let request = connection.request(Method::POST, &resource.collection())?;
    Ok(request.body("application/json", Value::new(body.as_bytes())))
}
