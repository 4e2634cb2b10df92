//! The options that say how `exec` runs the command.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use nix::sys::stat::Mode;

use super::values;
use crate::duration;
use crate::plan::AsFile;
use crate::run::state::Limit;
use crate::run::supervise::Rewrite;

#[derive(Args)]
#[group(skip)]
pub struct RunArgs {
    #[command(flatten)]
    pub supervision: SupervisionArgs,
    #[command(flatten)]
    pub state: StateArgs,
}

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = "Supervising (each implies --supervise)")]
pub struct SupervisionArgs {
    /// Stay as the command's parent, and pass on its signals and status
    #[arg(short, long)]
    pub supervise: bool,
    /// Give the command its own process group, and signal all of it
    #[arg(long)]
    pub group: bool,
    /// Send TERM after this long (30, 1.5s, 5m), and exit with 124; 0 is no limit
    #[arg(long, value_name = "DURATION", value_parser = duration::parse)]
    pub timeout: Option<Duration>,
    /// Send KILL this long after the TERM of --timeout or --watch [default: 10s]
    #[arg(long, value_name = "DURATION", value_parser = duration::parse)]
    pub kill_after: Option<Duration>,
    /// Adopt and reap orphans, as is always done as PID 1 (Linux only)
    #[arg(long)]
    pub reap: bool,
    /// Pass one signal on as another, as in TERM:QUIT; TO may be 0 to drop it
    #[arg(long, value_name = "FROM:TO", value_parser = values::parse_rewrite)]
    pub rewrite_signal: Vec<Rewrite>,
    /// Restart the command when its environment changes
    #[arg(long)]
    pub watch: bool,
    /// How often --watch looks [default: 500ms for files, 1m for commands and AWS]
    #[arg(long, value_name = "DURATION", value_parser = values::parse_interval, requires = "watch")]
    pub watch_interval: Option<Duration>,
    /// Write *** for each secret in the command's output
    #[arg(long, overrides_with = "no_mask")]
    pub mask: bool,
    /// Pass NAME in a private file, with its path in NAME_FILE (or VAR)
    #[arg(long, value_name = "NAME[:VAR]", value_parser = values::as_file())]
    pub as_file: Vec<AsFile>,
    /// Do not mask, though the project file says to
    #[arg(long, help_heading = "Environment")]
    pub no_mask: bool,
}

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = "Process state")]
pub struct StateArgs {
    /// Read the sources as the caller, then run as this user; names or numbers
    #[arg(long, value_name = "USER[:GROUP]", value_hint = ValueHint::Username)]
    pub user: Option<String>,
    /// Run in this directory; sources are read first
    #[arg(short = 'C', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub chdir: Option<PathBuf>,
    /// Set the file mode mask, in octal
    #[arg(long, value_name = "MODE", value_parser = values::parse_umask)]
    pub umask: Option<Mode>,
    /// Add N to the niceness
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(i32).range(-40..=40))]
    pub nice: Option<i32>,
    /// Set a resource limit, as in nofile=1024:4096 or core=unlimited
    #[arg(long, value_name = "NAME=SOFT[:HARD]", value_parser = values::parse_limit)]
    pub limit: Vec<Limit>,
    /// Give the command this argv[0]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub argv0: Option<OsString>,
    /// Wait for an exclusive lock on FILE, and hold it while the command runs
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub lock: Option<PathBuf>,
    /// Fail at once if another process holds the lock
    #[arg(long, requires = "lock")]
    pub no_wait: bool,
}
