//! The copy of the library that the build script put inside the command.

pub static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/library"));

/// A folder name that differs between builds, so that one never replaces another's files.
pub const NAME: &str = concat!(env!("CARGO_PKG_VERSION"), "-", env!("CARRIED_LIBRARY_HASH"));
