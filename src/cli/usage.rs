//! Runs the parser, and keeps its errors from repeating a value that was typed in the wrong place.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};

use super::secret::SecretCommand;
use super::{Cli, Command, ExecArgs, ExportArgs, GetArgs, ListArgs};
use crate::problem::{Problem, printable};

/// Text to print instead of running a command.
pub enum Usage {
    Help(String),
    Mistake(String),
}

pub fn parse(arguments: &[&[u8]]) -> Result<Command, Usage> {
    let mut parser = Cli::command();
    let mut matches = parser
        .try_get_matches_from_mut(arguments.iter().map(|word| OsStr::from_bytes(word)))
        .map_err(usage)?;
    let is_bare = matches.subcommand().is_some_and(|(_, options)| has_no_option(options));
    let mut command = Cli::from_arg_matches_mut(&mut matches).map_err(usage)?.command;
    if let Command::Exec(ExecArgs { env, .. })
    | Command::List(ListArgs { env, .. })
    | Command::Get(GetArgs { env, .. })
    | Command::Export(ExportArgs { env, .. })
    | Command::Check(env) = &mut command
    {
        env.is_bare = is_bare;
    }
    if matches!(&command, Command::Secret(SecretCommand::Set { value, .. }) if !value.is_empty()) {
        let problem = Problem::new(
            "a value is never taken from an argument, where `ps` and the shell's history would show it",
        );
        return Err(Usage::Mistake(format!(
            "envx: {}\n",
            problem.hint("pipe it in, or leave it out to be asked")
        )));
    }
    // Freeing them would only delay the exec.
    std::mem::forget((parser, matches));
    Ok(command)
}

fn has_no_option(matches: &ArgMatches) -> bool {
    let mut options = matches.ids().map(clap::Id::as_str).filter(|id| !matches!(*id, "command" | "name"));
    !options.any(|id| matches.value_source(id) == Some(ValueSource::CommandLine))
}

fn usage(mut error: clap::Error) -> Usage {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        let is_typed = kind != ContextKind::InvalidArg || error.kind() == ErrorKind::UnknownArgument;
        let Some(ContextValue::String(word)) = error.get(kind).filter(|_| is_typed) else { continue };
        let shown = match word.split_once('=') {
            Some((name, _)) => format!("{name}=…"),
            None if kind == ContextKind::InvalidArg && !word.starts_with('-') => "…".into(),
            None => word.clone(),
        };
        let shown = printable(shown.as_bytes());
        if shown != *word {
            error.insert(kind, ContextValue::String(shown));
            // A tip would repeat the word.
            error.remove(ContextKind::Suggested);
        }
    }
    let text = error.to_string();
    match text.strip_prefix("error: ") {
        _ if !error.use_stderr() => Usage::Help(text),
        Some(cause) => Usage::Mistake(format!("envx: {cause}")),
        None => Usage::Mistake(text),
    }
}
