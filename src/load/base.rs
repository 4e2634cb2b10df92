//! Finds the layers below the command line: the project file, else `.env`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::peek;
use crate::environment::Inherited;
use crate::plan::{Request, Search};
use crate::problem::Problem;
use crate::project::{self, PROFILE_VARIABLE};
use crate::support::file;
use crate::variable::Name;

pub const INHERITED_PROFILE: &str =
    "ENVX_PROFILE names it, as an outer run may have set it; `ENVX_PROFILE= envx …` uses none";

/// What the search found. It is made once, so a file that vanishes for a moment is an error
/// and not a different environment.
pub enum Base {
    Nothing,
    Dotenv,
    Project {
        path: PathBuf,
        profile: Option<String>,
    },
}

pub fn find(request: &Request, inherited: Inherited) -> Result<Base, Problem> {
    let profile = request
        .profile
        .clone()
        .or_else(|| Some(String::from_utf8_lossy(inherited.setting(PROFILE_VARIABLE)?).into()));
    let has_source = request.plan.sources().next().is_some();
    let path = match (&request.search, inherited.setting("ENVX_CONFIG")) {
        (Search::Off, _) => return Ok(Base::Nothing),
        (Search::ProjectFile(path), _) => Some(path.clone()),
        (Search::Automatic, Some(path)) => Some(OsStr::from_bytes(path).into()),
        (Search::Automatic, None) if has_source && profile.is_none() => return Ok(Base::Nothing),
        (Search::Automatic, None) => project::find()?,
    };
    match (path, profile) {
        (Some(path), profile) => Ok(Base::Project { path, profile }),
        (None, Some(profile)) => Err(Problem::new(format!(
            "there is no envx.yaml here or above to take the profile `{profile}` from"
        ))
        .hint("name the project file with -c, pass --no-config, or drop -p and ENVX_PROFILE")),
        // It may be a FIFO, as 1Password mounts it. A directory is a Python virtual environment.
        (None, None)
            if Path::new(".env")
                .metadata()
                .is_ok_and(|status| !status.is_dir()) =>
        {
            Ok(Base::Dotenv)
        }
        (None, None) => Ok(Base::Nothing),
    }
}

/// Whether only an outer run's `ENVX_PROFILE` brought the project in beside the command line's sources.
/// The caller then has its values already, and an export of one file must not hold them too.
pub fn is_handed_down(base: &Base, request: &Request, inherited: Inherited) -> bool {
    let is_unasked = matches!(request.search, Search::Automatic)
        && request.profile.is_none()
        && inherited.setting("ENVX_CONFIG").is_none();
    let (Base::Project { path, profile }, true, Some(_)) =
        (base, is_unasked, request.plan.sources().next())
    else {
        return false;
    };
    let bytes = file::read_if_regular(path).unwrap_or_default();
    project::plan(path, bytes.expose(), profile.as_deref(), inherited).is_ok_and(|plan| {
        let names = peek::values(&plan);
        names.len() > 1
            && names.contains_key(&Name::known(PROFILE_VARIABLE))
            && names
                .keys()
                .all(|name| inherited.get(name.bytes()).is_some())
    })
}
