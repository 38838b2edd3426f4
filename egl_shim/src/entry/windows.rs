//! The entry point that Windows calls.

use std::ffi::c_void;
use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
};

const PROCESS_ATTACH: u32 = 1;

/// Our threads and callbacks outlive a `FreeLibrary`, so the library pins itself when it is loaded.
#[unsafe(no_mangle)]
extern "system" fn DllMain(module: *const u16, reason: u32, _reserved: *mut c_void) -> i32 {
    if reason != PROCESS_ATTACH {
        return 1;
    }
    let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
    // SAFETY: a module's handle is an address in it, and there is room for the answer.
    unsafe { GetModuleHandleExW(flags, module, &mut std::ptr::null_mut()) }
}
