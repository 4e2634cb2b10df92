//! The flags that `envx secret` has from the stores.

use clap::builder::NonEmptyStringValueParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, Error, FromArgMatches};

use super::options::{store_arg, typed_settings};
use crate::store::{self, Address, Settings, Shape, StoreOption};

/// The options that say as whom a store is reached.
#[derive(Default)]
pub struct LoginArgs(pub Settings);

/// A store to write to, in place of a file, and the options that only a write has.
#[derive(Default)]
pub struct StoreArgs {
    pub address: Option<Address>,
    pub settings: Settings,
}

fn options_of_writes() -> impl Iterator<Item = &'static StoreOption> {
    store::options().filter(|option| option.flagged.on_writes())
}

/// One that says what a single source holds, and not how its store is reached, is for writes.
fn is_about_a_source(option: &&StoreOption) -> bool {
    !option.is_in_layers && !option.beside.is_empty()
}

/// Nothing gets a source's credentials here, so its flag only chooses the login.
fn login_aliases() -> impl Iterator<Item = (&'static str, &'static StoreOption)> {
    store::services().filter_map(|service| match service.shape()? {
        Shape::Credentials(option) => Some((service.name, option)),
        Shape::Tree | Shape::Leased | Shape::Flat(_) => None,
    })
}

fn settings(
    flags: impl Iterator<Item = (&'static str, &'static StoreOption)>,
    matches: &ArgMatches,
) -> Result<Settings, Error> {
    typed_settings(flags, matches)
        .map_err(|problem| Error::raw(ErrorKind::ValueValidation, format!("{problem}\n")))
}

impl Args for LoginArgs {
    fn augment_args(command: Command) -> Command {
        let aliases = login_aliases().map(|(flag, option)| {
            let help = format!("The same as --{}", option.flag());
            store_arg(option)
                .id(flag)
                .long(flag)
                .help(help)
                .conflicts_with(option.flag())
        });
        command
            .args(
                options_of_writes()
                    .filter(|option| !is_about_a_source(option))
                    .map(store_arg),
            )
            .args(aliases)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LoginArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let options = options_of_writes().filter(|option| !is_about_a_source(option));
        settings(
            options
                .map(|option| (option.flag(), option))
                .chain(login_aliases()),
            matches,
        )
        .map(Self)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args for StoreArgs {
    fn augment_args(command: Command) -> Command {
        let targets = store::services().filter_map(|service| {
            let form = service.source.as_ref()?;
            let arg = Arg::new(service.name)
                .long(service.name)
                .value_name(form.placeholder);
            Some(
                arg.help(form.write_help?)
                    .value_parser(NonEmptyStringValueParser::new())
                    .action(ArgAction::Append)
                    .group("target"),
            )
        });
        command
            .group(ArgGroup::new("target").conflicts_with("file"))
            .args(targets)
            .args(options_of_writes().filter(is_about_a_source).map(store_arg))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for StoreArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut writable = store::services().filter(|service| service.write_help().is_some());
        let options = options_of_writes().filter(is_about_a_source);
        Ok(Self {
            address: writable.find_map(|service| {
                Some(Address::of_source(
                    service,
                    matches.get_one::<String>(service.name)?.clone(),
                ))
            }),
            settings: settings(options.map(|option| (option.flag(), option)), matches)?,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}
