//! Inspects addresses from the app, which may be invalid.

use std::mem::MaybeUninit;

/// Reads a value through a pointer from the app. Returns `None` if the memory cannot be read.
///
/// # Safety
/// Any bytes must make a valid `T`.
pub unsafe fn peek<T: Copy>(address: usize) -> Option<T> {
    if !is_readable(address, size_of::<T>()) {
        return None;
    }
    let mut value = MaybeUninit::<T>::uninit();
    // SAFETY: the memory is readable, `value` has room for it, and the caller says that any bytes will do.
    unsafe {
        std::ptr::copy_nonoverlapping(address as *const u8, value.as_mut_ptr().cast(), size_of::<T>());
        Some(value.assume_init())
    }
}

#[cfg(unix)]
fn is_readable(address: usize, length: usize) -> bool {
    use std::os::fd::AsRawFd;
    let Ok((_reader, writer)) = std::io::pipe() else { return address != 0 };
    // This uses libc, because rustix takes a slice, which must be readable already.
    // SAFETY: the kernel checks the address as it copies from it.
    let written = unsafe { libc::write(writer.as_raw_fd(), address as _, length) };
    written == length as isize
}

#[cfg(not(unix))]
fn is_readable(address: usize, _: usize) -> bool {
    address != 0
}

/// Whether `address` points to an exported symbol with this name, in any loaded copy of its library.
#[cfg(unix)]
pub fn is_symbol(address: usize, name: &std::ffi::CStr) -> bool {
    // SAFETY: dladdr takes any address, and gives null or a C string as the name.
    unsafe {
        let mut info = std::mem::zeroed::<libc::Dl_info>();
        libc::dladdr(address as _, &mut info) != 0
            && !info.dli_sname.is_null()
            && std::ffi::CStr::from_ptr(info.dli_sname) == name
    }
}
