//! `envx secret`.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;

use crate::cli::secret::{FileArgs, SecretCommand, StoreArgs};
use crate::environment::Inherited;
use crate::format::WrappedValues;
use crate::keys::recipient::{Recipient, same_key};
use crate::load::Loader;
use crate::plan::{Request, Search, Step};
use crate::problem::{Problem, printable};
use crate::secret::change::Change;
use crate::secret::rekey::{self, Rekeying};
use crate::secret::sops_file::EncryptedFile;
use crate::secret::{diff, edit, file_change, git_setup, keygen, merge, ssm, target, vault};
use crate::source::{self, Resources};
use crate::store::Access;
use crate::store::aws::ClientChoice;
use crate::store::vault::Login;
use crate::support::console::Warnings;
use crate::support::file::{self, Input};
use crate::support::prompt;
use crate::sys::fd::STDIN;
use crate::variable::{Name, Value, Values, file_value};

pub fn run(command: SecretCommand, inherited: Inherited<'static>) -> Result<()> {
    let find = |args| target::find(args, Request::default(), inherited).map(EncryptedFile::new);
    let named = |path| {
        find(FileArgs {
            file: Some(path),
            ..FileArgs::default()
        })
    };
    match command {
        SecretCommand::Keygen { keychain: true, .. } => keygen::in_keychain()?,
        SecretCommand::Keygen { output, .. } => keygen::in_file(output, inherited)?,
        SecretCommand::Set {
            file,
            store,
            name,
            generate,
            recipients,
            ..
        } => {
            let change = || {
                Ok(if generate {
                    Change::generate(name)?
                } else {
                    Change::Set(name.clone(), read_value(&name)?)
                })
            };
            write(file, store, &recipients.recipient, change, inherited)?;
        }
        SecretCommand::Unset { file, store, name } => {
            write(file, store, &[], || Ok(Change::Unset(name)), inherited)?
        }
        SecretCommand::Import {
            file,
            store,
            plain,
            recipients,
        } => {
            let identities = file.identity.clone();
            let change = || Ok(Change::Import(read_plain(plain, &identities, inherited)?));
            write(file, store, &recipients.recipient, change, inherited)?;
        }
        SecretCommand::Edit { file, recipients } => {
            let recipients = parse_recipients(&recipients.recipient)?;
            find(file)?.with(|file| edit::run(file, recipients))?;
        }
        SecretCommand::Rekey {
            file,
            add,
            remove,
            from_rules,
        } => {
            let named = Rekeying::Named {
                added: parse_recipients(&add)?,
                removed: remove,
            };
            find(file)?.with(|file| {
                rekey::run(
                    file,
                    if from_rules {
                        Rekeying::FromRules
                    } else {
                        named
                    },
                )
            })?;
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

/// `change` is called once the options are known to be good, since it may ask for a value.
fn write(
    file: FileArgs,
    store: StoreArgs,
    recipients: &[String],
    change: impl FnOnce() -> Result<Change>,
    inherited: Inherited<'static>,
) -> Result<()> {
    let recipients = parse_recipients(recipients)?;
    let login = store.vault_login.as_deref().map(Login::parse).transpose();
    let access = Access {
        vault_login: login.map_err(|problem| problem.in_source(&"--vault-login".into()))?,
        aws_client: store.aws_client.or(ClientChoice::inherited(inherited)?),
    };
    let (kind, path) = match (&store.ssm, &store.vault) {
        (Some(path), _) => ("ssm", path),
        (_, Some(path)) => ("vault", path),
        (None, None) => {
            let mut request = Request::default();
            request.plan.access = access;
            let (file, change) = (
                EncryptedFile::new(target::find(file, request, inherited)?),
                change()?,
            );
            return Ok(file.with(|file| file_change::apply(file, &change, recipients))?);
        }
    };
    if !recipients.is_empty() {
        return Err(Problem::new("-r is for an encrypted file, and not for a store").into());
    }
    let (mut resources, change) = (
        Resources::new(inherited, file.identity, Warnings::Print),
        change()?,
    );
    resources.stores.begin(access);
    let result = match store.ssm {
        Some(_) => ssm::write(path, store.aws_profile.as_deref(), &change, &mut resources),
        None => vault::write(path, change.clone(), &mut resources),
    };
    Warnings::Print.print(&resources.finish());
    let label = format!("{kind} {}", printable(path.as_bytes())).into();
    result.map_err(|problem| problem.in_source(&label))?;
    Warnings::Print.print(
        change
            .warning()
            .map(|warning| warning.in_source(&label))
            .as_slice(),
    );
    Ok(())
}

fn parse_recipients(texts: &[String]) -> Result<Vec<Recipient>, Problem> {
    // sops takes several age keys with commas between them.
    let keys = texts.iter().flat_map(|text| {
        text.splitn(
            if text.starts_with("age1") {
                usize::MAX
            } else {
                1
            },
            ',',
        )
    });
    let mut recipients = Vec::<Recipient>::new();
    for recipient in keys.map(Recipient::parse) {
        let recipient = recipient?;
        if !recipients
            .iter()
            .any(|other| same_key(&other.text, &recipient.text))
        {
            recipients.push(recipient);
        }
    }
    Ok(recipients)
}

/// `None` if there was no input at all.
fn read_value(name: &Name) -> Result<Option<Value>, Problem> {
    let value = if STDIN.is_terminal() {
        Some(Value::new(prompt::ask_hidden(&format!(
            "Value for {name}: "
        ))?))
    } else {
        let input = file::read_stdin()?;
        (!input.is_empty()).then(|| file_value(input.expose()))
    };
    value.iter().try_for_each(|value| value.check_for(name))?;
    Ok(value)
}

/// What `envx exec -f PLAIN` would set and unset.
fn read_plain(
    path: PathBuf,
    identities: &[PathBuf],
    inherited: Inherited<'static>,
) -> Result<Values> {
    let mut source = match Input::typed(path) {
        Input::Path(path) if path.is_dir() => source::envdir::source(path),
        input => source::file::source(input),
    };
    let mut request = Request {
        search: Search::Off,
        identities: identities.to_vec(),
        ..Request::default()
    };
    source.reading.wrapped_values = WrappedValues::Refuse;
    request.plan.steps.push(Step::Source(source));
    let loaded = Loader::new(request, inherited)?.load()?;
    if !loaded.warnings.is_empty() {
        let note = Problem::note("the values are stored as they load now, so keep the plain file until you have checked them")
            .hint("a value that is built from other files belongs in envx.yaml, as a `template` under `vars`");
        Warnings::Print.print(&[note]);
    }
    let environment = loaded.environment;
    let set = environment
        .loaded()
        .into_iter()
        .map(|variable| (variable.name.clone(), Some(variable.value.clone())));
    Ok(set
        .chain(environment.removed.iter().map(|name| (name.clone(), None)))
        .collect())
}
