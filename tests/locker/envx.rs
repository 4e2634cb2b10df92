//! envx, with the locker as one more store.

#![no_main]

mod store;

use envx::sys::startup::Startup;

envx::entry_point!(start);

fn start(startup: Startup) -> u8 {
    envx::store::register(&store::KIND);
    envx::commands::start(startup)
}
