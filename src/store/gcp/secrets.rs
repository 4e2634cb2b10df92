//! Secret Manager.

use std::sync::Arc;
use std::time::Duration;

use super::api::{self, Api, has_status};
use super::login::Login;
use crate::fetch::{Fetcher, Locator};
use crate::format::tree::Node;
use crate::format::{json, quote};
use crate::job::{Answer, Deadline, Unread};
use crate::problem::Problem;
use crate::store::cloud::shelf::{self, Listed, Shelf, Site};
use crate::store::cloud::{MOST_PAGES, check_word, endless_list};
use crate::store::http::{Method, Repeat, Reply, Url, encode};
use crate::store::{
    Address, Destination, Operand, Query, Scheme, Service, Shape, SourceForm, StoreOption,
};
use crate::variable::{Name, Value};

pub static SECRETS: Service = Service {
    name: "gcp",
    source: Some(SourceForm {
        placeholder: "PROJECT[/PREFIX]",
        help: "Every secret in Google's Secret Manager whose id starts with PREFIX",
        write_help: Some("Write under this prefix in Google's Secret Manager, in place of a file"),
        is_usual: false,
        shape: Shape::Flat(shelf::reads),
        parse: |path, lines, _| shelf::parse(SECRETS.name, path, lines),
    }),
    scheme: Some(Scheme::Vals {
        name: "gcpsecrets",
        parameters: &["version", "location"],
        refine,
    }),
};

pub static LOCATION: StoreOption = StoreOption {
    beside: &["gcp"],
    needs: &["gcp"],
    ..StoreOption::new(
        "location",
        Operand::Text("REGION"),
        "The region of --gcp's secrets, if they are regional ones",
    )
};

/// Google cannot bring back a secret that was deleted. So `unset` disables the latest version, and
/// records its number in this annotation. Any other disabled version is an error.
const UNSET: &str = "envx-unset";
const LARGEST_VALUE: usize = 64 << 10;
const READER: &str = "roles/secretmanager.secretAccessor";
const VIEWER: &str = "roles/secretmanager.viewer";
const ADMIN: &str = "roles/secretmanager.admin";

fn refine(address: &mut Address) -> Result<(), Problem> {
    let (_, id) = shelf::split(&address.path);
    if id.is_empty() || id.contains('/') {
        return Err(Problem::new("expected ref+gcpsecrets://PROJECT/SECRET")
            .hint("for an older version, add ?version=NUMBER"));
    }
    // An empty one is a variable that was not set, and must not mean the latest.
    let version = address.typed_parameter("version");
    version.map_or(Ok(()), |version| check_word(version, "a version", "-_"))
}

pub struct Project {
    login: Arc<Login>,
    endpoint: Url,
    /// `projects/P`, or `projects/P/locations/L`.
    parent: String,
    is_regional: bool,
}

impl Project {
    pub fn new(login: Arc<Login>, query: Query) -> Result<Self, Problem> {
        let address = query.address();
        let (project, rest) = shelf::split(&address.path);
        check_word(project, "a project's id", "-.:")?;
        if project == "projects" {
            return Err(Problem::new("a project is named without `projects/`"));
        }
        if !rest.is_empty() {
            check_word(rest, "a secret's id, or the start of one", "-_")?;
        }
        let of_source = query.setting::<String>(&LOCATION).map(String::as_str);
        let location = (address.parameter("location"))
            .or(of_source.filter(|_| !address.is_reference))
            .filter(|location| *location != "global");
        location.map_or(Ok(()), |location| check_word(location, "a region", "-"))?;
        let variable = "CLOUDSDK_API_ENDPOINT_OVERRIDES_SECRETMANAGER";
        let region = location.map(|location| format!("/locations/{location}"));
        Ok(Self {
            endpoint: api::endpoint(&login, variable, &host(location, &login.domain))?,
            parent: format!("projects/{project}{}", region.unwrap_or_default()),
            is_regional: location.is_some(),
            login,
        })
    }
}

fn host(location: Option<&str>, domain: &str) -> String {
    match location {
        Some(location) => format!("secretmanager.{location}.rep.{domain}"),
        None => format!("secretmanager.{domain}"),
    }
}

impl Site for Project {
    fn destination(&self) -> Destination {
        Destination::new(
            format!("{} ({})", self.endpoint.origin(), self.parent),
            self.login.title.clone(),
        )
    }

    fn identity(&self) -> Locator {
        (self.login.identity.clone()).with_all([&self.endpoint.base(), &self.parent])
    }

    fn enter(&self, timeout: Duration, fetcher: &mut Fetcher) -> Result<Arc<dyn Shelf>, Unread> {
        let api = Api {
            login: self.login.clone(),
            bearer: self.login.bearer("secretmanager", timeout, fetcher)?,
            base: self
                .endpoint
                .join(&format!("/v1/{}/secrets", self.parent))?,
        };
        Ok(Arc::new(Secrets {
            api,
            is_regional: self.is_regional,
        }))
    }

    fn has_prefix(&self, id: &str, prefix: &str) -> bool {
        id.starts_with(prefix)
    }

    fn check(&self, name: &Name, value: &Value) -> Result<(), Problem> {
        let flaw = match value.len() {
            0 => "empty",
            1..=LARGEST_VALUE => return Ok(()),
            _ => "over 64 KiB",
        };
        Err(Problem::new(format!(
            "the value of {name} is {flaw}, which Secret Manager cannot hold"
        )))
    }

    fn spell(&self, spelling: &str) -> String {
        match spelling.contains(char::is_lowercase) {
            true => spelling.replace(['_', '.'], "-"),
            false => spelling.into(),
        }
    }
}

struct Secrets {
    api: Api,
    is_regional: bool,
}

fn last_part(resource: &Node) -> Option<&str> {
    resource.text_at("name")?.rsplit('/').next()
}

fn unset_version(secret: &Node) -> Option<&str> {
    secret.get("annotations")?.text_at(UNSET)
}

impl Secrets {
    fn describe(&self, id: &str, deadline: &Deadline) -> Result<Node, Problem> {
        let reply = self.api.get(&format!("/{id}"), deadline)?;
        self.api.accepted(&reply, &format!("look at {id}"), VIEWER)
    }

    /// Its number, and whether it is enabled. `None` if there is no version.
    fn latest(&self, id: &str, deadline: &Deadline) -> Result<Option<(String, bool)>, Problem> {
        let reply = self.api.get(&format!("/{id}/versions/latest"), deadline)?;
        if has_status(&reply, "NOT_FOUND") {
            return Ok(None);
        }
        let version = self
            .api
            .accepted(&reply, &format!("look at {id}"), VIEWER)?;
        let number = last_part(&version).filter(|number| number.parse::<u64>().is_ok());
        Ok(Some((
            number.ok_or_else(|| reply.unexpected())?.into(),
            version.text_at("state") == Some("ENABLED"),
        )))
    }

    fn add_version(&self, id: &str, value: &Value, deadline: &Deadline) -> Result<Reply, Problem> {
        let payload = json::object(api::checksummed("data", value.expose()));
        let secrets = [value.clone(), Value::new(&payload)];
        let body = json::object([("payload", payload)]);
        let mut request = self
            .api
            .with_json(Method::POST, &format!("/{id}:addVersion"), body)?;
        request.repeat = Repeat::Unsafe;
        self.api.send(request.hiding(&secrets), deadline)
    }

    fn create(&self, id: &str, deadline: &Deadline) -> Result<(), Problem> {
        let body = match self.is_regional {
            true => "{}",
            false => r#"{"replication":{"automatic":{}}}"#,
        };
        let request =
            (self.api).with_json(Method::POST, &format!("?secretId={id}"), body.into())?;
        let reply = self.api.send(request, deadline)?;
        if !has_status(&reply, "ALREADY_EXISTS") {
            self.api.accepted(&reply, &format!("create {id}"), ADMIN)?;
        }
        Ok(())
    }
}

impl Shelf for Secrets {
    fn list(&self, deadline: &Deadline) -> Result<Vec<Listed>, Problem> {
        let (mut listed, mut next) = (Vec::new(), String::new());
        for _ in 0..MOST_PAGES {
            let reply = self.api.get(&format!("?pageSize=1000{next}"), deadline)?;
            let page = self.api.accepted(&reply, "list the secrets", VIEWER)?;
            for secret in page
                .get("secrets")
                .and_then(Node::items)
                .unwrap_or_default()
            {
                let id = last_part(secret).filter(|id| check_word(id, "", "-_").is_ok());
                listed.push(Listed {
                    id: id.ok_or_else(|| reply.unexpected())?.into(),
                    was_unset: unset_version(secret).is_some(),
                });
            }
            match page.text_at("nextPageToken") {
                None | Some("") => return Ok(listed),
                Some(token) => next = format!("&pageToken={}", encode(token)),
            }
        }
        Err(endless_list())
    }

    fn read(&self, id: &str, version: Option<&str>, deadline: &Deadline) -> Answer {
        let version = version.unwrap_or("latest");
        let reply = (self.api).get(&format!("/{id}/versions/{version}:access"), deadline)?;
        let is_unusable = has_status(&reply, "FAILED_PRECONDITION");
        let is_unset = || version == "latest" && self.holds_a_value(id, deadline) == Ok(false);
        if has_status(&reply, "NOT_FOUND") || is_unusable && is_unset() {
            return Ok(None);
        }
        let accepted = self.api.accepted(&reply, &format!("read {id}"), READER);
        let json = accepted.map_err(|problem| match is_unusable {
            true => problem.hint(
                "add a version with `envx secret set`, or enable that version if it is only disabled; `envx secret unset` leaves the secret out",
            ),
            false => problem,
        })?;
        let payload = json.get("payload").ok_or_else(|| reply.unexpected())?;
        api::checked(payload, "data", id).map(Some)
    }

    fn holds_a_value(&self, id: &str, deadline: &Deadline) -> Result<bool, Problem> {
        Ok(match self.latest(id, deadline)? {
            Some((number, false)) => unset_version(&self.describe(id, deadline)?) != Some(&number),
            latest => latest.is_some(),
        })
    }

    fn put(&self, id: &str, value: &Value, deadline: &Deadline) -> Result<(), Problem> {
        let mut reply = self.add_version(id, value, deadline)?;
        if has_status(&reply, "NOT_FOUND") {
            self.create(id, deadline)?;
            reply = self.add_version(id, value, deadline)?;
        }
        let role = "roles/secretmanager.secretVersionAdder";
        (self
            .api
            .accepted(&reply, &format!("add a version to {id}"), role))
        .map(drop)
    }

    /// The annotation comes first, since it changes nothing by itself.
    fn withdraw(&self, id: &str, deadline: &Deadline) -> Result<(), Problem> {
        let Some((number, is_enabled)) = self.latest(id, deadline)? else {
            return Ok(());
        };
        let change = |method, path: String, body| {
            let request = self.api.with_json(method, &path, body)?;
            let reply = self.api.send(request, deadline)?;
            self.api.accepted(&reply, &format!("disable {id}"), ADMIN)
        };
        let secret = self.describe(id, deadline)?;
        let old = secret.get("annotations").and_then(Node::pairs);
        let others = old.into_iter().flatten().filter(|pair| &*pair.key != UNSET);
        let annotations = others
            .map(|pair| (&*pair.key, json::of_tree(&pair.value)))
            .chain([(UNSET, quote::json(&number))]);
        let etag = secret.get("etag").map(|etag| ("etag", json::of_tree(etag)));
        let body = json::object(
            etag.into_iter()
                .chain([("annotations", json::object(annotations))]),
        );
        change(Method::PATCH, format!("/{id}?updateMask=annotations"), body)?;
        if is_enabled {
            change(
                Method::POST,
                format!("/{id}/versions/{number}:disable"),
                "{}".into(),
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regional_secret_has_a_host_of_its_own() {
        assert_eq!(
            [None, Some("europe-west1")].map(|location| host(location, "googleapis.com")),
            [
                "secretmanager.googleapis.com",
                "secretmanager.europe-west1.rep.googleapis.com"
            ]
        );
    }
}
