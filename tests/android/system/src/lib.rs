//! Mocks of the Android libraries that vkegl uses: `libandroid.so`, `libmediandk.so`, the Vulkan loader and the GL
//! driver. They are built as one library, to which a test links each of those names.
//!
//! A window becomes a headless surface, and a hardware buffer is the file descriptor of a Vulkan allocation. A call
//! that breaks a rule of the Android extensions panics, which ends the process.
//!
//! # Safety
//! Nearly every function here is an entry point or serves one. All have the same contract: their pointers
//! are valid as their specifications demand of the caller.
#![allow(
    unsafe_op_in_unsafe_fn,
    non_snake_case,
    reason = "these are C functions, under the one contract above"
)]

mod egl;
mod native;
mod vulkan;

use std::ffi::{CStr, CString, c_void};

/// Finds a symbol in the library whose path is in the environment variable `variable`.
unsafe fn symbol(variable: &str, name: &CStr) -> *const c_void {
    let path = CString::new(std::env::var(variable).expect(variable)).unwrap();
    let library = libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_LOCAL);
    assert!(!library.is_null(), "{path:?} did not load");
    libc::dlsym(library, name.as_ptr())
}

unsafe fn cast<Function>(address: *const c_void) -> Function {
    assert!(!address.is_null(), "a function is missing");
    std::mem::transmute_copy(&address)
}
