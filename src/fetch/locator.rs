//! What is read, where, and as whom, as one hash.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::environment::Inherited;
use crate::job::{Answer, Call, Deadline, Job};
use crate::support::hex;
use crate::variable::{is_identifier_byte, split_assignment};

/// These differ from one shell, terminal or make to the next, and choose no account.
const INCIDENTAL: &str = "\
    _ PWD OLDPWD SHLVL COLUMNS LINES TERM COLORTERM TERM_PROGRAM TERM_PROGRAM_VERSION \
    TERM_SESSION_ID ITERM_SESSION_ID KITTY_WINDOW_ID WEZTERM_PANE WT_SESSION WINDOWID WINDOW STY \
    GNOME_TERMINAL_SCREEN TMUX TMUX_PANE GPG_TTY SSH_TTY SSH_CLIENT SSH_CONNECTION XDG_SESSION_ID \
    INVOCATION_ID JOURNAL_STREAM SYSTEMD_EXEC_PID MAKELEVEL MFLAGS MAKE_TERMOUT MAKE_TERMERR \
    INIT_CWD npm_command npm_lifecycle_event npm_lifecycle_script";

/// Two reads with one locator give the same answer. So it is the key for fetching once, for the
/// cache, and for what `--watch` remembers between looks.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Locator {
    /// A write to this service ends all its entries in the cache.
    pub service: &'static str,
    /// Something on the way may add the login, so a later run could be another's.
    pub has_unseen_login: bool,
    hash: [u8; 32],
}

impl Locator {
    pub fn new(service: &'static str) -> Self {
        Self {
            service,
            has_unseen_login: false,
            hash: Sha256::digest(service).into(),
        }
    }

    /// `part` may be a secret, such as the proof of a login.
    pub fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        self.hash = Sha256::new_with_prefix(self.hash)
            .chain_update(part)
            .finalize()
            .into();
        self
    }

    pub fn with_all(self, parts: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        let mut whole = Sha256::new();
        for part in parts {
            whole.update((part.as_ref().len() as u64).to_be_bytes());
            whole.update(part);
        }
        self.with(whole.finalize())
    }

    pub fn with_unseen_login(mut self) -> Self {
        self.has_unseen_login = true;
        self
    }

    /// For what a program gives. Any variable may choose its account, so all count, but for the
    /// incidental ones that its `words` do not name.
    pub fn with_program(self, words: &[&[u8]], directory: &Path, inherited: Inherited) -> Self {
        let is_named = |name: &[u8]| {
            let mut named = words
                .iter()
                .flat_map(|word| word.split(|byte| !is_identifier_byte(*byte)));
            named.any(|word| word == name)
        };
        let is_incidental = |name: &[u8]| {
            INCIDENTAL
                .split_ascii_whitespace()
                .any(|known| known.as_bytes() == name)
                && !is_named(name)
        };
        let mut variables = inherited.0.to_vec();
        variables
            .retain(|entry| split_assignment(entry).is_some_and(|(name, _)| !is_incidental(name)));
        variables.sort_unstable();
        let directory = directory.canonicalize().unwrap_or_default();
        self.with_all(words)
            .with(directory.as_os_str().as_bytes())
            .with_all(variables)
    }

    /// A job that runs once, however many sources ask for this locator.
    pub fn call(
        &self,
        title: impl Into<String>,
        timeout: Duration,
        work: impl Fn(&Deadline) -> Answer + Send + Sync + 'static,
    ) -> Job {
        Call::new(title, &[&self.hash], timeout, work).into()
    }

    pub(super) fn file_name(&self) -> String {
        format!("{}_{}", self.service, hex(&self.hash))
    }
}

impl AsRef<[u8]> for Locator {
    fn as_ref(&self) -> &[u8] {
        &self.hash
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_cannot_run_into_each_other() {
        let start = || Locator::new("a");
        assert!(start().with("ab").with("c") != start().with("a").with("bc"));
        assert!(start().with_all(["ab", "c"]) != start().with_all(["a", "bc"]));
    }

    #[test]
    fn an_incidental_variable_counts_only_for_a_program_that_names_it() {
        let of = |script: &str, variable: &str| {
            let inherited = Inherited(&[variable.as_bytes()]);
            Locator::new("a").with_program(&[script.as_bytes()], Path::new("/"), inherited)
        };
        assert!(of("x", "SHLVL=1") == of("x", "SHLVL=2"));
        assert!(of("x $SHLVL", "SHLVL=1") != of("x $SHLVL", "SHLVL=2"));
        assert!(of("x", "PROJECT=dev") != of("x", "PROJECT=prod"));
    }
}
