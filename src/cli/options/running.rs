//! The options that say how `exec` runs the command.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use super::Operand::{Dashed, Directory, File, Text};
use super::{Declared, Group, bytes, switch, text, valued};
use crate::cli::values;
use crate::plan::AsFile;
use crate::run::state::ProcessState;
use crate::run::supervise::{Reloading, Scope, Supervision};

#[derive(Default)]
pub struct RunOptions {
    /// `None` unless an option calls for a supervisor.
    pub supervision: Option<Supervision>,
    pub watch: bool,
    pub watch_interval: Option<Duration>,
    /// All but the user, who has yet to be looked up.
    pub state: ProcessState,
    pub user: Option<String>,
    pub keep_groups: bool,
    pub argv0: Option<OsString>,
    pub lock: Option<PathBuf>,
    pub no_wait: bool,
}

impl RunOptions {
    fn supervised(&mut self) -> &mut Supervision {
        self.supervision.get_or_insert_default()
    }
}

pub const SUPERVISING: Group = Group {
    heading: "Supervising (all but --no-mask imply --supervise)",
    declared: Declared::Nothing,
    flags: &[
        switch(
            "supervise",
            "Stay as the command's parent, and pass on its signals and status",
            |options| _ = options.run.supervised(),
        )
        .short('s')
        .usual(),
        switch(
            "group",
            "Give the command its own process group, and signal all of it",
            |options| options.run.supervised().scope = Scope::Group,
        ),
        valued(
            "timeout",
            Text("DURATION"),
            "Send TERM after this long (30, 1.5s, 5m), and exit with 124; 0 is no limit",
            |options, time| {
                let time = values::duration(time)?;
                options.run.supervised().timeout = (!time.is_zero()).then_some(time);
                Ok(())
            },
        ),
        valued(
            "kill-after",
            Text("DURATION"),
            "Time between TERM and KILL, for --timeout, --watch and what is left under PID 1 \
             [default: 10s]",
            |options, time| {
                options.run.supervised().kill_after = values::duration(time)?;
                Ok(())
            },
        ),
        switch(
            "reap",
            "Adopt and reap orphans, as is always done as PID 1 (Linux only)",
            |options| options.run.supervised().reap = true,
        ),
        valued(
            "rewrite-signal",
            Text("FROM:TO"),
            "Pass one signal on as another, as in TERM:QUIT; TO may be 0 to drop it",
            |options, pair| {
                let rewrite = values::rewrite(text(pair)?)?;
                options.run.supervised().rewrites.push(rewrite);
                Ok(())
            },
        ),
        valued(
            "remap-exit",
            Text("STATUS"),
            "Exit with 0 for this status, or for death by the signal that it stands for (143 \
             is TERM)",
            |options, status| {
                let status = values::status(text(status)?)?;
                options.run.supervised().remapped_statuses.push(status);
                Ok(())
            },
        ),
        switch(
            "watch",
            "Restart the command when its environment changes",
            |options| options.run.watch = true,
        )
        .usual(),
        valued(
            "watch-interval",
            Text("DURATION"),
            "How often --watch looks [default: 500ms for files, 1m for commands and stores]",
            |options, time| {
                options.run.watch_interval = Some(values::interval(time)?);
                Ok(())
            },
        ),
        valued(
            "reload-signal",
            Text("SIGNAL"),
            "Watch, and if only --as-file values change, replace the files and send this in place of a restart; 0 sends nothing",
            |options, name| {
                let signal = values::signal_or_none(text(name)?)?;
                options.run.supervised().reloading = Some(Reloading { signal });
                options.run.watch = true;
                Ok(())
            },
        ),
        switch(
            "mask",
            "Write *** for each secret in the command's output",
            |options| options.request.plan.handling.mask = Some(true),
        )
        .usual(),
        switch(
            "no-mask",
            "Do not mask, though the project file says to",
            |options| options.request.plan.handling.mask = Some(false),
        ),
        valued(
            "as-file",
            Text("NAME[:VAR][=FILENAME]"),
            "Pass NAME in a private file, with its path in NAME_FILE (or VAR)",
            |options, names| {
                let as_file = AsFile::parse(bytes(names))?;
                options.request.plan.handling.as_files.push(as_file);
                Ok(())
            },
        ),
    ],
};

pub const PROCESS_STATE: Group = Group {
    heading: "Process state",
    declared: Declared::Nothing,
    flags: &[
        valued(
            "user",
            Text("USER[:GROUP]..."),
            "Read the sources as the caller, then run as this user; names or numbers",
            |options, user| {
                options.run.user = Some(text(user)?.into());
                Ok(())
            },
        ),
        switch(
            "keep-groups",
            "With --user, also keep the caller's supplementary groups, but for root's",
            |options| options.run.keep_groups = true,
        ),
        valued(
            "chroot",
            Directory,
            "Run with this directory as the root; sources and accounts are read first",
            |options, path| {
                options.run.state.root = Some(values::path(path)?);
                Ok(())
            },
        ),
        switch(
            "setsid",
            "Run in a session of its own, with no controlling terminal",
            |options| options.run.state.leads_session = true,
        ),
        valued(
            "chdir",
            Directory,
            "Run in this directory; sources are read first",
            |options, path| {
                options.run.state.directory = Some(values::path(path)?);
                Ok(())
            },
        )
        .short('C'),
        valued(
            "umask",
            Text("MODE"),
            "Set the file mode mask, in octal",
            |options, mode| {
                options.run.state.umask = Some(values::umask(text(mode)?)?);
                Ok(())
            },
        ),
        valued(
            "nice",
            Dashed("N"),
            "Add N to the niceness",
            |options, number| {
                options.run.state.niceness = Some(values::niceness(text(number)?)?);
                Ok(())
            },
        ),
        valued(
            "limit",
            Text("NAME=SOFT[:HARD]"),
            "Set a resource limit, as in nofile=1024:4096 or core=unlimited",
            |options, limit| {
                let limit = values::limit(text(limit)?)?;
                options.run.state.limits.push(limit);
                Ok(())
            },
        ),
        valued(
            "argv0",
            Dashed("NAME"),
            "Give the command this argv[0]",
            |options, name| {
                options.run.argv0 = Some(name.into());
                Ok(())
            },
        ),
        valued(
            "lock",
            File("FILE"),
            "Wait for an exclusive lock on FILE, and hold it while the command runs",
            |options, path| {
                options.run.lock = Some(values::path(path)?);
                Ok(())
            },
        ),
        switch(
            "no-wait",
            "Fail at once if another process holds the lock",
            |options| options.run.no_wait = true,
        ),
    ],
};
