//! Which `.sops.yaml` governs a file, and the path that its rules are matched against.
//!
//! sops works on the text of paths: it resolves no link, and `a/..` is `.` wherever `a` leads.

use std::path::{Component, Path, PathBuf};

use crate::support::{atomic, file};

pub const CONFIG_NAME: &str = ".sops.yaml";

pub struct Location {
    pub config: PathBuf,
    /// From the directory of `config` if it is under that, else absolute.
    pub target: PathBuf,
    /// The file lies outside the tree of a `config` that only the current directory brought in.
    pub is_astray: bool,
}

impl Location {
    /// Each `.sops.yaml` above the file, nearest first. sops takes the one that it is run under.
    pub fn all_above(target: &Path) -> Vec<Self> {
        let target = file::absolute(target).unwrap_or_default();
        let located = |directory: &Path| {
            let config = Some(directory.join(CONFIG_NAME)).filter(|config| config.exists())?;
            Some(Self {
                config,
                target: target.strip_prefix(directory).ok()?.into(),
                is_astray: false,
            })
        };
        target.ancestors().skip(1).filter_map(located).collect()
    }

    /// `chosen` is `SOPS_CONFIG`, and `shell_directory` is `PWD`.
    pub fn find(
        target: &Path,
        chosen: Option<&Path>,
        shell_directory: Option<&Path>,
    ) -> Option<Self> {
        let real = std::env::current_dir().unwrap_or_default();
        let current =
            shell_directory.filter(|path| path.is_absolute() && file::is_same(path, &real));
        let absolute = |path: &Path| cleaned(&current.unwrap_or(&real).join(path));
        let new = |config: PathBuf, directory: &Path, target: &Path| Self {
            config,
            is_astray: chosen.is_none() && !is_under(target, directory),
            target: target.strip_prefix(directory).unwrap_or(target).into(),
        };
        let typed = absolute(target);
        if let Some(config) = chosen {
            return Some(new(
                config.into(),
                &absolute(atomic::directory_of(config)),
                &typed,
            ));
        }
        // sops finds the file through `..`, which the kernel resolves, and names its directory by
        // text.
        let mut upward = PathBuf::new();
        for config in real
            .ancestors()
            .map(|directory| directory.join(CONFIG_NAME))
        {
            if config.exists() {
                return Some(new(config, &absolute(&upward), &typed));
            }
            upward.push("..");
        }
        // sops looks no further. A rule above the file is still better than the user's key alone.
        let loaded = atomic::directory_of(target)
            .canonicalize()
            .ok()
            .zip(target.file_name());
        [typed]
            .into_iter()
            .chain(loaded.map(|(directory, name)| directory.join(name)))
            .find_map(|target| {
                let directory = target
                    .ancestors()
                    .skip(1)
                    .find(|directory| directory.join(CONFIG_NAME).exists())?;
                Some(new(directory.join(CONFIG_NAME), directory, &target))
            })
    }
}

/// By its text, or by where it really is.
fn is_under(target: &Path, directory: &Path) -> bool {
    let real = |path: &Path| path.canonicalize().ok();
    let both_real = real(atomic::directory_of(target)).zip(real(directory));
    target.starts_with(directory)
        || both_real.is_some_and(|(inner, outer)| inner.starts_with(outer))
}

fn cleaned(absolute: &Path) -> PathBuf {
    let mut path = PathBuf::new();
    for component in absolute.components() {
        if component == Component::ParentDir {
            path.pop();
        } else {
            path.push(component);
        }
    }
    path
}
