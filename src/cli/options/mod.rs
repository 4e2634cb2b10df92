//! The options that several commands share, as tables. Each is applied in the order typed.

mod environment;
mod layers;
mod running;
mod stores;

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::builder::PossibleValuesParser;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};

use crate::plan::{Request, Search};
use crate::problem::Problem;
use crate::source::{self, Kind, SourceOption};
use crate::store::{self, StoreOption};
use crate::support::console::Warnings;
use crate::variable::split_assignment;
pub use running::RunOptions;
pub use stores::{store_arg, typed_settings};

pub struct Group {
    heading: &'static str,
    /// The flags that come first, and are made from what sources and stores declare.
    declared: Declared,
    flags: &'static [Flag],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Declared {
    Nothing,
    Sources,
    StoreOptions,
}

impl Group {
    fn flags(&self) -> impl Iterator<Item = Flag> {
        let kinds = (self.declared == Declared::Sources).then(source::kinds);
        let options = (self.declared == Declared::StoreOptions).then(store::options);
        let for_reading = options
            .into_iter()
            .flatten()
            .filter(|option| option.flagged.on_reads());
        let of_sources = kinds.into_iter().flatten().flat_map(layers::flags_of);
        of_sources
            .chain(for_reading.map(stores::flag_of))
            .chain(self.flags.iter().copied())
    }
}

/// The groups that a subcommand takes.
pub fn groups_of(subcommand: &str) -> &'static [Group] {
    static ALL: [Group; 5] = [
        layers::GROUP,
        environment::GROUP,
        stores::GROUP,
        running::SUPERVISING,
        running::PROCESS_STATE,
    ];
    match subcommand {
        "exec" => &ALL,
        "list" | "get" | "check" | "export" | "scan" => &ALL[..3],
        _ => &[],
    }
}

#[derive(Default)]
pub struct Options {
    pub request: Request,
    pub run: RunOptions,
    /// It applies to every source on the command line, wherever it is typed.
    select: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Flag {
    long: &'static str,
    short: Option<char>,
    help: &'static str,
    /// `-h` shows only these, so that it fits a screen.
    is_usual: bool,
    action: Action,
}

#[derive(Clone, Copy)]
enum Action {
    Source(Kind, source::Flag),
    Store(&'static StoreOption),
    Switch(fn(&mut Options)),
    Value(Operand, fn(&mut Options, &OsStr) -> Result<(), Problem>),
}

/// What follows a flag.
#[derive(Clone, Copy)]
enum Operand {
    Text(&'static str),
    /// It may start with `-`.
    Dashed(&'static str),
    File(&'static str),
    Directory,
    OneOf(&'static str, &'static [&'static str]),
}

const fn switch(long: &'static str, help: &'static str, apply: fn(&mut Options)) -> Flag {
    Flag {
        long,
        short: None,
        help,
        is_usual: false,
        action: Action::Switch(apply),
    }
}

const fn valued(
    long: &'static str,
    operand: Operand,
    help: &'static str,
    apply: fn(&mut Options, &OsStr) -> Result<(), Problem>,
) -> Flag {
    Flag {
        long,
        short: None,
        help,
        is_usual: false,
        action: Action::Value(operand, apply),
    }
}

impl Flag {
    const fn short(self, letter: char) -> Self {
        Self {
            short: Some(letter),
            ..self
        }
    }

    const fn usual(self) -> Self {
        Self {
            is_usual: true,
            ..self
        }
    }

    fn operand(&self) -> Option<Operand> {
        match self.action {
            Action::Switch(_) => None,
            Action::Value(operand, _) => Some(operand),
            Action::Source(kind, _) => Some(layers::operand_of(kind)),
            Action::Store(option) => stores::operand_of(option),
        }
    }

    fn full_help(&self) -> String {
        match self.action {
            Action::Store(StoreOption {
                variable: Some(name),
                ..
            }) => format!("{} [env: {name}]", self.help),
            _ => self.help.into(),
        }
    }

    fn arg(&self) -> Arg {
        let arg = Arg::new(self.long)
            .long(self.long)
            .short(self.short)
            .help(self.full_help())
            .hide_short_help(!self.is_usual);
        let Some(operand) = self.operand() else {
            return arg.action(ArgAction::SetTrue);
        };
        let arg = arg
            .action(ArgAction::Append)
            .value_parser(value_parser!(OsString));
        match operand {
            Operand::Text(name) => arg.value_name(name).value_hint(ValueHint::Other),
            Operand::Dashed(name) => arg
                .value_name(name)
                .value_hint(ValueHint::Other)
                .allow_hyphen_values(true),
            Operand::File(name) => arg.value_name(name).value_hint(ValueHint::FilePath),
            Operand::Directory => arg.value_name("DIR").value_hint(ValueHint::DirPath),
            Operand::OneOf(name, choices) => arg
                .value_name(name)
                .value_parser(PossibleValuesParser::new(choices)),
        }
    }
}

/// clap's definitions of the flags in `groups`.
pub fn args(groups: &[Group]) -> impl Iterator<Item = Arg> {
    groups.iter().flat_map(|group| {
        group
            .flags()
            .map(|flag| flag.arg().help_heading(group.heading))
    })
}

/// Takes `-x` or `--name` off `words`, with the value that follows it; or `--name=value`.
pub fn take_plain_flag<'a>(groups: &[Group], words: &mut &[&'a [u8]]) -> Option<(Flag, &'a OsStr)> {
    let word = *words.split_off_first()?;
    let (word, joined) = match split_assignment(word).filter(|_| word.starts_with(b"--")) {
        Some((name, value)) => (name, Some(value)),
        None => (word, None),
    };
    let flag = groups
        .iter()
        .flat_map(Group::flags)
        .find(|flag| match word {
            [b'-', b'-', name @ ..] => name == flag.long.as_bytes(),
            [b'-', letter] => flag.short == Some(char::from(*letter)),
            _ => false,
        })?;
    let Some(operand) = flag.operand() else {
        return joined.is_none().then_some((flag, OsStr::new("")));
    };
    let value = joined.or_else(|| words.split_off_first().copied())?;
    let is_plain = match operand {
        Operand::OneOf(_, choices) => choices.iter().any(|choice| choice.as_bytes() == value),
        _ => !value.starts_with(b"-"),
    };
    is_plain.then_some((flag, OsStr::from_bytes(value)))
}

/// The flags of `groups` that were typed, each with its value, in the order typed.
fn typed_flags<'a>(groups: &[Group], matches: &'a ArgMatches) -> Vec<(Flag, &'a OsStr)> {
    let was_typed = |id: &&str| matches.value_source(id) == Some(ValueSource::CommandLine);
    let mut typed = Vec::new();
    for id in matches.ids().map(clap::Id::as_str).filter(was_typed) {
        let Some(flag) = groups
            .iter()
            .flat_map(Group::flags)
            .find(|flag| flag.long == id)
        else {
            continue;
        };
        let places = matches.indices_of(id).into_iter().flatten();
        let values = matches.get_raw(id).into_iter().flatten();
        typed.extend(
            places
                .zip(values)
                .map(|(place, value)| (place, (flag, value))),
        );
    }
    typed.sort_unstable_by_key(|(place, _)| *place);
    typed.into_iter().map(|(_, typed)| typed).collect()
}

impl Options {
    pub fn from_matches(groups: &[Group], matches: &ArgMatches) -> Result<Self, Problem> {
        Self::from_typed(&typed_flags(groups, matches))
    }

    pub fn from_typed(typed: &[(Flag, &OsStr)]) -> Result<Self, Problem> {
        let mut options = Self::default();
        for &(flag, value) in typed {
            let name_flag =
                |problem: Problem| problem.reworded(|cause| format!("--{}: {cause}", flag.long));
            match flag.action {
                Action::Switch(apply) => apply(&mut options),
                Action::Value(_, apply) => apply(&mut options, value).map_err(name_flag)?,
                Action::Store(option) => {
                    let setting = option.read_typed(bytes(value)).map_err(name_flag)?;
                    options.request.plan.settings.0.push((option, setting));
                }
                Action::Source(kind, flag) => {
                    options.add_source(kind, flag, value).map_err(name_flag)?
                }
            }
        }
        options.request.expects_a_source = typed.is_empty() || options.insists_on_a_source();
        options.finish()
    }

    /// `--strict` and `--watch` are idle without one, unless they are about inherited variables.
    fn insists_on_a_source(&self) -> bool {
        let Request {
            plan,
            search,
            warnings,
            ..
        } = &self.request;
        let works_on_inherited = !plan.steps.is_empty()
            || plan.policy.clean
            || !plan.policy.secret.is_empty()
            || !plan.policy.file_env.is_empty()
            || !plan.policy.env_refs.is_empty()
            || !plan.demands.required.is_empty()
            || !plan.handling.as_files.is_empty();
        let is_strict = *warnings == Warnings::Fail;
        matches!(search, Search::Automatic) && !works_on_inherited && (is_strict || self.run.watch)
    }

    fn finish(mut self) -> Result<Self, Problem> {
        let mut is_select_idle = self.select.is_some();
        for source in self.request.plan.sources_mut() {
            source.reading.select.clone_from(&self.select);
            let kind = source.kind;
            source.provenance.follows_references =
                self.request.follows_references && kind.takes(SourceOption::Refs);
            is_select_idle &= !kind.takes(SourceOption::Select) && !kind.overlooks_select;
        }
        if is_select_idle {
            return Err(
                Problem::new("--select needs a file or a command on the command line")
                    .hint("in envx.yaml, put `select:` beside the source"),
            );
        }
        if matches!(self.request.search, Search::Off) && self.request.profile.is_some() {
            return Err(Problem::new("--profile cannot go with --no-config"));
        }
        if self.run.watch_interval.is_some() && !self.run.watch {
            return Err(Problem::new("--watch-interval needs --watch"));
        }
        if self.run.keep_groups && self.run.user.is_none() {
            return Err(Problem::new("--keep-groups needs --user"));
        }
        if self.run.no_wait && self.run.lock.is_none() {
            return Err(Problem::new("--no-wait needs --lock"));
        }
        Ok(self)
    }
}

fn text(value: &OsStr) -> Result<&str, Problem> {
    value
        .to_str()
        .ok_or_else(|| Problem::new("it is not UTF-8"))
}

fn bytes(value: &OsStr) -> &[u8] {
    value.as_bytes()
}
