//! Stacks a profile, and those that it extends, on the top level.

use std::collections::HashMap;
use std::path::PathBuf;

use super::PROFILE_VARIABLE;
use super::schema::{Dropped, Project};
use crate::format::{Content, Entry};
use crate::plan::{Plan, Step};
use crate::problem::{Problem, Problems, suggestion};
use crate::source::Source;
use crate::support::{file, limits};
use crate::variable::Value;

pub fn select(project: Project, wanted: Option<&str>) -> Result<Plan, Problems> {
    let profiles = Profiles::of(&project);
    // A mistake in any profile is reported, so that it is found before that profile is needed.
    for (name, _) in &project.profiles {
        profiles.lineage(name)?;
    }
    let lineage = wanted.map_or(Ok(Vec::new()), |name| profiles.lineage(name))?;

    let Project {
        mut base,
        mut profiles,
    } = project;
    base.plan.profile_start = wanted.map(|_| base.plan.steps.len());
    let mut gone = Vec::new();
    for index in lineage.into_iter().rev() {
        let mut profile = std::mem::take(&mut profiles[index].1);
        hand_down(
            &mut profile.plan,
            &profiles[index].0,
            wanted.unwrap_or_default(),
        );
        for dropped in &profile.without {
            drop_source(&mut base.plan, dropped, &mut gone)
                .map_err(|problem| problem.or_in_source(&dropped.file, dropped.position))?;
        }
        base.extend(profile);
    }
    let mut plan = base.plan;
    plan.policy.clean = base.clean.unwrap_or(false);
    plan.steps.push(Step::FillTemplates);
    Ok(plan)
}

/// A profile that hands its own name down means the profile in use, which may be one that extends it.
fn hand_down(plan: &mut Plan, own: &str, in_use: &str) {
    for step in &mut plan.steps {
        if let Step::Literal(
            _,
            Entry {
                name,
                content: Content::Text(value),
                ..
            },
        ) = step
            && name.is_any_of(PROFILE_VARIABLE)
            && value.expose() == own.as_bytes()
        {
            *value = Value::new(in_use);
        }
    }
}

/// `gone` has what lower profiles dropped, which is no mistake to name again.
fn drop_source(plan: &mut Plan, dropped: &Dropped, gone: &mut Vec<PathBuf>) -> Result<(), Problem> {
    let path = file::absolute(&dropped.path)?;
    let is_named = |source: &Source| {
        let own = source
            .reader
            .path()
            .filter(|own| own.file_name() == path.file_name());
        own.is_some_and(|own| file::absolute(own).is_ok_and(|own| own == path))
    };
    let named = plan
        .indexed_sources()
        .rev()
        .filter(|(_, source)| is_named(source));
    let steps: Vec<_> = named.map(|(step, _)| step).collect();
    if steps.is_empty() && !gone.contains(&path) {
        return Err(Problem::new(
            "`without` names a file that no layer below this profile loads",
        ));
    }
    steps.into_iter().for_each(|step| plan.remove_step(step));
    gone.push(path);
    Ok(())
}

struct Profiles<'a> {
    project: &'a Project,
    indices: HashMap<&'a str, usize>,
}

impl<'a> Profiles<'a> {
    fn of(project: &'a Project) -> Self {
        Self {
            project,
            indices: project
                .profiles
                .iter()
                .map(|(name, _)| &**name)
                .zip(0..)
                .collect(),
        }
    }

    fn name(&self, index: usize) -> &str {
        &self.project.profiles[index].0
    }

    /// The profile and its ancestors, nearest first.
    fn lineage(&self, name: &str) -> Result<Vec<usize>, Problem> {
        let mut lineage = vec![self.find(name)?];
        while let Some(parent) = &self.project.profiles[lineage[lineage.len() - 1]].1.extends {
            let locate = |problem: Problem| problem.or_in_source(&parent.file, parent.position);
            let index = self.find(&parent.name).map_err(locate)?;
            if lineage.contains(&index) {
                let names: Vec<_> = lineage
                    .iter()
                    .chain([&index])
                    .map(|index| self.name(*index))
                    .collect();
                return Err(locate(Problem::new(format!(
                    "profiles form a cycle: {}",
                    names.join(" -> ")
                ))));
            }
            if lineage.len() == limits::NESTING {
                return Err(locate(limits::too_deep()));
            }
            lineage.push(index);
        }
        Ok(lineage)
    }

    fn find(&self, name: &str) -> Result<usize, Problem> {
        self.indices.get(name).copied().ok_or_else(|| {
            let known = self.project.profiles.iter().map(|(name, _)| &**name);
            Problem::new(format!("unknown profile `{name}`")).hint(suggestion(name, known))
        })
    }
}
