//! The host on Windows, which has no EGL. This module implements the EGL functions that the crate calls, on top of
//! WGL's pbuffers.

mod config;
mod context;
mod device;
mod driver;
mod functions;
mod pbuffer;

pub(crate) use functions::open;

pub(crate) const LIBRARY: &str = "opengl32.dll";
