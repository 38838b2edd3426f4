//! What we need to know of an Xlib `Display`. x11rb has no part of Xlib.

use crate::base::library::library;
use crate::base::memory::{is_symbol, peek};
use khronos::{Handle, NativeDisplay};
use std::ffi::c_void;

library!(XlibXcb = "libX11-xcb.so.1" {
    fn XGetXCBConnection(NativeDisplay) -> *mut c_void;
});

library!(Xlib = "libX11.so.6" {
    fn XDefaultScreen(NativeDisplay) -> i32;
});

#[derive(Clone, Copy)]
pub(super) struct XlibDisplay {
    functions: &'static XlibXcb,
    native: NativeDisplay,
}

impl XlibDisplay {
    /// Gives the display's default screen too.
    ///
    /// # Safety
    /// `native` must be a `Display`, and open whenever this is used.
    pub unsafe fn new(native: NativeDisplay) -> std::result::Result<(Self, i32), String> {
        let functions = XlibXcb::get()?;
        // SAFETY: the caller vouches for the display.
        let screen = unsafe { (Xlib::get()?.XDefaultScreen)(native) };
        Ok((Self { functions, native }, screen))
    }

    /// It is looked up at each use, since a new `Display` may take a closed one's address.
    pub fn xcb_connection(self) -> *mut c_void {
        // SAFETY: the display is open.
        unsafe { (self.functions.XGetXCBConnection)(self.native) }
    }
}

/// Whether a pointer from `eglGetDisplay` is to an Xlib `Display`, which names its allocator of IDs.
pub fn is_xlib_display(native: NativeDisplay) -> bool {
    #[repr(C)]
    #[derive(Clone, Copy)]
    struct Start {
        _pointers: [usize; 2],
        _numbers: [i32; 4],
        _vendor_and_ids: [usize; 4],
        _shift: i32,
        resource_alloc: usize,
    }
    // SAFETY: any bytes make integers.
    let start = unsafe { peek::<Start>(native.bits()) };
    start.is_some_and(|display| is_symbol(display.resource_alloc, c"_XAllocID"))
}
