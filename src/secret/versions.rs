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

    /// The same, for a conflict that `git add` has ended.
    pub fn before_settling(&self) -> Result<[Option<Value>; 3], Problem> {
        let mut stages = [None, None, None];
        // Each is `MODE BLOB STAGE<tab>PATH`.
        for record in self
            .git
            .list(&[&"ls-files", &"-z", &"--resolve-undo", &"--", &self.name])?
        {
            let record = record.to_string_lossy();
            let mut words = record.split([' ', '\t']).skip(1);
            if let Some((blob, stage)) = words.next().zip(words.next())
                && let Some(index) = ["1", "2", "3"].iter().position(|known| *known == stage)
            {
                stages[index] = Some(Value::new(self.git.run(&[&"cat-file", &"blob", &blob])?));
            }
        }
        Ok(stages)
    }

    pub fn is_merging(&self) -> Result<bool, Problem> {
        Ok(self
            .git
            .ask(&[&"rev-parse", &"--verify", &"--quiet", &"MERGE_HEAD"])?
            .is_some())
    }

    pub fn merge_bases(&self, one: &str, others: &[String]) -> Result<Vec<String>, Problem> {
        let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"merge-base", &"--all", &one];
        arguments.extend(others.iter().map(|other| other as &dyn AsRef<OsStr>));
        let lines = self.git.ask(&arguments)?.unwrap_or_default();
        Ok(lines.to_string_lossy().lines().map(String::from).collect())
    }

    /// Whether a commit on another branch, which HEAD lacks, took `text` out of any file.
    pub fn is_removed_elsewhere(&self, text: &str) -> bool {
        self.has_removal(text, &[&"--all", &"--not", &"HEAD", &"--"])
    }

    /// Whether a commit that HEAD has took `text` out of this file.
    pub fn was_removed_here(&self, text: &str) -> bool {
        self.has_removal(text, &[&"HEAD", &"--", &self.name])
    }

    fn has_removal(&self, text: &str, scope: &[&dyn AsRef<OsStr>]) -> bool {
        let search = format!("-S{text}");
        let options: [&dyn AsRef<OsStr>; 9] = [
            &"log",
            &"--format=",
            &"--patch",
            &"--unified=0",
            &"--no-color",
            &"--no-textconv",
            &"--no-relative",
            &"--diff-filter=M",
            &search,
        ];
        let patches = Value::new(
            self.git
                .run(&[&options, scope].concat())
                .unwrap_or_default(),
        );
        String::from_utf8_lossy(patches.expose())
            .split("\ndiff --git ")
            .any(|patch| {
                let count = |sign| {
                    patch
                        .lines()
                        .filter(|line| line.starts_with(sign) && line.contains(text))
                        .count()
                };
                count('-') > count('+')
            })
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
