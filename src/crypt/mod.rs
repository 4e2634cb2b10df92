//! Encrypted files: age, and SOPS.

pub mod foreign;
mod irreplaceable;
pub mod sops;

use std::path::{Path, PathBuf};

use crate::environment::Inherited;
use crate::format::Format;
use crate::job::JobRunner;
use crate::keys::age_file;
use crate::keys::keyring::{Keyring, Sealed};
use crate::problem::Problem;
use crate::store::Stores;
use crate::store::aws::ClientChoice;
use crate::variable::{Name, Value};
pub use irreplaceable::irreplaceable;
use sops::{DataKey, Plaintext, SopsFile, delegate, services};

/// Opens encrypted files. What it has opened is remembered, so that a reload neither prompts
/// nor calls a key service again for a file that has not changed.
pub struct Decrypter {
    pub keyring: Keyring,
    opened: Vec<Opened>,
}

struct Opened {
    ciphertext: Value,
    plaintext: Value,
    in_use: bool,
}

impl Decrypter {
    pub fn new(identity_files: Vec<PathBuf>, inherited: Inherited<'static>) -> Self {
        Self {
            keyring: Keyring::new(identity_files, inherited),
            opened: Vec::new(),
        }
    }

    pub fn open_age(&mut self, file: &[u8], runner: &mut JobRunner) -> Result<Value, Problem> {
        self.remembering(file, |keyring| {
            if age_file::needs_passphrase(file)? {
                return age_file::decrypt_with_passphrase(file, runner.can_prompt());
            }
            let opened = keyring.open(
                &[Sealed {
                    file,
                    recipient: None,
                }],
                runner,
            )?;
            opened.ok_or_else(|| keyring.no_key_problem(&age_file::describe_recipients(file)))
        })
    }

    /// `None` if it is not a SOPS file. `text` is the clean form of the `saved` bytes.
    pub fn open_sops(
        &mut self,
        text: &[u8],
        saved: &[u8],
        stores: &mut Stores,
        runner: &mut JobRunner,
    ) -> Result<Option<Plaintext>, Problem> {
        let Some(recognised) = SopsFile::recognise(text).transpose() else {
            return Ok(None);
        };
        let format = sops::format_of(text)?;
        // In a dotenv file, sops makes a byte-order mark part of a name, and a CR part of a value.
        let unclean = Some(saved).filter(|saved| {
            format == Format::Dotenv && saved.trim_ascii_end() != text.trim_ascii_end()
        });
        let own_problem = match recognised {
            Err(problem) => problem,
            Ok(file) => match self.key_for_reading(&file, stores, runner)? {
                Some(key) => {
                    let as_saved = || SopsFile::recognise(unclean?).ok()??.decrypt(&key).ok();
                    match file
                        .decrypt(&key)
                        .or_else(|problem| as_saved().ok_or(problem))
                    {
                        Ok(plaintext) => return Ok(Some(plaintext)),
                        Err(problem) => problem,
                    }
                }
                None => {
                    let program = self.program_for_keys(&file)?;
                    return self
                        .ask_sops(&program, text, unclean, format, runner)
                        .map(Some);
                }
            },
        };
        // sops may read what envx cannot. It checks the MAC too, so a changed file stays refused.
        let opened = delegate::program()
            .and_then(|program| self.ask_sops(&program, text, unclean, format, runner).ok());
        opened.map(Some).ok_or(own_problem)
    }

    /// A key service is left to the sops program if that is there, as released scripts expect.
    fn key_for_reading(
        &mut self,
        file: &SopsFile,
        stores: &mut Stores,
        runner: &mut JobRunner,
    ) -> Result<Option<DataKey>, Problem> {
        let own = self.data_key(file, runner)?;
        // sops knows nothing of `vault-login`, and would use another token.
        let needs_login = stores.vault_login.is_some()
            && file
                .metadata
                .held
                .iter()
                .any(|key| matches!(key.service, services::Service::Transit(_)));
        let insists = needs_login || stores.aws.choice == Some(ClientChoice::Builtin);
        if own.is_some() || !insists && delegate::program().is_some() {
            return Ok(own);
        }
        self.key_from_a_service(file, stores, runner)
    }

    /// `None` if neither KMS nor transit holds the key.
    pub fn key_from_a_service(
        &mut self,
        file: &SopsFile,
        stores: &mut Stores,
        runner: &mut JobRunner,
    ) -> Result<Option<DataKey>, Problem> {
        let held = &file.metadata.held;
        let memo: String = held.iter().map(|key| &*key.wrapped).collect();
        let key = match self.recall(memo.as_bytes()) {
            None => services::fetch_any(held, stores, runner)?
                .map(|key| self.remember(memo.as_bytes(), key)),
            recalled => recalled,
        };
        key.map(|key| DataKey::from_bytes(key.expose())).transpose()
    }

    /// The sops program, for a file that none of envx's keys opens, if it has a chance.
    fn program_for_keys(&self, file: &SopsFile) -> Result<PathBuf, Problem> {
        let mut kinds = file.metadata.foreign_keys();
        if kinds.is_empty() {
            kinds.push(
                self.keyring
                    .key_for_sops_alone()
                    .ok_or_else(|| self.no_key_problem(file))?,
            );
        }
        delegate::program().ok_or_else(|| {
            Problem::new(format!(
                "cannot decrypt: for {} envx needs the `sops` program, which is not on PATH \
                 (its recipients: {})",
                kinds.join(", "),
                file.metadata.describe_recipients()
            ))
            .hint("install sops, as with `brew install sops`")
        })
    }

    fn ask_sops(
        &mut self,
        program: &Path,
        text: &[u8],
        unclean: Option<&[u8]>,
        format: Format,
        runner: &mut JobRunner,
    ) -> Result<Plaintext, Problem> {
        let output = self.remembering(unclean.unwrap_or(text), |keyring| {
            let mut decrypt = |text| delegate::decrypt(program, text, format, keyring, runner);
            decrypt(text)
                .or_else(|problem| unclean.and_then(|saved| decrypt(saved).ok()).ok_or(problem))
        })?;
        delegate::parse_output(&output, format)
    }

    /// `None` if no identity opens it.
    pub fn data_key(
        &mut self,
        file: &SopsFile,
        runner: &mut JobRunner,
    ) -> Result<Option<sops::DataKey>, Problem> {
        let wrapped: Vec<_> = file.metadata.wrapped_keys().collect();
        let memo: Vec<_> = wrapped
            .iter()
            .flat_map(|sealed| sealed.file)
            .copied()
            .collect();
        let key = match self.recall(&memo) {
            None if !wrapped.is_empty() => self
                .keyring
                .open(&wrapped, runner)?
                .map(|key| self.remember(&memo, key)),
            recalled => recalled,
        };
        key.map(|key| sops::DataKey::from_bytes(key.expose()))
            .transpose()
    }

    pub fn no_key_problem(&self, file: &SopsFile) -> Problem {
        self.keyring
            .no_key_problem(&file.metadata.describe_recipients())
    }

    /// An inherited variable that holds a key which was used, and which the command should not get.
    pub fn spent_variable(&self) -> Option<Name> {
        self.keyring.spent_variable()
    }

    /// Ends a load: wipes the private keys, and all that this load did not use.
    pub fn forget_identities(&mut self) {
        self.keyring.forget();
        self.opened
            .retain_mut(|opened| std::mem::take(&mut opened.in_use));
    }

    fn remembering(
        &mut self,
        ciphertext: &[u8],
        open: impl FnOnce(&mut Keyring) -> Result<Value, Problem>,
    ) -> Result<Value, Problem> {
        match self.recall(ciphertext) {
            Some(plaintext) => Ok(plaintext),
            None => open(&mut self.keyring).map(|plaintext| self.remember(ciphertext, plaintext)),
        }
    }

    fn recall(&mut self, ciphertext: &[u8]) -> Option<Value> {
        let opened = self
            .opened
            .iter_mut()
            .find(|opened| opened.ciphertext.expose() == ciphertext)?;
        opened.in_use = true;
        Some(opened.plaintext.clone())
    }

    fn remember(&mut self, ciphertext: &[u8], plaintext: Value) -> Value {
        self.opened.push(Opened {
            ciphertext: Value::new(ciphertext),
            plaintext: plaintext.clone(),
            in_use: true,
        });
        plaintext
    }
}
