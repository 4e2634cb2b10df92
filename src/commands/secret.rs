//! `envx secret`.

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::secret::{ChangeArgs, FileArgs, SecretCommand};
use crate::environment::Inherited;
use crate::secret::rekey::{self, Rekeying};
use crate::secret::{diff, edit, git_setup, input, keygen, merge, target, write};
use crate::store::Change;
use crate::variable::Name;

pub fn run(command: SecretCommand, inherited: Inherited<'static>) -> Result<()> {
    let find = |args| target::file(args, inherited);
    let named = |path: PathBuf| {
        find(FileArgs {
            file: Some(path),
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
        } => change(
            target,
            Some(name.clone()),
            &recipients.recipient,
            inherited,
            || match generate {
                true => Ok(Change::generate(name)?),
                false => Ok(Change::Set(name.clone(), input::value(&name)?)),
            },
        )?,
        SecretCommand::Unset { target, name } => {
            change(target, Some(name.clone()), &[], inherited, || {
                Ok(Change::Unset(name))
            })?
        }
        SecretCommand::Import {
            target,
            plain,
            recipients,
        } => {
            let identities = target.file.identity.clone();
            let read = || input::plain_file(plain, &identities, inherited).map(Change::Import);
            change(target, None, &recipients.recipient, inherited, read)?
        }
        SecretCommand::Edit { file, recipients } => {
            let recipients = input::recipients(&recipients.recipient)?;
            find(file)?.with(|file| edit::run(file, recipients))?
        }
        SecretCommand::Rekey {
            file,
            from_rules: true,
            ..
        } => find(file)?.with(|file| rekey::run(file, Rekeying::FromRules))?,
        SecretCommand::Rekey {
            file,
            add,
            remove: removed,
            ..
        } => {
            let added = input::recipients(&add)?;
            find(file)?.with(|file| rekey::run(file, Rekeying::Named { added, removed }))?
        }
        SecretCommand::Diff {
            file,
            revisions,
            reveal,
        } => find(file)?.with(|file| diff::run(file, &revisions, reveal))?,
        SecretCommand::Merge { file, choices } => {
            find(file)?.with(|file| merge::finish(file, &choices))?
        }
        SecretCommand::GitSetup => git_setup::run()?,
        SecretCommand::GitMerge {
            base,
            ours,
            theirs,
            path,
        } => named(path)?.with(|file| merge::drive(file, [&base, &ours, &theirs]))?,
        SecretCommand::GitText { path } => named(path)?.with(git_setup::print_text)?,
    }
    Ok(())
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
