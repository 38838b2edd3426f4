//! The copy of the library that is embedded in the command.

carry::library!(LIBRARY, HASH);

/// A folder name that differs between builds, so that one build never replaces another's files.
pub fn folder_name() -> String {
    format!("{}-{HASH:016x}", env!("CARGO_PKG_VERSION"))
}
