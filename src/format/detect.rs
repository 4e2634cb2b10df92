//! Tells a format from a file's name or, failing that, its content.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::Format;
use super::dotenv::wrapped::is_base64_data;
use super::dotenv::{self, significant_lines};

pub fn by_name(path: &Path) -> Option<Format> {
    let name = path.file_name()?.as_bytes().to_ascii_lowercase();
    let wrappers: [&[u8]; 2] = [b".age", b".enc"];
    let name = wrappers
        .iter()
        .find_map(|ending| name.strip_suffix(*ending))
        .unwrap_or(&name);
    if name.ends_with(b".yaml") || name.ends_with(b".yml") {
        Some(Format::Yaml)
    } else if name.ends_with(b".json") {
        Some(Format::Json)
    } else if name.ends_with(b".env") || name.starts_with(b".env.") {
        Some(Format::Dotenv)
    } else {
        None
    }
}

pub fn by_content(text: &[u8]) -> Format {
    let mut lines = significant_lines(text);
    let Some(first) = lines.next().map(<[u8]>::trim_ascii) else {
        return Format::Dotenv;
    };
    match first {
        [b'{' | b'[', ..] | [b'/', b'/' | b'*', ..] => Format::Json,
        [b'-' | b'%', ..] | [b'?'] | [b'?', b' ', ..] => Format::Yaml,
        _ if dotenv::starts_assignment(first) || !first.contains(&b':') => Format::Dotenv,
        // `A: 1` is both, but YAML has no unindented `B=2`.
        _ if lines.any(dotenv::starts_assignment) => Format::Dotenv,
        _ => Format::Yaml,
    }
}

/// A lone token is valid dotenv that sets nothing, but is far more likely a mistake.
pub fn assigns_nothing(text: &[u8]) -> bool {
    let mut lines = significant_lines(text).peekable();
    let assigns = |line: &[u8]| {
        line.iter().any(|byte| b"=:".contains(byte)) && !is_base64_data(line.trim_ascii())
    };
    lines.peek().is_some() && !lines.any(assigns)
}

/// `[section]`, and then `name = value`.
pub fn is_ini(text: &[u8]) -> bool {
    let mut lines = significant_lines(text).map(<[u8]>::trim_ascii);
    matches!(lines.next(), Some([b'[', .., b']']))
        && lines.next().is_some_and(dotenv::starts_assignment)
}
