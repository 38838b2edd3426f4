//! The host on Windows, which has no EGL: as much of one as this crate calls, over WGL's pbuffers.

mod config;
mod context;
mod device;
mod driver;
mod functions;
mod pbuffer;

pub(crate) use functions::open;

pub(crate) const LIBRARY: &str = "opengl32.dll";
