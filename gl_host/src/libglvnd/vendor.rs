//! libglvnd's EGL vendor ABI (`glvnd/libeglabi.h`), which is in no registry or crate.

use khronos::{
    Attrib, Boolean, ContextHandle, DeviceHandle, DisplayHandle, FunctionAddress, NativeDisplay,
    SurfaceHandle, VendorHandle,
};
use std::ffi::c_char;

/// Major version 0 in the high half, minor version 2 in the low half.
pub const ABI_VERSION: u32 = 2;

/// The one name that `get_vendor_string` takes.
pub const PLATFORM_EXTENSIONS: i32 = 0;

/// What libglvnd offers to a vendor.
#[repr(C)]
pub struct Exports {
    pub thread_init: extern "C" fn(),
    pub get_current_api: extern "C" fn() -> i32,
    pub get_current_vendor: extern "C" fn() -> VendorHandle,
    pub get_current_context: extern "C" fn() -> ContextHandle,
    pub get_current_display: extern "C" fn() -> DisplayHandle,
    pub get_current_surface: extern "C" fn(which: i32) -> SurfaceHandle,
    pub fetch_dispatch_entry: extern "C" fn(vendor: VendorHandle, index: i32) -> FunctionAddress,
    pub set_egl_error: extern "C" fn(error: i32),
    pub set_last_vendor: extern "C" fn(vendor: VendorHandle) -> Boolean,
    pub get_vendor_from_display: extern "C" fn(display: DisplayHandle) -> VendorHandle,
    pub get_vendor_from_device: extern "C" fn(device: DeviceHandle) -> VendorHandle,
    pub set_vendor_for_device: extern "C" fn(device: DeviceHandle, vendor: VendorHandle) -> Boolean,
}

/// What a vendor fills in for libglvnd.
#[repr(C)]
#[derive(Default)]
pub struct Imports {
    pub get_platform_display:
        Option<unsafe extern "C" fn(i32, NativeDisplay, *const Attrib) -> DisplayHandle>,
    pub get_supports_api: Option<unsafe extern "C" fn(api: i32) -> Boolean>,
    pub get_vendor_string: Option<unsafe extern "C" fn(name: i32) -> *const c_char>,
    pub get_proc_address: Option<unsafe extern "C" fn(name: *const c_char) -> FunctionAddress>,
    pub get_dispatch_address: Option<unsafe extern "C" fn(name: *const c_char) -> FunctionAddress>,
    pub set_dispatch_index: Option<unsafe extern "C" fn(name: *const c_char, index: i32)>,
    /// The imports that vkegl does not use: those for patching entry points, which would bypass our GL wrappers, and
    /// `findNativeDisplayPlatform`.
    pub unused: [FunctionAddress; 5],
}

pub(crate) type Main = unsafe extern "C" fn(u32, *const Exports, VendorHandle, *mut Imports) -> Boolean;
