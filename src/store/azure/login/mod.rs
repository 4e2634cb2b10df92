//! Who envx is to Azure. The first place that is set up decides, whether or not it works.

mod application;
mod cli;
mod managed;

use std::sync::Arc;
use std::time::Duration;

use super::secrets::SECRETS;
use crate::environment::Inherited;
use crate::fetch::{Fetcher, Locator};
use crate::job::Unread;
use crate::problem::Problem;
use crate::store::cloud::oauth::Bearer;
use crate::store::http::Client;
use application::Application;
pub use application::CLIENT_SECRET;
use cli::Cli;
pub use managed::IDENTITY_HEADER;
use managed::Managed;

pub const CLIENT_ID: &str = "AZURE_CLIENT_ID";
const CHOICE: &str = "AZURE_TOKEN_CREDENTIALS";

/// The token that a vault asks for.
#[derive(Clone)]
pub struct Wanted {
    pub tenant: String,
    pub resource: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Environment,
    Workload,
    Managed,
    Cli,
}

pub struct Login {
    pub http: Arc<Client>,
    pub identity: Locator,
    inherited: Inherited<'static>,
    way: Way,
}

enum Way {
    Application(Arc<Application>),
    /// Only asking tells whether this machine has a managed identity. If not, `az` is used.
    Machine(Option<Arc<Managed>>, Option<Cli>),
}

fn allowed_kinds(inherited: Inherited) -> Result<&'static [Kind], Problem> {
    use Kind::{Cli, Environment, Managed, Workload};
    let choice = inherited.text(CHOICE).unwrap_or_default();
    Ok(match &*choice.trim().to_ascii_lowercase() {
        "" => &[Environment, Workload, Managed, Cli],
        "prod" => &[Environment, Workload, Managed],
        "environmentcredential" => &[Environment],
        "workloadidentitycredential" => &[Workload],
        "managedidentitycredential" => &[Managed],
        "dev" | "azureclicredential" => &[Cli],
        _ => {
            return Err(Problem::new(format!("{CHOICE} names no login that envx has")).hint(
                "it has prod, dev, EnvironmentCredential, WorkloadIdentityCredential, ManagedIdentityCredential and AzureCliCredential",
            ));
        }
    })
}

impl Login {
    pub fn find(inherited: Inherited<'static>, http: Arc<Client>) -> Result<Self, Problem> {
        let (kinds, mut identity) = (allowed_kinds(inherited)?, Locator::new(SECRETS.name));
        let way = if let Some(application) = Application::find(inherited, kinds)? {
            identity = application.added_to(identity);
            Way::Application(application.into())
        } else {
            let managed = kinds.contains(&Kind::Managed);
            let managed = managed.then(|| Managed::find(inherited, kinds.len() == 1));
            let managed = managed.transpose()?.flatten();
            let cli = kinds.contains(&Kind::Cli).then(|| Cli::find(inherited));
            identity = managed.iter().fold(identity, |all, one| one.added_to(all));
            identity = cli.iter().fold(identity, |all, one| one.added_to(all));
            Way::Machine(managed.map(Arc::new), cli)
        };
        Ok(Self {
            http,
            identity,
            inherited,
            way,
        })
    }

    pub fn title(&self) -> String {
        match &self.way {
            Way::Application(application) => application.title(),
            Way::Machine(Some(managed), Some(cli)) if !managed.is_certain => {
                format!(
                    "{}, if this machine has one, or else {}",
                    managed.title(),
                    cli.title()
                )
            }
            Way::Machine(Some(managed), _) => managed.title(),
            Way::Machine(None, cli) => cli.as_ref().map_or("no login".into(), Cli::title),
        }
    }

    pub fn bearer(
        &self,
        wanted: &Wanted,
        timeout: Duration,
        fetcher: &mut Fetcher,
    ) -> Result<Bearer, Unread> {
        let (http, asked) = (self.http.clone(), wanted.clone());
        let identity = (self.identity.clone()).with_all([&wanted.tenant, &wanted.resource]);
        let (title, job, cli) = match &self.way {
            Way::Application(application) => {
                let (title, application) = (application.title(), application.clone());
                let work = move |deadline: &_| application.token(&asked, &http, deadline).map(Some);
                (title, identity.call("Azure's login", timeout, work), &None)
            }
            Way::Machine(Some(managed), cli) => {
                let (title, managed) = (managed.title(), managed.clone());
                let work = move |deadline: &_| managed.token(&asked, deadline);
                (title, identity.call("Azure's login", timeout, work), cli)
            }
            Way::Machine(None, cli) => return self.last_resort(cli, wanted, timeout, fetcher),
        };
        let token = fetcher.runner.output(&job).map_err(|unread| {
            unread.map(|problem| {
                problem.reworded(|cause| format!("cannot log in with {title}: {cause}"))
            })
        })?;
        match token {
            Some(token) => Ok(Bearer { token, title }),
            None => self.last_resort(cli, wanted, timeout, fetcher),
        }
    }

    fn last_resort(
        &self,
        cli: &Option<Cli>,
        wanted: &Wanted,
        timeout: Duration,
        fetcher: &mut Fetcher,
    ) -> Result<Bearer, Unread> {
        let Some(cli) = cli else {
            let problem = Problem::new(format!("found no login for Azure that {CHOICE} allows"));
            return Err(problem
                .hint("set that login up, or unset the variable")
                .into());
        };
        let bearer = cli.bearer(wanted, timeout, fetcher)?;
        let is_unused =
            |id: &String| cli.user.as_ref() != Some(id) && self.inherited.setting(CHOICE).is_none();
        if self.inherited.text(CLIENT_ID).filter(is_unused).is_some() {
            let note = format!(
                "{CLIENT_ID} is set, and nothing proves it, so envx uses {}",
                bearer.title
            );
            fetcher.note(Problem::note(note).hint(format!(
                "set {CLIENT_SECRET} too; or if that is meant, {CHOICE}=dev"
            )));
        }
        Ok(bearer)
    }
}
