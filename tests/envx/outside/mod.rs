//! Checks against other programs. `.ci/run` installs them all.

mod aws;
mod aws_builtin;
mod aws_logins;
mod chpst_and_tini;
mod clouds;
mod daemontools;
mod empty_root;
#[cfg(not(feature = "portable"))]
mod frameworks;
mod keychain;
mod kubernetes;
mod leases;
mod masking;
mod npm;
mod readers;
mod sops;
mod sops_config;
mod sops_keys;
mod sops_layouts;
mod tools;
mod vault;
mod vault_login;
