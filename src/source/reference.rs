//! One value from a store.

use std::time::Duration;

use super::{Context, Resources, Unread};
use crate::environment::Origin;
use crate::fetch::{self, Fetcher, Secret};
use crate::format::tree::Node;
use crate::format::{Entry, Parsed, json, yaml};
use crate::problem::{Problem, suggestion};
use crate::store::{Address, Declaration, Query, reference};
use crate::variable::{Name, Value};

/// A reference, and the variable that it is for.
pub struct Lookup<'a> {
    pub text: &'a Value,
    pub name: &'a Name,
    pub origin: &'a Origin,
    pub timeout: Duration,
    pub cache: Option<Duration>,
}

impl Lookup<'_> {
    /// One entry. A store's failure is told without the variable, so that many of them share it.
    pub fn read(&self, context: &mut Context) -> Result<Parsed, Unread> {
        let address =
            reference::parse(self.text.expose()).map_err(|problem| self.place(problem))?;
        let declared = &Declaration {
            timeout: self.timeout,
            cache: self.cache,
            ..address.into()
        };
        let (address, label) = (&declared.address, declared.address.label());
        let of_store = |unread: Unread| unread.map(|problem| problem.in_source(&label));

        let Resources {
            stores, fetcher, ..
        } = context.resources;
        let mut place = stores
            .locate(
                Query {
                    declared,
                    scope: context.scope,
                },
                fetcher,
            )
            .map_err(of_store)?;
        let (locator, absence) = (place.locator(fetcher).map_err(of_store)?, place.absence());
        let fetch = |fetcher: &mut Fetcher| {
            let secret = place.fetch(&locator, fetcher).map_err(of_store)?;
            Ok(secret
                .map(|secret| self.picked(secret, address))
                .transpose()?)
        };
        let parse = |value: Option<&Value>, _: &mut Fetcher| {
            let value = value.ok_or_else(|| self.place_in(address, absence.clone()))?;

            Ok(vec![Entry::new(self.name.clone(), Some(value.clone()))].into())
        };
        // The cache gets the one value, and not the rest of its secret.
        let mut parsed = fetch::cached(
            fetcher,
            &locator.clone().with_all(&address.keys),
            self.cache,
            fetch,
            parse,
        )?;
        parsed.warnings = parsed
            .warnings
            .into_iter()
            .map(|warning| self.place(warning))
            .collect();
        Ok(parsed)
    }

    fn picked(&self, secret: Secret, address: &Address) -> Result<Secret, Problem> {
        if address.keys.is_empty() {
            return Ok(secret);
        }
        let bytes = value_under(&address.keys, &secret.bytes)
            .map_err(|problem| self.place_in(address, problem))?;
        Ok(Secret { bytes, ..secret })
    }

    fn place(&self, problem: Problem) -> Problem {
        self.origin
            .locate(problem.reworded(|cause| format!("{}: {cause}", self.name)))
    }

    fn place_in(&self, address: &Address, problem: Problem) -> Problem {
        self.place(problem.reworded(|cause| format!("{}: {cause}", address.label())))
    }
}

/// `secret` is JSON, or as for vals, YAML.
fn value_under(keys: &[String], secret: &Value) -> Result<Value, Problem> {
    let in_yaml = || {
        yaml::parse(secret.expose())
            .ok()?
            .pop()
            .filter(|root| root.pairs().is_some())
    };
    let root = json::parse_object(secret.expose());
    let may_name_keys = root.is_some();
    let root = root.or_else(in_yaml).ok_or_else(|| {
        Problem::new("this secret is not a JSON object, so it has no keys")
            .hint("leave out the #/KEY")
    })?;
    let mut node: &Node = &root;
    for key in keys {
        let item = || node.items()?.get(key.parse::<usize>().ok()?);
        node = node.get(key).or_else(item).ok_or_else(|| {
            let problem = Problem::new(format!("it has no key `{key}`"));
            // Plain text with a colon in it reads as YAML, and its "keys" are secret.
            let known = node.pairs().filter(|_| may_name_keys).unwrap_or_default();
            if known.is_empty() {
                problem
            } else {
                problem.hint(suggestion(key, known.iter().map(|pair| &*pair.key)))
            }
        })?;
    }
    node.value().cloned().ok_or_else(|| {
        Problem::new(format!(
            "its key `{}` holds a map, a list or null, and not one value",
            keys.join("/")
        ))
    })
}
