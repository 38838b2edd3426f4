//! What a vendor says to libglvnd. In a drop-in there is none, and these do nothing.

use gl_host::Api;
use gl_host::vendor::Exports;
use khronos::{Handle, VendorHandle};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

/// libglvnd may be unloaded and loaded again while we stay, so these can change.
static LIBGLVND: AtomicPtr<Exports> = AtomicPtr::new(null_mut());
static OUR_VENDOR: AtomicPtr<c_void> = AtomicPtr::new(null_mut());

pub fn meet_libglvnd(exports: &'static Exports, our_vendor: VendorHandle) {
    OUR_VENDOR.store(our_vendor.as_pointer(), Ordering::Relaxed);
    LIBGLVND.store(std::ptr::from_ref(exports).cast_mut(), Ordering::Release);
}

#[inline]
pub(super) fn has_met_libglvnd() -> bool {
    !LIBGLVND.load(Ordering::Relaxed).is_null()
}

/// For use during a call that libglvnd has passed on or handed out.
#[inline]
pub(super) fn libglvnd() -> Option<&'static Exports> {
    // SAFETY: such a call comes through the libglvnd that is loaded now, whose table this is.
    unsafe { LIBGLVND.load(Ordering::Acquire).as_ref() }
}

pub fn libglvnd_has_current_context() -> bool {
    libglvnd().is_some_and(|exports| !(exports.get_current_context)().is_none())
}

/// Has libglvnd ask us for the error at the app's next `eglGetError`.
pub fn claim_last_call() {
    if let Some(exports) = libglvnd() {
        (exports.set_last_vendor)(VendorHandle::from_pointer(OUR_VENDOR.load(Ordering::Relaxed)));
    }
}

/// libglvnd keeps the bound API and the owner of the last error itself, so the calls that a Vulkan driver
/// makes inside one of ours change both. This puts them back.
pub fn undo_nested_calls(api: Api) {
    if let Some(exports) = libglvnd()
        && (exports.get_current_api)() != api as i32
    {
        bind_api_in_libglvnd(exports, api);
    }
    claim_last_call();
}

/// The vendor ABI has no call for it, so this finds libglvnd's own `eglBindAPI`.
#[cfg(unix)]
fn bind_api_in_libglvnd(exports: &Exports, api: Api) {
    use libloading::os::unix::{Library, RTLD_LAZY};
    // SAFETY: dladdr gives the name of libglvnd's libEGL, which is loaded, and whose eglBindAPI has this type.
    unsafe {
        let mut place = std::mem::zeroed::<libc::Dl_info>();
        if libc::dladdr(exports.thread_init as _, &mut place) != 0
            && let Ok(name) = std::ffi::CStr::from_ptr(place.dli_fname).to_str()
            && let Ok(library) = Library::open(Some(name), RTLD_LAZY | libc::RTLD_NOLOAD)
            && let Ok(bind_api) = library.get::<extern "C" fn(i32) -> u32>(b"eglBindAPI")
        {
            bind_api(api as i32);
        }
    }
}

#[cfg(not(unix))]
fn bind_api_in_libglvnd(_: &Exports, _: Api) {}
