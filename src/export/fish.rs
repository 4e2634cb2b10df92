//! For `source` or `eval` in fish.

use super::{Changes, Refusal, identifier, refuse_if};
use crate::problem::Problems;
use crate::variable::{Name, Value};

const RESERVED: &str = "\
    _ FISH_VERSION PWD SHLVL argv fish_kill_signal fish_killring fish_pid history hostname \
     pipestatus status status_generation umask version";

pub fn render(changes: &Changes) -> Result<Vec<u8>, Problems> {
    let removed = changes
        .removed
        .iter()
        .filter(|name| name.is_identifier() && !name.is_any_of(RESERVED));
    let mut lines: Vec<_> = removed
        .map(|name| format!("set -e -g {name}; or true;\n"))
        .collect();
    lines.extend(changes.each("fish", assignment)?);
    Ok(lines.concat().into())
}

pub fn has_a_meaning(name: &Name) -> bool {
    name.is_any_of(RESERVED)
}

fn assignment(name: &Name, value: &Value) -> Result<String, Refusal> {
    let name_text = identifier(name)?;
    refuse_if(has_a_meaning(name), "fish keeps that name for itself")?;
    let has_empty_element = || {
        value
            .expose()
            .split(|byte| *byte == b':')
            .any(<[u8]>::is_empty)
    };
    refuse_if(
        name.is_any_of("PATH CDPATH") && has_empty_element(),
        "fish would turn its empty element into `.`",
    )?;
    Ok(format!("set -gx {name_text} {};\n", word(value.expose())))
}

/// One line of ASCII, so that neither `eval`'s splitting nor the locale can change it.
pub fn word(text: &[u8]) -> String {
    let mut line = String::from("'");
    let is_printable = |byte: &u8| matches!(byte, b' '..=b'~');
    for run in text.chunk_by(|left, right| is_printable(left) == is_printable(right)) {
        if run.iter().all(is_printable) {
            line += &String::from_utf8_lossy(run)
                .replace('\\', "\\\\")
                .replace('\'', "\\'");
        } else {
            // fish makes one character of several escaped bytes only if no quote parts them.
            let escapes: String = run.iter().map(|byte| format!("\\X{byte:02x}")).collect();
            line.extend(["'", &escapes, "'"]);
        }
    }
    line + "'"
}
