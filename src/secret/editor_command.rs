//! Which editor the user has, and what it must be told.

use std::ffi::{OsStr, OsString};
use std::io::IsTerminal;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::environment::Inherited;
use crate::job::find_program;
use crate::problem::Problem;
use crate::support::{file, shell_words};
use crate::sys::fd::STDERR;
use crate::variable::holds;

/// vim would keep deleted lines in its history, and all of the text in swap, undo and backup files
/// that may lie on disk. `-c` comes after the user's own settings.
const FOR_VIM: &str = " -n -i NONE -c 'set viminfo= noundofile nobackup nowritebackup'";
const VIMS: [&str; 5] = ["vim", "nvim", "gvim", "mvim", "vimx"];
/// These hand the file to a window, and return at once unless they are told to wait.
const WINDOWED: [&str; 10] = [
    "code",
    "code-insiders",
    "codium",
    "cursor",
    "windsurf",
    "subl",
    "zed",
    "atom",
    "mate",
    "idea",
];
const QUICKER_THAN_A_PERSON: Duration = Duration::from_secs(1);

/// As for git, the setting is a shell's command.
pub struct EditorCommand<'a>(&'a [u8]);

impl<'a> EditorCommand<'a> {
    pub fn chosen(inherited: Inherited<'a>) -> Self {
        Self(
            ["VISUAL", "EDITOR"]
                .iter()
                .find_map(|name| inherited.setting(name))
                .unwrap_or(b"vi"),
        )
    }

    /// For `sh -c`, with the file's path as its argument.
    pub fn script(&self) -> OsString {
        let mut script = self.0.to_vec();
        if let Some((end, _)) = self.programs().find(|(_, program)| is_vim(program)) {
            script.splice(end..end, FOR_VIM.bytes());
        }
        script.extend(b" \"$@\"");
        OsString::from_vec(script)
    }

    pub fn note_if_hasty(&self, took: Duration) -> Option<Problem> {
        let is_windowed = self.programs().any(|(_, program)| {
            program
                .file_name()
                .is_some_and(|name| WINDOWED.iter().any(|known| name == *known))
        });
        let waits = self
            .0
            .split(u8::is_ascii_whitespace)
            .any(|word| matches!(word, b"-w" | b"--wait"));
        (!waits && (is_windowed || took < QUICKER_THAN_A_PERSON && STDERR.is_terminal())).then(|| {
            Problem::note("the editor returned with nothing changed, and its file is gone, so what you save there now is lost")
                .hint("an editor that opens a window needs --wait, as in EDITOR='code --wait'")
        })
    }

    /// The command's words up to its first option, as in `env LANG=C vim`, each with where it ends.
    fn programs(&self) -> impl Iterator<Item = (usize, PathBuf)> {
        let ends =
            (1..=self.0.len()).filter(|end| self.0.get(*end).is_none_or(u8::is_ascii_whitespace));
        let last_word = |end: usize| Some((end, shell_words::split(&self.0[..end])?.words.pop()?));
        let words = ends
            .filter_map(last_word)
            .take_while(|(_, word)| !word.starts_with(b"-"));
        words.map(|(end, word)| (end, OsStr::from_bytes(&word).into()))
    }
}

/// `vi` and `editor` are most often a link to it, or a short script that starts it.
fn is_vim(program: &Path) -> bool {
    let has_its_name = |path: &Path| {
        path.file_stem()
            .is_some_and(|stem| VIMS.iter().any(|name| stem == *name))
    };
    let found = match program.to_str().filter(|name| !name.contains('/')) {
        Some(name) => find_program(name),
        None => Some(program.into()),
    };
    let starts_it = |path: &Path| {
        path.ends_with("vi")
            && file::read_path(path)
                .is_ok_and(|text| text.expose().starts_with(b"#!") && holds(text.expose(), "vim"))
    };
    has_its_name(program)
        || found
            .and_then(|path| path.canonicalize().ok())
            .is_some_and(|real| has_its_name(&real) || starts_it(&real))
}
