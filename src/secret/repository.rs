//! All the files that a team has: those of the repository, and those that the project loads.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::crypt::sops::Outline;
use crate::environment::Inherited;
use crate::format::detect;
use crate::load::Loader;
use crate::plan::{Request, Search};
use crate::problem::{Problem, Problems};
use crate::project::FILE_NAMES;
use crate::support::git::Git;
use crate::support::index::{Blobs, Staged, index};
use crate::support::{file, limits};
use crate::variable::{Value, holds};

pub struct Repository {
    /// Regular files, each once, as paths from the current directory.
    pub files: Vec<TeamFile>,
    /// What git has in its index, and a sparse checkout leaves out of the work tree.
    pub left_out: Vec<PathBuf>,
    /// On what was not looked at.
    pub notes: Vec<Problem>,
    /// `None` outside git.
    pub git: Option<Git>,
}

pub struct TeamFile {
    pub path: PathBuf,
    /// Whether the project loads it, and under which profile, whose logins may be needed for it.
    pub loaded_under: Option<Option<String>>,
}

impl Repository {
    pub fn around(loader: &mut Loader) -> Result<Self, Problems> {
        let mut files = Vec::new();
        for (profile, plan) in loader.project_plans() {
            let loaded = |path| TeamFile {
                path,
                loaded_under: Some(profile.clone()),
            };
            files.extend(plan?.paths().into_iter().map(loaded));
        }
        let (git, mut left_out, mut notes) = (Git::around()?, Vec::new(), Vec::new());
        if let Some(git) = &git {
            let top = git.top()?;
            let listed = git.would_track(&top)?;
            let of_apps = listed
                .iter()
                .filter(|path| FILE_NAMES.iter().any(|name| path.ends_with(name)));
            let of_apps: Vec<_> = of_apps
                .flat_map(|path| loaded_by(path, loader.resources.fetcher.inherited))
                .collect();
            let submodules = listed.iter().filter(|path| path.join(".git").exists());
            notes.extend(submodules.map(|path| {
                Problem::note("it is a repository of its own, and was not entered").in_file(path)
            }));
            files.extend(listed.into_iter().chain(of_apps).map(|path| TeamFile {
                path,
                loaded_under: None,
            }));
            let tagged = git.list(&[&"ls-files", &"-z", &"-t", &"--", &top])?;
            let sparse = tagged
                .iter()
                .filter_map(|record| record.as_os_str().as_bytes().strip_prefix(b"S "));
            left_out.extend(
                sparse
                    .map(|path| PathBuf::from(OsStr::from_bytes(path)))
                    .filter(|path| !path.exists()),
            );
        } else if files.is_empty() {
            return Err(Problem::new(
                "this is not in a git repository, and there is no project that loads a file",
            )
            .into());
        } else {
            notes.push(Problem::note("this is not in a git repository, so only the files that the project loads were looked at"));
        }
        // A link comes after its target, whose own path is the one that a rule is written for.
        files.sort_by_cached_key(|file| file.path.is_symlink());
        let mut seen = HashSet::new();
        files.retain(|file| {
            file.path
                .metadata()
                .is_ok_and(|status| status.is_file() && seen.insert((status.dev(), status.ino())))
        });
        files.sort_by(|one, other| one.path.cmp(&other.path));
        Ok(Self {
            files,
            left_out,
            notes,
            git,
        })
    }

    /// Calls `look` with the index's version of each of `paths`.
    pub fn each_staged(
        &self,
        paths: &[PathBuf],
        mut look: impl FnMut(&Path, &Value),
    ) -> Result<(), Problem> {
        let Some(git) = self.git.as_ref().filter(|_| !paths.is_empty()) else {
            return Ok(());
        };
        let (mut wanted, mut blobs): (HashSet<_>, _) = (paths.iter().collect(), Blobs::default());
        for Staged {
            path,
            blob,
            is_submodule,
        } in index(git, &git.top()?)?
        {
            if wanted.remove(&path) && !is_submodule {
                let mut bytes = Vec::new();
                blobs.read(&blob, &path, |content| {
                    content
                        .take(limits::SOURCE_BYTES as u64)
                        .read_to_end(&mut bytes)
                        .map_err(file::cannot_read)
                })?;
                bytes.pop();
                look(&path, &Value::new(bytes));
            }
        }
        Ok(())
    }
}

/// A monorepo's apps have projects of their own. One that is broken is for `envx check` to report.
fn loaded_by(project: &Path, inherited: Inherited<'static>) -> Vec<PathBuf> {
    let request = Request {
        search: Search::ProjectFile(project.into()),
        ..Request::default()
    };
    let plans = Loader::new(request, inherited)
        .map(|mut loader| loader.project_plans())
        .unwrap_or_default();
    plans
        .into_iter()
        .flat_map(|(_, plan)| plan)
        .flat_map(|plan| plan.paths())
        .collect()
}

/// Empty for a file that is too large to be a source.
pub fn read(path: &Path) -> Result<Value, Problem> {
    let is_too_large = path
        .metadata()
        .is_ok_and(|status| status.len() > limits::SOURCE_BYTES as u64);
    if is_too_large {
        Ok(Value::default())
    } else {
        file::read_path(path)
    }
}

/// A broken SOPS file is an error, unless it may be a page that only shows one.
pub fn outline(path: &Path, bytes: &Value) -> Result<Option<Outline>, Problem> {
    match Outline::of(bytes.expose()) {
        Err(_) if detect::by_name(path).is_none() && !is_named_as_encrypted(path) => Ok(None),
        Ok(Some(Outline { format: None, .. }))
            if path.extension().is_some_and(|ending| ending == "md") =>
        {
            Ok(None)
        }
        outline => outline.map_err(|problem| problem.in_file(path)),
    }
}

pub fn outline_at(path: &Path) -> Result<Option<Outline>, Problem> {
    outline(path, &read(path)?)
}

/// `.sops.yaml` itself is not.
pub fn is_named_as_encrypted(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    (holds(name, ".sops.") || holds(name, ".enc.") || name.ends_with(b".sops"))
        && !name.starts_with(b".sops.y")
}
