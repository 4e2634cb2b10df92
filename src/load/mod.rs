//! Carries out what the command line asks for.
//!
//! `base` finds the project file or `.env`. The [`Loader`] lays the command line's plan on that,
//! and `rounds` reads the steps and layers them into an environment.

mod base;
mod describe;
mod file_env;
mod for_shell;
mod inherited_secrets;
pub mod notes;
pub mod peek;
mod rounds;

use std::path::{Path, PathBuf};

use crate::environment::Inherited;
use crate::job::OnFailure;
use crate::plan::{Plan, Purpose, Request, Search, Step};
use crate::problem::{Problem, Problems, label};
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
}

impl Loader {
    pub fn new(mut request: Request, inherited: Inherited<'static>) -> Result<Self, Problem> {
        let mut base = base::find(&request, inherited)?;
        if base::is_handed_down(&base, &request, inherited) {
            (base, request.search) = (Base::Nothing, Search::Off);
        }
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
            Ok(plan) => self.carry_out(&plan, on_failure),
            Err(problems) => Loaded {
                errors: problems.0,
                ..Loaded::default()
            },
        };
        loaded.holds = self.resources.fetcher.take_relied_on();
        loaded.warnings.extend(if self.is_watching {
            self.resources.pause()
        } else {
            self.resources.close()
        });
        if self.request.expects_a_source && matches!(self.base, Base::Nothing) {
            let cause = "nothing was loaded: found no envx.yaml or .env, and no source was given";
            loaded.warnings.push(Problem::new(cause));
        }
        let strict_errors = self.warnings().take_errors(&mut loaded.warnings);
        loaded.errors.extend(strict_errors);
        loaded
    }

    /// For the shell hook, which has checked this very plan, and gives no notes.
    pub fn load_plan(&mut self, plan: &Plan) -> Loaded {
        self.resources.fetcher.runner.runs_nothing =
            plan.purpose == Purpose::Shell { may_wait: false };
        let loaded = rounds::load(plan, &mut self.resources, OnFailure::CancelTheRest);
        self.resources.close();
        loaded
    }

    fn carry_out(&mut self, plan: &Plan, on_failure: OnFailure) -> Loaded {
        let mut loaded = rounds::load(plan, &mut self.resources, on_failure);
        if loaded.errors.is_empty() {
            self.mark_inherited_secrets(plan, &mut loaded.environment);
            loaded
                .warnings
                .extend(self.note_passed_over(plan, &loaded.environment));
            loaded
                .warnings
                .extend(self.note_contests(plan, &loaded.contests));
        }
        loaded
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
        let expands_late = plan.policy.expands_late();
        for source in plan.sources_mut() {
            source.reading.expands_late = expands_late;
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

    /// For the next plan or load. Without a project it does nothing.
    pub fn use_profile(&mut self, name: Option<String>) {
        if let Base::Project { profile, .. } = &mut self.base {
            *profile = name;
        }
    }

    /// The project's top level and each of its profiles, without the command line's layers.
    pub fn project_plans(&mut self) -> Vec<(Option<String>, Result<Plan, Problems>)> {
        let Base::Project { path, .. } = &self.base else {
            return Vec::new();
        };
        let profiles = [None]
            .into_iter()
            .chain(self.profiles().into_iter().map(Some));
        let read = |profile: Option<String>| {
            let plan = read_project(path, profile.as_deref(), &mut self.resources);
            (profile, plan)
        };
        profiles.map(read).collect()
    }

    fn base_plan(&mut self) -> Result<Plan, Problems> {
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
                let plan = read_project(path, profile.as_deref(), &mut self.resources);
                let is_inherited = profile.is_some() && self.request.profile.is_none();
                plan.map_err(|problems| match problems.0.len() {
                    1 if is_inherited
                        && !self
                            .profiles()
                            .iter()
                            .any(|known| Some(known) == profile.as_ref()) =>
                    {
                        problems
                            .into_first()
                            .further_hint(base::INHERITED_PROFILE.into())
                            .into()
                    }
                    _ => problems,
                })
            }
        }
    }
}

/// The project file that `request` would use.
pub fn project_of(request: &Request, inherited: Inherited) -> Option<PathBuf> {
    match base::find(request, inherited) {
        Ok(Base::Project { path, .. }) => Some(path),
        _ => None,
    }
}

fn read_project(
    path: &Path,
    profile: Option<&str>,
    resources: &mut Resources,
) -> Result<Plan, Problems> {
    let bytes = resources.files.read(path, false).map_err(|problem| {
        match path.is_dir() {
            true => problem.hint(format!(
                "name the project file in it: -c {}",
                label(&project::in_directory(path))
            )),
            false => problem,
        }
        .in_file(path)
    })?;
    project::plan(
        path,
        bytes.unwrap_or_default().expose(),
        profile,
        resources.fetcher.inherited,
    )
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
