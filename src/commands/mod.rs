//! One file for each subcommand: the glue between the command line and the rest.

mod check;
mod completions;
mod dispatch;
mod envdir;
mod exec;
mod export;
mod get;
mod hook;
mod list;
mod scan;
mod secret;

pub use dispatch::start;
