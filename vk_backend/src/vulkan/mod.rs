//! Owners for Vulkan's objects. Nothing here knows a window system.

pub mod adapter;
pub mod buffer;
pub mod commands;
pub mod device;
mod driver_files;
#[cfg(target_os = "linux")]
pub mod drm_card;
pub mod export;
pub mod instance;
pub mod loader_lock;
pub mod surface;
pub mod sync;
