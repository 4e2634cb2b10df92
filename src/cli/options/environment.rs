//! The options that apply across all layers.

use super::Operand::{File, OneOf, Text};
use super::{Group, bytes, switch, text, valued};
use crate::cli::values;
use crate::console::Warnings;
use crate::format::template::Expand;
use crate::resolve::Search;
use crate::variable::Name;

const EXPAND_NAMES: [&str; 3] = [Expand::NAMES[0].0, Expand::NAMES[1].0, Expand::NAMES[2].0];

#[rustfmt::skip]
pub const GROUP: Group = Group { heading: "Environment", flags: &[
    switch("clean", "Inherit nothing",
        |options| options.request.plan.policy.clean = true).short('i'),
    valued("keep", Text("GLOB"), "Under --clean, still inherit the variables that match",
        |options, glob| values::glob(glob).map(|glob| options.request.plan.policy.keep.push(glob))),
    switch("no-override", "Let inherited variables win over sources; -e and -u still apply",
        |options| options.request.plan.policy.no_override = true),
    valued("select", Text("A.B"), "Read only this subtree of the YAML and JSON on the command line",
        |options, path| text(path).map(|path| options.select = Some(path.into()))),
    switch("upper", "Upper-case the names from sources, and turn - and . into _",
        |options| options.request.upper = true),
    valued("expand", OneOf("WHICH", &EXPAND_NAMES), "Which references dotenv files expand: ${V} (the default), $V too, or neither",
        |options, name| text(name).map(|name| options.request.expand = Expand::NAMES.iter().find(|known| known.0 == name).map(|known| known.1))),
    valued("require", Text("NAME"), "Fail unless NAME ends up set and not empty",
        |options, name| Name::new(bytes(name)).map(|name| options.request.plan.demands.required.push(name))),
    valued("config", File("PATH"), "Use this project file, even beside other sources [env: ENVX_CONFIG]",
        |options, path| values::path(path).map(|path| options.request.search = Search::ProjectFile(path))).short('c'),
    switch("no-config", "Look for neither envx.yaml nor .env",
        |options| options.request.search = Search::Off),
    valued("profile", Text("NAME"), "Use this profile of the project file [env: ENVX_PROFILE]",
        |options, name| text(name).map(|name| options.request.profile = Some(name.into()))).short('p'),
    valued("secret", Text("GLOB"), "Treat the variables that match as secret, inherited ones too",
        |options, glob| values::glob(glob).map(|glob| options.request.plan.policy.secret.push(glob))),
    valued("public", Text("GLOB"), "Treat the loaded variables that match as public",
        |options, glob| values::glob(glob).map(|glob| options.request.plan.policy.public.push(glob))),
    valued("identity", File("PATH"), "An age or SSH private key, tried before those that sops would find",
        |options, path| values::path(path).map(|path| options.request.identities.push(path))),
    switch("strict", "Make warnings errors",
        |options| options.request.warnings = Warnings::Fail),
    switch("quiet", "Print no warnings",
        |options| options.request.warnings = options.request.warnings.max(Warnings::Hide)).short('q'),
]};
