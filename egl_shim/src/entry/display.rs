//! Displays, devices, strings, function addresses, errors and debug output.

use crate::attributes::{Answer, AttributeList, list_into, unknown};
use crate::display::{self, Display};
use crate::error::Result;
use crate::thread::{self, LastError};
use crate::{Handle, debug, device, forwarding, gl_calls, session};
use gl_host::ForwardedDisplay;
use khronos::egl;
use khronos_egl::{Boolean, Int};
use std::ffi::{CStr, c_char};

fn function(name: &CStr) -> Handle {
    match super::find(name) {
        Some(entry) => entry.function as Handle,
        None if name.to_bytes().starts_with(b"gl") => gl_calls::entry_point(name),
        None if name.to_bytes().starts_with(b"egl") => forwarding::hosts_function(name),
        None => 0,
    }
}

/// Gives the version of EGL.
fn initialize(display: Handle) -> Result<[Int; 2]> {
    match ForwardedDisplay::find(display) {
        Some(forwarded) => forwarded.initialize().map_err(|error| crate::error::Error::from(error).routine()),
        None => Display::find(display)?.initialize().map(|()| [1, 5]),
    }
}

fn terminate(display: Handle) -> Result<()> {
    match ForwardedDisplay::find(display) {
        Some(forwarded) => forwarded.terminate(),
        None => Display::find(display)?.terminate(),
    }
    Ok(())
}

fn string(display: Handle, name: Int) -> Result<&'static CStr> {
    match (display, name) {
        (0, egl::EXTENSIONS) => Ok(device::client_extensions(false)),
        (0, egl::VERSION) => Ok(session::version()),
        _ => Display::find(display)?.session()?.string(name),
    }
}

fn attribute(display: Handle, name: Int, answer: Result<Answer<isize>>) -> Result<()> {
    if let Some(forwarded) = ForwardedDisplay::find(display) {
        let value = forwarded.attribute(name)?;
        return answer.map(|answer| answer.set(value));
    }
    let session = Display::find(display)?.session()?;
    let value = match (name, session.host.device()) {
        (egl::TRACK_REFERENCES_KHR, _) => session.display.request.tracks_references.into(),
        (egl::DEVICE_EXT, Some(device)) => device as isize,
        _ => return Err(unknown(name, "a display")),
    };
    answer.map(|answer| answer.set(value))
}

/// Runs a function of the host that is passed through by name.
pub(super) fn on_host<T>(
    display: Handle,
    extension: &str,
    call: impl FnOnce(&gl_host::Host, Handle) -> gl_host::Result<T>,
) -> Result<T> {
    let session = Display::find(display)?.session()?;
    session.require(extension)?;
    Ok(call(session.host.host(), session.host.raw())?)
}

entry_points! {
    core fn eglGetError() -> Int => Ok(match thread::with(|thread| thread.error.get()) {
        LastError::Code(code) => code,
        LastError::OfStub => gl_host::stub_error(),
    });

    core fn eglGetProcAddress(name: *const c_char) -> Handle => Ok(if name.is_null() { 0 } else { function(CStr::from_ptr(name)) });

    core fn eglGetDisplay(native: Handle) -> Handle => {
        crate::settings::settings();
        display::of_native(native)
    };

    core fn eglGetPlatformDisplay(token: Int, native: Handle, list: *const isize) -> Handle =>
        display::of_platform(token, native, &AttributeList::read(list)?);

    client fn eglGetPlatformDisplayEXT(token: Int, native: Handle, list: *const Int) -> Handle =>
        display::of_platform(token, native, &AttributeList::read(list)?);

    core fn eglInitialize(display: Handle, major: *mut Int, minor: *mut Int) -> Boolean, about display, display => {
        crate::settings::settings();
        let version = initialize(display)?;
        _ = Answer::at(major).map(|answer| answer.set(version[0]));
        _ = Answer::at(minor).map(|answer| answer.set(version[1]));
        Ok(())
    };

    core fn eglTerminate(display: Handle) -> Boolean, about display, display => terminate(display);

    core fn eglQueryString(display: Handle, name: Int) -> *const c_char, about display, display => string(display, name).map(CStr::as_ptr);

    client fn eglQueryDisplayAttribEXT(display: Handle, name: Int, value: *mut isize) -> Boolean, about display, display =>
        attribute(display, name, Answer::at(value));

    client fn eglQueryDisplayAttribKHR(display: Handle, name: Int, value: *mut isize) -> Boolean, about display, display =>
        attribute(display, name, Answer::at(value));

    client fn eglQueryDevicesEXT(capacity: Int, devices: *mut Handle, count: *mut Int) -> Boolean => {
        require!(devices.is_null() || capacity > 0, egl::BAD_PARAMETER, "there is room for {capacity} devices");
        list_into(device::all(), devices, capacity, count)
    };

    Device fn eglQueryDeviceStringEXT(device: Handle, name: Int) -> *const c_char => device::string(device, name);

    Device fn eglQueryDeviceAttribEXT(device: Handle, name: Int, value: *mut isize) -> Boolean =>
        device::attribute(device, name, Answer::at(value));

    client fn eglDebugMessageControlKHR(callback: Option<debug::Callback>, list: *const isize) -> Int, or |code| code =>
        debug::control(callback, &AttributeList::read(list)?).map(|()| egl::SUCCESS);

    client fn eglQueryDebugKHR(name: Int, value: *mut isize) -> Boolean => {
        let answer = debug::query(name)?;
        Answer::at(value).map(|value| value.set(answer))
    };

    client fn eglLabelObjectKHR(display: Handle, kind: Int, object: Handle, label: Handle) -> Int, about display, object, or |code| code =>
        debug::set_label(display, kind, object, label).map(|()| egl::SUCCESS);

    Display fn eglGetDisplayDriverName(display: Handle) -> *const c_char, about display, display =>
        on_host(display, "EGL_MESA_query_driver", |host, raw| host.checked("eglGetDisplayDriverName", host.egl.eglGetDisplayDriverName(raw)));

    Display fn eglGetDisplayDriverConfig(display: Handle) -> *const c_char, about display, display =>
        on_host(display, "EGL_MESA_query_driver", |host, raw| host.checked("eglGetDisplayDriverConfig", host.egl.eglGetDisplayDriverConfig(raw)));

    Display fn eglSetBlobCacheFuncsANDROID(display: Handle, set: Handle, get: Handle) -> (), about display, display =>
        on_host(display, "EGL_ANDROID_blob_cache", |host, raw| {
            host.egl.eglSetBlobCacheFuncsANDROID(raw, set, get);
            host.last_error("eglSetBlobCacheFuncsANDROID").map_or(Ok(()), Err)
        });
}
