//! What an app renders with, and the ways in which its pixels leave.

pub mod context;
pub mod current;
pub mod display;
pub mod framebuffer;
pub mod readback;
pub mod shared;
pub mod stand_in;
pub mod texture;
pub mod views;
