//! Secrets Manager.

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use crate::fetch::{Fetcher, Locator, Secret};
use crate::format::tree::Node;
use crate::format::{Parsed, Reading, flatten, json};
use crate::job::Unread;
use crate::problem::Problem;
use crate::store::aws::caller::Caller;
use crate::store::aws::client::endpoint::SECRETS_MANAGER;
use crate::store::aws::client::operation::Operation;
use crate::store::aws::client::{tree, unexpected_reply};
use crate::store::{Address, Destination, Place, Scheme, Service, Shape, SourceForm};
use crate::variable::Value;

pub static SECRETS: Service = Service {
    name: "aws-secret",
    source: Some(SourceForm {
        placeholder: "ID",
        help: "A JSON object in AWS Secrets Manager",
        write_help: None,
        is_usual: false,
        shape: Shape::Tree,
        parse,
    }),
    scheme: Some(Scheme::Vals {
        name: "awssecrets",
        parameters: &["version_id", "version_stage", "region", "profile"],
        refine: |_| Ok(()),
    }),
};

fn parse(_id: &str, text: &Value, reading: &Reading) -> Result<Parsed, Problem> {
    let object = json::parse_object(text.expose()).ok_or_else(|| {
        Problem::new("this secret is not a JSON object with distinct keys")
            .hint("to load it as one value, write `NAME: {ref: ref+awssecrets://ID}` under `vars` in envx.yaml")
    })?;
    flatten::fetched(&[object], reading)
}

pub struct StoredSecret<'a> {
    caller: Caller<'a>,
    operation: Operation,
}

impl<'a> StoredSecret<'a> {
    pub fn new(caller: Caller<'a>, address: &Address) -> Self {
        let operation = Operation::new(SECRETS_MANAGER, "GetSecretValue", &address.path)
            .text("SecretId", &*address.path)
            .text("VersionId", address.parameter("version_id"))
            .text("VersionStage", address.parameter("version_stage"))
            .expecting("ResourceNotFoundException");
        Self { caller, operation }
    }
}

impl Place for StoredSecret<'_> {
    fn destination(&mut self) -> Destination {
        self.caller.destination(SECRETS_MANAGER)
    }

    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        let asked = Locator::new(SECRETS.name).with(self.operation.body());
        self.caller.locator(asked, SECRETS_MANAGER, fetcher)
    }

    /// Its text or its bytes.
    fn fetch(&mut self, _: &Locator, fetcher: &mut Fetcher) -> Result<Option<Secret>, Unread> {
        let Some(reply) = self.caller.read(self.operation.clone(), fetcher)? else {
            return Ok(None);
        };
        let reply = tree(&reply)?;
        let binary = || {
            let bytes = BASE64_STANDARD
                .decode(reply.text_at("SecretBinary")?)
                .ok()?;
            Some(Value::new(Zeroizing::new(bytes)))
        };
        let text = reply.get("SecretString").and_then(Node::value).cloned();
        Ok(Some(
            text.or_else(binary).ok_or_else(unexpected_reply)?.into(),
        ))
    }

    fn absence(&self) -> Problem {
        Problem::new("there is no such secret (ResourceNotFoundException)")
            .hint("check the name, the region and the profile")
    }
}
