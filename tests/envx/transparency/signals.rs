//! Signals from other processes.

use envx::sys::process::Ending;
use envx::sys::signal::Signal;
use nix::unistd::Pid;

use super::{Mode, in_modes};
use crate::support::{Job, Reader, Sandbox, has_ended, is_stopped, send, until};

in_modes!(
    every_signal_once,
    faults_from_outside,
    slow_shutdown,
    group_signal_reaches_workers,
    signal_during_start,
    stop_and_continue,
    job_continued_once
);
in_modes!(direct_signal_spares_workers: bare = Bare, exec = Exec, supervise = Supervise, mask = Mask, lease = Lease);
in_modes!(group_signal_once: bare = Bare, exec = Exec, group = Group);
#[cfg(all(target_os = "linux", not(feature = "portable")))]
in_modes!(
    sigkill_leaves_no_orphan,
    command_continued_or_killed_behind_envx
);

const QUITS_THE_LISTENER: Signal = Signal(libc::SIGUSR2);

/// `probe listen`, behind the wrapper whose pid is `front`.
pub struct Listener {
    pub log: Reader,
    pub pid: Pid,
    front: Pid,
}

impl Listener {
    pub fn new(mut log: Reader, front: Pid) -> Self {
        Self {
            pid: log.pid(),
            log,
            front,
        }
    }

    /// The highest signal is delivered last, so any other that is on its way comes before it.
    #[track_caller]
    pub fn hears_nothing_more(&mut self) {
        let last = Signal::catchable()
            .filter(|signal| *signal != QUITS_THE_LISTENER)
            .last()
            .unwrap();
        send(last, self.front);
        assert_eq!(self.log.line(), last.0.to_string());
    }

    #[track_caller]
    pub fn hears_once(&mut self, signal: Signal) {
        assert_eq!(self.log.line(), signal.0.to_string());
        self.hears_nothing_more();
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if !has_ended(self.pid) {
            let _ = Signal::KILL.send(envx::sys::signal::Target::Process(self.pid));
        }
    }
}

fn listen(sandbox: &Sandbox, mode: Mode) -> (Job, Listener) {
    let log = sandbox.log("log");
    let job = sandbox.start(&format!("{mode} probe listen log"));
    let listener = Listener::new(log, job.pid());
    (job, listener)
}

fn listen_with_worker(sandbox: &Sandbox, mode: Mode) -> (Job, Listener, Listener) {
    let (log, worker_log) = (sandbox.log("log"), sandbox.log("worker"));
    let job = sandbox.start(&format!(
        "{mode} sh -c 'probe listen worker & exec probe listen log'"
    ));
    let (main, mut worker) = (
        Listener::new(log, job.pid()),
        Listener::new(worker_log, job.pid()),
    );
    worker.front = worker.pid;
    (job, main, worker)
}

fn every_signal_once(mode: Mode) {
    let sandbox = Sandbox::new();
    let (job, mut listener) = listen(&sandbox, mode);
    let unheard = [
        libc::SIGUSR2,
        libc::SIGTSTP,
        libc::SIGSEGV,
        libc::SIGILL,
        libc::SIGFPE,
        libc::SIGBUS,
    ];
    for signal in Signal::catchable().filter(|signal| !unheard.contains(&signal.0)) {
        job.signal(signal);
        listener.hears_once(signal);
    }
}

fn faults_from_outside(mode: Mode) {
    for name in ["SEGV", "ILL", "FPE", "BUS"] {
        let sandbox = Sandbox::new();
        let mut job = sandbox.start(&format!(
            "{mode} sh -c 'trap \"exit 9\" {name}; echo ready; while :; do sleep 0.01 & wait; done'"
        ));
        job.stdout().line();
        job.signal(Signal::from_name(name).unwrap());
        assert_eq!(job.wait(), Ending::Exited(9));
    }
}

fn slow_shutdown(mode: Mode) {
    let sandbox = Sandbox::new();
    let (mut job, mut listener) = listen(&sandbox, mode);
    for _ in 0..3 {
        job.signal(Signal::TERM);
        listener.hears_once(Signal::TERM);
    }
    assert!(job.is_running());
    send(QUITS_THE_LISTENER, listener.pid);
    assert_eq!(job.wait(), Ending::Exited(7));
}

fn direct_signal_spares_workers(mode: Mode) {
    let sandbox = Sandbox::new();
    let (job, mut main, mut worker) = listen_with_worker(&sandbox, mode);
    job.signal(Signal::HUP);
    main.hears_once(Signal::HUP);
    worker.hears_nothing_more();
}

fn group_signal_reaches_workers(mode: Mode) {
    let sandbox = Sandbox::new();
    let (job, _main, mut worker) = listen_with_worker(&sandbox, mode);
    job.signal_group(Signal::TERM);
    worker.hears_once(Signal::TERM);
}

fn group_signal_once(mode: Mode) {
    let sandbox = Sandbox::new();
    let (job, mut listener) = listen(&sandbox, mode);
    // A real-time signal queues, so a second delivery could not merge with the first.
    for signal in ["TERM", "TERM", "RTMIN+1"]
        .into_iter()
        .filter_map(Signal::from_name)
    {
        job.signal_group(signal);
        listener.hears_once(signal);
    }
}

#[cfg(all(target_os = "linux", not(feature = "portable")))]
fn sigkill_leaves_no_orphan(mode: Mode) {
    let sandbox = Sandbox::new();
    let (job, listener) = listen(&sandbox, mode);
    job.signal(Signal::KILL);
    until("the command ended", || has_ended(listener.pid));
}

fn signal_during_start(mode: Mode) {
    let sandbox = Sandbox::new();
    for step in 0..40 {
        let mut job = sandbox.start(&format!("{mode} sleep 100"));
        // Not a wait for anything: the delays sweep the signal across the start-up.
        std::thread::sleep(std::time::Duration::from_micros(300 * step));
        job.signal(Signal::TERM);
        assert_eq!(job.wait(), Ending::Killed(Signal::TERM));
        assert_eq!(job.stdout().rest(), "", "something still holds its output");
    }
}

fn stop_and_continue(mode: Mode) {
    let sandbox = Sandbox::new();
    let (job, mut listener) = listen(&sandbox, mode);
    job.signal(Signal::TSTP);
    until("both stopped", || {
        is_stopped(job.pid()) && is_stopped(listener.pid)
    });
    job.signal(Signal::CONT);
    listener.hears_once(Signal::CONT);
}

fn job_continued_once(mode: Mode) {
    let sandbox = Sandbox::new();
    let (job, mut listener) = listen(&sandbox, mode);
    for _ in 0..10 {
        job.signal(Signal::TSTP);
        until("both stopped", || {
            is_stopped(job.pid()) && is_stopped(listener.pid)
        });
        job.signal_group(Signal::CONT);
        listener.hears_once(Signal::CONT);
    }
}

#[cfg(all(target_os = "linux", not(feature = "portable")))]
fn command_continued_or_killed_behind_envx(mode: Mode) {
    let sandbox = Sandbox::new();
    let (mut job, mut listener) = listen(&sandbox, mode);
    let command = listener.pid;
    let stop = |job: &Job| {
        send(Signal::STOP, command);
        until("envx stopped", || is_stopped(job.pid()));
    };
    stop(&job);
    send(Signal::CONT, command);
    listener.hears_once(Signal::CONT);
    stop(&job);
    send(Signal::KILL, command);
    assert_eq!(job.wait(), Ending::Killed(Signal::KILL));
}
