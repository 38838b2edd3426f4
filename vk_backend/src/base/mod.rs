//! Errors, and the process that we are a guest in.

pub mod error;
#[cfg(unix)]
pub mod library;
pub mod memory;
pub mod process;
