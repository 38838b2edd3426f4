//! Displays, devices, strings, function addresses, errors and debug output.

use crate::attributes::{Answer, AttributeList, list_into, unknown};
use crate::display::{Display, Request};
use crate::error::Result;
use crate::{Handle, debug, device, gl_calls, platform, session, thread};
use config_gen::egl;
use khronos_egl::{Boolean, Int};
use std::ffi::{CStr, c_char};

fn platform_display(token: Int, native: Handle, list: &AttributeList) -> Result<Handle> {
    Ok(Display::get(Request::parse(Some(platform::from_token(token)?), native, list)?).handle())
}

fn string(display: Handle, name: Int) -> Result<&'static CStr> {
    match (display, name) {
        (0, egl::EXTENSIONS) => Ok(device::client_extensions(false)),
        (0, egl::VERSION) => Ok(session::version()),
        _ => Display::find(display)?.session()?.string(name),
    }
}

fn attribute(display: Handle, name: Int, answer: Result<Answer<isize>>) -> Result<()> {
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
    core fn eglGetError() -> Int => Ok(thread::with(|thread| thread.error.get()));

    core fn eglGetProcAddress(name: *const c_char) -> Handle => {
        let name = if name.is_null() { c"" } else { CStr::from_ptr(name) };
        Ok(super::find(name).map_or_else(|| gl_calls::entry_point(name), |entry| entry.function as Handle))
    };

    core fn eglGetDisplay(native: Handle) -> Handle => {
        crate::settings::settings();
        Ok(Request::guess(native)?.map_or(0, |request| Display::get(request).handle()))
    };

    core fn eglGetPlatformDisplay(token: Int, native: Handle, list: *const isize) -> Handle =>
        platform_display(token, native, &AttributeList::read(list)?);

    client fn eglGetPlatformDisplayEXT(token: Int, native: Handle, list: *const Int) -> Handle =>
        platform_display(token, native, &AttributeList::read(list)?);

    core fn eglInitialize(display: Handle, major: *mut Int, minor: *mut Int) -> Boolean, about display, display => {
        crate::settings::settings();
        Display::find(display)?.initialize()?;
        _ = Answer::at(major).map(|answer| answer.set(1));
        _ = Answer::at(minor).map(|answer| answer.set(5));
        Ok(())
    };

    core fn eglTerminate(display: Handle) -> Boolean, about display, display => Display::find(display).map(Display::terminate);

    core fn eglQueryString(display: Handle, name: Int) -> *const c_char, about display, display => string(display, name).map(CStr::as_ptr);

    client fn eglQueryDisplayAttribEXT(display: Handle, name: Int, value: *mut isize) -> Boolean, about display, display =>
        attribute(display, name, Answer::at(value));

    client fn eglQueryDisplayAttribKHR(display: Handle, name: Int, value: *mut isize) -> Boolean, about display, display =>
        attribute(display, name, Answer::at(value));

    client fn eglQueryDevicesEXT(capacity: Int, devices: *mut Handle, count: *mut Int) -> Boolean => {
        require!(devices.is_null() || capacity > 0, egl::BAD_PARAMETER, "there is room for {capacity} devices");
        list_into(device::all().iter().copied(), devices, capacity, count)
    };

    Device fn eglQueryDeviceStringEXT(device: Handle, name: Int) -> *const c_char => device::string(device, name);

    Device fn eglQueryDeviceAttribEXT(device: Handle, name: Int, _value: *mut isize) -> Boolean =>
        device::checked(device).and(Err::<(), _>(unknown(name, "a device")));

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
