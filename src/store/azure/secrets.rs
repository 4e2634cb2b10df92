//! A vault's secrets.

use std::sync::Arc;
use std::time::Duration;

use super::vault::{Api, Vault};
use crate::fetch::{Fetcher, Locator};
use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::job::{Answer, Deadline, Unread};
use crate::problem::Problem;
use crate::store::change::as_text;
use crate::store::cloud::shelf::{self, Listed, Shelf, Site};
use crate::store::cloud::{MOST_PAGES, check_word, endless_list};
use crate::store::http::{Method, Repeat};
use crate::store::{Address, Destination, Scheme, Service, Shape, SourceForm};
use crate::variable::{Name, Value};

pub static SECRETS: Service = Service {
    name: "azure",
    source: Some(SourceForm {
        placeholder: "VAULT[/PREFIX]",
        help: "Every enabled secret in an Azure key vault whose name starts with PREFIX",
        write_help: Some("Write under this prefix in an Azure key vault, in place of a file"),
        is_usual: false,
        shape: Shape::Flat(shelf::reads),
        parse: |path, lines, _| shelf::parse(SECRETS.name, path, lines),
    }),
    scheme: Some(Scheme::Vals {
        name: "azurekeyvault",
        parameters: &[],
        refine,
    }),
};

const LARGEST_VALUE: usize = 25 << 10;
const READER: &str = "Key Vault Secrets User";
const WRITER: &str = "Key Vault Secrets Officer";

fn refine(address: &mut Address) -> Result<(), Problem> {
    let path = std::mem::take(&mut address.path);
    let parts = Vec::from_iter(path.trim_end_matches('/').split('/'));
    let ([vault, name] | [vault, name, _]) = parts[..] else {
        return Err(Problem::new(
            "expected ref+azurekeyvault://VAULT/NAME[/VERSION]",
        ));
    };
    check_word(name, "a secret's name", "-")?;
    if let Some(version) = parts.get(2) {
        check_word(version, "a version", "-")?;
        address.parameters.push(("version", (*version).into()));
    }
    address.path = format!("{vault}/{name}");
    Ok(())
}

impl Site for Vault {
    fn destination(&self) -> Destination {
        Destination::new(self.address.origin(), self.login.title())
    }

    fn identity(&self) -> Locator {
        Vault::identity(self)
    }

    fn enter(&self, timeout: Duration, fetcher: &mut Fetcher) -> Result<Arc<dyn Shelf>, Unread> {
        Ok(Arc::new(self.open("secrets", timeout, fetcher)?))
    }

    fn has_prefix(&self, id: &str, prefix: &str) -> bool {
        (id.get(..prefix.len())).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    }

    fn check(&self, name: &Name, value: &Value) -> Result<(), Problem> {
        if as_text(name, value)?.len() > LARGEST_VALUE {
            return Err(Problem::new(format!(
                "the value of {name} is over 25 KiB, which Key Vault cannot hold"
            )));
        }
        Ok(())
    }

    fn spell(&self, spelling: &str) -> String {
        spelling.replace(['_', '.'], "-")
    }
}

fn id_of(secret: &Node) -> Option<&str> {
    let id = secret.text_at("id")?.rsplit('/').next();
    id.filter(|id| check_word(id, "", "-").is_ok())
}

impl Api {
    /// What the list says of each secret, enabled or not. Each has a valid id.
    fn described(&self, deadline: &Deadline) -> Result<Vec<Node>, Problem> {
        let (mut all, mut reply) = (Vec::new(), self.get("?maxresults=25", deadline)?);
        for _ in 0..MOST_PAGES {
            let page = self.accepted(&reply, "list the secrets", READER)?;
            let secrets = page.get("value").and_then(Node::items);
            let secrets = secrets.filter(|all| all.iter().all(|secret| id_of(secret).is_some()));
            all.extend_from_slice(secrets.ok_or_else(|| reply.unexpected())?);
            match page.text_at("nextLink") {
                None | Some("") => return Ok(all),
                Some(link) => reply = self.next_page(link, deadline)?,
            }
        }
        Err(endless_list())
    }

    /// A secret that is disabled cannot be read, and is still in the list.
    fn describe(&self, id: &str, deadline: &Deadline) -> Result<Option<Node>, Problem> {
        let reply = self.get(&format!("/{id}/"), deadline)?;
        if reply.is_success() || reply.status == 404 {
            return reply.json().map(Some);
        }
        let mut all = self.described(deadline)?.into_iter();
        Ok(all.find(|secret| id_of(secret).is_some_and(|other| other.eq_ignore_ascii_case(id))))
    }
}

impl Shelf for Api {
    fn list(&self, deadline: &Deadline) -> Result<Vec<Listed>, Problem> {
        let listed = |secret: &Node| {
            let is_enabled = secret
                .get("attributes")
                .and_then(|all| all.text_at("enabled"))
                != Some("false");
            let id = id_of(secret).filter(|_| is_enabled)?.into();
            Some(Listed {
                id,
                was_unset: false,
            })
        };
        Ok(self
            .described(deadline)?
            .iter()
            .filter_map(listed)
            .collect())
    }

    fn read(&self, id: &str, version: Option<&str>, deadline: &Deadline) -> Answer {
        let reply = self.get(&format!("/{id}/{}", version.unwrap_or_default()), deadline)?;
        // A proxy's page may have the same number.
        let is_absent = |json: Node| Some(json.get("error")?.text_at("code")? == "SecretNotFound");
        if reply.status == 404 && reply.json().ok().and_then(is_absent) == Some(true) {
            return Ok(None);
        }
        let secret = self.accepted(&reply, &format!("read {id}"), READER)?;
        let value = secret.get("value").and_then(Node::value).cloned();
        value.map(Some).ok_or_else(|| reply.unexpected())
    }

    fn holds_a_value(&self, _: &str, _: &Deadline) -> Result<bool, Problem> {
        Ok(true)
    }

    /// Tags and the content type belong to a version, so the new one is given the old one's.
    fn put(&self, id: &str, value: &Value, deadline: &Deadline) -> Result<(), Problem> {
        let old = self.describe(id, deadline)?;
        let kept = ["contentType", "tags"]
            .into_iter()
            .filter_map(|key| Some((key, json::of_tree(old.as_ref()?.get(key)?))));
        let text = quote::json(value.expose_text().unwrap_or_default());
        let body = json::object([("value", text)].into_iter().chain(kept));
        let mut request = self.with_json(Method::PUT, &format!("/{id}"), body)?;
        request.repeat = Repeat::Unsafe;
        let reply = self.send(request.hiding(std::slice::from_ref(value)), deadline)?;
        self.accepted(&reply, &format!("write {id}"), WRITER)
            .map(drop)
    }

    /// A deleted secret would block its name until it is recovered or purged.
    fn withdraw(&self, id: &str, deadline: &Deadline) -> Result<(), Problem> {
        let body = r#"{"attributes":{"enabled":false}}"#.into();
        let reply = self.send(
            self.with_json(Method::PATCH, &format!("/{id}/"), body)?,
            deadline,
        )?;
        self.accepted(&reply, &format!("disable {id}"), WRITER)
            .map(drop)
    }
}
