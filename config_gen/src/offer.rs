//! Joins Vulkan's answers to the host's, giving all that a display offers.

use crate::settings::{Choice, Settings, TransportSetting};
use crate::{
    Attributes, Capabilities, Channels, ColorSpace, Config, Feature, HostCapabilities, NoPresentation,
    PresentModes, SurfaceFormat, egl, extension, feature,
};

/// Intervals above 1 present a frame that many times, so a small limit keeps a swap short.
const MAX_SWAP_INTERVAL: i32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    X11,
    Xcb,
    Wayland,
    Win32,
    Android,
    Surfaceless,
    Device,
    Headless,
}

impl Choice for Platform {
    const NAMED: &'static [(&'static str, Self)] = &[
        ("x11", Self::X11),
        ("xcb", Self::Xcb),
        ("wayland", Self::Wayland),
        ("win32", Self::Win32),
        ("android", Self::Android),
        ("surfaceless", Self::Surfaceless),
        ("device", Self::Device),
        ("headless", Self::Headless),
    ];
}

/// How a frame gets from the host to Vulkan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Readback,
    Shared,
}

#[derive(Clone, Debug)]
pub struct Offer {
    /// In order of `EGL_CONFIG_ID`, which starts at 1.
    pub configs: Vec<Config>,
    pub extensions: Vec<&'static str>,
    pub features: Vec<Feature>,
    /// The transport of windows that are not protected.
    pub transport: Transport,
    renders_srgb: bool,
}

impl Offer {
    pub fn new(
        platform: Platform,
        discovered: Result<&Capabilities, &NoPresentation>,
        host: &HostCapabilities,
        settings: &Settings,
    ) -> Self {
        let vulkan = discovered.ok();
        let mut offer = Self {
            configs: Vec::new(),
            extensions: Vec::new(),
            features: [feature::presentation(discovered), feature::of_device(vulkan, host, settings)]
                .concat(),
            transport: Transport::Readback,
            renders_srgb: host.renders_srgb,
        };
        // On a CPU, readback is a plain copy, and sharing would add two rasterised passes.
        let pays =
            settings.transport == TransportSetting::Shared || vulkan.is_some_and(|vulkan| !vulkan.is_cpu);
        if pays && offer.is_on(Feature::SHARED_MEMORY) {
            offer.transport = Transport::Shared;
        }

        let hosted = host.configs.iter().enumerate();
        offer.configs = hosted.map(|(index, own)| offer.join(index, own, platform, vulkan)).collect();
        // Programs that take the first of eglGetConfigs should get an ordinary window config.
        offer.configs.sort_by_cached_key(|config| {
            let own = &config.attributes;
            let unusual =
                (!config.supports(egl::WINDOW_BIT), own[egl::CONFIG_CAVEAT], !own.channels().is_8_bit());
            (unusual, own[egl::BUFFER_SIZE], own[egl::CONFIG_ID])
        });
        for (config, id) in offer.configs.iter_mut().zip(1..) {
            config.attributes[egl::CONFIG_ID] = id;
        }

        offer.features.extend(feature::of_configs(vulkan, &offer.configs));
        offer.extensions = extension::listed(&offer, platform, vulkan, host);
        offer
    }

    pub fn is_on(&self, feature: &str) -> bool {
        self.features.iter().any(|own| own.name == feature && own.on)
    }

    pub fn has(&self, extension: &str) -> bool {
        self.extensions.binary_search(&extension).is_ok()
    }

    /// Whether GL can render in a colour space to a buffer with these channels. GL encodes only 8-bit
    /// buffers (EGL 1.5, footnote 11). Deeper ones take the values as they are, and shallower ones
    /// would come out too dark.
    pub fn renders(&self, channels: Channels, space: ColorSpace) -> bool {
        let encodable = channels.rgb[0] > 8 || channels.is_8_bit() && self.renders_srgb;
        (channels.float || !space.needs_float) && (encodable || !space.gl_encodes)
    }

    /// Every pair of channels and colour space that a window can have, for error messages.
    pub fn presentable_pairs(&self) -> String {
        let mut pairs = Vec::new();
        for config in self.configs.iter().filter(|config| config.supports(egl::WINDOW_BIT)) {
            let spaces: Vec<_> = config.window_formats.iter().map(|(space, _)| space.name()).collect();
            let pair = format!("{} in {}", config.attributes.channels(), spaces.join(", "));
            if !pairs.contains(&pair) {
                pairs.push(pair);
            }
        }
        pairs.join("; ")
    }

    fn join(
        &self,
        host_index: usize,
        host: &Attributes,
        platform: Platform,
        vulkan: Option<&Capabilities>,
    ) -> Config {
        let channels = host.channels();
        let offered = vulkan.map_or(&[][..], |vulkan| &vulkan.formats);
        let window_formats: Vec<_> = ColorSpace::all()
            .filter(|&space| self.renders(channels, space))
            .filter_map(|space| Some((space, SurfaceFormat::choose(offered, channels, space.surface_space)?)))
            .collect();

        let mut own = host.clone();
        own[egl::SURFACE_TYPE] = egl::PBUFFER_BIT;
        own[egl::CONFIG_SELECT_GROUP_EXT] = 0;
        own[egl::NATIVE_RENDERABLE] = egl::FALSE;
        own[egl::NATIVE_VISUAL_ID] = 0;
        own[egl::NATIVE_VISUAL_TYPE] = egl::NONE;
        own[egl::MIN_SWAP_INTERVAL] = 0;
        own[egl::MAX_SWAP_INTERVAL] = 1;
        if own[egl::MAX_PBUFFER_PIXELS] <= 0 {
            own[egl::MAX_PBUFFER_PIXELS] =
                own[egl::MAX_PBUFFER_WIDTH].saturating_mul(own[egl::MAX_PBUFFER_HEIGHT]);
        }
        if matches!(platform, Platform::X11 | Platform::Xcb) && channels.is_8_bit() {
            own[egl::SURFACE_TYPE] |= egl::PIXMAP_BIT;
        }
        if let (Some(vulkan), Some((_, format))) = (vulkan, window_formats.first()) {
            self.add_windows(&mut own, platform, vulkan, *format);
        }
        Config { attributes: own, host_index, window_formats }
    }

    fn add_windows(
        &self,
        own: &mut Attributes,
        platform: Platform,
        vulkan: &Capabilities,
        format: SurfaceFormat,
    ) {
        own[egl::SURFACE_TYPE] |= egl::WINDOW_BIT | egl::SWAP_BEHAVIOR_PRESERVED_BIT;
        // A front buffer that had to be resolved on each flush would defeat its purpose.
        if self.is_on(Feature::MUTABLE_RENDER_BUFFER) && own[egl::SAMPLES] == 0 {
            own[egl::SURFACE_TYPE] |= egl::MUTABLE_RENDER_BUFFER_BIT_KHR;
        }
        // The caveat sorts a config last for pbuffers too. With no window server those are what programs
        // make, and they cost no conversion.
        let has_server = !matches!(platform, Platform::Headless | Platform::Device);
        if has_server && !format.pixels.holds(own.channels()) && own[egl::CONFIG_CAVEAT] == egl::NONE {
            own[egl::CONFIG_CAVEAT] = egl::SLOW_CONFIG;
        }
        let unsynchronised = vulkan.present_modes.intersects(PresentModes::IMMEDIATE | PresentModes::MAILBOX);
        own[egl::MIN_SWAP_INTERVAL] = if unsynchronised { 0 } else { 1 };
        own[egl::MAX_SWAP_INTERVAL] = MAX_SWAP_INTERVAL;
        if let Some(visuals) = vulkan.visuals {
            let translucent = own[egl::ALPHA_SIZE] > 0 && self.is_on(Feature::TRANSLUCENT_WINDOWS);
            own[egl::NATIVE_VISUAL_ID] = visuals.with_alpha.filter(|_| translucent).unwrap_or(visuals.opaque);
            own[egl::NATIVE_VISUAL_TYPE] = visuals.kind;
        }
    }
}
