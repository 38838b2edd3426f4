//! What is in the process besides us: libGLX, Xlib, the X server, and the system's own GLX vendor.

pub mod libglx;
pub mod system_vendor;
pub mod visuals;
pub mod xlib;
