//! Notes on a project file or a `.env` that is in reach, and is not loaded.

use std::path::{Path, PathBuf};

use crate::environment::{Environment, Precedence, Variable};
use crate::load::Loader;
use crate::load::base::Base;
use crate::plan::{Plan, Purpose, Search};
use crate::problem::Problem;
use crate::project;
use crate::support::file;
use crate::variable::holds;

impl Loader {
    pub(in crate::load) fn note_passed_over(
        &self,
        plan: &Plan,
        environment: &Environment,
    ) -> Option<Problem> {
        match (&self.request.search, &self.base) {
            (Search::Automatic, Base::Nothing) => self.dropped_project(plan, environment),
            (Search::Automatic, Base::Project { path, profile })
                if plan.purpose != Purpose::Internal =>
            {
                hidden_dotenv(path, profile.as_deref(), plan)
            }
            _ => None,
        }
    }

    /// A source on the command line turns the search off, which matters if that leaves the command
    /// with no values or with no mask.
    fn dropped_project(&self, plan: &Plan, environment: &Environment) -> Option<Problem> {
        plan.sources().next()?;
        let is_for_a_command = plan.purpose == Purpose::Command;
        let (path, loss) = if plan.sources().all(|source| source.optional)
            && !environment.variables.iter().any(Variable::is_loaded)
        {
            (project::find().ok()??, "nothing was loaded")
        } else if is_for_a_command
            && plan
                .sources()
                .all(|source| source.provenance.precedence == Precedence::AlwaysApplies)
        {
            (project::find().ok()??, "only a login was loaded")
        } else if is_for_a_command && plan.handling.mask.is_none() {
            (
                project::find().ok()?.filter(|path| self.masks(path))?,
                "its `mask: true` does not apply",
            )
        } else {
            return None;
        };
        let note = Problem::note(format!(
            "{loss}, and a source on the command line turns this file off"
        ));
        Some(
            note.in_file(&path)
                .hint("to load it too, name it with -c; to silence this, pass --no-config"),
        )
    }

    /// Most projects do not mask, and the start of a command that does not use one must not pay for
    /// parsing it.
    fn masks(&self, path: &Path) -> bool {
        let Some(bytes) = file::read_if_regular(path) else {
            return false;
        };
        let may_mask = |text: &[u8]| holds(text, "mask") || holds(text, "include");
        let mut settings = bytes
            .expose()
            .split(|byte| *byte == b'\n')
            .filter(|line| !line.trim_ascii_start().starts_with(b"#"));
        may_mask(bytes.expose())
            && settings.any(may_mask)
            && project::plan(path, bytes.expose(), None, self.resources.fetcher.inherited)
                .is_ok_and(|plan| plan.handling.mask == Some(true))
    }
}

/// The nearest dotenv file from here up to, and without, the project's directory.
fn hidden_dotenv(project: &Path, profile: Option<&str>, plan: &Plan) -> Option<Problem> {
    let levels = project.iter().take_while(|name| *name == "..").count();
    let of_mode = profile.map(|profile| format!(".env.{profile}"));
    let names = [".env", ".env.local"].into_iter().chain(of_mode.as_deref());
    let is_hidden = |(_, path): &(usize, PathBuf)| {
        path.metadata().is_ok_and(|status| !status.is_dir())
            && !plan
                .paths()
                .iter()
                .any(|loaded| file::is_same(loaded, path))
    };
    let (level, dotenv) = (0..levels)
        .flat_map(|level| {
            names
                .clone()
                .map(move |name| (level, PathBuf::from("../".repeat(level) + name)))
        })
        .find(is_hidden)?;
    let note = Problem::note("it is not loaded, since a project file above is used");
    Some(note.in_file(&dotenv).hint(format!(
        "to load it too, run `envx init` beside it, and give the new file `include: {}`",
        project.iter().skip(level).collect::<PathBuf>().display()
    )))
}
