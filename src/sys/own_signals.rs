//! How envx itself is interrupted, stopped and ended by signals.

use std::ffi::c_int;
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicI32, Ordering};
use std::thread::{self, JoinHandle};

use nix::unistd::getpid;

use super::signal::{SavedAction, Signal, SignalSet, Target, with_blocked};
use super::{platform, process};

/// A crash or a failed write raises these, and nobody sends them to end a program.
const RAISED_BY_FAILURES: [c_int; 9] = [
    libc::SIGABRT,
    libc::SIGBUS,
    libc::SIGFPE,
    libc::SIGILL,
    libc::SIGPIPE,
    libc::SIGSEGV,
    libc::SIGSYS,
    libc::SIGTRAP,
    libc::SIGXFSZ,
];

/// The socket that wakes the tidier, and the process in which its thread runs.
static TIDIER_SOCKET: AtomicI32 = AtomicI32::new(-1);
static TIDIER_PROCESS: AtomicI32 = AtomicI32::new(0);
/// The interrupted thread may hold a lock that the tidier needs.
const MILLISECONDS_FOR_TIDYING: c_int = 5000;

/// Until it is dropped, a signal that ends envx first lets a function run, on a thread.
pub struct Tidier {
    socket: UnixStream,
    thread: Option<JoinHandle<()>>,
}

impl Tidier {
    pub fn start(tidy: impl FnOnce() + Send + 'static) -> io::Result<Self> {
        let (socket, mut closed_when_done) = UnixStream::pair()?;
        let run = move || {
            if closed_when_done.read_exact(&mut [0]).is_ok() {
                tidy();
            }
        };
        let thread = with_blocked(Signal::catchable(), || thread::Builder::new().spawn(run))?;
        TIDIER_PROCESS.store(getpid().as_raw(), Ordering::SeqCst);
        TIDIER_SOCKET.store(socket.as_raw_fd(), Ordering::SeqCst);
        // With no tidier the handler acts as the default does, and an exec removes it. So it stays.
        std::mem::forget(die_tidily_on(
            fatal().filter(|signal| !RAISED_BY_FAILURES.contains(&signal.0)),
        ));
        Ok(Self {
            socket,
            thread: Some(thread),
        })
    }
}

impl Drop for Tidier {
    fn drop(&mut self) {
        let own = self.socket.as_raw_fd();
        let _ = TIDIER_SOCKET.compare_exchange(own, -1, Ordering::SeqCst, Ordering::SeqCst);
        let _ = self.socket.shutdown(std::net::Shutdown::Write);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Safe in a signal handler.
fn await_tidying() {
    let fd = TIDIER_SOCKET.swap(-1, Ordering::SeqCst);
    if fd < 0 || TIDIER_PROCESS.load(Ordering::SeqCst) != getpid().as_raw() {
        return;
    }
    let mut done = libc::pollfd {
        fd,
        events: libc::POLLIN,
        revents: 0,
    };
    // npm and others pass on a Ctrl-C that envx has heard already.
    // SAFETY: the socket is open while the static holds it, and both pointers are to one valid item.
    with_blocked(Signal::ENDING, || unsafe {
        libc::write(fd, [0_u8].as_ptr().cast(), 1);
        libc::poll(&mut done, 1, MILLISECONDS_FOR_TIDYING);
    });
}

extern "C" fn die_on_signal(signal: c_int) -> ! {
    die_by(Signal(signal))
}

fn die_tidily_on(signals: impl IntoIterator<Item = Signal>) -> Vec<SavedAction> {
    let handler: extern "C" fn(c_int) -> ! = die_on_signal;
    let heard = signals.into_iter().filter(|signal| !signal.is_ignored());
    heard
        .map(|signal| SavedAction::replace(signal, handler as libc::sighandler_t, 0))
        .collect()
}

/// Ends this process by `signal`, without a core dump. PID 1 cannot die so, and exits with 128+n.
pub fn die_by(signal: Signal) -> ! {
    await_tidying();
    // An emulator such as qemu-user sends the signal again and waits for it, for ever.
    if process::is_pid_1() {
        exit_as_if_killed(signal);
    }
    let _ = nix::sys::resource::setrlimit(nix::sys::resource::Resource::RLIMIT_CORE, 0, 0);
    platform::forbid_core_dump();
    let _default = SavedAction::defaulting(signal);
    let _ = signal.send(Target::Process(getpid()));
    SignalSet::of([signal]).unblock();
    exit_as_if_killed(signal)
}

fn exit_as_if_killed(signal: Signal) -> ! {
    process::exit(128_u8.wrapping_add(signal.0 as u8))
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
    die_tidily_on(Signal::ENDING)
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
