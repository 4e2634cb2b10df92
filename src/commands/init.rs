//! `envx init`.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use anyhow::Result;

use crate::atomic::{self, Access};
use crate::console::{self, Warnings};
use crate::format::envdir::is_skipped;
use crate::problem::Problem;
use crate::project::FILE_NAMES;

const FILES: [&str; 2] = [".env", ".env.local"];
const DIRECTORIES: [&str; 6] = ["env", "envdir", ".envdir", ".env", "env.d", "secrets"];

const HEADER: &str = "\
# Run a command with these variables:  envx exec -- mybinary args
# See where each one comes from:       envx list
# Every key is described in `man 5 envx.yaml`. This file can run commands.

# Later sources win. Their values are secret unless you add `public: true`.
sources:
";
const FOOTER: &str = "  # - file: secrets.sops.yaml   # envx secret set -f secrets.sops.yaml NAME

# vars:
#   PORT: 8080
#   GH_TOKEN: {command: [gh, auth, token]}

# require: [PORT]

# profiles:                     # envx exec -p ci -- mybinary args
#   ci: {mask: true}
";

pub fn run() -> Result<()> {
    let exists =
        |name: &str| Problem::new("it already exists, and was left as it is").in_file(Path::new(name));
    if let Some(existing) = FILE_NAMES.iter().find(|name| fs::symlink_metadata(name).is_ok()) {
        return Err(exists(existing).into());
    }
    let directories =
        DIRECTORIES.into_iter().filter(|name| is_envdir(Path::new(name))).map(|name| ("dir", name));
    let files = FILES.into_iter().filter(|name| Path::new(name).is_file()).map(|name| ("file", name));
    let adopted: Vec<_> = directories.chain(files).collect();

    let mut text = String::from(HEADER);
    for (kind, name) in &adopted {
        text.extend([
            "  - ",
            kind,
            ": ",
            name,
            "\n    optional: true              # a fresh clone will not have it\n",
        ]);
    }
    if adopted.is_empty() {
        text.push_str("  - file: .env\n    optional: true\n");
    }
    text.push_str(FOOTER);
    let path = Path::new(FILE_NAMES[0]);
    atomic::create(path, text.as_bytes(), Access::Kept).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => exists(FILE_NAMES[0]),
        _ => Problem::system("cannot write it", error).in_file(path),
    })?;

    let exposed = adopted.iter().filter(|(_, name)| git_would_track(name)).map(|(_, name)| {
        Problem::new("git would track this, and it may hold secrets in plain text").in_file(Path::new(name)).hint(format!(
            "add it to .gitignore (and `git rm -r --cached {name}` if it is committed), or encrypt it: envx secret import -f secrets.sops.yaml {name}"
        ))
    });
    Warnings::Print.print(&exposed.collect::<Vec<_>>());
    let names: Vec<_> = adopted.iter().map(|(_, name)| *name).collect();
    let loads = if names.is_empty() { ".env once there is one".into() } else { names.join(" and ") };
    Ok(console::print(format!("Wrote envx.yaml, which loads {loads}. Next: envx list\n"))?)
}

/// `env` is as often a Python virtual environment, or a folder of other files.
fn is_envdir(path: &Path) -> bool {
    let entries = fs::read_dir(path).into_iter().flatten().flatten().filter(|entry| !entry.path().is_dir());
    let names: Vec<_> = entries
        .map(|entry| entry.file_name().into_encoded_bytes())
        .filter(|name| !is_skipped(name))
        .collect();
    !names.is_empty() && names.iter().all(|name| !name.contains(&b'.'))
}

/// Whether git has it, or `git add .` would take it. False outside a repository.
fn git_would_track(name: &str) -> bool {
    let mut git = Command::new("git");
    git.args(["ls-files", "--cached", "--others", "--exclude-standard", "--", name]).stdin(Stdio::null());
    let is_variable =
        |line: &[u8]| !line.is_empty() && !line.ends_with(b"/.gitignore") && !line.ends_with(b"/.gitkeep");
    git.output().is_ok_and(|output| output.stdout.split(|byte| *byte == b'\n').any(is_variable))
}
