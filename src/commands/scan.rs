//! `envx scan`.

use std::io::IsTerminal;

use anyhow::Result;

use crate::cli::ScanArgs;
use crate::environment::Inherited;
use crate::load::Loader;
use crate::plan::Request;
use crate::problem::{Problem, Problems};
use crate::scan::{Needles, Scanner, Tally, places};
use crate::support::console::{self, Warnings};
use crate::sys::fd::STDERR;
use crate::sys::process::Ending;

pub fn run(args: ScanArgs, request: Request, inherited: Inherited<'static>) -> Result<Ending> {
    let mut loader = Loader::new(request, inherited)?;
    let (environment, warnings) = (loader.load()?.environment, loader.warnings());
    let plan = loader.plan()?;
    let mut needles = Needles::of(&environment, &plan.policy.secret)?;
    Problems(warnings.take_errors(&mut needles.warnings)).or(())?;
    warnings.print(&needles.warnings);

    let mut scanner = Scanner::new(&needles, warnings);
    let result = match &args.paths[..] {
        paths if args.staged => places::staged(&mut scanner, paths),
        [] => places::tracked(&mut scanner),
        paths => places::under(&mut scanner, paths, &plan.paths()),
    };
    scanner.clear_progress();
    result?;
    let Tally {
        files,
        findings,
        unread,
        ..
    } = scanner.tally;
    if unread > 0 {
        return Err(Problem::new(format!(
            "the scan is incomplete: {unread} could not be read"
        ))
        .into());
    } else if findings == 0 && warnings != Warnings::Hide && STDERR.is_terminal() {
        console::report(format_args!(
            "found none of {} secrets in {files} files",
            needles.names.len()
        ));
    }
    Ok(Ending::Exited((findings > 0).into()))
}
