//! Displays.

use super::call::Call;
use crate::base::attribute_list::{AttributeList, unknown};
use crate::base::error::Result;
use crate::base::out_params;
use crate::base::settings::start_log;
use crate::calls::{get_display, initialize, strings};
use crate::objects::display::Display;
use gl_host::ForwardedDisplay;
use khronos::{Attrib, Boolean, DisplayHandle, Handle, Int, NativeDisplay, egl, signatures};
use std::ffi::{c_char, c_void};

/// EGL 1.5, section 3.2.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglGetDisplay(native: NativeDisplay) -> DisplayHandle {
    let call = Call::on_thread(signatures::eglGetDisplay);
    call.run(|| {
        start_log();
        // SAFETY: the app says that this is a native display.
        unsafe { get_display::of_native(native) }
    })
}

/// EGL 1.5, section 3.2.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglGetPlatformDisplay(
    platform: Int,
    native: *mut c_void,
    list: *const Attrib,
) -> DisplayHandle {
    let call = Call::on_thread(signatures::eglGetPlatformDisplay);
    call.run(|| {
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        // SAFETY: the app says that the display and the attributes are what the platform takes.
        unsafe { get_display::of_platform(platform, NativeDisplay::from_pointer(native), list) }
    })
}

/// `EGL_EXT_platform_base`
pub unsafe extern "system" fn eglGetPlatformDisplayEXT(
    platform: Int,
    native: *mut c_void,
    list: *const Int,
) -> DisplayHandle {
    let call = Call::on_thread(signatures::eglGetPlatformDisplayEXT);
    call.run(|| {
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        // SAFETY: the app says that the display and the attributes are what the platform takes.
        unsafe { get_display::of_platform(platform, NativeDisplay::from_pointer(native), list) }
    })
}

/// EGL 1.5, section 3.2.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglInitialize(
    display: DisplayHandle,
    major: *mut Int,
    minor: *mut Int,
) -> Boolean {
    let call = Call::on_any_display(signatures::eglInitialize, display);
    call.run(|| {
        start_log();
        let version = initialize::initialize(display)?;
        for (place, number) in [major, minor].into_iter().zip(version) {
            if !place.is_null() {
                // SAFETY: the app has room for the answer.
                unsafe { out_params::write(place, number) }?;
            }
        }
        Ok(())
    })
}

/// EGL 1.5, section 3.2.
#[unsafe(no_mangle)]
pub extern "system" fn eglTerminate(display: DisplayHandle) -> Boolean {
    let call = Call::on_any_display(signatures::eglTerminate, display);
    call.run(|| initialize::terminate(display))
}

/// EGL 1.5, section 3.3.
#[unsafe(no_mangle)]
pub extern "system" fn eglQueryString(display: DisplayHandle, name: Int) -> *const c_char {
    let call = Call::on_display(signatures::eglQueryString, (display, name));
    call.run(|| Ok(strings::query(display, name)?.as_ptr()))
}

/// `EGL_EXT_device_query`
pub unsafe extern "system" fn eglQueryDisplayAttribEXT(
    display: DisplayHandle,
    name: Int,
    value: *mut Attrib,
) -> Boolean {
    let call = Call::on_any_display(signatures::eglQueryDisplayAttribEXT, display);
    call.run(|| {
        let found = attribute(display, name)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(value, found) }
    })
}

/// `EGL_KHR_display_reference`
pub unsafe extern "system" fn eglQueryDisplayAttribKHR(
    display: DisplayHandle,
    name: Int,
    value: *mut Attrib,
) -> Boolean {
    let call = Call::on_any_display(signatures::eglQueryDisplayAttribKHR, display);
    call.run(|| {
        let found = attribute(display, name)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(value, found) }
    })
}

fn attribute(handle: DisplayHandle, name: Int) -> Result<Attrib> {
    if let Some(forwarded) = ForwardedDisplay::find(handle) {
        return Ok(forwarded.attribute(name)?);
    }
    let display = Display::find(handle)?;
    match (name, display.session()?.host.device()) {
        (egl::TRACK_REFERENCES_KHR, _) => Ok(display.request.tracks_references.into()),
        (egl::DEVICE_EXT, Some(device)) => Ok(device.bits() as Attrib),
        _ => Err(unknown(name, "a display")),
    }
}
