//! Private keys, as age and OpenSSH write them.

use age::secrecy::ExposeSecret;
use age::ssh;
use base64::prelude::{BASE64_STANDARD, Engine};
use pkcs8::{ObjectIdentifier, PrivateKeyInfoRef};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::age_file;
use crate::format::decode;
use crate::problem::{Position, Problem};

const RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
const ED25519: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.112");

pub enum Identity {
    X25519(age::x25519::Identity),
    PostQuantum(Box<age::pq::Identity>),
    Ssh(Box<ssh::Identity>),
    /// A key that only an age plugin can use.
    Plugin,
    /// An SSH key that sops reads and the age crate does not: ed25519 in PKCS#8, or locked PEM.
    ForeignSsh,
}

impl Identity {
    pub fn parse_all(bytes: &[u8]) -> Result<Vec<Self>, Problem> {
        let text = Zeroizing::new(decode::text(bytes)?.into_owned());
        let text = decode::utf8(&text)?;
        if text.trim_start().starts_with("-----BEGIN") {
            let unusable = || {
                Problem::new(
                    "age cannot use this key: it takes ed25519 and RSA keys in OpenSSH's format",
                )
            };
            return Ok(vec![
                Self::parse_ssh(text.trim_start()).ok_or_else(unusable)?,
            ]);
        }
        let lines = text
            .lines()
            .zip(1..)
            .filter(|(line, _)| !line.trim_start().starts_with('#'));
        let words = lines
            .flat_map(|(line, number)| line.split_whitespace().map(move |word| (word, number)));
        let not_a_key = |line| {
            Problem::new("this is not an age private key (AGE-SECRET-KEY-…)")
                .at(Position::line(line))
        };
        words
            .map(|(word, line)| Self::parse(word).ok_or_else(|| not_a_key(line)))
            .collect()
    }

    fn parse_ssh(pem: &str) -> Option<Self> {
        if let Some(rest) = pem.strip_prefix("-----BEGIN PRIVATE KEY-----") {
            return Self::parse_pkcs8(rest.split_once("-----END")?.0);
        }
        match ssh::Identity::from_buffer(pem.as_bytes(), None).ok()? {
            ssh::Identity::Unsupported(ssh::UnsupportedKey::EncryptedPem) => Some(Self::ForeignSsh),
            ssh::Identity::Unsupported(_) => None,
            identity => Some(Self::Ssh(identity.into())),
        }
    }

    /// PKCS#8 wraps an RSA key in the older PKCS#1 form, which the age crate reads.
    fn parse_pkcs8(base64: &str) -> Option<Self> {
        let joined = Zeroizing::new(base64.split_whitespace().collect::<Vec<_>>().concat());
        let der = Zeroizing::new(BASE64_STANDARD.decode(&*joined).ok()?);
        let key = PrivateKeyInfoRef::try_from(&der[..]).ok()?;
        if key.algorithm.oid != RSA {
            return (key.algorithm.oid == ED25519).then_some(Self::ForeignSsh);
        }
        let inner = Zeroizing::new(BASE64_STANDARD.encode(key.private_key.as_bytes()));
        let mut lines = vec!["-----BEGIN RSA PRIVATE KEY-----"];
        lines.extend(inner.as_bytes().chunks(64).flat_map(str::from_utf8));
        lines.push("-----END RSA PRIVATE KEY-----\n");
        Self::parse_ssh(&Zeroizing::new(lines.join("\n")))
    }

    /// What it is, if only the sops program can use it.
    pub fn foreign_kind(&self) -> Option<&'static str> {
        match self {
            Self::Plugin => Some("an age plugin"),
            Self::ForeignSsh => Some("an SSH key that is not in OpenSSH's format"),
            Self::X25519(_) | Self::PostQuantum(_) | Self::Ssh(_) => None,
        }
    }

    fn parse(word: &str) -> Option<Self> {
        if word.starts_with("AGE-PLUGIN-") {
            return Some(Self::Plugin);
        }
        word.parse()
            .map(Self::X25519)
            .or_else(|_| word.parse().map(|key| Self::PostQuantum(Box::new(key))))
            .ok()
    }

    /// `None` for a key that is locked or foreign.
    pub fn as_age(&self) -> Option<&dyn age::Identity> {
        match self {
            Self::X25519(identity) => Some(identity),
            Self::PostQuantum(identity) => Some(&**identity),
            Self::Ssh(identity) if matches!(**identity, ssh::Identity::Unencrypted(_)) => {
                Some(&**identity)
            }
            Self::Ssh(_) | Self::Plugin | Self::ForeignSsh => None,
        }
    }

    // The age crate deprecates SSH recipients; SOPS files use them.
    #[allow(deprecated)]
    pub fn public_key(&self) -> Option<String> {
        match self {
            Self::X25519(identity) => Some(identity.to_public().to_string()),
            Self::PostQuantum(identity) => Some(identity.to_public().to_string()),
            Self::Ssh(identity) => Some(
                ssh::Recipient::try_from((**identity).clone())
                    .ok()?
                    .to_string(),
            ),
            Self::Plugin | Self::ForeignSsh => None,
        }
    }

    /// Asks for the passphrase of an SSH key, but only if one of `files` is for that key.
    pub fn unlock_for(
        &mut self,
        files: &[&[u8]],
        title: &str,
        can_prompt: bool,
    ) -> Result<(), Problem> {
        let Self::Ssh(identity) = &*self else {
            return Ok(());
        };
        let ssh::Identity::Encrypted(locked) = &**identity else {
            return Ok(());
        };
        let Some(tag) = self.public_key().as_deref().and_then(ssh_stanza_tag) else {
            return Ok(());
        };
        if files
            .iter()
            .any(|file| age_file::stanzas(file).any(|words| words.get(1) == Some(&tag)))
        {
            let unlocked = locked.decrypt(age_file::ask_passphrase(title, can_prompt)?);
            *self = Self::Ssh(Box::new(
                unlocked
                    .map_err(|_| Problem::new(format!("the passphrase for {title} is wrong")))?
                    .into(),
            ));
        }
        Ok(())
    }
}

/// How an age header refers to an SSH key: the first four bytes of the public key's hash.
fn ssh_stanza_tag(public_key: &str) -> Option<String> {
    let wire_form = BASE64_STANDARD.decode(public_key.split(' ').nth(1)?).ok()?;
    Some(
        BASE64_STANDARD
            .encode(&Sha256::digest(wire_form)[..4])
            .trim_end_matches('=')
            .into(),
    )
}

/// A new key file, as `age-keygen` writes one, and its public key.
pub fn generate(created: &str) -> (Zeroizing<String>, String) {
    // The age crate prefers post-quantum keys, which sops 3.11 and age 1.2 cannot use.
    #[allow(deprecated)]
    let identity = age::x25519::Identity::generate();
    let public_key = identity.to_public().to_string();
    let lines = [
        "# created: ",
        created,
        "\n# public key: ",
        &public_key,
        "\n",
        identity.to_string().expose_secret(),
        "\n",
    ]
    .concat();
    (Zeroizing::new(lines), public_key)
}
