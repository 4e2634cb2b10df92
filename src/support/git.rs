//! Runs the user's git.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::problem::Problem;

/// git, as run in one directory.
#[derive(Default)]
pub struct Git(Option<PathBuf>);

pub struct Attribute {
    pub path: PathBuf,
    pub name: String,
    /// `set`, `unset` or a value.
    pub state: String,
}

impl Git {
    pub fn in_directory(directory: &Path) -> Self {
        Self((directory != Path::new(".")).then(|| directory.into()))
    }

    /// `None` outside a repository. One that git refuses, as it does another user's, is an error.
    pub fn around() -> Result<Option<Self>, Problem> {
        let (git, current) = (Self::default(), std::env::current_dir().unwrap_or_default());
        match git.run(&[&"rev-parse", &"--show-toplevel"]) {
            Ok(_) => Ok(Some(git)),
            Err(problem)
                if current
                    .ancestors()
                    .any(|directory| directory.join(".git").exists()) =>
            {
                Err(problem)
            }
            Err(_) => Ok(None),
        }
    }

    /// Those of `names` that are specified for each path.
    pub fn attributes(&self, names: &[&str], paths: &[&Path]) -> Result<Vec<Attribute>, Problem> {
        let mut found = Vec::new();
        // A command line has room for only so many.
        for paths in paths.chunks(1000) {
            let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"check-attr", &"-z"];
            arguments.extend(names.iter().map(|name| name as &dyn AsRef<OsStr>));
            arguments.push(&"--");
            arguments.extend(paths.iter().map(|path| path as &dyn AsRef<OsStr>));
            let output = self.run(&arguments)?;
            let fields: Vec<_> = output.split(|byte| *byte == 0).collect();
            for [path, name, state] in fields
                .as_chunks::<3>()
                .0
                .iter()
                .filter(|[.., state]| *state != b"unspecified")
            {
                let text = |bytes| String::from_utf8_lossy(bytes).into();
                found.push(Attribute {
                    path: OsStr::from_bytes(path).into(),
                    name: text(name),
                    state: text(state),
                });
            }
        }
        Ok(found)
    }

    /// A path among `arguments` is only ever that path, and no pattern.
    pub fn command(&self, arguments: &[&dyn AsRef<OsStr>]) -> Command {
        let mut command = Command::new("git");
        command
            .arg("--literal-pathspecs")
            .args(arguments)
            .stdin(Stdio::null());
        if let Some(directory) = &self.0 {
            command.current_dir(directory);
        }
        command
    }

    pub fn run(&self, arguments: &[&dyn AsRef<OsStr>]) -> Result<Vec<u8>, Problem> {
        let output = self.output(arguments)?;
        if output.status.success() {
            return Ok(output.stdout);
        }
        let name = arguments
            .first()
            .map(|name| name.as_ref().display().to_string());
        Err(
            Problem::new(format!("`git {}` failed", name.unwrap_or_default()))
                .relaying(&output.stderr),
        )
    }

    /// One line, for a question whose answer may be no.
    pub fn ask(&self, arguments: &[&dyn AsRef<OsStr>]) -> Result<Option<OsString>, Problem> {
        let Output { status, stdout, .. } = self.output(arguments)?;
        let line = stdout.strip_suffix(b"\n").unwrap_or(&stdout);
        Ok(status.success().then(|| OsString::from_vec(line.into())))
    }

    /// What it prints under `-z`.
    pub fn list(&self, arguments: &[&dyn AsRef<OsStr>]) -> Result<Vec<PathBuf>, Problem> {
        let output = self.run(arguments)?;
        let items = output
            .split(|byte| *byte == 0)
            .filter(|item| !item.is_empty());
        Ok(items.map(|item| OsStr::from_bytes(item).into()).collect())
    }

    /// The files under `path` that git has, or that `git add` would take.
    pub fn would_track(&self, path: &dyn AsRef<OsStr>) -> Result<Vec<PathBuf>, Problem> {
        self.list(&[
            &"ls-files",
            &"-z",
            &"--cached",
            &"--others",
            &"--exclude-standard",
            &"--",
            path,
        ])
    }

    /// The top of the work tree, as a path from here.
    pub fn top(&self) -> Result<PathBuf, Problem> {
        let none = || {
            Self::around()
                .err()
                .unwrap_or_else(|| Problem::new("this is not in a git repository"))
        };
        Ok(Path::new(".").join(
            self.ask(&[&"rev-parse", &"--show-cdup"])?
                .ok_or_else(none)?,
        ))
    }

    fn output(&self, arguments: &[&dyn AsRef<OsStr>]) -> Result<Output, Problem> {
        self.command(arguments).output().map_err(cannot_run)
    }
}

pub fn cannot_run(error: std::io::Error) -> Problem {
    Problem::system("cannot run git", error).hint("install it, or add its directory to PATH")
}
