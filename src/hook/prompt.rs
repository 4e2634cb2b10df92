//! What happens at each prompt.
//!
//! A load that may wait is a second call of envx. The first has by then undone any other project and
//! left a mark, so Ctrl-C leaves nothing half loaded, and the next prompt does not wait again.

use std::collections::BTreeMap;
use std::path::Path;

use super::allowance::{self, Allowance};
use super::full_path;
use super::offer::{self, Offer};
use super::shell::Script;
use super::state::{self, Assignment, State};
use crate::environment::Inherited;
use crate::problem::{Problem, Problems, label, printable, some_of};
use crate::project::{self, PROFILE_VARIABLE};
use crate::support::atomic::directory_of;
use crate::variable::{Name, Value};

/// With more in its environment, a shell might be unable to start any program, envx included.
const MOST_BYTES: usize = 120 << 10;

pub enum Occasion {
    Routine,
    /// The first prompt since the hook was set up.
    First,
    /// The second call. It has the names that the first one removed.
    Waiting(Vec<Name>),
}

/// What the shell is to do, and the line for its user.
#[derive(Default)]
pub struct Outcome {
    pub script: Script,
    pub message: Option<String>,
}

enum Step {
    Loaded(Offer),
    MayWait,
    /// With its profile.
    InsideARun(Option<String>),
}

pub fn run(occasion: &Occasion, inherited: Inherited<'static>) -> Outcome {
    let old = State::of(inherited);
    let found = project::find().and_then(|found| found.as_deref().map(full_path).transpose());
    // A file that cannot be used stands for the project by its complaint, which is then made once.
    let project = found
        .clone()
        .unwrap_or_else(|problem| Some(problem.to_string().into()));
    let profile = inherited.setting(PROFILE_VARIABLE).unwrap_or_default();
    let is_overwritten =
        |old: &State| matches!(occasion, Occasion::First) && old.was_overwritten(inherited);
    let of_the_same = old.as_ref().filter(|old| {
        (&*old.project, &*old.profile) == (project.as_deref().unwrap_or(Path::new("")), profile)
            && !is_overwritten(old)
    });
    match (
        of_the_same.filter(|old| old.is_current(inherited)),
        occasion,
    ) {
        (Some(old), Occasion::Routine | Occasion::First) if old.is_loading => {
            return interrupted(old, inherited);
        }
        (Some(_), Occasion::Routine | Occasion::First) => return Outcome::default(),
        _ if project.is_none() && inherited.setting(state::VARIABLE).is_none() => {
            return Outcome::default();
        }
        _ => {}
    }

    let mut edits = Edits::undoing(old.as_ref(), inherited);
    let mut state = State::after(old.as_ref(), inherited, edits.before);
    (state.project, state.profile) = (project.clone().unwrap_or_default(), profile.into());
    if project.is_none() {
        let message = old
            .zip(edits.summary(occasion))
            .map(|(old, summary)| left(&old, &summary, inherited));
        return edits.conclude(
            Some(&state).filter(|state| state.has_anything_to_undo()),
            message,
        );
    }
    let may_be_in_a_run = matches!(occasion, Occasion::First) && old.is_none();
    let step = found
        .map_err(Problems::from)
        .and_then(|_| load(&mut state, occasion, may_be_in_a_run, edits.before));
    let message = match step.and_then(|step| edits.apply(step, &mut state, of_the_same)) {
        Ok(Step::MayWait) => return edits.conclude_before_waiting(state, of_the_same),
        Ok(Step::InsideARun(profile)) => Some(inside_a_run(&state, profile, inherited)),
        Ok(Step::Loaded(offer)) => {
            let is_news = of_the_same.is_none_or(|old| !old.has_anything_to_undo());
            loaded(
                &state,
                &offer,
                edits.summary(occasion),
                is_news,
                edits.before,
            )
        }
        Err(problems) => {
            let went = edits
                .summary(occasion)
                .map(|summary| format!(" ({summary})"));
            Some(one_line(problems) + &went.unwrap_or_default())
        }
    };
    edits.conclude(Some(&state), message)
}

fn load(
    state: &mut State,
    occasion: &Occasion,
    may_be_in_a_run: bool,
    before: Inherited<'static>,
) -> Result<Step, Problems> {
    let project = state.project.clone();
    let refusal = |cause: &str| {
        Problem::new(format!("{cause}; to load it, run `envx allow`"))
            .in_source(&shortened(&project, before).into())
    };
    let record = allowance::path_for(&project, before)?;
    state.watch([record.clone()]);
    let allowance = Allowance::read(&record).ok_or_else(|| refusal("it is not allowed"))?;
    state.watch(allowance.files.iter().map(|(path, _)| path.clone()));
    let mut loader = offer::loader(&project, &state.profile, before)?;
    let plan = loader.plan().map_err(advise)?;
    let files = allowance::digests(&plan.project_files);
    if files != allowance.files {
        let changed = files.iter().find(|file| !allowance.files.contains(file));
        let changed = changed.filter(|(path, _)| *path != project);
        let changed = changed.map_or("it".into(), |(path, _)| shortened(path, before));
        return Err(refusal(&format!("{changed} has changed since it was allowed")).into());
    } else if may_be_in_a_run && let Some(profile) = offer::profile_of_outer_run(&mut loader) {
        return Ok(Step::InsideARun(profile));
    }
    state.watch(plan.paths());
    let may_wait = offer::may_wait(&plan);
    if may_wait && !matches!(occasion, Occasion::Waiting(_)) {
        return Ok(Step::MayWait);
    }
    let offer = Offer::of(plan, may_wait, &mut loader).map_err(advise)?;
    let allowed = allowance
        .names
        .get(&state.profile)
        .cloned()
        .unwrap_or_default();
    let is_gone =
        |name: &&Name| !offer.waiting.contains(*name) && before.get(name.bytes()).is_none();
    let new = offer
        .names
        .difference(&allowed)
        .map(|name| format!("+{name}"));
    let gone = allowed
        .difference(&offer.names)
        .filter(is_gone)
        .map(|name| format!("-{name}"));
    match some_of(new.chain(gone)) {
        none if none.is_empty() => Ok(Step::Loaded(offer)),
        names => Err(refusal(&format!("the names that it exports have changed: {names}")).into()),
    }
}

fn advise(problems: Problems) -> Problems {
    let problem = problems.into_first();
    (problem.reworded(|cause| {
        format!("{cause}; nothing is loaded; `envx check` says more, and `envx allow` tries again")
    }))
    .into()
}

fn one_line(problems: Problems) -> String {
    let text = problems.into_first().to_string();
    text.lines().next().unwrap_or_default().into()
}

fn interrupted(old: &State, inherited: Inherited<'static>) -> Outcome {
    let place = place(&old.project, inherited);
    let message = format!("{place}: loading was interrupted; to try again, run `envx allow`");
    Edits::undoing(Some(old), inherited).conclude(Some(&old.emptied()), Some(message))
}

fn left(old: &State, summary: &str, inherited: Inherited) -> String {
    match old.project.as_os_str().is_empty() {
        true => format!("undid what another tool put back: {summary}"),
        false => format!("left {}: {summary}", place(&old.project, inherited)),
    }
}

fn inside_a_run(state: &State, profile: Option<String>, inherited: Inherited) -> String {
    let profile = profile.map(|name| format!(" -p {}", printable(name.as_bytes())));
    format!(
        "{}: this shell has the values of `envx run{}`, and keeps them",
        place(&state.project, inherited),
        profile.unwrap_or_default()
    )
}

/// A reload that changes nothing is not worth a line.
fn loaded(
    state: &State,
    offer: &Offer,
    summary: Option<String>,
    is_news: bool,
    inherited: Inherited,
) -> Option<String> {
    (is_news || summary.is_some()).then_some(())?;
    let counted = |count: usize, noun: &str| match count {
        0 => None,
        1 => Some(format!("1 {noun}")),
        _ => Some(format!("{count} {noun}s")),
    };
    let (secrets, sources) = (offer.waiting.len(), offer.unread_sources);
    let waiting = Vec::from_iter(
        [counted(secrets, "secret"), counted(sources, "source")]
            .into_iter()
            .flatten(),
    );
    let verb = if secrets + sources == 1 {
        "waits"
    } else {
        "wait"
    };
    let mut line = format!("loaded {}", place(&state.project, inherited));
    line.extend((!state.profile.is_empty()).then(|| format!(" ({})", printable(&state.profile))));
    line.extend(summary.map(|summary| format!(": {summary}")));
    line.extend(
        (!waiting.is_empty()).then(|| format!("; {} {verb} for `envx run`", waiting.join(" and "))),
    );
    Some(line)
}

fn place(project: &Path, inherited: Inherited) -> String {
    shortened(directory_of(project), inherited)
}

fn shortened(path: &Path, inherited: Inherited) -> String {
    let home = inherited.path("HOME");
    let below_home = home.and_then(|home| Some(Path::new("~").join(path.strip_prefix(home).ok()?)));
    label(below_home.as_deref().unwrap_or(path)).to_string()
}

fn mark(state: Option<&State>) -> Assignment {
    (
        Name::known(state::VARIABLE),
        state.map(|state| Value::new(state.encode())),
    )
}

/// The way from the shell's variables to their next values.
struct Edits {
    now: Inherited<'static>,
    /// As they are without the hook.
    before: Inherited<'static>,
    next: BTreeMap<Name, Option<Value>>,
}

impl Edits {
    fn undoing(old: Option<&State>, now: Inherited<'static>) -> Self {
        Self {
            now,
            next: old.iter().flat_map(|old| old.undoing(now)).collect(),
            before: old.map_or(now, |old| old.leave(now)),
        }
    }

    /// All of an offer is taken, or none of it. `earlier` is the last load of the same project.
    fn apply(
        &mut self,
        step: Step,
        state: &mut State,
        earlier: Option<&State>,
    ) -> Result<Step, Problems> {
        let Step::Loaded(offer) = &step else {
            return Ok(step);
        };
        let (mut noted, mut next) = (state.clone(), self.next.clone());
        for (assignment @ (name, new), is_secret) in &offer.assignments {
            let old = self.before.get(name.bytes());
            if old != new.as_ref().map(Value::expose) {
                noted.note(assignment, old, *is_secret);
                if earlier.is_some_and(|earlier| noted.takes_over_from(earlier)) {
                    next.remove(name);
                } else {
                    next.insert(name.clone(), new.clone());
                }
            }
        }
        noted.expires = offer.expires.map(state::seconds_at);
        let size: usize = next.values().flatten().map(Value::len).sum();
        if size + noted.encode().len() > MOST_BYTES {
            let cause =
                "it has over 120 KiB to export, which is too much for a shell; nothing is loaded";
            return Err(Problem::new(cause).in_file(&state.project).into());
        }
        (*state, self.next) = (noted, next);
        Ok(step)
    }

    fn changes(&self) -> impl Iterator<Item = (&Name, &Option<Value>)> {
        let next = self.next.iter();
        next.filter(|(name, value)| self.now.get(name.bytes()) != value.as_ref().map(Value::expose))
    }

    /// `None` if nothing comes or goes.
    fn summary(&self, occasion: &Occasion) -> Option<String> {
        let sign = |name: &Name, value: &Option<Value>| match (self.now.get(name.bytes()), value) {
            (_, None) => '-',
            (None, _) => '+',
            _ => '~',
        };
        let mut all = Vec::from_iter(
            self.changes()
                .map(|(name, value)| format!("{}{name}", sign(name, value))),
        );
        if let Occasion::Waiting(gone) = occasion {
            all.extend(
                gone.iter()
                    .filter(|name| !self.next.contains_key(*name))
                    .map(|name| format!("-{name}")),
            );
        }
        (!all.is_empty()).then(|| some_of(all))
    }

    /// The mark comes first, so that a statement which the shell refuses is not tried at each prompt.
    fn conclude(self, state: Option<&State>, message: Option<String>) -> Outcome {
        let changes = self
            .changes()
            .map(|(name, value)| (name.clone(), value.clone()));
        Outcome {
            script: Script::of([mark(state)].into_iter().chain(changes)),
            message,
        }
    }

    fn conclude_before_waiting(mut self, mut state: State, earlier: Option<&State>) -> Outcome {
        state.is_loading = true;
        if let Some(earlier) = earlier {
            state.keep_changes_of(earlier);
            self.next.clear();
        }
        let gone = self.changes().filter(|(_, value)| value.is_none());
        let gone = gone.map(|(name, _)| name.clone()).collect();
        let mut outcome = self.conclude(Some(&state), None);
        outcome.script.then_wait = Some(gone);
        outcome
    }
}
