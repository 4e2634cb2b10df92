//! Changes to the parameters under one path, one at a time.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::parameters::{Folder, Parameter, clash, parameters_in};
use crate::fetch::Fetcher;
use crate::format::{json, quote};
use crate::problem::Problem;
use crate::store::aws::client::endpoint::SSM;
use crate::store::aws::client::operation::{Field, Operation};
use crate::store::aws::client::tree;
use crate::store::change::{Change, already_there, as_text, not_there};
use crate::variable::{Name, Value, Values, is_identifier_byte};

/// A write would reset each of these, or be refused without it.
const KEPT_SETTINGS: [&str; 6] = [
    "Type",
    "KeyId",
    "Tier",
    "DataType",
    "Description",
    "AllowedPattern",
];

struct Write<'a> {
    name: &'a Name,
    path: String,
    action: Action<'a>,
}

enum Action<'a> {
    Create(&'a str),
    Overwrite(&'a str),
    Delete,
}

pub fn apply(folder: &mut Folder, change: &Change, fetcher: &mut Fetcher) -> Result<(), Problem> {
    // Not decrypted: a writer need not be able to read.
    let listed = folder.caller.send(folder.listing(), fetcher)?;
    let existing = parameters_in(&folder.root, &listed.unwrap_or_default())?;
    let existing = Existing {
        root: &folder.root,
        parameters: existing,
    };
    // All that can be refused here is refused before the first write.
    let values = change.values(|name| Some(existing.loading_as(name).next()?.value.clone()))?;
    let writes = match change {
        Change::Unset(name) => vec![existing.removal(name, fetcher)?],
        _ => existing.writes(&values, matches!(change, Change::Import(_)))?,
    };
    for (done, write) in writes.iter().enumerate() {
        perform(folder, write, change, fetcher).map_err(|problem| {
            let progress = if let Change::Import(_) = change {
                progress(&writes, done)
            } else {
                String::new()
            };
            problem.reworded(|cause| format!("{}: {cause}{progress}", write.name))
        })?;
    }
    Ok(())
}

struct Existing<'a> {
    root: &'a str,
    parameters: Vec<Parameter>,
}

impl Existing<'_> {
    fn loading_as(&self, name: &Name) -> impl Iterator<Item = &Parameter> {
        self.parameters
            .iter()
            .filter(move |parameter| parameter.name == *name)
    }

    fn only_one_as(&self, name: &Name) -> Result<Option<&Parameter>, Problem> {
        let mut all = self.loading_as(name);
        match (all.next(), all.next()) {
            (Some(first), Some(second)) => Err(clash(self.root, first, second)),
            (only, _) => Ok(only),
        }
    }

    /// A parameter's exact spelling names it too, and so picks one of two that load as one name.
    fn removal<'a>(&self, name: &'a Name, fetcher: &mut Fetcher) -> Result<Write<'a>, Problem> {
        let exact = self
            .parameters
            .iter()
            .find(|parameter| parameter.spelling.as_bytes() == name.bytes());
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
            action: Action::Delete,
        })
    }

    /// An import may spell its names as the parameters do, as chamber's export does.
    fn writes<'a>(&self, values: &'a Values, is_import: bool) -> Result<Vec<Write<'a>>, Problem> {
        let (mut writes, mut names) = (Vec::new(), HashMap::new());
        for (name, value) in values {
            let loads_as = name.upper();
            if loads_as != *name && !is_import {
                return Err(
                    Problem::new(format!("{name} would load again as {loads_as}"))
                        .hint(format!("name it {loads_as}")),
                );
            } else if let Some(other) = names.insert(loads_as.clone(), name) {
                return Err(Problem::new(format!(
                    "{other} and {name} would both load as {loads_as}"
                )));
            }
            let text = value
                .as_ref()
                .map(|value| storable(name, value))
                .transpose()?;
            let (path, action) = match (self.only_one_as(&loads_as)?, text) {
                (Some(old), Some(text)) => (old.path.clone(), Action::Overwrite(text)),
                (Some(old), None) => (old.path.clone(), Action::Delete),
                (None, Some(text)) => (self.new_path(name)?, Action::Create(text)),
                (None, None) => continue,
            };
            writes.push(Write { name, path, action });
        }
        Ok(writes)
    }

    /// It takes the case that most of its neighbours have, so that the tool which wrote those finds
    /// it, and makes no twin.
    fn new_path(&self, name: &Name) -> Result<String, Problem> {
        if !name
            .upper()
            .bytes()
            .iter()
            .all(|byte| is_identifier_byte(*byte))
        {
            return Err(
                Problem::new(format!("Parameter Store cannot hold the name {name}"))
                    .hint("use capitals, digits and `_`"),
            );
        }
        let count_without = |is_of_case: fn(char) -> bool| {
            self.parameters
                .iter()
                .filter(|parameter| !parameter.spelling.contains(is_of_case))
                .count()
        };
        let spelling =
            match count_without(char::is_uppercase).cmp(&count_without(char::is_lowercase)) {
                Ordering::Greater => name.to_string().to_lowercase(),
                Ordering::Less => name.upper().to_string(),
                Ordering::Equal => name.to_string(),
            };
        Ok(format!("{}/{spelling}", self.root.trim_end_matches('/')))
    }
}

fn progress(writes: &[Write], done: usize) -> String {
    let names = |writes: &[Write]| {
        writes
            .iter()
            .map(|write| write.name.to_string())
            .collect::<Vec<_>>()
            .join(", ")
    };
    match done {
        0 => "; nothing was written".into(),
        _ => format!(
            "; written: {}; not written: {}",
            names(&writes[..done]),
            names(&writes[done..])
        ),
    }
}

fn perform(
    folder: &mut Folder,
    write: &Write,
    change: &Change,
    fetcher: &mut Fetcher,
) -> Result<(), Problem> {
    let Write { name, path, action } = write;
    match *action {
        Action::Overwrite(text) => overwrite(folder, path, text, fetcher),
        Action::Create(text) => {
            let create = put(path, text)
                .text("Type", "SecureString")
                .text("KeyId", folder.kms_key)
                .expecting("ParameterAlreadyExists");
            match folder.caller.send(create, fetcher)? {
                Some(_) => Ok(()),
                // Another writer came first.
                None if matches!(change, Change::Generate(..)) => Err(already_there(name)),
                None => overwrite(folder, path, text, fetcher),
            }
        }
        Action::Delete => {
            let delete = Operation::new(SSM, "DeleteParameter", path).text("Name", &**path);
            folder
                .caller
                .send(delete.expecting("ParameterNotFound"), fetcher)
                .map(drop)
        }
    }
}

/// The parameter keeps its type, its key and the rest.
fn overwrite(
    folder: &mut Folder,
    path: &str,
    text: &str,
    fetcher: &mut Fetcher,
) -> Result<(), Problem> {
    let filter = json::object([
        ("Key", quote::json("Name")),
        ("Option", quote::json("Equals")),
        ("Values", json::array([quote::json(path)])),
    ]);
    let describe = Operation::new(SSM, "DescribeParameters", path)
        .with("ParameterFilters", Field::Json(json::array([filter])))
        .with("MaxResults", Field::Json("50".into()))
        .paged("Parameters");
    let described = folder.caller.send(
        Operation {
            enough: 1,
            ..describe
        },
        fetcher,
    )?;
    let described = tree(&described.unwrap_or_default())?;
    let old = described
        .get("Parameters")
        .and_then(|list| list.items()?.first());
    let old = old.ok_or_else(|| {
        Problem::new("Parameter Store did not describe it, so its KMS key is unknown")
            .hint("try again")
    })?;
    let mut put = put(path, text);
    for key in KEPT_SETTINGS {
        put = put.text(key, old.text_at(key).filter(|text| !text.is_empty()));
    }
    folder
        .caller
        .send(put.with("Overwrite", Field::True), fetcher)
        .map(drop)
}

fn put(path: &str, text: &str) -> Operation {
    let put = Operation::new(SSM, "PutParameter", path)
        .text("Name", path)
        .text("Value", text);
    Operation {
        secrets: vec![Value::new(text)],
        ..put
    }
}

fn storable<'a>(name: &Name, value: &'a Value) -> Result<&'a str, Problem> {
    if value.is_empty() {
        return Err(Problem::new(format!(
            "the value of {name} is empty, which Parameter Store cannot hold"
        ))
        .hint("check the input, or leave that name out"));
    }
    as_text(name, value)
}
