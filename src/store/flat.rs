//! The names in a store where each secret is one variable: `db-password` is `DB_PASSWORD`.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::change::{Change, not_there};
use crate::fetch::Fetcher;
use crate::problem::Problem;
use crate::variable::{Name, Value, Values, is_identifier_byte};

pub struct Item {
    pub name: Name,
    /// What the store calls it.
    pub path: String,
    /// The part of that which gives the name.
    spelling: String,
}

impl Item {
    pub fn new(path: &str, spelling: &str) -> Result<Self, Problem> {
        Ok(Self {
            name: Name::new(spelling.replace('/', "_").as_bytes())?.upper(),
            path: path.into(),
            spelling: spelling.into(),
        })
    }
}

/// The secrets of one source.
pub struct Listing {
    /// What names the source on the command line.
    pub flag: String,
    pub items: Vec<Item>,
}

/// What a store can hold.
pub trait Rules {
    fn check(&self, name: &Name, value: &Value) -> Result<(), Problem>;

    /// `spelling` is in one case, and has only letters, digits and `_`.
    fn new_path(&self, spelling: &str) -> String;

    /// Of the first secret in an empty place.
    fn first_spelling(&self, name: &Name) -> String {
        name.to_string()
    }
}

pub struct Write<'a> {
    pub name: &'a Name,
    pub path: String,
    pub action: Action<'a>,
}

pub enum Action<'a> {
    Create(&'a Value),
    Overwrite(&'a Value),
    Remove,
}

impl Listing {
    pub fn refuse_clashes(&self) -> Result<(), Problem> {
        let mut by_name = HashMap::new();
        for item in &self.items {
            if let Some(other) = by_name.insert(&item.name, item) {
                return Err(self.clash(other, item));
            }
        }
        Ok(())
    }

    fn clash(&self, first: &Item, second: &Item) -> Problem {
        Problem::new(format!(
            "{} and {} both become {}",
            first.path, second.path, first.name
        ))
        .hint(format!(
            "remove one by its exact spelling, `{}` or `{}`, as in: envx secret unset {} {1}",
            first.spelling, second.spelling, self.flag
        ))
    }

    pub fn loading_as(&self, name: &Name) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(move |item| item.name == *name)
    }

    fn only_one_as(&self, name: &Name) -> Result<Option<&Item>, Problem> {
        let mut all = self.loading_as(name);
        match (all.next(), all.next()) {
            (Some(first), Some(second)) => Err(self.clash(first, second)),
            (only, _) => Ok(only),
        }
    }

    /// `values` are those of `change`. All that can be refused is refused here, before any write.
    pub fn writes<'a>(
        &self,
        change: &'a Change,
        values: &'a Values,
        rules: &dyn Rules,
        fetcher: &mut Fetcher,
    ) -> Result<Vec<Write<'a>>, Problem> {
        if let Change::Unset(name) = change {
            return Ok(vec![self.removal(name, fetcher)?]);
        }
        let (mut writes, mut names) = (Vec::new(), HashMap::new());
        for (name, value) in values {
            let loads_as = name.upper();
            // An import may spell its names as the store does, as chamber's export does.
            if loads_as != *name && !matches!(change, Change::Import(_)) {
                return Err(
                    Problem::new(format!("{name} would load again as {loads_as}"))
                        .hint(format!("name it {loads_as}")),
                );
            } else if let Some(other) = names.insert(loads_as.clone(), name) {
                return Err(Problem::new(format!(
                    "{other} and {name} would both load as {loads_as}"
                )));
            }
            value
                .iter()
                .try_for_each(|value| rules.check(name, value))?;
            let (path, action) = match (self.only_one_as(&loads_as)?, value) {
                (Some(old), Some(value)) => (old.path.clone(), Action::Overwrite(value)),
                (Some(old), None) => (old.path.clone(), Action::Remove),
                (None, Some(value)) => (self.new_path(name, rules)?, Action::Create(value)),
                (None, None) => continue,
            };
            writes.push(Write { name, path, action });
        }
        Ok(writes)
    }

    /// A secret's exact spelling names it too, and so picks one of two that load as one name.
    fn removal<'a>(&self, name: &'a Name, fetcher: &mut Fetcher) -> Result<Write<'a>, Problem> {
        let mut items = self.items.iter();
        let exact = items.find(|item| item.spelling.as_bytes() == name.bytes());
        let old = exact.map_or_else(|| self.only_one_as(name), |exact| Ok(Some(exact)))?;
        let old = old.ok_or_else(|| not_there(name))?;
        if let Some(twin) = self
            .loading_as(&old.name)
            .find(|other| other.path != old.path)
        {
            fetcher.note(Problem::note(format!(
                "{} still gives {}",
                twin.path, twin.name
            )));
        }
        Ok(Write {
            name,
            path: old.path.clone(),
            action: Action::Remove,
        })
    }

    /// It takes the case that most of its neighbours have, so that the tool which wrote those finds
    /// it, and makes no twin.
    fn new_path(&self, name: &Name, rules: &dyn Rules) -> Result<String, Problem> {
        let upper = name.upper();
        if !upper.bytes().iter().all(|byte| is_identifier_byte(*byte)) {
            return Err(
                Problem::new(format!("this store cannot hold the name {name}"))
                    .hint("use capitals, digits and `_`"),
            );
        }
        let count_without = |is_of_case: fn(char) -> bool| {
            let items = self.items.iter();
            items
                .filter(|item| !item.spelling.contains(is_of_case))
                .count()
        };
        let spelling =
            match count_without(char::is_uppercase).cmp(&count_without(char::is_lowercase)) {
                Ordering::Greater => name.to_string().to_lowercase(),
                Ordering::Less => upper.to_string(),
                Ordering::Equal => rules.first_spelling(name),
            };
        Ok(rules.new_path(&spelling))
    }
}

/// One at a time. If an import fails, the error says which names were written.
pub fn perform_all(
    writes: &[Write],
    change: &Change,
    mut perform: impl FnMut(&Write) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let names = |writes: &[Write]| {
        Vec::from_iter(writes.iter().map(|write| write.name.to_string())).join(", ")
    };
    for (done, write) in writes.iter().enumerate() {
        perform(write).map_err(|problem| {
            let progress = match (change, done) {
                (Change::Import(_), 0) => "; nothing was written".into(),
                (Change::Import(_), _) => format!(
                    "; written: {}; not written: {}",
                    names(&writes[..done]),
                    names(&writes[done..])
                ),
                _ => String::new(),
            };
            problem.reworded(|cause| format!("{}: {cause}{progress}", write.name))
        })?;
    }
    Ok(())
}
