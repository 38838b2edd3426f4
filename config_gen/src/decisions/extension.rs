//! Display extensions, each with the condition under which it is listed.

use super::feature::{self, Feature};
use crate::facts::capabilities::{
    HostCapabilities, PresentModes, ProbeResults, RefreshCounter, TimestampSource, VulkanCapabilities,
};
use crate::facts::color_space::ColorSpace;
use crate::facts::config::Config;
use crate::facts::platform::Platform;

enum When {
    Always,
    /// The host lists the same extension, and implements it.
    PassedThrough,
    HostHas(&'static str),
    /// The host lists the extension, or vkegl has added emulated float configs to the host's.
    FloatConfigs,
    /// The server's pixmaps are dma-bufs that the host can import.
    DmaBufPixmaps,
    On(&'static str),
    PresentMode(PresentModes),
    Clock(TimestampSource),
    AtLeast(RefreshCounter),
    Windows(Platform),
}

const TABLE: &[(&str, When)] = {
    use When::*;
    &[
        ("EGL_ANDROID_blob_cache", PassedThrough),
        ("EGL_ANDROID_front_buffer_auto_refresh", PresentMode(PresentModes::SHARED_CONTINUOUS_REFRESH)),
        ("EGL_ANDROID_get_frame_timestamps", On(Feature::FRAME_TIMESTAMPS)),
        ("EGL_ANDROID_native_fence_sync", PassedThrough),
        ("EGL_ANDROID_presentation_time", Clock(TimestampSource::DisplayTiming)),
        ("EGL_ANGLE_sync_control_rate", AtLeast(RefreshCounter::CountAndRate)),
        ("EGL_CHROMIUM_sync_control", AtLeast(RefreshCounter::Count)),
        ("EGL_EXT_buffer_age", On(Feature::WINDOWS)),
        ("EGL_EXT_config_select_group", Always),
        ("EGL_EXT_create_context_robustness", PassedThrough),
        ("EGL_EXT_image_dma_buf_import", PassedThrough),
        ("EGL_EXT_image_dma_buf_import_modifiers", PassedThrough),
        ("EGL_EXT_output_base", Windows(Platform::Device)),
        ("EGL_EXT_pixel_format_float", FloatConfigs),
        ("EGL_EXT_present_opaque", On(Feature::WINDOWS)),
        ("EGL_EXT_protected_content", On(Feature::PROTECTED_CONTENT)),
        ("EGL_EXT_protected_surface", On(Feature::PROTECTED_SURFACE)),
        ("EGL_EXT_query_reset_notification_strategy", HostHas("EGL_EXT_create_context_robustness")),
        ("EGL_EXT_surface_CTA861_3_metadata", On(Feature::HDR_METADATA)),
        ("EGL_EXT_surface_SMPTE2086_metadata", On(Feature::HDR_METADATA)),
        ("EGL_EXT_surface_compression", PassedThrough),
        ("EGL_EXT_swap_buffers_with_damage", On(Feature::WINDOWS)),
        ("EGL_IMG_context_priority", PassedThrough),
        ("EGL_KHR_cl_event2", PassedThrough),
        ("EGL_KHR_config_attribs", Always),
        ("EGL_KHR_context_flush_control", PassedThrough),
        ("EGL_KHR_create_context", PassedThrough),
        ("EGL_KHR_create_context_no_error", PassedThrough),
        ("EGL_KHR_fence_sync", PassedThrough),
        ("EGL_KHR_get_all_proc_addresses", Always),
        ("EGL_KHR_gl_renderbuffer_image", PassedThrough),
        ("EGL_KHR_gl_texture_2D_image", PassedThrough),
        ("EGL_KHR_gl_texture_3D_image", PassedThrough),
        ("EGL_KHR_gl_texture_cubemap_image", PassedThrough),
        ("EGL_KHR_image", DmaBufPixmaps),
        ("EGL_KHR_image_base", PassedThrough),
        ("EGL_KHR_image_pixmap", DmaBufPixmaps),
        ("EGL_KHR_mutable_render_buffer", On(Feature::MUTABLE_RENDER_BUFFER)),
        ("EGL_KHR_no_config_context", PassedThrough),
        ("EGL_KHR_partial_update", On(Feature::WINDOWS)),
        ("EGL_KHR_reusable_sync", Always),
        ("EGL_KHR_surfaceless_context", PassedThrough),
        ("EGL_KHR_swap_buffers_with_damage", On(Feature::WINDOWS)),
        ("EGL_KHR_wait_sync", PassedThrough),
        ("EGL_MESA_configless_context", PassedThrough),
        ("EGL_MESA_gl_interop", PassedThrough),
        ("EGL_MESA_image_dma_buf_export", PassedThrough),
        ("EGL_MESA_query_driver", PassedThrough),
        ("EGL_NV_context_priority_realtime", PassedThrough),
        ("EGL_VKEGL_headless_window", Windows(Platform::Headless)),
        ("EGL_VKEGL_output_window", Windows(Platform::Device)),
    ]
};

/// The extensions that go with these features and configs, in alphabetical order.
pub(crate) fn listed(
    features: &[Feature],
    configs: &[Config],
    platform: Platform,
    vulkan: Option<&VulkanCapabilities>,
    host: &HostCapabilities,
    probe_results: ProbeResults,
) -> Vec<&'static str> {
    let is_on = |name| feature::is_on(features, name);
    let holds = |name: &str, when: &When| match *when {
        When::Always => true,
        When::PassedThrough => host.has(name),
        When::HostHas(other) => host.has(other),
        When::FloatConfigs => host.has(name) || host.configs.iter().any(|config| config.channels().float),
        When::DmaBufPixmaps => {
            probe_results.server_exports_pixmaps && host.has("EGL_EXT_image_dma_buf_import")
        }
        When::On(feature) => is_on(feature),
        When::PresentMode(mode) => {
            is_on(Feature::MUTABLE_RENDER_BUFFER)
                && vulkan.is_some_and(|vulkan| vulkan.present_modes.contains(mode))
        }
        When::Clock(clock) => vulkan.is_some_and(|vulkan| vulkan.timestamp_source == Some(clock)),
        When::AtLeast(counter) => vulkan.is_some_and(|vulkan| vulkan.refresh_counter >= counter),
        When::Windows(only) => platform == only && is_on(Feature::WINDOWS),
    };
    let mut names: Vec<_> =
        TABLE.iter().filter(|(name, when)| holds(name, when)).map(|(name, _)| *name).collect();
    // EGL_KHR_gl_colorspace requires sRGB rendering, and the other colour-space extensions depend on that extension.
    if host.renders_srgb {
        names.push(ColorSpace::SRGB.extension);
        let presentations = configs.iter().flat_map(|config| &config.presentations);
        names.extend(presentations.map(|(space, _)| space.extension));
    }
    names.sort_unstable();
    names.dedup();
    names
}
