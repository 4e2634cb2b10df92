//! The process's entry point.
//!
//! Rust's own `main` ignores SIGPIPE and opens `/dev/null` on closed streams before any of our
//! code runs. The command would inherit both, so envx starts from C's `main` instead.

use std::ffi::{CStr, OsStr, c_char};
use std::os::fd::{AsRawFd, IntoRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicU8, Ordering};

use nix::fcntl::{OFlag, open};
use nix::sys::stat::Mode;

/// Defines C's `main`, which passes a [`Startup`] to `$run` and exits with its result.
#[macro_export]
macro_rules! entry_point {
    ($run:path) => {
        #[allow(unsafe_code)]
        #[unsafe(no_mangle)]
        extern "C" fn main(
            _count: std::ffi::c_int,
            arguments: *const *const std::ffi::c_char,
            environment: *const *const std::ffi::c_char,
        ) -> std::ffi::c_int {
            // SAFETY: the C runtime passes the arrays that the kernel laid out.
            let startup = unsafe { $crate::sys::startup::Startup::new(arguments, environment) };
            // Nothing is buffered, so the C library's exit handlers have nothing to do.
            $crate::sys::process::exit($run(startup))
        }
    };
}

pub struct Startup {
    pub arguments: Vec<&'static [u8]>,
    pub environment: Vec<&'static [u8]>,
}

/// One bit for each of descriptors 0 to 2 that the caller had closed.
static CLOSED_STREAMS: AtomicU8 = AtomicU8::new(0);

impl Startup {
    /// # Safety
    ///
    /// Each argument is a null-terminated array of C strings that are never changed or freed.
    pub unsafe fn new(arguments: *const *const c_char, environment: *const *const c_char) -> Self {
        hold_closed_streams();
        // SAFETY: the caller's promise.
        unsafe {
            Self {
                arguments: strings(arguments),
                environment: strings(environment),
            }
        }
    }
}

/// `build.rs` puts this in place of a static glibc's own, which reads `/proc/self/exe` at each start
/// for the sake of `dlopen`. envx loads no library, so it answers as glibc does with no `/proc`.
#[cfg(all(target_env = "gnu", target_feature = "crt-static"))]
#[unsafe(no_mangle)]
extern "C" fn __wrap__dl_get_origin() -> *const c_char {
    std::ptr::without_provenance(usize::MAX)
}

/// Changes the environment that helper programs inherit. `None` removes the variable. Call it only
/// before the first thread is started, with a name that has no `=`, and with no NUL byte in either.
pub fn set_variable(name: &[u8], value: Option<&[u8]>) {
    let name = OsStr::from_bytes(name);
    // SAFETY: there is no other thread that could read the environment. The C library never changes
    // or frees the strings that the process started with.
    unsafe {
        match value {
            Some(value) => std::env::set_var(name, OsStr::from_bytes(value)),
            None => std::env::remove_var(name),
        }
    }
}

/// Whether the caller had closed this standard stream.
pub fn was_closed(stream: RawFd) -> bool {
    CLOSED_STREAMS.load(Ordering::Relaxed) >> stream & 1 == 1
}

/// # Safety
///
/// As for [`Startup::new`].
unsafe fn strings(array: *const *const c_char) -> Vec<&'static [u8]> {
    // SAFETY: reading stops at the null pointer that ends the array.
    let length = (0..)
        .take_while(|index| !unsafe { *array.add(*index) }.is_null())
        .count();
    // SAFETY: every pointer before that one is a C string that lives as long as the process.
    (0..length)
        .map(|index| unsafe { CStr::from_ptr(*array.add(index)) }.to_bytes())
        .collect()
}

/// Fills each closed stream, so that no file of ours takes its number. The filler can be neither
/// read nor written, and closes again at exec.
fn hold_closed_streams() {
    if super::platform::open_descriptors(0..3).len() == 3 {
        return;
    }
    while let Ok(filler) = open("/", OFlag::O_RDONLY | OFlag::O_CLOEXEC, Mode::empty()) {
        if filler.as_raw_fd() > 2 {
            return;
        }
        CLOSED_STREAMS.fetch_or(1 << filler.into_raw_fd(), Ordering::Relaxed);
    }
}
