//! Carries out what the command line asks for.
//!
//! `base` finds the project file or `.env`. The [`Loader`] lays the command line's plan on that,
//! and `rounds` reads the steps and layers them into an environment.

mod advice;
mod base;
mod describe;
mod file_env;
pub mod peek;
mod rounds;

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::environment::{Environment, Inherited, Variable};
use crate::job::OnFailure;
use crate::plan::{Plan, Request, Search, Step};
use crate::problem::{Problem, Problems};
use crate::project;
use crate::source::{self, Resources, SourceOption};
use crate::store::{Settings, StoreOption};
use crate::support::console::Warnings;
use crate::support::file::Input;
use base::Base;
pub use rounds::Loaded;

pub struct Loader {
    request: Request,
    base: Base,
    pub resources: Resources,
    /// Logins then last from one load to the next, until the loader is dropped.
    pub is_watching: bool,
    /// When a watch must load again at the latest, for a login or a value to be renewed in time.
    pub next_renewal: Option<SystemTime>,
}

impl Loader {
    pub fn new(request: Request, inherited: Inherited<'static>) -> Result<Self, Problem> {
        let base = base::find(&request, inherited)?;
        let mut resources = Resources::new(inherited, request.identities.clone(), request.warnings);
        resources.fetcher.cache_usage = request.cache_usage;
        if let Base::Project { path, .. } = &base {
            resources.fetcher.project = Some(path.clone());
        }
        Ok(Self {
            request,
            base,
            resources,
            is_watching: false,
            next_renewal: None,
        })
    }

    pub fn warnings(&self) -> Warnings {
        self.request.warnings
    }

    /// The environment, with its warnings printed; or all that is wrong.
    pub fn load(&mut self) -> Result<Loaded, Problems> {
        let mut loaded = self.try_load(OnFailure::CancelTheRest);
        self.warnings().print(&loaded.warnings);
        Problems(std::mem::take(&mut loaded.errors)).or(loaded)
    }

    /// Prints nothing: the errors and the warnings are in the result.
    pub fn try_load(&mut self, on_failure: OnFailure) -> Loaded {
        let mut loaded = match self.plan() {
            Ok(plan) => rounds::load(&plan, &mut self.resources, on_failure),
            Err(problems) => Loaded {
                errors: problems.0,
                ..Loaded::default()
            },
        };
        let notes;
        (notes, self.next_renewal) = if self.is_watching {
            self.resources.pause()
        } else {
            (self.resources.close(), None)
        };
        loaded.warnings.extend(notes);
        if self.request.expects_a_source && matches!(self.base, Base::Nothing) {
            let cause = "nothing was loaded: found no envx.yaml or .env, and no source was given";
            loaded.warnings.push(Problem::new(cause));
        }
        if loaded.errors.is_empty()
            && let Some(project) = self.project_passed_over(&loaded.environment)
        {
            loaded.warnings.push(advice::project_passed_over(&project));
        }
        if self.request.plan.wants_advice
            && let Base::Project { path, .. } = &self.base
            && path.starts_with("..")
            && Path::new(".env").is_file()
        {
            let own = Path::new(".env").canonicalize().ok();
            let is_loaded = self.plan().is_ok_and(|plan| {
                plan.paths()
                    .iter()
                    .any(|path| path.canonicalize().ok() == own)
            });
            loaded
                .advice
                .extend((!is_loaded).then(advice::hidden_dotenv));
        }
        let strict_errors = self.warnings().take_errors(&mut loaded.warnings);
        loaded.errors.extend(strict_errors);
        loaded
    }

    /// The project file that was not looked for because of sources that then gave nothing.
    fn project_passed_over(&self, environment: &Environment) -> Option<PathBuf> {
        let Request { search, plan, .. } = &self.request;
        let is_empty_handed = matches!((search, &self.base), (Search::Automatic, Base::Nothing))
            && plan.sources().next().is_some()
            && plan.sources().all(|source| source.optional)
            && !environment.variables.iter().any(Variable::is_loaded);
        is_empty_handed.then(project::find)?.ok()?
    }

    /// The project's steps and the command line's, with nothing read yet.
    pub fn plan(&mut self) -> Result<Plan, Problems> {
        let mut plan = self.base_plan()?;
        if self.request.follows_references
            && matches!(self.base, Base::Project { .. })
            && self.request.plan.sources().next().is_none()
        {
            let problem =
                Problem::new("--refs is for the command line's sources, and there are none");
            return Err(problem
                .hint("in envx.yaml, put `refs: true` beside the source")
                .into());
        }
        plan.settings
            .extend(Settings::inherited(self.resources.fetcher.inherited)?);
        plan.extend(self.request.plan.clone());
        let typed = &self.request.plan.settings.0;
        typed
            .iter()
            .try_for_each(|(option, _)| refuse_idle(option, &plan))?;
        for source in plan.sources_mut() {
            let beating = typed
                .iter()
                .filter(|(option, _)| option.flag_beats_source && source.settings.has(option.key));
            source.settings.extend(Settings(beating.cloned().collect()));
            source.reading.upper |= self.request.upper;
            if self.request.prefix.is_some() && source.kind.takes(SourceOption::Prefix) {
                source.reading.prefix.clone_from(&self.request.prefix);
            }
            source.reading.expand = self.request.expand.unwrap_or(source.reading.expand);
        }
        plan.tell_steps_about_files();
        Ok(plan)
    }

    /// The names of the project's profiles.
    pub fn profiles(&self) -> Vec<String> {
        let Base::Project { path, .. } = &self.base else {
            return Vec::new();
        };
        project::profile_names(path, self.resources.fetcher.inherited)
    }

    fn base_plan(&mut self) -> Result<Plan, Problems> {
        let Resources { fetcher, files, .. } = &mut self.resources;
        match &self.base {
            Base::Nothing => Ok(Plan::default()),
            Base::Dotenv => {
                let mut source = source::file::source(Input::Path(".env".into()));
                source.provenance.follows_references = self.request.follows_references;
                let steps = vec![Step::Source(source)];
                Ok(Plan {
                    steps,
                    ..Plan::default()
                })
            }
            Base::Project { path, profile } => {
                let bytes = files
                    .read(path, false)
                    .map_err(|problem| problem.in_file(path))?;
                let bytes = bytes.unwrap_or_default();
                project::plan(path, bytes.expose(), profile.as_deref(), fetcher.inherited)
            }
        }
    }
}

/// Refuses a flag that would do nothing in this plan.
fn refuse_idle(option: &StoreOption, plan: &Plan) -> Result<(), Problem> {
    let is_there = |key: &&str| {
        plan.settings.has(key)
            || plan
                .sources()
                .any(|source| source.kind.key == *key || source.settings.has(key))
    };
    if option.needs.is_empty() || option.needs.iter().any(is_there) {
        return Ok(());
    }
    Err(Problem::new(format!(
        "--{} needs --{}",
        option.flag(),
        option.needs.join(" or --")
    )))
}
