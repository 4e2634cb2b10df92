//! Stacks a profile, and those that it extends, on the top level.

use std::collections::HashMap;

use super::schema::Project;
use crate::plan::{Plan, Step};
use crate::problem::{Problem, Problems, suggestion};
use crate::support::limits;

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
    for index in lineage.into_iter().rev() {
        base.extend(std::mem::take(&mut profiles[index].1));
    }
    let mut plan = base.plan;
    plan.policy.clean = base.clean.unwrap_or(false);
    plan.steps.push(Step::FillTemplates);
    Ok(plan)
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
