//! The internals of the `envx` binary, exposed for its tests and fuzz targets. This is no stable API.
//!
//! Data flows one way: `cli` and `project` make a `plan`; `loading` reads its `source`s, through
//! `crypt` and `format`, into an `environment`; that goes to `run` or to `export`.

#![doc(hidden)]

pub mod atomic;
pub mod cli;
pub mod commands;
pub mod console;
pub mod crypt;
pub mod delivery;
pub mod duration;
pub mod environment;
pub mod export;
pub mod file;
pub mod format;
pub mod glob;
pub mod helper;
pub mod limits;
pub mod loading;
pub mod mask;
pub mod plan;
pub mod problem;
pub mod project;
pub mod prompt;
pub mod resolve;
pub mod run;
pub mod source;
pub mod sys;
pub mod variable;
