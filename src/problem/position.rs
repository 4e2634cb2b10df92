//! Lines and columns.

/// A place in a source. Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub line: u32,
    pub column: Option<u32>,
}

impl Position {
    pub fn new(line: usize, column: usize) -> Self {
        Self {
            column: Some(saturate(column)),
            ..Self::line(line)
        }
    }

    pub fn line(line: usize) -> Self {
        Self {
            line: saturate(line),
            column: None,
        }
    }

    /// The position just past `text`.
    pub fn after(text: &[u8]) -> Self {
        let line_start = text
            .iter()
            .rposition(|byte| *byte == b'\n')
            .map_or(0, |newline| newline + 1);
        let is_character_start = |byte: &&u8| **byte & 0xC0 != 0x80;
        let column = text[line_start..].iter().filter(is_character_start).count();
        Self::new(
            text.iter().filter(|byte| **byte == b'\n').count() + 1,
            column + 1,
        )
    }
}

fn saturate(number: usize) -> u32 {
    u32::try_from(number).unwrap_or(u32::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        assert_eq!(
            Position::after("a\n\u{e9}b".as_bytes()),
            Position::new(2, 3)
        );
    }
}
