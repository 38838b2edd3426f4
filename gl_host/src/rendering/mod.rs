//! What an app renders with, and the ways in which its pixels leave.

mod blit;
mod buffer_selection;
pub mod context;
pub mod current;
pub mod default_framebuffer;
mod dialect;
pub mod direct;
pub mod display;
pub mod display_lists;
pub mod framebuffer;
pub mod hidden_tests;
mod in_app_context;
mod partners;
pub mod readback;
mod scissor;
pub mod shared;
mod shared_target;
mod stand_in;
pub mod texture;
mod view;
