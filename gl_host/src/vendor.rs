//! libglvnd's EGL vendor ABI (`glvnd/libeglabi.h`), and the part of libglvnd that we play for a host.
//!
//! A vendor that calls the public EGL deadlocks, so the host is opened as a vendor of ours.

use crate::Handle;
use config_gen::egl;
use std::cell::Cell;
use std::ffi::c_char;

/// Major version 0 in the high half, minor version 2 in the low half.
pub const ABI_VERSION: u32 = 2;

/// What libglvnd offers to a vendor.
#[repr(C)]
pub struct Exports {
    pub thread_init: extern "C" fn(),
    pub get_current_api: extern "C" fn() -> i32,
    pub get_current_vendor: extern "C" fn() -> Handle,
    pub get_current_context: extern "C" fn() -> Handle,
    pub get_current_display: extern "C" fn() -> Handle,
    pub get_current_surface: extern "C" fn(which: i32) -> Handle,
    pub fetch_dispatch_entry: extern "C" fn(vendor: Handle, index: i32) -> Handle,
    pub set_egl_error: extern "C" fn(error: i32),
    pub set_last_vendor: extern "C" fn(vendor: Handle) -> u32,
    pub get_vendor_from_display: extern "C" fn(display: Handle) -> Handle,
    pub get_vendor_from_device: extern "C" fn(device: Handle) -> Handle,
    pub set_vendor_for_device: extern "C" fn(device: Handle, vendor: Handle) -> u32,
}

/// What a vendor fills in for libglvnd.
#[repr(C)]
#[derive(Default)]
pub struct Imports {
    pub get_platform_display: Option<unsafe extern "C" fn(i32, Handle, *const isize) -> Handle>,
    pub get_supports_api: Option<unsafe extern "C" fn(api: i32) -> u32>,
    pub get_vendor_string: Option<unsafe extern "C" fn(name: i32) -> *const c_char>,
    pub get_proc_address: Option<unsafe extern "C" fn(name: *const c_char) -> Handle>,
    pub get_dispatch_address: Option<unsafe extern "C" fn(name: *const c_char) -> Handle>,
    pub set_dispatch_index: Option<unsafe extern "C" fn(name: *const c_char, index: i32)>,
    /// Entry point patching, which would undo our wrappers, and native display detection.
    pub unused: [Handle; 5],
}

pub(crate) type Main = unsafe extern "C" fn(u32, *const Exports, Handle, *mut Imports) -> u32;

thread_local! {
    /// An error that the vendor reported through `setEGLError` rather than through its `eglGetError`.
    pub(crate) static REPORTED_ERROR: Cell<i32> = const { Cell::new(egl::SUCCESS) };
}

/// The vendor only passes this back, so any value but null will do.
pub(crate) const HOST_VENDOR: Handle = 1;

pub(crate) static EXPORTS: Exports = {
    use crate::context::{BOUND_API, current};
    extern "C" fn nothing() {}
    extern "C" fn api() -> i32 {
        BOUND_API.get()
    }
    extern "C" fn vendor() -> Handle {
        if current().context == 0 { 0 } else { HOST_VENDOR }
    }
    extern "C" fn context() -> Handle {
        current().context
    }
    extern "C" fn display() -> Handle {
        current().display
    }
    extern "C" fn surface(which: i32) -> Handle {
        if which == egl::READ { current().read } else { current().draw }
    }
    /// Only a vendor's dispatch stubs ask, and we call its real functions instead.
    extern "C" fn no_entry(_: Handle, _: i32) -> Handle {
        0
    }
    extern "C" fn report(error: i32) {
        REPORTED_ERROR.set(error);
    }
    extern "C" fn accept_vendor(_: Handle) -> u32 {
        1
    }
    extern "C" fn owner(_: Handle) -> Handle {
        HOST_VENDOR
    }
    extern "C" fn accept_device(_: Handle, _: Handle) -> u32 {
        1
    }
    Exports {
        thread_init: nothing,
        get_current_api: api,
        get_current_vendor: vendor,
        get_current_context: context,
        get_current_display: display,
        get_current_surface: surface,
        fetch_dispatch_entry: no_entry,
        set_egl_error: report,
        set_last_vendor: accept_vendor,
        get_vendor_from_display: owner,
        get_vendor_from_device: owner,
        set_vendor_for_device: accept_device,
    }
};
