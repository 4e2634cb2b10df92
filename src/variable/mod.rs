//! Names and values. Both are bytes; a value never shows itself.

pub mod glob;
mod name;
mod value;

pub use name::{Name, is_identifier_byte};
pub use value::{Value, file_value, without_line_ending};

/// Variables by name, where `None` unsets one.
pub type Values = std::collections::BTreeMap<Name, Option<Value>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Secrecy {
    Secret,
    Public,
}

/// Whether `words` occur in `bytes`. The memchr crate is no help here: its CPU detection takes
/// longer, in a virtual machine, than reading a usual source does.
pub fn holds(bytes: &[u8], words: &str) -> bool {
    bytes
        .utf8_chunks()
        .any(|chunk| chunk.valid().contains(words))
}

/// Splits `NAME=value` at the first `=`.
pub fn split_assignment(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let equals = bytes.iter().position(|byte| *byte == b'=')?;
    Some((&bytes[..equals], &bytes[equals + 1..]))
}

/// Whether this text is a reference to a secret store, or holds one as vals would find it.
pub fn holds_reference(text: &[u8]) -> bool {
    let starts_one = |rest: &[u8]| {
        let length = rest
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric())
            .count();
        rest[length..].starts_with(b"://")
    };
    let mut tails = (0..text.len()).filter_map(|start| text[start..].strip_prefix(b"ref+"));
    text.starts_with(b"op://") || tails.any(starts_one)
}
