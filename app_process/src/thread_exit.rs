//! Runs a function when a thread ends, but not when the process does.
//!
//! Rust's own thread-local destructors also run in `exit`, when the app may have closed its display.

use std::ffi::c_void;
use std::sync::OnceLock;

/// The function to run when a thread ends. One is enough, since every caller passes the same function.
static CLEAN_UP: OnceLock<fn()> = OnceLock::new();

pub fn run_when_this_thread_ends(clean_up: fn()) {
    CLEAN_UP.get_or_init(|| clean_up);
    mark_this_thread();
}

fn run_clean_up() {
    if let Some(clean_up) = CLEAN_UP.get() {
        _ = crate::guard::guard(clean_up);
    }
}

#[cfg(unix)]
fn mark_this_thread() {
    extern "C" fn on_thread_end(_: *mut c_void) {
        run_clean_up();
    }
    fn create_key() -> Option<libc::pthread_key_t> {
        let mut key = 0;
        // SAFETY: the library is never unloaded, so the destructor stays valid.
        let status = unsafe { libc::pthread_key_create(&mut key, Some(on_thread_end)) };
        (status == 0).then_some(key)
    }
    static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
    if let Some(key) = *KEY.get_or_init(create_key) {
        // SAFETY: the key is ours, and its value only has to be other than null.
        unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
    }
}

/// Uses a fiber-local destructor, which, unlike a thread-local one, runs before the loader's lock is taken.
#[cfg(windows)]
fn mark_this_thread() {
    use windows_sys::Win32::System::Threading::{FlsAlloc, FlsSetValue, GetCurrentThreadId};
    #[link(name = "ntdll")]
    unsafe extern "system" {
        safe fn RtlDllShutdownInProgress() -> u8;
    }
    fn this_thread() -> *const c_void {
        // SAFETY: the call takes nothing.
        std::ptr::without_provenance(unsafe { GetCurrentThreadId() } as usize)
    }
    extern "system" fn on_thread_end(thread: *const c_void) {
        // There is no clean-up while the process ends, since the driver's threads are gone by then. Nor is there when
        // this callback runs on another thread, as it does if one thread deletes another's fiber.
        if RtlDllShutdownInProgress() == 0 && thread == this_thread() {
            run_clean_up();
        }
    }
    static KEY: OnceLock<u32> = OnceLock::new();
    // SAFETY: the library is never unloaded, so the callback stays valid. A key that could not be made is refused.
    unsafe { FlsSetValue(*KEY.get_or_init(|| FlsAlloc(Some(on_thread_end))), this_thread()) };
}
