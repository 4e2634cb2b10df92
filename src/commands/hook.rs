//! `envx hook`, and `envx __prompt SHELL OCCASION [NAME]…`, which its script calls.

use anyhow::{Context, Result};
use clap::ValueEnum;

use crate::cli::Shell;
use crate::environment::Inherited;
use crate::hook::prompt::{self, Occasion};
use crate::hook::shell;
use crate::job::find_program;
use crate::support::{console, file};
use crate::variable::Name;

pub fn print(shell: Shell) -> Result<()> {
    let own = std::env::current_exe().context("cannot find envx's own path")?;
    // Homebrew's link outlives an upgrade, and the file that it leads to does not.
    let link = find_program("envx").filter(|link| file::is_same(link, &own));
    let program = file::absolute(&link.unwrap_or(own))?;
    Ok(console::print(shell::setup(shell, &program))?)
}

/// `None` if the words are not those of the script, or the shell has stopped listening.
pub fn serve(words: &[&[u8]], inherited: Inherited<'static>) -> Option<()> {
    let [shell, occasion, names @ ..] = words else {
        return None;
    };
    let shell = Shell::from_str(str::from_utf8(shell).ok()?, false).ok()?;
    let occasion = match *occasion {
        b"first" => Occasion::First,
        b"waiting" => Occasion::Waiting(names.iter().flat_map(|name| Name::new(name)).collect()),
        _ => Occasion::Routine,
    };
    let outcome = prompt::run(&occasion, inherited);
    outcome.message.into_iter().for_each(console::report);
    console::print(outcome.script.render(shell)).ok()
}
