//! `envx secret rekey`.

use super::sops_file::EncryptedFile;
use crate::crypt::sops::document::Layout;
use crate::crypt::sops::holder::{self, KeyHolder};
use crate::crypt::sops::{DataKey, config};
use crate::keys::recipient::Recipient;
use crate::problem::Problem;
use crate::support::console;

pub enum Rekeying {
    FromRules,
    /// With neither, there is only a new data key.
    Named {
        added: Vec<Recipient>,
        removed: Vec<String>,
    },
}

pub fn run(file: &mut EncryptedFile, rekeying: Rekeying) -> Result<(), Problem> {
    let _lock = file.lock()?;
    let old = file.read(false)?;
    let mut document = file.open(&old)?;
    let before = document.holders();
    let wanted = match &rekeying {
        Rekeying::Named { added, removed } => changed(&before, added, removed)?,
        Rekeying::FromRules => {
            let none = || {
                Problem::new("no rule in a .sops.yaml matches it")
                    .hint("name the keys with --add and --remove")
            };
            file.warnings.extend(config::stray_rule(
                &file.path,
                file.resources.fetcher.inherited,
            ));
            config::holders_for(&file.path, file.resources.fetcher.inherited)?.ok_or_else(none)?
        }
    };
    // Those that stay keep their items, and their places.
    let staying = before.iter().filter(|holder| wanted.contains(holder));
    let after: Vec<_> = staying
        .chain(holder::beyond(&wanted, &before))
        .cloned()
        .collect();
    let is_bare = matches!(&rekeying, Rekeying::Named { added, removed } if added.is_empty() && removed.is_empty());
    let needs_new_key = is_bare || !holder::beyond(&before, &after).is_empty();
    let changes = holder::changes(&before, &after);
    if needs_new_key || !changes.is_empty() {
        document.set_holders(
            after,
            needs_new_key.then(DataKey::generate).transpose()?,
            &mut file.reach(),
        )?;
        let written = document.seal(Layout::AsSops)?;
        if let Some(exposed) = written.exposed.first() {
            return Err(exposed.refusal());
        }
        file.write(&old, &written.text)?;
    }
    match rekeying {
        Rekeying::FromRules => console::print_lines(changes),
        Rekeying::Named { .. } => Ok(()),
    }
}

fn changed(
    before: &[KeyHolder],
    added: &[Recipient],
    removed: &[String],
) -> Result<Vec<KeyHolder>, Problem> {
    let mut holders = before.to_vec();
    holders.extend(
        added
            .iter()
            .map(|recipient| KeyHolder::age(&recipient.text)),
    );
    let titles: Vec<_> = before.iter().map(KeyHolder::title).collect();
    let removed: Vec<_> = removed
        .iter()
        .map(|key| KeyHolder::age(key).title())
        .collect();
    if removed
        .iter()
        .any(|key| holders.iter().all(|holder| holder.title() != *key))
    {
        let problem = Problem::new("a key that --remove names is not a recipient of this file");
        return Err(problem.hint(format!("its recipients are {}", titles.join(", "))));
    }
    holders.retain(|holder| !removed.contains(&holder.title()));
    Ok(holders)
}
