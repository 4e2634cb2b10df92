//! Which encrypted file a command is about.

use std::path::{Path, PathBuf};

use crate::cli::secret::FileArgs;
use crate::crypt::sops::SopsFile;
use crate::environment::Inherited;
use crate::format::{conflict, decode};
use crate::load::Loader;
use crate::plan::{Request, Search};
use crate::problem::{Problem, Problems, label};
use crate::source::Resources;
use crate::support::file;
use crate::variable::holds;

/// That of `-f`, or else the project's one encrypted source, whose logins then apply too.
pub fn find(
    args: FileArgs,
    mut request: Request,
    inherited: Inherited<'static>,
) -> Result<(PathBuf, Resources), Problems> {
    request.identities = args.identity;
    request.profile = args.profile;
    request.search = match args.config {
        _ if args.file.is_some() => Search::Off,
        Some(path) => Search::ProjectFile(path),
        None => Search::Automatic,
    };
    let mut loader = Loader::new(request, inherited)?;
    let plan = loader.plan()?;
    let mut files = Vec::new();
    for path in plan.sources().filter_map(|source| source.reader.path()) {
        files.extend((!path.is_dir() && !files.contains(&path)).then_some(path));
    }
    let path = args.file.map_or_else(|| only_encrypted(&files), Ok)?;
    Ok((path, loader.resources))
}

fn only_encrypted(files: &[&Path]) -> Result<PathBuf, Problem> {
    let encrypted: Vec<_> = files
        .iter()
        .copied()
        .filter(|path| is_encrypted(path))
        .collect();
    let listed = |paths: &[&Path]| {
        paths
            .iter()
            .map(|path| format!("-f {}", label(path)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    match encrypted[..] {
        [only] => Ok(only.into()),
        [] if files.is_empty() => Err(Problem::new(
            "there is no project with an encrypted source here",
        )
        .hint("name the file with -f, as in -f secrets.sops.yaml")),
        [] => Err(
            Problem::new("the project has no encrypted source").hint(format!(
                "name a file with -f; its plain ones are {}",
                listed(files).replace("-f ", "")
            )),
        ),
        _ => Err(Problem::new("the project has several encrypted sources")
            .hint(format!("choose one: {}", listed(&encrypted)))),
    }
}

/// One that is yet to be made is known by its name.
pub fn is_encrypted(path: &Path) -> bool {
    if !path.is_file() {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        return !path.exists() && (holds(name, ".sops.") || holds(name, ".enc."));
    }
    let bytes = file::read_path(path).unwrap_or_default();
    let text = decode::text(bytes.expose()).unwrap_or_default();
    let is_in_conflict = conflict::markers(&text).is_some() && holds(&text, "ENC[AES256_GCM,");
    is_in_conflict || matches!(SopsFile::recognise(&text), Ok(Some(_)))
}
