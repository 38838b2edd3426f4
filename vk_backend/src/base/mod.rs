//! Errors, and what is needed of the operating system.

pub mod clock;
pub mod error;
#[cfg(unix)]
pub mod library;
pub mod memory;
#[cfg(all(unix, not(target_os = "android")))]
pub mod socket;
