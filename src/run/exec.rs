//! Finds the command as `execvp` does, and becomes it.

use std::ffi::{CStr, CString, OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;

use super::state::ProcessState;
use super::{CannotRun, Launch, cannot_run};
use crate::problem::{Problem, printable};
use crate::support::console::Warnings;
use crate::support::file;
use crate::sys::process::{self, Strings};
use crate::variable::Value;

const DEFAULT_PATH: &[u8] = b"/bin:/usr/bin";
const SHELL: &CStr = c"/bin/sh";

#[derive(Clone)]
pub struct Invocation {
    pub program: OsString,
    /// From `argv[0]` on.
    pub arguments: Vec<OsString>,
    /// Used if the new environment has no `PATH`.
    pub inherited_path: Option<&'static [u8]>,
    pub state: ProcessState,
    pub warnings: Warnings,
}

/// All that an exec needs. A supervisor makes it before the fork, after which each page of memory
/// that is written costs a copy.
pub struct Prepared<'a> {
    invocation: &'a Invocation,
    launch: &'a Launch,
    candidates: Vec<CString>,
    arguments: Strings,
    environment: Strings,
}

impl Invocation {
    pub fn prepare<'a>(&'a self, launch: &'a Launch) -> Prepared<'a> {
        let candidates = self.candidates(self.program.as_bytes(), launch).collect();
        Prepared {
            invocation: self,
            launch,
            candidates,
            arguments: Strings::of(self.words()),
            environment: launch.environment(),
        }
    }

    /// Refuses a launch that the command could not start with, as far as that can be told without
    /// trying.
    pub fn check(&self, launch: &Launch) -> Result<(), Problem> {
        cannot_run::check_sizes(launch)?;
        cannot_run::check_total_size(launch, self.words())?;
        // From out here, the links inside a new root lead elsewhere.
        if self.state.root.is_some() {
            return Ok(());
        }
        let file = self.find(self.program.as_bytes(), launch)?;
        // `#!/usr/bin/env node` looks at `PATH` too.
        cannot_run::program_for_env(&file)
            .map_or(Ok(()), |program| self.find(&program, launch).map(drop))
    }

    fn find(&self, program: &[u8], launch: &Launch) -> Result<PathBuf, Problem> {
        let directory = self.state.directory.as_deref().unwrap_or(Path::new(""));
        let mut files = self
            .candidates(program, launch)
            .map(|file| directory.join(OsStr::from_bytes(file.as_bytes())));
        let found = files.find(|file| file::is_executable(file));
        found.ok_or_else(|| {
            Problem::new(format!(
                "{} would not be found in the new environment",
                printable(program)
            ))
        })
    }

    fn candidates<'a>(
        &self,
        program: &'a [u8],
        launch: &'a Launch,
    ) -> impl Iterator<Item = CString> + use<'a> {
        search_path(
            program,
            launch
                .get("PATH")
                .map(Value::expose)
                .or(self.inherited_path),
        )
    }

    fn words(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.arguments.iter().map(|word| word.as_bytes())
    }
}

impl Prepared<'_> {
    /// Returns only on failure. The process state must have been applied.
    pub fn exec(&self) -> CannotRun {
        use Errno::{EACCES, ENODEV, ENOENT, ENOEXEC, ENOTDIR, ESTALE, ETIMEDOUT};
        let mut failures = Vec::new();
        for candidate in &self.candidates {
            let mut error = process::exec(candidate, &self.arguments, &self.environment);
            if error == ENOEXEC && cannot_run::may_be_script(candidate) {
                let words = [SHELL.to_bytes(), candidate.to_bytes()]
                    .into_iter()
                    .chain(self.invocation.words().skip(1));
                error = process::exec(SHELL, &Strings::of(words), &self.environment);
            }
            failures.push((candidate.as_c_str(), error));
            if !matches!(
                error,
                ENOENT | ENOTDIR | EACCES | ESTALE | ENODEV | ETIMEDOUT
            ) {
                break;
            }
        }
        cannot_run::explain(self.invocation.program.as_bytes(), &failures, self.launch)
    }
}

/// The files to try for a command, in order.
pub fn search_path<'a>(
    name: &'a [u8],
    path: Option<&'a [u8]>,
) -> impl Iterator<Item = CString> + 'a {
    let path = if name.is_empty() || name.contains(&b'/') {
        b""
    } else {
        path.unwrap_or(DEFAULT_PATH)
    };
    // An empty element means the current directory.
    let join = move |directory: &[u8]| {
        if directory.is_empty() {
            name.to_vec()
        } else {
            [directory, b"/", name].concat()
        }
    };
    path.split(|byte| *byte == b':')
        .filter_map(move |directory| CString::new(join(directory)).ok())
}
