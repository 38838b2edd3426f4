//! Errors, and the process that we are a guest in.

pub mod clock;
pub mod errand;
pub mod error;
pub mod exit;
#[cfg(unix)]
pub mod library;
pub mod memory;
pub mod process;
#[cfg(all(unix, not(target_os = "android")))]
pub mod socket;
