//! Owners for Vulkan's objects. Nothing here knows a window system.

pub mod adapter;
pub mod commands;
pub mod device;
mod driver_files;
pub mod export;
pub mod instance;
pub mod surface;
pub mod sync;
