//! An AWS profile's credentials. The other AWS sources read with them too.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use super::{
    Context, Fetched, Flag, Kind, Reader, Resources, Source, SourceOption, Subject, Unread,
    aws_session,
};
use crate::environment::Precedence;
use crate::format::{Content, Entry, Parsed, json, quote};
use crate::problem::Problem;
use crate::store::aws::credentials::{Credentials, FIELDS};
use crate::store::aws::{CONTRADICTING, Caller, Login, REGIONS};
use crate::variable::{Name, Secrecy, Value};

pub static KIND: Kind = Kind {
    key: "aws-profile",
    about: "An AWS profile's credentials.",
    subject: Subject::Name("NAME", |name| Arc::new(Profile { name })),
    flags: &[Flag::new(
        "aws-profile",
        "An AWS profile's credentials; --ssm and --aws-secret then use it too",
    )],
    options: &[
        SourceOption::Timeout,
        SourceOption::Cache,
        SourceOption::AwsSession,
    ],
    overlooks_select: true,
};

struct Profile {
    name: String,
}

impl Profile {
    fn fetch(&self, source: &Source, context: &mut Context) -> Result<Fetched, Unread> {
        let Resources { stores, runner, .. } = context.resources;
        let login = stores
            .aws
            .login(&self.name, source.optional, source.timeout, runner)?;
        let expires = login.as_ref().and_then(|login| login.credentials.renewal());
        Ok(Fetched {
            bytes: login.as_ref().map(variables_as_json),
            expires,
        })
    }

    /// The login that gave these entries.
    fn login_in(&self, entries: &[Entry]) -> Option<Login> {
        let get = |name: &str| match &entries
            .iter()
            .find(|entry| entry.name.bytes() == name.as_bytes())?
            .content
        {
            Content::Text(value) => Some(value.clone()),
            _ => None,
        };
        let credentials = Credentials::gather(|_, variable| get(variable))?;
        Some(Login {
            profile: self.name.clone(),
            credentials,
            region: get(REGIONS[0]),
        })
    }
}

impl Reader for Profile {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn label(&self, _declared: &dyn Display) -> Arc<str> {
        KIND.label(&self.name)
    }

    /// Credentials work only as a whole, so they are never mixed with inherited ones.
    fn precedence(&self) -> Precedence {
        Precedence::AlwaysApplies
    }

    fn read(&self, source: &Source, context: &mut Context) -> Result<Parsed, Unread> {
        if let Some(duration) = source.aws_session {
            let aws = &mut context.resources.stores.aws;
            let Some(session) =
                aws.plan_session(&self.name, source.optional, duration, source.timeout)?
            else {
                return Ok(Parsed::default());
            };
            let login = session.login(aws_session::credentials(&session, context)?);
            return Ok(entries(&variables_as_json(&login))?.into());
        }
        let declared = format!("aws-profile {}", self.name);
        let fetch = |context: &mut Context| self.fetch(source, context);
        context.cached(
            source.caching(&[declared.as_bytes()]),
            fetch,
            |variables, _| {
                Ok(variables
                    .map(entries)
                    .transpose()?
                    .unwrap_or_default()
                    .into())
            },
        )
    }
}

/// The form that the cache keeps. Null removes a variable.
fn variables_as_json(login: &Login) -> Value {
    let text = |value: Option<&Value>| {
        value.map_or("null".into(), |value| {
            quote::json(&String::from_utf8_lossy(value.expose()))
        })
    };
    let removed = CONTRADICTING.into_iter().map(|name| (name, None));
    let credentials = FIELDS
        .into_iter()
        .map(|(_, name)| name)
        .zip(login.credentials.values());
    let regions = REGIONS
        .into_iter()
        .filter_map(|name| Some((name, Some(login.region.as_ref()?))));
    let all = removed.chain(credentials).chain(regions);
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
        let is_public = REGIONS.contains(&&*pair.key) || &*pair.key == "AWS_CREDENTIAL_EXPIRATION";
        let secrecy = is_public.then_some(Secrecy::Public);
        entries.push(Entry {
            secrecy,
            ..Entry::new(name, value)
        });
    }
    Ok(entries)
}

/// With the nearest profile that is there. If that fails, no other identity stands in.
pub fn nearest_caller(context: &mut Context, timeout: Duration) -> Result<Caller, Unread> {
    let mut login = None;
    for (source, profile) in context.nearest::<Profile>() {
        login = profile.login_in(&source.read(context)?.entries);
        if login.is_some() {
            break;
        }
    }
    Ok(Caller {
        login,
        region: None,
        timeout,
    })
}

/// The profiles that [`nearest_caller`] chooses from.
pub fn nearest_names<'a>(context: &Context<'a>) -> Vec<&'a str> {
    context
        .nearest::<Profile>()
        .map(|(_, profile)| &*profile.name)
        .collect()
}
