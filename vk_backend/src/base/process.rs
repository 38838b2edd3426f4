//! Being a guest in someone else's process: re-entry, signals and `fork`.

use quiet_pipes::QuietPipes;
use std::cell::Cell;

thread_local! {
    static INSIDE_VULKAN: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a Vulkan call of ours. Some Vulkan drivers call EGL themselves.
#[inline]
pub fn inside_vulkan() -> bool {
    INSIDE_VULKAN.get()
}

/// A number that no other living thread has.
pub(crate) fn this_thread() -> usize {
    INSIDE_VULKAN.with(|variable| variable.as_ptr() as usize)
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

/// Keeps the app's signals from this thread for as long as it lives, and for good from any thread that is started
/// meanwhile. A driver starts threads for a device and for a swapchain.
pub(crate) struct SignalsBlocked {
    #[cfg(unix)]
    previous: libc::sigset_t,
}

impl SignalsBlocked {
    #[cfg(unix)]
    pub fn begin() -> Self {
        // SAFETY: both sets are plain data.
        unsafe {
            let (mut blocked, mut previous) = std::mem::zeroed::<(libc::sigset_t, libc::sigset_t)>();
            libc::sigfillset(&mut blocked);
            for fault in
                [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGSYS, libc::SIGTRAP]
            {
                libc::sigdelset(&mut blocked, fault);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut previous);
            Self { previous }
        }
    }

    #[cfg(not(unix))]
    pub fn begin() -> Self {
        Self {}
    }
}

#[cfg(unix)]
impl Drop for SignalsBlocked {
    fn drop(&mut self) {
        // SAFETY: the set is the one that this thread had.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.previous, std::ptr::null_mut()) };
    }
}
