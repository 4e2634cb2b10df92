//! Changes to the parameters under one path, one at a time.

use super::parameters::{Folder, parameters_in};
use crate::fetch::Fetcher;
use crate::format::{json, quote};
use crate::problem::Problem;
use crate::store::aws::client::endpoint::SSM;
use crate::store::aws::client::operation::{Field, Operation};
use crate::store::aws::client::tree;
use crate::store::change::{Change, already_there, as_text};
use crate::store::flat::{self, Action, Rules, Write};
use crate::variable::{Name, Value};

/// A write would reset each of these, or be refused without it.
const KEPT_SETTINGS: [&str; 6] = [
    "Type",
    "KeyId",
    "Tier",
    "DataType",
    "Description",
    "AllowedPattern",
];

pub fn apply(folder: &mut Folder, change: &Change, fetcher: &mut Fetcher) -> Result<(), Problem> {
    // Not decrypted: a writer need not be able to read.
    let listed = folder.caller.send(folder.listing(), fetcher)?;
    let (listing, stored) = parameters_in(&folder.root, &listed.unwrap_or_default())?;
    let old = |name: &Name| {
        let mut all = listing.items.iter().zip(&stored);
        all.find_map(|(item, value)| (item.name == *name).then(|| value.clone()))
    };
    let values = change.values(old)?;
    let writes = listing.writes(change, &values, folder, fetcher)?;
    flat::perform_all(&writes, change, |write| {
        perform(folder, write, change, fetcher)
    })
}

impl Rules for Folder<'_> {
    fn check(&self, name: &Name, value: &Value) -> Result<(), Problem> {
        if value.is_empty() {
            return Err(Problem::new(format!(
                "the value of {name} is empty, which Parameter Store cannot hold"
            ))
            .hint("check the input, or leave that name out"));
        }
        as_text(name, value).map(drop)
    }

    fn new_path(&self, spelling: &str) -> String {
        format!("{}/{spelling}", self.root.trim_end_matches('/'))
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
        Action::Overwrite(value) => overwrite(folder, path, as_text(name, value)?, fetcher),
        Action::Create(value) => {
            let text = as_text(name, value)?;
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
        Action::Remove => {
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
