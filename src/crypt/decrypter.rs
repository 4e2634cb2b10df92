//! Finds what opens an encrypted file: one of the user's keys, a store, or the sops program.

use super::sops::holder::Reach;
use super::sops::{self, DataKey, Plaintext, SopsFile, delegate};
use crate::fetch::Fetcher;
use crate::format::Format;
use crate::keys::age_file;
use crate::keys::keyring::Sealed;
use crate::problem::Problem;
use crate::store;
use crate::variable::Value;

/// What it has opened is remembered, so that a reload neither prompts nor calls a key service again
/// for a file that has not changed.
#[derive(Default)]
pub struct Decrypter {
    opened: Vec<Opened>,
}

struct Opened {
    ciphertext: Value,
    plaintext: Value,
    in_use: bool,
}

/// A SOPS file's text.
#[derive(Clone, Copy)]
struct Text<'a> {
    clean: &'a [u8],
    /// In a dotenv file, sops makes a byte-order mark part of a name, and a CR part of a value.
    as_saved: Option<&'a [u8]>,
    format: Format,
}

impl Text<'_> {
    fn decrypt(self, file: &SopsFile, key: &DataKey) -> Result<Plaintext, Problem> {
        let as_saved = || SopsFile::recognise(self.as_saved?).ok()??.decrypt(key).ok();
        file.decrypt(key)
            .or_else(|problem| as_saved().ok_or(problem))
    }
}

impl Decrypter {
    pub fn open_age(
        &mut self,
        file: &[u8],
        Fetcher {
            keyring, runner, ..
        }: &mut Fetcher,
    ) -> Result<Value, Problem> {
        let opened = self.remembering(file, || {
            if age_file::needs_passphrase(file)? {
                return age_file::decrypt_with_passphrase(file, runner.can_prompt()).map(Some);
            }
            keyring.open(
                &[Sealed {
                    file,
                    recipient: None,
                }],
                runner,
            )
        })?;
        opened.ok_or_else(|| keyring.no_key_problem(&age_file::describe_recipients(file)))
    }

    /// `None` if it is not a SOPS file. `clean` is the clean form of the `saved` bytes.
    pub fn open_sops(
        &mut self,
        clean: &[u8],
        saved: &[u8],
        reach: &mut Reach,
    ) -> Result<Option<Plaintext>, Problem> {
        let Some(recognised) = SopsFile::recognise(clean).transpose() else {
            return Ok(None);
        };
        let format = sops::format_of(clean)?;
        let differs = format == Format::Dotenv && saved.trim_ascii_end() != clean.trim_ascii_end();
        let text = Text {
            clean,
            as_saved: differs.then_some(saved),
            format,
        };
        let (file, own_problem) = match recognised {
            Err(problem) => (None, problem),
            Ok(file) => match self.key_for_reading(&file, reach) {
                Ok(Some(key)) => match text.decrypt(&file, &key) {
                    Ok(plaintext) => return Ok(Some(plaintext)),
                    Err(problem) => (Some(file), problem),
                },
                Ok(None) => {
                    check_sops_can_help(&file, reach.fetcher)?;
                    return self.ask_sops(text, Some(&file), reach);
                }
                Err(problem) if has_key_for_sops_to_try(&file) => (Some(file), problem),
                Err(problem) => return Err(problem),
            },
        };
        // sops may read what envx cannot. It checks the MAC too, so a changed file stays refused.
        let opened = self.ask_sops(text, file.as_ref(), reach).ok().flatten();
        opened.map(Some).ok_or(own_problem)
    }

    /// A key service is left to the sops program, as released scripts expect, unless that is not
    /// there or would not use this run's login.
    fn key_for_reading(
        &mut self,
        file: &SopsFile,
        reach: &mut Reach,
    ) -> Result<Option<DataKey>, Problem> {
        if let Some(key) = self.key_from_keyring(file, reach.fetcher)? {
            return Ok(Some(key));
        }
        let mut leaves_it_to_sops = delegate::program().is_some();
        for (kind, service) in store::key_services() {
            let keys = file.metadata.keys_in(service);
            leaves_it_to_sops &= !reach
                .stores
                .key_keeper(kind)?
                .differs_from_sops(&keys, reach.scope);
        }
        if leaves_it_to_sops {
            Ok(None)
        } else {
            self.key_from_a_store(file, reach)
        }
    }

    /// The sops program cannot hand over a data key, so it is never asked here.
    pub fn key_for_writing(
        &mut self,
        file: &SopsFile,
        reach: &mut Reach,
    ) -> Result<DataKey, Problem> {
        if let Some(key) = self.key_from_keyring(file, reach.fetcher)? {
            return Ok(key);
        }
        self.key_from_a_store(file, reach)?
            .ok_or_else(|| match &file.metadata.foreign_keys()[..] {
                [] => no_key_problem(file, reach.fetcher),
                foreign => Problem::new(format!(
                    "envx cannot edit a file that needs {}",
                    foreign.join(", ")
                ))
                .hint("edit it with sops"),
            })
    }

    /// `None` if none of the user's keys opens it.
    fn key_from_keyring(
        &mut self,
        file: &SopsFile,
        Fetcher {
            keyring, runner, ..
        }: &mut Fetcher,
    ) -> Result<Option<DataKey>, Problem> {
        let wrapped: Vec<_> = file.metadata.wrapped_keys().collect();
        if wrapped.is_empty() {
            return Ok(None);
        }
        let memo: Vec<_> = wrapped
            .iter()
            .flat_map(|sealed| sealed.file)
            .copied()
            .collect();
        let key = self.remembering(&memo, || keyring.open(&wrapped, runner))?;
        key.map(|key| DataKey::from_bytes(key.expose())).transpose()
    }

    /// From the first store that gives it, or else the first failure. `None` if no store has it.
    fn key_from_a_store(
        &mut self,
        file: &SopsFile,
        reach: &mut Reach,
    ) -> Result<Option<DataKey>, Problem> {
        let holders = || {
            file.metadata
                .whole_holders()
                .filter(|holder| holder.service().is_some())
        };
        let memo: String = holders().map(|holder| holder.wrapped()).collect();
        let key = self.remembering(memo.as_bytes(), || {
            let mut first_failure = None;
            for result in holders().filter_map(|holder| holder.ask(reach)) {
                match result {
                    Ok(key) => return Ok(Some(key)),
                    Err(problem) => {
                        first_failure = Some(match first_failure {
                            Some(first) => with_another_failure(first, &problem),
                            None => problem,
                        })
                    }
                }
            }
            first_failure.map_or(Ok(None), Err)
        })?;
        key.map(|key| DataKey::from_bytes(key.expose())).transpose()
    }

    /// `None` if sops is not on `PATH`.
    fn ask_sops(
        &mut self,
        text: Text,
        file: Option<&SopsFile>,
        reach: &mut Reach,
    ) -> Result<Option<Plaintext>, Problem> {
        let output = self.remembering(text.as_saved.unwrap_or(text.clean), || {
            let Some(program) = delegate::program() else {
                return Ok(None);
            };
            let metadata = file.map(|file| &file.metadata);
            let mut decrypt =
                |bytes| delegate::decrypt(&program, bytes, text.format, metadata, reach);
            let output = decrypt(text.clean).or_else(|problem| {
                text.as_saved
                    .and_then(|saved| decrypt(saved).ok())
                    .ok_or(problem)
            });
            output.map(Some)
        })?;
        output
            .map(|output| delegate::parse_output(&output, text.format))
            .transpose()
    }

    /// Ends a load: wipes all that it did not use.
    pub fn forget_unused(&mut self) {
        self.opened
            .retain_mut(|opened| std::mem::take(&mut opened.in_use));
    }

    fn remembering(
        &mut self,
        ciphertext: &[u8],
        open: impl FnOnce() -> Result<Option<Value>, Problem>,
    ) -> Result<Option<Value>, Problem> {
        if let Some(known) = self
            .opened
            .iter_mut()
            .find(|known| known.ciphertext.expose() == ciphertext)
        {
            known.in_use = true;
            return Ok(Some(known.plaintext.clone()));
        }
        let plaintext = open()?;
        self.opened
            .extend(plaintext.clone().map(|plaintext| Opened {
                ciphertext: Value::new(ciphertext),
                plaintext,
                in_use: true,
            }));
        Ok(plaintext)
    }
}

/// Either key would do, and the user may know how to mend only one.
fn with_another_failure(first: Problem, other: &Problem) -> Problem {
    let other = other.to_string();
    first.further_hint(format!(
        "or else: {}",
        other.lines().next().unwrap_or_default()
    ))
}

/// sops knows more kinds of key than envx, and more of each cloud's logins. It would not keep to a
/// login that an option chooses.
fn has_key_for_sops_to_try(file: &SopsFile) -> bool {
    let mut holders = file.metadata.holders.iter();
    holders.any(|holder| match holder.service() {
        Some((_, service)) => service.login_option.is_none(),
        None => holder.foreign_kind().is_some(),
    })
}

/// For a file that envx has found no key to.
fn check_sops_can_help(file: &SopsFile, fetcher: &Fetcher) -> Result<(), Problem> {
    let mut kinds = file.metadata.foreign_keys();
    if kinds.is_empty() {
        kinds.push(
            fetcher
                .keyring
                .key_for_sops_alone()
                .ok_or_else(|| no_key_problem(file, fetcher))?,
        );
    }
    delegate::program().map(drop).ok_or_else(|| {
        Problem::new(format!(
            "cannot decrypt: for {} envx needs the `sops` program, which is not on PATH (its recipients: {})",
            kinds.join(", "),
            file.metadata.describe_recipients()
        ))
        .hint("install sops, as with `brew install sops`")
    })
}

fn no_key_problem(file: &SopsFile, fetcher: &Fetcher) -> Problem {
    fetcher
        .keyring
        .no_key_problem(&file.metadata.describe_recipients())
}
