//! A command of the user's, as a job.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::time::Duration;

use super::{Absence, Program};
use crate::problem::printable;
use crate::variable::is_identifier_byte;

#[derive(Clone)]
pub struct Command {
    pub words: Words,
    pub directory: Option<PathBuf>,
}

#[derive(Clone)]
pub enum Words {
    /// Run through `sh -c`.
    Script(OsString),
    Program(OsString, Vec<OsString>),
}

impl Command {
    /// Only the program is ever shown: the rest of a command may hold a secret.
    pub fn title(&self) -> String {
        let is_plain = |byte: &u8| is_identifier_byte(*byte) || b"./-+".contains(byte);
        let program = match &self.words {
            Words::Program(program, _) => {
                let word = program.as_bytes();
                (!word.contains(&b' ') && !word.contains(&b'=')).then_some(word)
            }
            Words::Script(script) => {
                let mut words = script
                    .as_bytes()
                    .trim_ascii()
                    .split(u8::is_ascii_whitespace);
                words.next().filter(|word| word.iter().all(is_plain))
            }
        };
        match program {
            Some(program) => format!("command `{}`", printable(program)),
            None => "command".into(),
        }
    }

    pub fn program(&self, timeout: Duration) -> Program {
        let program = match &self.words {
            Words::Script(script) => {
                Program::new(self.title(), "/bin/sh", [OsStr::new("-c"), script])
            }
            Words::Program(file, arguments) => Program::new(self.title(), file, arguments),
        };
        Program {
            directory: self.directory.clone(),
            timeout,
            ..program
        }
    }

    /// Its words as bytes. A script's start with `-c`.
    pub fn text(&self) -> Vec<&[u8]> {
        match &self.words {
            Words::Script(script) => vec![b"-c", script.as_bytes()],
            Words::Program(file, arguments) => [file]
                .into_iter()
                .chain(arguments)
                .map(|word| word.as_bytes())
                .collect(),
        }
    }

    /// All of it, for someone who has asked to see what a project runs.
    pub fn typed(&self) -> Vec<u8> {
        match &self.words {
            Words::Script(script) => script.as_bytes().into(),
            Words::Program(..) => self.text().join(&b' '),
        }
    }

    /// How it fails when its program is not installed.
    pub fn absence(&self) -> Absence {
        let Words::Script(script) = &self.words else {
            return Absence::NotInstalled;
        };
        let text = script.to_string_lossy();
        let program = text
            .split_ascii_whitespace()
            .find(|word| !word.contains('='));
        Absence::ShellLacks(
            program
                .unwrap_or_default()
                .trim_matches(['"', '\'', ';'])
                .into(),
        )
    }
}
