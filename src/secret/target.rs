//! Which encrypted file or store a command is about, and how it is reached.

use std::path::{Path, PathBuf};

use super::repository::is_named_as_encrypted;
use super::sops_file::EncryptedFile;
use crate::cli::secret::{FileArgs, StoreArgs};
use crate::crypt::sops::SopsFile;
use crate::environment::Inherited;
use crate::format::{conflict, decode};
use crate::load::{Loader, peek};
use crate::plan::{Plan, Request, Scopes, Search, Step};
use crate::problem::{Problem, Problems, label, printable};
use crate::source::{Resources, Source, stored};
use crate::store::{self, Address, Declaration, Settings};
use crate::support::console::Warnings;
use crate::support::file;
use crate::variable::{Name, holds};

pub enum Target {
    File(PathBuf),
    Store(Declaration),
}

pub struct Found {
    pub target: Target,
    pub context: TargetContext,
    pub resources: Resources,
}

/// How a target was found, and the plan whose logins reach it.
pub struct TargetContext {
    pub plan: Plan,
    /// The project's step that reads it, if that is how it was chosen or is reached.
    pub step: Option<usize>,
    /// `None` for an import.
    pub name: Option<Name>,
    pub was_named: bool,
    pub uses_project: bool,
    pub warnings: Warnings,
}

impl TargetContext {
    /// The step of a target that the project chose, and not the command line.
    pub fn chosen_step(&self) -> Option<usize> {
        self.step.filter(|_| !self.was_named)
    }
}

/// That of `-f`, or else the project's one encrypted source.
pub fn file(args: FileArgs, inherited: Inherited<'static>) -> Result<EncryptedFile, Problems> {
    let named = args.file.first().cloned();
    let mut loader = Loader::new(request(args, named.is_some()), inherited)?;
    let plan = loader.plan()?;
    let path = named.map_or_else(|| the_project_s_file(&plan), Ok)?;
    let warnings = loader.warnings();
    Ok(EncryptedFile::new(path, &plan, loader.resources, warnings))
}

/// For `set`, `unset` and `import`.
pub fn file_or_store(
    args: FileArgs,
    store: StoreArgs,
    name: Option<Name>,
    inherited: Inherited<'static>,
) -> Result<Found, Problems> {
    let (file, was_named) = (
        args.file.first().cloned(),
        !args.file.is_empty() || store.address.is_some(),
    );
    let mut request = request(args, was_named);
    request.plan.settings.extend(store.settings);
    request
        .plan
        .steps
        .extend(store.address.as_ref().and_then(as_step));
    let (typed, uses_project) = (
        request.plan.settings.clone(),
        !matches!(request.search, Search::Off),
    );
    let mut loader = Loader::new(request, inherited)?;
    let mut plan = loader.plan()?;
    let (mut target, step) = match (file, store.address) {
        (Some(path), _) => (Target::File(path), None),
        (_, Some(address)) => {
            plan.steps.pop();
            as_the_project_reads(address, name.as_ref(), &plan, inherited)
        }
        (None, None) => one_of_the_project(&plan).map(|(target, step)| (target, Some(step)))?,
    };
    take_typed(&mut target, typed)?;
    let context = TargetContext {
        plan,
        step,
        name,
        was_named,
        uses_project,
        warnings: loader.warnings(),
    };
    Ok(Found {
        target,
        context,
        resources: loader.resources,
    })
}

/// A target that is named needs no project, so only `-c` and `-p` bring one in.
pub fn search(args: &FileArgs, names_a_target: bool) -> Request {
    let names_a_target = names_a_target || !args.file.is_empty();
    Request {
        search: match &args.config {
            Some(path) => Search::ProjectFile(path.clone()),
            None if names_a_target && args.profile.is_none() => Search::Off,
            None => Search::Automatic,
        },
        profile: args.profile.clone(),
        ..Request::default()
    }
}

pub fn request(args: FileArgs, names_a_target: bool) -> Request {
    let search = search(&args, names_a_target);
    Request {
        warnings: args.warnings(),
        identities: args.identity,
        plan: Plan {
            settings: args.logins.0,
            ..Plan::default()
        },
        ..search
    }
}

/// As a step, it counts for the flags that need such a source.
fn as_step(address: &Address) -> Option<Step> {
    let reader = stored::reader(address.service, &address.path);
    Some(Step::Source(Source::new(
        stored::kind(address.service)?,
        reader,
        &"",
    )))
}

/// What is typed beats what stands beside the source.
fn take_typed(target: &mut Target, typed: Settings) -> Result<(), Problem> {
    let service = match target {
        Target::Store(declared) => declared.address.service.name,
        Target::File(_) => "",
    };
    // A store that holds no file's key has no say in a write to anything else.
    let keyless = store::kinds().filter(|kind| kind.key_service.is_none());
    let keyless = Vec::from_iter(
        keyless
            .flat_map(|kind| kind.options)
            .map(|option| option.key),
    );
    let mut for_one_service = typed.0.iter().filter(|(option, _)| {
        !option.flagged.on_reads() || keyless.contains(&option.key) && !option.beside.is_empty()
    });
    if let Some((idle, _)) = for_one_service.find(|(option, _)| !option.beside.contains(&service)) {
        return Err(Problem::new(format!(
            "--{} is for a write to {}",
            idle.flag(),
            idle.beside.join(" or ")
        )));
    }
    if let Target::Store(declared) = target {
        declared.settings.extend(typed);
    }
    Ok(())
}

/// The highest source of that very path decides, or else whatever reads that name.
fn as_the_project_reads(
    address: Address,
    name: Option<&Name>,
    plan: &Plan,
    inherited: Inherited,
) -> (Target, Option<usize>) {
    let readers = peek::store_reads(plan, inherited)
        .into_iter()
        .filter(|(_, read)| read.address.reads(&address, name) == Some(true));
    let is_the_same =
        |read: &Declaration| !read.address.is_reference && read.address.has_path_of(&address);
    match readers.max_by_key(|(step, read)| (is_the_same(read), *step)) {
        Some((step, read)) => {
            let address = Address {
                parameters: read.address.parameters.clone(),
                ..address
            };
            (
                Target::Store(Declaration {
                    address,
                    optional: false,
                    ..read
                }),
                Some(step),
            )
        }
        None => (Target::Store(address.into()), None),
    }
}

/// Its one encrypted file. Otherwise the one source that can be written, in the highest profile that
/// has any, or else at the top level.
fn one_of_the_project(plan: &Plan) -> Result<(Target, usize), Problem> {
    let only_file = the_project_s_file(plan);
    let mut writable: Vec<(Target, usize)> = Vec::new();
    for (step, source) in plan.indexed_sources().rev() {
        let target = match (source.reader.path(), source.declaration()) {
            (Some(path), _) if is_encrypted(path) => Target::File(path.into()),
            (_, Some(declared)) if declared.address.service.write_help().is_some() => {
                Target::Store(declared)
            }
            _ => continue,
        };
        match &target {
            Target::File(_) if only_file.is_ok() => return Ok((target, step)),
            Target::File(_)
                if writable
                    .iter()
                    .any(|(other, _)| other.flag() == target.flag()) => {}
            _ => writable.push((target, step)),
        }
    }
    let scopes = Scopes::of(plan);
    // Nobody thinks of a file as lying above those that it includes, so the top levels are one.
    let layer = |step: usize| plan.is_in_a_profile(step).then(|| scopes.at(step).layer);
    let mut layers = writable.iter().map(|(_, step)| layer(*step));
    match (layers.next(), layers.next()) {
        (None, _) => only_file.map(|path| (Target::File(path), 0)),
        (highest, next) if highest != next => Ok(writable.swap_remove(0)),
        _ => {
            let mut flags: Vec<_> = writable
                .iter()
                .rev()
                .map(|(target, _)| target.flag())
                .collect();
            flags.dedup();
            let are_files = writable
                .iter()
                .all(|(target, _)| matches!(target, Target::File(_)));
            let (what, logins) = match are_files {
                true => ("encrypted sources", ""),
                false => (
                    "sources that can be written",
                    "; -c or -p then keeps the project's login",
                ),
            };
            Err(Problem::new(format!("the project has several {what}"))
                .hint(format!("choose one: {}{logins}", flags.join(", "))))
        }
    }
}

impl Target {
    /// How the command line names it.
    fn flag(&self) -> String {
        match self {
            Self::File(path) => format!("-f {}", label(path)),
            Self::Store(Declaration { address, .. }) => {
                format!(
                    "--{} {}",
                    address.service.name,
                    printable(address.path.as_bytes())
                )
            }
        }
    }
}

fn files(plan: &Plan) -> Vec<&Path> {
    let mut files = Vec::new();
    for path in plan.sources().filter_map(|source| source.reader.path()) {
        files.extend((!path.is_dir() && !files.contains(&path)).then_some(path));
    }
    files
}

/// Its one encrypted source.
pub fn the_project_s_file(plan: &Plan) -> Result<PathBuf, Problem> {
    let files = &files(plan);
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
        return !path.exists() && is_named_as_encrypted(path);
    }
    let bytes = file::read_path(path).unwrap_or_default();
    let text = decode::text(bytes.expose()).unwrap_or_default();
    let is_in_conflict = conflict::markers(&text).is_some() && holds(&text, "ENC[AES256_GCM,");
    is_in_conflict || matches!(SopsFile::recognise(&text), Ok(Some(_)))
}
