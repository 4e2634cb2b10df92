//! `envx secret keygen`.

use std::fs::DirBuilder;
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;

use crate::environment::Inherited;
use crate::job::{Attendance, JobRunner};
use crate::keys::identity::{self, Identity};
use crate::keys::keychain;
use crate::keys::keyring::Keyring;
use crate::problem::{Problem, label};
use crate::support::atomic::{self, Access};
use crate::support::{clock, console, file};

pub fn in_file(output: Option<PathBuf>, inherited: Inherited<'static>) -> Result<(), Problem> {
    let path = output.or_else(|| Keyring::new(Vec::new(), inherited).default_key_file());
    let path = path.ok_or_else(|| {
        Problem::new("HOME is not set, so there is no default place for a key")
            .hint("name one with -o")
    })?;
    let (key_file, public_key) = identity::generate(&clock::now());
    let directory = DirBuilder::new()
        .recursive(true)
        .mode(atomic::PRIVATE_DIRECTORY)
        .create(atomic::directory_of(&path));
    directory
        .and_then(|()| atomic::create(&path, key_file.as_bytes(), Access::Private))
        .map_err(|error| {
            if error.kind() != io::ErrorKind::AlreadyExists {
                return Problem::system("cannot write it", error).in_file(&path);
            }
            let text = file::read_if_regular(&path).unwrap_or_default();
            let existing = Identity::parse_all(text.expose())
                .unwrap_or_default()
                .iter()
                .find_map(Identity::public_key);
            let known = existing
                .map(|key| format!("its public key is {key}; "))
                .unwrap_or_default();
            Problem::new("it already exists, and a key is never overwritten")
                .in_file(&path)
                .hint(format!("{known}make another with -o PATH"))
        })?;
    if console::stdout_is_terminal() {
        console::report(format_args!(
            "wrote the private key to {}; back it up. Its public key is:",
            label(&path)
        ));
    }
    console::print(public_key + "\n")
}

pub fn in_keychain() -> Result<(), Problem> {
    let mut runner = JobRunner::new(Attendance::Attended { status_line: true });
    if let Some(keys) = keychain::read(&mut runner)? {
        let public_keys: Vec<_> = Identity::parse_all(keys.expose())?
            .iter()
            .filter_map(Identity::public_key)
            .collect();
        let problem = Problem::new("the keychain already has a key, and a key is never replaced");
        return Err(problem.hint(format!("its public key is {}", public_keys.join(", "))));
    }
    let (key_file, public_key) = identity::generate(&clock::now());
    keychain::add(
        key_file.lines().last().unwrap_or_default(),
        &public_key,
        &mut runner,
    )?;
    if console::stdout_is_terminal() {
        console::report("put the private key in the keychain. Its public key is:");
    }
    console::print(public_key + "\n")
}
