//! A command of the user's, whose output is read as a file.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::{Context, Flag, Kind, Reader, Source, SourceOption, Subject, Unread, document};
use crate::fetch::{self, Locator, Secret};
use crate::format::Parsed;
use crate::job::{Command, Job, Program};
use crate::variable::Value;

pub static KIND: Kind = Kind {
    key: "command",
    about: "A command whose output is read as a file.",
    subject: Subject::Command(|command| Arc::new(command)),
    flags: &[Flag::new(
        "from-command",
        "Run SCRIPT with sh -c, and read its output as a file",
    )],
    options: &[
        SourceOption::Select,
        SourceOption::Expand,
        SourceOption::Format,
        SourceOption::Timeout,
        SourceOption::Refs,
        SourceOption::Prefix,
        SourceOption::Cache,
    ],
    overlooks_select: false,
};

impl Reader for Command {
    fn label(&self, declared: &dyn Display) -> Arc<str> {
        format!("{declared} ({})", self.title()).into()
    }

    fn command(&self) -> Option<&Command> {
        Some(self)
    }

    fn read(&self, source: &Source, context: &mut Context) -> Result<Parsed, Unread> {
        let job = Job::from(Program {
            absence: source.optional.then(|| self.absence()),
            ..self.program(source.timeout)
        });
        output(self, &job, source.cache, context, |output, context| {
            let Some(output) = output else {
                return Ok(Parsed::default());
            };
            Ok(document::parse(output.expose(), None, source, context)?.without_lines())
        })
    }
}

/// Parses what `command` prints when it runs as `job`, or what the cache has kept of that.
pub(super) fn output(
    command: &Command,
    job: &Job,
    cache: Option<Duration>,
    context: &mut Context,
    parse: impl Fn(Option<&Value>, &mut Context) -> Result<Parsed, Unread>,
) -> Result<Parsed, Unread> {
    let directory = command.directory.as_deref().unwrap_or(Path::new("."));
    let inherited = context.resources.fetcher.inherited;
    let locator = Locator::new(KIND.key).with_program(&command.text(), directory, inherited);
    let run = |context: &mut Context| {
        Ok(context
            .resources
            .fetcher
            .runner
            .output(job)?
            .map(Secret::from))
    };
    fetch::cached(context, &locator, cache, run, parse)
}
