//! Vulkan discovery and presentation for vkegl. This crate knows no EGL.
//!
//! A [`Backend`] is one device that can present on one [`platform::WindowSystem`]. A [`Presenter`] takes
//! frames for one window and gets them on screen.

mod adapter;
mod choice;
mod claim;
mod commands;
mod device;
mod discovery;
mod driver_files;
mod error;
mod handover;
mod instance;
mod painter;
mod pipeline;
pub mod platform;
mod presenter;
mod process;
mod slot;
mod surface;
mod swapchain;
mod target;
mod timing;

pub use choice::{HdrMetadata, Pacing, WindowOptions};
pub use discovery::Backend;
pub use error::{Error, ErrorKind, Result};
pub use pipeline::FrameOptions;
pub use presenter::{Lease, Presenter, Turn};
pub use process::inside_vulkan;
#[cfg(unix)]
pub use slot::Exported;
pub use slot::{Slot, SlotFormat};
pub use timing::{CompositorTiming, FrameTimes, Moment, monotonic_nanoseconds};
