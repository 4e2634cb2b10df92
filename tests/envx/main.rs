//! The real binary, with real processes, pipes and terminals.
//!
//! Tests under `outside` and `team`, and a few others, need another program. Those under `root` need
//! root. They are reported as ignored until `cargo test -- --ignored` asks for them.

mod as_file;
mod commands;
mod completions;
mod discreet;
mod dotenv;
mod encodings;
mod envdir;
mod exec;
mod export;
mod generated;
mod hook;
mod init;
mod inspect;
mod kubernetes;
mod late_expand;
mod layers;
mod leftovers;
mod limits;
mod manual;
mod mask;
mod mask_terminal;
mod mask_text;
mod mistyping;
mod notes;
mod other_writers;
mod outside;
mod process_state;
mod project;
mod properties;
mod reload;
#[cfg(target_os = "linux")]
mod root;
mod scan;
mod schema;
mod secret;
mod secret_edit;
mod secret_import;
mod stores;
mod supervise;
mod support;
mod team;
mod transparency;
mod watch;
mod yaml;
