//! JSON, read into a tree and written on one line.

mod read;
mod write;

pub use read::{is_number, parse, parse_object};
pub use write::{array, object, of_tree, strings};
