//! `envx exec`.

use std::ffi::{CString, OsString};
use std::os::unix::ffi::OsStringExt;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::cli::ExecArgs;
use crate::cli::run::{StateArgs, SupervisionArgs};
use crate::console::Warnings;
use crate::delivery;
use crate::environment::Inherited;
use crate::helper::{Attendance, OnFailure};
use crate::plan::Delivery;
use crate::problem::Problems;
use crate::resolve::{Request, Resolver};
use crate::run::lock::{IfHeld, Lock};
use crate::run::state::{ProcessState, User};
use crate::run::supervise::watch::{Look, Reloaded, Watcher};
use crate::run::supervise::{Scope, Supervision, supervise};
use crate::run::{Invocation, Launch};
use crate::sys::process::Ending;

const KILL_AFTER: Duration = Duration::from_secs(10);
const FILE_INTERVAL: Duration = Duration::from_millis(500);
/// Commands usually call a remote service.
const COMMAND_INTERVAL: Duration = Duration::from_secs(60);

/// Returns only when it supervised, or failed.
pub fn run(args: ExecArgs, inherited: Inherited<'static>) -> Result<Ending> {
    let (options, state) = (args.run.supervision, args.run.state);
    let mut request = Request::from(args.env);
    let mask = (options.mask || options.no_mask).then_some(options.mask);
    request.plan.delivery = Delivery { mask, as_files: options.as_file.clone() };

    let invocation = invocation(args.command, &state, inherited)?;
    // Before loading, so that the values are fresh after a long wait.
    let if_held = if state.no_wait { IfHeld::Fail } else { IfHeld::Wait };
    let lock = state.lock.map(|path| Lock::take(&path, if_held)).transpose()?;

    let mut resolver = Resolver::new(request, inherited)?;
    let user = invocation.state.user.clone();
    let (launch, warnings) = prepare(&mut resolver, user.as_ref(), OnFailure::CancelTheRest)?;
    resolver.warnings().print(&warnings);
    // Without a watcher this drops the resolver, which wipes the keys that it held.
    let watcher =
        options.watch.then_some(resolver).map(|resolver| watcher(resolver, user, &launch, &options));

    if let Some(supervision) = supervision(options, &launch) {
        return supervise(&invocation, &supervision, launch, watcher);
    }
    lock.iter().try_for_each(Lock::keep_across_exec).context("cannot pass the lock on")?;
    invocation.state.apply()?;
    Err(invocation.exec(&launch).into())
}

fn invocation(
    command: Vec<OsString>,
    state: &StateArgs,
    inherited: Inherited<'static>,
) -> Result<Invocation> {
    let c_string = |word: OsString| CString::new(word.into_vec());
    let mut arguments = command.into_iter().map(c_string).collect::<Result<Vec<_>, _>>()?;
    let first = arguments.first_mut().context("no command was given")?;
    let program = first.clone();
    if let Some(argv0) = &state.argv0 {
        *first = c_string(argv0.clone())?;
    }
    let state = ProcessState {
        niceness: state.nice,
        limits: state.limit.clone(),
        user: state.user.as_deref().map(User::find).transpose()?,
        directory: state.chdir.clone(),
        umask: state.umask,
    };
    Ok(Invocation { program, arguments, inherited_path: inherited.get(b"PATH"), state })
}

fn prepare(resolver: &mut Resolver, user: Option<&User>, on_failure: OnFailure) -> Reloaded {
    let resolved = resolver.resolve(on_failure);
    Problems(resolved.errors).or(())?;
    let (launch, more_warnings) = delivery::launch(resolved.environment, &resolved.delivery, user)?;
    let warnings = [resolved.warnings, more_warnings].concat();
    if resolver.warnings() == Warnings::Fail && !warnings.is_empty() {
        Err(Problems(warnings))
    } else {
        Ok((launch, warnings))
    }
}

/// `None` if nothing calls for a supervisor.
fn supervision(options: SupervisionArgs, launch: &Launch) -> Option<Supervision> {
    let SupervisionArgs {
        supervise, group, timeout, kill_after, reap, rewrite_signal: rewrites, watch, ..
    } = options;
    let by_flag =
        supervise || group || reap || watch || timeout.or(kill_after).is_some() || !rewrites.is_empty();
    (by_flag || launch.masked.is_some() || !launch.files.is_empty()).then_some(Supervision {
        scope: if group { Scope::Group } else { Scope::Command },
        timeout: timeout.filter(|timeout| !timeout.is_zero()),
        kill_after: kill_after.unwrap_or(KILL_AFTER),
        reap,
        rewrites,
    })
}

fn watcher(
    mut resolver: Resolver,
    user: Option<User>,
    launch: &Launch,
    options: &SupervisionArgs,
) -> Watcher {
    let command_interval = options.watch_interval.unwrap_or(COMMAND_INTERVAL);
    let warnings = resolver.warnings();
    let reload = move |look, cancel| {
        resolver.sources.helpers.attendance = Attendance::Unattended(cancel);
        if look == Look::Routine {
            resolver.sources.helpers.forget_older_than(command_interval);
        }
        prepare(&mut resolver, user.as_ref(), OnFailure::KeepGoing)
    };
    Watcher::new(launch.clone(), options.watch_interval.unwrap_or(FILE_INTERVAL), warnings, Box::new(reload))
}
