//! A job that is a function, such as a request to a store. It blocks a thread of its own, so that
//! envx still hears Ctrl-C, and can leave it behind.

use std::hash::{Hash, Hasher};
use std::io::{self, PipeReader};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{ErrorOutput, Failure, Outcome};
use crate::problem::Problem;
use crate::sys::fd::{self, Interest};
use crate::sys::signal::{Signal, with_blocked};
use crate::variable::Value;

/// A call gets this long after its deadline to say what it was waiting for.
const GRACE: Duration = Duration::from_millis(250);

/// `None` if what it asks for is absent.
pub type Answer = Result<Option<Value>, Problem>;

#[derive(Clone)]
pub struct Call {
    pub title: String,
    /// Zero means no limit.
    pub timeout: Duration,
    /// Calls with the same identity have the same answer.
    identity: Value,
    work: Arc<dyn Fn(&Deadline) -> Answer + Send + Sync>,
}

impl Call {
    pub fn new(
        title: impl Into<String>,
        identity: &[&[u8]],
        timeout: Duration,
        work: impl Fn(&Deadline) -> Answer + Send + Sync + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            timeout,
            identity: Value::new(identity.join(&0)),
            work: Arc::new(work),
        }
    }
}

impl PartialEq for Call {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl Eq for Call {}

impl Hash for Call {
    fn hash<State: Hasher>(&self, state: &mut State) {
        self.identity.hash(state);
    }
}

/// When a call must give up.
#[derive(Clone)]
pub struct Deadline {
    at: Option<Instant>,
    is_abandoned: Arc<AtomicBool>,
}

impl Deadline {
    /// Zero means no limit.
    pub fn after(timeout: Duration) -> Self {
        Self {
            at: (!timeout.is_zero()).then(|| Instant::now() + timeout),
            is_abandoned: Arc::default(),
        }
    }

    /// The same, but at most `time` from now.
    pub fn within(&self, time: Duration) -> Self {
        Self {
            at: self.at.into_iter().chain([Instant::now() + time]).min(),
            ..self.clone()
        }
    }

    /// `None` if there is no limit.
    pub fn remaining(&self) -> Option<Duration> {
        if self.is_abandoned.load(Ordering::Relaxed) {
            return Some(Duration::ZERO);
        }
        self.at
            .map(|at| at.saturating_duration_since(Instant::now()))
    }

    /// Returns false at once if no time would be left afterwards.
    pub fn pause(&self, time: Duration) -> bool {
        let has_time = self.remaining().is_none_or(|remaining| remaining > time);
        if has_time {
            thread::sleep(time);
        }
        has_time && self.remaining() != Some(Duration::ZERO)
    }
}

/// Dropping it abandons the call.
pub struct CallThread {
    deadline: Deadline,
    answer: Receiver<Answer>,
    /// Its other end closes once the answer has been sent.
    done: PipeReader,
    thread: Option<JoinHandle<()>>,
}

impl CallThread {
    pub fn start(call: &Call) -> Result<Self, Failure> {
        Self::spawn(call).map_err(|error| {
            Failure::System(Problem::system("cannot start a thread for it", error))
        })
    }

    fn spawn(call: &Call) -> io::Result<Self> {
        let deadline = Deadline::after(call.timeout);
        let (done, closed_on_return) = io::pipe()?;
        let (sender, answer) = mpsc::channel();
        let (work, its_deadline) = (call.work.clone(), deadline.clone());
        let run = move || {
            let _ = sender.send(work(&its_deadline));
            drop(closed_on_return);
        };
        // A thread starts with its creator's mask, and every signal is for the main thread.
        let thread = with_blocked(Signal::catchable(), || thread::Builder::new().spawn(run))?;
        Ok(Self {
            deadline,
            answer,
            done,
            thread: Some(thread),
        })
    }

    pub fn interest(&self) -> Interest<'_> {
        Interest::Read(self.done.as_fd())
    }

    /// Whether [`Self::finish`] would not wait.
    pub fn is_done(&self) -> bool {
        fd::wait(&[self.interest()], Some(Instant::now())).is_ok_and(|ready| ready[0])
    }

    /// Waits for the answer. `None` if the deadline passes first.
    pub fn finish(mut self) -> Option<Answer> {
        let give_up = self.deadline.at.unwrap_or_else(Instant::now) + GRACE;
        let patience = give_up.saturating_duration_since(Instant::now());
        let answer = self.answer.recv_timeout(patience).ok()?;
        self.join();
        Some(answer)
    }

    /// No thread may be left when envx execs or changes user.
    fn join(&mut self) {
        let _ = self.thread.take().map(JoinHandle::join);
    }

    /// Returns the outcome once there is one.
    pub fn advance(&mut self) -> Option<Outcome> {
        if let Ok(answer) = self.answer.try_recv() {
            self.join();
            return Some(answer.map_err(Failure::Reported));
        }
        let is_stuck = self
            .deadline
            .at
            .is_some_and(|at| Instant::now() >= at + GRACE);
        is_stuck.then(|| Err(Failure::TimedOut(ErrorOutput::default())))
    }
}

impl Drop for CallThread {
    fn drop(&mut self) {
        self.deadline.is_abandoned.store(true, Ordering::Relaxed);
    }
}
