//! `--watch`: loads the environment again at intervals, and says when it has changed.
//!
//! Reading everything again, rather than watching inodes, sees a save by rename and a swapped
//! link alike. It happens on a thread, because a source's command may take minutes.

use std::collections::{BTreeSet, VecDeque};
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

use super::keeper::Keeper;
use crate::job::{Bell, Hold};
use crate::problem::{Problem, Problems};
use crate::run::{Invocation, Launch};
use crate::support::clock;
use crate::support::console::{self, Warnings};
use crate::sys::fd::{self, Interest};
use crate::variable::{Name, Value};

/// A file may be caught half written, so a change or a fault counts only if it is seen twice.
const CONFIRM_AFTER: Duration = Duration::from_millis(100);
const MOST_NAMES_SHOWN: usize = 20;
/// A certificate that is replaced each hour must not fill the memory.
const MOST_BYTES_OF_FORMER_SECRETS: usize = 256 << 10;
/// A store that hangs gives no error for minutes.
const PATIENCE_FOR_A_REPLACEMENT: Duration = Duration::from_secs(5);
const CANCEL_WAIT: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Routine,
    /// Something is running out, so all is fetched anew.
    Urgent,
    /// Right after a routine one that found news. Commands need not run again.
    Confirming,
}

/// A launch and its warnings.
pub type Reloaded = Result<(Launch, Vec<Problem>), Problems>;
/// It must give up soon after the pipe's other end is closed.
pub type Reload = Box<dyn FnMut(Look, PipeReader) -> (Reloaded, Renewal) + Send>;
/// When the next look is due at the latest, whatever the interval.
pub type Renewal = Option<SystemTime>;

/// When to look.
pub struct Timing {
    pub interval: Duration,
    pub first_renewal: Renewal,
    pub bell: Option<Arc<Bell>>,
}

pub enum Update {
    Restart(Launch),
    /// Only the contents of files have changed.
    Reload(Launch),
}

pub struct Watcher {
    can_reload: bool,
    /// Those of a command that is being ended for a restart.
    outgoing: Vec<Hold>,
    /// The command may still print one, from a file or a log. The oldest are first.
    former_secrets: VecDeque<Value>,
    interval: Duration,
    bell: Option<Arc<Bell>>,
    invocation: Invocation,
    running: Launch,
    /// What the last look found, if it is waiting to be confirmed.
    news: Option<Result<Launch, Problems>>,
    warned: bool,
    is_hurried: bool,
    /// When the credentials that are running out end, and when their replacement is overdue.
    shortage: Option<(SystemTime, Instant)>,
    due: Instant,
    /// Away while a reload is under way.
    reload: Option<Reload>,
    looking: Option<Looking>,
}

struct Looking {
    thread: JoinHandle<Option<((Reloaded, Renewal), Reload)>>,
    /// Its other end closes when the thread is done.
    done: PipeReader,
    cancel: PipeWriter,
}

impl Watcher {
    pub fn new(
        invocation: Invocation,
        running: Launch,
        Timing {
            interval,
            first_renewal,
            bell,
        }: Timing,
        can_reload: bool,
        reload: Reload,
    ) -> Self {
        let due = next_look(interval, first_renewal);
        Self {
            bell,
            can_reload,
            outgoing: Vec::new(),
            former_secrets: VecDeque::new(),
            interval,
            invocation,
            running,
            news: None,
            warned: false,
            is_hurried: false,
            shortage: None,
            due,
            reload: Some(reload),
            looking: None,
        }
    }

    pub(super) fn is_reloading(&self) -> bool {
        self.looking.is_some()
    }

    pub(super) fn interest(&self) -> Interest<'_> {
        match (&self.looking, &self.bell) {
            (Some(looking), _) => Interest::Read(looking.done.as_fd()),
            (None, Some(bell)) if self.news.is_none() && self.reload.is_some() => bell.interest(),
            (None, _) => Interest::Nothing,
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        let is_urgent = self.is_hurried && self.news.is_none();
        match self.reload {
            Some(_) => Some(if is_urgent { Instant::now() } else { self.due }),
            None => self
                .shortage
                .filter(|_| !self.warned)
                .map(|(_, overdue)| overdue),
        }
    }

    pub(super) fn note_start(&mut self) {
        self.outgoing.clear();
    }

    pub(super) fn hurry(&mut self, end: SystemTime) {
        self.is_hurried = true;
        self.shortage
            .get_or_insert((end, Instant::now() + PATIENCE_FOR_A_REPLACEMENT));
    }

    /// `is_ready` says that the reload's thread has finished, or with none, that the bell has rung.
    pub(super) fn serve(
        &mut self,
        is_ready: bool,
        may_change: bool,
        keeper: &mut Keeper,
    ) -> Option<Update> {
        if let Some(looking) = self.looking.take_if(|_| is_ready) {
            let ((reloaded, renewal), reload) = looking.thread.join().ok()??;
            self.reload = Some(reload);
            self.due = next_look(self.interval, renewal);
            return self.judge(reloaded, may_change, keeper);
        }
        if let Some(bell) = self.bell.as_ref().filter(|_| is_ready) {
            bell.silence();
            self.due = Instant::now();
        }
        if self.deadline().is_none_or(|due| due > Instant::now()) {
            return None;
        } else if self.reload.is_none() {
            self.warn_once(Problem::new("no new credentials have come yet").into());
        } else if let Err(error) = self.start_reload() {
            self.due = Instant::now() + self.interval;
            self.warn_once(Problem::system("cannot look at the sources", error).into());
        }
        None
    }

    fn start_reload(&mut self) -> io::Result<()> {
        let look = if self.news.is_some() {
            Look::Confirming
        } else if std::mem::take(&mut self.is_hurried) {
            Look::Urgent
        } else {
            Look::Routine
        };
        let ((done, finished), (cancelled, cancel)) = (io::pipe()?, io::pipe()?);
        // Handed over only once the thread exists, so that a failure to make one loses nothing.
        let (sender, receiver) = std::sync::mpsc::channel::<Reload>();
        let thread = thread::Builder::new().spawn(move || {
            let _closed_on_return = finished;
            receiver
                .recv()
                .ok()
                .map(|mut reload| (reload(look, cancelled), reload))
        })?;
        let _ = self.reload.take().map(|reload| sender.send(reload));
        self.looking = Some(Looking {
            thread,
            done,
            cancel,
        });
        Ok(())
    }

    fn judge(
        &mut self,
        reloaded: Reloaded,
        may_change: bool,
        keeper: &mut Keeper,
    ) -> Option<Update> {
        // A healthy command is not ended for one that could not start.
        let reloaded = reloaded.and_then(|(launch, warnings)| {
            if !launch.is_equivalent(&self.running) {
                self.invocation.check(&launch)?;
            }
            Ok((launch, warnings))
        });
        self.shortage.take_if(|_| reloaded.is_ok());
        match (reloaded, self.news.take()) {
            (Ok((launch, _)), _) if launch.is_equivalent(&self.running) => {
                self.warned = false;
                self.swap_holds(launch.holds, keeper);
            }
            (Ok(_), _) if !may_change => self.warned = false,
            (Ok((launch, warnings)), Some(Ok(seen))) if launch.is_equivalent(&seen) => {
                self.warned = false;
                self.invocation.warnings.print(&warnings);
                return Some(self.adopt(launch, keeper));
            }
            (Err(problems), Some(Err(_))) => self.warn_once(problems),
            (Err(_), _) if self.warned => {}
            (news, _) => {
                self.news = Some(news.map(|(launch, _)| launch));
                self.due = Instant::now() + CONFIRM_AFTER;
            }
        }
        None
    }

    /// For a command that runs on, and may still use the old ones.
    fn swap_holds(&mut self, new: Vec<Hold>, keeper: &mut Keeper) {
        let mut old = std::mem::replace(&mut self.running.holds, new);
        old.retain(|old| !self.running.holds.iter().any(|new| Arc::ptr_eq(old, new)));
        keeper.retire(old);
    }

    fn adopt(&mut self, mut launch: Launch, keeper: &mut Keeper) -> Update {
        let fixed = launch.names_needing_a_restart(&self.running);
        let reloads = self.can_reload && fixed.is_empty();
        let changed = listed(launch.changed_names(&self.running));
        let announcement = match (reloads, self.can_reload) {
            (true, _) => format!("reloading: {changed} changed"),
            (false, false) => format!("restarting: {changed} changed"),
            (false, true) => format!(
                "restarting: {} changed, and only a file can be reloaded",
                listed(fixed)
            ),
        };
        if self.invocation.warnings != Warnings::Hide {
            console::report(announcement);
        }
        self.keep_masking(&mut launch);
        if reloads {
            self.swap_holds(launch.holds.clone(), keeper);
            self.running = launch.clone();
            return Update::Reload(launch);
        }
        self.outgoing = std::mem::replace(&mut self.running, launch.clone()).holds;
        Update::Restart(launch)
    }

    fn keep_masking(&mut self, next: &mut Launch) {
        let Some(mut old) = self.running.masked.take() else {
            return;
        };
        let (masked, former) = (
            next.masked.get_or_insert_default(),
            &mut self.former_secrets,
        );
        former.iter().for_each(|secret| _ = old.remove(secret));
        while former.iter().map(Value::len).sum::<usize>() > MOST_BYTES_OF_FORMER_SECRETS {
            former.pop_front();
        }
        former.extend(old.into_iter().filter(|secret| !masked.contains(secret)));
        masked.extend(former.iter().cloned());
    }

    fn warn_once(&mut self, problems: Problems) {
        if !std::mem::replace(&mut self.warned, true) {
            let first = problems.0.into_iter().next();
            let end = self
                .shortage
                .map(|(end, _)| format!(", with credentials that end at {}", clock::format(end)));
            let end = end.unwrap_or_default();
            self.invocation.warnings.print(
                first
                    .map(|problem| {
                        problem.reworded(|cause| {
                            format!("{cause}; the command keeps running as it is{end}")
                        })
                    })
                    .as_slice(),
            );
        }
    }
}

fn listed(names: BTreeSet<&Name>) -> String {
    let mut shown: Vec<_> = names
        .iter()
        .take(MOST_NAMES_SHOWN)
        .map(ToString::to_string)
        .collect();
    if names.len() > MOST_NAMES_SHOWN {
        shown.push(format!("and {} more", names.len() - MOST_NAMES_SHOWN));
    }
    shown.join(", ")
}

fn next_look(interval: Duration, renewal: Renewal) -> Instant {
    let until = |time: SystemTime| {
        time.duration_since(SystemTime::now())
            .unwrap_or_default()
            .max(CONFIRM_AFTER)
    };
    Instant::now() + renewal.map_or(interval, until).min(interval)
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let Some(Looking {
            thread,
            done,
            cancel,
        }) = self.looking.take()
        else {
            return;
        };
        drop(cancel);
        // Bounded: a read of a dead network mount cannot be cancelled.
        let give_up = Instant::now() + CANCEL_WAIT;
        while Instant::now() < give_up
            && let Ok(ready) = fd::wait(&[Interest::Read(done.as_fd())], Some(give_up))
        {
            if ready[0] {
                // The reload comes back to be dropped here, which ends its logins before envx ends.
                return drop(thread.join());
            }
        }
    }
}
