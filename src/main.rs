//! The `envx` binary.

#![no_main]

use envx::commands::start;

envx::entry_point!(start);
