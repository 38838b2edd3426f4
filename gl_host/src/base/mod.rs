//! Errors, and small tools that do not depend on a host.

pub mod environment;
pub mod error;
pub mod growing_list;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub mod libraries;
pub mod queries;
