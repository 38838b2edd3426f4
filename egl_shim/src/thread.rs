//! What EGL keeps for each thread.

use crate::Handle;
use crate::current::Current;
use gl_host::{Api, ForwardedDisplay, Suspended};
use khronos::egl;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

#[derive(Clone, Copy)]
pub enum LastError {
    Code(i32),
    /// The last call went to a host's function without passing through us, so only the host knows.
    OfStub,
}

/// The arguments of `eglMakeCurrent` after the display.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Handles {
    pub draw: Handle,
    pub read: Handle,
    pub context: Handle,
}

pub struct Thread {
    pub error: Cell<LastError>,
    /// How many of our calls are under way, one inside the other.
    pub depth: Cell<u32>,
    /// A call has been made inside the outermost one.
    pub was_reentered: Cell<bool>,
    pub api: Cell<Api>,
    /// The app's API, while a Vulkan driver has bound another inside a call of ours.
    pub displaced_api: Cell<Option<Api>>,
    /// Present while the current context is one of a forwarded display.
    pub forwarded: Cell<Option<(&'static ForwardedDisplay, Handles)>>,
    /// Present while a Vulkan driver has taken the place of `current`, which it will ask for again.
    pub suspended: Cell<Option<Suspended>>,
    pub label: Cell<Handle>,
    /// Rust's own destructor would also run in `exit`, when the app may have closed its display.
    pub current: ManuallyDrop<RefCell<Option<Current>>>,
    releases_at_exit: Cell<bool>,
}

thread_local! {
    static THREAD: Thread = const {
        Thread {
            error: Cell::new(LastError::Code(egl::SUCCESS)),
            depth: Cell::new(0),
            was_reentered: Cell::new(false),
            api: Cell::new(Api::Es),
            displaced_api: Cell::new(None),
            forwarded: Cell::new(None),
            suspended: Cell::new(None),
            label: Cell::new(0),
            current: ManuallyDrop::new(RefCell::new(None)),
            releases_at_exit: Cell::new(false),
        }
    };
}

#[inline]
pub fn with<T>(work: impl FnOnce(&Thread) -> T) -> T {
    THREAD.with(work)
}

impl Thread {
    /// Never zero, and different for each living thread.
    pub fn id(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    pub fn is_in_nested_call(&self) -> bool {
        self.depth.get() > 1
    }

    /// Arranges that a context left current is released when the thread ends, so that others can bind it.
    #[inline]
    pub fn release_at_exit(&self) {
        if !self.releases_at_exit.replace(true) {
            set_exit_key();
        }
    }
}

#[cfg(unix)]
fn set_exit_key() {
    extern "C" fn release(_: *mut libc::c_void) {
        _ = std::panic::catch_unwind(crate::binding::release_apps_thread);
    }
    static KEY: std::sync::OnceLock<Option<libc::pthread_key_t>> = std::sync::OnceLock::new();
    // SAFETY: the library is never unloaded, so the destructor stays valid. The value only has to be non-null.
    unsafe {
        let create = || {
            let mut key = 0;
            (libc::pthread_key_create(&mut key, Some(release)) == 0).then_some(key)
        };
        if let Some(key) = *KEY.get_or_init(create) {
            libc::pthread_setspecific(key, std::ptr::dangling());
        }
    }
}

/// Unlike a thread-local destructor, a fiber-local one runs before the loader's lock is taken.
#[cfg(windows)]
fn set_exit_key() {
    use windows_sys::Win32::System::Threading::{FlsAlloc, FlsSetValue};
    #[link(name = "ntdll")]
    unsafe extern "system" {
        safe fn RtlDllShutdownInProgress() -> u8;
    }
    extern "system" fn release(owner: *const std::ffi::c_void) {
        // As the process ends, the driver's threads are gone. And one thread may delete another's fiber.
        if RtlDllShutdownInProgress() == 0 {
            _ = std::panic::catch_unwind(|| {
                (with(Thread::id) == owner as usize).then(crate::binding::release_apps_thread)
            });
        }
    }
    static KEY: std::sync::OnceLock<u32> = std::sync::OnceLock::new();
    // SAFETY: the library is never unloaded, so the callback stays valid. A key that could not be made is refused.
    unsafe { FlsSetValue(*KEY.get_or_init(|| FlsAlloc(Some(release))), with(Thread::id) as _) };
}

/// Threads and callbacks of ours outlive a `FreeLibrary`, so the library pins itself as it is loaded.
#[cfg(windows)]
#[unsafe(no_mangle)]
extern "system" fn DllMain(module: *const u16, reason: u32, _: Handle) -> i32 {
    use windows_sys::Win32::System::LibraryLoader::*;
    const PROCESS_ATTACH: u32 = 1;
    let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
    // SAFETY: a module's handle is an address in it, and there is room for the answer.
    (reason != PROCESS_ATTACH || unsafe { GetModuleHandleExW(flags, module, &mut std::ptr::null_mut()) } != 0)
        .into()
}
