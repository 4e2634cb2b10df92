//! The encrypted files and the `.env.MODE` files in the current directory.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::crypt::sops::SopsFile;
use crate::format::{decode, detect, quote};
use crate::keys::age_file;
use crate::support::file;
use crate::variable::holds;

/// Endings that name a sample, a copy or another program's file, and no mode.
const NO_MODES: &str = "\
     local example sample template dist defaults schema bak backup old orig save swp tmp vault \
     keys enc age sops";

#[derive(Default)]
pub struct Neighbours {
    /// Those that belong to no mode.
    pub encrypted: Vec<String>,
    /// `.env.MODE`, and then `.env.MODE.local`.
    pub modes: BTreeMap<String, Vec<String>>,
}

impl Neighbours {
    pub fn here() -> Self {
        let entries = fs::read_dir(".").into_iter().flatten().flatten();
        let mut names: Vec<_> = entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect();
        names.retain(|name| Path::new(name).is_file() && !super::FILES.contains(&&**name));
        names.sort();
        let mut neighbours = Self::default();
        for name in names {
            if let Some(mode) = mode_of(&name) {
                neighbours.modes.entry(mode.into()).or_default().push(name);
            } else if detect::by_name(Path::new(&name)).is_some() && is_encrypted(&name) {
                neighbours.encrypted.push(name);
            }
        }
        neighbours
    }

    pub fn mode_files(&self) -> impl Iterator<Item = &str> {
        self.modes.values().flatten().map(String::as_str)
    }

    /// Several are probably for different environments, so the user must choose.
    pub fn encrypted_sources(&self) -> String {
        let line = |sign: &str, name: &String| {
            let text = file::read_path(Path::new(name)).unwrap_or_default();
            let is_manifest = holds(text.expose(), "\nkind: Secret\n");
            format!(
                "  {sign}- {{file: {}{}}}\n",
                quote::yaml_key(name),
                if is_manifest {
                    ", format: kubernetes"
                } else {
                    ""
                }
            )
        };
        match &self.encrypted[..] {
            [] => "  # - file: secrets.sops.yaml   # envx secret set -f secrets.sops.yaml NAME\n"
                .into(),
            [only] => line("", only),
            several => several.iter().map(|name| line("# ", name)).collect(),
        }
    }

    /// In Next.js's order, where `.env.local` beats `.env.MODE`, but for tests.
    pub fn profiles(&self, has_local: bool) -> String {
        if self.modes.is_empty() {
            return "# profiles:                     # envx exec -p ci -- mybinary args\n#   ci: {mask: true}\n".into();
        }
        let mut text =
            String::from("profiles:                       # envx exec -p NAME -- mybinary args\n");
        for (mode, files) in &self.modes {
            let mut files: Vec<_> = files.iter().map(String::as_str).collect();
            if has_local && mode != "test" && !files[0].ends_with(".local") {
                files.insert(1, ".env.local");
            }
            text += &format!("  {}:\n    sources:\n", quote::yaml_key(mode));
            for name in files {
                text += &format!(
                    "      - {{file: {name}{}}}\n",
                    if name.ends_with(".local") {
                        ", optional: true"
                    } else {
                        ""
                    }
                );
            }
        }
        text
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
    let bytes = path
        .is_file()
        .then(|| file::read_path(path).ok())
        .flatten()
        .unwrap_or_default();
    let is_sops = decode::text(bytes.expose())
        .is_ok_and(|text| matches!(SopsFile::recognise(&text), Ok(Some(_))));
    is_sops || age_file::recognise(bytes.expose()).is_some()
}
