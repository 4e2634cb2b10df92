//! What can be told of a SOPS file with no key, also of one that envx cannot open.

use memchr::memmem;

use super::document::listing;
use super::holder::KeyHolder;
use super::{SopsFile, envelope};
use crate::format::{Format, conflict, decode};
use crate::problem::Problem;

pub struct Outline {
    pub holders: Vec<KeyHolder>,
    /// `None` for INI.
    pub format: Option<Format>,
    /// It takes several keys together.
    pub is_shared: bool,
    /// The values that its own rule says to encrypt, and that someone has typed in as plain text.
    pub unencrypted: Vec<String>,
}

impl Outline {
    /// `None` if it is no SOPS file.
    pub fn of(bytes: &[u8]) -> Result<Option<Self>, Problem> {
        let has_ciphertext =
            |text: &[u8]| memmem::find(text, envelope::PREFIX.as_bytes()).is_some();
        if !decode::marked(bytes).is_ok_and(|text| has_ciphertext(&text)) {
            return Ok(None);
        }
        let text = decode::text(bytes)?;
        if let Some(markers) = conflict::markers(&text) {
            return Err(markers);
        } else if let Some(ini) = Self::of_ini(&text) {
            return Ok(Some(ini));
        }
        let Some(file) = SopsFile::recognise(&text)? else {
            let has_a_section = text
                .split(|byte| *byte == b'\n')
                .any(|line| line == b"sops:");
            return if has_a_section {
                Err(listing::joined_documents())
            } else {
                Ok(None)
            };
        };
        Ok(Some(Self {
            unencrypted: listing::left_unencrypted(&file)?,
            format: Some(file.format),
            is_shared: file.metadata.is_shared,
            holders: file.metadata.holders,
        }))
    }

    /// Its `[sops]` section has the fields that a dotenv file has.
    fn of_ini(text: &[u8]) -> Option<Self> {
        let section = str::from_utf8(text)
            .ok()?
            .lines()
            .skip_while(|line| *line != "[sops]");
        let fields = section.filter_map(|line| line.split_once(" = "));
        let fields: Vec<(String, String)> = fields
            .map(|(name, value)| (name.trim().into(), value.into()))
            .collect();
        fields
            .iter()
            .any(|(name, value)| name == "mac" && value.starts_with(envelope::PREFIX))
            .then(|| Self {
                holders: KeyHolder::all_in(&fields),
                format: None,
                is_shared: fields
                    .iter()
                    .any(|(name, _)| name.starts_with("key_groups__list_1")),
                unencrypted: Vec::new(),
            })
    }
}
