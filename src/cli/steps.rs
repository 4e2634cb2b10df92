//! The options that are layers. They apply in the order typed, which clap's derive cannot keep.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint, value_parser};

use super::values;
use crate::environment::{Precedence, Provenance, Secrecy};
use crate::format::{Entry, Format};
use crate::helper::DEFAULT_TIMEOUT;
use crate::plan::{self, Aws, Source, SourceKind, Step, Words};
use crate::problem::Problem;
use crate::variable::{Name, Value, split_assignment};

#[derive(Clone, Copy)]
enum Layer {
    File(Option<Format>),
    FileIfExists,
    Dir,
    DirIfExists,
    Command,
    Aws(fn(String) -> Aws),
    Literal,
    Unset,
}

struct Flag {
    long: &'static str,
    short: Option<char>,
    value_name: &'static str,
    layer: Layer,
    help: &'static str,
}

const fn flag(
    long: &'static str,
    short: Option<char>,
    value_name: &'static str,
    layer: Layer,
    help: &'static str,
) -> Flag {
    Flag { long, short, value_name, layer, help }
}

#[rustfmt::skip]
const FLAGS: [Flag; 13] = [
    flag("file", Some('f'), "PATH", Layer::File(None), "A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is standard input"),
    flag("yaml", None, "PATH", Layer::File(Some(Format::Yaml)), "A file that is YAML, whatever its name"),
    flag("json-file", None, "PATH", Layer::File(Some(Format::Json)), "A file that is JSON, whatever its name"),
    flag("dotenv", None, "PATH", Layer::File(Some(Format::Dotenv)), "A file that is dotenv, whatever its name"),
    flag("dir", Some('d'), "DIR", Layer::Dir, "A directory with a file for each variable: an envdir, or a mounted secret volume"),
    flag("file-if-exists", None, "PATH", Layer::FileIfExists, "As --file, but skipped when absent"),
    flag("dir-if-exists", None, "DIR", Layer::DirIfExists, "As --dir, but skipped when absent"),
    flag("from-command", None, "SCRIPT", Layer::Command, "Run SCRIPT with sh -c, and read its output as a file"),
    flag("ssm", None, "PATH", Layer::Aws(Aws::Parameters), "Every AWS Parameter Store parameter under PATH"),
    flag("aws-secret", None, "ID", Layer::Aws(Aws::Secret), "A JSON object in AWS Secrets Manager"),
    flag("aws-profile", None, "NAME", Layer::Aws(Aws::Profile), "An AWS profile's credentials; --ssm and --aws-secret then use it too"),
    flag("env", Some('e'), "NAME=VALUE", Layer::Literal, "Set one variable"),
    flag("unset", Some('u'), "GLOB", Layer::Unset, "Remove the variables that match"),
];

pub struct Steps(pub Vec<Step>);

impl Args for Steps {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.iter().map(|flag| {
            let hint = match flag.layer {
                Layer::File(_) | Layer::FileIfExists => ValueHint::FilePath,
                Layer::Dir | Layer::DirIfExists => ValueHint::DirPath,
                _ => ValueHint::Other,
            };
            Arg::new(flag.long)
                .long(flag.long)
                .short(flag.short)
                .value_name(flag.value_name)
                .value_hint(hint)
                .value_parser(value_parser!(OsString))
                .action(ArgAction::Append)
                .help(flag.help)
                .help_heading("Layers (the last one typed wins)")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Steps {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut typed = Vec::new();
        for flag in &FLAGS {
            let values = matches.get_many::<OsString>(flag.long).into_iter().flatten();
            let places = matches.indices_of(flag.long).into_iter().flatten();
            typed.extend(
                places.zip(values).zip(1..).map(|((place, value), count)| (place, flag, value, count)),
            );
        }
        typed.sort_by_key(|(place, ..)| *place);
        let steps = typed.into_iter().map(|(_, flag, value, count)| {
            step(flag, value, count).map_err(|problem| {
                clap::Error::raw(
                    ErrorKind::ValueValidation,
                    format!("--{} {}: {problem}\n", flag.long, flag.value_name),
                )
            })
        });
        steps.collect::<Result<_, _>>().map(Self)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|steps| *self = steps)
    }
}

/// `count` says which use of this flag it is.
fn step(flag: &Flag, value: &OsStr, count: usize) -> Result<Step, Problem> {
    let kind = match flag.layer {
        Layer::Literal => return literal(value.as_bytes()),
        Layer::Unset => return values::parse_glob(value.as_bytes()).map(Step::Unset),
        Layer::FileIfExists | Layer::DirIfExists if value.is_empty() => SourceKind::File(value.into()),
        _ if value.is_empty() => return Err(Problem::new("it is empty")),
        Layer::File(_) | Layer::FileIfExists if value == "-" => SourceKind::Stdin,
        Layer::File(_) | Layer::FileIfExists => SourceKind::File(value.into()),
        Layer::Dir | Layer::DirIfExists => SourceKind::Dir(value.into()),
        Layer::Aws(aws) => SourceKind::Aws(aws(value.to_string_lossy().into())),
        Layer::Command => SourceKind::Command(plan::Command {
            words: Words::Script(value.into()),
            directory: None,
            timeout: DEFAULT_TIMEOUT,
        }),
    };
    let declared =
        || if count == 1 { "--from-command".into() } else { format!("--from-command #{count}").into() };
    Ok(Step::Source(Source {
        optional: matches!(flag.layer, Layer::FileIfExists | Layer::DirIfExists),
        format: if let Layer::File(format) = flag.layer { format } else { None },
        ..Source::new(kind, declared)
    }))
}

fn literal(text: &[u8]) -> Result<Step, Problem> {
    let no_equals = || {
        Problem::new("it has no `=`")
            .hint("an inherited variable is passed on as it is; under --clean, use --keep NAME")
    };
    let (name, value) = split_assignment(text).ok_or_else(no_equals)?;
    let provenance =
        Provenance { label: "-e".into(), secrecy: Secrecy::Public, precedence: Precedence::AlwaysApplies };
    Ok(Step::Literal(provenance, Entry::new(Name::new(name)?, Some(Value::new(value)))))
}
