//! For `source` or `eval` in fish.

use super::{Changes, Refusal, identifier, refuse_if};
use crate::problem::Problems;
use crate::variable::{Name, Value};

const RESERVED: &str = "_ FISH_VERSION PWD SHLVL argv fish_kill_signal fish_killring fish_pid history hostname \
    pipestatus status status_generation umask version";

pub fn render(changes: &Changes) -> Result<Vec<u8>, Problems> {
    let removed = changes.removed.iter().filter(|name| name.is_identifier() && !name.is_any_of(RESERVED));
    let mut lines: Vec<_> = removed.map(|name| format!("set -e -g {name}; or true;\n")).collect();
    lines.extend(changes.each("fish", assignment)?);
    Ok(lines.concat().into())
}

/// One line of ASCII, so that neither `eval`'s splitting nor the locale can change it.
fn assignment(name: &Name, value: &Value) -> Result<String, Refusal> {
    let mut line = format!("set -gx {} '", identifier(name)?);
    refuse_if(name.is_any_of(RESERVED), "fish keeps that name for itself")?;
    let has_empty_element = || value.expose().split(|byte| *byte == b':').any(<[u8]>::is_empty);
    refuse_if(
        name.is_any_of("PATH CDPATH") && has_empty_element(),
        "fish would turn its empty element into `.`",
    )?;
    for &byte in value.expose() {
        match byte {
            b'\'' | b'\\' => line.extend(['\\', char::from(byte)]),
            b' '..=b'~' => line.push(char::from(byte)),
            _ => line.push_str(&format!("'\\X{byte:02x}'")),
        }
    }
    Ok(line + "';\n")
}
