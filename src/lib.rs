//! The internals of the `envx` binary, exposed for its tests and fuzz targets. This is no stable
//! API.
//!
//! Data flows one way, and `docs/architecture.md` has the map:
//!
//! ```text
//! cli + project -> plan -> load -> environment -> run | export
//! ```

#![doc(hidden)]

pub mod cli;
pub mod commands;
pub mod crypt;
pub mod environment;
pub mod export;
pub mod fetch;
pub mod format;
pub mod hook;
pub mod init;
pub mod job;
pub mod keys;
pub mod load;
pub mod mask;
pub mod plan;
pub mod problem;
pub mod project;
pub mod run;
pub mod scan;
pub mod secret;
pub mod source;
pub mod store;
pub mod support;
pub mod sys;
pub mod variable;
