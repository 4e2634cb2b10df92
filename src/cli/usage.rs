//! Runs the parser, and keeps its errors from repeating a value that was typed in the wrong place.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgMatches, CommandFactory, FromArgMatches};

use super::correction;
use super::options;
use super::secret::SecretCommand;
use super::{Cli, Command, ExecArgs, Options};
use crate::problem::{Problem, printable};
use crate::store;
use crate::support::shell_words;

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
    Cli::command().mut_subcommands(|subcommand| {
        let groups = options::groups_of(subcommand.get_name());
        subcommand.args(options::args(groups))
    })
}

/// Reads the plainest spellings of `exec`'s options straight from their tables, since clap would
/// add a sixth to envx's start-up time. `None` leaves other spellings, help and mistakes to clap.
fn parse_exec(mut words: &[&[u8]]) -> Option<(Command, Options)> {
    let groups = options::groups_of("exec");
    let mut typed = Vec::new();
    let command = loop {
        match words {
            [b"--", command @ ..] => break command,
            [[b'-', ..], ..] => typed.push(options::take_plain_flag(groups, &mut words)?),
            command => break command,
        }
    };
    let options = Options::from_typed(&typed)
        .ok()
        .filter(|_| !command.is_empty())?;
    let command = command
        .iter()
        .map(|word| OsStr::from_bytes(word).into())
        .collect();
    Some((Command::Exec(ExecArgs { command }), options))
}

/// Linux passes all that follows the program in a `#!` line as one argument, and then the script.
pub fn split_shebang(arguments: Vec<&'static [u8]>) -> Result<Vec<&'static [u8]>, Problem> {
    let [program, line, script @ ..] = &arguments[..] else {
        return Ok(arguments);
    };
    let starts_with = |name: &&[u8]| matches!(line.strip_prefix(*name), Some([b' ' | b'\t', ..]));
    if script.is_empty() || ![&b"exec"[..], b"run", b"envdir"].iter().any(starts_with) {
        return Ok(arguments);
    }
    let words = shell_words::split(line)
        .ok_or_else(|| Problem::new("the script's #! line has an open quote"))?
        .words;
    let words: Vec<&[u8]> = words.into_iter().map(|word| &*word.leak()).collect();
    // The script would be the command, and start envx again for ever.
    let names_no_interpreter = match words[..] {
        [b"envdir", _] => true,
        _ => parse(&[&[*program], &words[..], &[b"script"]].concat()).is_ok_and(
            |(command, _)| matches!(command, Command::Exec(args) if args.command.len() == 1),
        ),
    };
    if names_no_interpreter {
        return Err(Problem::new("the script's #! line names no interpreter")
            .hint("end it with one, as in `-- /bin/sh`"));
    }
    Ok([&[*program], &words[..], script].concat())
}

pub fn parse(arguments: &[&[u8]]) -> Result<(Command, Options), Usage> {
    if let [_, b"exec" | b"run", words @ ..] = arguments
        && let Some(parsed) = parse_exec(words)
    {
        return Ok(parsed);
    }
    parse_any(arguments).map_err(|usage| match usage {
        Usage::Mistake(text) => correction::of(arguments.get(1..).unwrap_or_default())
            .map_or(Usage::Mistake(text), Usage::from),
        help => help,
    })
}

#[inline(never)]
fn parse_any(arguments: &[&[u8]]) -> Result<(Command, Options), Usage> {
    let mut matches = definition()
        .try_get_matches_from(arguments.iter().map(|word| OsStr::from_bytes(word)))
        .map_err(usage)?;
    refuse_two_targets(&matches)?;
    let read_options = |(name, matches)| Options::from_matches(options::groups_of(name), matches);
    let options = matches
        .subcommand()
        .map(read_options)
        .transpose()?
        .unwrap_or_default();
    match Cli::from_arg_matches_mut(&mut matches)
        .map_err(usage)?
        .command
    {
        Command::Secret(command) if matches!(&*command, SecretCommand::Set { value, .. } if !value.is_empty()) =>
        {
            let cause = "\
                 a value is never taken from an argument, where `ps` and the shell's history \
                 would show it";
            Err(Problem::new(cause)
                .hint("pipe it in, or leave it out to be asked")
                .into())
        }
        command => Ok((command, options)),
    }
}

/// If the last one won, a script would report success for a target that was never touched.
fn refuse_two_targets(matches: &ArgMatches) -> Result<(), Problem> {
    let (targets, matches): (Vec<_>, _) = match matches.subcommand() {
        Some(("export", export)) => (vec!["output"], export),
        Some(("secret", secret)) => match secret.subcommand() {
            Some(("rekey", rekey)) => (vec!["config", "profile"], rekey),
            Some((_, other)) => {
                let stores = store::services().filter(|service| service.write_help().is_some());
                (
                    ["file", "config", "profile", "output"]
                        .into_iter()
                        .chain(stores.map(|service| service.name))
                        .collect(),
                    other,
                )
            }
            None => return Ok(()),
        },
        _ => return Ok(()),
    };
    let has_two = |id: &&str| {
        let values: Vec<_> = matches
            .try_get_raw(id)
            .ok()
            .flatten()
            .into_iter()
            .flatten()
            .collect();
        values.iter().any(|value| *value != values[0])
    };
    targets.into_iter().find(has_two).map_or(Ok(()), |id| {
        Err(
            Problem::new(format!("--{id} names one target, and was given two"))
                .hint("run the command once for each"),
        )
    })
}

fn usage(mut error: clap::Error) -> Usage {
    for kind in [
        ContextKind::InvalidArg,
        ContextKind::InvalidValue,
        ContextKind::InvalidSubcommand,
    ] {
        let is_typed =
            kind != ContextKind::InvalidArg || error.kind() == ErrorKind::UnknownArgument;
        let Some(ContextValue::String(word)) = error.get(kind).filter(|_| is_typed) else {
            continue;
        };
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
