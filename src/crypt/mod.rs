//! Opens encrypted files: age, and SOPS.

mod decrypter;
pub mod foreign;
mod irreplaceable;
pub mod sops;

pub use decrypter::Decrypter;
pub use irreplaceable::{irreplaceable, is_encrypted};
