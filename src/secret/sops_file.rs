//! Opens a SOPS file, and replaces it under a lock, whole or not at all.

use std::fs::File;
use std::io::IsTerminal;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use crate::crypt::sops::config::{self, Creation, Rules, Vantage};
use crate::crypt::sops::document::Document;
use crate::crypt::sops::holder::{self, KeyHolder, Reach};
use crate::crypt::sops::{DataKey, Outline, SopsFile};
use crate::fetch::Fetcher;
use crate::format::{Format, Reading, conflict, decode};
use crate::keys::recipient::Recipient;
use crate::plan::{Plan, Scopes};
use crate::problem::{Problem, Problems, label, shell_word};
use crate::source::Resources;
use crate::support::atomic::{self, Access};
use crate::support::console::{self, Warnings};
use crate::support::file::Files;
use crate::support::limits;
use crate::sys::fd::STDERR;
use crate::variable::Value;

pub struct EncryptedFile {
    pub path: PathBuf,
    pub resources: Resources,
    pub warnings: Vec<Problem>,
    pub rules: Rules,
    pub verbosity: Warnings,
    scopes: Scopes,
}

impl EncryptedFile {
    /// `plan` has the logins for the stores that may hold its key.
    pub fn new(path: PathBuf, plan: &Plan, resources: Resources, verbosity: Warnings) -> Self {
        Self {
            path,
            rules: Rules::new(Vantage::CurrentDirectory, resources.fetcher.inherited),
            resources,
            warnings: Vec::new(),
            scopes: Scopes::of(plan),
            verbosity,
        }
    }

    /// Does `work`, ends any login, and names the file in all that is said.
    pub fn with<T>(
        mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let result = self.attempt(work);
        self.verbosity.print(&self.resources.close());
        result
    }

    /// The same, but the logins last for another file.
    pub fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let result = work(self).map_err(|problem| problem.in_file(&self.path));
        let warnings = Problems(std::mem::take(&mut self.warnings));
        if result.is_ok() {
            self.verbosity
                .print(&warnings.in_source(&label(&self.path)).0);
        }
        result
    }

    pub fn turn_to(&mut self, path: PathBuf, plan: &Plan) {
        (self.path, self.scopes) = (path, Scopes::of(plan));
    }

    /// Names it in a hint's command. git runs a driver at the top of the work tree, where the user
    /// may not be.
    pub fn as_word(&self) -> String {
        let typed_in = self
            .resources
            .fetcher
            .inherited
            .path("GIT_PREFIX")
            .unwrap_or_default();
        let path = match self.path.strip_prefix(&typed_in) {
            Ok(path) => path.into(),
            Err(_) => PathBuf::from("../".repeat(typed_in.iter().count())).join(&self.path),
        };
        shell_word(&label(&path))
    }

    pub fn as_option(&self) -> String {
        let path = self.as_word();
        format!(
            "-f{}{path}",
            if path.trim_start_matches('\'').starts_with('-') {
                "="
            } else {
                " "
            }
        )
    }

    /// The directory is what is locked: the file is replaced by each edit, and may not exist yet.
    pub fn lock(&self) -> Result<File, Problem> {
        let directory = File::open(atomic::directory_of(&atomic::followed(&self.path)));
        let locked = directory.and_then(|directory| directory.lock().map(|()| directory));
        locked.map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => {
                Problem::new("its directory does not exist").hint("make that first")
            }
            _ => Problem::system("cannot lock its directory", error),
        })
    }

    /// Empty if it is absent and `may_be_absent`.
    pub fn read(&self, may_be_absent: bool) -> Result<Value, Problem> {
        if self.path.exists() && !self.path.is_file() {
            return Err(Problem::new("this is not a regular file"));
        }
        Ok(Files::default()
            .read(&self.path, may_be_absent)?
            .unwrap_or_default())
    }

    /// `text` gets the encoding and the line endings of `old`.
    pub fn write(&mut self, old: &Value, text: &str) -> Result<(), Problem> {
        let new = decode::saved_like(old.expose(), text);
        if new.len() > limits::SOURCE_BYTES {
            return Err(
                limits::too_large().reworded(|cause| format!("this change would make it {cause}"))
            );
        }
        atomic::replace(&self.path, &new, Access::Kept)
            .map_err(|error| Problem::system("cannot write it", error))?;
        // A new file follows the rule, unless the user has named others.
        if !old.is_empty() {
            self.note_difference_from_rule(text);
        } else if STDERR.is_terminal() && self.verbosity != Warnings::Hide {
            let holders = recognise(text.as_bytes())?.metadata.holders;
            console::report(format_args!(
                "made {}, which these keys can read: {}",
                label(&self.path),
                holder::titles(&holders)
            ));
        }
        Ok(())
    }

    /// Someone who was taken out of `.sops.yaml` alone would go on reading each new secret.
    pub fn note_difference_from_rule(&mut self, text: &str) {
        let mut note = || {
            let config = self
                .rules
                .config_for(&self.path)
                .ok()?
                .filter(|config| !config.is_astray)?;
            let differences = config
                .differences(&Outline::of(text.as_bytes()).ok()??)
                .ok()??;
            let difference = config.describe(&differences)?;
            Some(Problem::note(difference).hint(format!(
                "if the rule is right, run `envx secret rekey --from-rules {}`; if the file is, change the rule",
                self.as_option()
            )))
        };
        let note = note();
        self.warnings.extend(note);
    }

    pub fn open(&mut self, bytes: &Value) -> Result<Document, Problem> {
        self.open_with(bytes, &[])
    }

    /// One of `known` may be its data key, though none of the user's keys is among its recipients.
    pub fn open_with(&mut self, bytes: &Value, known: &[DataKey]) -> Result<Document, Problem> {
        let text = decode::text(bytes.expose())?;
        let file = recognise(&text)?;
        let key = known.iter().find(|key| file.decrypt(key).is_ok()).cloned();
        Document::open(&file, key.map_or_else(|| self.key_of(&file), Ok)?)
    }

    pub fn key_of(&mut self, file: &SopsFile) -> Result<DataKey, Problem> {
        let (decrypter, mut reach) = self.resources.decrypting(self.scopes.at_the_end());
        decrypter.key_for_writing(file, &mut reach)
    }

    pub fn reach(&mut self) -> Reach<'_> {
        self.resources.decrypting(self.scopes.at_the_end()).1
    }

    /// `bytes` are the file's. If there are none, the document is new, and for `recipients`.
    pub fn open_or_create(
        &mut self,
        bytes: &Value,
        recipients: Vec<Recipient>,
    ) -> Result<Document, Problem> {
        let text = decode::text(bytes.expose())?;
        if text.trim_ascii().is_empty() {
            return self.create(recipients);
        }
        refuse_strangers(&recognise(&text)?, &recipients)?;
        self.open(bytes)
    }

    /// As sops tells it.
    pub fn format_by_name(&self) -> Option<Format> {
        let endings = [
            (".yaml", Format::Yaml),
            (".yml", Format::Yaml),
            (".json", Format::Json),
            (".env", Format::Dotenv),
        ];
        let fits = |(ending, _): &(&str, Format)| {
            self.path
                .as_os_str()
                .as_bytes()
                .ends_with(ending.as_bytes())
        };
        endings.into_iter().find(fits).map(|(_, format)| format)
    }

    fn create(&mut self, recipients: Vec<Recipient>) -> Result<Document, Problem> {
        if self.path.extension().is_some_and(|ending| ending == "ini") {
            return Err(Problem::new(
                "sops would read this name as INI, which envx does not write",
            )
            .hint("end the name in .yaml"));
        }
        let mut creation = self.creation(recipients)?;
        self.warnings.append(&mut creation.warnings);
        if self.format_by_name().is_none() {
            self.warnings.push(Problem::new(
                "its name does not end in .yaml, so sops will need --input-type yaml for it",
            ));
        }
        Document::create(&creation, self.format_by_name().unwrap_or(Format::Yaml))
    }

    fn creation(&mut self, recipients: Vec<Recipient>) -> Result<Creation, Problem> {
        if !recipients.is_empty() {
            return Ok(Creation {
                recipients,
                ..Creation::default()
            });
        }
        let Fetcher {
            inherited,
            keyring,
            runner,
            ..
        } = &mut self.resources.fetcher;
        let mut creation = config::creation_for(self.rules.config_for(&self.path)?, *inherited)?;
        if creation.recipients.is_empty() {
            let own = keyring.own_public_key(runner)?;
            let none = Problem::new("there is no key to encrypt a new file to")
                .hint("make one with `envx secret keygen`, or name a public key with -r");
            let own = own.ok_or(keyring.locked_keychain().unwrap_or(none))?;
            creation.recipients.push(Recipient::parse(&own)?);
        }
        Ok(creation)
    }
}

pub fn recognise(text: &[u8]) -> Result<SopsFile<'_>, Problem> {
    let plain = || {
        Problem::new("this is not a SOPS file, and was left as it is")
            .hint("to encrypt it: envx secret import -f NEW.sops.yaml FILE")
    };
    let file = SopsFile::recognise(text).and_then(|file| file.ok_or_else(plain));
    file.map_err(|problem| conflict::markers(text).unwrap_or(problem))
}

fn refuse_strangers(file: &SopsFile, recipients: &[Recipient]) -> Result<(), Problem> {
    let is_known = |named: &Recipient| file.metadata.holders.contains(&KeyHolder::age(&named.text));
    if recipients.iter().all(is_known) {
        return Ok(());
    }
    Err(
        Problem::new("-r names a key that is not a recipient of this existing file")
            .hint("add it with `envx secret rekey --add`"),
    )
}

/// Whether envx can load what it has written: two keys may give one name.
pub fn check_names(text: &str, document: &Document) -> Result<(), Problem> {
    let plaintext = recognise(text.as_bytes())?.decrypt(&document.key)?;
    plaintext
        .entries(&Reading::default())
        .map(drop)
        .map_err(Problem::without_position)
}
