//! The calls that only Linux has.

use std::io;
use std::mem::{MaybeUninit, size_of};
use std::ops::Range;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use nix::errno::Errno;
use nix::fcntl::{AT_FDCWD, FcntlArg, fcntl};
use nix::sys::prctl;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use nix::unistd::{Pid, getpid, getppid};

use super::fd::Interest;
use super::listing::{Listed, State};
use super::signal::{Received, SavedAction, Sender, Signal, SignalSet, Target};

/// A directory whose files stay in memory.
pub const MEMORY_DIRECTORY: Option<&str> = Some("/dev/shm");

/// Holds back signals, to be read one at a time. Dropping it lets them act again.
pub struct Inbox {
    fd: OwnedFd,
    former_mask: SignalSet,
    /// While SIGCHLD is ignored, the kernel throws children's statuses away.
    former_child_action: SavedAction,
}

impl Inbox {
    pub fn open(signals: impl IntoIterator<Item = Signal>) -> io::Result<Self> {
        let set = SignalSet::of(signals);
        // SAFETY: the pointer is to a valid set.
        let fd = Errno::result(unsafe {
            libc::signalfd(-1, &set.0, libc::SFD_CLOEXEC | libc::SFD_NONBLOCK)
        })?;
        // SAFETY: the descriptor is new, and nothing else owns it.
        let fd = unsafe { OwnedFd::from_raw_fd(fd) };
        Ok(Self {
            fd,
            former_mask: set.block(),
            former_child_action: SavedAction::defaulting(Signal::CHLD),
        })
    }

    pub fn take(&self) -> Option<Received> {
        let mut info = MaybeUninit::<libc::signalfd_siginfo>::zeroed();
        // SAFETY: the kernel writes one whole record or none, and all zeroes is a valid one.
        let info = unsafe {
            let count = libc::read(
                self.fd.as_raw_fd(),
                info.as_mut_ptr().cast(),
                size_of::<libc::signalfd_siginfo>(),
            );
            (count > 0).then_some(info.assume_init())?
        };
        let signal = Signal(info.ssi_signo as i32);
        let sender = match info.ssi_code {
            1.. if signal == Signal::CHLD => Sender::ChildChange,
            1.. => Sender::Kernel,
            _ => Sender::Process(Pid::from_raw(info.ssi_pid as i32)),
        };
        Some(Received {
            signal,
            sender,
            payload: (info.ssi_code == libc::SI_QUEUE).then_some(info.ssi_ptr as usize),
        })
    }

    /// Puts back the signal state that the caller gave us, as a child does before exec.
    pub fn restore_inherited(&self) {
        self.former_child_action.restore();
        self.former_mask.set_as_mask();
    }
}

impl AsFd for Inbox {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        self.former_mask.set_as_mask();
    }
}

/// Wakes a wait at a time of day. A wait's own clock stands still while the machine sleeps.
#[derive(Default)]
pub struct Alarm {
    time: Option<SystemTime>,
    timer: Option<TimerFd>,
}

impl Alarm {
    pub fn set(&mut self, time: Option<SystemTime>) {
        let start = |time: SystemTime| {
            let timer = TimerFd::new(ClockId::CLOCK_REALTIME, TimerFlags::TFD_CLOEXEC).ok()?;
            let once = Expiration::OneShot(time.duration_since(UNIX_EPOCH).ok()?.into());
            timer.set(once, TimerSetTimeFlags::TFD_TIMER_ABSTIME).ok()?;
            Some(timer)
        };
        if time != self.time {
            (self.time, self.timer) = (time, time.and_then(start));
        }
    }

    pub fn interest(&self) -> Interest<'_> {
        Interest::reading(self.timer.as_ref())
    }

    /// Only where no timer could be made.
    pub fn deadline(&self) -> Option<Instant> {
        let time = self.time.filter(|_| self.timer.is_none())?;
        Some(Instant::now() + time.duration_since(SystemTime::now()).unwrap_or_default())
    }
}

pub(super) fn has_unread_continue() -> bool {
    SignalSet::pending().contains(Signal::CONT)
}

pub fn send_with_payload(signal: Signal, pid: Pid, payload: usize) -> io::Result<()> {
    let value = libc::sigval {
        sival_ptr: std::ptr::without_provenance_mut(payload),
    };
    // SAFETY: the kernel copies the value and never follows it.
    Ok(Errno::result(unsafe { libc::sigqueue(pid.as_raw(), signal.0, value) }).map(drop)?)
}

/// Call it after any change of user, which would clear it.
pub fn die_with_parent(parent: Pid) {
    let _ = prctl::set_pdeathsig(nix::sys::signal::SIGKILL);
    // The parent may have died before the request was made.
    if getppid() != parent {
        let _ = Signal::KILL.send(Target::Process(getpid()));
    }
}

pub fn adopt_orphans() -> io::Result<()> {
    Ok(prctl::set_child_subreaper(true)?)
}

/// A core pattern that is a pipe ignores the size limit.
pub fn forbid_core_dump() {
    let _ = prctl::set_dumpable(false);
}

/// `None` if the system cannot say.
pub fn is_stopped(pid: Pid) -> Option<bool> {
    is_proc_ours()
        .then(|| listed(&pid.to_string()).is_some_and(|process| process.state == State::Stopped))
}

/// `None` if the system cannot say.
pub fn processes() -> Option<Vec<Listed>> {
    let entries = std::fs::read_dir("/proc").ok().filter(|_| is_proc_ours())?;
    let names = entries
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    Some(
        names
            .filter(|name| name.parse::<u32>().is_ok())
            .filter_map(|pid| listed(&pid))
            .collect(),
    )
}

/// /proc may be missing, or belong to another PID namespace.
fn is_proc_ours() -> bool {
    std::fs::read_link("/proc/self").is_ok_and(|own| own == Path::new(&getpid().to_string()))
}

fn listed(pid: &str) -> Option<Listed> {
    let status = std::fs::read(format!("/proc/{pid}/stat")).ok()?;
    // The program's name comes first, in parentheses, and may hold anything.
    let after_name = str::from_utf8(status.rsplit(|byte| *byte == b')').next()?).ok()?;
    let mut fields = after_name.split_ascii_whitespace();
    let (state, parent, threads) = (fields.next()?, fields.next()?, fields.nth(15)?);
    // A process shows as a zombie once its first thread has ended, though the others hold its
    // files.
    let has_other_threads = state == "Z" && threads != "1";
    Listed::parse(pid, parent, if has_other_threads { "R" } else { state })
}

pub fn enlarge_pipe(pipe: impl AsFd, capacity: usize) {
    let capacity = capacity as i32;
    if fcntl(&pipe, FcntlArg::F_GETPIPE_SZ).is_ok_and(|current| current < capacity) {
        // A pipe of the usual size works too.
        let _ = fcntl(pipe, FcntlArg::F_SETPIPE_SZ(capacity));
    }
}

/// Swaps two directories in one step.
pub fn exchange(first: &Path, second: &Path) -> io::Result<()> {
    use nix::NixPath;
    let here = AT_FDCWD.as_raw_fd();
    let result = first.with_nix_path(|first| {
        second.with_nix_path(|second| {
            // SAFETY: both paths are C strings that outlive the call.
            unsafe {
                libc::syscall(
                    libc::SYS_renameat2,
                    here,
                    first.as_ptr(),
                    here,
                    second.as_ptr(),
                    libc::RENAME_EXCHANGE,
                )
            }
        })
    })??;
    Ok(Errno::result(result).map(drop)?)
}

pub(super) fn open_descriptors(range: Range<RawFd>) -> Vec<RawFd> {
    let mut entries: Vec<_> = range
        .map(|fd| libc::pollfd {
            fd,
            events: 0,
            revents: 0,
        })
        .collect();
    let _ = poll(&mut entries, 0);
    entries
        .iter()
        .filter(|entry| entry.revents & libc::POLLNVAL == 0)
        .map(|entry| entry.fd)
        .collect()
}

pub(super) fn wait(interests: &[Interest], timeout: Option<Duration>) -> Result<Vec<bool>, Errno> {
    let entry = |interest: &Interest| {
        let (fd, events) = match interest {
            Interest::Read(fd) => (fd.as_raw_fd(), libc::POLLIN),
            Interest::Write(fd) => (fd.as_raw_fd(), libc::POLLOUT),
            Interest::Broken(fd) => (fd.as_raw_fd(), 0),
            Interest::Nothing => (-1, 0),
        };
        libc::pollfd {
            fd,
            events,
            revents: 0,
        }
    };
    let mut entries: Vec<_> = interests.iter().map(entry).collect();
    let milliseconds = |timeout: Duration| {
        timeout
            .as_micros()
            .div_ceil(1000)
            .try_into()
            .unwrap_or(i32::MAX)
    };
    poll(&mut entries, timeout.map_or(-1, milliseconds))?;
    Ok(entries.iter().map(|entry| entry.revents != 0).collect())
}

fn poll(entries: &mut [libc::pollfd], milliseconds: i32) -> Result<(), Errno> {
    // SAFETY: the pointer and the length are those of one slice.
    Errno::result(unsafe {
        libc::poll(
            entries.as_mut_ptr(),
            entries.len() as libc::nfds_t,
            milliseconds,
        )
    })
    .map(drop)
}
