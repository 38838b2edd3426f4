//! A larger stack for calls that need more than the app's thread may have.

/// Runs `work` on a temporary stack, if little is left of the thread's own. The Vulkan loader keeps whole lists of
/// extensions on the stack, and drivers compile the shaders of our blits there.
#[inline]
pub(crate) fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    {
        const ENOUGH: usize = 256 << 10;
        const TEMPORARY: usize = 4 << 20;
        stacker::maybe_grow(ENOUGH, TEMPORARY, work)
    }
    #[cfg(not(target_os = "linux"))]
    work()
}
