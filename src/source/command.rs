//! A command of the user's, as a helper job.

use std::ffi::OsStr;

use crate::helper::{Absence, Job};
use crate::plan::{Command, Words};

pub fn job(command: &Command, optional: bool) -> Job {
    let (job, absence) = match &command.words {
        Words::Script(script) => {
            let text = script.to_string_lossy();
            let program = text.split_ascii_whitespace().find(|word| !word.contains('=')).unwrap_or_default();
            let absence = Absence::ShellLacks(program.trim_matches(['"', '\'', ';']).into());
            (Job::new(command.title(), "/bin/sh", [OsStr::new("-c"), script]), absence)
        }
        Words::Program(program, arguments) => {
            (Job::new(command.title(), program, arguments), Absence::NotInstalled)
        }
    };
    Job {
        directory: command.directory.clone(),
        timeout: command.timeout,
        absence: optional.then_some(absence),
        ..job
    }
}
