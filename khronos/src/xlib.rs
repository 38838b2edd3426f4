//! The types of Xlib that GLX's functions take.

use std::ffi::{c_ulong, c_void};

/// `XID`. Only its low 32 bits reach the server.
pub type Xid = c_ulong;

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct XVisualInfo {
    pub visual: *mut c_void,
    pub id: Xid,
    pub screen: i32,
    pub depth: i32,
    pub class: i32,
    pub masks: [c_ulong; 3],
    pub colormap_size: i32,
    pub bits_per_rgb: i32,
}
