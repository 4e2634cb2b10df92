//! The work of `envx secret`: on encrypted files, in stores, and with git.

pub mod check;
pub mod diff;
pub mod edit;
mod editor;
mod editor_command;
mod file_change;
pub mod git_setup;
pub mod git_text;
pub mod input;
pub mod keygen;
pub mod merge;
pub mod rekey;
mod repository;
mod sops_file;
mod surprises;
pub mod target;
mod versions;
pub mod write;
