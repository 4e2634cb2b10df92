//! Finds the command as `execvp` does, and becomes it.

use std::ffi::{CStr, CString};

use nix::errno::Errno;

use super::state::ProcessState;
use super::{CannotRun, Launch, cannot_run};
use crate::sys::process;
use crate::variable::Value;

const DEFAULT_PATH: &[u8] = b"/bin:/usr/bin";
const SHELL: &CStr = c"/bin/sh";

pub struct Invocation {
    pub program: CString,
    /// From `argv[0]` on.
    pub arguments: Vec<CString>,
    /// Used if the new environment has no `PATH`.
    pub inherited_path: Option<&'static [u8]>,
    pub state: ProcessState,
}

impl Invocation {
    /// Returns only on failure. The process state must have been applied.
    pub fn exec(&self, launch: &Launch) -> CannotRun {
        let block = launch.environment_block();
        let strings = block.split_inclusive(|byte| *byte == 0);
        let environment: Vec<_> =
            strings.filter_map(|string| CStr::from_bytes_until_nul(string).ok()).collect();
        let arguments: Vec<_> = self.arguments.iter().map(CString::as_c_str).collect();
        let mut failures = Vec::new();
        for candidate in
            search_path(&self.program, launch.get("PATH").map(Value::expose).or(self.inherited_path))
        {
            let mut error = process::exec(&candidate, &arguments, &environment);
            if error == Errno::ENOEXEC && cannot_run::may_be_script(&candidate) {
                let script: Vec<_> =
                    [SHELL, &candidate].into_iter().chain(arguments.iter().skip(1).copied()).collect();
                error = process::exec(SHELL, &script, &environment);
            }
            failures.push((candidate, error));
            use Errno::{EACCES, ENODEV, ENOENT, ENOTDIR, ESTALE, ETIMEDOUT};
            if !matches!(error, ENOENT | ENOTDIR | EACCES | ESTALE | ENODEV | ETIMEDOUT) {
                break;
            }
        }
        cannot_run::explain(&self.program, &failures, launch)
    }
}

/// The files to try for `program`, in order.
pub fn search_path<'a>(program: &'a CStr, path: Option<&'a [u8]>) -> impl Iterator<Item = CString> + 'a {
    let name = program.to_bytes();
    let path = if name.is_empty() || name.contains(&b'/') { b"" } else { path.unwrap_or(DEFAULT_PATH) };
    // An empty element means the current directory.
    let join = move |directory: &[u8]| {
        if directory.is_empty() { name.to_vec() } else { [directory, b"/", name].concat() }
    };
    path.split(|byte| *byte == b':').filter_map(move |directory| CString::new(join(directory)).ok())
}
