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

/// No panic unwinds here, so no lock is ever poisoned.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
