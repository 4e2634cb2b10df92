//! `envx export`.

use std::path::Path;

use anyhow::Result;

use crate::cli::{ExportArgs, ExportFormat};
use crate::environment::{Environment, Inherited};
use crate::export::output::{refuse_own_input, write_envdir, write_file, write_github};
use crate::export::{self, Changes};
use crate::load::Loader;
use crate::plan::{Purpose, Request};
use crate::support::console::{self, Warnings};

pub fn run(args: ExportArgs, mut request: Request, inherited: Inherited<'static>) -> Result<()> {
    request.plan.purpose = Purpose::AllValues;
    let output = args
        .output
        .as_deref()
        .filter(|path| *path != Path::new("-"));
    let mut loader = Loader::new(request, inherited)?;
    let (environment, warnings) = (loader.load()?.environment, loader.warnings());
    if let Some(path) = output {
        let of_profiles = loader
            .project_plans()
            .into_iter()
            .flat_map(|(_, plan)| plan);
        for plan in of_profiles.chain([loader.plan()?]) {
            refuse_own_input(path, plan.paths().iter().chain(&plan.project_files))?;
        }
    }
    let changes = Changes::of(&environment);
    write(
        args.format,
        output,
        &environment,
        &changes,
        warnings,
        inherited,
    )?;
    let values: Vec<_> = changes.set.iter().map(|variable| &variable.value).collect();
    loader.resources.fetcher.holdings.hand_over(&values);
    Ok(())
}

fn write(
    format: ExportFormat,
    output: Option<&Path>,
    environment: &Environment,
    changes: &Changes,
    warnings: Warnings,
    inherited: Inherited<'static>,
) -> Result<()> {
    let render = match format {
        ExportFormat::Sh => export::sh::render,
        ExportFormat::Aws => export::aws::render,
        ExportFormat::Fish => export::fish::render,
        ExportFormat::Dotenv => export::dotenv::render,
        ExportFormat::Json => export::json::render,
        ExportFormat::Yaml => export::yaml::render,
        ExportFormat::Docker => export::docker::render,
        ExportFormat::Systemd => export::systemd::render,
        ExportFormat::Make => export::make::render,
        ExportFormat::Envdir => return write_envdir(&export::envdir::render(changes)?, output),
        ExportFormat::Github => {
            write_github(environment, changes, output, inherited)?;
            warnings.print(&export::github::notes(environment, changes, inherited));
            return Ok(());
        }
    };
    let text = render(changes)?;
    Ok(output.map_or_else(|| console::print(&text), |path| write_file(path, &text))?)
}
