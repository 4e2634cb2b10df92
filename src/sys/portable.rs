//! What `linux` offers, from POSIX calls alone. macOS uses it.

use std::ffi::{c_int, c_void};
use std::io::{self, PipeReader, PipeWriter};
use std::ops::Range;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::time::{Duration, Instant, SystemTime};

use nix::errno::Errno;
use nix::sys::select::{FD_SETSIZE, FdSet, select};
use nix::sys::time::TimeVal;
use nix::unistd::{Pid, getsid};

use super::fd::{self, Interest};
use super::listing::Listed;
use super::signal::{Received, SavedAction, Sender, Signal, SignalSet, Target};
use super::terminal::Terminal;

pub const MEMORY_DIRECTORY: Option<&str> = None;

/// Where the handler writes. Only one inbox is open at a time.
static HANDLER_PIPE: AtomicI32 = AtomicI32::new(-1);

/// Whether the pipe holds a SIGCONT with no stop signal after it.
static CONTINUE_IS_UNREAD: AtomicBool = AtomicBool::new(false);

/// Catches signals, to be read one at a time. Dropping it lets them act again.
pub struct Inbox {
    /// First, so that the handlers are gone before their pipe closes.
    former_actions: Vec<SavedAction>,
    former_mask: SignalSet,
    reader: PipeReader,
    _writer: PipeWriter,
}

extern "C" fn note_signal(signal: c_int, info: *mut libc::siginfo_t, _context: *mut c_void) {
    let errno = Errno::last_raw();
    if Signal(signal).controls_jobs() {
        CONTINUE_IS_UNREAD.store(signal == libc::SIGCONT, Ordering::Relaxed);
    }
    // SAFETY: the kernel passes a valid `siginfo_t`, and `write` is async-signal-safe.
    unsafe {
        let record: [c_int; 3] = [signal, (*info).si_pid(), (*info).si_code];
        libc::write(
            HANDLER_PIPE.load(Ordering::Relaxed),
            record.as_ptr().cast(),
            size_of_val(&record),
        );
    }
    Errno::set_raw(errno);
}

impl Inbox {
    pub fn open(signals: impl IntoIterator<Item = Signal>) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        fd::set_nonblocking(&reader)?;
        fd::set_nonblocking(&writer)?;
        HANDLER_PIPE.store(writer.as_raw_fd(), Ordering::Relaxed);
        let signals: Vec<_> = signals.into_iter().collect();
        let catch = |signal: &Signal| {
            // A real fault would come back for ever, so the second one takes its course.
            let is_fault = matches!(
                signal.0,
                libc::SIGSEGV | libc::SIGBUS | libc::SIGILL | libc::SIGFPE
            );
            let flags =
                libc::SA_SIGINFO | libc::SA_RESTART | if is_fault { libc::SA_RESETHAND } else { 0 };
            SavedAction::replace(
                *signal,
                note_signal as *const () as libc::sighandler_t,
                flags,
            )
        };
        let mut former_actions: Vec<_> = signals.iter().map(catch).collect();
        if !signals.contains(&Signal::CHLD) {
            // While SIGCHLD is ignored, the kernel throws children's statuses away.
            former_actions.push(SavedAction::defaulting(Signal::CHLD));
        }
        Ok(Self {
            former_actions,
            former_mask: SignalSet::of(signals).unblock(),
            reader,
            _writer: writer,
        })
    }

    pub fn take(&self) -> Option<Received> {
        let next_record = || {
            let mut record = [[0; 4]; 3];
            fd::read(&self.reader, record.as_flattened_mut()).ok()?;
            Some(record.map(c_int::from_ne_bytes))
        };
        let [signal, pid, code] =
            std::iter::from_fn(next_record).find(|[signal, ..]| !is_cancelled(Signal(*signal)))?;
        let (signal, pid) = (Signal(signal), Pid::from_raw(pid));
        let sender =
            if signal == Signal::CHLD && (libc::CLD_EXITED..=libc::CLD_CONTINUED).contains(&code) {
                Sender::ChildChange
            } else if seems_from_terminal(signal, pid) {
                Sender::Kernel
            } else {
                Sender::Process(pid)
            };
        Some(Received {
            signal,
            sender,
            payload: None,
        })
    }

    /// Puts back the signal state that the caller gave us, as a child does before exec.
    pub fn restore_inherited(&self) {
        self.former_actions.iter().for_each(SavedAction::restore);
        self.former_mask.set_as_mask();
    }
}

/// A stop cancels an unread SIGCONT and the reverse, as the kernel does for pending signals.
fn is_cancelled(signal: Signal) -> bool {
    match signal {
        Signal::CONT => !CONTINUE_IS_UNREAD.swap(false, Ordering::Relaxed),
        _ => signal.controls_jobs() && CONTINUE_IS_UNREAD.load(Ordering::Relaxed),
    }
}

pub(super) fn has_unread_continue() -> bool {
    CONTINUE_IS_UNREAD.load(Ordering::Relaxed) || SignalSet::pending().contains(Signal::CONT)
}

/// `si_code` does not mark a terminal's signals on macOS, where their sender may appear to be the
/// terminal emulator. So a sender outside our session counts while we are in the foreground.
fn seems_from_terminal(signal: Signal, sender: Pid) -> bool {
    let is_outside_session =
        || getsid(Some(sender)).is_ok_and(|session| Ok(session) != getsid(None));
    let is_terminal = || sender.as_raw() == 0 || cfg!(target_os = "macos") && is_outside_session();
    signal.comes_from_terminals()
        && is_terminal()
        && Terminal::open().is_some_and(|terminal| terminal.is_foreground())
}

impl AsFd for Inbox {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.reader.as_fd()
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        self.restore_inherited();
        // What was caught and never read takes its course now.
        while let Some(received) = self.take() {
            let _ = received.signal.send(Target::Process(Pid::this()));
        }
    }
}

/// Wakes a wait at a time of day.
#[derive(Default)]
pub struct Alarm(Option<SystemTime>);

impl Alarm {
    /// A wait's own clock stands still while the machine sleeps, so the time is looked at this often.
    const CHECK: Duration = Duration::from_secs(5);

    pub fn set(&mut self, time: Option<SystemTime>) {
        self.0 = time;
    }

    pub fn interest(&self) -> Interest<'_> {
        Interest::Nothing
    }

    pub fn deadline(&self) -> Option<Instant> {
        let left = self.0?.duration_since(SystemTime::now());
        Some(Instant::now() + left.unwrap_or_default().min(Self::CHECK))
    }
}

pub fn send_with_payload(signal: Signal, pid: Pid, _payload: usize) -> io::Result<()> {
    signal.send(Target::Process(pid))
}

/// POSIX has no way to ask for this.
pub fn die_with_parent(_parent: Pid) {}

pub fn adopt_orphans() -> io::Result<()> {
    Err(io::Error::other("only Linux can do that"))
}

/// The size limit is enough here.
pub fn forbid_core_dump() {}

/// `None`: the system cannot say.
pub fn is_stopped(_pid: Pid) -> Option<bool> {
    None
}

/// `None` if the system cannot say.
pub fn processes() -> Option<Vec<Listed>> {
    let mut ps = Command::new("/bin/ps");
    ps.args(["-A", "-o", "pid=", "-o", "ppid=", "-o", "stat="])
        .process_group(0);
    let ps = ps
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let own_row = (Pid::from_raw(ps.id().cast_signed()), Pid::this());
    let table = String::from_utf8(ps.wait_with_output().ok()?.stdout).ok()?;
    let row = |line: &str| {
        let mut fields = line.split_ascii_whitespace();
        Listed::parse(fields.next()?, fields.next()?, fields.next()?)
    };
    let mut rows: Vec<_> = table.lines().filter_map(row).collect();
    // A table without `ps` itself is that of another PID namespace.
    rows.swap_remove(
        rows.iter()
            .position(|row| (row.pid, row.parent) == own_row)?,
    );
    Some(rows)
}

/// A pipe's size is fixed here.
pub fn enlarge_pipe(_pipe: impl AsFd, _capacity: usize) {}

/// Swaps two directories. For a moment `second` is absent.
pub fn exchange(first: &Path, second: &Path) -> io::Result<()> {
    let aside = first.with_extension("old");
    std::fs::rename(second, &aside)?;
    std::fs::rename(first, second).inspect_err(|_| drop(std::fs::rename(&aside, second)))?;
    std::fs::rename(&aside, first)
}

pub(super) fn open_descriptors(range: Range<RawFd>) -> Vec<RawFd> {
    // SAFETY: asking for the flags changes nothing, even for a closed descriptor.
    range
        .filter(|fd| unsafe { libc::fcntl(*fd, libc::F_GETFD) } != -1)
        .collect()
}

/// `poll` fails on terminals on macOS, and `select` does not.
pub(super) fn wait(interests: &[Interest], timeout: Option<Duration>) -> Result<Vec<bool>, Errno> {
    let (mut readers, mut writers) = (FdSet::new(), FdSet::new());
    for interest in interests {
        match interest {
            Interest::Read(fd) | Interest::Write(fd) if fd.as_raw_fd() as usize >= FD_SETSIZE => {
                return Err(Errno::EMFILE);
            }
            Interest::Read(fd) => readers.insert(*fd),
            Interest::Write(fd) => writers.insert(*fd),
            Interest::Broken(_) | Interest::Nothing => {}
        }
    }
    let a_day = Duration::from_secs(86_400);
    let mut timeout =
        timeout.map(|time| TimeVal::new(time.min(a_day).as_secs() as _, time.subsec_micros() as _));
    select(None, &mut readers, &mut writers, None, timeout.as_mut())?;
    let is_ready = |interest: &Interest| match interest {
        Interest::Read(fd) => readers.contains(*fd),
        Interest::Write(fd) => writers.contains(*fd),
        Interest::Broken(_) | Interest::Nothing => false,
    };
    Ok(interests.iter().map(is_ready).collect())
}
