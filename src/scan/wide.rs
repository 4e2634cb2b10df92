//! Turns UTF-16, as PowerShell writes it, into the UTF-8 that secrets are looked for in.

use memchr::memmem;

#[derive(Default)]
pub struct Narrower {
    /// `None` until the stream's first bytes have been seen.
    encoding: Option<Encoding>,
    /// Half a unit, or the first of a pair of them, that the last chunk ended with.
    unfinished: Vec<u8>,
    text: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

impl Narrower {
    /// `None` if it is no UTF-16.
    pub fn narrow(&mut self, chunk: &[u8]) -> Option<&[u8]> {
        let encoding = *self.encoding.get_or_insert(match chunk {
            [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, 1..0x80, 0, ..] => {
                Encoding::Utf16(u16::from_le_bytes)
            }
            [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, 0, 1..0x80, ..] => {
                Encoding::Utf16(u16::from_be_bytes)
            }
            _ => Encoding::Bytes,
        });
        self.text.clear();
        match encoding {
            Encoding::Utf16(unit) => self.decode(chunk, unit),
            // `>>` adds lines of UTF-16 to a file of any kind.
            Encoding::Bytes
                if memchr::memchr(0, chunk).is_some()
                    && memmem::find(chunk, b"\r\0\n\0").is_some() =>
            {
                self.text.extend(chunk.iter().filter(|byte| **byte != 0))
            }
            Encoding::Bytes => return None,
        }
        Some(&self.text)
    }

    fn decode(&mut self, chunk: &[u8], unit: fn([u8; 2]) -> u16) {
        self.unfinished.extend_from_slice(chunk);
        let mut pairs = self.unfinished.as_chunks().0;
        if let [whole @ .., last] = pairs
            && (0xD800..0xDC00).contains(&unit(*last))
        {
            pairs = whole;
        }
        for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
            let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
            self.text
                .extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        self.unfinished.drain(..2 * pairs.len());
    }
}
