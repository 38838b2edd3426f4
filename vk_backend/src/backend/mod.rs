//! Finding the Vulkan device that presents for a display.

pub mod discovery;
pub mod gpu;
