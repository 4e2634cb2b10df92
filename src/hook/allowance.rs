//! What the user has allowed of one project. A record that is damaged allows nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs::{self, DirBuilder};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use super::rows::{self, digest, row};
use crate::environment::Inherited;
use crate::problem::Problem;
use crate::support::atomic::{self, Access};
use crate::support::{file, hex};
use crate::variable::Name;

#[derive(Default)]
pub struct Allowance {
    /// The project file and its includes, each with the digest of its text.
    pub files: Vec<(PathBuf, Vec<u8>)>,
    /// The names that may be set or removed, by profile. The top level's is the empty one.
    pub names: BTreeMap<Vec<u8>, BTreeSet<Name>>,
}

pub fn digests(files: &[PathBuf]) -> Vec<(PathBuf, Vec<u8>)> {
    let of_text = |path| digest(file::read_if_regular(path).iter().map(|text| text.expose()));
    files
        .iter()
        .map(|path| (path.clone(), of_text(path)))
        .collect()
}

/// Where the record of `project` is kept.
pub fn path_for(project: &Path, inherited: Inherited) -> Result<PathBuf, Problem> {
    let given = inherited
        .path("XDG_STATE_HOME")
        .filter(|path| path.is_absolute());
    let home = || inherited.path("HOME").filter(|path| path.is_absolute());
    let parent = given.or_else(|| Some(home()?.join(".local/state")));
    let parent = parent.ok_or_else(|| Problem::new("neither HOME nor XDG_STATE_HOME is set"))?;
    let name = hex(&digest([project.as_os_str().as_bytes()]));
    Ok(parent.join("envx/allowed").join(name))
}

impl Allowance {
    pub fn read(path: &Path) -> Option<Self> {
        let mut allowance = Self::default();
        for row in rows::decode(file::read_if_regular(path)?.expose())? {
            match Vec::from_iter(row.iter().map(Vec::as_slice))[..] {
                [b"f", path, digest] => allowance
                    .files
                    .push((OsStr::from_bytes(path).into(), digest.into())),
                [b"n", profile, ref names @ ..] => {
                    let names = names.iter().map(|name| Name::new(name).ok());
                    allowance
                        .names
                        .insert(profile.into(), names.collect::<Option<_>>()?);
                }
                _ => return None,
            }
        }
        Some(allowance)
    }

    pub fn write(&self, path: &Path) -> Result<(), Problem> {
        let files = self.files.iter();
        let files = files.map(|(path, digest)| row(&[b"f", path.as_os_str().as_bytes(), digest]));
        let names = self.names.iter().map(|(profile, names)| {
            let names = names.iter().map(|name| name.bytes().to_vec());
            row(&[b"n", profile]).into_iter().chain(names).collect()
        });
        let text = rows::encode(files.chain(names));
        DirBuilder::new()
            .recursive(true)
            .mode(atomic::PRIVATE_DIRECTORY)
            .create(atomic::directory_of(path))
            .and_then(|()| atomic::replace(path, text.as_bytes(), Access::Private))
            .map_err(|error| Problem::system("cannot write it", error).in_file(path))
    }
}

/// Returns whether there was one.
pub fn remove(path: &Path) -> Result<bool, Problem> {
    match fs::remove_file(path) {
        Err(error) if file::is_absent(&error) => Ok(false),
        result => result
            .map(|()| true)
            .map_err(|error| Problem::system("cannot remove it", error).in_file(path)),
    }
}
