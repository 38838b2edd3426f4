//! Each feature that depends on the machine, with the reason why it is on or off.

use crate::facts::capabilities::{
    DiscoveryMethod, HostCapabilities, NoPresentation, PresentModes, ProbeResults, ProtectedStorage,
    TimestampSource, VulkanCapabilities,
};
use crate::facts::choice::Choice;
use crate::facts::color_space::ColorSpace;
use crate::facts::colorimetry::{Colorimetry, Gamut};
use crate::facts::config::Config;
use crate::facts::format::Conversion;
use crate::facts::settings::{AlphaSetting, HdrFallback, Settings, TransportSetting};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Feature {
    pub name: &'static str,
    pub on: bool,
    pub reason: String,
    /// What the user can do to turn the feature on.
    pub remedy: Option<&'static str>,
}

/// One condition of a feature: whether it holds, the reason to report if it does not, and the remedy.
type Condition<'a> = (bool, &'a str, &'static str);

const OTHER_DEVICE: &str =
    "use a Vulkan driver and window system that offer it; --device picks another device";

impl Feature {
    pub const WINDOWS: &str = "windows";
    pub const SHARED_MEMORY: &str = "shared-memory";
    pub const HDR_METADATA: &str = "hdr-metadata";
    pub const MUTABLE_RENDER_BUFFER: &str = "mutable-render-buffer";
    pub const PROTECTED_CONTENT: &str = "protected-content";
    pub const PROTECTED_SURFACE: &str = "protected-surface";
    pub const FRAME_TIMESTAMPS: &str = "frame-timestamps";
    pub const TRANSLUCENT_WINDOWS: &str = "translucent-windows";
    const WIDE_GAMUT: &str = "wide-gamut";
    const HDR: &str = "hdr";

    /// Makes a feature that is on if every condition in `conditions` holds. Otherwise the first condition that fails
    /// gives the reason and the remedy.
    fn from_conditions(name: &'static str, when_on: &str, conditions: &[Condition]) -> Self {
        match conditions.iter().find(|(holds, ..)| !holds) {
            Some(&(_, reason, remedy)) => {
                Self { name, on: false, reason: reason.into(), remedy: Some(remedy) }
            }
            None => Self { name, on: true, reason: when_on.into(), remedy: None },
        }
    }

    /// The feature `host`. `found` is a description of the host, or the reason why there is no host.
    pub fn host(found: Result<&str, &str>) -> Self {
        let (Ok(text) | Err(text)) = found;
        let remedy = "install a GL driver (libegl-mesa0 on Debian), or name one with --host";
        Self::from_conditions("host", text, &[(found.is_ok(), text, remedy)])
    }

    /// The feature `gpu`, which says which GPU renders. `found` holds the host, the name of its renderer, and the
    /// reason why that GPU was chosen.
    pub fn gpu(found: Option<(&HostCapabilities, &str, &str)>) -> Self {
        let Some((host, renderer, reason)) = found else {
            return Self::from_conditions(
                "gpu",
                "",
                &[(false, "nothing can be rendered", "get a host working first")],
            );
        };
        let place = host.gpu.as_ref().map(|gpu| format!(" at {}", gpu.tag)).unwrap_or_default();
        let text = format!("{renderer}{place} renders, because {reason}");
        let remedy =
            "install the GPU's driver, or name the GPU with --gpu, DRI_PRIME or __NV_PRIME_RENDER_OFFLOAD=1";
        Self::from_conditions("gpu", &text, &[(!host.is_software, &text, remedy)])
    }
}

pub(crate) fn is_on(features: &[Feature], name: &str) -> bool {
    features.iter().any(|feature| feature.name == name && feature.on)
}

/// The features that report each stage of Vulkan discovery: the loader, a driver, and windows.
pub(crate) fn presentation(vulkan: Result<&VulkanCapabilities, &NoPresentation>) -> Vec<Feature> {
    let why = vulkan.err().map(ToString::to_string).unwrap_or_default();
    let device = vulkan.map_or("a Vulkan device was found", |found| &found.device_name);
    let conditions = [
        (!matches!(vulkan, Err(NoPresentation::Offscreen)), &*why, "use a platform that has windows"),
        (
            !matches!(vulkan, Err(NoPresentation::Loader(_))),
            &why,
            "install the Vulkan loader (libvulkan1 on Debian)",
        ),
        (
            !matches!(vulkan, Err(NoPresentation::Driver(_))),
            &why,
            "install a Vulkan driver (mesa-vulkan-drivers on Debian), and check --device, VK_DRIVER_FILES and VK_ICD_FILENAMES",
        ),
        (
            vulkan.is_ok(),
            &why,
            "start a window server and set DISPLAY or WAYLAND_DISPLAY, or use another driver",
        ),
    ];
    let how = if vulkan.is_ok_and(|found| !found.has_swapchains) {
        "no Vulkan device can present here, so frames go to the server by PutImage"
    } else {
        "Vulkan can present on this platform"
    };
    vec![
        Feature::from_conditions("vulkan-loader", "the Vulkan loader was found", &conditions[..2]),
        Feature::from_conditions("vulkan-driver", device, &conditions[..3]),
        Feature::from_conditions(Feature::WINDOWS, how, &conditions),
    ]
}

/// The features that decide what configs can do.
pub(crate) fn of_device(
    vulkan: Option<&VulkanCapabilities>,
    host: &HostCapabilities,
    probe_results: ProbeResults,
    settings: &Settings,
) -> Vec<Feature> {
    let has = |test: fn(&VulkanCapabilities) -> bool| vulkan.is_some_and(test);
    let windows = windows_condition(vulkan);
    let same_driver = "use GL and Vulkan drivers from one release, on one device (--device, --host)";
    let hardware_buffers = has(|vulkan| vulkan.hardware_buffers);
    let imports = if hardware_buffers {
        (
            host.has("EGL_ANDROID_image_native_buffer") && host.has("EGL_ANDROID_get_native_client_buffer"),
            "the host cannot import hardware buffers (EGL_ANDROID_get_native_client_buffer)",
            "use the system's own EGL as the host, on Android 9 or later",
        )
    } else {
        (
            probe_results.identity.is_some(),
            "the host cannot import memory (GL_EXT_memory_object_fd)",
            same_driver,
        )
    };
    let shared_path_conditions = [
        windows,
        (
            settings.transport != TransportSetting::Readback,
            "VKEGL_TRANSPORT is readback",
            "unset VKEGL_TRANSPORT",
        ),
        (has(|vulkan| vulkan.exports_memory), "the Vulkan device cannot export memory", OTHER_DEVICE),
        imports,
        (
            hardware_buffers || probe_results.identity == vulkan.map(|vulkan| vulkan.identity),
            "the host and the Vulkan device have different UUIDs",
            same_driver,
        ),
        (
            probe_results.shared_path_fault.is_none(),
            probe_results.shared_path_fault.unwrap_or_default(),
            same_driver,
        ),
    ];
    let [protected_content, protected_surface] =
        protection(vulkan, host, probe_results, &shared_path_conditions);
    vec![
        Feature::from_conditions(
            Feature::SHARED_MEMORY,
            "the host and the Vulkan device can share memory",
            &shared_path_conditions,
        ),
        hdr_metadata(vulkan, settings),
        mutable_render_buffer(vulkan, host),
        protected_content,
        protected_surface,
        frame_timestamps(vulkan),
        Feature::from_conditions(
            Feature::TRANSLUCENT_WINDOWS,
            "the surface can blend",
            &[
                windows,
                (settings.alpha != AlphaSetting::Opaque, "VKEGL_ALPHA is opaque", "unset VKEGL_ALPHA"),
                (
                    has(|vulkan| vulkan.blends || vulkan.discovery_method == DiscoveryMethod::ProbeSurface),
                    "the surfaceless query does not say whether windows can blend",
                    OTHER_DEVICE,
                ),
                (has(|vulkan| vulkan.blends), "the driver presents only opaque windows here", OTHER_DEVICE),
            ],
        ),
    ]
}

/// The features for `EGL_EXT_protected_content` and `EGL_EXT_protected_surface`. Each needs the host to have that same
/// extension. An ordinary context may write to any memory, so it cannot serve as a protected context. And
/// `EGL_EXT_protected_surface` needs a host whose ordinary contexts can draw to protected surfaces.
fn protection(
    vulkan: Option<&VulkanCapabilities>,
    host: &HostCapabilities,
    probe_results: ProbeResults,
    shared_path_conditions: &[Condition],
) -> [Feature; 2] {
    const OTHER_HOST: &str = "use a GL driver that has them (--host)";
    let of_device = vulkan.map_or(Vec::new(), |vulkan| {
        vec![
            (vulkan.protected_memory, "the Vulkan device lacks the protectedMemory feature", OTHER_DEVICE),
            (vulkan.protected_queue, "the Vulkan device has no protected queue", OTHER_DEVICE),
            (vulkan.protected_surface, "the surface lacks supportsProtected", OTHER_DEVICE),
        ]
    });
    let of_transport = if vulkan.is_some() { shared_path_conditions } else { &[] };
    let when_on = match vulkan {
        Some(_) => "the surface, device, queue, host and shared-memory transport are all protected",
        None => "the host protects pbuffers and images, and there are no windows",
    };
    let has_storage = match host.protected_storage {
        Some(ProtectedStorage::Pbuffer) => true,
        Some(ProtectedStorage::Texture) => probe_results.protects_textures,
        None => false,
    };
    let storage = (
        has_storage,
        "the host protects only its own windows, and has no protected textures (GL_EXT_protected_textures)",
        OTHER_HOST,
    );
    let feature = |name, extension, missing| {
        let of_host = [(host.has(extension), missing, OTHER_HOST), storage];
        Feature::from_conditions(name, when_on, &[&of_device[..], &of_host, of_transport].concat())
    };
    [
        feature(
            Feature::PROTECTED_CONTENT,
            "EGL_EXT_protected_content",
            "the host has no protected contexts (EGL_EXT_protected_content)",
        ),
        feature(
            Feature::PROTECTED_SURFACE,
            "EGL_EXT_protected_surface",
            "the host has no protected surfaces for ordinary contexts (EGL_EXT_protected_surface)",
        ),
    ]
}

fn mutable_render_buffer(vulkan: Option<&VulkanCapabilities>, host: &HostCapabilities) -> Feature {
    let how =
        if vulkan.is_some_and(|vulkan| vulkan.present_modes.intersects(PresentModes::SHARED_PRESENT_MODES)) {
            "the surface has a shared present mode"
        } else {
            "each flush presents the buffer, as the surface has no shared present mode"
        };
    let sees_flushes = (
        host.intercepts_gl_calls,
        "the app's glFlush can reach this host without passing through vkegl",
        "use a libglvnd vendor as the host",
    );
    Feature::from_conditions(Feature::MUTABLE_RENDER_BUFFER, how, &[windows_condition(vulkan), sees_flushes])
}

fn frame_timestamps(vulkan: Option<&VulkanCapabilities>) -> Feature {
    let clock = vulkan.and_then(|vulkan| vulkan.timestamp_source);
    let source = match clock {
        Some(TimestampSource::DisplayTiming) => "the device has VK_GOOGLE_display_timing",
        Some(TimestampSource::Compositor) => "the compositor has wp_presentation",
        Some(TimestampSource::PresentWait) => "the device has VK_KHR_present_wait",
        None => {
            "nothing tells when a frame is shown (VK_GOOGLE_display_timing, wp_presentation, VK_KHR_present_wait)"
        }
    };
    Feature::from_conditions(
        Feature::FRAME_TIMESTAMPS,
        source,
        &[windows_condition(vulkan), (clock.is_some(), source, OTHER_DEVICE)],
    )
}

fn hdr_metadata(vulkan: Option<&VulkanCapabilities>, settings: &Settings) -> Feature {
    let device_takes_it = vulkan.is_some_and(|vulkan| vulkan.hdr_metadata);
    let is_used = device_takes_it || settings.hdr_fallback == HdrFallback::ToneMap;
    Feature::from_conditions(
        Feature::HDR_METADATA,
        if device_takes_it { "the device has VK_EXT_hdr_metadata" } else { "tone mapping uses it" },
        &[windows_condition(vulkan), (is_used, "the device lacks VK_EXT_hdr_metadata", OTHER_DEVICE)],
    )
}

/// The features that follow from the colour spaces of the finished configs.
pub(crate) fn of_configs(vulkan: Option<&VulkanCapabilities>, configs: &[Config]) -> Vec<Feature> {
    let family = |name, is_member: fn(Colorimetry) -> bool, missing| {
        let spaces = ColorSpace::all().filter(|space| is_member(space.surface_color_space.colorimetry()));
        let names: Vec<_> = spaces.filter_map(|space| describe(space, configs)).collect();
        let offered = vulkan
            .is_some_and(|vulkan| vulkan.formats.iter().any(|format| is_member(format.space.colorimetry())));
        let conditions = [
            windows_condition(vulkan),
            (
                offered || !names.is_empty(),
                missing,
                "use a display, window system and Vulkan driver that offer one (VK_EXT_swapchain_colorspace), \
                 or --hdr-fallback tonemap",
            ),
            (
                !names.is_empty(),
                "the host renders none of the formats that go with it",
                "use another GL driver (--host)",
            ),
        ];
        Feature::from_conditions(name, &names.join(", "), &conditions)
    };
    vec![
        family(
            Feature::WIDE_GAMUT,
            |colorimetry| colorimetry.gamut != Gamut::Bt709 && !colorimetry.is_hdr(),
            "the surface offers no Display P3 or linear BT.2020 colour space",
        ),
        family(Feature::HDR, Colorimetry::is_hdr, "the surface offers no scRGB, HDR10 or HLG colour space"),
    ]
}

/// The name of a colour space, with a remark if even the best config has to convert or tone-map it. Returns `None` if
/// no config supports the colour space.
fn describe(space: ColorSpace, configs: &[Config]) -> Option<String> {
    let best = configs.iter().filter_map(|config| Some(config.presentation(space)?.conversion)).min()?;
    let remark = match best {
        Conversion::None => "",
        Conversion::Exact => " (converted)",
        Conversion::ToneMap => " (tone-mapped)",
    };
    Some(format!("{}{remark}", space.name()))
}

fn windows_condition(vulkan: Option<&VulkanCapabilities>) -> Condition<'static> {
    (vulkan.is_some(), "nothing can be presented", "get windows working first")
}
