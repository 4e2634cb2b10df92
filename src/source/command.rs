//! A command of the user's, as a helper job.

use std::ffi::OsStr;

use crate::helper::{Absence, Job};
use crate::plan::{Command, Words};

pub fn job(command: &Command, optional: bool) -> Job {
    let job = match &command.words {
        Words::Script(script) => Job::new(command.title(), "/bin/sh", [OsStr::new("-c"), script]),
        Words::Program(program, arguments) => Job::new(command.title(), program, arguments),
    };
    Job {
        directory: command.directory.clone(),
        timeout: command.timeout,
        absence: optional.then_some(Absence::NotInstalled),
        ..job
    }
}
