//! libglvnd's GLX vendor ABI (`glvnd/libglxabi.h`), which is in no registry or crate, and our calls to libGLX.

use khronos::{FunctionAddress, GlxConfig, GlxContext, NativeDisplay, VendorHandle, Xid};
use libloading::os::unix::{Library, RTLD_LAZY};
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;

/// Major version 1 in the high half, minor version 0 in the low half.
pub const ABI_VERSION: u32 = 1 << 16;

/// How libGLX remembers the vendor of one kind of object.
#[repr(C)]
pub struct Mapping<T> {
    pub add: extern "C" fn(NativeDisplay, T, VendorHandle) -> i32,
    pub remove: extern "C" fn(NativeDisplay, T),
    _look_up: FunctionAddress,
}

/// What libGLX offers to a vendor.
#[repr(C)]
pub struct Exports {
    pub(crate) vendor_of_screen: extern "C" fn(NativeDisplay, i32) -> VendorHandle,
    pub(crate) current_vendor: extern "C" fn() -> VendorHandle,
    pub(crate) fetch_dispatch_entry: extern "C" fn(VendorHandle, i32) -> FunctionAddress,
    _current_context: FunctionAddress,
    pub(crate) contexts: Mapping<GlxContext>,
    pub(crate) configs: Mapping<GlxConfig>,
    pub(crate) drawables: Mapping<Xid>,
}

/// What a vendor fills in for libGLX.
#[repr(C)]
#[derive(Default)]
pub struct Imports {
    pub(crate) is_screen_supported: Option<unsafe extern "C" fn(NativeDisplay, i32) -> i32>,
    pub(crate) get_proc_address: Option<unsafe extern "C" fn(*const c_char) -> FunctionAddress>,
    pub(crate) get_dispatch_address: Option<unsafe extern "C" fn(*const c_char) -> FunctionAddress>,
    pub(crate) set_dispatch_index: Option<unsafe extern "C" fn(*const c_char, i32)>,
    /// The imports that vkegl does not use: `notifyError`, and those for patching entry points.
    _unused: [FunctionAddress; 5],
}

pub struct LibGlx {
    pub exports: &'static Exports,
    pub our_vendor: VendorHandle,
    /// This reference keeps libGLX loaded, since vkegl is never unloaded and has pointers into it.
    library: Library,
}

static LIBGLX: OnceLock<LibGlx> = OnceLock::new();

impl LibGlx {
    /// Returns false if the caller is not the process's `libGLX.so.0`.
    pub fn register(exports: &'static Exports, our_vendor: VendorHandle) -> bool {
        // SAFETY: the library is loaded already, so none of its code runs.
        let library = unsafe { Library::open(Some("libGLX.so.0"), RTLD_LAZY | libc::RTLD_NOLOAD) };
        library.is_ok_and(|library| LIBGLX.set(Self { exports, our_vendor, library }).is_ok())
    }

    /// `None` in a process that only asks for a report.
    pub fn get() -> Option<&'static Self> {
        LIBGLX.get()
    }

    /// One of the functions that libGLX gives to apps.
    pub fn function(&self, name: &CStr) -> FunctionAddress {
        // SAFETY: the symbol is taken as an address, whatever it is.
        let symbol = unsafe { self.library.get::<FunctionAddress>(name.to_bytes_with_nul()) };
        symbol.map_or(FunctionAddress::NONE, |address| *address)
    }
}
