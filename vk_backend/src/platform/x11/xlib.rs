//! The few Xlib calls that we make on a `Display`. x11rb does not cover Xlib.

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
    /// Wraps `native`, and also returns its default screen.
    ///
    /// # Safety
    /// `native` must be a `Display`, and open whenever this is used.
    pub unsafe fn new(native: NativeDisplay) -> std::result::Result<(Self, i32), String> {
        let functions = XlibXcb::get()?;
        // SAFETY: the caller vouches for the display.
        let screen = unsafe { (Xlib::get()?.XDefaultScreen)(native) };
        Ok((Self { functions, native }, screen))
    }

    /// The display's `xcb_connection_t`. It is looked up at each use, since a new `Display` may reuse a closed one's
    /// address.
    pub fn xcb_connection(self) -> *mut c_void {
        // SAFETY: the display is open.
        unsafe { (self.functions.XGetXCBConnection)(self.native) }
    }
}

/// Whether a pointer from `eglGetDisplay` points to an Xlib `Display`. A `Display` is recognised by its ID allocator,
/// which is `_XAllocID`.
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
    // SAFETY: `Start` holds only integers, for which any bytes are valid.
    let start = unsafe { peek::<Start>(native.bits()) };
    start.is_some_and(|display| is_symbol(display.resource_alloc, c"_XAllocID"))
}
