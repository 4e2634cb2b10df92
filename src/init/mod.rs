//! `envx init`.

mod neighbours;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

use anyhow::Result;

use crate::environment::Inherited;
use crate::format::envdir::is_skipped;
use crate::job::OnFailure;
use crate::load::Loader;
use crate::plan::{Request, Search, Step};
use crate::problem::Problem;
use crate::project::{self, FILE_NAMES};
use crate::source;
use crate::support::atomic::{self, Access};
use crate::support::console::{self, Warnings};
use crate::support::file;
use crate::support::file::Input;
use neighbours::Neighbours;

const FILES: [&str; 2] = [".env", ".env.local"];
const DIRECTORIES: [&str; 6] = ["env", "envdir", ".envdir", ".env", "env.d", "secrets"];

const HEADER: &str = "\
# Run a command with these variables:  envx exec -- mybinary args
# See where each one comes from:       envx list
# Every key is described in `man 5 envx.yaml`. This file can run commands.

# Later sources win. Their values are secret unless you add `public: true`.
sources:
";
const FOOTER: &str = "

# vars:
#   PORT: 8080
#   GH_TOKEN: {command: [gh, auth, token]}

# require: [PORT]

";

pub fn run(inherited: Inherited<'static>) -> Result<()> {
    let exists = |name: &str| {
        Problem::new("it already exists, and was left as it is").in_file(Path::new(name))
    };
    if let Some(existing) = FILE_NAMES
        .iter()
        .find(|name| fs::symlink_metadata(name).is_ok())
    {
        return Err(exists(existing).into());
    }
    let survey = Survey::here(inherited);
    let path = Path::new(FILE_NAMES[0]);
    atomic::create(path, survey.project_file().as_bytes(), Access::Kept).map_err(|error| {
        match error.kind() {
            io::ErrorKind::AlreadyExists => exists(FILE_NAMES[0]),
            _ => Problem::system("cannot write it", error).in_file(path),
        }
    })?;
    Warnings::Print.print(&survey.warnings());
    Ok(console::print(survey.summary())?)
}

/// What the current directory has to build a project from.
struct Survey {
    adopted: Vec<Candidate>,
    unloadable: Vec<(Candidate, Problem)>,
    /// With nothing to adopt, a file that can be made later.
    future: Option<&'static str>,
    files: Neighbours,
    project_above: Option<PathBuf>,
}

impl Survey {
    fn here(inherited: Inherited<'static>) -> Self {
        let (adopted, unloadable) = sources_here(inherited);
        let files = Neighbours::here();
        let has_nothing = adopted.is_empty() && files.encrypted.len() != 1;
        let is_free = |name: &&str| has_nothing && fs::symlink_metadata(name).is_err();
        Self {
            adopted,
            unloadable,
            future: FILES.into_iter().find(is_free),
            files,
            project_above: project::find().ok().flatten(),
        }
    }

    fn project_file(&self) -> String {
        let mut text = String::from(HEADER);
        for Candidate { key, name } in &self.adopted {
            text += &format!(
                "  - {key}: {name}\n    optional: true              # a fresh clone will not have it\n"
            );
        }
        if let Some(name) = self.future {
            text += &format!("  - file: {name}\n    optional: true\n");
        }
        for (Candidate { key, name }, _) in &self.unloadable {
            text += &format!("  # - {key}: {name}   # it does not load yet\n");
        }
        text += &self.files.encrypted_sources();
        text.push_str(FOOTER);
        if let Some(above) = &self.project_above {
            text += &format!("# include: [{}]\n\n", above.display());
        }
        let has_local = self
            .adopted
            .iter()
            .any(|candidate| candidate.name == ".env.local");
        text + &self.files.profiles(has_local)
    }

    fn warnings(&self) -> Vec<Problem> {
        let left_out = self.unloadable.iter().map(|(candidate, problem)| {
            problem
                .clone()
                .reworded(|cause| format!("{cause}; so {} is left out for now", candidate.name))
        });
        let unloadable = self.unloadable.iter().map(|(candidate, _)| candidate);
        let candidates = self.adopted.iter().chain(unloadable);
        let exposed = candidates
            .map(|candidate| candidate.name)
            .chain(self.files.mode_files())
            .filter(|name| !neighbours::is_encrypted(name) && git_would_track(name))
            .map(tracked_plain_text);
        let hidden = self.project_above.iter().map(|above| {
            Problem::note("it no longer applies here")
                .in_file(above)
                .hint("to build on it, uncomment `include` in the new file")
        });
        left_out.chain(exposed).chain(hidden).collect()
    }

    fn summary(&self) -> String {
        let mut names: Vec<_> = self
            .adopted
            .iter()
            .map(|candidate| candidate.name)
            .collect();
        if let [only] = &self.files.encrypted[..] {
            names.push(only);
        }
        let modes: Vec<_> = self.files.modes.keys().map(String::as_str).collect();
        let profiles = if modes.is_empty() {
            String::new()
        } else {
            format!(", with the profiles {}", modes.join(", "))
        };
        let loads = match self.future {
            Some(name) => format!("{name} once there is one"),
            None if names.is_empty() => "nothing yet".into(),
            None => names.join(" and "),
        };
        format!("Wrote envx.yaml, which loads {loads}{profiles}. Next: envx list\n")
    }
}

fn tracked_plain_text(name: &str) -> Problem {
    // One file for all modes would keep only the last one's values.
    let mode = neighbours::mode_of(name).map_or(String::new(), |mode| format!(".{mode}"));
    Problem::new("git would track this, and it may hold secrets in plain text")
        .in_file(Path::new(name))
        .hint(format!(
            "add it to .gitignore (and `git rm -r --cached {name}` if it is committed), or \
             encrypt it: envx secret import -f secrets{mode}.sops.yaml {name}, and put that file \
             in its place in envx.yaml"
        ))
}

/// A source as envx.yaml names it.
#[derive(Clone, Copy)]
struct Candidate {
    key: &'static str,
    name: &'static str,
}

/// The sources that load together, and the others with the reason.
fn sources_here(inherited: Inherited<'static>) -> (Vec<Candidate>, Vec<(Candidate, Problem)>) {
    let is_file = |name: &&str| fs::metadata(name).is_ok_and(|status| !status.is_dir());
    let directories = DIRECTORIES
        .into_iter()
        .filter(|name| is_envdir(Path::new(name)));
    let directories = directories.map(|name| Candidate { key: "dir", name });
    let files = FILES
        .into_iter()
        .filter(is_file)
        .map(|name| Candidate { key: "file", name });

    let (mut adopted, mut unloadable) = (Vec::new(), Vec::new());
    for candidate in directories.chain(files) {
        adopted.push(candidate);
        if let Err(problem) = try_loading(&adopted, inherited) {
            adopted.pop();
            unloadable.push((candidate, problem));
        }
    }
    (adopted, unloadable)
}

fn try_loading(candidates: &[Candidate], inherited: Inherited<'static>) -> Result<(), Problem> {
    let mut request = Request {
        search: Search::Off,
        ..Request::default()
    };
    // Reading a FIFO would wait for its writer, and use up what that writes.
    for Candidate { name, .. } in candidates
        .iter()
        .filter(|source| !file::is_fifo(Path::new(source.name)))
    {
        let source = if Path::new(name).is_dir() {
            source::envdir::source(name.into())
        } else {
            source::file::source(Input::Path(name.into()))
        };
        request.plan.steps.push(Step::Source(source));
    }
    let errors = Loader::new(request, inherited)?
        .try_load(OnFailure::CancelTheRest)
        .errors;
    errors.into_iter().next().map_or(Ok(()), Err)
}

/// `env` is as often a Python virtual environment, or a folder of other files.
fn is_envdir(path: &Path) -> bool {
    let entries = fs::read_dir(path)
        .into_iter()
        .flatten()
        .flatten()
        .filter(|entry| !entry.path().is_dir());
    let names: Vec<_> = entries
        .map(|entry| entry.file_name().into_encoded_bytes())
        .filter(|name| !is_skipped(name))
        .collect();
    !names.is_empty() && names.iter().all(|name| !name.contains(&b'.'))
}

/// Whether git has it, or `git add .` would take it. False outside a repository.
fn git_would_track(name: &str) -> bool {
    let mut git = Command::new("git");
    git.args([
        "ls-files",
        "--cached",
        "--others",
        "--exclude-standard",
        "--",
        name,
    ])
    .stdin(Stdio::null());
    let is_variable = |line: &[u8]| {
        !line.is_empty() && !line.ends_with(b"/.gitignore") && !line.ends_with(b"/.gitkeep")
    };
    git.output()
        .is_ok_and(|output| output.stdout.split(|byte| *byte == b'\n').any(is_variable))
}
