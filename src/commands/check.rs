//! `envx check`.

use std::collections::HashSet;

use anyhow::Result;

use crate::cli::CheckArgs;
use crate::environment::{Environment, Inherited, Origin};
use crate::fetch::Usage;
use crate::job::OnFailure;
use crate::load::Loader;
use crate::plan::{Purpose, Request};
use crate::problem::{Problem, Problems};
use crate::run::{Launch, launch};
use crate::support::console::{self, Warnings};
use crate::sys;

pub fn run(args: CheckArgs, mut request: Request, inherited: Inherited<'static>) -> Result<()> {
    request.cache_usage = Usage::Off;
    request.plan.purpose = Purpose::Command;
    let mut loader = Loader::new(request, inherited)?;
    if args.verbose {
        console::print_lines(loader.describe())?;
    }
    let loaded = loader.try_load(OnFailure::KeepGoing);
    let (mut errors, mut warnings) = (loaded.errors, loaded.warnings);
    let summary = summary(&loaded.environment);
    match launch::from_environment(loaded.environment, &loaded.handling, None) {
        Ok((launch, more)) => warnings.extend(more.into_iter().chain(too_large_to_exec(&launch))),
        Err(problems) => errors.extend(problems.0),
    }
    errors.extend(loader.warnings().take_errors(&mut warnings));
    loader.warnings().print(&warnings);
    Problems(errors).or(())?;
    if console::stdout_is_terminal() && loader.warnings() != Warnings::Hide {
        console::print(summary)?;
    }
    Ok(())
}

fn summary(environment: &Environment) -> String {
    let loaded = environment.loaded();
    let origins = loaded
        .iter()
        .flat_map(|variable| variable.overrides.iter().chain([&variable.origin]));
    let sources: HashSet<_> = origins
        .filter_map(|origin| {
            if let Origin::Source { label, .. } = origin {
                Some(label)
            } else {
                None
            }
        })
        .collect();
    let count = |number: usize, noun: &str| {
        format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
    };
    format!(
        "ok: {} from {}\n",
        count(loaded.len(), "variable"),
        count(sources.len(), "source")
    )
}

fn too_large_to_exec(launch: &Launch) -> impl Iterator<Item = Problem> {
    let is_too_large = |size| sys::LONGEST_VARIABLE.is_some_and(|longest| size > longest);
    launch
        .variables
        .iter()
        .filter(move |(name, value)| is_too_large(name.bytes().len() + 1 + value.len()))
        .map(|(name, _)| {
            Problem::new(format!("{name} is too large for a command's environment"))
                .hint(format!("pass it in a file, with --as-file {name}"))
        })
}
