//! Under `--watch`, a thread for each object listens to the API's own watch.
//!
//! An event is only a sign to read the object again. So nothing here parses one, and a new
//! connection needs no version to resume from: it counts as an event too.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use super::connection::Connection;
use super::object::Resource;
use crate::job::{Bell, Job, JobRunner};
use crate::problem::Problem;
use crate::store::http::{Method, jittered};
use crate::support::lock;
use crate::sys::signal::{Signal, with_blocked};

/// The server ends each watch after this long, so a connection that is silent for longer is dead.
const LENGTH_OF_A_WATCH: Duration = Duration::from_secs(240);
const PAUSE_BETWEEN_TRIES: Duration = Duration::from_millis(1300);
/// A role that has only `get` is asked after each pause. Now and then the watch is tried again.
const POLLS_AFTER_A_DENIAL: usize = 300;

#[derive(Default)]
pub struct Feeds(HashMap<String, Follower>);

struct Follower {
    feed: Arc<Feed>,
    /// The read that an event outdates.
    job: Job,
    is_used: bool,
}

/// Its thread ends when this is gone.
struct Feed {
    /// Each load puts its own here, which has the newest token.
    connection: Mutex<Arc<Connection>>,
    has_news: AtomicBool,
    bell: Arc<Bell>,
}

impl Feeds {
    /// `name` tells one object and login from another.
    pub fn follow(
        &mut self,
        name: String,
        resource: &Resource,
        connection: Arc<Connection>,
        job: &Job,
        bell: &Arc<Bell>,
    ) -> Result<(), Problem> {
        let feed = match self.0.remove(&name) {
            Some(known) => known.feed,
            None => Feed::start(resource, connection.clone(), bell.clone())?,
        };
        *lock(&feed.connection) = connection;
        let (job, is_used) = (job.clone(), true);
        self.0.insert(name, Follower { feed, job, is_used });
        Ok(())
    }

    /// Call it as a load starts.
    pub fn forget_outdated(&self, runner: &mut JobRunner) {
        for Follower { feed, job, .. } in self.0.values() {
            if feed.has_news.swap(false, Ordering::SeqCst) {
                runner.forget(job);
            }
        }
    }

    pub fn drop_unused(&mut self) {
        self.0
            .retain(|_, follower| std::mem::take(&mut follower.is_used));
    }
}

impl Feed {
    fn start(
        resource: &Resource,
        connection: Arc<Connection>,
        bell: Arc<Bell>,
    ) -> Result<Arc<Self>, Problem> {
        let feed = Arc::new(Self {
            connection: connection.into(),
            has_news: false.into(),
            bell,
        });
        // A role with `resourceNames` allows a watch only with this selector.
        let path = format!(
            "{}?watch=1&fieldSelector=metadata.name%3D{}&timeoutSeconds={}",
            resource.collection(),
            resource.name,
            LENGTH_OF_A_WATCH.as_secs()
        );
        let weak = Arc::downgrade(&feed);
        let run = move || while listen(&weak, &path).is_some() {};
        with_blocked(Signal::catchable(), || thread::Builder::new().spawn(run))
            .map_err(|error| Problem::system("cannot start a thread to watch it", error))?;
        Ok(feed)
    }
}

/// `None` once the feed is gone.
fn announce(feed: &Weak<Feed>) -> Option<()> {
    let feed = feed.upgrade()?;
    feed.has_news.store(true, Ordering::SeqCst);
    feed.bell.ring();
    Some(())
}

/// One watch, and the pause after it. `None` once the feed is gone.
fn listen(feed: &Weak<Feed>, path: &str) -> Option<()> {
    let connection = lock(&feed.upgrade()?.connection).clone();
    let patience = LENGTH_OF_A_WATCH + Duration::from_secs(15);
    let status = connection
        .request(Method::GET, path)
        .ok()
        .and_then(|request| {
            (connection.http).listen(&request, patience, || announce(feed).is_some())
        });
    let polls = match status {
        // The next load gets a new token.
        Some(401) => 1,
        Some(403..=405) => POLLS_AFTER_A_DENIAL,
        _ => 0,
    };
    for _ in 0..polls.max(1) {
        if polls > 0 {
            announce(feed)?;
        }
        thread::sleep(jittered(PAUSE_BETWEEN_TRIES));
    }
    Some(())
}
