//! Reads a project file, and lays it on those that it includes.

use std::path::{Path, PathBuf};

use super::schema::{self, Project};
use super::search;
use crate::environment::Inherited;
use crate::format::{conflict, decode, yaml};
use crate::problem::{self, Problem, Problems};
use crate::support::{file, limits};

pub fn read(path: &Path, bytes: &[u8], inherited: Inherited) -> Result<Project, Problems> {
    Includer {
        inherited,
        open: Vec::new(),
        done: Vec::new(),
    }
    .read(path, bytes)
}

/// Files are known by their real paths.
struct Includer<'a> {
    inherited: Inherited<'a>,
    open: Vec<PathBuf>,
    /// A file that is included twice counts once, in its lowest place.
    done: Vec<PathBuf>,
}

impl Includer<'_> {
    fn read(&mut self, path: &Path, bytes: &[u8]) -> Result<Project, Problems> {
        let label = problem::label(path);
        let mut own =
            read_one(path, bytes, self.inherited).map_err(|problems| problems.in_source(&label))?;
        own.base.plan.project_files.push(path.into());
        if own.base.includes.is_empty() {
            return Ok(own);
        }
        self.open.push(path.canonicalize().unwrap_or_default());
        let mut lower = Project::default();
        for (included, position) in std::mem::take(&mut own.base.includes) {
            let found = self
                .find(included)
                .map_err(|problem| problem.or_in_source(&label, position))?;
            if let Some(included) = found {
                lower.extend(self.read(&included, file::read_path(&included)?.expose())?);
            }
        }
        self.open.pop();
        lower.extend(own);
        Ok(lower)
    }

    /// `None` if it has been read already.
    fn find(&mut self, mut path: PathBuf) -> Result<Option<PathBuf>, Problem> {
        if path.is_dir() {
            path = search::in_directory(&path);
        }
        let shown = problem::label(&path);
        let real = path
            .canonicalize()
            .map_err(|error| Problem::system(format_args!("cannot include {shown}"), error))?;
        if self.open.contains(&real) {
            return Err(Problem::new(format!(
                "the includes form a cycle: {shown} leads back here"
            )));
        } else if self.open.len() == limits::NESTING {
            return Err(limits::too_deep());
        } else if self.done.contains(&real) {
            return Ok(None);
        }
        search::check_ownership(&path)
            .map_err(|problem| problem.hint("if you trust it, make it yours"))?;
        self.done.push(real);
        Ok(Some(path))
    }
}

fn read_one(path: &Path, bytes: &[u8], inherited: Inherited) -> Result<Project, Problems> {
    let text = decode::text(bytes)?;
    let documents =
        yaml::parse(&text).map_err(|problem| conflict::markers(&text).unwrap_or(problem))?;
    let mut filled = documents.iter().filter(|document| !document.is_blank());
    let root = filled.next();
    if let Some(second) = filled.next() {
        return Err(Problem::new("a project file holds one YAML document")
            .at(second.start)
            .into());
    }
    // A pipe has no directory that paths could be relative to.
    let directory = path
        .parent()
        .filter(|_| !path.starts_with("/dev/fd") && !path.starts_with("/dev/stdin"));
    schema::read(
        root,
        &problem::label(path),
        directory.unwrap_or(Path::new("")),
        inherited,
    )
}
