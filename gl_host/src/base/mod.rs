//! Errors, and small tools that know no host.

pub mod answers;
pub mod environment;
pub mod error;
pub mod growing_list;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub mod libraries;
