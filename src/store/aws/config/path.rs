//! The paths in AWS's settings, expanded as botocore does it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use nix::unistd::getuid;

use crate::environment::Inherited;
use crate::sys::account::Account;

/// `$NAME` and `${NAME}` where that is set, and then a leading `~/`.
pub fn expanded(path: &str, inherited: Inherited) -> PathBuf {
    let mut pieces = path.split('$');
    let mut text = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let bare_length =
            piece.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let braced = piece
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'));
        let (name, rest) = braced.unwrap_or(piece.split_at(bare_length.unwrap_or(piece.len())));
        match inherited.get(name.as_bytes()) {
            Some(value) => text.extend([&*String::from_utf8_lossy(value), rest]),
            None => text.extend(["$", piece]),
        }
    }
    let in_home = text
        .strip_prefix("~/")
        .and_then(|rest| Some(home(inherited)?.join(rest)));
    in_home.unwrap_or_else(|| text.into())
}

/// A service or a cron job may have no `HOME`.
fn home(inherited: Inherited) -> Option<PathBuf> {
    let of_account = || Some(OsStr::from_bytes(&Account::find(&getuid().to_string())?.home).into());
    inherited.path("HOME").or_else(of_account)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_that_are_set_are_expanded() {
        let inherited = Inherited(&[b"HOME=/home/a", b"TEAM=ops"]);
        for (path, expected) in [
            ("~/.aws/config", "/home/a/.aws/config"),
            ("$HOME/${TEAM}_x/$TEAM.ini", "/home/a/ops_x/ops.ini"),
            ("/a/$UNSET/${UNSET}/$", "/a/$UNSET/${UNSET}/$"),
        ] {
            assert_eq!(expanded(path, inherited), PathBuf::from(expected));
        }
    }

    #[test]
    fn with_no_home_the_account_has_one() {
        let has_account = Account::find(&getuid().to_string()).is_some();
        assert_eq!(expanded("~/x", Inherited(&[])).is_absolute(), has_account);
    }
}
