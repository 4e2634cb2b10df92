//! `envx secret`.

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::secret::{ChangeArgs, FileArgs, RecipientArgs, SecretCommand};
use crate::environment::Inherited;
use crate::plan::Request;
use crate::secret::{
    check, diff, edit, git_setup, git_text, input, keygen, merge, rekey, target, write,
};
use crate::store::Change;
use crate::variable::Name;

pub fn run(command: SecretCommand, inherited: Inherited<'static>) -> Result<()> {
    let find = |args| target::file(args, inherited);
    let named = |path: PathBuf| {
        find(FileArgs {
            file: vec![path],
            ..FileArgs::default()
        })
    };
    match command {
        SecretCommand::Keygen { keychain: true, .. } => keygen::in_keychain()?,
        SecretCommand::Keygen { output, .. } => keygen::in_file(output, inherited)?,
        SecretCommand::Set {
            target,
            name,
            generate,
            recipients,
            ..
        } => set(target, name, generate, &recipients, inherited)?,
        SecretCommand::Unset { target, name } => {
            change(target, Some(name.clone()), &[], inherited, || {
                Ok(Change::Unset(name))
            })?
        }
        SecretCommand::Import {
            target,
            plain,
            recipients,
        } => import(target, plain, &recipients, inherited)?,
        SecretCommand::Edit { file, recipients } => {
            let recipients = input::recipients(&recipients.recipient)?;
            find(file)?.with(|file| edit::run(file, recipients))?
        }
        SecretCommand::Rekey(args) => rekey::run(args, inherited)?,
        SecretCommand::Check(args) => check::run(args, inherited)?,
        SecretCommand::Diff {
            file,
            revisions,
            reveal,
        } => find(file)?.with(|file| diff::run(file, &revisions, reveal))?,
        SecretCommand::Merge { file, choices } => merge::run(file, &choices, inherited)?,
        SecretCommand::GitSetup => git_setup::run()?,
        SecretCommand::GitMerge {
            base,
            ours,
            theirs,
            path,
        } => named(path)?.with(|file| merge::drive(file, [&base, &ours, &theirs]))?,
        SecretCommand::GitText { path } => named(path)?.with(git_text::print)?,
    }
    Ok(())
}

/// As much of its request as says which project it uses.
pub fn search(command: &SecretCommand) -> Request {
    use SecretCommand::{Diff, Edit, Import, Merge, Rekey, Set, Unset};
    match command {
        Set { target, .. } | Unset { target, .. } | Import { target, .. } => {
            target::search(&target.file, target.store.address.is_some())
        }
        Edit { file, .. } | Diff { file, .. } | Merge { file, .. } => target::search(file, false),
        Rekey(args) => target::search(&args.file, false),
        _ => target::search(&FileArgs::default(), true),
    }
}

fn set(
    target: ChangeArgs,
    name: Name,
    generate: bool,
    recipients: &RecipientArgs,
    inherited: Inherited<'static>,
) -> Result<()> {
    let ask = || match generate {
        true => Ok(Change::generate(name.clone())?),
        false => Ok(Change::Set(name.clone(), input::value(&name)?)),
    };
    change(
        target,
        Some(name.clone()),
        &recipients.recipient,
        inherited,
        ask,
    )
}

fn import(
    target: ChangeArgs,
    plain: PathBuf,
    recipients: &RecipientArgs,
    inherited: Inherited<'static>,
) -> Result<()> {
    let (identities, warnings) = (target.file.identity.clone(), target.file.warnings());
    let read = || input::plain_file(plain, &identities, warnings, inherited).map(Change::Import);
    change(target, None, &recipients.recipient, inherited, read)
}

fn change(
    ChangeArgs { file, store }: ChangeArgs,
    name: Option<Name>,
    recipients: &[String],
    inherited: Inherited<'static>,
    change: impl FnOnce() -> Result<Change>,
) -> Result<()> {
    let recipients = input::recipients(recipients)?;
    write::run(
        target::file_or_store(file, store, name, inherited)?,
        recipients,
        change,
    )
}
