//! The locker: a store that exists only in the tests. A box is a JSON object at
//! `$LOCKER_ADDR/BOX`, and `LOCKER_KEY` opens it.

use std::sync::Arc;
use std::time::Duration;

use envx::environment::Inherited;
use envx::fetch::{Fetcher, Locator, Secret};
use envx::format::{flatten, json, quote};
use envx::job::{Deadline, Unread};
use envx::problem::Problem;
use envx::store::change::as_text;
use envx::store::http::{self, Method, Proxies, Repeat, Request, Retry, Roots, Trust, Url};
use envx::store::{
    Change, Destination, Operand, Place, Query, Scheme, Service, Shape, SourceForm, Store,
    StoreKind, StoreOption,
};
use envx::variable::{Name, Value};

pub static KIND: StoreKind = StoreKind {
    services: &[&BOXES],
    options: &[&KEY_VARIABLE],
    key_service: None,
    companions: None,
    credentials: &[],
    open: |inherited| Box::new(Locker(inherited)),
};

static BOXES: Service = Service {
    name: "locker",
    source: Some(SourceForm {
        placeholder: "BOX",
        help: "A box in the locker",
        write_help: Some("Write to this box in the locker"),
        is_usual: false,
        shape: Shape::Tree,
        parse: |_, object, reading| flatten::fetched(&json::parse(object.expose())?, reading),
    }),
    scheme: Some(Scheme::Vals {
        name: "locker",
        parameters: &[],
        refine: |_| Ok(()),
    }),
};

static KEY_VARIABLE: StoreOption = StoreOption {
    is_in_layers: true,
    beside: &["locker"],
    ..StoreOption::new(
        "locker-login",
        Operand::Text("NAME"),
        "The variable that has the locker's key",
    )
};

struct Locker(Inherited<'static>);

impl Store for Locker {
    fn locate<'a>(
        &'a mut self,
        query: Query<'a>,
        _: &mut Fetcher,
    ) -> Result<Box<dyn Place + 'a>, Unread> {
        let Self(inherited) = *self;
        let server = Url::parse(
            &inherited.text("LOCKER_ADDR").unwrap_or_default(),
            "LOCKER_ADDR",
        )?;
        let variable = query
            .setting(&KEY_VARIABLE)
            .map_or("LOCKER_KEY", String::as_str);
        let trust = Trust::new(Roots::system(inherited), "SSL_CERT_FILE");
        Ok(Box::new(OneBox {
            http: Arc::new(http::Client::new(
                trust,
                Proxies::default(),
                "check LOCKER_ADDR",
            )),
            url: server.join(&format!("/{}", http::encode(&query.address().path)))?,
            variable: variable.into(),
            key: Value::new(inherited.setting(variable).unwrap_or_default()),
            timeout: query.declared.timeout,
        }))
    }
}

#[derive(Clone)]
struct OneBox {
    http: Arc<http::Client>,
    url: Url,
    variable: String,
    key: Value,
    timeout: Duration,
}

impl OneBox {
    fn ask(
        &self,
        method: Method,
        body: &str,
        deadline: &Deadline,
    ) -> Result<Option<Value>, Problem> {
        let request = Request::new(method, self.url.clone(), Repeat::Safe)
            .secret_header("x-key", &self.key)
            .body("application/json", Value::new(body));
        let reply = self
            .http
            .send(|| request.clone(), Retry::of_status, deadline)?;
        match reply.status {
            200 => reply.json().map(|_| Some(reply.body)),
            404 => Ok(None),
            403 => Err(Problem::new(format!(
                "access denied to the key in {}",
                self.variable
            ))),
            _ => Err(reply.unexpected()),
        }
    }

    /// The locker takes a merge patch, in which null removes a name.
    fn change(&self, change: &Change, deadline: &Deadline) -> Result<Option<Value>, Problem> {
        let old = self
            .ask(Method::GET, "", deadline)?
            .and_then(|old| json::parse_object(old.expose()));
        let old_value = |name: &Name| old.as_ref()?.get(&name.to_string())?.value().cloned();
        change.check_presence(|name| old_value(name).is_some())?;
        let mut patch = Vec::new();
        for (name, value) in change.values(old_value)? {
            let text = value
                .as_ref()
                .map(|value| as_text(&name, value))
                .transpose()?;
            patch.push((name.to_string(), text.map_or("null".into(), quote::json)));
        }
        self.ask(Method::PATCH, &json::object(patch), deadline)
    }
}

impl Place for OneBox {
    fn destination(&mut self) -> Destination {
        Destination {
            server: self.url.origin(),
            login: format!("the key in {}", self.variable),
            spends_a_login: false,
            through: None,
        }
    }

    fn locator(&mut self, _: &mut Fetcher) -> Result<Locator, Unread> {
        Ok(Locator::new(BOXES.name)
            .with(self.url.base())
            .with(self.key.expose()))
    }

    fn fetch(
        &mut self,
        locator: &Locator,
        fetcher: &mut Fetcher,
    ) -> Result<Option<Secret>, Unread> {
        let this = self.clone();
        let job = locator.call("the locker", self.timeout, move |deadline| {
            this.ask(Method::GET, "", deadline)
        });
        let secret = |bytes: Value| {
            let object = json::parse_object(bytes.expose());
            let expires =
                object.and_then(|object| envx::support::clock::parse(object.text_at("EXPIRES")?));
            Secret { bytes, expires }
        };
        Ok(fetcher.runner.output(&job)?.map(secret))
    }

    fn absence(&self) -> Problem {
        Problem::new("there is no such box")
    }

    fn write(&mut self, change: &Change, fetcher: &mut Fetcher) -> Result<(), Problem> {
        let (this, change) = (self.clone(), change.clone());
        let job = Locator::new("a write").call("the locker", self.timeout, move |deadline| {
            this.change(&change, deadline)
        });
        fetcher.runner.run_afresh(&job).map(drop)
    }
}
