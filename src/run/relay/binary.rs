//! Notices that the mask has changed an archive, an image or the like, which stars break.

/// Headers and padding give such data away, so the start of each read is enough.
const SAMPLE: usize = 1024;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Content {
    #[default]
    Text,
    Binary,
    Damaged,
}

impl Content {
    /// Returns true once: when binary data has first been changed.
    pub fn is_newly_damaged(&mut self, read: &[u8], was_changed: bool) -> bool {
        if *self == Self::Text && is_binary(&read[..read.len().min(SAMPLE)]) {
            *self = Self::Binary;
        }
        let is_damaged = *self == Self::Binary && was_changed;
        if is_damaged {
            *self = Self::Damaged;
        }
        is_damaged
    }
}

/// Single NULs between pieces of text are `env -0`'s or `find -print0`'s.
fn is_binary(sample: &[u8]) -> bool {
    memchr::memchr(0, sample).is_some()
        && sample
            .windows(2)
            .any(|pair| matches!(pair, [0, 0] | [1..=6, _]))
}
