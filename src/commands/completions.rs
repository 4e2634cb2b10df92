//! `envx completions`. The scripts are generated ahead of time, which keeps the generator out of
//! the binary.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use anyhow::Result;

use crate::cli::Shell;
use crate::environment::Inherited;
use crate::load::{Loader, peek};
use crate::plan::{Request, Search, Step};
use crate::source;
use crate::support::console;
use crate::support::file::Input;
use crate::variable::split_assignment;

pub fn run(shell: Shell) -> Result<()> {
    Ok(console::print(match shell {
        Shell::Bash => include_str!("../../completions/envx.bash"),
        Shell::Zsh => include_str!("../../completions/_envx"),
        Shell::Fish => include_str!("../../completions/envx.fish"),
    })?)
}

/// `envx __complete profiles|names WORD…`, which the scripts call with the words typed so far. No
/// command runs, no store is asked and nothing is decrypted.
pub fn offer(words: &[&[u8]], inherited: Inherited<'static>) -> Result<()> {
    // bash gives `--flag=value` as three words, and the others as one.
    let mut typed = Vec::new();
    for word in words.iter().filter(|word| **word != b"=") {
        match split_assignment(word).filter(|_| word.starts_with(b"--")) {
            Some((flag, value)) => typed.extend([flag, value]),
            None => typed.push(word),
        }
    }
    let after = |flags: [&[u8]; 2]| {
        typed
            .windows(2)
            .rfind(|pair| flags.contains(&pair[0]))
            .map(|pair| OsStr::from_bytes(pair[1]))
    };
    let search = after([b"-c", b"--config"])
        .map_or(Search::Automatic, |path| Search::ProjectFile(path.into()));
    let wants_names = words.first() == Some(&&b"names"[..]);
    let profile = after([b"-p", b"--profile"])
        .filter(|_| wants_names)
        .map(|name| name.display().to_string());
    let mut loader = Loader::new(
        Request {
            search,
            profile,
            ..Request::default()
        },
        inherited,
    )?;
    let mut offers = if wants_names {
        let mut plan = loader.plan()?;
        // A write to a file that is named concerns that file alone.
        if let Some(path) = after([b"-f", b"--file"]).filter(|_| typed.contains(&&b"secret"[..])) {
            plan.steps = vec![Step::Source(source::file::source(Input::Path(path.into())))];
        }
        let names = plan.steps.iter().flat_map(peek::names);
        names.map(|name| name.to_string()).collect()
    } else {
        loader.profiles()
    };
    // Nothing that a shell would act on.
    offers.retain(|offer| {
        offer
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
    });
    offers.sort();
    offers.dedup();
    Ok(console::print_lines(offers)?)
}
