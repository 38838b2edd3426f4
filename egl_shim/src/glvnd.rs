//! The libglvnd vendor: the second way in to the same entry points.

use crate::attributes::AttributeList;
use crate::entry::{self, Owner};
use crate::{Handle, device, display, forwarding, gl_calls};
use gl_host::Api;
use gl_host::vendor::{ABI_VERSION, Exports, Imports, PLATFORM_EXTENSIONS};
use khronos::egl;
use std::ffi::{CStr, c_char};
use std::panic::catch_unwind;
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicUsize, Ordering};

/// libglvnd may be unloaded and loaded again while we stay, so these can change.
static LIBGLVND: AtomicPtr<Exports> = AtomicPtr::new(std::ptr::null_mut());
static OUR_VENDOR: AtomicUsize = AtomicUsize::new(0);

pub fn is_vendor() -> bool {
    !LIBGLVND.load(Ordering::Relaxed).is_null()
}

/// For use during a call that libglvnd has passed on or handed out.
fn libglvnd() -> Option<&'static Exports> {
    // SAFETY: such a call comes through the libglvnd that is loaded now, whose table this is.
    unsafe { LIBGLVND.load(Ordering::Acquire).as_ref() }
}

pub fn has_current_context() -> bool {
    libglvnd().is_some_and(|exports| (exports.get_current_context)() != 0)
}

/// Has libglvnd ask us for the error at the app's next `eglGetError`.
pub fn claim_last_call() {
    if let Some(exports) = libglvnd() {
        (exports.set_last_vendor)(OUR_VENDOR.load(Ordering::Relaxed));
    }
}

/// libglvnd keeps the bound API and the owner of the last error itself, so the calls that a Vulkan driver
/// makes inside one of ours change both. This puts them back.
pub fn undo_nested_calls(api: Api) {
    #[cfg(unix)]
    if let Some(exports) = libglvnd()
        && (exports.get_current_api)() != api as i32
    {
        use libloading::os::unix::{Library, RTLD_LAZY};
        // SAFETY: dladdr gives the name of libglvnd's libEGL, which is loaded, and whose eglBindAPI has this type.
        unsafe {
            let mut place = std::mem::zeroed::<libc::Dl_info>();
            if libc::dladdr(exports.thread_init as _, &mut place) != 0
                && let Ok(name) = CStr::from_ptr(place.dli_fname).to_str()
                && let Ok(library) = Library::open(Some(name), RTLD_LAZY | libc::RTLD_NOLOAD)
                && let Ok(bind_api) = library.get::<extern "C" fn(i32) -> u32>(b"eglBindAPI")
            {
                bind_api(api as i32);
            }
        }
    }
    #[cfg(not(unix))]
    let _ = api;
    claim_last_call();
}

/// # Safety
/// Only libglvnd may call this, as its vendor ABI says.
#[cfg_attr(all(unix, not(target_os = "android")), unsafe(no_mangle))]
#[cfg_attr(any(windows, target_os = "android"), allow(dead_code))]
#[allow(non_snake_case)]
pub unsafe extern "C" fn __egl_Main(
    version: u32,
    exports: Option<&'static Exports>,
    vendor: Handle,
    imports: *mut Imports,
) -> u32 {
    let Some(exports) = exports.filter(|_| version >> 16 == ABI_VERSION >> 16 && !imports.is_null()) else {
        return 0;
    };
    OUR_VENDOR.store(vendor, Ordering::Relaxed);
    LIBGLVND.store(std::ptr::from_ref(exports).cast_mut(), Ordering::Release);
    // SAFETY: libglvnd passes its own zeroed table, which has had these fields since the ABI's first version.
    unsafe {
        (*imports).get_platform_display = Some(get_platform_display);
        (*imports).get_supports_api = Some(supports_api);
        (*imports).get_vendor_string = Some(vendor_string);
        (*imports).get_proc_address = Some(proc_address);
        (*imports).get_dispatch_address = Some(dispatch_address);
        (*imports).set_dispatch_index = Some(set_dispatch_index);
    }
    // The hosts are loaded now. If libglvnd loads one too, after us, its handshake is then the one that stays.
    catch_unwind(|| _ = device::hosts()).is_ok().into()
}

unsafe extern "C" fn get_platform_display(token: i32, native: Handle, list: *const isize) -> Handle {
    // SAFETY: libglvnd passes on the app's list.
    let work = || unsafe {
        match token {
            egl::NONE => display::of_native(native),
            _ => display::of_platform(token, native, &AttributeList::read(list)?),
        }
    };
    entry::run(c"eglGetPlatformDisplay", None, work).unwrap_or(0)
}

extern "C" fn supports_api(api: i32) -> u32 {
    [egl::OPENGL_API, egl::OPENGL_ES_API].contains(&api).into()
}

extern "C" fn vendor_string(name: i32) -> *const c_char {
    let text = (name == PLATFORM_EXTENSIONS)
        .then(|| catch_unwind(|| device::client_extensions(true)).ok())
        .flatten();
    text.map_or(std::ptr::null(), CStr::as_ptr)
}

unsafe extern "C" fn proc_address(name: *const c_char) -> Handle {
    // SAFETY: libglvnd passes a C string.
    let name = unsafe { CStr::from_ptr(name) };
    match entry::find(name) {
        Some(entry) => entry.function as Handle,
        None if name.to_bytes().starts_with(b"gl") => {
            catch_unwind(|| gl_calls::for_libglvnd(name)).unwrap_or(0)
        }
        None => 0,
    }
}

unsafe extern "C" fn dispatch_address(name: *const c_char) -> Handle {
    // SAFETY: libglvnd passes a C string.
    let name = unsafe { CStr::from_ptr(name) };
    match entry::find(name) {
        Some(entry) => entry.stub.map_or(0, |(stub, _)| stub as Handle),
        None => catch_unwind(|| forwarding::hosts_function(name)).unwrap_or(0),
    }
}

unsafe extern "C" fn set_dispatch_index(name: *const c_char, index: i32) {
    // SAFETY: libglvnd passes a C string.
    if let Some((_, own)) = entry::find(unsafe { CStr::from_ptr(name) }).and_then(|entry| entry.stub) {
        own().store(index, Ordering::Relaxed);
    }
}

/// For the stub of an extension function: that function in whichever vendor owns the display or device.
pub fn route(owner: Owner, handle: Handle, index: &AtomicI32) -> Option<Handle> {
    let exports = libglvnd()?;
    (exports.thread_init)();
    let (vendor, error) = match owner {
        Owner::Display => ((exports.get_vendor_from_display)(handle), egl::BAD_DISPLAY),
        Owner::Device => ((exports.get_vendor_from_device)(handle), egl::BAD_DEVICE_EXT),
    };
    let function =
        if vendor == 0 { 0 } else { (exports.fetch_dispatch_entry)(vendor, index.load(Ordering::Relaxed)) };
    if function == 0 {
        log::warn!("{handle:#x} is not a display or device of any vendor that has this function");
        (exports.set_egl_error)(error);
        return None;
    }
    (exports.set_last_vendor)(vendor);
    Some(function)
}
