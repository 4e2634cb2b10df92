//! What a project has for a shell.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::SystemTime;

use super::shell;
use super::state::Assignment;
use crate::environment::Inherited;
use crate::load::Loader;
use crate::plan::{Plan, Purpose, Request, Search, Step};
use crate::problem::{Problem, Problems};
use crate::variable::Name;
use crate::variable::glob::any_matches;

#[derive(Default)]
pub struct Offer {
    /// Each with whether it is secret.
    pub assignments: Vec<(Assignment, bool)>,
    /// Those that an allowance must cover. The project's own `unset` is covered by its text.
    pub names: BTreeSet<Name>,
    /// Those that only a run gets.
    pub waiting: BTreeSet<Name>,
    /// Those that no shell is given.
    pub reserved: BTreeSet<Name>,
    /// How many stores and commands were not asked what they hold.
    pub unread_sources: usize,
    pub expires: Option<SystemTime>,
}

/// `profile` is empty for the top level.
pub fn loader(
    project: &Path,
    profile: &[u8],
    inherited: Inherited<'static>,
) -> Result<Loader, Problem> {
    let request = Request {
        search: Search::ProjectFile(project.into()),
        ..Request::default()
    };
    let mut loader = Loader::new(request, inherited)?;
    loader.use_profile((!profile.is_empty()).then(|| String::from_utf8_lossy(profile).into()));
    Ok(loader)
}

/// Only `shell` lets a prompt wait for a store or a command.
pub fn may_wait(plan: &Plan) -> bool {
    !plan.handling.in_shell.is_empty()
}

/// A run leaves no mark, so it is known by what it gave. The inner `None` is the top level.
pub fn profile_of_outer_run(loader: &mut Loader) -> Option<Option<String>> {
    let inherited = loader.resources.fetcher.inherited;
    let has = |((name, value), _): &(Assignment, bool)| match (inherited.get(name.bytes()), value) {
        // A list that the project extends has those directories already.
        (Some(now), Some(value)) => value
            .expose()
            .strip_suffix(now)
            .is_some_and(|added| added.is_empty() || holds_list(now, added)),
        (now, value) => now.is_none() && value.is_none(),
    };
    let plans = loader.project_plans();
    let count = |(profile, plan): (Option<String>, Result<Plan, Problems>)| {
        let mut plan = plan.ok()?;
        plan.policy.no_override = None;
        let offer = Offer::of(plan, false, loader).ok()?;
        let has_secrets = offer
            .waiting
            .iter()
            .all(|name| inherited.get(name.bytes()).is_some());
        let given = offer
            .assignments
            .iter()
            .filter(|((_, value), _)| value.is_some());
        let count = given.count() + offer.waiting.len();
        (count > 0 && has_secrets && offer.assignments.iter().all(has)).then_some((count, profile))
    };
    plans
        .into_iter()
        .rev()
        .filter_map(count)
        .max_by_key(|(count, _)| *count)
        .map(|(_, profile)| profile)
}

fn holds_list(list: &[u8], part: &[u8]) -> bool {
    part.ends_with(b":") && memchr::memmem::find(list, part).is_some()
}

impl Offer {
    pub fn of(mut plan: Plan, may_wait: bool, loader: &mut Loader) -> Result<Self, Problems> {
        plan.purpose = Purpose::Shell { may_wait };
        // These are about the command alone.
        (plan.policy.clean, plan.handling.mask) = (false, None);
        (plan.policy.file_env, plan.policy.env_refs) = Default::default();
        let loaded = loader.load_plan(&plan);
        let mut offer = Self {
            waiting: loaded.awaited.into_iter().collect(),
            unread_sources: loaded.unread_sources,
            expires: loader.resources.fetcher.next_expiry,
            ..Self::default()
        };
        Problems(loaded.errors).or(())?;
        let is_asked_for = |name: &Name| any_matches(&plan.handling.in_shell, name);
        offer.names.extend(
            offer
                .waiting
                .iter()
                .filter(|name| !may_wait && is_asked_for(name) && shell::may_set(name))
                .cloned(),
        );
        for variable in loaded.environment.loaded() {
            let name = variable.name.clone();
            let is_for_a_file =
                plan.handling.takes(&name) || variable.value.check_for(&name).is_err();
            if is_for_a_file || variable.secret && !is_asked_for(&name) {
                offer.waiting.insert(name);
            } else if shell::may_set(&name) {
                offer.names.insert(name.clone());
                offer
                    .assignments
                    .push(((name, Some(variable.value.clone())), variable.secret));
            } else {
                offer.reserved.insert(name);
            }
        }
        for name in loaded
            .environment
            .removed
            .into_iter()
            .filter(shell::may_set)
        {
            let unsets_it = |step: &Step| matches!(step, Step::Unset(glob) if glob.matches(&name));
            offer
                .names
                .extend((!plan.steps.iter().any(unsets_it)).then(|| name.clone()));
            offer.assignments.push(((name, None), false));
        }
        Ok(offer)
    }
}
