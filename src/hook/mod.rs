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
mod rows;
pub mod shell;
pub mod state;

use std::path::{Path, PathBuf};

use crate::environment::Inherited;
use crate::load;
use crate::plan::{Request, Search};
use crate::problem::Problem;
use crate::support::atomic::directory_of;
use state::State;

/// Its directory's links are resolved, and its own is not: its paths are relative to where it lies.
fn full_path(project: &Path) -> Result<PathBuf, Problem> {
    let directory = directory_of(project).canonicalize();
    let directory =
        directory.map_err(|error| Problem::system("cannot find it", error).in_file(project))?;
    Ok(directory.join(project.file_name().unwrap_or_default()))
}

/// A run of the project that the hook has loaded starts from the environment as it was before. So
/// does a run of one that the user has entered since the last prompt.
pub fn environment_for(request: &Request, inherited: Inherited<'static>) -> Inherited<'static> {
    let Some(state) = State::of(inherited) else {
        return inherited;
    };
    let Some(project) = load::project_of(request, inherited) else {
        return inherited;
    };
    let was_named = matches!(request.search, Search::ProjectFile(_))
        || inherited.setting("ENVX_CONFIG").is_some();
    if was_named && full_path(&project).ok() != Some(state.project.clone()) {
        return inherited;
    }
    state.leave(inherited)
}
