//! Combines the capabilities of Vulkan and of the host into a display's configs, extensions and features.

use super::feature::Feature;
use super::presentation::choose_presentation;
use super::visuals::{self, Translucency};
use super::{extension, feature};
use crate::facts::capabilities::{
    HostCapabilities, NoPresentation, PresentModes, ProbeResults, ProtectedStorage, VulkanCapabilities,
};
use crate::facts::choice::Choice;
use crate::facts::color_space::ColorSpace;
use crate::facts::config::{Attributes, Config};
use crate::facts::format::{Channels, SurfaceFormat};
use crate::facts::platform::{Platform, SharedSync};
use crate::facts::quirks::Quirk;
use crate::facts::settings::{AlphaSetting, HdrFallback, Settings, TransportSetting};
use khronos::egl;

/// A swap interval above 1 presents the frame that many times, so a small limit keeps a swap short.
const MAX_SWAP_INTERVAL: i32 = 4;

#[derive(Clone, Debug)]
pub struct DisplayCapabilities {
    /// In order of `EGL_CONFIG_ID`, which starts at 1.
    pub configs: Vec<Config>,
    pub extensions: Vec<&'static str>,
    pub features: Vec<Feature>,
    pub shared_sync: SharedSync,
    /// The cached result of `has("EGL_KHR_fence_sync")`, since some programs create many fences in each frame.
    pub has_fences: bool,
    renders_srgb: bool,
}

impl DisplayCapabilities {
    /// Whether the host's UUIDs have to be probed, because they can change what a program gets. If this is false, they
    /// affect only what is reported about the feature `shared-memory`.
    pub fn needs_identity(vulkan: &VulkanCapabilities, host: &HostCapabilities, settings: &Settings) -> bool {
        prefers_shared_path(vulkan, settings.transport) || (vulkan.protects() && host.claims_protection())
    }

    /// Whether `ProbeResults::protects_textures` has to be probed, because it can change the display's capabilities.
    pub fn needs_protected_textures(vulkan: Option<&VulkanCapabilities>, host: &HostCapabilities) -> bool {
        host.protected_storage == Some(ProtectedStorage::Texture)
            && vulkan.is_none_or(VulkanCapabilities::protects)
    }

    pub fn new(
        platform: Platform,
        discovered: Result<&VulkanCapabilities, &NoPresentation>,
        host: &HostCapabilities,
        probe_results: ProbeResults,
        settings: &Settings,
    ) -> Self {
        let vulkan = discovered.ok();
        let mut display_capabilities = Self {
            configs: Vec::new(),
            extensions: Vec::new(),
            features: [
                feature::presentation(discovered),
                feature::of_device(vulkan, host, probe_results, settings),
            ]
            .concat(),
            shared_sync: shared_sync(vulkan, host, probe_results),
            has_fences: false,
            renders_srgb: host.renders_srgb,
        };
        let translucency = display_capabilities.translucency(platform, settings);
        // Tone mapping draws into a swapchain image, so it is off where there are no swapchains.
        let has_swapchains = vulkan.is_some_and(|vulkan| vulkan.has_swapchains);
        let fallback = if has_swapchains { settings.hdr_fallback } else { HdrFallback::Off };
        for (index, attributes) in host.configs.iter().enumerate() {
            let config = display_capabilities.join(index, attributes, platform, vulkan, fallback);
            display_capabilities.configs.extend(with_each_visual(config, vulkan, translucency));
        }
        // Programs that take the first of eglGetConfigs should get an ordinary window config.
        display_capabilities.configs.sort_by_cached_key(|config| {
            let attributes = &config.attributes;
            let unusual = (
                !config.supports(egl::WINDOW_BIT),
                attributes[egl::CONFIG_SELECT_GROUP_EXT],
                attributes[egl::CONFIG_CAVEAT],
                !attributes.channels().is_8_bit(),
            );
            (unusual, attributes[egl::BUFFER_SIZE], attributes[egl::CONFIG_ID])
        });
        for (config, id) in display_capabilities.configs.iter_mut().zip(1..) {
            config.attributes[egl::CONFIG_ID] = id;
        }

        display_capabilities.features.extend(feature::of_configs(vulkan, &display_capabilities.configs));
        display_capabilities.extensions = extension::listed(
            &display_capabilities.features,
            &display_capabilities.configs,
            platform,
            vulkan,
            host,
            probe_results,
        );
        display_capabilities.has_fences = display_capabilities.has("EGL_KHR_fence_sync");
        display_capabilities
    }

    pub fn is_on(&self, name: &str) -> bool {
        feature::is_on(&self.features, name)
    }

    pub fn has(&self, extension: &str) -> bool {
        self.extensions.binary_search(&extension).is_ok()
    }

    /// Whether GL can render in a colour space to a buffer with these channels. GL applies the sRGB encoding only to
    /// 8-bit buffers (EGL 1.5, footnote 11). Deeper buffers store the values as they are, and shallower buffers would
    /// come out too dark.
    pub fn renders(&self, channels: Channels, space: ColorSpace) -> bool {
        let encodable = channels.rgb[0] > 8 || channels.is_8_bit() && self.renders_srgb;
        (channels.float || !space.needs_float) && (encodable || !space.gl_encodes)
    }

    /// Whether surfaces and images take `EGL_PROTECTED_CONTENT_EXT`.
    pub fn protects(&self) -> bool {
        self.has("EGL_EXT_protected_content") || self.has("EGL_EXT_protected_surface")
    }

    /// Every pair of channels and colour space that a window can have, for error messages.
    pub fn presentable_pairs(&self) -> String {
        let mut pairs = Vec::new();
        for config in self.configs.iter().filter(|config| config.supports(egl::WINDOW_BIT)) {
            let spaces: Vec<_> = config.presentations.iter().map(|(space, _)| space.name()).collect();
            let pair = format!("{} in {}", config.attributes.channels(), spaces.join(", "));
            if !pairs.contains(&pair) {
                pairs.push(pair);
            }
        }
        pairs.join("; ")
    }

    fn translucency(&self, platform: Platform, settings: &Settings) -> Translucency {
        if !self.is_on(Feature::TRANSLUCENT_WINDOWS) {
            Translucency::Never
        } else if matches!(platform, Platform::X11 | Platform::Xcb) && settings.alpha == AlphaSetting::Auto {
            Translucency::IfAppAsks
        } else {
            Translucency::Always
        }
    }

    fn join(
        &self,
        host_index: usize,
        host: &Attributes,
        platform: Platform,
        vulkan: Option<&VulkanCapabilities>,
        fallback: HdrFallback,
    ) -> Config {
        let channels = host.channels();
        let offered = vulkan.map_or(&[][..], |vulkan| &vulkan.formats);
        let presentations = ColorSpace::all()
            .filter(|&space| self.renders(channels, space))
            .filter_map(|space| {
                Some((space, choose_presentation(offered, channels, space.surface_color_space, fallback)?))
            })
            .collect();

        let mut attributes = host.clone();
        attributes[egl::SURFACE_TYPE] = egl::PBUFFER_BIT;
        attributes[egl::NATIVE_RENDERABLE] = egl::FALSE;
        attributes[egl::NATIVE_VISUAL_ID] = 0;
        attributes[egl::NATIVE_VISUAL_TYPE] = egl::NONE;
        attributes[egl::MIN_SWAP_INTERVAL] = 0;
        attributes[egl::MAX_SWAP_INTERVAL] = 1;
        if matches!(platform, Platform::X11 | Platform::Xcb) && channels.is_8_bit() {
            attributes[egl::SURFACE_TYPE] |= egl::PIXMAP_BIT;
        }
        let mut config = Config { attributes, host_index, presentations };
        match (vulkan, config.usual_format()) {
            (Some(vulkan), Some(format)) => {
                self.add_windows(&mut config.attributes, platform, vulkan, format)
            }
            // A config that can be presented only through `Conversion::Exact` gets no window support. Otherwise a
            // program that picks the deepest config would fail.
            _ => config.presentations.clear(),
        }
        config
    }

    fn add_windows(
        &self,
        attributes: &mut Attributes,
        platform: Platform,
        vulkan: &VulkanCapabilities,
        format: SurfaceFormat,
    ) {
        attributes[egl::SURFACE_TYPE] |= egl::WINDOW_BIT | egl::SWAP_BEHAVIOR_PRESERVED_BIT;
        // Multisampled configs are left out: resolving on each flush would defeat the purpose of a front buffer.
        if self.is_on(Feature::MUTABLE_RENDER_BUFFER) && attributes[egl::SAMPLES] == 0 {
            attributes[egl::SURFACE_TYPE] |= egl::MUTABLE_RENDER_BUFFER_BIT_KHR;
        }
        // A config whose frames need a format conversion is marked as slow, but only where there is a window server.
        // The caveat sorts a config last for pbuffers too. Without a server, programs mostly make pbuffers, which need
        // no conversion.
        let has_server = !matches!(platform, Platform::Headless | Platform::Device);
        if has_server
            && !format.pixels.holds(attributes.channels())
            && attributes[egl::CONFIG_CAVEAT] == egl::NONE
        {
            attributes[egl::CONFIG_CAVEAT] = egl::SLOW_CONFIG;
        }
        let unsynchronised = vulkan.present_modes.intersects(PresentModes::IMMEDIATE | PresentModes::MAILBOX);
        attributes[egl::MIN_SWAP_INTERVAL] = if unsynchronised { 0 } else { 1 };
        attributes[egl::MAX_SWAP_INTERVAL] = MAX_SWAP_INTERVAL;
    }
}

/// Whether the shared-memory transport is worth using, or was asked for. On a CPU device, readback is a plain copy, and
/// sharing would add two rasterised passes.
pub(super) fn prefers_shared_path(vulkan: &VulkanCapabilities, setting: TransportSetting) -> bool {
    setting == TransportSetting::Shared || !vulkan.is_cpu
}

/// Uses semaphores only for a host that must be told a shared image's layout, which only `GL_EXT_semaphore` can do.
/// Mesa's drivers need not be told, and with a sync file the app's own context can make the copy.
fn shared_sync(
    vulkan: Option<&VulkanCapabilities>,
    host: &HostCapabilities,
    probe_results: ProbeResults,
) -> SharedSync {
    let both_have_them =
        probe_results.imports_semaphores && vulkan.is_some_and(|vulkan| vulkan.exports_semaphores);
    if both_have_them && host.has_quirk(Quirk::UNKNOWN_IMAGE_LAYOUT) {
        SharedSync::Semaphores
    } else {
        SharedSync::Fences
    }
}

fn with_each_visual(
    config: Config,
    vulkan: Option<&VulkanCapabilities>,
    translucency: Translucency,
) -> Vec<Config> {
    let (Some(visuals), Some(format)) = (vulkan.and_then(|vulkan| vulkan.visuals), config.usual_format())
    else {
        return vec![config];
    };
    let mut configs = Vec::new();
    for (visual, group) in
        visuals::of_config(visuals, config.attributes.channels(), format.pixels, translucency)
    {
        let mut twin = config.clone();
        twin.attributes[egl::NATIVE_VISUAL_ID] = visual;
        twin.attributes[egl::NATIVE_VISUAL_TYPE] = visuals.kind;
        twin.attributes[egl::CONFIG_SELECT_GROUP_EXT] += group;
        configs.push(twin);
    }
    configs
}
