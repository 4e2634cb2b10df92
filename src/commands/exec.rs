//! `envx exec`.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::cli::{ExecArgs, RunOptions};
use crate::environment::Inherited;
use crate::fetch::Usage;
use crate::job::{Attendance, Bell, OnFailure};
use crate::load::{Loader, notes};
use crate::plan::{Purpose, Request};
use crate::problem::{Problem, Problems};
use crate::run::launch;
use crate::run::lock::{IfHeld, Lock};
use crate::run::state::{ProcessState, User};
use crate::run::supervise::supervise;
use crate::run::supervise::watch::{Look, Reloaded, Timing, Watcher};
use crate::run::{Invocation, Launch};
use crate::support::console::Warnings;
use crate::sys::own_signals;
use crate::sys::process::{self, Ending};

const FILE_INTERVAL: Duration = Duration::from_millis(500);
/// Commands usually call a remote service.
const COMMAND_INTERVAL: Duration = Duration::from_secs(60);

/// Returns only when it supervised, or failed.
pub fn run(
    args: ExecArgs,
    mut request: Request,
    mut options: RunOptions,
    inherited: Inherited<'static>,
) -> Result<Ending> {
    // A lock or a pipe may be waited for. An exec or a supervisor then takes the signals over.
    let _mortal = own_signals::be_mortal_as_pid_1();
    let invocation = invocation(args, &mut options, request.warnings, inherited)?;
    // Before loading, so that the values are fresh after a long wait.
    let if_held = if options.no_wait {
        IfHeld::Fail
    } else {
        IfHeld::Wait
    };
    let lock = options
        .lock
        .map(|path| Lock::take(&path, if_held))
        .transpose()?;

    request.plan.purpose = Purpose::Command;
    let mut loader = Loader::new(request, inherited)?;
    loader.is_watching = options.watch;
    let bell = options.watch.then(Bell::new).transpose();
    loader.resources.fetcher.bell = bell.context("cannot make a pipe")?.map(Arc::new);
    loader.resources.fetcher.serves_a_command = true;
    let can_reload = options
        .supervision
        .as_ref()
        .is_some_and(|options| options.reloading.is_some());
    let (launch, warnings) = prepare(
        &mut loader,
        &invocation.state,
        can_reload,
        OnFailure::CancelTheRest,
    )?;
    loader.warnings().print(&warnings);
    let holdings = loader.resources.fetcher.holdings.clone();
    // Without a watcher this drops the loader, which wipes the keys that it held.
    let watcher = options.watch.then_some(loader).map(|loader| {
        watcher(
            loader,
            invocation.clone(),
            &launch,
            options.watch_interval,
            can_reload,
        )
    });

    let needs_a_parent = options.supervision.is_some()
        || options.watch
        || launch.masked.is_some()
        || !launch.files.is_empty()
        || !launch.holds.is_empty();
    // At the head of a pipeline, only a child can start a session.
    if needs_a_parent || invocation.state.leads_session && process::start_session().is_err() {
        return supervise(
            &invocation,
            &options.supervision.unwrap_or_default(),
            launch,
            watcher,
            holdings,
        );
    }
    drop(holdings);
    lock.iter()
        .try_for_each(Lock::keep_across_exec)
        .context("cannot pass the lock on")?;
    // Before a memory limit applies.
    let prepared = invocation.prepare(&launch);
    invocation.state.apply()?;
    Err(prepared.exec().into())
}

fn invocation(
    args: ExecArgs,
    options: &mut RunOptions,
    warnings: Warnings,
    inherited: Inherited<'static>,
) -> Result<Invocation> {
    let mut user = options.user.as_deref().map(User::find).transpose()?;
    if let Some(user) = user.as_mut().filter(|_| options.keep_groups) {
        user.keep_groups()?;
    }
    let state = ProcessState {
        user,
        ..std::mem::take(&mut options.state)
    };
    let program = args
        .command
        .first()
        .context("no command was given")?
        .clone();
    let argv0 = options.argv0.take().unwrap_or_else(|| program.clone());
    let arguments = [argv0]
        .into_iter()
        .chain(args.command.into_iter().skip(1))
        .collect();
    Ok(Invocation {
        program,
        arguments,
        inherited_path: inherited.get(b"PATH"),
        state,
        warnings,
    })
}

fn prepare(
    loader: &mut Loader,
    state: &ProcessState,
    can_reload: bool,
    on_failure: OnFailure,
) -> Reloaded {
    let mut loaded = loader.try_load(on_failure);
    Problems(std::mem::take(&mut loaded.errors)).or(())?;
    if can_reload {
        loaded.warnings.extend(notes::on_reloading(&loaded));
    }
    if state.root.is_some() && !loaded.handling.as_files.is_empty() {
        let problem = Problem::new(
            "--as-file cannot go with --chroot: the file would lie outside the new root",
        );
        return Err(problem
            .hint("run a second envx inside the root, with --as-file")
            .into());
    }
    // A warning may say why a value is missing.
    let (mut launch, more_warnings) =
        launch::from_environment(loaded.environment, &loaded.handling, state.user.as_ref())
            .map_err(|problems| Problems([problems.0, loaded.warnings.clone()].concat()))?;
    let of_holds = launch.hold(loaded.holds, state.user.is_some() || state.root.is_some());
    let mut warnings = [loaded.warnings, more_warnings, of_holds].concat();
    Problems(loader.warnings().take_errors(&mut warnings)).or((launch, warnings))
}

fn watcher(
    mut loader: Loader,
    invocation: Invocation,
    launch: &Launch,
    interval: Option<Duration>,
    can_reload: bool,
) -> Watcher {
    let command_interval = interval.unwrap_or(COMMAND_INTERVAL);
    let state = invocation.state.clone();
    let timing = Timing {
        interval: interval.unwrap_or(FILE_INTERVAL),
        first_renewal: loader.resources.fetcher.next_expiry,
        bell: loader.resources.fetcher.bell.clone(),
    };
    let reload = move |look, cancel| {
        loader.resources.fetcher.runner.attendance = Attendance::Unattended(cancel);
        loader.resources.fetcher.cache_usage = Usage::Compare;
        match look {
            Look::Routine => loader.resources.fetcher.forget_older_than(command_interval),
            Look::Urgent => loader.resources.fetcher.forget_older_than(Duration::ZERO),
            Look::Confirming => {}
        }
        (
            prepare(&mut loader, &state, can_reload, OnFailure::KeepGoing),
            loader.resources.fetcher.next_expiry,
        )
    };
    Watcher::new(
        invocation,
        launch.clone(),
        timing,
        can_reload,
        Box::new(reload),
    )
}
