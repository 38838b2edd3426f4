//! EGL devices, which are the host's own, and the client extensions that depend on there being any.

use crate::Handle;
use crate::error::Result;
use crate::platform::PLATFORMS;
use crate::settings::settings;
use config_gen::{Platform, egl};
use gl_host::Host;
use parking_lot::Mutex;
use std::ffi::{CStr, CString, c_char};

/// The device extensions that are passed through, each with the strings that it adds.
const DEVICE_EXTENSIONS: [(&str, &[i32]); 4] = [
    ("EGL_EXT_device_drm", &[egl::DRM_DEVICE_FILE_EXT]),
    ("EGL_EXT_device_drm_render_node", &[egl::DRM_RENDER_NODE_FILE_EXT]),
    ("EGL_EXT_device_query_name", &[egl::VENDOR, egl::RENDERER_EXT]),
    ("EGL_MESA_device_software", &[]),
];

pub fn host() -> Result<&'static Host> {
    Host::get(settings().host.as_deref()).map_err(|why| error!(egl::NOT_INITIALIZED, "{why}"))
}

pub fn all() -> &'static [Handle] {
    host().map_or(&[], Host::devices)
}

pub fn is_device(handle: Handle) -> bool {
    all().contains(&handle)
}

pub fn checked(handle: Handle) -> Result<Handle> {
    require!(is_device(handle), egl::BAD_DEVICE_EXT, "{handle:#x} is not a device");
    Ok(handle)
}

pub fn string(device: Handle, name: i32) -> Result<*const c_char> {
    let (device, host) = (checked(device)?, host()?);
    let listed = host.device_extensions(device);
    let mut passed =
        DEVICE_EXTENSIONS.iter().filter(|(extension, _)| listed.iter().any(|own| own == extension));
    match name {
        egl::EXTENSIONS => Ok(lasting(&passed.map(|(extension, _)| *extension).collect::<Vec<_>>()).as_ptr()),
        _ if passed.any(|(_, names)| names.contains(&name)) => Ok(host.device_string(device, name)),
        _ => Err(error!(egl::BAD_PARAMETER, "{name:#x} is not a string of this device").routine()),
    }
}

/// The client extensions. libglvnd drops those that it does not know, unless they come as platform ones.
pub fn client_extensions(only_platform_ones: bool) -> &'static CStr {
    let has_devices = !all().is_empty();
    let mut names = vec!["EGL_KHR_display_reference"];
    names.extend(
        PLATFORMS
            .iter()
            .filter(|(platform, ..)| has_devices || *platform != Platform::Device)
            .map(|(.., names)| *names),
    );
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
