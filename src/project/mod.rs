//! `envx.yaml`: finding it, reading it, and turning a profile into a plan.

mod includes;
mod profiles;
mod schema;
mod search;

use std::path::Path;

use crate::environment::Inherited;
use crate::plan::Plan;
use crate::problem::{self, Problems};
use crate::support::file;
pub use schema::is_project;
pub use search::{FILE_NAMES, find, in_directory};

pub const PROFILE_VARIABLE: &str = "ENVX_PROFILE";

pub fn plan(
    path: &Path,
    bytes: &[u8],
    profile: Option<&str>,
    inherited: Inherited,
) -> Result<Plan, Problems> {
    let plan = profiles::select(includes::read(path, bytes, inherited)?, profile);
    plan.map_err(|problems| problems.in_source(&problem::label(path)))
}

/// None if the project cannot be read.
pub fn profile_names(path: &Path, inherited: Inherited) -> Vec<String> {
    let bytes = file::read_if_regular(path).unwrap_or_default();
    let project = includes::read(path, bytes.expose(), inherited).unwrap_or_default();
    project
        .profiles
        .iter()
        .map(|(name, _)| name.to_string())
        .collect()
}
