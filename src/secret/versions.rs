//! The versions of one file that git has.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use crate::problem::{Problem, printable};
use crate::support::atomic;
use crate::support::git::Git;
use crate::variable::Value;

pub struct Versions {
    pub git: Git,
    /// From the directory in which git runs.
    pub name: OsString,
}

impl Versions {
    pub fn of(path: &Path) -> Result<Self, Problem> {
        let path = if path.is_symlink() {
            atomic::followed(path)
        } else {
            path.into()
        };
        let git = Git::in_directory(atomic::directory_of(&path));
        git.top()?;
        Ok(Self {
            git,
            name: path.file_name().unwrap_or_default().into(),
        })
    }

    /// `None` if that revision has no such file.
    pub fn at(&self, revision: &OsStr) -> Result<Option<Value>, Problem> {
        let id = self.git.ask(&[
            &"rev-parse",
            &"--verify",
            &"--quiet",
            &"--end-of-options",
            &revision,
        ])?;
        match id {
            Some(id) => self.under(id),
            // Before the first commit.
            None if revision == "HEAD" => Ok(None),
            None => Err(Problem::new(format!(
                "git knows no revision `{}`",
                printable(revision.as_encoded_bytes())
            ))),
        }
    }

    /// The base, ours and theirs, as the index has them in a conflict.
    pub fn in_conflict(&self) -> Result<[Option<Value>; 3], Problem> {
        Ok([
            self.under(":1".into())?,
            self.under(":2".into())?,
            self.under(":3".into())?,
        ])
    }

    fn under(&self, mut name: OsString) -> Result<Option<Value>, Problem> {
        name.extend([OsStr::new(":./"), &self.name]);
        let Some(blob) = self
            .git
            .ask(&[&"rev-parse", &"--verify", &"--quiet", &name])?
        else {
            return Ok(None);
        };
        Ok(Some(Value::new(self.git.run(&[
            &"cat-file",
            &"blob",
            &blob,
        ])?)))
    }
}
