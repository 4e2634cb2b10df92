//! Answers the usual slips with the command that was meant.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use clap::Subcommand;

use super::secret::SecretCommand;
use crate::format::detect;
use crate::job::find_program;
use crate::problem::{Problem, printable, shell_word};
use crate::variable::split_assignment;

const LOADING_COMMANDS: [&[u8]; 7] = [
    b"exec", b"run", b"list", b"get", b"check", b"export", b"scan",
];

/// What other tools call an export's formats.
const FORMATS: [(&str, &str); 7] = [
    ("env", "dotenv"),
    (".env", "dotenv"),
    ("shell", "sh"),
    ("bash", "sh"),
    ("zsh", "sh"),
    ("yml", "yaml"),
    ("env-file", "docker"),
];

/// `words` follow the program's name, and have been refused.
pub fn of(words: &[&[u8]]) -> Option<Problem> {
    let mut words = words.to_vec();
    let mut cause = place_subcommand(&mut words);
    let is_a_file = |word: &[u8]| {
        let path = Path::new(OsStr::from_bytes(word));
        !word.contains(&b'=') && (path.is_file() || detect::by_name(path).is_some())
    };
    let options = words
        .iter()
        .position(|word| *word == b"--")
        .unwrap_or(words.len());
    for place in 1..options {
        if matches!(words[place - 1], b"-e" | b"--env") && is_a_file(words[place]) {
            words[place - 1] = b"-f";
            cause.get_or_insert("-e takes NAME=VALUE, and -f takes a file");
        } else if let Some((_, meant)) = FORMATS.iter().find(|(typed, _)| {
            words[place - 1] == b"--format" && words[place] == typed.as_bytes()
                || words[place].strip_prefix(b"--format=") == Some(typed.as_bytes())
        }) {
            return Some(
                Problem::new("envx has another name for this format")
                    .hint(format!("--format {meant}")),
            );
        }
    }
    let command: Vec<_> = words.into_iter().map(shown).collect();
    Some(Problem::new(cause?).hint(format!("envx {}", command.join(" "))))
}

/// Returns the cause, if the subcommand was missing or misplaced.
fn place_subcommand(words: &mut Vec<&[u8]>) -> Option<&'static str> {
    let (first, definition) = (*words.first()?, super::definition());
    let name = str::from_utf8(first).unwrap_or_default();
    let own = words
        .iter()
        .position(|word| *word == b"--")
        .unwrap_or(words.len());
    if first.starts_with(b"-") {
        if let Some(place) = words[..own]
            .iter()
            .position(|word| LOADING_COMMANDS.contains(word))
        {
            words[..=place].rotate_right(1);
            return Some("the subcommand comes before its options");
        }
        words.get(own + 1)?;
        words.insert(0, b"exec");
    } else if definition.find_subcommand(name).is_some() || name == "help" {
        return None;
    } else if SecretCommand::has_subcommand(name) {
        // What follows may be a value.
        *words = vec![b"secret", first];
        return Some("this is a subcommand of `envx secret`");
    } else if first.contains(&b'/')
        || find_program(name).is_some() && !is_near_a_subcommand(name, &definition)
    {
        words.splice(..0, [&b"exec"[..], b"--"]);
    } else {
        return None;
    }
    Some("a command is run by `envx exec`")
}

/// A mistyped subcommand may be a program's name too.
fn is_near_a_subcommand(name: &str, definition: &clap::Command) -> bool {
    definition
        .get_subcommands()
        .any(|subcommand| strsim::jaro(name, subcommand.get_name()) > 0.85)
}

/// As a shell's word. What follows `=` may be a secret.
fn shown(word: &[u8]) -> String {
    let text = split_assignment(word).map_or_else(
        || printable(word),
        |(name, _)| format!("{}=…", printable(name)),
    );
    shell_word(&text)
}
