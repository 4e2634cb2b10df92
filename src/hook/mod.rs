//! The shell hook.
//!
//! ```text
//! each prompt --> prompt --> state       what was changed, kept in the shell's environment
//!                   |------> allowance   what the user has allowed, kept in a file
//!                   |------> offer       what the project would export
//!                   +------> shell       the statements that the shell then runs
//! ```

pub mod allow;
mod allowance;
mod offer;
pub mod prompt;
pub mod rows;
pub mod shell;
pub mod state;

use std::path::{Path, PathBuf};

use crate::environment::Inherited;
use crate::load;
use crate::plan::{Request, Search};
use crate::problem::Problem;
use crate::support::atomic::directory_of;
use crate::variable::glob::Glob;
use state::State;

/// Its directory's links are resolved, and its own is not: its paths are relative to where it lies.
fn full_path(project: &Path) -> Result<PathBuf, Problem> {
    let directory = directory_of(project).canonicalize();
    let directory =
        directory.map_err(|error| Problem::system("cannot find it", error).in_file(project))?;
    Ok(directory.join(project.file_name().unwrap_or_default()))
}

/// A run of the project that the hook has loaded starts from the environment as it was before. So
/// does a run of one that the user has entered since the last prompt. Any other run inherits what
/// the hook has exported, and is told which of that is secret.
pub fn environment_for(request: &mut Request, inherited: Inherited<'static>) -> Inherited<'static> {
    let Some(state) = State::of(inherited) else {
        return inherited;
    };
    let was_named = matches!(request.search, Search::ProjectFile(_))
        || inherited.setting("ENVX_CONFIG").is_some();
    let is_hooked = |project: PathBuf| {
        !was_named || full_path(&project).is_ok_and(|path| path == state.project)
    };
    if !load::project_of(request, inherited).is_some_and(is_hooked) {
        let secrets = state.secret_names().map(|name| Glob::new(name.bytes()));
        request.plan.policy.secret.extend(secrets);
        return inherited;
    }
    state.leave(inherited)
}
