//! Parses the arguments, runs one subcommand, and turns its result into an exit status.

use std::os::unix::ffi::OsStrExt;

use super::{check, completions, envdir, exec, export, get, hook, list, scan, secret};
use crate::cli::{self, CacheCommand, Command, Options, Usage};
use crate::environment::Inherited;
use crate::fetch::cache;
use crate::hook::{allow, environment_for};
use crate::init;
use crate::run::{CannotRun, status};
use crate::support::console;
use crate::sys::own_signals;
use crate::sys::process::Ending;
use crate::sys::startup::Startup;
use anyhow::Result;

pub fn start(startup: Startup) -> u8 {
    let (arguments, inherited) = (startup.arguments, Inherited(startup.environment.leak()));
    if let Some((program, words)) = arguments.split_first()
        && program.rsplit(|byte| *byte == b'/').next() == Some(b"envdir")
    {
        return envdir::run(words, inherited);
    }
    let arguments = match cli::split_shebang(arguments) {
        Ok(arguments) => arguments,
        Err(problem) => {
            console::report(problem);
            return status::FAILED;
        }
    };
    if let [_, b"__complete", words @ ..] = &arguments[..] {
        return completions::offer(words, inherited).is_err().into();
    } else if let [_, b"__prompt", words @ ..] = &arguments[..] {
        return hook::serve(words, inherited).is_none().into();
    }
    let (failure_status, usage_status) = match arguments.get(1).copied() {
        Some(b"exec" | b"run") => (status::FAILED, status::FAILED),
        Some(b"envdir") => (envdir::FAILURE_STATUS, envdir::FAILURE_STATUS),
        _ => (1, 2),
    };
    let result = match cli::parse(&arguments) {
        Ok((command, options)) => run(command, options, inherited),
        Err(Usage::Help(text)) => console::print(text)
            .map(|()| Ending::Exited(0))
            .map_err(Into::into),
        Err(Usage::Mistake(text)) => {
            console::write_stderr(&text);
            return usage_status;
        }
    };
    match result {
        Ok(Ending::Exited(status)) => status,
        Ok(Ending::Killed(signal)) => own_signals::die_by(signal),
        Err(error) => {
            console::report(format_args!("{error:#}"));
            error
                .downcast_ref::<CannotRun>()
                .map_or(failure_status, |failure| failure.status)
        }
    }
}

fn run(command: Command, mut options: Options, inherited: Inherited<'static>) -> Result<Ending> {
    let inherited = match &command {
        Command::Exec(_)
        | Command::Scan(_)
        | Command::List(_)
        | Command::Get(_)
        | Command::Check(_)
        | Command::Export(_) => environment_for(&mut options.request, inherited),
        Command::Secret(command) => environment_for(&mut secret::search(command), inherited),
        _ => inherited,
    };
    match command {
        Command::Exec(args) => return exec::run(args, options.request, options.run, inherited),
        Command::Envdir(args) => {
            let words: Vec<_> = args.words.iter().map(|word| word.as_bytes()).collect();
            return Ok(Ending::Exited(envdir::run(&words, inherited)));
        }
        Command::Scan(args) => return scan::run(args, options.request, inherited),
        Command::List(args) => list::run(args, options.request, inherited),
        Command::Get(args) => get::run(args, options.request, inherited),
        Command::Check(args) => check::run(args, options.request, inherited),
        Command::Export(args) => export::run(args, options.request, inherited),
        Command::Hook(args) => hook::print(args.shell),
        Command::Allow(args) => Ok(allow::allow(args.path, inherited)?),
        Command::Deny(args) => Ok(allow::deny(args.path, inherited)?),
        Command::Init => init::run(inherited),
        Command::Secret(command) => secret::run(*command, inherited),
        Command::Cache(CacheCommand::Clear) => Ok(cache::clear(inherited)?),
        Command::Completions(args) => completions::run(args.shell),
    }
    .map(|()| Ending::Exited(0))
}
