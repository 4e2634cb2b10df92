//! Encrypted files in real git.

mod diffs;
mod histories;
mod leaving;
mod merge_driver;
mod merging;
mod setup;
