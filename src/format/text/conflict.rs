//! The marks that git leaves in a file that it could not merge.

use crate::problem::{Position, Problem};
use crate::variable::holds;

/// `None` if `text` has none.
pub fn markers(text: &[u8]) -> Option<Problem> {
    let mut lines = text.split(|byte| *byte == b'\n').zip(1..);
    let (_, line) = lines.find(|(line, _)| line.starts_with(b"<<<<<<<"))?;
    lines.find(|(line, _)| line.starts_with(b"======="))?;
    lines.find(|(line, _)| line.starts_with(b">>>>>>>"))?;
    let hint = if holds(text, "ENC[AES256_GCM,") {
        "run `envx secret merge`, with -f for this file"
    } else {
        "edit them out, or run `git mergetool`"
    };
    Some(
        Problem::new("git left conflict markers here")
            .at(Position::line(line))
            .hint(hint),
    )
}
