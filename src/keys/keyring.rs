//! Finds the user's private keys: `--identity`, then the places where sops looks.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::identity::Identity;
use super::key_command::{KeyCommand, KeyKind};
use super::recipient::Recipient;
use super::{age_file, keychain};
use crate::environment::Inherited;
use crate::job::JobRunner;
use crate::problem::{self, Problem};
use crate::support::file;
use crate::sys;
use crate::variable::{Name, Value};

const KEY_VARIABLE: &str = "SOPS_AGE_KEY";
const SSH_FILE_VARIABLE: &str = "SOPS_AGE_SSH_PRIVATE_KEY_FILE";

/// An age file, and who it is for if that is written beside it.
pub struct Sealed<'a> {
    pub file: &'a [u8],
    pub recipient: Option<&'a str>,
}

#[derive(PartialEq, Eq)]
enum Place {
    /// Named by `--identity`, so it must be usable.
    Flag(PathBuf),
    File(PathBuf),
    KeyVariable(Value),
    Command(KeyCommand),
    Keychain,
    /// A variable that could have named a place.
    UnsetVariable(&'static str),
}

/// A place that has been looked at.
struct Searched {
    place: Place,
    identities: Vec<Identity>,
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
        Self {
            identity_files,
            inherited,
            searched: Vec::new(),
            key_variable_was_used: false,
        }
    }

    pub fn identity_files(&self) -> &[PathBuf] {
        &self.identity_files
    }

    /// The plaintext of any one of these age files; `None` if no identity fits.
    pub fn open(
        &mut self,
        sealed: &[Sealed],
        runner: &mut JobRunner,
    ) -> Result<Option<Value>, Problem> {
        let files: Vec<_> = sealed.iter().map(|sealed| sealed.file).collect();
        let recipients: Vec<_> = sealed.iter().map(|sealed| sealed.recipient).collect();
        let opened = self.find(&recipients, runner, |identity, place, can_prompt| {
            identity.unlock_for(&files, &place.title(), can_prompt)?;
            let decrypt = |key| {
                files
                    .iter()
                    .find_map(|file| age_file::decrypt(file, key).transpose())
            };
            let plaintext = identity.as_age().and_then(decrypt).transpose()?;
            Ok(plaintext.map(|plaintext| (plaintext, matches!(place, Place::KeyVariable(_)))))
        })?;
        let Some((plaintext, used_key_variable)) = opened else {
            return Ok(None);
        };
        self.key_variable_was_used |= used_key_variable;
        Ok(Some(plaintext))
    }

    /// The public half of the first key that is found.
    pub fn own_public_key(&mut self, runner: &mut JobRunner) -> Result<Option<String>, Problem> {
        self.find(&[None], runner, |identity, _, _| Ok(identity.public_key()))
    }

    /// Calls `use_key` with each key that needs no passphrase, until it gives something.
    pub fn with_own_key<T>(
        &mut self,
        runner: &mut JobRunner,
        use_key: impl Fn(&Identity) -> Option<T>,
    ) -> Result<Option<T>, Problem> {
        let found = self.find(&[None], runner, |identity, place, _| {
            let result = identity.as_age().and_then(|_| use_key(identity));
            Ok(result.map(|result| (result, matches!(place, Place::KeyVariable(_)))))
        })?;
        self.key_variable_was_used |= matches!(found, Some((_, true)));
        Ok(found.map(|(result, _)| result))
    }

    pub fn own_recipient(&mut self, runner: &mut JobRunner) -> Result<Option<Recipient>, Problem> {
        self.with_own_key(runner, |identity| {
            Recipient::parse(&identity.public_key()?).ok()
        })
    }

    /// Tries the keys at hand, and then those of each place that has not been looked at.
    fn find<T>(
        &mut self,
        recipients: &[Option<&str>],
        runner: &mut JobRunner,
        attempt: impl Fn(&mut Identity, &Place, bool) -> Result<Option<T>, Problem>,
    ) -> Result<Option<T>, Problem> {
        let mut places = self.places(recipients).into_iter();
        for index in 0.. {
            if index == self.searched.len() {
                let is_new = |place: &Place| {
                    self.searched
                        .iter()
                        .all(|searched| searched.place != *place)
                };
                let Some(place) = places.find(is_new) else {
                    break;
                };
                self.searched.push(place.search(runner)?);
            }
            let Searched {
                place, identities, ..
            } = &mut self.searched[index];
            for identity in identities {
                if let Some(found) = attempt(identity, place, runner.can_prompt())? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// The keychain's own failure, if it was asked and is locked.
    pub fn locked_keychain(&self) -> Option<Problem> {
        let is_locked = |searched: &Searched| searched.note.as_deref() == Some(keychain::LOCKED);
        self.searched.iter().any(is_locked).then(keychain::locked)
    }

    /// Where a new key goes, so that both envx and sops find it.
    pub fn default_key_file(&self) -> Option<PathBuf> {
        self.inherited
            .path("SOPS_AGE_KEY_FILE")
            .or_else(|| self.configured_key_file())
    }

    /// The variables that give the sops program our `--identity` keys too. It takes one SSH key.
    pub fn variables_for_sops(&mut self) -> Result<Vec<(&'static str, Value)>, Problem> {
        let inherited = self.inherited.setting(KEY_VARIABLE).map(Value::new);
        self.key_variable_was_used |= inherited.is_some();
        let (mut age_keys, mut variables) = (Vec::new(), Vec::new());
        for path in &self.identity_files {
            let text = file::read_path(path)?;
            if !text.expose().trim_ascii_start().starts_with(b"-----") {
                age_keys.push(text);
            } else if variables.is_empty()
                && age_file::recognise(text.expose()).is_none()
                && self.inherited.setting(SSH_FILE_VARIABLE).is_none()
            {
                variables.push((SSH_FILE_VARIABLE, Value::new(path.as_os_str().as_bytes())));
            }
        }
        if !age_keys.is_empty() {
            let texts: Vec<_> = age_keys
                .iter()
                .chain(&inherited)
                .map(Value::expose)
                .collect();
            variables.push((
                KEY_VARIABLE,
                Value::new(zeroize::Zeroizing::new(texts.join(&b'\n'))),
            ));
        }
        Ok(variables)
    }

    /// The kind of a key that the user has, and that only the sops program can use.
    pub fn key_for_sops_alone(&self) -> Option<&'static str> {
        let found = self
            .searched
            .iter()
            .flat_map(|place| &place.identities)
            .find_map(Identity::foreign_kind);
        found.or(self
            .inherited
            .setting("SOPS_KEYSERVICE")
            .map(|_| "SOPS_KEYSERVICE"))
    }

    pub fn spent_variable(&self) -> Option<Name> {
        self.key_variable_was_used
            .then(|| Name::known(KEY_VARIABLE))
    }

    pub fn forget(&mut self) {
        self.searched.clear();
    }

    pub fn no_key_problem(&self, recipients: &str) -> Problem {
        let describe = |Searched {
                            place,
                            identities,
                            note,
                        }: &Searched| {
            let foreign = identities
                .iter()
                .map(Identity::foreign_kind)
                .reduce(Option::and)
                .flatten();
            format!(
                "{} ({})",
                place.title(),
                note.as_deref().or(foreign).unwrap_or("no match")
            )
        };
        let mut places: Vec<_> = self.searched.iter().map(describe).collect();
        places.dedup();
        let kept_back = match self.inherited.setting(KEY_VARIABLE) {
            None => {
                format!(" (an outer envx passes {KEY_VARIABLE} on only with --keep {KEY_VARIABLE})")
            }
            Some(_) => String::new(),
        };
        Problem::new(format!(
            "cannot decrypt: no key matches its recipients: {recipients}"
        ))
        .hint(format!(
            "ask someone who can read it to add your public key (`envx secret keygen` makes one), or pass a key with --identity{kept_back}; searched {}",
            places.join(", ")
        ))
    }

    fn configured_key_file(&self) -> Option<PathBuf> {
        let directory = self
            .inherited
            .path("XDG_CONFIG_HOME")
            .or_else(|| Some(self.inherited.path("HOME")?.join(sys::CONFIG_DIRECTORY)));
        Some(directory?.join("sops/age/keys.txt"))
    }

    /// A key command is asked once for each of `recipients`.
    fn places(&self, recipients: &[Option<&str>]) -> Vec<Place> {
        let named = |name, place: fn(&[u8]) -> Place| {
            self.inherited
                .setting(name)
                .map_or(Place::UnsetVariable(name), place)
        };
        let file: fn(&[u8]) -> Place = |path| Place::File(OsStr::from_bytes(path).into());
        let commands = |kind: KeyKind| {
            recipients.iter().map(
                move |recipient| match self.inherited.setting(kind.variable()) {
                    Some(script) => Place::Command(KeyCommand {
                        kind,
                        script: Value::new(script),
                        recipient: recipient.map(String::from),
                    }),
                    None => Place::UnsetVariable(kind.variable()),
                },
            )
        };
        let mut places: Vec<_> = self
            .identity_files
            .iter()
            .cloned()
            .map(Place::Flag)
            .collect();
        places.push(named(KEY_VARIABLE, |key| {
            Place::KeyVariable(Value::new(key))
        }));
        places.push(named("SOPS_AGE_KEY_FILE", file));
        places.extend(commands(KeyKind::Age));
        places.extend(self.configured_key_file().map(Place::File));
        places.push(named(SSH_FILE_VARIABLE, file));
        places.extend(commands(KeyKind::Ssh));
        if let Some(home) = self.inherited.path("HOME") {
            places.extend(
                [".ssh/id_ed25519", ".ssh/id_rsa"].map(|name| Place::File(home.join(name))),
            );
        }
        places.push(Place::Keychain);
        places
    }
}

impl Place {
    fn search(self, runner: &mut JobRunner) -> Result<Searched, Problem> {
        match self.read(runner) {
            Ok(identities) => Ok(Searched {
                place: self,
                identities,
                note: None,
            }),
            Err(problem) if matches!(self, Self::Flag(_)) => {
                Err(problem.in_source(&self.title().into()))
            }
            // Another place may still hold the key.
            Err(problem) => {
                let note = problem
                    .to_string()
                    .lines()
                    .filter(|line| !line.starts_with("hint: "))
                    .collect();
                Ok(Searched {
                    place: self,
                    identities: Vec::new(),
                    note: Some(note),
                })
            }
        }
    }

    fn title(&self) -> String {
        match self {
            Self::Flag(path) | Self::File(path) if holds_key(path) => {
                "a private key given in place of a path".into()
            }
            Self::Flag(path) | Self::File(path) => problem::label(path).to_string(),
            Self::KeyVariable(_) => KEY_VARIABLE.into(),
            Self::Command(command) => command.kind.variable().into(),
            Self::UnsetVariable(name) => (*name).into(),
            Self::Keychain => "the keychain".into(),
        }
    }

    fn read(&self, runner: &mut JobRunner) -> Result<Vec<Identity>, Problem> {
        match self {
            Self::UnsetVariable(_) => Err(Problem::new("not set")),
            Self::KeyVariable(text) => identities_in(text, runner),
            Self::Keychain => {
                let keys = keychain::read(runner)?.ok_or_else(|| Problem::new("no key"))?;
                Identity::parse_all(keys.expose())
            }
            Self::Flag(path) | Self::File(path) => {
                let text = file::Files::default()
                    .read(path, true)?
                    .ok_or_else(|| Problem::new("no such file"))?;
                identities_in(&text, runner)
            }
            Self::Command(command) => {
                let mut first_failure = None;
                for job in command.jobs() {
                    match runner.outcome(&job) {
                        Ok(Some(text)) if !text.is_empty() => return identities_in(&text, runner),
                        Ok(_) => {
                            _ = first_failure
                                .get_or_insert(Problem::new("the key command printed nothing"))
                        }
                        Err(failure) => _ = first_failure.get_or_insert(failure.problem(&job)),
                    }
                }
                Err(first_failure.unwrap_or_else(|| {
                    Problem::new("the key command is blank, or has an open quote")
                }))
            }
        }
    }
}

fn identities_in(text: &Value, runner: &JobRunner) -> Result<Vec<Identity>, Problem> {
    match age_file::recognise(text.expose()) {
        // A key file may itself be locked with a passphrase.
        Some(locked) => Identity::parse_all(
            age_file::decrypt_with_passphrase(&locked, runner.can_prompt())?.expose(),
        ),
        None => Identity::parse_all(text.expose()),
    }
}

fn holds_key(path: &Path) -> bool {
    let text = path.to_string_lossy();
    text.contains("AGE-SECRET-KEY-") || text.contains("PRIVATE KEY-----")
}
