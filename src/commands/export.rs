//! `envx export`.

use std::path::Path;

use anyhow::Result;

use crate::cli::{ExportArgs, ExportFormat};
use crate::environment::Inherited;
use crate::export::output::{write_envdir, write_file, write_github};
use crate::export::{self, Changes};
use crate::plan::Request;
use crate::support::console;

pub fn run(args: ExportArgs, request: Request, inherited: Inherited<'static>) -> Result<()> {
    let warnings = request.warnings;
    let environment = super::environment(request, inherited)?;
    let changes = Changes::of(&environment);
    let output = args
        .output
        .as_deref()
        .filter(|path| *path != Path::new("-"));
    let render = match args.format {
        ExportFormat::Sh => export::sh::render,
        ExportFormat::Aws => export::aws::render,
        ExportFormat::Fish => export::fish::render,
        ExportFormat::Dotenv => export::dotenv::render,
        ExportFormat::Json => export::json::render,
        ExportFormat::Yaml => export::yaml::render,
        ExportFormat::Docker => export::docker::render,
        ExportFormat::Systemd => export::systemd::render,
        ExportFormat::Make => export::make::render,
        ExportFormat::Envdir => return write_envdir(&export::envdir::render(&changes)?, output),
        ExportFormat::Github => {
            write_github(&environment, &changes, output, inherited)?;
            warnings.print(&export::github::notes(&changes, inherited));
            return Ok(());
        }
    };
    let text = render(&changes)?;
    Ok(output.map_or_else(|| console::print(&text), |path| write_file(path, &text))?)
}
