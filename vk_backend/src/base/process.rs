//! Being a guest in someone else's process: re-entry, signals, `fork` and `exit`.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::JoinHandle;

thread_local! {
    static INSIDE_VULKAN: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a Vulkan call of ours. Some Vulkan drivers call EGL themselves.
#[inline]
pub fn inside_vulkan() -> bool {
    INSIDE_VULKAN.get()
}

/// Marks the thread as inside Vulkan for as long as it lives.
pub(crate) struct VulkanScope {
    was_inside: bool,
}

impl VulkanScope {
    pub fn enter() -> Self {
        Self { was_inside: INSIDE_VULKAN.replace(true) }
    }
}

impl Drop for VulkanScope {
    fn drop(&mut self) {
        INSIDE_VULKAN.set(self.was_inside);
    }
}

/// The process that made an object. A forked child has the object, but not the threads that serve it.
#[derive(Clone, Copy)]
pub(crate) struct Owner(u32);

impl Owner {
    pub fn this_process() -> Self {
        Self(std::process::id())
    }

    pub fn is_this_process(self) -> bool {
        self.0 == std::process::id()
    }
}

static EXITING: AtomicBool = AtomicBool::new(false);
static WORK_UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

/// A permit to use the Vulkan driver. `exit` waits for all permits before the driver's destructors run,
/// and none is given after that.
pub(crate) struct Work(());

impl Work {
    pub fn begin() -> Option<Self> {
        WORK_UNDER_WAY.fetch_add(1, SeqCst);
        let permit = Self(());
        if EXITING.load(SeqCst) { None } else { Some(permit) }
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        WORK_UNDER_WAY.fetch_sub(1, SeqCst);
    }
}

/// Keeps our exit handler registered. It is withdrawn with the last window, since it would stop the C library
/// from reusing the hundreds of entries that a driver leaves behind each time it is unloaded.
pub(crate) struct ExitHandler(());

static WINDOWS: AtomicUsize = AtomicUsize::new(0);

impl ExitHandler {
    pub fn new() -> Self {
        WINDOWS.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for ExitHandler {
    fn drop(&mut self) {
        WINDOWS.fetch_sub(1, SeqCst);
        finish_work_at_exit();
    }
}

/// Exit handlers run last in, first out. So ours is moved to the end whenever a driver or layer may have
/// added its own: when a device has been made, and after a window's first present.
pub(crate) fn finish_work_at_exit() {
    #[cfg(unix)]
    {
        use parking_lot::Mutex;
        use std::time::{Duration, Instant};

        /// How long `exit` waits for frames that are on their way.
        const EXIT_PATIENCE: Duration = Duration::from_secs(2);
        unsafe extern "C" {
            fn __cxa_atexit(handler: extern "C" fn(usize), argument: usize, owner: *const u8) -> i32;
            fn __cxa_finalize(owner: *const u8);
        }
        static REGISTRATION: Mutex<()> = Mutex::new(());
        thread_local! {
            static WITHDRAWING: Cell<bool> = const { Cell::new(false) };
        }
        extern "C" fn finish(process: usize) {
            if WITHDRAWING.get() || EXITING.swap(true, SeqCst) || process != std::process::id() as usize {
                return;
            }
            let deadline = Instant::now() + EXIT_PATIENCE;
            while WORK_UNDER_WAY.load(SeqCst) > 0 && Instant::now() < deadline {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        let _one_at_a_time = REGISTRATION.lock();
        // SAFETY: finalising runs and removes only the handlers with our own owner, and the library is
        // never unloaded, so the handler stays valid.
        unsafe {
            WITHDRAWING.set(true);
            __cxa_finalize((&raw const REGISTRATION).cast());
            WITHDRAWING.set(false);
            if WINDOWS.load(SeqCst) > 0 {
                __cxa_atexit(finish, std::process::id() as usize, (&raw const REGISTRATION).cast());
            }
        }
    }
}

/// Starts a thread that takes none of the app's signals. That includes the `SIGPIPE` of a write to a
/// dead window server.
pub(crate) fn spawn(name: &str, body: impl FnOnce() + Send + 'static) -> std::io::Result<JoinHandle<()>> {
    let start = || std::thread::Builder::new().name(name.into()).spawn(body);
    #[cfg(unix)]
    // SAFETY: both sets are plain data. The new thread inherits the mask, and this thread gets its own back.
    unsafe {
        let (mut blocked, mut previous) = std::mem::zeroed::<(libc::sigset_t, libc::sigset_t)>();
        libc::sigfillset(&mut blocked);
        for fault in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGSYS, libc::SIGTRAP] {
            libc::sigdelset(&mut blocked, fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut previous);
        let thread = start();
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, std::ptr::null_mut());
        thread
    }
    #[cfg(not(unix))]
    start()
}
