//! `--as-file`: a private directory that lasts as long as the command.
//!
//! Its supervisor holds a lock on it. One that nobody has locked was left by a SIGKILL, and the
//! next run removes it.
//!
//! Files that may change under a running command lie in a numbered directory, behind the link
//! `current`. One rename then changes them all, a certificate with its key.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown, symlink};
use std::path::{Path, PathBuf};

use nix::unistd::geteuid;

use super::state::User;
use super::{Launch, SecretFile};
use crate::problem::Problem;
use crate::support::atomic;
use crate::sys;
use crate::variable::Value;

const TOKEN_LENGTH: usize = 32;
const CURRENT: &str = "current";
/// Another user can go through it, and can neither list nor change it.
const PASSAGE: u32 = 0o711;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Fixed,
    Replaceable,
}

pub struct SecretFiles {
    path: PathBuf,
    directory: File,
    user: Option<User>,
    replacements: u64,
}

impl SecretFiles {
    /// Writes the launch's files, and sets the variables that name them.
    pub fn create(
        launch: &mut Launch,
        user: Option<&User>,
        layout: Layout,
    ) -> Result<Option<Self>, Problem> {
        if launch.files.is_empty() {
            return Ok(None);
        }
        let fill = |made: &Self| match layout {
            Layout::Fixed => made
                .fill(&made.path, &made.directory, &launch.files)
                .map(|()| made.path.clone()),
            Layout::Replaceable => made
                .make_current(&launch.files)
                .map(|()| made.path.join(CURRENT)),
        };
        let (made, directory) = Self::make(user, fill)
            .map_err(|problem| problem.reworded(|cause| format!("--as-file: {cause}")))?;
        for file in std::mem::take(&mut launch.files) {
            let path = directory.join(file.file_name);
            launch.set(file.path_variable, Value::new(path.as_os_str().as_bytes()));
        }
        Ok(Some(made))
    }

    /// Changes all the files of a [`Layout::Replaceable`] in one step.
    pub fn replace(&mut self, files: &[SecretFile]) -> Result<(), Problem> {
        self.replacements += 1;
        self.make_current(files).map_err(|error| {
            Problem::system("cannot write the new files", error).in_file(&self.path)
        })?;
        // The last ones stay, since the command may be on its way to them through the link.
        if let Some(older) = self.replacements.checked_sub(2) {
            let _ = fs::remove_dir_all(self.path.join(older.to_string()));
        }
        Ok(())
    }

    /// The outer directory stays envx's, so that the user cannot put a link in root's way.
    fn make_current(&self, files: &[SecretFile]) -> io::Result<()> {
        let name = self.replacements.to_string();
        let (path, link) = (
            self.path.join(&name),
            self.path.join(format!("{name}.link")),
        );
        atomic::create_private_directory(&path)?;
        self.fill(&path, &open_directory(&path)?, files)?;
        if self.user.is_some() {
            self.directory
                .set_permissions(Permissions::from_mode(PASSAGE))?;
        }
        symlink(name, &link)?;
        fs::rename(link, self.path.join(CURRENT))
    }

    /// A directory for whatever `fill` writes into it.
    pub fn with_room_for<T>(fill: impl Fn(&Path) -> io::Result<T>) -> Result<(Self, T), Problem> {
        Self::make(None, |made| fill(&made.path))
    }

    fn make<T>(
        user: Option<&User>,
        fill: impl Fn(&Self) -> io::Result<T>,
    ) -> Result<(Self, T), Problem> {
        let parents = parents(user);
        parents.iter().for_each(|parent| remove_abandoned(parent));
        let mut failure = Problem::new("there is no directory for a private file");
        for parent in &parents {
            match Self::make_in(parent, user)
                .and_then(|made| fill(&made).map(|filled| (made, filled)))
            {
                Ok(made) => return Ok(made),
                Err(error) => {
                    failure = Problem::system("cannot write a file here", error).in_file(parent)
                }
            }
        }
        Err(failure)
    }

    fn make_in(parent: &Path, user: Option<&User>) -> io::Result<Self> {
        loop {
            let path = parent.join(format!("{}{}", prefix(), sys::random_token()?));
            atomic::create_private_directory(&path)?;
            // Until it is locked, another run may take it for abandoned.
            match open_directory(&path).and_then(|directory| directory.lock().map(|()| directory)) {
                Ok(directory) if path.exists() => {
                    return Ok(Self {
                        path,
                        directory,
                        user: user.cloned(),
                        replacements: 0,
                    });
                }
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    let _ = fs::remove_dir(&path);
                    return Err(error);
                }
                _ => {}
            }
        }
    }

    fn fill(&self, path: &Path, directory: &File, files: &[SecretFile]) -> io::Result<()> {
        let hand_over = |file: &File| {
            self.user.as_ref().map_or(Ok(()), |user| {
                fchown(file, Some(user.uid.as_raw()), Some(user.gid.as_raw()))
            })
        };
        for file in files {
            hand_over(&atomic::write_private(
                &path.join(&file.file_name),
                file.contents.expose(),
            )?)?;
        }
        // Last, so that the user cannot change the directory while root writes in it.
        hand_over(directory)
    }
}

impl Drop for SecretFiles {
    fn drop(&mut self) {
        // The command may have changed the mode.
        let _ = self
            .directory
            .set_permissions(Permissions::from_mode(atomic::PRIVATE_DIRECTORY));
        match fs::remove_dir_all(&self.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                crate::support::console::report(
                    Problem::system("cannot remove these secret files", error).in_file(&self.path),
                );
            }
            _ => {}
        }
    }
}

fn prefix() -> String {
    format!("envx-{}-", geteuid())
}

/// Those in memory come first. The caller's own directories are closed to another user.
fn parents(user: Option<&User>) -> Vec<PathBuf> {
    let named = |variable| {
        std::env::var_os(variable)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute() && user.is_none())
    };
    let is_our_directory = |path: &PathBuf| path.metadata().is_ok_and(|status| is_ours(&status));
    let memory = sys::platform::MEMORY_DIRECTORY.map(PathBuf::from);
    [
        named("XDG_RUNTIME_DIR").filter(is_our_directory),
        memory,
        named("TMPDIR"),
        Some("/tmp".into()),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn is_ours(status: &fs::Metadata) -> bool {
    status.uid() == geteuid().as_raw()
}

fn open_directory(path: &Path) -> io::Result<File> {
    OpenOptions::new()
        .read(true)
        .custom_flags(libc::O_DIRECTORY | libc::O_NOFOLLOW)
        .open(path)
}

fn remove_abandoned(parent: &Path) {
    let prefix = prefix();
    let is_token =
        |token: &[u8]| token.len() == TOKEN_LENGTH && token.iter().all(u8::is_ascii_hexdigit);
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        if entry.file_name().as_bytes().strip_prefix(prefix.as_bytes()).is_some_and(is_token)
            && let Ok(directory) = open_directory(&entry.path())
            // Under --user, root's directories belong to that user.
            && (geteuid().is_root() || directory.metadata().is_ok_and(|status| is_ours(&status)))
            && directory.try_lock().is_ok()
        {
            // It follows no link.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
