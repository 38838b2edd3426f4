//! What is in the process besides us: hosts, window systems and Vulkan drivers.

pub mod caller;
pub mod forwarding;
pub mod hosts;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub mod libraries;
pub mod platform;
