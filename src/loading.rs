//! Carries out a plan: reads its steps, runs only the commands that matter, and layers the result.

use crate::environment::{Builder, Built, Environment, Ticket};
use crate::format::Entry;
use crate::helper::{Job, OnFailure};
use crate::plan::{Computed, Delivery, Plan, Recipe, Step};
use crate::problem::Problem;
use crate::source::Sources;

#[derive(Default)]
pub struct Resolved {
    pub environment: Environment,
    pub delivery: Delivery,
    pub warnings: Vec<Problem>,
    /// If there are any, the environment is incomplete and must not be used.
    pub errors: Vec<Problem>,
}

enum Progress {
    /// Its programs have not run.
    Awaited(Vec<Job>),
    Read(Vec<Entry>),
}

struct Loading<'a> {
    plan: &'a Plan,
    sources: &'a mut Sources,
    on_failure: OnFailure,
    /// One for each step.
    progress: Vec<Progress>,
    resolved: Resolved,
}

pub fn load(plan: &Plan, sources: &mut Sources, on_failure: OnFailure) -> Resolved {
    let progress = Vec::with_capacity(plan.steps.len());
    let mut loading = Loading { plan, sources, on_failure, progress, resolved: Resolved::default() };
    loading.read_files();
    // Each round runs the commands that the last one showed to be needed.
    while loading.resolved.errors.is_empty() || on_failure == OnFailure::KeepGoing {
        let built = loading.build();
        let due = loading.due(&built.needed);
        if due.is_empty() {
            return loading.finish(built);
        }
        loading.run(&due);
    }
    loading.resolved
}

impl Loading<'_> {
    fn read_files(&mut self) {
        for index in 0..self.plan.steps.len() {
            let progress = match self.sources.jobs(&self.plan.steps, index) {
                Ok(jobs) if jobs.is_empty() => self.read(index, &[]),
                Ok(jobs) => Progress::Awaited(jobs),
                Err(problem) => {
                    self.resolved.errors.push(problem);
                    Progress::Read(Vec::new())
                }
            };
            self.progress.push(progress);
        }
    }

    fn read(&mut self, index: usize, jobs: &[Job]) -> Progress {
        let parsed = self.sources.read(&self.plan.steps[index], jobs);
        let parsed = parsed.map_err(|problems| self.resolved.errors.extend(problems.0)).unwrap_or_default();
        self.resolved.warnings.extend(parsed.warnings);
        Progress::Read(parsed.entries)
    }

    /// The steps whose programs should run now. A value waits while a source above it is unread,
    /// since that source may override it.
    fn due(&self, needed: &[Ticket]) -> Vec<usize> {
        let is_awaited_source = |index: &usize| {
            matches!(
                (&self.plan.steps[*index], &self.progress[*index]),
                (Step::Source(_), Progress::Awaited(_))
            )
        };
        let mut due: Vec<_> = (0..self.progress.len()).filter(is_awaited_source).collect();
        let highest_source = due.last().copied();
        due.extend(needed.iter().map(|ticket| ticket.0).filter(|index| Some(*index) > highest_source));
        due
    }

    fn run(&mut self, due: &[usize]) {
        let take_jobs =
            |index: &usize| match std::mem::replace(&mut self.progress[*index], Progress::Read(Vec::new())) {
                Progress::Awaited(jobs) => (*index, jobs),
                Progress::Read(_) => (*index, Vec::new()),
            };
        let mut steps: Vec<_> = due.iter().map(take_jobs).collect();
        self.sources
            .helpers
            .run_all(&steps.iter().flat_map(|(_, jobs)| jobs).collect::<Vec<_>>(), self.on_failure);
        // Jobs that were cancelled are reported only if nothing else explains it.
        steps.sort_by_cached_key(|(_, jobs)| self.sources.was_cancelled(jobs));
        for (index, jobs) in steps {
            if self.resolved.errors.is_empty() || !self.sources.was_cancelled(&jobs) {
                self.progress[index] = self.read(index, &jobs);
            }
        }
    }

    fn build(&self) -> Built {
        let count = |progress: &Progress| {
            if let Progress::Read(entries) = progress { entries.len().max(1) } else { 1 }
        };
        let mut builder =
            Builder::new(self.sources.inherited, &self.plan.policy, self.progress.iter().map(count).sum());
        if let Some(name) = self.sources.decrypter.spent_variable() {
            builder.withhold(&name);
        }
        for (index, (step, progress)) in self.plan.steps.iter().zip(&self.progress).enumerate() {
            match (step, progress) {
                (Step::Source(source), Progress::Read(entries)) => {
                    builder.assign(&source.provenance, entries)
                }
                (Step::Source(_), Progress::Awaited(_)) => {}
                (Step::Literal(provenance, entry), _) => {
                    builder.assign(provenance, std::slice::from_ref(entry))
                }
                (Step::Computed(Computed { name, provenance, line, recipe }), _) => {
                    match (recipe, progress) {
                        (Recipe::Template(template), _) => {
                            builder.assign_late(provenance, name, *line, template)
                        }
                        (_, Progress::Awaited(_)) => {
                            builder.assign_awaited(provenance, name, *line, Ticket(index))
                        }
                        (_, Progress::Read(entries)) => builder.assign(provenance, entries),
                    }
                }
                (Step::Unset(glob), _) => builder.unset(glob),
                (Step::SettleTemplates, _) => builder.settle_templates(),
            }
        }
        builder.finish()
    }

    fn finish(mut self, built: Built) -> Resolved {
        let resolved = &mut self.resolved;
        resolved.warnings.extend(built.warnings);
        resolved.errors.extend(built.errors);
        if resolved.errors.is_empty() || self.on_failure == OnFailure::KeepGoing {
            resolved.errors.extend(self.plan.demands.violations(&built.environment));
        }
        Resolved { environment: built.environment, delivery: self.plan.delivery.clone(), ..self.resolved }
    }
}
