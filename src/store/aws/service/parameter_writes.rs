//! Changes to the parameters under one path, one at a time.

use super::parameters::{Folder, Parameter, parameters_in};
use crate::fetch::Fetcher;
use crate::format::{json, quote};
use crate::problem::Problem;
use crate::store::aws::client::endpoint::SSM;
use crate::store::aws::client::operation::{Field, Operation};
use crate::store::aws::client::tree;
use crate::store::change::{Change, already_there, as_text};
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
    let find = |name: &Name| existing.iter().find(|parameter| parameter.name == *name);
    change.check_presence(|name| find(name).is_some())?;
    let values = change.values(|name| Some(find(name)?.value.clone()))?;
    // All that can be refused here is refused before the first write.
    let writes = plan(&folder.root, &existing, &values)?;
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

fn plan<'a>(
    root: &str,
    existing: &[Parameter],
    values: &'a Values,
) -> Result<Vec<Write<'a>>, Problem> {
    let mut writes = Vec::new();
    for (name, value) in values {
        let old = existing.iter().find(|parameter| parameter.name == *name);
        let text = value
            .as_ref()
            .map(|value| storable(name, value, old.is_some()))
            .transpose()?;
        let (path, action) = match (old, text) {
            (Some(old), Some(text)) => (old.path.clone(), Action::Overwrite(text)),
            (Some(old), None) => (old.path.clone(), Action::Delete),
            (None, Some(text)) => (
                format!("{}/{name}", root.trim_end_matches('/')),
                Action::Create(text),
            ),
            (None, None) => continue,
        };
        writes.push(Write { name, path, action });
    }
    Ok(writes)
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

fn storable<'a>(name: &Name, value: &'a Value, exists: bool) -> Result<&'a str, Problem> {
    let loads_as = name.upper();
    if !exists
        && !loads_as
            .bytes()
            .iter()
            .all(|byte| is_identifier_byte(*byte))
    {
        return Err(
            Problem::new(format!("Parameter Store cannot hold the name {name}"))
                .hint("use capitals, digits and `_`"),
        );
    } else if loads_as != *name {
        return Err(
            Problem::new(format!("{name} would load again as {loads_as}"))
                .hint(format!("name it {loads_as}")),
        );
    } else if value.is_empty() {
        return Err(Problem::new(format!(
            "the value of {name} is empty, which Parameter Store cannot hold"
        ))
        .hint("check the input, or leave that name out"));
    }
    as_text(name, value)
}
