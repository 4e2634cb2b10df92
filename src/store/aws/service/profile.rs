//! A profile's credentials, as variables for the command.

use crate::fetch::{Fetcher, Locator, Secret};
use crate::format::{Content, Entry, Reading, json, quote};
use crate::job::Unread;
use crate::problem::Problem;
use crate::store::aws::caller::Caller;
use crate::store::aws::client::endpoint::STS;
use crate::store::aws::config::REGIONS;
use crate::store::aws::login::Login;
use crate::store::aws::login::credentials::{CONTRADICTING, Credentials, FIELDS};
use crate::store::aws::{options, refresh};
use crate::store::{self, Declaration, Destination, Place, Service, Shape, SourceForm};
use crate::variable::{Name, Secrecy, Value};

pub static PROFILES: Service = Service {
    name: "aws-profile",
    source: Some(SourceForm {
        placeholder: "NAME",
        help: "An AWS profile's credentials; without --aws-login, envx reads AWS with them too",
        write_help: None,
        is_usual: false,
        shape: Shape::Credentials(&options::LOGIN),
        parse: |_, variables, _| Ok(entries(variables)?.into()),
    }),
    scheme: None,
};

pub struct Profile<'a>(pub Caller<'a>);

impl Place for Profile<'_> {
    fn destination(&mut self) -> Destination {
        self.0.destination(STS)
    }

    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        self.0.locator(Locator::new(PROFILES.name), STS, fetcher)
    }

    fn fetch(&mut self, _: &Locator, fetcher: &mut Fetcher) -> Result<Option<Secret>, Unread> {
        let login = self.0.fresh_login(fetcher)?;
        Ok(login.map(|login| Secret {
            bytes: variables_as_json(
                FIELDS
                    .into_iter()
                    .map(|(_, name)| name)
                    .zip(login.credentials.values()),
                login.region.as_ref(),
            ),
            expires: login.credentials.renewal(),
        }))
    }

    fn absence(&self) -> Problem {
        Problem::new("there is no such profile")
    }
}

/// The login that `source` gives the command, so that both come from one entry of the cache.
pub fn cached_login(
    caller: Caller,
    source: &Declaration,
    fetcher: &mut Fetcher,
) -> Result<Option<Login>, Unread> {
    let entries = store::read(&mut Profile(caller), source, &Reading::default(), fetcher)?.entries;
    let get = |name: &str| match &entries
        .iter()
        .find(|entry| entry.name.bytes() == name.as_bytes())?
        .content
    {
        Content::Text(value) => Some(value.clone()),
        _ => None,
    };
    let credentials = Credentials::gather(|_, variable| get(variable));
    Ok(credentials.map(|credentials| Login {
        profile: source.address.path.clone(),
        credentials,
        region: get(REGIONS[0]),
    }))
}

/// The form that the cache keeps. Null removes a variable.
pub fn variables_as_json<'a>(
    given: impl IntoIterator<Item = (&'static str, Option<&'a Value>)>,
    region: Option<&'a Value>,
) -> Value {
    let text = |value: Option<&Value>| {
        value.map_or("null".into(), |value| {
            quote::json(&String::from_utf8_lossy(value.expose()))
        })
    };
    let given = Vec::from_iter(given);
    let others = CONTRADICTING
        .into_iter()
        .chain(FIELDS.map(|(_, name)| name));
    let removed = others.filter(|name| !given.iter().any(|(other, _)| other == name));
    let regions = REGIONS
        .into_iter()
        .filter_map(|name| Some((name, Some(region?))));
    let all = removed
        .map(|name| (name, None))
        .chain(given.iter().copied())
        .chain(regions);
    Value::new(json::object(all.map(|(name, value)| (name, text(value)))))
}

fn entries(variables: &Value) -> Result<Vec<Entry>, Problem> {
    let mut entries = Vec::new();
    for pair in json::parse(variables.expose())?
        .iter()
        .flat_map(|object| object.pairs())
        .flatten()
    {
        let (name, value) = (Name::new(pair.key.as_bytes())?, pair.value.value().cloned());
        value.iter().try_for_each(|value| value.check_for(&name))?;
        let is_public = REGIONS.contains(&&*pair.key)
            || ["AWS_CREDENTIAL_EXPIRATION", refresh::ADDRESS].contains(&&*pair.key);
        let secrecy = is_public.then_some(Secrecy::Public);
        entries.push(Entry {
            secrecy,
            ..Entry::new(name, value)
        });
    }
    Ok(entries)
}
