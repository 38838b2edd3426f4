//! Identifies the GPU behind a device node, without opening the node or waking the GPU.

use config_gen::Gpu;

/// The GPU of the DRM node that has these device numbers.
pub fn gpu_of_node(major: u32, minor: u32) -> Gpu {
    let node = format!("{major}:{minor}");
    let uevent = std::fs::read_to_string(format!("/sys/dev/char/{node}/device/uevent"));
    Gpu::from_uevent(&uevent.unwrap_or_default(), &node)
}

#[cfg(target_os = "linux")]
pub(crate) fn gpu_of_path(path: &str) -> Option<Gpu> {
    let path = std::ffi::CString::new(path).ok()?;
    // This uses libc, because Mesa's DRM shims intercept neither rustix's direct system calls nor the standard
    // library's `statx`.
    // SAFETY: the path is a C string, and the structure is plain data with room for the answer.
    let number = unsafe {
        let mut status = std::mem::zeroed::<libc::stat>();
        (libc::stat(path.as_ptr(), &mut status) == 0).then_some(status.st_rdev)?
    };
    Some(gpu_of_node(libc::major(number), libc::minor(number)))
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn gpu_of_path(_: &str) -> Option<Gpu> {
    None
}
