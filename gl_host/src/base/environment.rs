//! Environment variables that name a library.

use std::ffi::OsString;

/// Reads a variable that names a library. A set-uid process must not let its caller choose one.
pub fn trusted_variable(name: &str) -> Option<OsString> {
    #[cfg(unix)]
    // SAFETY: getauxval only reads the process's auxiliary vector.
    if unsafe { libc::getauxval(libc::AT_SECURE) } != 0 {
        return None;
    }
    std::env::var_os(name).filter(|value| !value.is_empty())
}
