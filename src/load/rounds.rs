//! Reads a plan's steps and layers them, running only the jobs that the result depends on.
//!
//! A step that needs a job says so instead of waiting for it. Each round runs all such jobs side by
//! side, reads those steps again, and builds the environment to see what else is needed.

use std::time::Duration;

use super::file_env::{self, FromFile};
use super::notes::{self, Contest, Given};
use super::{for_shell, peek};
use crate::environment::{
    Builder, Built, Environment, Fetched, Origin, Ticket, Unfetched, Variable,
};
use crate::format::Content;
use crate::format::{Dialect, Entry, Parsed};
use crate::job::DEFAULT_TIMEOUT;
use crate::job::{Hold, Job, OnFailure};
use crate::plan::{Plan, Purpose, Scopes, SecretHandling, Step};
use crate::problem::Problem;
use crate::source::computed::{Computed, Recipe};
use crate::source::reference::Lookup;
use crate::source::{Context, Resources, Unread};
use crate::store::{self, Companions};
use crate::variable::Name;

#[derive(Default)]
pub struct Loaded {
    pub environment: Environment,
    pub handling: SecretHandling,
    /// What must last for the values to be of use.
    pub holds: Vec<Hold>,
    pub warnings: Vec<Problem>,
    /// The variables for which the caller and a layer have different values.
    pub(super) contests: Vec<Contest>,
    /// The sources and `vars` that the cache gave, and how old each is.
    pub cache_ages: Vec<(Origin, Duration)>,
    /// For a shell: the variables that were not fetched, and how many sources may have more.
    pub awaited: Vec<Name>,
    pub unread_sources: usize,
    /// If there are any, the environment is incomplete and must not be used.
    pub errors: Vec<Problem>,
}

enum Progress {
    /// A costly value that nothing has needed so far.
    Deferred,
    Awaits(Vec<Job>),
    Read(Vec<Entry>, Dialect),
    /// A source that a shell does without, with its names if they can be seen.
    PassedOver(Vec<Name>),
    Failed,
}

struct Rounds<'a> {
    plan: &'a Plan,
    scopes: &'a Scopes,
    resources: &'a mut Resources,
    on_failure: OnFailure,
    /// One for each step.
    progress: Vec<Progress>,
    /// The references in sources that are being fetched, with their jobs.
    fetching: Vec<(Unfetched, Vec<Job>)>,
    fetched: Fetched,
    /// `None` until the layers are done, and show which `NAME_FILE` variables there are.
    from_files: Option<Vec<FromFile>>,
    /// It is reported only if nothing else explains it.
    first_cancelled: Option<Problem>,
    loaded: Loaded,
}

pub fn load(plan: &Plan, resources: &mut Resources, on_failure: OnFailure) -> Loaded {
    let scopes = &Scopes::of(plan);
    resources
        .stores
        .begin(scopes.at_the_end(), &mut resources.fetcher);
    let mut rounds = Rounds {
        plan,
        scopes,
        resources,
        on_failure,
        progress: plan.steps.iter().map(|_| Progress::Deferred).collect(),
        fetching: Vec::new(),
        fetched: Fetched::new(),
        from_files: plan.policy.file_env.is_empty().then(Vec::new),
        first_cancelled: None,
        loaded: Loaded::default(),
    };
    let is_for_a_shell = matches!(plan.purpose, Purpose::Shell { .. });
    let is_costly = |step: &Step| matches!(step, Step::Computed(computed) if computed.is_costly() || is_for_a_shell && for_shell::is_needless(computed));
    rounds.read((0..plan.steps.len()).filter(|index| !is_costly(&plan.steps[*index])));
    while rounds.may_go_on() {
        let mut built = rounds.build();
        for_shell::narrow(&mut built, plan);
        let needed = rounds.newly_needed(&built);
        if needed.is_empty() && rounds.fetching.is_empty() && rounds.waiting_steps().is_empty() {
            if rounds.from_files.is_some() {
                return rounds.finish(built);
            }
            rounds.read_named_files(&built.environment);
        }
        rounds.read(needed);
        rounds.run_awaited_jobs();
    }
    rounds.loaded
}

impl Rounds<'_> {
    fn may_go_on(&self) -> bool {
        self.loaded.errors.is_empty() || self.on_failure == OnFailure::KeepGoing
    }

    /// Reads these steps, and the references that are being fetched.
    fn read(&mut self, steps: impl IntoIterator<Item = usize>) {
        for index in steps {
            let step = &self.plan.steps[index];
            let result =
                (!for_shell::passes_over(step, &self.plan.purpose)).then(|| self.read_step(index));
            let is_unopened = |result: &Result<_, _>| {
                result.is_err() && for_shell::may_stay_shut(step, &self.plan.purpose)
            };
            let Some(result) = result.filter(|result| !is_unopened(result)) else {
                let names = peek::names(step);
                self.loaded.unread_sources += usize::from(names.is_empty());
                self.progress[index] = Progress::PassedOver(names);
                continue;
            };
            if let Ok(Parsed {
                cache_age: Some(age),
                ..
            }) = &result
            {
                self.loaded
                    .cache_ages
                    .extend(self.plan.steps[index].origin().zip(Some(*age)));
            }
            self.progress[index] = self.take_in(result);
        }
        for (reference, _) in std::mem::take(&mut self.fetching) {
            self.look_up(reference);
        }
        if self.loaded.errors.is_empty() {
            self.loaded.errors.extend(self.first_cancelled.take());
        }
    }

    fn look_up(&mut self, reference: Unfetched) {
        let Unfetched {
            step,
            text,
            name,
            origin,
        } = &reference;
        let lookup = Lookup {
            text,
            name,
            origin,
            timeout: DEFAULT_TIMEOUT,
            cache: None,
        };
        let result = lookup.read(&mut self.context(*step));
        let value = match self.take_in(result) {
            Progress::Awaits(jobs) => return self.fetching.push((reference, jobs)),
            Progress::Read(mut entries, _) => match entries.pop().map(|entry| entry.content) {
                Some(Content::Text(value)) => Some(value),
                _ => None,
            },
            Progress::Deferred | Progress::PassedOver(_) | Progress::Failed => None,
        };
        self.fetched.insert((reference.step, reference.text), value);
    }

    fn read_named_files(&mut self, environment: &Environment) {
        let (plan, mut from_files) = (self.plan, Vec::new());
        for variable in &environment.variables {
            match file_env::read(variable, environment, plan, &mut self.context(0)) {
                Ok(from_file) => from_files.extend(from_file),
                Err(unread) => _ = self.take_in(Err(unread)),
            }
        }
        self.from_files = Some(from_files);
    }

    fn take_in(&mut self, result: Result<Parsed, Unread>) -> Progress {
        match result {
            Ok(parsed) => {
                self.loaded.warnings.extend(parsed.warnings);
                return Progress::Read(parsed.entries, parsed.dialect);
            }
            Err(Unread::Awaits(jobs)) => return Progress::Awaits(jobs),
            Err(Unread::Cancelled(problem)) => _ = self.first_cancelled.get_or_insert(problem),
            Err(Unread::Failed(mut problems)) => {
                // Steps that share a login or a secret share its failure.
                problems
                    .0
                    .retain(|problem| !self.loaded.errors.contains(problem));
                self.loaded.errors.extend(problems.0);
            }
        }
        Progress::Failed
    }

    fn read_step(&mut self, index: usize) -> Result<Parsed, Unread> {
        match &self.plan.steps[index] {
            Step::Source(source) => {
                let mut parsed = source.read(&mut self.context(index))?;
                parsed
                    .warnings
                    .extend(notes::project_as_source(source, &parsed));
                Ok(parsed)
            }
            Step::Computed(computed) => computed.read(&mut self.context(index)),
            Step::Literal(..) | Step::Unset(_) | Step::FillTemplates => Ok(Parsed::default()),
        }
    }

    fn context(&mut self, index: usize) -> Context<'_> {
        Context {
            resources: self.resources,
            scope: self.scopes.at(index),
        }
    }

    fn waiting_steps(&self) -> Vec<usize> {
        let waits = |index: &usize| matches!(self.progress[*index], Progress::Awaits(_));
        (0..self.progress.len()).filter(waits).collect()
    }

    /// The steps to read now. The references to read go into `fetching`.
    ///
    /// A command waits for the sources above it, which may override it. A reference waits for all
    /// of them, so that one request can take those of every source.
    fn newly_needed(&mut self, built: &Built) -> Vec<usize> {
        let waits = |index: &usize| matches!(self.progress[*index], Progress::Awaits(_));
        let highest_unread = self
            .plan
            .indexed_sources()
            .map(|(index, _)| index)
            .rfind(waits);
        let mut steps = Vec::new();
        for ticket in &built.needed {
            match *ticket {
                Ticket::Step(index) => {
                    let is_reference = matches!(
                        &self.plan.steps[index],
                        Step::Computed(Computed {
                            recipe: Recipe::Reference(_),
                            ..
                        })
                    );
                    let is_due =
                        highest_unread.is_none_or(|unread| index > unread && !is_reference);
                    steps.extend(
                        (is_due && matches!(self.progress[index], Progress::Deferred))
                            .then_some(index),
                    );
                }
                Ticket::Reference(index) => {
                    let reference = &built.references[index];
                    if highest_unread.is_none()
                        && !self.fetching.iter().any(|(other, _)| {
                            (other.step, &other.text) == (reference.step, &reference.text)
                        })
                    {
                        self.fetching.push((reference.clone(), Vec::new()));
                    }
                }
            }
        }
        steps
    }

    fn run_awaited_jobs(&mut self) {
        if self.may_go_on() && self.resources.stores.close_batches() {
            self.read(self.waiting_steps());
        }
        if !self.may_go_on() {
            return;
        }
        let mut awaited: Vec<_> = self.fetching.iter().flat_map(|(_, jobs)| jobs).collect();
        for progress in &self.progress {
            if let Progress::Awaits(jobs) = progress {
                awaited.extend(jobs);
            }
        }
        self.resources
            .fetcher
            .runner
            .run_all(&awaited, self.on_failure);
        self.read(self.waiting_steps());
    }

    fn build(&self) -> Built {
        let entry_count = |progress: &Progress| match progress {
            Progress::Read(entries, _) => entries.len().max(1),
            _ => 1,
        };
        let expected = self.progress.iter().map(entry_count).sum();
        let mut builder = Builder::new(
            self.resources.fetcher.inherited,
            &self.plan.policy,
            expected,
        );
        builder.fetched = Some(&self.fetched);
        let from_files = self.from_files.as_deref().unwrap_or_default();
        from_files
            .iter()
            .for_each(|from_file| from_file.foresee(&mut builder));
        for name in self.resources.fetcher.withheld() {
            builder.withhold(&name);
        }
        // They are read as the highest layer would read them.
        builder.step = self.plan.steps.len();
        builder.follow_inherited_references();
        for (index, step) in self.plan.steps.iter().enumerate() {
            builder.step = index;
            match (step, &self.progress[index]) {
                (Step::Source(source), Progress::Read(entries, _)) => {
                    builder.assign(&source.provenance, entries)
                }
                (Step::Source(source), Progress::PassedOver(names)) => {
                    builder.assign_unread(&source.provenance, names, Ticket::Step(index))
                }
                (Step::Source(_), _) => {}
                (Step::Literal(provenance, entry), _) => {
                    builder.assign(provenance, std::slice::from_ref(entry))
                }
                (Step::Computed(computed), progress) => {
                    assign_computed(&mut builder, computed, progress, Ticket::Step(index))
                }
                (Step::Unset(glob), _) => builder.unset(glob),
                (Step::FillTemplates, _) if self.plan.policy.expands_late() => {}
                (Step::FillTemplates, _) => builder.fill_templates(),
            }
        }
        builder.settle();
        from_files
            .iter()
            .for_each(|from_file| from_file.assign(&mut builder));
        if !self.plan.policy.only.is_empty() {
            let names_a_file = |name: &Name| {
                self.from_files.is_none() && self.plan.policy.read_from(name).is_some()
            };
            builder.leave_out(self.resources.fetcher.inherited, |name| {
                self.plan.passes_on(name) || names_a_file(name)
            });
        }
        for Companions { leader, followers } in
            store::kinds().filter_map(|kind| kind.companions.as_ref())
        {
            builder.drop_orphans(leader, followers, self.resources.fetcher.inherited);
        }
        builder.finish()
    }

    fn finish(mut self, built: Built) -> Loaded {
        let (plan, environment, fetcher) =
            (self.plan, &built.environment, &mut self.resources.fetcher);
        let given = plan.steps.iter().zip(&self.progress);
        let given: Vec<_> = given
            .filter_map(|(step, progress)| match progress {
                Progress::Read(entries, dialect) => Given::of(step, entries, *dialect),
                _ => None,
            })
            .collect();
        self.loaded.contests = notes::contests(plan, &given, environment, fetcher.inherited);
        self.loaded.warnings.extend(
            notes::on_values(&given, environment, plan)
                .into_iter()
                .chain(notes::on_lost_extensions(&given, environment, plan))
                .chain(notes::on_split_leases(&given, environment)),
        );
        self.loaded
            .warnings
            .extend(notes::on_outdated(built.outdated, environment, plan));
        self.loaded
            .warnings
            .extend(notes::on_logins(plan, fetcher, Some(environment)));
        self.loaded.warnings.extend(built.warnings);
        self.loaded.errors.extend(built.errors);
        if plan.purpose == Purpose::Command {
            let variables = environment
                .variables
                .iter()
                .filter(|variable| variable.is_loaded());
            self.loaded
                .errors
                .extend(variables.filter_map(|variable| refuse_binary(variable, plan)));
        }
        if self.may_go_on() && !matches!(plan.purpose, Purpose::Search | Purpose::Shell { .. }) {
            let mut demands = self.plan.demands.clone();
            demands.required.retain(|name| self.plan.passes_on(name));
            let violations = demands.violations(&built.environment);
            self.loaded.errors.extend(violations);
        }
        Loaded {
            environment: built.environment,
            handling: self.plan.handling.clone(),
            awaited: built.awaited.into_iter().map(|(name, _)| name).collect(),
            ..self.loaded
        }
    }
}

/// A store may hold any bytes. That matters only if the command is to get them as a variable.
fn refuse_binary(
    Variable {
        name,
        value,
        origin,
        ..
    }: &Variable,
    plan: &Plan,
) -> Option<Problem> {
    let problem = value
        .check_for(name)
        .err()
        .filter(|_| !plan.handling.takes(name))?;
    let path_variable = if name.is_identifier() {
        ""
    } else {
        ":VARIABLE"
    };
    Some(origin.locate(problem).hint(format!(
        "pass it in a file, with --as-file {name}{path_variable}, or leave it out with -u {name}"
    )))
}

fn assign_computed(
    builder: &mut Builder,
    computed: &Computed,
    progress: &Progress,
    ticket: Ticket,
) {
    let Computed {
        name,
        provenance,
        line,
        ..
    } = computed;
    match (&computed.recipe, progress) {
        (Recipe::Template(template), _) => builder.assign_late(provenance, name, *line, template),
        (_, Progress::Deferred | Progress::PassedOver(_) | Progress::Awaits(_)) => {
            builder.assign_awaited(provenance, name, Some(*line), ticket)
        }
        (_, Progress::Read(entries, _)) => builder.assign(provenance, entries),
        (_, Progress::Failed) => {}
    }
}
