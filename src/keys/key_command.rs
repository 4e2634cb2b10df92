//! The commands that print a private key.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use crate::job::{self, Job, Program};
use crate::support::shell_words::{Split, split};
use crate::variable::Value;

const TITLE: &str = "the key command";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KeyKind {
    Age,
    Ssh,
}

#[derive(PartialEq, Eq)]
pub struct KeyCommand {
    pub kind: KeyKind,
    pub script: Value,
    /// The public key whose private half is wanted, if that is known.
    pub recipient: Option<String>,
}

impl KeyKind {
    pub fn variable(self) -> &'static str {
        match self {
            Self::Age => "SOPS_AGE_KEY_CMD",
            Self::Ssh => "SOPS_AGE_SSH_PRIVATE_KEY_CMD",
        }
    }
}

impl KeyCommand {
    /// The ways to run it, to be tried in turn. sops only splits a command into words. The one for
    /// age keys may use a shell's syntax too, so it is split only if a shell would read it
    /// otherwise.
    pub fn jobs(&self) -> Vec<Job> {
        let split = split(self.script.expose());
        let mut lines = Vec::new();
        if self.kind == KeyKind::Age {
            lines.push(vec![
                b"/bin/sh".to_vec(),
                b"-c".to_vec(),
                self.script.expose().to_vec(),
            ]);
        }
        let is_needed = |split: &Split| self.kind == KeyKind::Ssh || split.has_shell_syntax;
        lines.extend(split.filter(is_needed).map(|split| split.words));
        let job = |words: Vec<Vec<u8>>| {
            let mut words = words.into_iter().map(OsString::from_vec);
            let environment = self
                .recipient
                .iter()
                .map(|key| ("SOPS_AGE_RECIPIENT", Value::new(key)));
            Some(Job::from(Program {
                environment: job::variables(environment),
                ..Program::new(TITLE, words.next()?, words)
            }))
        };
        lines.into_iter().filter_map(job).collect()
    }
}
