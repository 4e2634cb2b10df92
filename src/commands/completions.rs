//! `envx completions`. The scripts are generated ahead of time, which keeps the generator out of
//! the binary.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use anyhow::Result;

use crate::cli::Shell;
use crate::environment::Inherited;
use crate::load::{Loader, peek};
use crate::plan::{Request, Search};
use crate::support::console;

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
    let after = |flags: [&[u8]; 2]| {
        words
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
        let plan = loader.plan()?;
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
