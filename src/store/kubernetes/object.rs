//! One Secret or ConfigMap: all of it for a source, and one key for a reference.

use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use super::config::Context;
use super::connection::{self, Connection, has_reason};
use super::{Kubernetes, write};
use crate::fetch::{Fetcher, Locator, Secret};
use crate::format::tree::Node;
use crate::format::{self, Format, Parsed, Reading, json, quote};
use crate::job::{Deadline, Unread};
use crate::problem::{Problem, printable, suggestion};
use crate::store::cloud::check_word;
use crate::store::http::Method;
use crate::store::{
    Address, Change, Destination, Place, Query, Scheme, Service, Shape, SourceForm,
};
use crate::variable::{Name, Value};

pub static SECRETS: Service = Service {
    name: "k8s-secret",
    source: Some(SourceForm {
        placeholder: "[NAMESPACE/]NAME",
        help: "A Secret in a Kubernetes cluster",
        write_help: Some("Write to this Secret in a Kubernetes cluster, in place of a file"),
        is_usual: false,
        shape: Shape::Flat(reads),
        parse,
    }),
    scheme: Some(Scheme::Vals {
        name: "k8s",
        parameters: &["kubeContext"],
        refine,
    }),
};

pub static CONFIG_MAPS: Service = Service {
    name: "k8s-configmap",
    source: Some(SourceForm {
        placeholder: "[NAMESPACE/]NAME",
        help: "A ConfigMap in a Kubernetes cluster, whose values are public",
        write_help: None,
        is_usual: false,
        shape: Shape::Flat(reads),
        parse,
    }),
    scheme: None,
};

/// Leaves `NAMESPACE/NAME/KEY` as the path.
fn refine(address: &mut Address) -> Result<(), Problem> {
    let parts = Vec::from_iter(address.path.split('/'));
    address.service = match parts[..] {
        ["v1", "Secret", _, _, _] => &SECRETS,
        ["v1", "ConfigMap", _, _, _] => &CONFIG_MAPS,
        _ => {
            return Err(Problem::new(
                "expected ref+k8s://v1/Secret/NAMESPACE/NAME/KEY, or the same with ConfigMap",
            ));
        }
    };
    address.path = parts[2..].join("/");
    Ok(())
}

struct Parts<'a> {
    namespace: Option<&'a str>,
    name: &'a str,
    key: Option<&'a str>,
}

fn parts(address: &Address) -> Parts<'_> {
    let (path, key) = match address.path.rsplit_once('/') {
        Some((path, key)) if address.is_reference => (path, Some(key)),
        _ => (&*address.path, None),
    };
    let (namespace, name) = path
        .split_once('/')
        .map_or((None, path), |(namespace, name)| (Some(namespace), name));
    Parts {
        namespace,
        name,
        key,
    }
}

fn reads(read: &Address, written: &Address, name: Option<&Name>) -> Option<bool> {
    let (read, written) = (parts(read), parts(written));
    let namespaces = read.namespace.zip(written.namespace);
    if read.name != written.name || namespaces.is_some_and(|(one, other)| one != other) {
        return Some(false);
    }
    read.key
        .map_or(Some(true), |key| Some(key.as_bytes() == name?.bytes()))
}

fn tree(object: &Value) -> Result<Node, Problem> {
    json::parse_object(object.expose()).ok_or_else(|| Problem::new("what was fetched is damaged"))
}

fn parse(_: &str, object: &Value, reading: &Reading) -> Result<Parsed, Problem> {
    let reading = Reading {
        select: None,
        ..reading.clone()
    };
    let parsed = format::from_trees(&[tree(object)?], Some(Format::Kubernetes), &reading);
    parsed
        .map(Parsed::without_lines)
        .map_err(Problem::without_position)
}

/// Where an object is in the API.
#[derive(Clone)]
pub struct Resource {
    pub kind: &'static str,
    pub namespace: String,
    pub name: String,
}

impl Resource {
    pub fn collection(&self) -> String {
        format!("{}/{}s", self.namespace, self.kind.to_lowercase())
    }

    pub fn path(&self) -> String {
        format!("{}/{}", self.collection(), self.name)
    }

    /// `None` if it is absent.
    pub fn get(
        &self,
        connection: &Connection,
        deadline: &Deadline,
    ) -> Result<Option<Node>, Problem> {
        let reply = connection.send(&connection.request(Method::GET, &self.path())?, deadline)?;
        if has_reason(&reply, "NotFound") {
            return Ok(None);
        }
        let object = connection.accepted(&reply, "get")?;
        if object.text_at("kind") != Some(self.kind) {
            return Err(reply.unexpected());
        }
        Ok(Some(object))
    }

    /// Without the metadata, which changes when no value does.
    fn contents(&self, object: &Node) -> Value {
        let data = object.get("data").map(|data| ("data", json::of_tree(data)));
        let members = [("kind", quote::json(self.kind))].into_iter().chain(data);
        Value::new(Zeroizing::new(json::object(members)).as_bytes())
    }
}

pub struct Object<'a> {
    store: &'a mut Kubernetes,
    context: Context,
    resource: Resource,
    key: Option<&'a str>,
    timeout: Duration,
}

impl<'a> Object<'a> {
    pub fn new(
        store: &'a mut Kubernetes,
        context: Context,
        query: Query<'a>,
    ) -> Result<Self, Problem> {
        let Parts {
            namespace,
            name,
            key,
        } = parts(query.address());
        let namespace = namespace.unwrap_or(&context.namespace);
        check_word(namespace, "a namespace", "-")?;
        check_word(name, "an object's name", "-.")?;
        Ok(Self {
            resource: Resource {
                kind: if *query.address().service == SECRETS {
                    "Secret"
                } else {
                    "ConfigMap"
                },
                namespace: namespace.into(),
                name: name.into(),
            },
            store,
            context,
            key,
            timeout: query.declared.timeout,
        })
    }

    /// With the locator of the whole object.
    fn connect(&mut self, fetcher: &Fetcher) -> Result<(Arc<Connection>, Locator), Unread> {
        let identity = connection::identity(&self.context, fetcher.inherited)?;
        let connection = (self.store.connections).open(
            &self.context,
            identity.clone(),
            self.timeout,
            &fetcher.runner,
        )?;
        Ok((connection, identity.with(self.resource.path())))
    }

    fn value_under(&self, key: &str, object: &Value) -> Result<Value, Problem> {
        let object = tree(object)?;
        let pairs = object.get("data").and_then(Node::pairs).unwrap_or_default();
        let found = pairs.iter().find(|pair| &*pair.key == key);
        let value = found.and_then(|pair| pair.value.value()).ok_or_else(|| {
            Problem::new(format!(
                "there is no key `{}` in it",
                printable(key.as_bytes())
            ))
            .hint(suggestion(key, pairs.iter().map(|pair| &*pair.key)))
        })?;
        if self.resource.kind != "Secret" {
            return Ok(value.clone());
        }
        let bytes = BASE64_STANDARD.decode(value.expose()).map(Zeroizing::new);
        bytes
            .map(Value::new)
            .map_err(|_| Problem::new("its value is not base64"))
    }
}

impl Place for Object<'_> {
    fn destination(&mut self) -> Destination {
        Destination::new(
            format!(
                "{} (namespace {})",
                self.context.server.origin(),
                self.resource.namespace
            ),
            self.context.title.clone(),
        )
    }

    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        let identity = connection::identity(&self.context, fetcher.inherited)?;
        Ok(identity.with(self.resource.path()).with_all(self.key))
    }

    fn fetch(&mut self, _: &Locator, fetcher: &mut Fetcher) -> Result<Option<Secret>, Unread> {
        let (connection, whole) = self.connect(fetcher)?;
        let (resource, its_connection) = (self.resource.clone(), connection.clone());
        let job = whole.call("Kubernetes", self.timeout, move |deadline| {
            let object = resource.get(&its_connection, deadline)?;
            Ok(object.map(|object| resource.contents(&object)))
        });
        if let Some(bell) = &fetcher.bell {
            let name = format!(
                "{} {} {}",
                self.context.server.base(),
                self.context.title,
                self.resource.path()
            );
            self.store
                .feeds
                .follow(name, &self.resource, connection, &job, bell)?;
        }
        let bytes = match (fetcher.runner.output(&job)?, self.key) {
            (Some(object), Some(key)) => Some(self.value_under(key, &object)?),
            (object, _) => object,
        };
        Ok(bytes.map(Secret::from))
    }

    fn absence(&self) -> Problem {
        let Resource {
            kind,
            namespace,
            name,
        } = &self.resource;
        Problem::new(format!(
            "there is no {kind} {name} in the namespace {namespace}, at {} with {}",
            self.context.server.origin(),
            self.context.title
        ))
        .hint("name another namespace as NAMESPACE/NAME, or another context with --k8s-context")
    }

    fn write(&mut self, change: &Change, fetcher: &mut Fetcher) -> Result<(), Problem> {
        let (connection, whole) = fetcher.drive(|fetcher| self.connect(fetcher))?;
        let (resource, change) = (self.resource.clone(), change.clone());
        let job = whole.call("Kubernetes", self.timeout, move |deadline| {
            write::apply(&connection, &resource, &change, deadline).map(|()| None)
        });
        fetcher.runner.run_afresh(&job).map(drop)
    }
}
