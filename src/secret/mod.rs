//! The work of `envx secret`: on encrypted files, in stores, and with git.

pub mod change;
pub mod diff;
pub mod edit;
mod editor;
pub mod file_change;
pub mod git_setup;
pub mod keygen;
pub mod merge;
pub mod rekey;
pub mod sops_file;
pub mod ssm;
pub mod target;
pub mod vault;
mod versions;
