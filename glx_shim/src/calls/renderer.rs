//! `GLX_MESA_query_renderer`. It describes the host, which renders, and not the Vulkan device.

use crate::base::error::{Error, Result, STATUS_BAD_ATTRIBUTE, STATUS_BAD_VALUE, error};
use crate::objects::screen::Screen;
use gl_host::Profiles;
use khronos::glx;
use std::ffi::CStr;

/// The ID of a device that is not on a PCI bus.
const NO_PCI_ID: u32 = u32::MAX;

/// A screen has one renderer.
fn profiles(screen: &Screen, renderer: i32) -> Result<&'static Profiles> {
    if renderer != 0 {
        return Err(error!(STATUS_BAD_VALUE, "the screen has no renderer {renderer}"));
    }
    screen.session.host().profiles().map_err(|error| Error::of(STATUS_BAD_VALUE, error))
}

fn unknown(name: i32) -> Error {
    error!(STATUS_BAD_ATTRIBUTE, "{name:#x} is not an attribute of a renderer")
}

pub fn string(screen: &Screen, renderer: i32, name: i32) -> Result<&'static CStr> {
    match name {
        glx::RENDERER_VENDOR_ID_MESA => Ok(&profiles(screen, renderer)?.vendor),
        glx::RENDERER_DEVICE_ID_MESA => Ok(&profiles(screen, renderer)?.renderer),
        _ => Err(unknown(name)),
    }
}

pub fn integers(screen: &Screen, renderer: i32, name: i32) -> Result<Vec<u32>> {
    let profiles = profiles(screen, renderer)?;
    let host = &screen.session.host().capabilities;
    let pci = host.gpu.as_ref().and_then(|gpu| gpu.pci);
    let is_unified = profiles.dedicated_megabytes == 0;
    Ok(match name {
        glx::RENDERER_VENDOR_ID_MESA => vec![pci.map_or(NO_PCI_ID, |pci| pci.vendor.into())],
        glx::RENDERER_DEVICE_ID_MESA => vec![pci.map_or(NO_PCI_ID, |pci| pci.device.into())],
        glx::RENDERER_VERSION_MESA => version_in(&profiles.compatibility, 1, 3),
        glx::RENDERER_ACCELERATED_MESA => vec![(!host.is_software).into()],
        glx::RENDERER_VIDEO_MEMORY_MESA if is_unified => vec![system_megabytes()],
        glx::RENDERER_VIDEO_MEMORY_MESA => vec![profiles.dedicated_megabytes],
        glx::RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => vec![is_unified.into()],
        glx::RENDERER_PREFERRED_PROFILE_MESA => vec![match profiles.core {
            Some(_) => glx::CONTEXT_CORE_PROFILE_BIT_ARB,
            None => glx::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB,
        } as u32],
        glx::RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA => version_in(&profiles.core, 0, 2),
        glx::RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => version_in(&profiles.compatibility, 0, 2),
        glx::RENDERER_OPENGL_ES_PROFILE_VERSION_MESA => version_in(&profiles.es1, 0, 2),
        glx::RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => version_in(&profiles.es2, 0, 2),
        _ => return Err(unknown(name)),
    })
}

/// The first `parts` numbers of a version in a `GL_VERSION` string, or zeros. GL's version has index 0, and the
/// driver's has index 1, as in "4.6 (Core Profile) Mesa 25.0.7-2".
fn version_in(text: &Option<String>, index: usize, parts: usize) -> Vec<u32> {
    let words = text.iter().flat_map(|text| text.split(' '));
    let version = words.filter(|word| word.starts_with(|first: char| first.is_ascii_digit())).nth(index);
    let numbers =
        version.unwrap_or("").split(|sign: char| !sign.is_ascii_digit()).map_while(|part| part.parse().ok());
    numbers.chain(std::iter::repeat(0)).take(parts).collect()
}

fn system_megabytes() -> u32 {
    // SAFETY: the calls take only a number.
    let [pages, page_size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) }.max(0) as u64);
    ((pages * page_size) >> 20) as u32
}
