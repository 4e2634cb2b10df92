//! Reads Parameter Store: all under a path for a source, and one parameter for a reference.

use super::parameter_writes;
use crate::fetch::{Fetcher, Locator, Secret};
use crate::format::tree::Node;
use crate::format::{Entry, Parsed, Reading, json, quote};
use crate::job::Unread;
use crate::problem::{Problem, printable};
use crate::store::aws::caller::Caller;
use crate::store::aws::client::endpoint::SSM;
use crate::store::aws::client::operation::{Field, Operation};
use crate::store::aws::client::{tree, unexpected_reply};
use crate::store::aws::options;
use crate::store::flat::{Item, Listing};
use crate::store::{
    Address, Change, Destination, Place, Query, Scheme, Service, Shape, SourceForm,
};
use crate::variable::{Name, Value};

/// The most that `GetParameters` takes.
const NAMES_AT_ONCE: usize = 10;

pub static PARAMETERS: Service = Service {
    name: "ssm",
    source: Some(SourceForm {
        placeholder: "PATH",
        help: "Every AWS Parameter Store parameter under PATH",
        write_help: Some("Write under this path in AWS Parameter Store, in place of a file"),
        is_usual: true,
        shape: Shape::Flat(reads),
        parse,
    }),
    scheme: Some(Scheme::Vals {
        name: "awsssm",
        parameters: &["version", "region", "profile"],
        refine,
    }),
};

/// The keys continue the path.
fn refine(address: &mut Address) -> Result<(), Problem> {
    if !address.path.starts_with("arn:") {
        address.path = rooted(&address.path);
    }
    for key in std::mem::take(&mut address.keys) {
        address.path = format!("{}/{key}", address.path.trim_end_matches('/'));
    }
    if let Some(version) = address.version()? {
        address.path += &format!(":{version}");
    }
    Ok(())
}

/// A final slash stays: the policy `parameter/app/*` allows `/app/`, and denies `/app`.
fn rooted(typed: &str) -> String {
    format!("/{}", typed.trim_start_matches('/'))
}

pub fn place<'a>(caller: Caller<'a>, query: Query<'a>) -> Box<dyn Place + 'a> {
    let address = query.address();
    if address.is_reference {
        Box::new(OneParameter {
            caller,
            name: &address.path,
        })
    } else {
        Box::new(Folder {
            caller,
            root: rooted(&address.path),
            is_recursive: query.setting(&options::RECURSIVE) != Some(&false),
            kms_key: query.setting(&options::KMS_KEY).map(String::as_str),
        })
    }
}

/// The parameters, and their values in the same order. Under `/app`, `/app/db-password` is
/// `DB_PASSWORD` and `/app/db/host` is `DB_HOST`.
pub fn parameters_in(root: &str, reply: &Value) -> Result<(Listing, Vec<Value>), Problem> {
    let reply = tree(reply)?;
    let parameter = |item: &Node| {
        let given = item
            .text_at("Name")
            .zip(item.get("Value").and_then(Node::value));
        let (path, value) = given.ok_or_else(unexpected_reply)?;
        let relative = path.strip_prefix(root).unwrap_or(path);
        Ok((
            Item::new(path, relative.trim_start_matches('/'))?,
            value.clone(),
        ))
    };
    let all = reply.get("Parameters").and_then(Node::items);
    let all = all.ok_or_else(unexpected_reply)?.iter().map(parameter);
    let (items, values) = all.collect::<Result<_, Problem>>()?;
    let flag = format!("--ssm {root}");
    Ok((Listing { flag, items }, values))
}

fn parse(path: &str, reply: &Value, _: &Reading) -> Result<Parsed, Problem> {
    let (listing, values) = parameters_in(&rooted(path), reply)?;
    listing.refuse_clashes()?;
    let entry = |(item, value): (Item, Value)| {
        value.check_for(&item.name)?;
        Ok(Entry::new(item.name, Some(value)))
    };
    let entries = listing.items.into_iter().zip(values).map(entry);
    entries.collect::<Result<Vec<_>, _>>().map(Parsed::from)
}

/// A source takes in the paths below it, which then become part of the name.
fn reads(read: &Address, written: &Address, name: Option<&Name>) -> Option<bool> {
    let mut pairs = read.segments().zip(written.segments());
    if !pairs.all(|(ours, theirs)| ours == theirs) {
        return Some(false);
    }
    let below = Vec::from_iter(read.segments().skip(written.segments().count()));
    if below.is_empty() {
        return Some(!read.is_reference);
    }
    let name = name?.upper();
    let Ok(below) = Name::new(below.join("_").as_bytes()).map(|below| below.upper()) else {
        return Some(false);
    };
    Some(if read.is_reference {
        name == below
    } else {
        name.bytes().starts_with(below.with_suffix("_").bytes())
    })
}

/// A path whose parameters are variables.
pub struct Folder<'a> {
    pub caller: Caller<'a>,
    pub root: String,
    is_recursive: bool,
    pub kms_key: Option<&'a str>,
}

impl Folder<'_> {
    pub fn listing(&self) -> Operation {
        let root = &self.root;
        let mut operation = Operation::new(SSM, "GetParametersByPath", root).text("Path", &**root);
        operation.denial_advice = (!root.ends_with('/'))
            .then(|| format!("a policy for {root}/* needs the last slash: write {root}/"));
        if self.is_recursive {
            operation = operation.with("Recursive", Field::True);
        }
        operation.paged("Parameters")
    }
}

impl Place for Folder<'_> {
    fn destination(&mut self) -> Destination {
        self.caller.destination(SSM)
    }

    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        let asked = Locator::new(PARAMETERS.name).with(self.listing().body());
        self.caller.locator(asked, SSM, fetcher)
    }

    fn fetch(&mut self, _: &Locator, fetcher: &mut Fetcher) -> Result<Option<Secret>, Unread> {
        let listing = self.listing().with("WithDecryption", Field::True);
        let reply = self.caller.read(listing, fetcher)?.unwrap_or_default();
        let is_empty = parameters_in(&self.root, &reply)?.1.is_empty();
        Ok((!is_empty).then(|| reply.into()))
    }

    fn absence(&self) -> Problem {
        Problem::new("there are no parameters under this path")
            .hint("check the path, the region and the profile; in envx.yaml, `optional: true` allows none")
    }

    fn write(&mut self, change: &Change, fetcher: &mut Fetcher) -> Result<(), Problem> {
        parameter_writes::apply(self, change, fetcher)
    }
}

struct OneParameter<'a> {
    caller: Caller<'a>,
    /// It may end in `:VERSION`.
    name: &'a str,
}

impl OneParameter<'_> {
    fn asker(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        self.caller
            .locator(Locator::new(PARAMETERS.name), SSM, fetcher)
    }
}

impl Place for OneParameter<'_> {
    fn destination(&mut self) -> Destination {
        self.caller.destination(SSM)
    }

    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        Ok(self.asker(fetcher)?.with(self.name))
    }

    fn fetch(&mut self, _: &Locator, fetcher: &mut Fetcher) -> Result<Option<Secret>, Unread> {
        let (asker, caller) = (self.asker(fetcher)?, &mut self.caller);
        let batch = caller
            .aws
            .batches
            .with(asker, self.name, NAMES_AT_ONCE, caller.timeout)?;
        let (subject, names) = (
            batch.items.join(", "),
            batch.items.iter().map(|name| quote::json(name)),
        );
        let operation = Operation::new(SSM, "GetParameters", &subject)
            .with("Names", Field::Json(json::array(names)))
            .with("WithDecryption", Field::True);
        caller.timeout = batch.timeout;
        // Told under one label, a failure is reported once for the whole batch.
        let label = format!("ssm {}", printable(subject.as_bytes())).into();
        let reply = caller
            .read(operation, fetcher)
            .map_err(|unread| unread.map(|problem| problem.in_source(&label)))?;
        Ok(value_in(&tree(&reply.unwrap_or_default())?, self.name)?.map(Secret::from))
    }

    fn absence(&self) -> Problem {
        Problem::new("there is no such parameter")
            .hint("check the name, the region and the profile")
    }
}

/// `None` if the reply to `GetParameters` says that `name` is absent.
fn value_in(reply: &Node, name: &str) -> Result<Option<Value>, Problem> {
    let listed = |key| {
        reply
            .get(key)
            .and_then(Node::items)
            .unwrap_or_default()
            .iter()
    };
    if listed("InvalidParameters").any(|invalid| invalid.text() == Some(name)) {
        return Ok(None);
    }
    // An ARN has five colons of its own.
    let colon = name
        .match_indices(':')
        .nth(if name.starts_with("arn:") { 5 } else { 0 });
    let (path, selector) = colon.map_or((name, ""), |(at, _)| (&name[..at], &name[at + 1..]));
    // `/a` and `a` are one parameter.
    let has_path = |item: &&Node| {
        let mut names = ["Name", "ARN"]
            .into_iter()
            .filter_map(|key| item.text_at(key));
        names.any(|its| its.trim_start_matches('/') == path.trim_start_matches('/'))
    };
    let has_selector = |item: &&Node| match item.text_at("Selector") {
        Some(its) => its.trim_start_matches(':') == selector,
        None => selector.is_empty() || item.text_at("Version") == Some(selector),
    };
    // A service that leaves the selector out may list older versions of this name too.
    let version = |item: &&Node| {
        item.text_at("Version")
            .and_then(|text| text.parse::<u64>().ok())
    };
    let found = listed("Parameters")
        .filter(has_path)
        .filter(has_selector)
        .max_by_key(version);
    match found.and_then(|item| item.get("Value")?.value()) {
        None if listed("InvalidParameters").len() == 0 => Err(unexpected_reply()),
        value => Ok(value.cloned()),
    }
}
