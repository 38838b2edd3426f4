//! EGL's objects as the GLX front end uses them: the implementations of the traits in `glx_shim::egl`.

pub mod library;
mod session;
mod surface;
