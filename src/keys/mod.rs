//! age: its files, the user's private keys, and recipients.

pub mod age_file;
pub mod identity;
mod key_command;
pub mod keychain;
pub mod keyring;
pub mod recipient;
