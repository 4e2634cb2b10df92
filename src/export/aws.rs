//! What a `credential_process` prints.

use super::Changes;
use crate::problem::{Problem, Problems};
use crate::store::aws::{Credentials, FIELDS};

pub fn render(changes: &Changes) -> Result<Vec<u8>, Problems> {
    let is_wanted = |name: &[u8]| {
        FIELDS
            .iter()
            .any(|(_, variable)| variable.as_bytes() == name)
    };
    let wanted = Changes {
        set: changes
            .set
            .iter()
            .copied()
            .filter(|variable| is_wanted(variable.name.bytes()))
            .collect(),
        removed: Vec::new(),
    };
    wanted.each("aws", |_, value| super::text(value.expose()).map(drop))?;
    let loaded = |name: &str| {
        wanted
            .set
            .iter()
            .find(|variable| variable.name.bytes() == name.as_bytes())
    };
    let credentials =
        Credentials::gather(|_, name| loaded(name).map(|variable| variable.value.clone()));
    let credentials = credentials.ok_or_else(|| {
        Problem::new(
            "the aws format needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and the sources \
             do not give both",
        )
        .hint("inherited ones do not count; for names in lower case, pass --upper")
    })?;
    if credentials.expiration.is_some() && credentials.expires().is_none() {
        return Err(Problem::new("AWS_CREDENTIAL_EXPIRATION is not an RFC 3339 time").into());
    }
    Ok([credentials.to_json().expose(), b"\n"].concat())
}
