//! `envx export`.

use std::ffi::OsStr;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::Result;

use crate::atomic::{self, Access};
use crate::cli::{ExportArgs, ExportFormat};
use crate::environment::{Environment, Inherited};
use crate::export::{self, Changes};
use crate::problem::Problem;
use crate::resolve::Request;
use crate::sys::fd::{self, STDERR, STDOUT};
use crate::variable::Name;
use crate::{console, sys};

pub fn run(args: ExportArgs, request: Request, inherited: Inherited<'static>) -> Result<()> {
    let environment = super::environment(request, inherited)?;
    let changes = Changes::of(&environment);
    let output = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let render = match args.format {
        ExportFormat::Sh => export::sh::render,
        ExportFormat::Fish => export::fish::render,
        ExportFormat::Dotenv => export::dotenv::render,
        ExportFormat::Json => export::json::render,
        ExportFormat::Yaml => export::yaml::render,
        ExportFormat::Docker => export::docker::render,
        ExportFormat::Systemd => export::systemd::render,
        ExportFormat::Make => export::make::render,
        ExportFormat::Envdir => return write_envdir(&export::envdir::render(&changes)?, output),
        ExportFormat::Github => return write_github(&environment, &changes, output, inherited),
    };
    let text = render(&changes)?;
    Ok(output.map_or_else(|| console::print(&text), |path| write_file(path, &text))?)
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| Problem::system("cannot write it", error).in_file(path)
}

fn write_file(path: &Path, text: &[u8]) -> Result<(), Problem> {
    let descriptor =
        ["/dev/fd", "/proc/self/fd"].iter().find_map(|directory| path.strip_prefix(directory).ok());
    // Opening these anew would give them an offset of their own.
    for (stream, number, name) in [(STDOUT, "1", "/dev/stdout"), (STDERR, "2", "/dev/stderr")] {
        if path == Path::new(name) || descriptor == Some(Path::new(number)) {
            return fd::write_all(stream, text).map_err(cannot_write(path));
        }
    }
    // A pipe, a device or an open descriptor cannot be replaced.
    let is_stream = descriptor.is_some() || fs::metadata(path).is_ok_and(|status| !status.is_file());
    if is_stream { append(path, text) } else { atomic::replace(path, text, Access::Private) }
        .map_err(cannot_write(path))
}

/// Leaves a file as it was if it cannot take all of `text`.
fn append(path: &Path, text: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().append(true).create(true).mode(atomic::PRIVATE).open(path)?;
    let length = file.metadata()?.len();
    file.write_all(text).inspect_err(|_| drop(file.set_len(length)))
}

fn write_envdir(files: &[(Name, Vec<u8>)], output: Option<&Path>) -> Result<()> {
    let path = output.ok_or_else(|| Problem::new("an envdir cannot go to standard output"))?;
    let names: std::collections::HashSet<_> = files.iter().map(|(name, _)| name.bytes()).collect();
    let is_replaced =
        |entry: &fs::DirEntry| names.contains(entry.file_name().as_bytes()) && !entry.path().is_dir();
    if let Some(other) = fs::read_dir(path).into_iter().flatten().flatten().find(|entry| !is_replaced(entry))
    {
        let problem =
            Problem::new("this is not part of the export, and replacing its directory would lose it");
        return Err(problem.in_file(&other.path()).hint("remove it, or export to a new directory").into());
    }
    let fill = |directory: &Path| {
        let write = |(name, bytes): &(Name, Vec<u8>)| {
            atomic::write_private(&directory.join(OsStr::from_bytes(name.bytes())), bytes)?.sync_all()
        };
        files.iter().try_for_each(write)
    };
    Ok(atomic::replace_directory(path, fill).map_err(cannot_write(path))?)
}

fn write_github(
    environment: &Environment,
    changes: &Changes,
    output: Option<&Path>,
    inherited: Inherited,
) -> Result<()> {
    let named = inherited.setting("GITHUB_ENV").map(|path| Path::new(OsStr::from_bytes(path)));
    let path = output.or(named).ok_or_else(|| {
        Problem::new("GITHUB_ENV is not set").hint("outside a GitHub job, name a file with -o")
    })?;
    let entries = export::github::entries(changes, &format!("envx_{}", sys::random_token()?))?;
    // The masks go first: the runner shows a step's variables in the log of the next one.
    let masks = export::github::masks(environment.secrets());
    console::print_all(masks.as_bytes()).map_err(|error| Problem::system("cannot write the masks", error))?;
    if output.is_some() && output != named {
        return Ok(write_file(path, &entries)?);
    }
    // Another program may have left the last line open. The runner skips a blank one.
    let is_line_open =
        path.is_file() && fs::read(path).is_ok_and(|text| text.last().is_some_and(|last| *last != b'\n'));
    Ok(append(path, &[if is_line_open { &b"\n"[..] } else { b"" }, &entries].concat())
        .map_err(cannot_write(path))?)
}
