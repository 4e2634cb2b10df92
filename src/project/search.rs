//! Finds the project file, and refuses one that a stranger may have planted.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::unistd::geteuid;

use crate::problem::Problem;

pub const FILE_NAMES: [&str; 2] = ["envx.yaml", "envx.yml"];

/// The nearest project file, as a path from the current directory.
pub fn find() -> Result<Option<PathBuf>, Problem> {
    if let Some(found) = find_in(Path::new(""))? {
        return Ok(Some(found));
    }
    let levels_above =
        std::env::current_dir().map_or(0, |current| current.components().count().saturating_sub(1));
    let mut directory = PathBuf::new();
    for _ in 0..levels_above {
        directory.push("..");
        if let Some(found) = find_in(&directory)? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// The project file that `directory` has, or would have.
pub fn in_directory(directory: &Path) -> PathBuf {
    let names = FILE_NAMES.map(|name| directory.join(name));
    names
        .iter()
        .find(|path| path.exists())
        .unwrap_or(&names[0])
        .clone()
}

fn find_in(directory: &Path) -> Result<Option<PathBuf>, Problem> {
    for path in FILE_NAMES.map(|name| directory.join(name)) {
        if check_ownership(&path)? {
            return Ok(Some(path));
        }
    }
    Ok(None)
}

/// Returns whether there is such a file.
pub fn check_ownership(path: &Path) -> Result<bool, Problem> {
    let Ok(entry) = fs::symlink_metadata(path) else {
        return Ok(false);
    };
    check_owner(entry.uid(), path)?;
    if entry.is_symlink() {
        let target = fs::metadata(path)
            .map_err(|error| Problem::system("cannot follow the link", error).in_file(path))?;
        check_owner(target.uid(), path)?;
    }
    Ok(true)
}

fn check_owner(owner: u32, path: &Path) -> Result<(), Problem> {
    if owner == 0
        || owner == geteuid().as_raw()
        || fs::metadata(".").is_ok_and(|current| current.uid() == owner)
    {
        return Ok(());
    }
    let cause = format!(
        "refusing a project file that is owned by another user (uid {owner}): it could run \
         commands as you"
    );
    Err(Problem::new(cause).in_file(path).hint(format!(
        "if you trust it, pass -c {}; to ignore it, pass --no-config",
        path.display()
    )))
}
