//! What the hook has done to this shell. It lies in the environment, so that a subshell can undo it
//! too. It holds the values that were replaced, and only a salted digest of those that were loaded.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::rows::{self, Row, digest, row};
use super::shell;
use crate::environment::Inherited;
use crate::sys;
use crate::variable::{Name, Value, split_assignment};

pub const VARIABLE: &str = "ENVX_HOOK";

/// While one of these is set, a tool remembers the values that it replaced, and will put them back.
const OF_OTHER_TOOLS: [&str; 3] = ["DIRENV_DIFF", "VIRTUAL_ENV", "CONDA_PREFIX"];
const MOST_COVERED: usize = 64;

/// A variable's next value. `None` removes it.
pub type Assignment = (Name, Option<Value>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub project: PathBuf,
    pub profile: Vec<u8>,
    /// A load has begun that may wait. If a prompt finds this, that load was interrupted.
    pub is_loading: bool,
    /// When one of the values expires, in seconds since 1970.
    pub expires: Option<u64>,
    /// Each file or directory that the outcome depends on, with its stamp from before it was read.
    watched: Vec<(PathBuf, Vec<u8>)>,
    salt: Vec<u8>,
    changes: Vec<Change>,
    /// Those of earlier projects that another tool has covered, and may yet put back. Oldest first.
    covered: Vec<Change>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Change {
    name: Name,
    old: Option<Value>,
    /// The digest of what the hook put there.
    new: Vec<u8>,
    /// The directories that it put before those of a list such as `PATH`.
    added: Vec<u8>,
    is_secret: bool,
}

impl State {
    /// The state that follows `old`, once that has been undone. `before` is the environment by then.
    pub fn after(old: Option<&Self>, now: Inherited, before: Inherited) -> Self {
        let Some(old) = old else {
            return Self {
                salt: sys::random_token().unwrap_or_default().into(),
                ..Self::default()
            };
        };
        let may_come_back = OF_OTHER_TOOLS
            .iter()
            .any(|name| before.setting(name).is_some());
        let all = old.covered.iter().chain(&old.changes);
        let mut covered = Vec::from_iter(
            all.filter(|change| may_come_back && !old.is_in_effect(change, now))
                .cloned(),
        );
        covered.drain(..covered.len().saturating_sub(MOST_COVERED));
        Self {
            salt: old.salt.clone(),
            covered,
            ..Self::default()
        }
    }

    pub fn has_anything_to_undo(&self) -> bool {
        !self.changes.is_empty() || !self.covered.is_empty()
    }

    /// Goes on holding what `old` loaded, while that is loaded again.
    pub fn keep_changes_of(&mut self, old: &Self) {
        (self.changes, self.covered) = (old.changes.clone(), old.covered.clone());
    }

    /// What is left once all has been undone, for the same project.
    pub fn emptied(&self) -> Self {
        Self {
            is_loading: false,
            changes: Vec::new(),
            ..self.clone()
        }
    }

    pub fn secret_names(&self) -> impl Iterator<Item = &Name> {
        let secrets = self.changes.iter().filter(|change| change.is_secret);
        secrets.map(|change| &change.name)
    }

    /// `None` if there is none, or it is damaged.
    pub fn of(inherited: Inherited) -> Option<Self> {
        Self::decode(inherited.setting(VARIABLE)?)
    }

    pub fn decode(text: &[u8]) -> Option<Self> {
        let mut state = Self::default();
        let path = |bytes: &[u8]| PathBuf::from(OsStr::from_bytes(bytes));
        for row in rows::decode(text)? {
            match Vec::from_iter(row.iter().map(Vec::as_slice))[..] {
                [b"p", project, profile, salt] => {
                    (state.project, state.profile, state.salt) =
                        (path(project), profile.into(), salt.into());
                }
                [b"l"] => state.is_loading = true,
                [b"e", time] => state.expires = Some(u64::from_be_bytes(time.try_into().ok()?)),
                [b"w", file, stamp] => state.watched.push((path(file), stamp.into())),
                [
                    kind @ (b"c" | b"o"),
                    name,
                    new,
                    added,
                    [is_secret],
                    ref old @ ..,
                ] => {
                    let list = if kind == b"c" {
                        &mut state.changes
                    } else {
                        &mut state.covered
                    };
                    list.push(Change {
                        name: Name::new(name).ok().filter(shell::may_set)?,
                        old: old
                            .first()
                            .map(Value::new)
                            .filter(|old| !old.expose().contains(&0)),
                        new: new.into(),
                        added: added.into(),
                        is_secret: *is_secret == 1,
                    })
                }
                _ => return None,
            }
        }
        Some(state)
    }

    pub fn encode(&self) -> String {
        let project = self.project.as_os_str().as_bytes();
        let mut all = vec![row(&[b"p", project, &self.profile, &self.salt])];
        all.extend(self.is_loading.then(|| row(&[b"l"])));
        all.extend(self.expires.map(|time| row(&[b"e", &time.to_be_bytes()])));
        let watched = self.watched.iter();
        all.extend(watched.map(|(path, stamp)| row(&[b"w", path.as_os_str().as_bytes(), stamp])));
        for (kind, list) in [(b"c", &self.changes), (b"o", &self.covered)] {
            all.extend(list.iter().map(|change| -> Row {
                let old = change.old.iter().map(|old| old.expose().to_vec());
                let fields = row(&[
                    kind,
                    change.name.bytes(),
                    &change.new,
                    &change.added,
                    &[change.is_secret.into()],
                ]);
                fields.into_iter().chain(old).collect()
            }));
        }
        rows::encode(all)
    }

    /// Call it before they are read.
    pub fn watch(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        for path in paths {
            if !self.watched.iter().any(|(known, _)| *known == path) {
                self.watched.push((path.clone(), stamp(&path)));
            }
        }
    }

    pub fn is_current(&self, inherited: Inherited) -> bool {
        let is_loaded_again =
            |one: &Change| self.changes.iter().any(|other| other.name == one.name);
        !self
            .covered
            .iter()
            .any(|change| self.is_in_effect(change, inherited) && !is_loaded_again(change))
            && self
                .expires
                .is_none_or(|time| time > seconds_at(SystemTime::now()))
            && self
                .watched
                .iter()
                .all(|(path, known)| stamp(path) == *known)
    }

    /// Records that `name` goes from `old` to `new`.
    pub fn note(&mut self, (name, new): &Assignment, old: Option<&[u8]>, is_secret: bool) {
        let extension = new
            .as_ref()
            .filter(|_| !is_secret && name.bytes().ends_with(b"PATH"))
            .and_then(|new| {
                let Some(old) = old.filter(|old| !old.is_empty()) else {
                    return Some(new.expose());
                };
                new.expose().strip_suffix(old)?.strip_suffix(b":")
            });
        self.changes.push(Change {
            name: name.clone(),
            old: old.map(Value::new),
            new: self.digest_of(new.as_ref().map(Value::expose)),
            added: extension.unwrap_or_default().into(),
            is_secret,
        });
    }

    /// If `old` made the same change as the last one noted, this takes that over, and returns true.
    /// The variable may then stay as it is, even if the user has set it since.
    pub fn takes_over_from(&mut self, old: &Self) -> bool {
        let Some(last) = self.changes.last_mut() else {
            return false;
        };
        let is_same = |earlier: &&Change| {
            earlier.name == last.name
                && (earlier.new == last.new
                    || !last.added.is_empty() && earlier.added == last.added)
        };
        let Some(earlier) = old.changes.iter().find(is_same) else {
            return false;
        };
        *last = Change {
            is_secret: last.is_secret,
            ..earlier.clone()
        };
        self.covered.retain(|other| other != earlier);
        true
    }

    fn is_in_effect(&self, change: &Change, inherited: Inherited) -> bool {
        self.digest_of(inherited.get(change.name.bytes())) == change.new
    }

    fn digest_of(&self, value: Option<&[u8]>) -> Vec<u8> {
        digest([&self.salt[..]].into_iter().chain(value))[..9].into()
    }

    /// A value that the user has set since stays. A list that they have changed only loses what the
    /// hook added.
    pub fn undoing(&self, inherited: Inherited) -> Vec<Assignment> {
        let undo = |change: &Change| {
            if self.is_in_effect(change, inherited) {
                return Some((change.name.clone(), change.old.clone()));
            }
            let rest = without(inherited.get(change.name.bytes())?, &change.added)?;
            Some((
                change.name.clone(),
                Some(rest).filter(|rest| !rest.is_empty()),
            ))
        };
        let uncovered = self
            .covered
            .iter()
            .filter(|change| self.is_in_effect(change, inherited));
        let mut all = Vec::from_iter(uncovered.chain(&self.changes).filter_map(undo));
        // The latest change of a name counts.
        all.reverse();
        all.sort_by(|one, other| one.0.cmp(&other.0));
        all.dedup_by(|one, other| one.0 == other.0);
        all
    }

    /// Whether a new shell's start-up files have put back some of what the hook had changed.
    pub fn was_overwritten(&self, inherited: Inherited) -> bool {
        self.changes.iter().any(|change| {
            let now = inherited.get(change.name.bytes());
            let has_lost_directories =
                !change.added.is_empty() && !now.is_some_and(|now| now.starts_with(&change.added));
            has_lost_directories || now == change.old.as_ref().map(Value::expose)
        })
    }

    /// Undoes it in this process, for the programs that envx runs too. No thread may exist yet.
    pub fn leave(&self, inherited: Inherited<'static>) -> Inherited<'static> {
        let mut undoing = self.undoing(inherited);
        undoing.push((Name::known(VARIABLE), None));
        let mut entries = inherited.0.to_vec();
        for (name, value) in &undoing {
            sys::startup::set_variable(name.bytes(), value.as_ref().map(Value::expose));
            let is_its = |entry: &&[u8]| {
                split_assignment(entry).is_some_and(|(other, _)| other == name.bytes())
            };
            let position = entries.iter().position(is_its).unwrap_or(entries.len());
            entries.retain(|entry| !is_its(entry));
            if let Some(value) = value {
                entries.insert(
                    position,
                    [name.bytes(), b"=", value.expose()].concat().leak(),
                );
            }
        }
        Inherited(entries.leak())
    }
}

pub fn seconds_at(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH)
        .unwrap_or_default()
        .as_secs()
}

/// The `list` without one of each of these `directories`. `None` if it has none of them.
fn without(list: &[u8], directories: &[u8]) -> Option<Value> {
    let mut items = Vec::from_iter(list.split(|byte| *byte == b':'));
    let count = items.len();
    for directory in directories
        .split(|byte| *byte == b':')
        .filter(|one| !one.is_empty())
    {
        if let Some(position) = items.iter().position(|item| *item == directory) {
            items.remove(position);
        }
    }
    (items.len() < count).then(|| Value::new(items.join(&b':')))
}

/// It changes when the file does, or any file of the directory.
fn stamp(path: &Path) -> Vec<u8> {
    let of_one = |status: fs::Metadata| {
        let times = [
            status.mtime(),
            status.mtime_nsec(),
            status.ctime(),
            status.ctime_nsec(),
        ];
        // Each read of a FIFO changes its times.
        let times = Some(times).filter(|_| status.is_file());
        format!("{:?}", (status.ino(), status.size(), times))
    };
    let Ok(status) = path.metadata() else {
        return Vec::new();
    };
    let entries = status.is_dir().then(|| fs::read_dir(path).ok()).flatten();
    let entries = entries.into_iter().flatten().flatten();
    let mut all = Vec::from_iter(entries.map(|entry| {
        format!(
            "{:?} {:?}",
            entry.file_name(),
            entry.path().metadata().ok().map(of_one)
        )
    }));
    all.sort_unstable();
    all.push(of_one(status));
    digest(all)[..9].into()
}
