//! One file for each subcommand: the glue between the command line and the rest.

mod check;
mod completions;
mod dispatch;
mod envdir;
mod exec;
mod export;
mod get;
mod list;
mod scan;
mod secret;

use crate::environment::{Environment, Inherited};
use crate::load::Loader;
use crate::plan::Request;
pub use dispatch::start;

fn environment(request: Request, inherited: Inherited<'static>) -> anyhow::Result<Environment> {
    Ok(Loader::new(request, inherited)?.load()?.environment)
}
