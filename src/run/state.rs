//! The command's process state: its limits, user, directory and umask.

use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::PathBuf;

use nix::errno::Errno;
use nix::sys::resource::{Resource, getrlimit, rlim_t, setrlimit};
use nix::sys::stat::{Mode, fchmod, fstat, umask};
use nix::unistd::{Gid, Pid, Uid, fchown, getegid, geteuid, getsid};

use crate::problem::Problem;
use crate::sys::account::{self, Account};
use crate::sys::{fd, process};

#[derive(Clone, Default)]
pub struct ProcessState {
    pub niceness: Option<i32>,
    pub limits: Vec<Limit>,
    pub root: Option<PathBuf>,
    /// `--setsid`.
    pub leads_session: bool,
    pub user: Option<User>,
    pub directory: Option<PathBuf>,
    pub umask: Option<Mode>,
}

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub name: &'static str,
    pub resource: Resource,
    pub soft: rlim_t,
    pub hard: Option<rlim_t>,
}

#[derive(Clone)]
pub struct User {
    pub uid: Uid,
    pub gid: Gid,
    groups: Vec<Gid>,
    /// `None` for a number that has no account.
    pub name: Option<Vec<u8>>,
    pub home: Vec<u8>,
}

impl User {
    /// `USER[:GROUP]…`, each a name or a number. Named groups are the only ones, and the first is
    /// the primary. chpst's colon before numbers is taken too.
    pub fn find(spec: &str) -> Result<Self, Problem> {
        let is_numeric = |rest: &&str| {
            rest.contains(':')
                && rest
                    .bytes()
                    .all(|byte| byte.is_ascii_digit() || byte == b':')
        };
        let mut parts = spec
            .strip_prefix(':')
            .filter(is_numeric)
            .unwrap_or(spec)
            .split(':');
        let user = parts.next().unwrap_or_default();
        let find_group = |group: &str| {
            let gid = account::number(group.as_bytes())
                .map(Gid::from_raw)
                .or_else(|| account::find_group(group));
            gid.ok_or_else(|| Problem::new(format!("--user: there is no group `{group}`")))
        };
        let named: Vec<_> = parts
            .filter(|group| !group.is_empty())
            .map(find_group)
            .collect::<Result<_, _>>()?;
        if let Some(account) = Account::find(user) {
            let gid = named.first().copied().unwrap_or(account.gid);
            let groups = if named.is_empty() {
                account.groups()
            } else {
                named
            };
            return Ok(Self {
                uid: account.uid,
                gid,
                groups,
                name: Some(account.name),
                home: account.home,
            });
        }
        let id = account::number(user.as_bytes())
            .ok_or_else(|| Problem::new(format!("--user: there is no user `{user}`")))?;
        // Never the caller's group, which is probably root's.
        let groups = if named.is_empty() {
            vec![Gid::from_raw(id)]
        } else {
            named
        };
        Ok(Self {
            uid: Uid::from_raw(id),
            gid: groups[0],
            groups,
            name: None,
            home: b"/".into(),
        })
    }

    /// Adds the caller's supplementary groups, less root's: an engine gives that to every container
    /// that starts as root.
    pub fn keep_groups(&mut self) -> Result<(), Problem> {
        let own = account::own_groups()
            .map_err(|error| Problem::system("--keep-groups: cannot list them", error))?;
        for group in own {
            if group.as_raw() != 0 && !self.groups.contains(&group) {
                self.groups.push(group);
            }
        }
        Ok(())
    }

    /// Lets the user open `/dev/stdout` and its kin, which checks permissions as for any file.
    ///
    /// Only what ends with the job is changed: unnamed pipes, and a container's terminal. Writing
    /// to a descriptor needs none of this, so a refusal is no error.
    fn hand_over_streams(&self) {
        let device_of = |fd: BorrowedFd| fstat(fd).ok().map(|status| status.st_dev);
        let Some(pipes) = io::pipe()
            .ok()
            .and_then(|(reader, _)| device_of(reader.as_fd()))
        else {
            return;
        };
        for stream in fd::all_inherited().filter(|_| self.uid != geteuid()) {
            if device_of(stream) == Some(pipes) {
                // Its owner stays, as others may share it. Only a process that holds it can name
                // it.
                let _ = fchmod(stream, Mode::from_bits_truncate(0o666));
            } else if stream.is_terminal() && getsid(None) == Ok(Pid::from_raw(1)) {
                let _ = fchown(stream, Some(self.uid), None);
            }
        }
    }

    fn refusal(&self, error: io::Error) -> Problem {
        let Self { uid, gid, .. } = self;
        if *uid != geteuid() {
            return Problem::system(format_args!("--user: cannot become uid {uid}"), error)
                .hint("only root can change user");
        }
        let current = getegid();
        Problem::system(
            format_args!(
                "--user: already uid {uid}, but cannot change from group {current} to group {gid}"
            ),
            error,
        )
        .hint(format!(
            "only root can change group; --user {uid}:{current} keeps this one"
        ))
    }
}

impl ProcessState {
    /// What needs privilege comes before the change of user; the directory is entered as that user.
    pub fn apply(&self) -> Result<(), Problem> {
        if self.leads_session {
            process::start_session()
                .map_err(|error| Problem::system("--setsid: cannot start a session", error))?;
        }
        if let Some(increment) = self.niceness {
            process::nice(increment)
                .map_err(|error| Problem::system("--nice: cannot change the priority", error))?;
        }
        for limit in &self.limits {
            let set = getrlimit(limit.resource).and_then(|(_, hard)| {
                setrlimit(
                    limit.resource,
                    limit.soft,
                    limit.hard.unwrap_or(hard.max(limit.soft)),
                )?;
                // qemu-user accepts the limits on memory, and ignores them.
                let (soft, _) = getrlimit(limit.resource)?;
                if soft > limit.soft {
                    Err(Errno::ENOTSUP)
                } else {
                    Ok(())
                }
            });
            set.map_err(|error| {
                Problem::system(format_args!("--limit: cannot set {}", limit.name), error)
            })?;
        }
        // It lists descriptors through /dev, which the new root may lack.
        self.user.iter().for_each(User::hand_over_streams);
        if let Some(root) = &self.root {
            let entered =
                std::os::unix::fs::chroot(root).and_then(|()| std::env::set_current_dir("/"));
            entered.map_err(|error| {
                Problem::system("--chroot: cannot make it the root", error).in_file(root)
            })?;
        }
        if let Some(user) = &self.user {
            account::become_user(user.uid, user.gid, &user.groups)
                .map_err(|error| user.refusal(error))?;
        }
        if let Some(directory) = &self.directory {
            std::env::set_current_dir(directory).map_err(|error| {
                Problem::system("--chdir: cannot enter it", error).in_file(directory)
            })?;
        }
        if let Some(mask) = self.umask {
            umask(mask);
        }
        Ok(())
    }
}
