//! The extensions of a screen. Each is listed only if EGL's display has what it needs.

use super::config::FbConfig;
use config_gen::{DisplayCapabilities, PresentModes, VulkanCapabilities};
use khronos::egl;

pub const FLUSH_CONTROL: &str = "GLX_ARB_context_flush_control";
pub const NO_ERROR: &str = "GLX_ARB_create_context_no_error";
pub const ROBUSTNESS: &str = "GLX_ARB_create_context_robustness";
pub const ES_PROFILE: &str = "GLX_EXT_create_context_es_profile";
pub const SWAP_CONTROL_TEAR: &str = "GLX_EXT_swap_control_tear";

pub fn listed(
    display: &DisplayCapabilities,
    vulkan: &VulkanCapabilities,
    configs: &[FbConfig],
) -> Vec<&'static str> {
    let has_es =
        display.configs.iter().any(|config| config.attributes.has(egl::RENDERABLE_TYPE, egl::OPENGL_ES2_BIT));
    let has_srgb = configs.iter().any(|config| config.format.is_srgb);
    let can_tear = vulkan.has_swapchains && vulkan.present_modes.contains(PresentModes::FIFO_RELAXED);
    let rows = [
        (FLUSH_CONTROL, display.has("EGL_KHR_context_flush_control")),
        ("GLX_ARB_create_context", true),
        (NO_ERROR, display.has("EGL_KHR_create_context_no_error")),
        ("GLX_ARB_create_context_profile", true),
        (ROBUSTNESS, display.has("EGL_EXT_create_context_robustness")),
        ("GLX_ARB_fbconfig_float", configs.iter().any(|config| config.format.channels.float)),
        ("GLX_ARB_framebuffer_sRGB", has_srgb),
        ("GLX_ARB_get_proc_address", true),
        ("GLX_ARB_multisample", true),
        ("GLX_EXT_buffer_age", display.has("EGL_EXT_buffer_age")),
        ("GLX_EXT_create_context_es2_profile", has_es),
        (ES_PROFILE, has_es),
        ("GLX_EXT_framebuffer_sRGB", has_srgb),
        ("GLX_EXT_swap_control", true),
        (SWAP_CONTROL_TEAR, can_tear),
        ("GLX_EXT_visual_info", true),
        ("GLX_EXT_visual_rating", true),
        ("GLX_MESA_query_renderer", true),
        ("GLX_MESA_swap_control", true),
        ("GLX_OML_sync_control", display.has("EGL_ANGLE_sync_control_rate")),
        ("GLX_SGIX_fbconfig", true),
        ("GLX_SGIX_pbuffer", true),
        ("GLX_SGI_make_current_read", true),
        ("GLX_SGI_swap_control", true),
    ];
    rows.into_iter().filter_map(|(name, is_listed)| is_listed.then_some(name)).collect()
}
