//! `envx init`.

mod above;
mod framework;
mod neighbours;
mod project_file;
mod survey;
mod tracking;

use std::path::Path;
use std::{fs, io};

use anyhow::Result;

use crate::environment::Inherited;
use crate::problem::Problem;
use crate::project::FILE_NAMES;
use crate::support::atomic::{self, Access};
use crate::support::console::{self, Warnings};
use survey::Survey;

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
    atomic::create(path, project_file::render(&survey).as_bytes(), Access::Kept).map_err(
        |error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists(FILE_NAMES[0]),
            _ => Problem::system("cannot write it", error).in_file(path),
        },
    )?;
    Warnings::Print.print(&warnings(&survey));
    Ok(console::print(summary(&survey))?)
}

fn warnings(survey: &Survey) -> Vec<Problem> {
    let left_out = survey.unloadable.iter().map(|(candidate, problem)| {
        problem
            .clone()
            .reworded(|cause| format!("{cause}; so {} is left out for now", candidate.name))
    });
    let unloadable = survey.unloadable.iter().map(|(candidate, _)| candidate);
    let candidates = survey.adopted.iter().chain(unloadable);
    let exposed = candidates
        .map(|candidate| candidate.name)
        .chain(survey.files.mode_files())
        .filter(|name| survey.may_hold_a_secret(name) && tracking::would_track(name))
        .map(tracked_plain_text);
    let hidden = survey.above.path.iter().map(|above| {
        Problem::note("it no longer applies here")
            .in_file(above)
            .hint("to build on it, uncomment `include` in the new file")
    });
    let broken = survey.unloadable_modes.iter().map(|(mode, problem)| {
        problem
            .clone()
            .reworded(|cause| format!("{cause}; so the profile {mode} does not load yet"))
    });
    let undecided = (survey.files.encrypted.len() > 1).then(|| {
        Problem::note(format!(
            "there are several encrypted files, {}: uncomment those that envx.yaml should load",
            survey.files.encrypted.join(", ")
        ))
    });
    left_out
        .chain(broken)
        .chain(undecided)
        .chain(exposed)
        .chain(hidden)
        .collect()
}

fn summary(survey: &Survey) -> String {
    let mut names: Vec<_> = survey
        .adopted
        .iter()
        .map(|candidate| candidate.name)
        .collect();
    if let [only] = &survey.files.encrypted[..] {
        names.push(only);
    }
    let loads = match (&names[..], survey.to_come.first()) {
        ([], Some(name)) => format!("{name} once there is one"),
        ([], None) => "nothing yet".into(),
        _ => names.join(" and "),
    };
    let mut text = format!("Wrote envx.yaml, which loads {loads}");
    let modes = Vec::from_iter(survey.modes());
    if !modes.is_empty() {
        text += &format!(", with the profiles {}", modes.join(", "));
    }
    text += ". Next: envx list\n";
    if let Some(framework) = survey.framework {
        text += &format!(
            "{} lets the environment beat its files, so always name the mode: envx run -p production -- npm run build\n",
            framework.title
        );
    }
    if !survey.public.is_empty() {
        text += "Check its `public` list: those values are shown, and never masked.\n";
    }
    text
}

fn tracked_plain_text(name: &str) -> Problem {
    // One file for all modes would keep only the last one's values.
    let mode = neighbours::mode_of(name).map_or(String::new(), |mode| format!(".{mode}"));
    Problem::new("git would track this, and it may hold secrets in plain text")
        .in_file(Path::new(name))
        .hint(format!(
            "add it to .gitignore (if it is committed, also `git rm -r --cached {name}`, and make it `optional`), or \
             encrypt it: envx secret import -f secrets{mode}.sops.yaml {name}, and put that file \
             in its place in envx.yaml, without `optional`"
        ))
}
