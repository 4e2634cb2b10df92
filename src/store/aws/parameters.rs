//! Parameter Store.

use std::collections::BTreeMap;

use super::endpoint::SSM;
use super::operation::{Field, Operation};
use super::{Aws, Caller, tree, unexpected_reply};
use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::job::{JobRunner, Unread};
use crate::problem::{Problem, printable};
use crate::variable::{Name, Value};

/// The most that `GetParameters` takes.
const NAMES_AT_ONCE: usize = 10;
/// A write would reset each of these, or be refused without it.
const KEPT_SETTINGS: [&str; 6] = [
    "Type",
    "KeyId",
    "Tier",
    "DataType",
    "Description",
    "AllowedPattern",
];

/// A path whose parameters are variables.
#[derive(Clone)]
pub struct Root(String);

pub struct Parameter {
    pub name: Name,
    pub path: String,
    pub value: Value,
}

impl Root {
    pub fn new(typed: &str) -> Self {
        // A final slash stays: the policy `parameter/app/*` allows `/app/`, and denies `/app`.
        Self(format!("/{}", typed.trim_start_matches('/')))
    }

    fn listing(&self) -> Operation {
        let operation = Operation::new(SSM, "GetParametersByPath", &self.0).text("Path", &*self.0);
        operation.with("Recursive", Field::True).paged("Parameters")
    }

    /// Under `/app`, `/app/db-password` is `DB_PASSWORD` and `/app/db/host` is `DB_HOST`.
    pub fn parameters_in(&self, reply: &Value) -> Result<Vec<Parameter>, Problem> {
        let reply = tree(reply)?;
        let (mut parameters, mut paths) = (Vec::new(), BTreeMap::new());
        for item in reply
            .get("Parameters")
            .and_then(Node::items)
            .ok_or_else(unexpected_reply)?
        {
            let path = item.text_at("Name").ok_or_else(unexpected_reply)?;
            let value = item
                .get("Value")
                .and_then(Node::value)
                .ok_or_else(unexpected_reply)?;
            let relative = path
                .strip_prefix(&self.0)
                .unwrap_or(path)
                .trim_start_matches('/');
            let name = Name::new(relative.replace('/', "_").as_bytes())?.upper();
            if let Some(other) = paths.insert(name.clone(), path) {
                return Err(Problem::new(format!(
                    "{other} and {path} both become {name}"
                )));
            }
            parameters.push(Parameter {
                name,
                path: path.into(),
                value: value.clone(),
            });
        }
        Ok(parameters)
    }

    /// Where a variable that has no parameter yet goes.
    pub fn new_path(&self, name: &Name) -> String {
        format!(
            "{}/{}",
            self.0.trim_end_matches('/'),
            printable(name.bytes())
        )
    }
}

impl Aws {
    /// What [`Root::parameters_in`] reads.
    pub fn parameters(
        &mut self,
        root: &Root,
        caller: &Caller,
        runner: &JobRunner,
    ) -> Result<Value, Unread> {
        let operation = root.listing().with("WithDecryption", Field::True);
        Ok(self.perform(operation, caller, runner)?.unwrap_or_default())
    }

    /// `name` may end in `:VERSION`. `None` if it is absent.
    pub fn parameter(
        &mut self,
        name: &str,
        caller: &Caller,
        runner: &JobRunner,
    ) -> Result<Option<Value>, Unread> {
        let group = (
            caller.login.as_ref().map(|login| login.profile.clone()),
            caller.region.clone(),
        );
        let batch = self
            .batches
            .with(group, name, NAMES_AT_ONCE, caller.timeout)?;
        let names = json::array(batch.items.iter().map(|name| quote::json(name)));
        let subject = batch.items.join(", ");
        let operation = Operation::new(SSM, "GetParameters", &subject)
            .with("Names", Field::Json(names))
            .with("WithDecryption", Field::True);
        let label = format!("ssm {}", printable(subject.as_bytes())).into();
        let reply = self.perform(
            operation,
            &Caller {
                timeout: batch.timeout,
                ..caller.clone()
            },
            runner,
        );
        let reply = tree(
            &reply
                .map_err(|unread| unread.map(|problem| problem.in_source(&label)))?
                .unwrap_or_default(),
        )?;

        let listed = |key| {
            reply
                .get(key)
                .and_then(Node::items)
                .unwrap_or_default()
                .iter()
        };
        let (path, selector) = name.split_once(':').unwrap_or((name, ""));
        let is_it = |item: &&Node| {
            let its_selector = item
                .text_at("Selector")
                .map(|text| text.trim_start_matches(':'));
            // `/a` and `a` are one parameter.
            item.text_at("Name").is_some_and(|its_path| {
                its_path.trim_start_matches('/') == path.trim_start_matches('/')
            }) && its_selector.map_or(
                selector.is_empty() || item.text_at("Version") == Some(selector),
                |its| its == selector,
            )
        };
        if listed("InvalidParameters").any(|invalid| invalid.text() == Some(name)) {
            return Ok(None);
        }
        // A service that leaves the selector out may list older versions of this name too.
        let version = |item: &&Node| {
            item.text_at("Version")
                .and_then(|text| text.parse::<u64>().ok())
        };
        let found = listed("Parameters").filter(is_it).max_by_key(version);
        match found.and_then(|item| item.get("Value")?.value()) {
            None if listed("InvalidParameters").len() == 0 => Err(unexpected_reply().into()),
            value => Ok(value.cloned()),
        }
    }

    /// Not decrypted: a writer need not be able to read.
    pub fn existing_parameters(
        &mut self,
        root: &Root,
        caller: &Caller,
        runner: &mut JobRunner,
    ) -> Result<Vec<Parameter>, Problem> {
        root.parameters_in(
            &self
                .write(root.listing(), caller, runner)?
                .unwrap_or_default(),
        )
    }

    /// Makes a SecureString. Returns false if there is such a parameter already.
    pub fn create_parameter(
        &mut self,
        path: &str,
        value: &str,
        caller: &Caller,
        runner: &mut JobRunner,
    ) -> Result<bool, Problem> {
        let create = put(path, value)
            .text("Type", "SecureString")
            .expecting("ParameterAlreadyExists");
        Ok(self.write(create, caller, runner)?.is_some())
    }

    /// It keeps its type, its key and the rest.
    pub fn overwrite_parameter(
        &mut self,
        path: &str,
        value: &str,
        caller: &Caller,
        runner: &mut JobRunner,
    ) -> Result<(), Problem> {
        let mut put = put(path, value);
        let filter = json::object([
            ("Key", quote::json("Name")),
            ("Option", quote::json("Equals")),
            ("Values", json::array([quote::json(path)])),
        ]);
        let describe = Operation::new(SSM, "DescribeParameters", path)
            .with("ParameterFilters", Field::Json(json::array([filter])));
        let describe = Operation {
            enough: 1,
            ..describe
                .with("MaxResults", Field::Json("50".into()))
                .paged("Parameters")
        };
        let described = tree(&self.write(describe, caller, runner)?.unwrap_or_default())?;
        let old = described
            .get("Parameters")
            .and_then(|list| list.items()?.first());
        let old = old.ok_or_else(|| {
            Problem::new("Parameter Store did not describe it, so its KMS key is unknown")
                .hint("try again")
        })?;
        for key in KEPT_SETTINGS {
            put = put.text(key, old.text_at(key).filter(|text| !text.is_empty()));
        }
        self.write(put.with("Overwrite", Field::True), caller, runner)
            .map(drop)
    }

    pub fn delete_parameter(
        &mut self,
        path: &str,
        caller: &Caller,
        runner: &mut JobRunner,
    ) -> Result<(), Problem> {
        let delete = Operation::new(SSM, "DeleteParameter", path).text("Name", path);
        self.write(delete.expecting("ParameterNotFound"), caller, runner)
            .map(drop)
    }

    /// Always by the built-in client: `aws` takes a value exactly only from an argument or a file.
    fn write(
        &mut self,
        operation: Operation,
        caller: &Caller,
        runner: &mut JobRunner,
    ) -> Result<Option<Value>, Problem> {
        let job = runner.drive(|runner| self.builtin.job(operation.clone(), caller, runner))?;
        runner.run_afresh(&job)
    }
}

fn put(path: &str, value: &str) -> Operation {
    let put = Operation::new(SSM, "PutParameter", path)
        .text("Name", path)
        .text("Value", value);
    Operation {
        secrets: vec![Value::new(value)],
        ..put
    }
}
