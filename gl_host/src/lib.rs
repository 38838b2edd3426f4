//! The machine's GL drivers, the *hosts*, rendering offscreen for vkegl.
//!
//! This crate knows no window and makes no Vulkan call.

mod connection;
mod context;
mod copier;
mod dispatch;
mod display;
mod error;
mod forwarded;
mod framebuffer;
mod front_end;
#[cfg_attr(windows, macro_use)]
mod functions;
mod gpu;
mod host;
mod hosts;
mod image;
mod locate;
mod probe;
mod selection;
mod shared;
mod stand_in;
mod sync;
pub mod vendor;
#[cfg(windows)]
mod wgl;

pub use context::{Api, Context, Suspended, current_host, release_current, suspend_current};
pub use dispatch::{Dispatch, Table};
pub use display::HostDisplay;
pub use error::{Error, Result};
pub use forwarded::ForwardedDisplay;
pub use framebuffer::{Framebuffer, FramebufferOptions, Layout};
pub use front_end::{on_stub_call, stub, stub_error};
pub use functions::{EglFunctions, GlFunctions};
pub use gpu::gpu_of_node;
pub use host::Host;
pub use hosts::{chosen_hosts, every_vendor, loaded_hosts};
pub use image::Image;
pub use locate::trusted_variable;
pub use selection::{Selection, select};
pub use shared::{ExportedMemory, SharedTargets};
pub use stand_in::wrapper as stand_in_wrapper;
pub use sync::Sync;

/// An object of the host, or a function's address. Zero is none.
pub type Handle = usize;
use khronos::gl;
