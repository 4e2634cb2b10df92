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

/// The object identifier 1.3.132.0.35, as DER has it.
const P_521: &[u8] = b"\x06\x05\x2b\x81\x04\x00\x23";

#[derive(Clone)]
pub struct ClientCertificate {
    pub chain: PathBuf,
    pub key: PathBuf,
}

impl ClientCertificate {
    pub(super) fn load(&self, provider: &CryptoProvider) -> Result<SingleCertAndKey, Problem> {
        let chain = roots::parse(file::read_path(&self.chain)?.expose());
        let no_certificate =
            || Problem::new("it holds no certificate in PEM form").in_file(&self.chain);
        let own = chain.first().ok_or_else(no_certificate)?;
        let unfit = || {
            Problem::new("this is not an unlocked PEM key that fits the client certificate")
                .in_file(&self.key)
        };
        let key = PrivateKeyDer::from_pem_slice(file::read_path(&self.key)?.expose())
            .map_err(|_| unfit())?;
        if memmem::find(key.secret_der(), P_521).is_some() {
            return Err(
                Problem::new("this key is on the curve P-521, which envx cannot use")
                    .in_file(&self.key)
                    .hint("use RSA, P-256, P-384 or Ed25519"),
            );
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
