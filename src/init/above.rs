//! The project in a directory above, which the new one may come to include.

use std::path::PathBuf;

use crate::environment::Inherited;
use crate::load::{Loader, peek};
use crate::plan::{Plan, Request, Search};
use crate::project;
use crate::variable::Name;

#[derive(Default)]
pub struct Above {
    pub path: Option<PathBuf>,
    /// A run up there hands its profile down, so the new project needs the same ones.
    pub profiles: Vec<String>,
    /// What it gives. The new project must not make those values public.
    pub names: Vec<Name>,
    pub late_expand: Option<bool>,
}

impl Above {
    pub fn find(inherited: Inherited<'static>) -> Self {
        let path = project::find().ok().flatten();
        let request = |path: &PathBuf| Request {
            search: Search::ProjectFile(path.clone()),
            ..Request::default()
        };
        let Some(mut loader) = path
            .as_ref()
            .and_then(|path| Loader::new(request(path), inherited).ok())
        else {
            return Self::default();
        };
        let plans: Vec<Plan> = loader
            .project_plans()
            .into_iter()
            .flat_map(|(_, plan)| plan)
            .collect();
        Self {
            path,
            profiles: loader.profiles(),
            names: plans
                .iter()
                .flat_map(|plan| &plan.steps)
                .flat_map(peek::names)
                .collect(),
            late_expand: plans.first().and_then(|top| top.policy.late_expand),
        }
    }
}
