//! The options that say how secret stores are reached.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches};

use super::{Action, Declared, Flag, Group, Operand, bytes, switch, valued};
use crate::cli::values;
use crate::fetch::Usage;
use crate::problem::Problem;
use crate::store::{self, Settings, StoreOption};

pub const GROUP: Group = Group {
    heading: "Secret stores",
    declared: Declared::StoreOptions,
    flags: &[
        switch(
            "refs",
            "Fetch the values that are references, such as ref+STORE://PATH",
            |options| options.request.follows_references = true,
        ),
        valued(
            "env-refs",
            Operand::Text("GLOB"),
            "Fetch the inherited variables that match and are references",
            |options, glob| {
                options
                    .request
                    .plan
                    .policy
                    .env_refs
                    .push(values::glob(glob)?);
                Ok(())
            },
        ),
        switch("refresh", "Fetch anew what the cache holds", |options| {
            options.request.cache_usage = Usage::Refresh
        }),
    ],
};

pub fn flag_of(option: &'static StoreOption) -> Flag {
    Flag {
        long: option.flag(),
        short: None,
        help: option.help,
        is_usual: false,
        action: Action::Store(option),
    }
}

pub fn operand_of(option: &StoreOption) -> Option<Operand> {
    match option.operand {
        store::Operand::Text(placeholder) | store::Operand::Custom { placeholder, .. } => {
            Some(Operand::Text(placeholder))
        }
        store::Operand::OneOf(choices) => Some(Operand::OneOf("WHICH", choices)),
        store::Operand::Time => Some(Operand::Text("DURATION")),
        store::Operand::OffBy(_) | store::Operand::On => None,
    }
}

/// For a command that takes the stores' options, and none of the other shared ones.
pub fn store_arg(option: &'static StoreOption) -> Arg {
    flag_of(option).usual().arg().help_heading(GROUP.heading)
}

/// `flags` pairs each option with the flag that sets it. The command need not have them all.
pub fn typed_settings(
    flags: impl Iterator<Item = (&'static str, &'static StoreOption)>,
    matches: &ArgMatches,
) -> Result<Settings, Problem> {
    let was_typed = |flag: &str| {
        matches.ids().any(|id| id == flag)
            && matches.value_source(flag) == Some(ValueSource::CommandLine)
    };
    let mut settings = Settings::default();
    for (flag, option) in flags.filter(|(flag, _)| was_typed(flag)) {
        let text = matches
            .get_raw(flag)
            .and_then(Iterator::last)
            .unwrap_or_default();
        let setting = option.read_typed(bytes(text));
        settings.0.push((
            option,
            setting.map_err(|problem| problem.reworded(|cause| format!("--{flag}: {cause}")))?,
        ));
    }
    Ok(settings)
}
