//! What all formats share as text: encodings, git's conflict markers, and quoting.

pub mod conflict;
pub mod decode;
pub mod quote;
