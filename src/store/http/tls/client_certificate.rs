//! The certificate with which envx proves who it is.

use std::path::PathBuf;

use memchr::memmem;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::PrivateKeyDer;
use rustls::pki_types::pem::PemObject;
use rustls::sign::{CertifiedKey, SingleCertAndKey};

use super::roots;
use crate::problem::Problem;
use crate::support::file;
use crate::variable::Value;

/// The object identifier 1.3.132.0.35, as DER has it.
const P_521: &[u8] = b"\x06\x05\x2b\x81\x04\x00\x23";

#[derive(Clone)]
pub enum Pem {
    File(PathBuf),
    /// With the setting that holds it.
    Text(&'static str, Value),
}

impl Pem {
    pub fn read(&self) -> Result<Value, Problem> {
        match self {
            Self::File(path) => file::read_path(path),
            Self::Text(_, text) => Ok(text.clone()),
        }
    }

    fn problem(&self, cause: &str) -> Problem {
        match self {
            Self::File(path) => Problem::new(cause).in_file(path),
            Self::Text(setting, _) => Problem::new(format!("{setting}: {cause}")),
        }
    }
}

#[derive(Clone)]
pub struct ClientCertificate {
    pub chain: Pem,
    pub key: Pem,
}

impl ClientCertificate {
    pub(super) fn load(&self, provider: &CryptoProvider) -> Result<SingleCertAndKey, Problem> {
        let chain = roots::parse(self.chain.read()?.expose());
        let no_certificate = || self.chain.problem("it holds no certificate in PEM form");
        let own = chain.first().ok_or_else(no_certificate)?;
        let unfit = || {
            self.key
                .problem("this is not an unlocked PEM key that fits the client certificate")
        };
        let key = PrivateKeyDer::from_pem_slice(self.key.read()?.expose()).map_err(|_| unfit())?;
        if memmem::find(key.secret_der(), P_521).is_some() {
            return Err(self
                .key
                .problem("this key is on the curve P-521, which envx cannot use")
                .hint("use RSA, P-256, P-384 or Ed25519"));
        }
        let key = provider
            .key_provider
            .load_private_key(key)
            .map_err(|_| unfit())?;
        // rustls's own check cannot parse a certificate of version 1, as `openssl x509 -req` makes.
        if key
            .public_key()
            .is_some_and(|public| memmem::find(own, &public).is_none())
        {
            return Err(unfit());
        }
        Ok(CertifiedKey::new(chain, key).into())
    }
}
