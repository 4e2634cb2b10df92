//! `envx secret check`. It opens nothing, so it needs no key and no network.

mod declared;

use std::collections::HashMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::repository::{self, Repository};
use super::target;
use crate::cli::secret::{CheckArgs, FileArgs};
use crate::crypt;
use crate::crypt::sops::Outline;
use crate::crypt::sops::config::{Rules, Vantage};
use crate::environment::Inherited;
use crate::format::decode;
use crate::load::Loader;
use crate::problem::{Problem, Problems, some_of};
use crate::scan::{self, SAMPLE_ATTRIBUTE};
use crate::support::console::{self, Warnings};
use crate::support::file;
use crate::support::git::Git;
use crate::sys::fd::STDERR;
use crate::variable::Value;

struct Checker {
    rules: Rules,
    marks: HashMap<PathBuf, Mark>,
    sops_files: usize,
    findings: Vec<Problem>,
    notes: Vec<Problem>,
}

/// What git says of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Sample,
    HasTheDriver,
    IsStagedEncrypted,
}

pub fn run(
    CheckArgs { config, quiet }: CheckArgs,
    inherited: Inherited<'static>,
) -> Result<(), Problems> {
    let args = FileArgs {
        config,
        quiet,
        ..FileArgs::default()
    };
    let mut loader = Loader::new(target::request(args, false), inherited)?;
    let (repository, warnings) = (Repository::around(&mut loader)?, loader.warnings());
    let mut checker = Checker {
        rules: Rules::new(Vantage::EachFile, inherited),
        marks: HashMap::new(),
        sops_files: 0,
        findings: Vec::new(),
        notes: repository.notes.clone(),
    };
    if let Some(git) = &repository.git {
        checker.check_the_index(git, &repository)?;
    }
    for file in &repository.files {
        let result =
            repository::read(&file.path).and_then(|bytes| checker.check(&file.path, &bytes));
        checker.findings.extend(result.err());
    }
    // A broken .sops.yaml is the same finding for each file.
    checker.findings.dedup();
    warnings.print(&checker.notes);
    Problems(checker.findings).with_each_hint_once().or(())?;
    if STDERR.is_terminal() && warnings != Warnings::Hide {
        console::report(format_args!(
            "ok: {} SOPS files among {}",
            checker.sops_files,
            repository.files.len()
        ));
    }
    Ok(())
}

impl Checker {
    /// A commit takes the index's version. Its recipients may lag, as they do just after a `rekey`.
    fn check_the_index(&mut self, git: &Git, repository: &Repository) -> Result<(), Problem> {
        // git refuses to speak of a path outside its work tree.
        let top = file::absolute(&git.top()?)?;
        let paths = repository
            .files
            .iter()
            .map(|file| &file.path)
            .chain(&repository.left_out)
            .map(PathBuf::as_path);
        let paths: Vec<_> = paths
            .filter(|path| file::absolute(path).is_ok_and(|path| path.starts_with(&top)))
            .collect();
        for found in git.attributes(&["merge", SAMPLE_ATTRIBUTE], &paths)? {
            match (&*found.name, &*found.state) {
                ("merge", "envx") => _ = self.marks.insert(found.path, Mark::HasTheDriver),
                ("merge", _) | (_, "unset") => {}
                _ => _ = self.marks.entry(found.path).or_insert(Mark::Sample),
            }
        }
        let modified = git.list(&[&"ls-files", &"-z", &"--modified", &"--", &git.top()?])?;
        repository.each_staged(&modified, |path, bytes| {
            match repository::outline(path, bytes) {
                Ok(Some(_)) => {
                    _ = self
                        .marks
                        .entry(path.into())
                        .or_insert(Mark::IsStagedEncrypted)
                }
                Ok(None) => {
                    let staged = |problem: Problem| {
                        problem.reworded(|cause| format!("as it is staged, {cause}"))
                    };
                    let finding = self.check_plain(path, bytes).err().map(staged);
                    self.findings.extend(finding);
                }
                Err(_) => {}
            }
        })?;
        repository.each_staged(&repository.left_out, |path, bytes| {
            let result = self.check(path, bytes);
            self.findings.extend(result.err());
        })?;
        self.findings.extend(scan::tracked_private_keys()?);
        Ok(())
    }

    /// The error is the file's first finding.
    fn check(&mut self, path: &Path, bytes: &Value) -> Result<(), Problem> {
        match repository::outline(path, bytes)? {
            Some(outline) => self
                .check_sops(path, &outline)
                .map_err(|problem| problem.in_file(path)),
            None => self.check_plain(path, bytes),
        }
    }

    fn check_sops(&mut self, path: &Path, file: &Outline) -> Result<(), Problem> {
        self.sops_files += 1;
        if !file.unencrypted.is_empty() {
            let problem = Problem::new(format!(
                "it holds plain text, which its rule says to encrypt: {}",
                some_of(&file.unencrypted)
            ));
            return Err(
                problem.hint("restore the file from git, and add a value with `envx secret set`")
            );
        }
        let Some(config) = self.rules.config_for(path)? else {
            let note = Problem::note(
                "there is no .sops.yaml for it, so nothing says who should be able to read it",
            );
            self.notes
                .extend((self.sops_files == 1).then(|| note.in_file(path)));
            return Ok(());
        };
        let Some(differences) = config.differences(file)? else {
            self.notes.push(Problem::note("no rule in .sops.yaml matches it and names keys, so its recipients are not checked").in_file(path));
            return Ok(());
        };
        let hint = match config.holders() {
            Ok(_) if file.format.is_some() => {
                "if .sops.yaml lists who should have access, and nobody who has left, run `envx secret rekey --all --from-rules`"
            }
            _ => "use `sops updatekeys`, and then `sops rotate -i`",
        };
        config
            .describe(&differences)
            .map_or(Ok(()), |cause| Err(Problem::new(cause).hint(hint)))
    }

    fn check_plain(&mut self, path: &Path, bytes: &Value) -> Result<(), Problem> {
        let text = || decode::text(bytes.expose()).unwrap_or_default();
        let reason = match self.marks.get(path) {
            Some(Mark::Sample) => None,
            Some(Mark::HasTheDriver) => Some(".gitattributes"),
            Some(Mark::IsStagedEncrypted) => Some("git's index"),
            None => declared::by_what(path, &text(), &mut self.rules)?,
        };
        let Some(reason) = reason
            .filter(|_| !text().trim_ascii().is_empty() && !crypt::is_encrypted(bytes.expose()))
        else {
            return Ok(());
        };
        Err(Problem::new(format!("it is plain text, though {reason} says that it is encrypted")).in_file(path).hint(format!(
            "encrypt it with `sops encrypt -i` or `envx secret import`; if it holds no secret, mark it `{SAMPLE_ATTRIBUTE}` in .gitattributes"
        )))
    }
}
