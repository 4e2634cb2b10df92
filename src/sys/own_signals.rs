//! How envx itself is interrupted, stopped and ended by signals.

use std::ffi::c_int;
use std::io;

use nix::unistd::getpid;

use super::signal::{SavedAction, Signal, SignalSet, Target, with_blocked};
use super::{platform, process};

/// Ends this process by `signal`, without a core dump. PID 1 cannot die so, and exits with 128+n.
pub fn die_by(signal: Signal) -> ! {
    // An emulator such as qemu-user sends the signal again and waits for it, for ever.
    if process::is_pid_1() {
        exit_as_if_killed(signal.0);
    }
    let _ = nix::sys::resource::setrlimit(nix::sys::resource::Resource::RLIMIT_CORE, 0, 0);
    platform::forbid_core_dump();
    let _default = SavedAction::defaulting(signal);
    let _ = signal.send(Target::Process(getpid()));
    SignalSet::of([signal]).unblock();
    exit_as_if_killed(signal.0)
}

/// Safe as a signal handler.
extern "C" fn exit_as_if_killed(signal: c_int) -> ! {
    process::exit(128_u8.wrapping_add(signal as u8))
}

/// Stops `target`, which includes this process. Returns whether it was stopped and continued:
/// the kernel drops a terminal's stop signals in an orphaned process group.
///
/// Sending a stop discards a SIGCONT that came just before it. So `is_outdated` is asked on both
/// sides of that moment, and the stop is withdrawn if it says so.
pub fn stop(signal: Signal, target: Target, is_outdated: impl Fn() -> bool) -> bool {
    with_blocked(Signal::catchable(), || {
        let _default = SavedAction::defaulting(signal);
        if platform::has_unread_continue() || is_outdated() {
            return true;
        }
        let _ = signal.send(target);
        if is_outdated() {
            let _ = Signal::CONT.send(Target::Process(getpid()));
        }
        SignalSet::of([signal]).unblock().set_as_mask();
        platform::has_unread_continue()
    })
}

/// PID 1 hears only the signals that it catches. Until these are dropped, it can be ended.
pub fn be_mortal_as_pid_1() -> Vec<SavedAction> {
    if !process::is_pid_1() {
        return Vec::new();
    }
    let handler = exit_as_if_killed as *const () as libc::sighandler_t;
    let unheard = Signal::ENDING
        .into_iter()
        .filter(|signal| !signal.is_ignored());
    unheard
        .map(|signal| SavedAction::replace(signal, handler, 0))
        .collect()
}

/// Catches the signals that would end envx now, so that it can tidy up first.
pub fn catch_interruptions() -> io::Result<platform::Inbox> {
    let blocked = SignalSet::blocked();
    platform::Inbox::open(
        Signal::ENDING
            .into_iter()
            .filter(|signal| !signal.is_ignored() && !blocked.contains(*signal)),
    )
}

/// The signals that would end envx now, and that can be caught.
pub fn fatal() -> impl Iterator<Item = Signal> {
    let is_harmless = |signal: Signal| {
        signal.controls_jobs()
            || matches!(
                signal.0,
                libc::SIGCHLD | libc::SIGWINCH | libc::SIGURG | libc::SIGTTIN | libc::SIGTTOU
            )
    };
    Signal::catchable().filter(move |signal| !is_harmless(*signal) && !signal.is_ignored())
}
