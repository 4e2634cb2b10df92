//! Public keys that a file can be encrypted to.

use super::age_file;
use crate::problem::Problem;

pub struct Recipient {
    /// As it was typed, with an SSH key's comment.
    pub text: String,
    key: Box<dyn age::Recipient>,
}

impl Recipient {
    /// The error never repeats `text`, which may be a private key typed by mistake.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = text.trim();
        if text.contains("AGE-SECRET-KEY-") || text.contains("PRIVATE KEY") {
            return Err(Problem::new(
                "a recipient is a public key, and this is a private one",
            ));
        }
        let unusable = || {
            Problem::new("a recipient is not a public key that envx can encrypt to").hint(
                "give age1…, or a line such as 'ssh-ed25519 AAAA…'; for a plugin's key, use sops; \
                 a store's key goes into .sops.yaml, which `rekey --from-rules` follows",
            )
        };
        Ok(Self {
            key: parse_key(text)
                .filter(|_| !text.contains(char::is_control))
                .ok_or_else(unusable)?,
            text: text.into(),
        })
    }

    /// The data key as an armored age file for this recipient.
    pub fn wrap(&self, data_key: &[u8]) -> Result<String, Problem> {
        age_file::encrypt_armored(data_key, &*self.key)
    }
}

/// Whether the age crate can use this public key with no plugin.
pub fn is_native(text: &str) -> bool {
    parse_key(text).is_some()
}

/// Whether both name one key. An SSH key's comment does not count.
pub fn same_key(first: &str, second: &str) -> bool {
    first
        .split_whitespace()
        .take(2)
        .eq(second.split_whitespace().take(2))
}

// The age crate deprecates all but post-quantum keys; SOPS files use these.
#[allow(deprecated)]
fn parse_key(text: &str) -> Option<Box<dyn age::Recipient>> {
    fn parse_as<Key: age::Recipient + std::str::FromStr + 'static>(
        text: &str,
    ) -> Option<Box<dyn age::Recipient>> {
        Some(Box::new(text.parse::<Key>().ok()?))
    }
    parse_as::<age::x25519::Recipient>(text)
        .or_else(|| parse_as::<age::pq::Recipient>(text))
        .or_else(|| parse_as::<age::ssh::Recipient>(text))
}
