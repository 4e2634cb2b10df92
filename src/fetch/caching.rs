//! `cache:`, for whatever a store or a command gives.

use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, SystemTime};

use super::{Fetcher, Locator};
use crate::format::Parsed;
use crate::job::Unread;
use crate::problem::Problem;
use crate::variable::Value;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Usage {
    #[default]
    Normal,
    /// Entries are written, and not read.
    Refresh,
    /// An entry is neither used nor written, and ends if it is out of date.
    Compare,
    Off,
}

/// What a store or a command gave.
pub struct Secret {
    pub bytes: Value,
    /// When it stops being of use, however long the cache may keep it.
    pub expires: Option<SystemTime>,
}

impl From<Value> for Secret {
    fn from(bytes: Value) -> Self {
        Self {
            bytes,
            expires: None,
        }
    }
}

/// Parses what the cache has, or else what `fetch` gives, which is `None` for what is absent. That
/// is kept for `lifetime`, if it gave variables.
pub fn cached<Context: AsMut<Fetcher>>(
    context: &mut Context,
    locator: &Locator,
    lifetime: Option<Duration>,
    fetch: impl FnOnce(&mut Context) -> Result<Option<Secret>, Unread>,
    parse: impl Fn(Option<&Value>, &mut Context) -> Result<Parsed, Unread>,
) -> Result<Parsed, Unread> {
    let fetch = |context: &mut Context| {
        let secret = fetch(context)?;
        context
            .as_mut()
            .note_expiry(secret.as_ref().and_then(|secret| secret.expires));
        Ok::<_, Unread>(secret)
    };
    let Some(lifetime) = lifetime.filter(|lifetime| !lifetime.is_zero()) else {
        return parse(fetch(context)?.map(|secret| secret.bytes).as_ref(), context);
    };
    let (usage, locator) = (
        context.as_mut().cache_usage,
        in_project(locator, context.as_mut()),
    );
    if usage == Usage::Refresh {
        context.as_mut().cache().remove(&locator);
    } else if usage == Usage::Normal
        && let Some(hit) = context
            .as_mut()
            .cache()
            .get(&locator)
            .filter(|hit| hit.age < lifetime)
        && let Ok(parsed) = parse(Some(&hit.bytes), context)
    {
        return Ok(Parsed {
            cache_age: Some(hit.age),
            ..parsed
        });
    }
    let Some(Secret { bytes, expires }) = fetch(context)? else {
        context.as_mut().cache().remove(&locator);
        return parse(None, context);
    };
    let mut parsed = parse(Some(&bytes), context)?;
    // No output may be the only sign that a pipeline failed.
    if !bytes.expose().trim_ascii().is_empty() && !parsed.entries.is_empty() {
        let end = SystemTime::now() + lifetime;
        let end = expires.unwrap_or(end).min(end);
        if let Err(problem) = keep(&locator, &bytes, end, context.as_mut()) {
            let note = problem.into_note();
            parsed
                .warnings
                .push(note.reworded(|cause| format!("it is not cached: {cause}")));
        }
    }
    Ok(parsed)
}

fn keep(
    locator: &Locator,
    bytes: &Value,
    end: SystemTime,
    fetcher: &mut Fetcher,
) -> Result<(), Problem> {
    let (usage, mut cache) = (fetcher.cache_usage, fetcher.cache());
    match usage {
        Usage::Compare if cache.get(locator).is_some_and(|hit| hit.bytes != *bytes) => {
            cache.remove(locator);
            Ok(())
        }
        Usage::Compare | Usage::Off => Ok(()),
        _ if locator.has_unseen_login => Err(Problem::new("envx cannot see whose login reads it")
            .hint("give envx a token or a login of its own, or drop `cache:`")),
        Usage::Normal | Usage::Refresh => cache.put(locator, bytes, end),
    }
}

fn in_project(locator: &Locator, fetcher: &Fetcher) -> Locator {
    // A project file that is a pipe has no place of its own.
    let path = fetcher
        .project
        .as_ref()
        .and_then(|path| path.canonicalize().ok());
    let project = path
        .filter(|path| path.is_file())
        .or_else(|| std::env::current_dir().ok());
    locator
        .clone()
        .with(project.unwrap_or_default().as_os_str().as_bytes())
}
