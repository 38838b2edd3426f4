//! The devices that the layer can simulate.

use ash::vk::{
    self, ColorSpaceKHR as Space, CompositeAlphaFlagsKHR as Alpha, Format, ImageUsageFlags as Usage,
    PresentModeKHR as Mode, SurfaceTransformFlagsKHR as Transform,
};
use ash::{ext, google, khr};
use std::ffi::CStr;

/// A surface's capabilities, formats and present modes.
#[derive(Clone, Debug)]
pub struct SurfaceSupport {
    /// A single entry with the format `UNDEFINED` means that any format is accepted.
    pub formats: Vec<(Format, Space)>,
    pub present_modes: Vec<Mode>,
    pub usage: Usage,
    pub alpha: Alpha,
    pub transforms: Transform,
    pub current_transform: Transform,
    pub min_images: u32,
    /// Zero for no limit.
    pub max_images: u32,
    /// Whether a swapchain's size may differ from its window's.
    pub scales: bool,
    pub protected: bool,
}

/// A `VkDisplayKHR`.
#[derive(Clone, Debug)]
pub struct Monitor {
    pub name: &'static CStr,
    /// Each mode's width, height and refresh rate in millihertz. The first mode has the panel's native resolution.
    pub modes: Vec<(u32, u32, u32)>,
}

#[derive(Clone, Debug)]
pub struct Plane {
    /// The indices of the monitors that can show this plane.
    pub monitors: Vec<usize>,
    pub alpha: vk::DisplayPlaneAlphaFlagsKHR,
}

#[derive(Clone, Debug)]
pub struct Profile {
    pub surface_support: SurfaceSupport,
    /// If set, this replaces `surface_support` for the surfaces that are created after their instance has destroyed
    /// one. So vkegl's probe surface and its real windows get different capabilities.
    pub surface_support_after_probe: Option<SurfaceSupport>,
    /// Which of `OPTIONAL_INSTANCE_EXTENSIONS` and `OPTIONAL_DEVICE_EXTENSIONS` the device has.
    pub extensions: Vec<&'static CStr>,
    /// Other extensions of the real driver that the simulated device is to lack.
    pub hidden_extensions: Vec<&'static CStr>,
    /// The formats whose images are reported as not exportable.
    pub unexportable: Vec<Format>,
    pub protected_memory: bool,
    pub protected_queue: bool,
    /// Queue family 0 draws and family 1 presents.
    pub separate_present_queue: bool,
    /// Every other query for a list's length is answered one too low, so that filling the list returns `VK_INCOMPLETE`.
    pub undercounts: bool,
    /// The device is a discrete GPU.
    pub hardware: bool,
    /// The device's UUIDs are not those of the GL driver.
    pub foreign: bool,
    /// If there are several devices, the first has the GL driver's device UUID but another driver UUID.
    pub first_has_other_driver: bool,
    /// No queue presents to any surface, as with Mesa's GPU drivers on an X server that lacks DRI3.
    pub cannot_present: bool,
    /// The screen scans out of the presented image, which is therefore not released until the next present. If false,
    /// the image is copied and released, as by Mesa's software driver.
    pub scans_out: bool,
    /// How many acquires will wait for their whole time-out and then return `SURFACE_LOST`, as Mesa's do on
    /// `VK_KHR_display`.
    pub false_surface_losses: u32,
    /// Every surface has a zero extent.
    pub minimised: bool,
    pub monitors: Vec<Monitor>,
    pub planes: Vec<Plane>,
}

/// The extensions that the layer implements itself.
pub const OPTIONAL_INSTANCE_EXTENSIONS: &[&CStr] = &[
    ext::headless_surface::NAME,
    ext::swapchain_colorspace::NAME,
    google::surfaceless_query::NAME,
    khr::display::NAME,
    khr::surface_protected_capabilities::NAME,
];
pub const OPTIONAL_DEVICE_EXTENSIONS: &[&CStr] = &[
    ext::hdr_metadata::NAME,
    google::display_timing::NAME,
    khr::external_semaphore_fd::NAME,
    khr::incremental_present::NAME,
    khr::shared_presentable_image::NAME,
];

/// Extensions that are always hidden, because they would bypass the simulated surfaces and swapchains.
const UNSIMULATED_EXTENSIONS: &[&CStr] = &[
    ext::acquire_drm_display::NAME,
    ext::acquire_xlib_display::NAME,
    ext::direct_mode_display::NAME,
    ext::display_surface_counter::NAME,
    ext::host_image_copy::NAME,
    ext::surface_maintenance1::NAME,
    ext::swapchain_maintenance1::NAME,
    khr::get_display_properties2::NAME,
    khr::present_id::NAME,
    khr::present_wait::NAME,
    khr::swapchain_mutable_format::NAME,
];

fn pairs(formats: &[Format], spaces: &[Space]) -> Vec<(Format, Space)> {
    formats.iter().flat_map(|&format| spaces.iter().map(move |&space| (format, space))).collect()
}

type Constructor = fn() -> Profile;

impl Profile {
    pub const NAMED: &[(&str, Constructor)] = &[
        ("plain", Self::plain),
        ("gpu", Self::gpu),
        ("phone", Self::phone),
        ("hdr-desktop", Self::hdr_desktop),
        ("overpromising", Self::overpromising),
        ("bare", Self::bare),
        ("kiosk", Self::kiosk),
    ];

    /// An ordinary desktop: 8-bit sRGB and nothing more.
    pub fn plain() -> Self {
        Self {
            surface_support: SurfaceSupport {
                formats: pairs(&[Format::B8G8R8A8_SRGB, Format::B8G8R8A8_UNORM], &[Space::SRGB_NONLINEAR]),
                present_modes: vec![Mode::IMMEDIATE, Mode::MAILBOX, Mode::FIFO, Mode::FIFO_RELAXED],
                usage: Usage::COLOR_ATTACHMENT | Usage::TRANSFER_DST | Usage::TRANSFER_SRC | Usage::SAMPLED,
                alpha: Alpha::OPAQUE,
                transforms: Transform::IDENTITY,
                current_transform: Transform::IDENTITY,
                min_images: 2,
                max_images: 0,
                scales: false,
                protected: false,
            },
            surface_support_after_probe: None,
            extensions: vec![ext::headless_surface::NAME],
            hidden_extensions: Vec::new(),
            unexportable: Vec::new(),
            protected_memory: false,
            protected_queue: false,
            separate_present_queue: false,
            undercounts: false,
            hardware: false,
            foreign: false,
            first_has_other_driver: false,
            cannot_present: false,
            scans_out: true,
            false_surface_losses: 0,
            minimised: false,
            monitors: Vec::new(),
            planes: Vec::new(),
        }
    }

    /// The plain desktop, on a discrete GPU that imports sync files.
    pub fn gpu() -> Self {
        let mut profile = Self { hardware: true, ..Self::plain() };
        profile.extensions.push(khr::external_semaphore_fd::NAME);
        profile
    }

    /// An Android phone held sideways.
    pub fn phone() -> Self {
        let narrow = [Space::SRGB_NONLINEAR, Space::DISPLAY_P3_NONLINEAR_EXT];
        let wide = [
            Space::DISPLAY_P3_LINEAR_EXT,
            Space::BT2020_LINEAR_EXT,
            Space::HDR10_ST2084_EXT,
            Space::HDR10_HLG_EXT,
        ];
        let extended = [Space::EXTENDED_SRGB_NONLINEAR_EXT, Space::EXTENDED_SRGB_LINEAR_EXT];
        let formats = [
            pairs(&[Format::R8G8B8A8_UNORM, Format::R8G8B8A8_SRGB], &narrow),
            pairs(&[Format::R5G6B5_UNORM_PACK16], &[Space::SRGB_NONLINEAR]),
            pairs(&[Format::A2B10G10R10_UNORM_PACK32], &[&narrow[..], &wide].concat()),
            pairs(&[Format::R16G16B16A16_SFLOAT], &[&narrow[..], &wide, &extended].concat()),
        ];
        let plain = Self::plain();
        Self {
            surface_support: SurfaceSupport {
                formats: formats.concat(),
                present_modes: vec![
                    Mode::MAILBOX,
                    Mode::FIFO,
                    Mode::SHARED_DEMAND_REFRESH,
                    Mode::SHARED_CONTINUOUS_REFRESH,
                ],
                alpha: Alpha::INHERIT,
                transforms: Transform::from_raw(0x1FF),
                current_transform: Transform::ROTATE_90,
                min_images: 3,
                max_images: 64,
                scales: true,
                protected: true,
                ..plain.surface_support
            },
            extensions: [OPTIONAL_INSTANCE_EXTENSIONS, OPTIONAL_DEVICE_EXTENSIONS].concat(),
            protected_memory: true,
            protected_queue: true,
            ..plain
        }
        .without(khr::display::NAME)
    }

    /// A desktop with an HDR10 monitor and a compositor.
    pub fn hdr_desktop() -> Self {
        let mut profile = Self::plain();
        let ten_bits = [Format::A2R10G10B10_UNORM_PACK32];
        profile
            .surface_support
            .formats
            .extend(pairs(&ten_bits, &[Space::SRGB_NONLINEAR, Space::HDR10_ST2084_EXT]));
        profile.surface_support.formats.push((Format::R16G16B16A16_SFLOAT, Space::EXTENDED_SRGB_LINEAR_EXT));
        profile.surface_support.alpha =
            Alpha::OPAQUE | Alpha::PRE_MULTIPLIED | Alpha::POST_MULTIPLIED | Alpha::INHERIT;
        profile.surface_support.max_images = 8;
        let extensions =
            [ext::swapchain_colorspace::NAME, ext::hdr_metadata::NAME, khr::incremental_present::NAME];
        profile.extensions.extend(extensions);
        profile
    }

    /// A device whose probe surface has the HDR desktop's capabilities, while its windows have only the plain
    /// desktop's, with `FIFO` as the only present mode.
    pub fn overpromising() -> Self {
        let lesser = SurfaceSupport { present_modes: vec![Mode::FIFO], ..Self::plain().surface_support };
        Self { surface_support_after_probe: Some(lesser), ..Self::hdr_desktop() }
    }

    /// A device with the minimum that the specification allows.
    pub fn bare() -> Self {
        let plain = Self::plain();
        Self {
            surface_support: SurfaceSupport {
                formats: vec![(Format::UNDEFINED, Space::SRGB_NONLINEAR)],
                present_modes: vec![Mode::FIFO],
                usage: Usage::COLOR_ATTACHMENT,
                max_images: 2,
                ..plain.surface_support
            },
            hidden_extensions: vec![khr::get_surface_capabilities2::NAME, khr::external_memory_fd::NAME],
            separate_present_queue: true,
            undercounts: true,
            ..plain
        }
    }

    /// Two monitors and no window server. Plane 0 belongs to the first monitor and plane 1 to the second. Plane 2 is an
    /// overlay for either.
    pub fn kiosk() -> Self {
        use vk::DisplayPlaneAlphaFlagsKHR as PlaneAlpha;
        let mut profile = Self::plain();
        profile.extensions.push(khr::display::NAME);
        profile.monitors = vec![
            Monitor {
                name: c"Lobby panel",
                modes: vec![(320, 200, 60_000), (320, 200, 120_000), (160, 100, 59_940)],
            },
            Monitor { name: c"Headset", modes: vec![(256, 144, 90_000), (128, 72, 72_000)] },
        ];
        profile.planes = vec![
            Plane { monitors: vec![0], alpha: PlaneAlpha::OPAQUE },
            Plane { monitors: vec![1], alpha: PlaneAlpha::OPAQUE },
            Plane { monitors: vec![0, 1], alpha: PlaneAlpha::PER_PIXEL },
        ];
        profile
    }

    pub fn without(mut self, extension: &'static CStr) -> Self {
        self.extensions.retain(|&name| name != extension);
        self.hidden_extensions.push(extension);
        self
    }

    pub(crate) fn hides(&self, name: &CStr) -> bool {
        let optional =
            OPTIONAL_INSTANCE_EXTENSIONS.contains(&name) || OPTIONAL_DEVICE_EXTENSIONS.contains(&name);
        (optional && !self.extensions.contains(&name))
            || self.hidden_extensions.contains(&name)
            || UNSIMULATED_EXTENSIONS.contains(&name)
    }

    pub(crate) fn present_family(&self) -> Option<u32> {
        (!self.cannot_present).then_some(self.separate_present_queue.into())
    }

    pub(crate) fn from_environment() -> Option<Self> {
        let name = std::env::var("VKEGL_TEST_PROFILE").ok().filter(|name| name != "record")?;
        let known = Self::NAMED.iter().find(|(known, _)| *known == name);
        let names: Vec<_> = Self::NAMED.iter().map(|(name, _)| name).collect();
        Some(known.unwrap_or_else(|| panic!("VKEGL_TEST_PROFILE must be \"record\" or one of {names:?}")).1())
    }
}
