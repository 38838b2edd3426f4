//! Finds out whether a Vulkan driver is the caller. NVIDIA's initialises through libEGL, during the app's Vulkan calls
//! as well as ours (`Quirk::VULKAN_DRIVER_CALLS_EGL`).

/// This walks the stack, which takes microseconds, so only infrequent calls use it.
pub fn is_vulkan() -> bool {
    app_process::is_nested() || has_vulkan_on_the_stack()
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn has_vulkan_on_the_stack() -> bool {
    /// The loader and Mesa's drivers, and NVIDIA's driver, which also calls from its destructor.
    const VULKAN_LIBRARIES: [&[u8]; 2] = [b"libvulkan", b"libGLX_nvidia"];
    /// More stack frames than lie between here and the caller, even in a debug build.
    const FRAMES: usize = 96;

    let mut libraries = gl_host::libraries::loaded();
    libraries.retain(|library| VULKAN_LIBRARIES.iter().any(|name| library.file_name().starts_with(name)));
    if libraries.is_empty() {
        return false;
    }
    let mut frames = [std::ptr::null_mut(); FRAMES];
    // SAFETY: the call is told how much room it has.
    let count = unsafe { libc::backtrace(frames.as_mut_ptr(), FRAMES as _) };
    frames[..count as usize]
        .iter()
        .any(|&frame| libraries.iter().any(|library| library.contains(frame as usize)))
}

/// On other systems, no Vulkan driver is known to call the libEGL that vkegl replaces.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn has_vulkan_on_the_stack() -> bool {
    false
}
