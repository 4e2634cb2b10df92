//! What stores and commands gave, kept on disk in age files for the user's own key.
//!
//! An entry is named for its locator. Inside are a line with that name and two times, and then the
//! bytes. Its
//! modification time is its expiry, so that old entries can be swept up without being opened.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use nix::unistd::geteuid;
use zeroize::Zeroizing;

use super::Locator;
use crate::environment::Inherited;
use crate::job::JobRunner;
use crate::keys::age_file;
use crate::keys::keyring::Keyring;
use crate::problem::Problem;
use crate::support::atomic::{self, Access};
use crate::support::file;
use crate::variable::Value;

const ENDING: &str = "age";
/// Another writer's entry has yet to be given its expiry.
const SWEEP_DELAY: Duration = Duration::from_secs(60);

pub struct Hit {
    pub bytes: Value,
    pub age: Duration,
}

pub struct Cache<'a> {
    pub inherited: Inherited<'a>,
    pub keyring: &'a mut Keyring,
    pub runner: &'a mut JobRunner,
}

impl Cache<'_> {
    /// `None` for an entry that is absent, expired or damaged.
    pub fn get(&mut self, locator: &Locator) -> Option<Hit> {
        let sealed = self
            .path_of(locator)
            .and_then(|path| file::read_path(&path))
            .ok()?;
        let plain = self
            .keyring
            .with_own_key(self.runner, |own| {
                age_file::decrypt(sealed.expose(), own.as_age()?).ok()?
            })
            .ok()??;
        let line_end = plain.expose().iter().position(|byte| *byte == b'\n')?;
        let (line, bytes) = (
            str::from_utf8(&plain.expose()[..line_end]).ok()?,
            &plain.expose()[line_end + 1..],
        );
        let (fetched, expires) = line
            .strip_prefix(&locator.file_name())?
            .trim()
            .split_once(' ')?;
        let time = |text: &str| UNIX_EPOCH.checked_add(Duration::from_millis(text.parse().ok()?));
        let age = time(fetched)?.elapsed().ok()?;
        (SystemTime::now() < time(expires)?).then(|| Hit {
            bytes: Value::new(bytes),
            age,
        })
    }

    pub fn put(
        &mut self,
        locator: &Locator,
        bytes: &Value,
        expires: SystemTime,
    ) -> Result<(), Problem> {
        let no_key = || {
            Problem::new("there is no age key to encrypt it for")
                .hint("make one with `envx secret keygen`")
        };
        let recipient = self.keyring.own_recipient(self.runner)?;
        let recipient =
            recipient.ok_or_else(|| self.keyring.locked_keychain().unwrap_or_else(no_key))?;
        let milliseconds = |time: SystemTime| {
            time.duration_since(UNIX_EPOCH)
                .unwrap_or_default()
                .as_millis()
        };
        let line = format!(
            "{} {} {}\n",
            locator.file_name(),
            milliseconds(SystemTime::now()),
            milliseconds(expires)
        );
        let sealed = recipient.wrap(&Zeroizing::new([line.as_bytes(), bytes.expose()].concat()))?;
        let path = self.prepared_path(locator)?;
        let write = || {
            atomic::replace(&path, sealed.as_bytes(), Access::Private)?;
            File::options()
                .write(true)
                .open(&path)?
                .set_modified(expires)
        };
        write().map_err(|error| cannot_write(&path, error))?;
        let is_old = |entry: &PathBuf| {
            // A lock may be in use, however old it is.
            entry.extension() == path.extension()
                && entry
                    .metadata()
                    .and_then(|status| status.modified())
                    .is_ok_and(|expiry| expiry.elapsed().is_ok_and(|since| since > SWEEP_DELAY))
        };
        for old in entries(atomic::directory_of(&path)).filter(is_old) {
            let _ = fs::remove_file(old);
        }
        Ok(())
    }

    pub fn remove(&self, locator: &Locator) {
        let _ = self.path_of(locator).map(fs::remove_file);
    }

    /// Other logins, projects and references may have read what a write has changed, so it ends
    /// every entry of its service.
    pub fn remove_all_of(&self, service: &str) -> Result<(), Problem> {
        directory(self.inherited).map_or(Ok(()), |directory| {
            remove_starting(&directory, &format!("{service}_"))
        })
    }

    /// Waits until no other run holds this locator's lock. With no cache there is nothing to wait for.
    pub fn lock(&self, locator: &Locator) -> Option<File> {
        let path = self.prepared_path(locator).ok()?.with_extension("lock");
        let file = File::options()
            .append(true)
            .create(true)
            .mode(atomic::PRIVATE)
            .open(path)
            .ok()?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            self.runner
                .announce("another envx, which is getting the same session");
            file.lock().ok()?;
        }
        Some(file)
    }

    fn path_of(&self, locator: &Locator) -> Result<PathBuf, Problem> {
        let directory = directory(self.inherited)?;
        // Anyone can encrypt for a public key, so an entry is trusted for where it lies.
        let is_private =
            |status: fs::Metadata| status.uid() == geteuid().as_raw() && status.mode() & 0o022 == 0;
        if !directory.metadata().map_or(true, is_private) {
            let problem = Problem::new(format!("other users can write to {}", directory.display()));
            return Err(problem.hint("remove it, or set XDG_CACHE_HOME"));
        }
        Ok(directory.join(locator.file_name()).with_extension(ENDING))
    }

    fn prepared_path(&self, locator: &Locator) -> Result<PathBuf, Problem> {
        let directory = directory(self.inherited)?;
        let made = DirBuilder::new()
            .recursive(true)
            .mode(atomic::PRIVATE_DIRECTORY)
            .create(&directory);
        made.map_err(|error| cannot_write(&directory, error))?;
        self.path_of(locator)
    }
}

pub fn clear(inherited: Inherited) -> Result<(), Problem> {
    remove_starting(&directory(inherited)?, "")
}

fn remove_starting(directory: &Path, start: &str) -> Result<(), Problem> {
    let is_meant = |entry: &PathBuf| {
        entry
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(start.as_bytes()))
    };
    for entry in entries(directory).filter(is_meant) {
        match fs::remove_file(&entry) {
            Err(error) if !file::is_absent(&error) => {
                return Err(Problem::system("cannot remove it", error).in_file(&entry));
            }
            _ => {}
        }
    }
    Ok(())
}

fn directory(inherited: Inherited) -> Result<PathBuf, Problem> {
    let given = inherited
        .path("XDG_CACHE_HOME")
        .filter(|path| path.is_absolute());
    let parent = given.or_else(|| Some(inherited.path("HOME")?.join(".cache")));
    Ok(parent
        .ok_or_else(|| Problem::new("neither HOME nor XDG_CACHE_HOME is set"))?
        .join("envx"))
}

fn entries(directory: &Path) -> impl Iterator<Item = PathBuf> {
    let paths = fs::read_dir(directory)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    paths.filter(|path| {
        path.extension()
            .is_some_and(|ending| ending == ENDING || ending == "lock")
    })
}

fn cannot_write(path: &Path, error: io::Error) -> Problem {
    Problem::system(format_args!("cannot write {}", path.display()), error)
}
