//! One file for each subcommand: the glue between the command line and the rest.

pub mod check;
pub mod completions;
pub mod envdir;
pub mod exec;
pub mod export;
pub mod get;
pub mod list;
pub mod scan;
pub mod secret;

use crate::environment::{Environment, Inherited};
use crate::load::Loader;
use crate::plan::Request;

fn environment(request: Request, inherited: Inherited<'static>) -> anyhow::Result<Environment> {
    Ok(Loader::new(request, inherited)?.load()?.environment)
}
