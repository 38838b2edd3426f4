//! `eglQueryString`.

use crate::base::error::{Result, error};
use crate::base::intern::intern;
use crate::objects::display::Display;
use crate::system::platform::PLATFORMS;
use crate::system::{caller, forwarding, hosts};
use config_gen::{DisplayCapabilities, Platform};
use gl_host::Host;
use khronos::{DisplayHandle, Handle, egl};
use std::ffi::CStr;

const EXPLICIT_DEVICE: &str = "EGL_EXT_explicit_device";

pub fn query(display: DisplayHandle, name: i32) -> Result<&'static CStr> {
    match (display.some(), name) {
        (None, egl::EXTENSIONS) => return Ok(client_extensions()),
        (None, egl::VERSION) => return Ok(version()),
        _ => {}
    }
    let session = Display::find(display)?.session()?;
    match name {
        egl::VENDOR => Ok(c"vkegl"),
        egl::VERSION => Ok(version()),
        egl::EXTENSIONS => Ok(intern(&session.display_capabilities.extensions)),
        egl::CLIENT_APIS => Ok(client_apis(&session.display_capabilities)),
        _ => Err(error!(egl::BAD_PARAMETER, "{name:#x} is not a string of a display")),
    }
}

fn version() -> &'static CStr {
    intern(&["1.5 vkegl", env!("CARGO_PKG_VERSION")])
}

fn client_apis(display_capabilities: &DisplayCapabilities) -> &'static CStr {
    let has_api = |bits: i32| {
        display_capabilities.configs.iter().any(|config| config.attributes[egl::RENDERABLE_TYPE] & bits != 0)
    };
    let mut names = Vec::new();
    if has_api(egl::OPENGL_BIT) {
        names.push("OpenGL");
    }
    if has_api(egl::OPENGL_ES_BIT | egl::OPENGL_ES2_BIT) {
        names.push("OpenGL_ES");
    }
    intern(&names)
}

fn client_extensions() -> &'static CStr {
    let mut names = platform_extension_names();
    names.push(
        "EGL_EXT_client_extensions EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses EGL_KHR_debug",
    );
    // Looks in the list rather than calling `has_devices` again, which may walk the stack.
    if names.contains(&EXPLICIT_DEVICE) {
        names.push("EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query");
    }
    intern(&names)
}

/// The vendor's platform extensions. libglvnd drops client extensions that it does not know, unless they are listed
/// here.
pub fn platform_extensions() -> &'static CStr {
    intern(&platform_extension_names())
}

fn platform_extension_names() -> Vec<&'static str> {
    let has_devices = has_devices();
    let mut names = vec!["EGL_KHR_display_reference"];
    for listed in PLATFORMS {
        if has_devices || listed.platform != Platform::Device {
            names.push(listed.extensions);
        }
    }
    if hosts::chosen().unwrap_or_default().iter().any(|host| forwarding::has_gbm(host)) {
        names.push("EGL_KHR_platform_gbm EGL_MESA_platform_gbm");
    }
    if has_devices {
        names.push(EXPLICIT_DEVICE);
    }
    names
}

fn has_devices() -> bool {
    let any_knows_devices = |hosts: &[&Host]| hosts.iter().any(|host| host.knows_devices());
    any_knows_devices(hosts::chosen().unwrap_or_default())
        || caller::is_vulkan() && any_knows_devices(hosts::every_vendor())
}
