//! Undoes the ways in which editors save text: byte-order marks, UTF-16 and line endings.

use std::borrow::Cow;
use std::ffi::CStr;

use crate::problem::{Position, Problem};
use crate::variable::holds;

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy)]
enum Order {
    Little,
    Big,
}

/// Clean text: no byte-order mark, and every line ends in LF. Bytes that are not UTF-8 are kept.
pub fn text(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Problem> {
    let mut text = match unmarked_utf16(bytes) {
        Some(order) => Cow::Owned(utf16(bytes, order)?),
        None => marked(bytes)?,
    };
    if text.contains(&b'\r') {
        text = Cow::Owned(unix_line_endings(&text));
    }
    if text.last().is_some_and(|last| *last != b'\n') {
        text.to_mut().push(b'\n');
    }
    Ok(text)
}

/// Follows a byte-order mark, if there is one, and changes nothing else.
pub fn marked(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Problem> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(Problem::new("the text is UTF-32").hint("save it as UTF-8"))
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, Order::Little).map(Cow::Owned),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, Order::Big).map(Cow::Owned),
        _ => Ok(Cow::Borrowed(bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes))),
    }
}

/// The reverse of [`text`]: `clean` with the byte-order mark, encoding and line endings of `model`.
pub fn saved_like(model: &[u8], clean: &str) -> Vec<u8> {
    let has_crlf = marked(model).is_ok_and(|text| holds(&text, "\r\n"));
    let text = if has_crlf {
        Cow::Owned(clean.replace('\n', "\r\n"))
    } else {
        Cow::Borrowed(clean)
    };
    let units = || [0xFEFF].into_iter().chain(text.encode_utf16());
    match model {
        [0xFF, 0xFE, ..] => units().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] => units().flat_map(u16::to_be_bytes).collect(),
        _ if model.starts_with(UTF8_BOM) => [UTF8_BOM, text.as_bytes()].concat(),
        _ => text.as_bytes().to_vec(),
    }
}

/// For the formats that are defined over Unicode.
pub fn utf8(text: &[u8]) -> Result<&str, Problem> {
    str::from_utf8(text).map_err(|error| {
        Problem::new("the text is not UTF-8; it may be in a legacy code page")
            .at(Position::after(&text[..error.valid_up_to()]))
            .hint("save it as UTF-8, or convert it with iconv")
    })
}

/// Refuses a NUL byte, which no text format has a use for.
pub fn refuse_nul(text: &[u8]) -> Result<(), Problem> {
    match CStr::from_bytes_until_nul(text).ok().map(CStr::count_bytes) {
        Some(offset) => {
            Err(Problem::new("the text holds a NUL byte").at(Position::after(&text[..offset])))
        }
        None => Ok(()),
    }
}

/// Two ASCII characters with a NUL beside each cannot start a valid UTF-8 source.
fn unmarked_utf16(bytes: &[u8]) -> Option<Order> {
    match bytes {
        [1..0x80, 0, 1..0x80, 0, ..] => Some(Order::Little),
        [0, 1..0x80, 0, 1..0x80, ..] => Some(Order::Big),
        _ => None,
    }
}

fn utf16(bytes: &[u8], order: Order) -> Result<Vec<u8>, Problem> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let units = pairs.iter().map(|pair| match order {
        Order::Little => u16::from_le_bytes(*pair),
        Order::Big => u16::from_be_bytes(*pair),
    });
    let mut text = String::with_capacity(pairs.len());
    let broken = |text: &str| {
        Problem::new("the text starts as UTF-16 and is not valid UTF-16 here")
            .at(Position::after(text.as_bytes()))
            .hint("save it as UTF-8")
    };
    for character in char::decode_utf16(units) {
        text.push(character.map_err(|_| broken(&text))?);
    }
    if odd_byte.is_empty() {
        Ok(text.into_bytes())
    } else {
        Err(broken(&text))
    }
}

/// A lone CR in a file that also has LFs is kept: inside quotes it may be data.
fn unix_line_endings(text: &[u8]) -> Vec<u8> {
    if !text.contains(&b'\n') {
        return text
            .iter()
            .map(|byte| if *byte == b'\r' { b'\n' } else { *byte })
            .collect();
    }
    let mut clean = Vec::with_capacity(text.len());
    for &byte in text {
        while byte == b'\n' && clean.last() == Some(&b'\r') {
            clean.pop();
        }
        clean.push(byte);
    }
    clean
}
