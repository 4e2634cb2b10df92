//! Rows of byte strings as one word of text, with a checksum.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use sha2::{Digest, Sha256};

pub type Row = Vec<Vec<u8>>;

/// A later format starts with another number, and is then read as damaged.
const START: &str = "1,";

pub fn encode(rows: impl IntoIterator<Item = Row>) -> String {
    let row = |row: Row| {
        let fields = row.iter().map(|field| BASE64_URL_SAFE_NO_PAD.encode(field));
        Vec::from_iter(fields).join(":") + ","
    };
    let text = String::from(START) + &String::from_iter(rows.into_iter().map(row));
    let checksum = BASE64_URL_SAFE_NO_PAD.encode(digest([&text]));
    text + &checksum
}

/// `None` if it is damaged.
pub fn decode(text: &[u8]) -> Option<Vec<Row>> {
    let text = str::from_utf8(text).ok()?;
    let (body, checksum) = text.split_at(text.rfind(',')? + 1);
    (BASE64_URL_SAFE_NO_PAD.encode(digest([body])) == checksum).then_some(())?;
    let row = |row: &str| {
        row.split(':')
            .map(|field| BASE64_URL_SAFE_NO_PAD.decode(field).ok())
            .collect()
    };
    body.strip_prefix(START)?
        .split_terminator(',')
        .map(row)
        .collect()
}

pub fn digest(parts: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let mut whole = Sha256::new();
    for part in parts {
        whole.update((part.as_ref().len() as u64).to_be_bytes());
        whole.update(part);
    }
    whole.finalize()[..18].into()
}

pub fn row(fields: &[&[u8]]) -> Row {
    fields.iter().map(|field| field.to_vec()).collect()
}
