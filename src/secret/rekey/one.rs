//! Changes who can read one file.

use crate::crypt::sops::config::Config;
use crate::crypt::sops::document::{Document, Layout};
use crate::crypt::sops::holder::{self, KeyHolder};
use crate::crypt::sops::{DataKey, Outline};
use crate::format::decode;
use crate::keys::recipient::Recipient;
use crate::problem::Problem;
use crate::secret::sops_file::{self, EncryptedFile};
use crate::secret::versions::Versions;

pub enum Rekeying {
    FromRules,
    /// With neither, there is only a new data key.
    Named {
        added: Vec<Recipient>,
        removed: Vec<KeyHolder>,
    },
}

pub struct Outcome {
    pub before: Vec<KeyHolder>,
    pub after: Vec<KeyHolder>,
    pub has_new_key: bool,
}

impl Rekeying {
    /// A key to remove that is not among `holders` is a mistake, most likely in the copying.
    pub fn check_removed(&self, holders: &[KeyHolder], of_what: &str) -> Result<(), Problem> {
        match self {
            Self::Named { added, removed }
                if holder::beyond(removed, &with_added(holders, added)).is_empty() =>
            {
                Ok(())
            }
            Self::Named { .. } => Err(Problem::new(format!(
                "a key that --remove names is not a recipient of {of_what}"
            ))
            .hint(format!("its recipients are {}", holder::titles(holders)))),
            Self::FromRules => Ok(()),
        }
    }

    fn wanted(
        &self,
        before: &[KeyHolder],
        file: &mut EncryptedFile,
    ) -> Result<Vec<KeyHolder>, Problem> {
        if let Self::Named { added, removed } = self {
            return Ok(holder::beyond(&with_added(before, added), removed)
                .into_iter()
                .cloned()
                .collect());
        }
        let config = file.rules.config_for(&file.path)?;
        file.warnings
            .extend(config.as_ref().and_then(Config::note_if_astray));
        let wanted = config.as_ref().map(Config::holders).transpose()?.flatten();
        wanted
            .iter()
            .try_for_each(|wanted| refuse_leavers(&holder::beyond(wanted, before), file))?;
        wanted.ok_or_else(|| {
            Problem::new("no rule in a .sops.yaml matches it and names its keys")
                .hint("name the keys with --add and --remove")
        })
    }

    fn is_bare(&self) -> bool {
        matches!(self, Self::Named { added, removed } if added.is_empty() && removed.is_empty())
    }
}

/// An old branch's `.sops.yaml` still lists them.
fn refuse_leavers(added: &[&KeyHolder], file: &EncryptedFile) -> Result<(), Problem> {
    let has_left = |holder: &&KeyHolder| {
        Versions::of(&file.path)
            .is_ok_and(|versions| versions.is_removed_elsewhere(&holder.title()))
    };
    added.iter().copied().find(has_left).map_or(Ok(()), |leaver| {
        Err(Problem::new(format!("its rule lists {}, which another branch has removed", leaver.title()))
            .hint("take that key out of .sops.yaml, or merge that branch; if it is meant to be back, name it with --add"))
    })
}

fn with_added(holders: &[KeyHolder], added: &[Recipient]) -> Vec<KeyHolder> {
    let added = added
        .iter()
        .map(|recipient| KeyHolder::age(&recipient.text));
    holders.iter().cloned().chain(added).collect()
}

/// A file that needs no change needs no key either. `must_have_removed` is for a file that was named.
pub fn rekey(
    file: &mut EncryptedFile,
    rekeying: &Rekeying,
    must_have_removed: bool,
) -> Result<Outcome, Problem> {
    let _lock = file.lock()?;
    let old = file.read(false)?;
    let text = decode::text(old.expose())?;
    let (before, is_ini) = match Outline::of(old.expose())? {
        Some(outline) => (outline.holders, outline.format.is_none()),
        None => (sops_file::recognise(&text)?.metadata.holders, false),
    };
    if must_have_removed {
        rekeying.check_removed(&before, "this file")?;
    }
    let wanted = rekeying.wanted(&before, file)?;
    let has_new_key = rekeying.is_bare() || !holder::beyond(&before, &wanted).is_empty();
    if has_new_key || !holder::beyond(&wanted, &before).is_empty() {
        if is_ini {
            let problem = Problem::new("this is a SOPS INI file, which envx does not write");
            return Err(problem.hint("use `sops updatekeys`, and then `sops rotate -i`"));
        }
        let sealed = sops_file::recognise(&text)?;
        let mut document = Document::open_all(&sealed, file.key_of(&sealed)?)?;
        // Those that stay keep their items, and their places.
        let staying = document
            .holders()
            .into_iter()
            .filter(|holder| wanted.contains(holder));
        let after = staying
            .chain(holder::beyond(&wanted, &before).into_iter().cloned())
            .collect();
        document.set_holders(
            after,
            has_new_key.then(DataKey::generate).transpose()?,
            &mut file.reach(),
        )?;
        let written = document.seal(Layout::AsSops)?;
        if let Some(exposed) = written.exposed.first() {
            return Err(exposed.refusal());
        }
        file.write(&old, &written.text)?;
    }
    Ok(Outcome {
        before,
        after: wanted,
        has_new_key,
    })
}
