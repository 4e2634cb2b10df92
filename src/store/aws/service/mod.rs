//! What is read from AWS, and written to it.

pub mod identity;
pub mod kms;
mod parameter_writes;
pub mod parameters;
pub mod profile;
pub mod secrets;
