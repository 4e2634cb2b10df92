//! The options that apply across all layers.

use super::Operand::{File, OneOf, Text};
use super::{Declared, Group, bytes, switch, text, valued};
use crate::cli::values;
use crate::format::template::Expand;
use crate::plan::Search;
use crate::support::console::Warnings;
use crate::variable::Name;

const EXPAND_NAMES: [&str; 4] = [
    Expand::NAMES[0].0,
    Expand::NAMES[1].0,
    Expand::NAMES[2].0,
    Expand::NAMES[3].0,
];

pub const GROUP: Group = Group {
    heading: "Environment",
    declared: Declared::Nothing,
    flags: &[
        switch("clean", "Inherit nothing", |options| {
            options.request.plan.policy.clean = true
        })
        .short('i')
        .usual(),
        valued(
            "keep",
            Text("GLOB"),
            "Under --clean, still inherit the variables that match",
            |options, glob| {
                let glob = values::glob(glob)?;
                options.request.plan.policy.keep.push(glob);
                Ok(())
            },
        ),
        switch(
            "no-override",
            "Let inherited variables win over sources; -e and -u still apply",
            |options| options.request.plan.policy.no_override = Some(true),
        ),
        switch(
            "late-expand",
            "Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer",
            |options| options.request.plan.policy.late_expand = Some(true),
        ),
        valued(
            "select",
            Text("A.B"),
            "Read only this subtree of the YAML and JSON on the command line",
            |options, path| {
                options.select = Some(text(path)?.into());
                Ok(())
            },
        ),
        switch(
            "upper",
            "Upper-case the names from sources, and turn - and . into _",
            |options| options.request.upper = true,
        ),
        valued(
            "prefix",
            Text("TEXT"),
            "Put this before the names from sources, after --upper",
            |options, text| {
                options.request.prefix = (!text.is_empty())
                    .then(|| Name::new(bytes(text)))
                    .transpose()?;
                Ok(())
            },
        ),
        valued(
            "only",
            Text("GLOB"),
            "Of the loaded variables, pass on only those that match",
            |options, glob| {
                options.request.plan.policy.only.push(values::glob(glob)?);
                Ok(())
            },
        ),
        valued(
            "file-env",
            Text("GLOB"),
            "For each NAME_FILE whose NAME matches, set NAME from that file instead",
            |options, glob| {
                options
                    .request
                    .plan
                    .policy
                    .file_env
                    .push(values::glob(glob)?);
                Ok(())
            },
        ),
        valued(
            "expand",
            OneOf("WHICH", &EXPAND_NAMES),
            "Which references dotenv files expand: ${V} (the default), $V too, as Node's dotenv does, or none",
            |options, name| {
                let chosen = Expand::NAMES.iter().find(|(known, _)| *known == name);
                options.request.expand = chosen.map(|(_, expand)| *expand);
                Ok(())
            },
        ),
        valued(
            "require",
            Text("NAME"),
            "Fail unless NAME ends up set and not empty",
            |options, name| {
                let name = Name::new(bytes(name))?;
                options.request.plan.demands.required.push(name);
                Ok(())
            },
        )
        .usual(),
        valued(
            "config",
            File("PATH"),
            "Use this project file, even beside other sources [env: ENVX_CONFIG]",
            |options, path| {
                options.request.search = Search::ProjectFile(values::path(path)?);
                Ok(())
            },
        )
        .short('c'),
        switch(
            "no-config",
            "Look for neither envx.yaml nor .env",
            |options| options.request.search = Search::Off,
        ),
        valued(
            "profile",
            Text("NAME"),
            "Use this profile of the project file [env: ENVX_PROFILE]",
            |options, name| {
                options.request.profile = Some(text(name)?.into());
                Ok(())
            },
        )
        .short('p')
        .usual(),
        valued(
            "secret",
            Text("GLOB"),
            "Treat the variables that match as secret, inherited ones too",
            |options, glob| {
                let glob = values::glob(glob)?;
                options.request.plan.policy.secret.push(glob);
                Ok(())
            },
        ),
        valued(
            "public",
            Text("GLOB"),
            "Treat the loaded variables that match as public",
            |options, glob| {
                let glob = values::glob(glob)?;
                options.request.plan.policy.public.push(glob);
                Ok(())
            },
        ),
        valued(
            "identity",
            File("PATH"),
            "An age or SSH private key, tried before those that sops would find",
            |options, path| {
                let path = values::path(path)?;
                options.request.identities.push(path);
                Ok(())
            },
        ),
        switch("strict", "Make warnings errors", |options| {
            options.request.warnings = Warnings::Fail
        }),
        switch("quiet", "Print no warnings", |options| {
            options.request.warnings = options.request.warnings.max(Warnings::Hide)
        })
        .short('q'),
    ],
};
