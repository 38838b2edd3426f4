//! Turns what Vulkan can present and what the host can render into EGL configs and extensions.
#![forbid(unsafe_code)]

mod color_space;
pub mod egl;
pub mod settings;

pub use color_space::{ColorSpace, SurfaceSpace};
