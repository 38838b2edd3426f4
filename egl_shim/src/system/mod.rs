//! What is in the process besides us: hosts, window systems and Vulkan drivers.

pub mod caller;
pub mod forwarding;
pub mod hosts;
pub mod platform;
