//! The hosts, their EGL devices, and the client extensions that depend on them.

use crate::attributes::Answer;
use crate::error::{Error, Result};
use crate::platform::PLATFORMS;
use crate::settings::settings;
use crate::{Handle, caller, forwarding, glvnd};
use config_gen::Platform;
use gl_host::Host;
use khronos::egl;
use parking_lot::Mutex;
use std::ffi::{CStr, CString, c_char};

/// The hosts that may render for the app.
pub fn hosts() -> Result<&'static [&'static Host]> {
    gl_host::chosen_hosts(settings().host.as_deref()).map_err(|why| error!(egl::NOT_INITIALIZED, "{why}"))
}

/// A Vulkan driver needs its own vendor, whichever the user has chosen to render.
pub fn every_vendor() -> &'static [&'static Host] {
    gl_host::every_vendor(settings().host.as_deref(), glvnd::is_vendor())
}

/// The devices are the hosts' own. Each host is asked only when the list gets that far.
pub fn all() -> impl Iterator<Item = Handle> {
    let hosts = if caller::is_vulkan() { every_vendor() } else { hosts().unwrap_or_default() };
    hosts.iter().flat_map(|host| host.devices()).copied()
}

pub fn is_device(handle: Handle) -> bool {
    Host::of_device(handle).is_some()
}

pub fn owner(device: Handle) -> Result<&'static Host> {
    Host::of_device(device).ok_or_else(|| error!(egl::BAD_DEVICE_EXT, "{device:#x} is not a device"))
}

pub fn string(device: Handle, name: i32) -> Result<*const c_char> {
    let host = owner(device)?;
    // SAFETY: the device is the host's own.
    let text = unsafe { host.egl.eglQueryDeviceStringEXT(device, name) };
    // Null with no error is an answer: a software device has no node.
    match host.last_error("eglQueryDeviceStringEXT") {
        Some(error) if text.is_null() => {
            Err(error!(error.code, "{name:#x} is not a string of this device").routine())
        }
        _ => Ok(text),
    }
}

pub fn attribute(device: Handle, name: i32, answer: Result<Answer<isize>>) -> Result<()> {
    let (host, mut value) = (owner(device)?, 0);
    // SAFETY: the device is the host's own, and there is room for the answer.
    let found = unsafe { host.egl.eglQueryDeviceAttribEXT(device, name, &mut value) };
    host.checked("eglQueryDeviceAttribEXT", found).map_err(|error| Error::from(error).routine())?;
    answer.map(|answer| answer.set(value))
}

/// The client extensions. libglvnd drops those that it does not know, unless they come as platform ones.
pub fn client_extensions(only_platform_ones: bool) -> &'static CStr {
    let hosts = hosts().unwrap_or_default();
    let knows_devices = |hosts: &[&Host]| hosts.iter().any(|host| host.knows_devices());
    let has_devices = knows_devices(hosts) || caller::is_vulkan() && knows_devices(every_vendor());
    let mut names = vec!["EGL_KHR_display_reference"];
    names.extend(
        PLATFORMS
            .iter()
            .filter(|(platform, ..)| has_devices || *platform != Platform::Device)
            .map(|(.., names)| *names),
    );
    if hosts.iter().any(|host| forwarding::has_gbm(host)) {
        names.push("EGL_KHR_platform_gbm EGL_MESA_platform_gbm");
    }
    names.extend(has_devices.then_some("EGL_EXT_explicit_device"));
    if !only_platform_ones {
        names.push("EGL_EXT_client_extensions EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses EGL_KHR_debug");
        names.extend(
            has_devices.then_some("EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query"),
        );
    }
    lasting(&names)
}

/// The words joined by spaces, in a string that is never freed, as EGL promises. Equal ones are kept once.
pub fn lasting(words: &[&str]) -> &'static CStr {
    static KEPT: Mutex<Vec<&CStr>> = Mutex::new(Vec::new());
    let (text, mut kept) = (CString::new(words.join(" ")).unwrap_or_default(), KEPT.lock());
    kept.iter().copied().find(|own| **own == *text).unwrap_or_else(|| {
        let text: &CStr = Box::leak(text.into_boxed_c_str());
        kept.push(text);
        text
    })
}
