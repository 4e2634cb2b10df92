//! 1Password, through one run of `op inject` for all references.

use std::path::Path;

use memchr::memmem;

use super::batches::Batches;
use super::{Destination, Place, Query, Scheme, Service, Store, StoreKind};
use crate::fetch::{Fetcher, Locator, Secret};
use crate::job::{Program, Unread, find_program};
use crate::problem::{Problem, printable};
use crate::sys;
use crate::variable::Value;

pub static KIND: StoreKind = StoreKind {
    services: &[&ITEMS],
    options: &[],
    key_service: None,
    companions: None,
    credentials: &["OP_SERVICE_ACCOUNT_TOKEN", "OP_CONNECT_TOKEN"],
    open: |_| Box::new(OnePassword::default()),
};

static ITEMS: Service = Service {
    name: "1Password",
    source: None,
    scheme: Some(Scheme::Own { name: "op", check }),
};

fn check(reference: &str) -> Result<(), Problem> {
    // These would mean something in the template that `op` is given.
    if reference.contains(['{', '}', '$']) {
        let hint = if reference.contains('$') {
            "to put a variable in it, write ${NAME} in a dotenv file, or pass --expand all; if the \
             `$` is part of a name, use the item's ID"
        } else {
            "use the item's ID in place of its name"
        };
        return Err(Problem::new("an op:// reference cannot hold `{`, `}` or `$`").hint(hint));
    }
    let segments: Vec<_> = reference["op://".len()..].split('/').collect();
    if !(3..=4).contains(&segments.len()) || segments.contains(&"") {
        return Err(Problem::new(
            "expected op://VAULT/ITEM/FIELD, or op://VAULT/ITEM/SECTION/FIELD",
        ));
    }
    Ok(())
}

#[derive(Default)]
struct OnePassword {
    batches: Batches<()>,
    /// `op` escapes nothing and adds a newline, so each value stands between two of these.
    marker: Option<String>,
}

impl Store for OnePassword {
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        let account = fetcher.inherited.setting("OP_ACCOUNT").map(printable);
        Ok(Box::new(Field {
            store: self,
            query,
            account,
        }))
    }

    fn close_batches(&mut self) -> bool {
        self.batches.close()
    }

    fn pause(&mut self, _: &mut Fetcher) {
        self.batches.clear();
    }
}

impl OnePassword {
    fn marker(&mut self) -> Result<&str, Problem> {
        let marker = self.marker.take().map_or_else(sys::random_token, Ok);
        Ok(self
            .marker
            .insert(marker.map_err(|error| Problem::system("cannot get random bytes", error))?))
    }
}

struct Field<'a> {
    store: &'a mut OnePassword,
    query: Query<'a>,
    account: Option<String>,
}

impl Place for Field<'_> {
    fn destination(&mut self) -> Destination {
        let account = self.account.as_deref().unwrap_or("the default account");
        Destination::new(account.into(), "the login of `op`".into())
    }

    fn locator(&mut self, fetcher: &mut Fetcher) -> Result<Locator, Unread> {
        let reference = self.query.address().path.as_bytes();
        Ok(Locator::new(ITEMS.name).with_program(&[reference], Path::new("/"), fetcher.inherited))
    }

    fn fetch(&mut self, _: &Locator, fetcher: &mut Fetcher) -> Result<Option<Secret>, Unread> {
        let missing = || {
            Problem::new("the `op` program was not found on PATH")
                .hint("install the 1Password CLI, as with `brew install 1password-cli`")
        };
        let (file, reference) = (
            find_program("op").ok_or_else(missing)?,
            &self.query.address().path,
        );
        let batch =
            self.store
                .batches
                .with((), reference, usize::MAX, self.query.declared.timeout)?;
        let marker = self.store.marker()?;
        let lines = batch
            .items
            .iter()
            .map(|item| format!("{marker}{{{{ {item} }}}}{marker}\n"));
        let program = Program {
            input: Some(Value::new(lines.collect::<String>())),
            timeout: batch.timeout,
            ..Program::new("`op inject`", file, ["inject"])
        };
        let output = fetcher.runner.output(&program.into())?.unwrap_or_default();

        let marks: Vec<_> = memmem::find_iter(output.expose(), marker).collect();
        let index = batch.items.iter().position(|item| item == reference);
        let frame = index
            .and_then(|index| marks.get(2 * index..2 * index + 2))
            .filter(|_| marks.len() == 2 * batch.items.len());
        let value = frame.map(|frame| &output.expose()[frame[0] + marker.len()..frame[1]]);
        let was_filled = |value: &&[u8]| *value != format!("{{{{ {reference} }}}}").as_bytes();
        let unfilled = || {
            Problem::new("`op inject` did not fill the references in")
                .hint("install version 2 of the 1Password CLI")
        };
        Ok(Some(
            Value::new(value.filter(was_filled).ok_or_else(unfilled)?).into(),
        ))
    }

    fn absence(&self) -> Problem {
        Problem::new("there is no such field")
    }
}
