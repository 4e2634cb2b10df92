//! All that is said to a shell.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::state::Assignment;
use crate::cli::Shell;
use crate::export::{fish, sh};
use crate::variable::Name;

/// Beyond those that `export` refuses: a shell obeys these, or keeps them itself.
const SHELL_S_OWN: &str = "\
    HOME SHELL PWD OLDPWD IFS ENV CDPATH FPATH ZDOTDIR INPUTRC POSIXLY_CORRECT GLOBIGNORE \
    GLOBSORT EXECIGNORE FIGNORE IGNOREEOF OPTARG OPTERR REPLY FCEDIT TIMEFORMAT TIMEFMT NULLCMD \
    READNULLCMD HISTFILE HISTFILESIZE HISTCONTROL HISTIGNORE HISTTIMEFORMAT HISTORY_IGNORE HOSTFILE \
    MAIL PROMPT_DIRTRIM PROMPT_EOL_MARK POSTEDIT WORDCHARS TMPPREFIX MODULE_PATH PSVAR WATCH \
    ARGV0 STTY CHILD_MAX BASH COMPREPLY CMD_DURATION auto_resume";
/// A shell or a hook owns every name that starts with one of these.
const OWNED_PREFIXES: &str =
    "BASH_ COMP_ READLINE_ ZSH_ ZLE_ zle_ fish_ FISH_ DIRENV_ ENVX_ _envx __fish _comp";

/// Any shell may be started from another, and must be able to undo what that one did. So the names
/// of all three count in each.
pub fn may_set(name: &Name) -> bool {
    let mut prefixes = OWNED_PREFIXES.split(' ');
    name.is_identifier()
        && !sh::has_a_meaning(name)
        && !fish::has_a_meaning(name)
        && !name.is_any_of(SHELL_S_OWN)
        && !prefixes.any(|prefix| name.bytes().starts_with(prefix.as_bytes()))
}

/// What sets the hook up. It names envx by its `program`'s path, which no project's `PATH` can change.
pub fn setup(shell: Shell, program: &Path) -> Vec<u8> {
    let text = match shell {
        Shell::Bash => include_str!("hook.bash"),
        Shell::Zsh => include_str!("hook.zsh"),
        Shell::Fish => include_str!("hook.fish"),
    };
    let (start, end) = text.split_once("ENVX_PROGRAM").unwrap_or((text, ""));
    [
        start.as_bytes(),
        &word(shell, program.as_os_str().as_bytes()),
        end.as_bytes(),
    ]
    .concat()
}

fn word(shell: Shell, text: &[u8]) -> Vec<u8> {
    match shell {
        Shell::Bash | Shell::Zsh => sh::word(text),
        Shell::Fish => fish::word(text).into(),
    }
}

/// Calls of the functions that [`setup`] defines.
#[derive(Default)]
pub struct Script {
    assignments: Vec<Assignment>,
    /// Asks for the second call, which is told these names.
    pub then_wait: Option<Vec<Name>>,
}

impl Script {
    pub fn of(assignments: impl IntoIterator<Item = Assignment>) -> Self {
        Self {
            assignments: assignments.into_iter().collect(),
            then_wait: None,
        }
    }

    pub fn render(&self, shell: Shell) -> Vec<u8> {
        let statement = |(name, value): &Assignment| match value {
            Some(value) => [
                b"_envx_set ",
                name.bytes(),
                b" ",
                &word(shell, value.expose()),
                b"\n",
            ]
            .concat(),
            None => [b"_envx_unset ", name.bytes(), b"\n"].concat(),
        };
        let wait = self.then_wait.iter().flat_map(|names| {
            let words = names.iter().flat_map(|name| [b" ", name.bytes()]);
            [&b"_envx_ask waiting"[..]]
                .into_iter()
                .chain(words)
                .flatten()
                .copied()
        });
        self.assignments
            .iter()
            .flat_map(statement)
            .chain(wait)
            .collect()
    }
}
