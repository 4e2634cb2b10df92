//! The certificates that a server's must lead to.

use std::fs;
use std::path::{Path, PathBuf};

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

use crate::environment::Inherited;
use crate::format::decode;
use crate::problem::Problem;
use crate::support::file;
use crate::variable::Value;

/// Debian, Red Hat, SUSE, and Alpine, the BSDs and macOS.
const SYSTEM_FILES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];

pub type Certificates = Vec<CertificateDer<'static>>;

#[derive(Clone)]
pub enum Roots {
    /// Only those in this file or directory, which this setting names.
    At(&'static str, PathBuf),
    /// Only those in this setting's own text.
    In(&'static str, Value),
    System {
        file: Option<PathBuf>,
        directories: Vec<PathBuf>,
    },
}

impl Roots {
    pub fn system(inherited: Inherited) -> Self {
        let directories = inherited.path("SSL_CERT_DIR");
        Self::System {
            file: inherited.path("SSL_CERT_FILE"),
            directories: directories.iter().flat_map(std::env::split_paths).collect(),
        }
    }

    /// Empty if the system has none, as in an image made from `scratch`.
    pub(super) fn load(&self) -> Result<Certificates, Problem> {
        let (setting, found) = match self {
            Self::At(setting, path) => (setting, read(path)),
            Self::In(setting, text) => (setting, Ok(parse(text.expose()))),
            Self::System { file, directories } => {
                let usual = || {
                    SYSTEM_FILES
                        .iter()
                        .map(PathBuf::from)
                        .find(|path| path.exists())
                };
                let places = file
                    .clone()
                    .or_else(usual)
                    .into_iter()
                    .chain(directories.clone());
                return Ok(places
                    .flat_map(|path| read(&path).unwrap_or_default())
                    .collect());
            }
        };
        let found = found.map_err(|problem| Problem::new(format!("{setting}: {problem}")))?;
        if found.is_empty() {
            return Err(Problem::new(format!(
                "{setting} gives no certificate in PEM form"
            )));
        }
        Ok(found)
    }
}

fn read(path: &Path) -> Result<Certificates, Problem> {
    let Ok(entries) = fs::read_dir(path) else {
        return Ok(parse(file::read_path(path)?.expose()));
    };
    // A link to a directory could lead in a circle.
    let is_wanted = |entry: &fs::DirEntry| {
        entry.path().is_file() || entry.file_type().is_ok_and(|kind| kind.is_dir())
    };
    let wanted = entries.flatten().filter(is_wanted);
    Ok(wanted
        .flat_map(|entry| read(&entry.path()).unwrap_or_default())
        .collect())
}

pub fn parse(pem: &[u8]) -> Certificates {
    let text = decode::text(pem).unwrap_or_default();
    CertificateDer::pem_slice_iter(&text).flatten().collect()
}
