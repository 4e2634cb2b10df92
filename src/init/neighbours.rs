//! The encrypted files and the `.env.MODE` files in the current directory.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::crypt::{self, sops::SopsFile};
use crate::format::{decode, detect};
use crate::keys::age_file;
use crate::support::file;

/// Endings that name a sample, a copy or another program's file, and no mode.
const NO_MODES: &str = "\
     local example sample template dist defaults schema bak backup old orig save swp tmp vault \
     keys enc age sops encrypted gpg me sentry-build-plugin";

/// An encrypted file with such a word in its name is for that mode alone.
const USUAL_MODES: &str = "development dev production prod staging stage test ci";

#[derive(Default)]
pub struct Neighbours {
    /// Those that belong to no mode.
    pub encrypted: Vec<String>,
    /// `.env.MODE`, and then `.env.MODE.local`.
    pub modes: BTreeMap<String, Vec<String>>,
    /// The other encrypted files, by mode.
    pub encrypted_modes: BTreeMap<String, Vec<String>>,
}

impl Neighbours {
    pub fn here() -> Self {
        let entries = fs::read_dir(".").into_iter().flatten().flatten();
        let mut names: Vec<_> = entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect();
        names.retain(|name| Path::new(name).is_file() && !super::survey::FILES.contains(&&**name));
        names.sort();
        let mut neighbours = Self::default();
        for name in names {
            if let Some(mode) = mode_of(&name) {
                neighbours.modes.entry(mode.into()).or_default().push(name);
            } else if detect::by_name(Path::new(&name)).is_some() && is_encrypted(&name) {
                neighbours.encrypted.push(name);
            }
        }
        for name in std::mem::take(&mut neighbours.encrypted) {
            match neighbours.mode_in(&name).map(String::from) {
                Some(mode) => neighbours
                    .encrypted_modes
                    .entry(mode)
                    .or_default()
                    .push(name),
                None => neighbours.encrypted.push(name),
            }
        }
        neighbours
    }

    fn mode_in<'a>(&self, name: &'a str) -> Option<&'a str> {
        let is_a_mode = |word: &&str| {
            self.modes.contains_key(*word) || USUAL_MODES.split(' ').any(|mode| mode == *word)
        };
        let as_advised = || {
            name.strip_prefix("secrets.")?
                .strip_suffix(".sops.yaml")
                .filter(|mode| mode_of(&format!(".env.{mode}")).is_some())
        };
        as_advised().or_else(|| name.split(['.', '-', '_']).find(is_a_mode))
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        let of_modes = self
            .modes
            .values()
            .chain(self.encrypted_modes.values())
            .flatten();
        of_modes.chain(&self.encrypted).map(String::as_str)
    }

    pub fn mode_files(&self) -> impl Iterator<Item = &str> {
        self.modes.values().flatten().map(String::as_str)
    }
}

pub fn mode_of(name: &str) -> Option<&str> {
    let mode = name.strip_prefix(".env.")?;
    let mode = mode.strip_suffix(".local").unwrap_or(mode);
    let is_word = mode.starts_with(|first: char| first.is_ascii_alphabetic())
        && mode
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    (is_word
        && !NO_MODES
            .split(' ')
            .any(|word| mode.eq_ignore_ascii_case(word)))
    .then_some(mode)
}

pub fn is_encrypted(name: &str) -> bool {
    let path = Path::new(name);
    let bytes = file::read_if_regular(path).unwrap_or_default();
    let is_sops = decode::text(bytes.expose())
        .is_ok_and(|text| matches!(SopsFile::recognise(&text), Ok(Some(_))));
    is_sops || age_file::recognise(bytes.expose()).is_some()
}

/// Not by envx, nor by any other tool.
pub fn is_plain(name: &str) -> bool {
    let path = Path::new(name);
    !path.is_file() || file::read_path(path).is_ok_and(|bytes| !crypt::is_encrypted(bytes.expose()))
}
