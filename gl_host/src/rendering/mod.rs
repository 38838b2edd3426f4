//! The contexts and buffers that an app renders with, and the ways of getting pixels out of them.

mod blit;
pub mod buffer_selection;
pub mod context;
pub mod current;
pub mod default_framebuffer;
pub mod direct;
pub mod discard_tests;
pub mod display;
pub mod display_lists;
mod emulated_fbo;
mod emulated_framebuffer;
pub mod framebuffer;
mod gl_profile;
mod helper_contexts;
mod in_app_context;
pub mod pbuffer_copy;
pub mod readback;
mod scissor;
pub mod shared;
mod shared_target;
pub mod texture;
