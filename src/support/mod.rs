//! Small things that every part uses.

pub mod atomic;
pub mod buffer;
pub mod clock;
pub mod console;
pub mod duration;
pub mod file;
pub mod git;
pub mod index;
pub mod limits;
pub mod prompt;
pub mod shell_words;

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
