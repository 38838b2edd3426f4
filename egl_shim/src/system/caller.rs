//! Whether a Vulkan driver is the caller. NVIDIA's starts through libEGL, in the app's Vulkan calls as in ours.

/// It looks up the stack, which takes microseconds, so only rare calls ask.
pub fn is_vulkan() -> bool {
    vk_backend::inside_vulkan() || has_vulkan_on_the_stack()
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn has_vulkan_on_the_stack() -> bool {
    use std::ffi::{CStr, c_int, c_void};
    use std::ops::Range;

    /// The loader and Mesa's drivers, and NVIDIA's driver, which also calls from its destructor.
    const VULKAN_LIBRARIES: [&[u8]; 2] = [b"libvulkan", b"libGLX_nvidia"];
    /// More than lie between here and the caller, even in a debug build.
    const FRAMES: usize = 48;

    unsafe extern "C" fn note_code(library: *mut libc::dl_phdr_info, _: usize, code: *mut c_void) -> c_int {
        // SAFETY: the C library passes a whole description, and the list that it was given below.
        unsafe {
            let library = &*library;
            let code = &mut *code.cast::<Vec<Range<usize>>>();
            let file = CStr::from_ptr(library.dlpi_name).to_bytes().rsplit(|&byte| byte == b'/').next();
            if VULKAN_LIBRARIES.iter().any(|name| file.unwrap_or_default().starts_with(name)) {
                for segment in std::slice::from_raw_parts(library.dlpi_phdr, library.dlpi_phnum.into()) {
                    let start = (library.dlpi_addr + segment.p_vaddr) as usize;
                    code.push(start..start + segment.p_memsz as usize);
                }
            }
        }
        0
    }

    let mut code = Vec::<Range<usize>>::new();
    // SAFETY: the list outlives the call, and has the type that the callback expects.
    unsafe { libc::dl_iterate_phdr(Some(note_code), (&raw mut code).cast()) };
    if code.is_empty() {
        return false;
    }
    let mut frames = [std::ptr::null_mut(); FRAMES];
    // SAFETY: the call is told how much room it has.
    let count = unsafe { libc::backtrace(frames.as_mut_ptr(), FRAMES as c_int) };
    frames[..count as usize].iter().any(|&frame| code.iter().any(|range| range.contains(&(frame as usize))))
}

/// Elsewhere no Vulkan driver is known to call a libEGL that we stand in for.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn has_vulkan_on_the_stack() -> bool {
    false
}
