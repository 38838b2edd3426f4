//! Chooses the path that a window's frames take. `docs/architecture.md` has the table of paths.

use super::display_capabilities::{DisplayCapabilities, prefers_shared_path};
use super::feature::Feature;
use crate::facts::capabilities::{HostCapabilities, VulkanCapabilities};
use crate::facts::config::Attributes;
use crate::facts::format::{Conversion, PixelFormat, Presentation};
use crate::facts::platform::{Protection, Transport};
use crate::facts::quirks::{Drivers, Quirk};
use crate::facts::settings::TransportSetting;
use khronos::egl;

/// The client APIs of the contexts that have been bound to a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClientApis {
    /// Only contexts of OpenGL ES 2 or later have been bound.
    Es2OrLater,
    /// At least one context was of desktop GL or OpenGL ES 1.
    Any,
}

#[derive(Clone, Debug)]
pub struct WindowFacts {
    pub config: Attributes,
    /// GL encodes what it draws as sRGB.
    pub srgb: bool,
    pub protection: Protection,
    pub presentation: Presentation,
    pub has_swapchain: bool,
    /// X11's `PutImage` can show this window's frames.
    pub can_put_image: bool,
    pub clients: ClientApis,
    /// Why the host could not use memory that Vulkan exports, if that has been tried.
    pub import_fault: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FramePath {
    pub transport: Transport,
    /// Why this path was chosen, as a clause that can follow the word "because".
    pub reason: String,
}

pub fn choose_frame_path(
    setting: TransportSetting,
    host: &HostCapabilities,
    vulkan: &VulkanCapabilities,
    display_capabilities: &DisplayCapabilities,
    window: &WindowFacts,
) -> FramePath {
    let path = |transport, reason: &str| FramePath { transport, reason: reason.into() };
    if window.protection.is_on() {
        return path(Transport::Shared, "a protected frame cannot be read back");
    }
    if !window.has_swapchain {
        return path(Transport::PutImage, "no swapchain can present to this window");
    }
    if setting == TransportSetting::PutImage && window.can_put_image {
        return path(Transport::PutImage, "VKEGL_TRANSPORT is put-image");
    }
    if setting == TransportSetting::Readback {
        return path(Transport::Readback, "VKEGL_TRANSPORT is readback");
    }
    if let Some(fault) = &window.import_fault {
        return path(Transport::Readback, fault);
    }
    if prefers_shared_path(vulkan, setting) {
        let memory_feature =
            display_capabilities.features.iter().find(|feature| feature.name == Feature::SHARED_MEMORY);
        return match memory_feature {
            Some(Feature { on: false, reason, .. }) => path(Transport::Readback, reason),
            _ if vulkan.is_cpu => path(Transport::Shared, "VKEGL_TRANSPORT is shared"),
            _ => path(
                Transport::Shared,
                "a GPU draws fastest to a pbuffer, and can share an image with Vulkan",
            ),
        };
    }
    match obstacle_to_direct(host, vulkan, window) {
        Some(obstacle) => path(Transport::Readback, obstacle),
        None => path(Transport::Direct, "OpenGL ES on llvmpipe can draw into the memory that Vulkan reads"),
    }
}

/// The first reason why the window cannot use the direct path, if there is one. That path renders to a framebuffer
/// object, which gives exactly the pixels of a window only if all the conditions below hold.
fn obstacle_to_direct(
    host: &HostCapabilities,
    vulkan: &VulkanCapabilities,
    window: &WindowFacts,
) -> Option<&'static str> {
    let WindowFacts { config, presentation, .. } = window;
    let is_llvmpipe = host.is_mesa_software() && host.has("EGL_KHR_gl_texture_2D_image");
    let is_new_lavapipe = vulkan.exports_memory
        && vulkan.drivers.contains(Drivers::MESA_VULKAN)
        && !Quirk::IMAGE_LAYOUTS_DIFFER.is_in_force(vulkan.drivers);
    let is_stored_as_drawn = presentation.format.pixels == PixelFormat::Bgra8
        && presentation.conversion == Conversion::None
        && config.channels().is_8_bit();
    let conditions = [
        (
            is_llvmpipe && is_new_lavapipe,
            "drawing into Vulkan's memory needs llvmpipe and lavapipe of Mesa 25 or later",
        ),
        (host.intercepts_gl_calls, "the app's GL calls do not pass through vkegl"),
        (
            window.clients == ClientApis::Es2OrLater && config.has(egl::RENDERABLE_TYPE, egl::OPENGL_ES3_BIT),
            "desktop GL and OpenGL ES 1 need a pbuffer",
        ),
        (config[egl::SAMPLES] == 0, "multisampling needs a pbuffer"),
        (!window.srgb, "GL cannot import BGRA memory as sRGB"),
        (is_stored_as_drawn, "the window's format is not 8-bit BGRA"),
    ];
    conditions.into_iter().find(|(holds, _)| !holds).map(|(_, obstacle)| obstacle)
}
