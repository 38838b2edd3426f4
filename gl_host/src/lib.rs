//! The machine's GL driver, the *host*, rendering offscreen for vkegl.
//!
//! This crate knows no window and makes no Vulkan call.

mod context;
mod copier;
mod dispatch;
mod display;
mod error;
mod framebuffer;
#[cfg_attr(windows, macro_use)]
mod functions;
#[cfg_attr(windows, allow(dead_code))]
mod gl;
mod host;
mod image;
mod locate;
mod probe;
mod shared;
mod stand_in;
mod sync;
pub mod vendor;
#[cfg(windows)]
mod wgl;

pub use context::{Api, Context, release_current};
pub use dispatch::Dispatch;
pub use display::HostDisplay;
pub use error::{Error, Result};
pub use framebuffer::{Framebuffer, FramebufferOptions, Layout};
pub use functions::{EglFunctions, GlFunctions};
pub use host::Host;
pub use image::Image;
pub use locate::trusted_variable;
pub use shared::{ExportedMemory, SharedTargets};
pub use sync::Sync;

/// An object of the host, or a function's address. Zero is none.
pub type Handle = usize;
