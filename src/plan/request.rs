//! What the command line asks for, before it is joined with the project file.

use std::path::PathBuf;

use super::Plan;
use crate::fetch::Usage;
use crate::format::template::Expand;
use crate::support::console::Warnings;
use crate::variable::Name;

#[derive(Default)]
pub struct Request {
    pub plan: Plan,
    pub search: Search,
    pub profile: Option<String>,
    /// These three apply to the project's sources as well.
    pub upper: bool,
    pub prefix: Option<Name>,
    pub expand: Option<Expand>,
    /// `--refs`, for the command line's sources and the default `.env`.
    pub follows_references: bool,
    pub cache_usage: Usage,
    pub identities: Vec<PathBuf>,
    pub warnings: Warnings,
    /// Finding nothing to load deserves a warning.
    pub expects_a_source: bool,
}

/// Where the layers below the command line come from.
#[derive(Default)]
pub enum Search {
    #[default]
    Automatic,
    ProjectFile(PathBuf),
    Off,
}
