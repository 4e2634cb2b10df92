//! Secrets that lie side by side, each under an id, as in a Google project or an Azure vault. A
//! source is `SITE[/PREFIX]`, and a reference `SITE/ID`.

use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use crate::fetch::{Fetcher, Locator, Secret};
use crate::format::{Entry, Parsed};
use crate::job::{Answer, Call, Deadline, Job, Unread};
use crate::problem::{Problem, shell_word};
use crate::store::flat::{self, Action, Item, Listing, Rules};
use crate::store::{Address, Change, Destination, Place, Query};
use crate::variable::{Name, Value};

/// One project or vault, and the login for it.
pub trait Site {
    fn destination(&self) -> Destination;

    /// It covers the site and the proof of the login.
    fn identity(&self) -> Locator;

    /// Logs in.
    fn enter(&self, timeout: Duration, fetcher: &mut Fetcher) -> Result<Arc<dyn Shelf>, Unread>;

    fn has_prefix(&self, id: &str, prefix: &str) -> bool;

    /// Refuses a value that it cannot hold.
    fn check(&self, name: &Name, value: &Value) -> Result<(), Problem>;

    /// The end of a new secret's id.
    fn spell(&self, spelling: &str) -> String;
}

/// The requests to a site. Each blocks.
pub trait Shelf: Send + Sync {
    fn list(&self, deadline: &Deadline) -> Result<Vec<Listed>, Problem>;

    /// With no `version`, the latest.
    fn read(&self, id: &str, version: Option<&str>, deadline: &Deadline) -> Answer;

    /// For one that is listed. It needs no right to read the value.
    fn holds_a_value(&self, id: &str, deadline: &Deadline) -> Result<bool, Problem>;

    /// Adds a version, and makes the secret if need be.
    fn put(&self, id: &str, value: &Value, deadline: &Deadline) -> Result<(), Problem>;

    /// Keeps it from loading, in a way that can be undone.
    fn withdraw(&self, id: &str, deadline: &Deadline) -> Result<(), Problem>;
}

pub struct Listed {
    pub id: String,
    /// It was unset at some time, so it needs no note if it has no value.
    pub was_unset: bool,
}

/// The site, and the prefix or the id.
pub fn split(path: &str) -> (&str, &str) {
    path.split_once('/').unwrap_or((path, ""))
}

/// See [`Address::reads`].
pub fn reads(read: &Address, written: &Address, name: Option<&Name>) -> Option<bool> {
    let ((site, start), (written_site, prefix)) = (split(&read.path), split(&written.path));
    let spelled = |text: &str| text.to_ascii_uppercase().replace('-', "_");
    let (start, prefix) = (spelled(start), spelled(prefix));
    if site != written_site || !start.starts_with(&prefix) && !prefix.starts_with(&start) {
        return Some(false);
    } else if !read.is_reference && prefix.starts_with(&start) {
        return Some(true);
    }
    let id = format!("{prefix}{}", name?.upper());
    Some(id == start || !read.is_reference && id.starts_with(&start))
}

/// What was fetched has a line for each secret: its id, a space, and its value in base64.
pub fn parse(flag: &str, path: &str, lines: &Value) -> Result<Parsed, Problem> {
    let (mut listing, mut parsed) = (empty_listing(flag, path), Parsed::default());
    let damaged = || Problem::new("what was fetched is damaged");
    for line in lines.expose_text().ok_or_else(damaged)?.lines() {
        let (id, encoded) = line.split_once(' ').ok_or_else(damaged)?;
        let value = BASE64_STANDARD.decode(encoded).map_err(|_| damaged())?;
        let (item, value) = (item(id, path)?, Value::new(Zeroizing::new(value)));
        parsed
            .entries
            .push(Entry::new(item.name.clone(), Some(value)));
        listing.items.push(item);
    }
    listing.refuse_clashes()?;
    parsed.warnings.extend(short_prefix(&listing, path));
    Ok(parsed)
}

fn empty_listing(flag: &str, path: &str) -> Listing {
    Listing {
        flag: format!("--{flag} {}", shell_word(path)),
        items: Vec::new(),
    }
}

fn item(id: &str, path: &str) -> Result<Item, Problem> {
    match id.get(split(path).1.len()..) {
        Some("") | None => Err(Problem::new(format!(
            "the prefix is all of the id {id}, which leaves no name"
        ))
        .hint("a source takes the start of several ids; for one secret, use a reference")),
        Some(spelling) => Item::new(id, spelling),
    }
}

/// `shop` was typed for `shop-`.
fn short_prefix(listing: &Listing, path: &str) -> Option<Problem> {
    let prefix = split(path).1;
    let mut items = listing.items.iter();
    let item = items.find(|item| item.name.bytes().starts_with(b"_"))?;
    let whole = item.path.get(..=prefix.len())?;
    prefix
        .ends_with(|last: char| last.is_ascii_alphanumeric())
        .then(|| {
            Problem::note(format!("{} loads as {}", item.path, item.name))
                .hint(format!("the prefix is probably `{whole}`"))
        })
}

pub fn place<'a>(site: impl Site + 'a, query: Query<'a>) -> Box<dyn Place + 'a> {
    Box::new(OnShelf {
        site: Box::new(site),
        address: query.address(),
        timeout: query.declared.timeout,
    })
}

struct OnShelf<'a> {
    site: Box<dyn Site + 'a>,
    address: &'a Address,
    timeout: Duration,
}

impl OnShelf<'_> {
    /// The prefix, or a reference's id.
    fn rest(&self) -> &str {
        split(&self.address.path).1
    }

    fn job(
        &self,
        shelf: &Arc<dyn Shelf>,
        question: &[&str],
        work: impl Fn(&dyn Shelf, &Deadline) -> Answer + Send + Sync + 'static,
    ) -> Job {
        let (shelf, site) = (shelf.clone(), split(&self.address.path).0);
        let identity = self.site.identity().with_all(question);
        let title = format!("{} {site}", self.address.service.name);
        let work = move |deadline: &Deadline| work(&*shelf, deadline);
        Call::new(title, &[identity.as_ref()], self.timeout, work).into()
    }

    fn reading(&self, shelf: &Arc<dyn Shelf>, id: &str, version: Option<&str>) -> Job {
        let question = ["read", id, version.unwrap_or_default()];
        let (id, version) = (id.to_owned(), version.map(String::from));
        self.job(shelf, &question, move |shelf, deadline| {
            shelf.read(&id, version.as_deref(), deadline)
        })
    }

    fn listing(&self, shelf: &Arc<dyn Shelf>) -> Job {
        self.job(shelf, &["list"], |shelf, deadline| {
            let line = |Listed { id, was_unset }| format!("{id} {was_unset}\n");
            let lines = String::from_iter(shelf.list(deadline)?.into_iter().map(line));
            Ok(Some(Value::new(lines)))
        })
    }

    /// Those with the prefix, in order.
    fn listed(&self, listing: Option<Value>) -> Vec<Listed> {
        let listing = listing.unwrap_or_default();
        let lines = listing.expose_text().unwrap_or_default().lines();
        let mut all = Vec::from_iter(lines.filter_map(|line| line.split_once(' ')));
        all.retain(|(id, _)| self.site.has_prefix(id, self.rest()));
        all.sort_unstable();
        all.dedup_by_key(|(id, _)| *id);
        let listed = |(id, was_unset): (&str, &str)| Listed {
            id: id.into(),
            was_unset: was_unset == "true",
        };
        all.into_iter().map(listed).collect()
    }

    fn fetch_all(
        &self,
        shelf: &Arc<dyn Shelf>,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Value>, Unread> {
        let listed = self.listed(fetcher.runner.output(&self.listing(shelf))?);
        let jobs = Vec::from_iter(listed.iter().map(|one| self.reading(shelf, &one.id, None)));
        let mut lines = Zeroizing::new(String::new());
        for (one, value) in listed.iter().zip(fetcher.runner.outputs(&jobs)?) {
            match value {
                Some(value) => {
                    lines.extend([&one.id, " "]);
                    BASE64_STANDARD.encode_string(value.expose(), &mut lines);
                    lines.push('\n');
                }
                None if one.was_unset => {}
                None => fetcher.note(
                    Problem::note(format!("{} has no value, so it is left out", one.id))
                        .in_source(&self.address.label())
                        .hint("give it one with `envx secret set`, or delete it"),
                ),
            }
        }
        Ok((!lines.is_empty()).then(|| Value::new(lines.as_bytes())))
    }

    /// Those that have a value, and those among the `touched` names that have none.
    fn existing(
        &self,
        shelf: &Arc<dyn Shelf>,
        touched: &[Name],
        fetcher: &mut Fetcher,
    ) -> Result<(Listing, Vec<Item>), Problem> {
        let Address { service, path, .. } = self.address;
        let (mut listing, mut dormant) = (empty_listing(service.name, path), Vec::new());
        for Listed { id, .. } in self.listed(fetcher.runner.run_afresh(&self.listing(shelf))?) {
            let Ok(item) = item(&id, path) else { continue };
            let ask = self.job(shelf, &["holds"], move |shelf, deadline| {
                Ok(shelf.holds_a_value(&id, deadline)?.then(Value::default))
            });
            if touched.contains(&item.name) && fetcher.runner.run_afresh(&ask)?.is_none() {
                dormant.push(item);
            } else {
                listing.items.push(item);
            }
        }
        Ok((listing, dormant))
    }
}

impl Rules for OnShelf<'_> {
    fn check(&self, name: &Name, value: &Value) -> Result<(), Problem> {
        self.site.check(name, value)
    }

    fn new_path(&self, spelling: &str) -> String {
        format!("{}{}", self.rest(), self.site.spell(spelling))
    }

    fn first_spelling(&self, name: &Name) -> String {
        match self.rest().contains(char::is_uppercase) {
            true => name.upper().to_string(),
            false => name.to_string().to_lowercase(),
        }
    }
}

impl Place for OnShelf<'_> {
    fn destination(&mut self) -> Destination {
        self.site.destination()
    }

    fn locator(&mut self, _: &mut Fetcher) -> Result<Locator, Unread> {
        let kind = if self.address.is_reference {
            "one"
        } else {
            "all"
        };
        let version = self.address.parameter("version").unwrap_or_default();
        Ok(self.site.identity().with_all([kind, self.rest(), version]))
    }

    fn fetch(&mut self, _: &Locator, fetcher: &mut Fetcher) -> Result<Option<Secret>, Unread> {
        let shelf = self.site.enter(self.timeout, fetcher)?;
        let bytes = if self.address.is_reference {
            let job = self.reading(&shelf, self.rest(), self.address.parameter("version"));
            fetcher.runner.output(&job)?
        } else {
            self.fetch_all(&shelf, fetcher)?
        };
        Ok(bytes.map(Secret::from))
    }

    fn absence(&self) -> Problem {
        let place = self.site.destination();
        if self.address.is_reference {
            return Problem::new(format!("there is no such secret or version {place}"))
                .hint("check the id and the version");
        }
        Problem::new(format!("there are no such secrets {place}"))
            .hint("check the prefix; in envx.yaml, `optional: true` allows none")
    }

    fn write(&mut self, change: &Change, fetcher: &mut Fetcher) -> Result<(), Problem> {
        let shelf = fetcher.drive(|fetcher| self.site.enter(self.timeout, fetcher))?;
        let touched = Vec::from_iter(change.values(|_| None)?.keys().map(Name::upper));
        let (listing, dormant) = self.existing(&shelf, &touched, fetcher)?;
        // No value is read, so any one may be worth keeping.
        let values =
            change.values(|name| listing.loading_as(name).next().map(|_| Value::new("?")))?;
        let writes = listing.writes(change, &values, self, fetcher)?;
        let is_joined = self
            .rest()
            .ends_with(|last: char| last.is_ascii_alphanumeric());
        if let Some(new) = writes
            .iter()
            .find(|write| is_joined && matches!(write.action, Action::Create(_)))
        {
            let note = Problem::note(format!("the new secret's id is {}", new.path));
            fetcher.note(note.hint(format!(
                "if the prefix was meant to be `{}-`, unset it and write again",
                self.rest()
            )));
        }
        flat::perform_all(&writes, change, |write| {
            let (id, value) = match write.action {
                Action::Create(value) => {
                    let old = dormant.iter().find(|old| old.name == write.name.upper());
                    (old.map_or(&write.path, |old| &old.path), Some(value))
                }
                Action::Overwrite(value) => (&write.path, Some(value)),
                Action::Remove => (&write.path, None),
            };
            let (id, value) = (id.clone(), value.cloned());
            let job = self.job(&shelf, &["write"], move |shelf, deadline| {
                match &value {
                    Some(value) => shelf.put(&id, value, deadline)?,
                    None => shelf.withdraw(&id, deadline)?,
                }
                Ok(None)
            });
            fetcher.runner.run_afresh(&job).map(drop)
        })
    }
}
