//! Finds the user's private keys: `--identity`, then the places where sops looks.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::age_file;
use super::identity::Identity;
use crate::environment::Inherited;
use crate::helper::{Helpers, Job};
use crate::problem::{self, Problem};
use crate::variable::{Name, Value};
use crate::{file, sys};

pub const KEY_VARIABLE: &str = "SOPS_AGE_KEY";

enum Place {
    /// Named by `--identity`, so it must be usable.
    Flag(PathBuf),
    File(PathBuf),
    KeyVariable(Value),
    Command(Value),
    /// A variable that could have named a place.
    UnsetVariable(&'static str),
}

/// A place that has been looked at.
struct Searched {
    identities: Vec<Identity>,
    title: String,
    /// Why it gave no key.
    note: Option<String>,
}

/// Looks at each place only when the ones before it did not help.
pub struct Keyring {
    identity_files: Vec<PathBuf>,
    inherited: Inherited<'static>,
    searched: Vec<Searched>,
    key_variable_was_used: bool,
}

impl Keyring {
    pub fn new(identity_files: Vec<PathBuf>, inherited: Inherited<'static>) -> Self {
        Self { identity_files, inherited, searched: Vec::new(), key_variable_was_used: false }
    }

    /// The plaintext of any one of these age files; `None` if no identity fits.
    pub fn open(&mut self, files: &[&[u8]], helpers: &mut Helpers) -> Result<Option<Value>, Problem> {
        for (index, place) in self.places().iter().enumerate() {
            let Searched { identities, title, .. } = self.search(index, place, helpers)?;
            for identity in identities {
                identity.unlock_for(files, title, helpers.can_prompt())?;
                let Some(identity) = identity.as_age() else { continue };
                if let Some(plaintext) =
                    files.iter().find_map(|file| age_file::decrypt(file, identity).transpose())
                {
                    self.key_variable_was_used |= matches!(place, Place::KeyVariable(_));
                    return plaintext.map(Some);
                }
            }
        }
        Ok(None)
    }

    /// The public half of the first key that is found.
    pub fn own_public_key(&mut self, helpers: &mut Helpers) -> Result<Option<String>, Problem> {
        for (index, place) in self.places().iter().enumerate() {
            if let Some(key) =
                self.search(index, place, helpers)?.identities.iter().find_map(Identity::public_key)
            {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    /// Where a new key goes, so that both envx and sops find it.
    pub fn default_key_file(&self) -> Option<PathBuf> {
        self.path_in("SOPS_AGE_KEY_FILE").or_else(|| self.configured_key_file())
    }

    /// The value of `SOPS_AGE_KEY` that gives the sops program our `--identity` keys too.
    pub fn key_variable_for_sops(&mut self) -> Result<Option<Value>, Problem> {
        let inherited = self.inherited.setting(KEY_VARIABLE).map(Value::new);
        self.key_variable_was_used |= inherited.is_some();
        let mut texts: Vec<_> =
            self.identity_files.iter().map(|path| file::read_path(path)).collect::<Result<_, _>>()?;
        texts.retain(|text| !text.expose().trim_ascii_start().starts_with(b"-----"));
        let adds_keys = !texts.is_empty();
        texts.extend(inherited);
        Ok(adds_keys.then(|| {
            Value::new(zeroize::Zeroizing::new(
                texts.iter().map(Value::expose).collect::<Vec<_>>().join(&b'\n'),
            ))
        }))
    }

    pub fn has_plugin_identity(&self) -> bool {
        self.searched
            .iter()
            .flat_map(|place| &place.identities)
            .any(|identity| matches!(identity, Identity::Plugin))
    }

    pub fn spent_variable(&self) -> Option<Name> {
        self.key_variable_was_used.then(|| Name::known(KEY_VARIABLE))
    }

    pub fn forget(&mut self) {
        self.searched.clear();
    }

    pub fn no_key_problem(&self, recipients: &str) -> Problem {
        let describe =
            |place: &Searched| format!("{} ({})", place.title, place.note.as_deref().unwrap_or("no match"));
        let places: Vec<_> = self.searched.iter().map(describe).collect();
        Problem::new(format!("cannot decrypt: no key matches its recipients: {recipients}"))
            .hint(format!("pass a key with --identity; searched {}", places.join(", ")))
    }

    fn path_in(&self, variable: &str) -> Option<PathBuf> {
        self.inherited.setting(variable).map(|path| OsStr::from_bytes(path).into())
    }

    fn configured_key_file(&self) -> Option<PathBuf> {
        let directory = self
            .path_in("XDG_CONFIG_HOME")
            .or_else(|| Some(self.path_in("HOME")?.join(sys::CONFIG_DIRECTORY)));
        Some(directory?.join("sops/age/keys.txt"))
    }

    fn places(&self) -> Vec<Place> {
        let named = |name, place: fn(&[u8]) -> Place| {
            self.inherited.setting(name).map_or(Place::UnsetVariable(name), place)
        };
        let file: fn(&[u8]) -> Place = |path| Place::File(OsStr::from_bytes(path).into());
        let mut places: Vec<_> = self.identity_files.iter().cloned().map(Place::Flag).collect();
        places.push(named(KEY_VARIABLE, |key| Place::KeyVariable(Value::new(key))));
        places.push(named("SOPS_AGE_KEY_FILE", file));
        places.push(named("SOPS_AGE_KEY_CMD", |command| Place::Command(Value::new(command))));
        places.extend(self.configured_key_file().map(Place::File));
        places.push(named("SOPS_AGE_SSH_PRIVATE_KEY_FILE", file));
        if let Some(home) = self.path_in("HOME") {
            places.extend([".ssh/id_ed25519", ".ssh/id_rsa"].map(|name| Place::File(home.join(name))));
        }
        places
    }

    fn search(
        &mut self,
        index: usize,
        place: &Place,
        helpers: &mut Helpers,
    ) -> Result<&mut Searched, Problem> {
        if index == self.searched.len() {
            let title = place.title();
            self.searched.push(match place.read(helpers) {
                Ok(identities) => Searched { identities, title, note: None },
                Err(problem) if matches!(place, Place::Flag(_)) => {
                    return Err(problem.in_source(&title.into()));
                }
                // Another place may still hold the key.
                Err(problem) => {
                    let note =
                        problem.to_string().lines().filter(|line| !line.starts_with("hint: ")).collect();
                    Searched { identities: Vec::new(), title, note: Some(note) }
                }
            });
        }
        Ok(&mut self.searched[index])
    }
}

impl Place {
    fn title(&self) -> String {
        match self {
            Self::Flag(path) | Self::File(path) if holds_key(path) => {
                "a private key given in place of a path".into()
            }
            Self::Flag(path) | Self::File(path) => problem::label(path).to_string(),
            Self::KeyVariable(_) => KEY_VARIABLE.into(),
            Self::Command(_) => "SOPS_AGE_KEY_CMD".into(),
            Self::UnsetVariable(name) => (*name).into(),
        }
    }

    fn read(&self, helpers: &mut Helpers) -> Result<Vec<Identity>, Problem> {
        let mut text = match self {
            Self::UnsetVariable(_) => return Err(Problem::new("not set")),
            Self::KeyVariable(text) => text.clone(),
            Self::Flag(path) | Self::File(path) => {
                file::Files::default().read(path, true)?.ok_or_else(|| Problem::new("no such file"))?
            }
            Self::Command(script) => {
                let job = Job::new(
                    "the key command",
                    "/bin/sh",
                    [OsStr::new("-c"), OsStr::from_bytes(script.expose())],
                );
                helpers.outcome(&job).map_err(|failure| failure.problem(&job))?.unwrap_or_default()
            }
        };
        // A key file may itself be locked with a passphrase.
        if let Some(locked) = age_file::recognise(text.clone().expose()) {
            text = age_file::decrypt_with_passphrase(&locked, helpers.can_prompt())?;
        }
        Identity::parse_all(text.expose())
    }
}

fn holds_key(path: &Path) -> bool {
    let text = path.to_string_lossy();
    text.contains("AGE-SECRET-KEY-") || text.contains("PRIVATE KEY-----")
}
