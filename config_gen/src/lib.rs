//! Turns what Vulkan can present and what the host can render into EGL configs and extensions.
//!
//! Plain data in, plain data out: nothing here touches a driver.
#![forbid(unsafe_code)]

mod capabilities;
mod choose;
mod color_space;
mod config;
pub mod egl;
mod extension;
mod feature;
mod format;
mod geometry;
pub mod gpu;
mod offer;
pub mod settings;

pub use capabilities::{
    Capabilities, DeviceIdentity, HostCapabilities, NoPresentation, PresentModes, Route, Visuals,
};
pub use choose::Criteria;
pub use color_space::{ColorSpace, SurfaceSpace};
pub use config::{Attributes, Config};
pub use feature::Feature;
pub use format::{Channels, PixelFormat, SurfaceFormat};
pub use geometry::{Damage, Rect, Size};
pub use offer::{Offer, Platform, Transport};
