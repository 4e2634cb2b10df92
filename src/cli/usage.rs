//! Runs the parser, and keeps its errors from repeating a value that was typed in the wrong place.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, FromArgMatches};

use super::options::{self, Flag};
use super::secret::SecretCommand;
use super::{Cli, Command, Options};
use crate::problem::{Problem, printable};

/// Text to print instead of running a command.
pub enum Usage {
    Help(String),
    Mistake(String),
}

impl From<Problem> for Usage {
    fn from(problem: Problem) -> Self {
        Self::Mistake(format!("envx: {problem}\n"))
    }
}

/// The whole command line.
pub fn definition() -> clap::Command {
    Cli::command().mut_subcommands(|subcommand| with_options(subcommand, &|_| true))
}

fn with_options(subcommand: clap::Command, wanted: &dyn Fn(&Flag) -> bool) -> clap::Command {
    let groups = options::groups_of(subcommand.get_name());
    subcommand.args(options::args(groups, wanted))
}

/// Only what `arguments` could use. Defining every option takes a tenth of envx's start-up time.
fn narrowed(arguments: &[&[u8]]) -> clap::Command {
    let mut parser = Cli::command();
    let named = arguments.get(1).and_then(|name| parser.find_subcommand_mut(OsStr::from_bytes(name)));
    if let Some(subcommand) = named {
        *subcommand =
            with_options(std::mem::take(subcommand), &|flag| arguments.iter().any(|word| flag.may_be(word)));
    }
    parser
}

pub fn parse(arguments: &[&[u8]]) -> Result<(Command, Options), Usage> {
    let run = |parser: clap::Command| {
        parser.try_get_matches_from(arguments.iter().map(|word| OsStr::from_bytes(word)))
    };
    // Help and suggestions need the whole definition.
    let mut matches = run(narrowed(arguments)).or_else(|_| run(definition())).map_err(usage)?;
    let read_options = |(name, matches)| Options::from_matches(options::groups_of(name), matches);
    let options = matches.subcommand().map(read_options).transpose()?.unwrap_or_default();
    match Cli::from_arg_matches_mut(&mut matches).map_err(usage)?.command {
        Command::Secret(SecretCommand::Set { value, .. }) if !value.is_empty() => {
            let cause =
                "a value is never taken from an argument, where `ps` and the shell's history would show it";
            Err(Problem::new(cause).hint("pipe it in, or leave it out to be asked").into())
        }
        command => Ok((command, options)),
    }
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
