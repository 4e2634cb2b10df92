//! One file for each subcommand: the glue between the command line and the rest.

pub mod check;
pub mod completions;
pub mod envdir;
pub mod exec;
pub mod export;
pub mod get;
pub mod init;
pub mod list;
pub mod secret;

use crate::environment::{Environment, Inherited};
use crate::resolve::{Request, Resolver};

fn environment(request: Request, inherited: Inherited<'static>) -> anyhow::Result<Environment> {
    Ok(Resolver::new(request, inherited)?.load()?.environment)
}
