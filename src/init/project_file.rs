//! The text of a new `envx.yaml`.

use std::path::Path;

use super::framework::{Local, MODES};
use super::survey::{Candidate, FILES, Survey};
use super::{neighbours, tracking};
use crate::format::quote;
use crate::format::template::Expand;
use crate::support::file;
use crate::variable::holds;

const LOCAL: &str = FILES[1];

const HEADER: &str = "\
# Run a command with these variables:  envx exec -- mybinary args
# See where each one comes from:       envx list
# Every key is described in `man 5 envx.yaml`. This file can run commands.

";
const LATE: &str =
    "late-expand: true     # ${NAME} is the last value of NAME, whichever file sets it\n";
const EARLY: &str =
    "late-expand: false    # these files use the value that a name has on that line\n";
const OFFERS: &str = "\
# no-override: true   # the caller's variables beat the files, an outer envx's too
# mask: true          # hide the secrets in the command's output

# Later sources win. A fresh clone may lack the optional ones.
sources:
";
const EXAMPLES: &str = "
# vars:
#   PORT: 8080
#   GH_TOKEN: {command: [gh, auth, token]}

# require: [PORT]

";
const PROFILES: &str = "profiles:             # envx exec -p NAME -- mybinary args\n";

pub fn render(survey: &Survey) -> String {
    let mut text = [
        HEADER,
        if survey.expands_late { LATE } else { EARLY },
        OFFERS,
    ]
    .concat();
    let directories = survey
        .adopted
        .iter()
        .filter(|candidate| candidate.key == "dir");
    for Candidate { name, .. } in directories {
        text += &format!("  - {{dir: {name}, optional: true}}\n");
    }
    let [shared, local] = FILES.map(|name| match is_listed(survey, name) {
        true => format!("  - {}\n", dotenv_source(survey, name, true)),
        false => String::new(),
    });
    text += &[shared, encrypted_sources(&survey.files.encrypted), local].concat();
    for (Candidate { key, name }, _) in &survey.unloadable {
        text += &format!("  # - {key}: {name}   # it does not load yet\n");
    }
    if !survey.public.is_empty() {
        text += "\n# These are shown, and never masked. Every other value is secret.\npublic:\n";
        text.extend(
            survey
                .public
                .iter()
                .map(|name| format!("  - {}\n", quote::yaml_key(name))),
        );
    }
    text += EXAMPLES;
    if let Some(above) = &survey.above.path {
        text += &format!("# include: [{}]\n\n", above.display());
    }
    let modes = survey.modes();
    if modes.is_empty() {
        return text + "# " + PROFILES + "#   ci: {mask: true, vars: {ENVX_PROFILE: ci}}\n";
    }
    text += "# With ENVX_PROFILE, an envx that the command starts keeps the profile.\n";
    text += PROFILES;
    text.extend(modes.into_iter().map(|mode| profile(survey, mode)));
    text
}

fn is_listed(survey: &Survey, name: &str) -> bool {
    survey.to_come.contains(&name)
        || survey
            .adopted
            .iter()
            .any(|adopted| (adopted.key, adopted.name) == ("file", name))
}

fn dotenv_source(survey: &Survey, name: &str, is_optional: bool) -> String {
    let expand = Expand::NAMES
        .iter()
        .find(|(_, expand)| *expand == survey.expand && *expand != Expand::default());
    let options = [
        is_optional.then(|| ", optional: true".into()),
        expand.map(|(name, _)| format!(", expand: {name}")),
        survey.holds_references(name).then(|| ", refs: true".into()),
    ];
    format!(
        "{{file: {name}{}}}",
        options.into_iter().flatten().collect::<String>()
    )
}

/// With no framework, the order is Next.js's, which Rails and Bun share.
fn profile(survey: &Survey, mode: &str) -> String {
    let key = quote::yaml_key(mode);
    let is_overruled = survey
        .framework
        .is_some_and(|framework| framework.sets_node_env)
        && MODES.contains(&mode)
        && survey.sets("NODE_ENV");
    let node_env = if is_overruled {
        format!(", NODE_ENV: {key}")
    } else {
        String::new()
    };
    let mut text = format!("  {key}:\n    vars: {{ENVX_PROFILE: {key}{node_env}}}\n");

    let shared = format!(".env.{mode}");
    // A profile of the project above may have any name.
    if neighbours::mode_of(&shared) != Some(mode) {
        return text;
    }
    let is_optional = !Path::new(&shared).exists()
        || !neighbours::is_encrypted(&shared) && tracking::is_left_out(&shared);
    let mut sources = vec![dotenv_source(survey, &shared, is_optional)];
    sources.extend(
        survey
            .files
            .encrypted_modes
            .get(mode)
            .into_iter()
            .flatten()
            .map(|name| encrypted_source(name)),
    );
    if is_listed(survey, LOCAL)
        && survey
            .framework
            .is_none_or(|framework| framework.local == Local::AboveMode)
    {
        text += &format!("    without: {LOCAL}\n");
        sources.extend((mode != "test").then(|| dotenv_source(survey, LOCAL, true)));
    }
    sources.push(dotenv_source(survey, &format!("{shared}.local"), true));
    text += "    sources:\n";
    text.extend(sources.iter().map(|source| format!("      - {source}\n")));
    text
}

/// Several are probably for different environments, so the user must choose.
fn encrypted_sources(names: &[String]) -> String {
    let line = |sign: &str, name: &String| format!("  {sign}- {}\n", encrypted_source(name));
    match names {
        [] => {
            "  # - file: secrets.sops.yaml   # envx secret set -f secrets.sops.yaml NAME\n".into()
        }
        [only] => line("", only),
        several => several.iter().map(|name| line("# ", name)).collect(),
    }
}

fn encrypted_source(name: &str) -> String {
    let text = file::read_path(Path::new(name)).unwrap_or_default();
    let format = if holds(text.expose(), "\nkind: Secret\n") {
        ", format: kubernetes"
    } else {
        ""
    };
    format!("{{file: {}{format}}}", quote::yaml_key(name))
}
