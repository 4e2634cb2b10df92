//! For GitHub Actions: masks for the log, and entries for `$GITHUB_ENV`.

use std::collections::BTreeSet;

use super::{Changes, refuse_if, text};
use crate::problem::Problems;
use crate::variable::Value;

/// One `::add-mask::` for each secret and, since the log is masked by the line, for each of its lines.
pub fn masks<'a>(secrets: impl IntoIterator<Item = &'a Value>) -> String {
    let secrets: Vec<_> =
        secrets.into_iter().map(|secret| String::from_utf8_lossy(secret.expose())).collect();
    let mut seen = BTreeSet::new();
    secrets
        .iter()
        .flat_map(|secret| [&**secret].into_iter().chain(secret.split(['\r', '\n']).map(str::trim)))
        .filter(|mask| !mask.trim().is_empty() && seen.insert(*mask))
        .map(|mask| {
            format!("::add-mask::{}\n", mask.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
        })
        .collect()
}

/// `delimiter` must be unguessable, so that no value can end its own entry.
pub fn entries(changes: &Changes, delimiter: &str) -> Result<Vec<u8>, Problems> {
    let entries = changes.each("github", |name, value| {
        let (name, value) = (text(name.bytes())?, text(value.expose())?);
        let is_plain = |character: char| character.is_alphanumeric() || "_-.".contains(character);
        refuse_if(!name.chars().all(is_plain), "its name may hold only letters, digits and `_ - .`")?;
        refuse_if(name.eq_ignore_ascii_case("NODE_OPTIONS"), "the runner refuses that name")?;
        refuse_if(value.contains(delimiter), "it holds the random delimiter")?;
        Ok(format!("{name}<<{delimiter}\n{value}\n{delimiter}\n"))
    })?;
    Ok(entries.concat().into())
}
