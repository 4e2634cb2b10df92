//! A file's bytes to entries: decrypts if need be, then parses.

use std::path::Path;

use super::{Context, Source, Unread};
use crate::crypt::foreign;
use crate::format::{self, Format, Parsed, conflict, decode, detect};
use crate::keys::age_file;
use crate::problem::Problem;
use crate::variable::{Value, file_value};

/// A SOPS file may sit in an age file, and a binary SOPS file holds a file again. No deeper.
const MOST_WRAPPINGS: usize = 2;

pub fn parse(
    bytes: &[u8],
    path: Option<&Path>,
    source: &Source,
    context: &mut Context,
) -> Result<Parsed, Unread> {
    unwrap_and_parse(bytes, path, source, context).map_err(|unread| {
        let markers = decode::text(bytes)
            .ok()
            .and_then(|text| conflict::markers(&text));
        markers.map_or(unread, Unread::from)
    })
}

fn unwrap_and_parse(
    bytes: &[u8],
    path: Option<&Path>,
    source: &Source,
    context: &mut Context,
) -> Result<Parsed, Unread> {
    let (decrypter, mut reach) = context.resources.decrypting(context.scope);
    let named = path.and_then(detect::by_name);
    let mut plaintext = None;
    for _ in 0..=MOST_WRAPPINGS {
        let bytes = plaintext.as_ref().map_or(bytes, Value::expose);
        if let Some(age) = age_file::recognise(bytes) {
            plaintext = Some(decrypter.open_age(&age, reach.fetcher)?);
            continue;
        }
        foreign::refuse_file(bytes)?;
        let text = decode::text(bytes)?;
        let parsed = match decrypter.open_sops(&text, bytes, &mut reach)? {
            None => format::parse(&text, source.format.or(named), &source.reading)?,
            Some(sops) => {
                if let Some(inner) = sops.wrapped_file().filter(|_| named != Some(Format::Json)) {
                    plaintext = Some(inner);
                    continue;
                }
                sops.parsed(source.format, &source.reading)?
            }
        };
        foreign::refuse_values(&parsed.entries)?;
        return Ok(parsed);
    }
    Err(Problem::new("it is encrypted more times over than envx unwraps").into())
}

/// A file that is one value, as `{file: key.pem}` names. If it `may_be_binary` and is, every byte
/// is kept.
pub fn parse_value(
    bytes: &[u8],
    may_be_binary: bool,
    context: &mut Context,
) -> Result<Value, Unread> {
    let (decrypter, mut reach) = context.resources.decrypting(context.scope);
    let file_value = |bytes: &[u8]| {
        if may_be_binary && bytes.contains(&0) {
            Value::new(bytes)
        } else {
            file_value(bytes)
        }
    };
    if let Some(age) = age_file::recognise(bytes) {
        return Ok(file_value(
            decrypter.open_age(&age, reach.fetcher)?.expose(),
        ));
    }
    foreign::refuse_file(bytes)?;
    if may_be_binary && decode::marked(bytes).map_or(true, |text| text.contains(&0)) {
        return Ok(Value::new(bytes));
    }
    let text = decode::text(bytes)?;
    let opened = decrypter.open_sops(&text, bytes, &mut reach);
    let Some(sops) = opened.map_err(|problem| conflict::markers(&text).unwrap_or(problem))? else {
        return Ok(file_value(&decode::marked(bytes)?));
    };
    let several = || {
        Problem::new("this SOPS file holds variables, not one value")
            .hint("list it under `sources`")
    };
    Ok(file_value(
        sops.wrapped_file().ok_or_else(several)?.expose(),
    ))
}
