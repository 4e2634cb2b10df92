//! `envx scan`.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cli::ScanArgs;
use crate::environment::Inherited;
use crate::job::OnFailure;
use crate::load::Loader;
use crate::plan::{Purpose, Request};
use crate::problem::{Problem, Problems, label};
use crate::scan::{self, Finding, Needles, Scanner, places};
use crate::support::console::{self, Warnings};
use crate::sys::fd::STDERR;
use crate::sys::process::Ending;

pub fn run(args: ScanArgs, mut request: Request, inherited: Inherited<'static>) -> Result<Ending> {
    request.plan.purpose = Purpose::Search;
    let mut loader = Loader::new(request, inherited)?;
    let Sought { needles, sources } = load(&mut loader, &args)?;
    let (warnings, mut has_a_key) = (loader.warnings(), false);
    let mut report = |path: &Path, findings: &[(u64, Finding)]| {
        has_a_key |= findings
            .iter()
            .any(|(_, finding)| *finding == Finding::PrivateKey);
        console::print_lines(findings.iter().map(|(line, finding)| match finding {
            Finding::Secret(name) => format!("{}:{line}: {}", label(path), needles.names[*name]),
            Finding::PrivateKey => format!("{}:{line}: a private key", label(path)),
        }))
    };
    let mut scanner = Scanner::new(&needles, warnings, &mut report);
    let result = match &args.paths[..] {
        paths if args.staged => places::staged(&mut scanner, paths),
        [] => places::tracked(&mut scanner),
        paths => places::under(&mut scanner, paths, &sources),
    };
    scanner.clear_progress();
    result?;
    let tally = scanner.tally;
    if has_a_key {
        warnings.print(&[Problem::note(scan::advice_on_a_private_key())]);
    }
    if let Some(problem) = tally.incomplete() {
        return Err(problem.into());
    } else if tally.findings == 0 && warnings != Warnings::Hide && STDERR.is_terminal() {
        console::report(format_args!(
            "found none of {} secrets in {} files",
            needles.names.len(),
            tally.files
        ));
    }
    Ok(Ending::Exited((tally.findings > 0).into()))
}

struct Sought {
    needles: Needles,
    /// The files and directories that the secrets came from.
    sources: Vec<PathBuf>,
}

fn load(loader: &mut Loader, args: &ScanArgs) -> Result<Sought, Problems> {
    let (mut environments, mut sources, mut insisted) = (Vec::new(), Vec::new(), Vec::new());
    let (mut warnings, mut errors) = (Vec::new(), Vec::new());
    let named = loader
        .profiles()
        .into_iter()
        .filter(|_| args.all_profiles)
        .map(Some);
    for profile in Vec::from_iter([None].into_iter().chain(named)) {
        if args.all_profiles {
            loader.use_profile(profile);
        }
        let plan = loader.plan()?;
        let loaded = loader.try_load(if args.skip_unreadable {
            OnFailure::KeepGoing
        } else {
            OnFailure::CancelTheRest
        });
        sources.extend(plan.paths());
        insisted.extend(plan.policy.secret);
        environments.push(loaded.environment);
        warnings.extend(loaded.warnings);
        errors.extend(loaded.errors);
    }
    if args.skip_unreadable {
        let skipped = |problem: Problem| {
            problem
                .reworded(|cause| format!("its secrets are not looked for: {cause}"))
                .into_note()
        };
        warnings.extend(errors.drain(..).map(skipped));
    }
    let mut needles = Needles::of(&environments, &insisted)?;
    if errors.is_empty() {
        errors.extend(loader.warnings().take_errors(&mut needles.warnings));
        warnings.append(&mut needles.warnings);
    }
    loader.warnings().print(&each_once(warnings));
    Problems(each_once(errors)).or(Sought { needles, sources })
}

/// Profiles share the top level, and so its problems.
fn each_once(problems: Vec<Problem>) -> Vec<Problem> {
    let mut seen = HashSet::new();
    problems
        .into_iter()
        .filter(|problem| seen.insert(problem.to_string()))
        .collect()
}
