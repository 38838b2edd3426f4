//! Being a guest in someone else's process: re-entry, signals and `fork`.

use quiet_pipes::QuietPipes;
use std::cell::Cell;
use std::thread::{Builder, JoinHandle};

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
    /// A driver writes to the window server, which may have died.
    _quiet: QuietPipes,
}

impl VulkanScope {
    pub fn enter() -> Self {
        Self { was_inside: INSIDE_VULKAN.replace(true), _quiet: QuietPipes::begin() }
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

/// Starts a thread that takes none of the app's signals. That includes the `SIGPIPE` of a write to a
/// dead window server.
pub(crate) fn spawn(
    builder: Builder,
    body: impl FnOnce() + Send + 'static,
) -> std::io::Result<JoinHandle<()>> {
    let start = || builder.spawn(body);
    #[cfg(unix)]
    super::fork::install_handlers();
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
