//! What discovery found out about Vulkan and about the host.

use super::config::Attributes;
use super::format::{PixelFormat, SurfaceFormat};
use super::gpu::Gpu;
use super::quirks::{Drivers, Quirk};

/// Which way of asking Vulkan answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    SurfacelessQuery,
    ProbeSurface,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct PresentModes: u8 {
        const IMMEDIATE = 1;
        const MAILBOX = 1 << 1;
        const FIFO = 1 << 2;
        const FIFO_RELAXED = 1 << 3;
        const SHARED_DEMAND_REFRESH = 1 << 4;
        const SHARED_CONTINUOUS_REFRESH = 1 << 5;
        /// The modes of a front buffer. It comes after its parts, so that `iter_names` gives only those.
        const SHARED = Self::SHARED_DEMAND_REFRESH.bits() | Self::SHARED_CONTINUOUS_REFRESH.bits();
    }
}

/// What tells when a frame was shown, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameClock {
    /// `VK_GOOGLE_display_timing`, which can also show a frame at a given time.
    DisplayTiming,
    /// Wayland's `wp_presentation`.
    Compositor,
    /// `VK_KHR_present_wait`. The time is that at which the wait ends.
    PresentWait,
}

/// What a window server tells of its screen's refreshes, whether or not frames are presented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum RefreshCounter {
    None,
    Count,
    CountAndRate,
}

/// GL and Vulkan can share memory only when both of these agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeviceIdentity {
    pub device_uuid: [u8; 16],
    pub driver_uuid: [u8; 16],
}

/// The window system's visuals for our configs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visuals {
    pub kind: i32,
    /// These two have eight bits for each colour.
    pub opaque: Option<i32>,
    pub with_alpha: Option<i32>,
    /// The screen's default visual, if its pixels are of another kind.
    pub unusual: Option<(i32, PixelFormat)>,
}

/// What one Vulkan device can present on one window system.
#[derive(Clone, Debug)]
pub struct Capabilities {
    pub route: Route,
    pub device_name: String,
    /// The driver's name and version.
    pub driver: String,
    /// If not, the device only lends its memory, and frames go to an X server by `PutImage`.
    pub has_swapchains: bool,
    pub identity: DeviceIdentity,
    pub is_cpu: bool,
    /// What the loader, the driver and the window server are, as far as quirks go.
    pub drivers: Drivers,
    /// The major version of Mesa, if the driver is one of Mesa's.
    pub mesa: Option<u32>,
    pub formats: Vec<SurfaceFormat>,
    pub present_modes: PresentModes,
    /// A window's alpha can blend it with what is behind it.
    pub blends: bool,
    pub visuals: Option<Visuals>,
    pub exports_memory: bool,
    pub exports_semaphores: bool,
    /// What it exports is Android's hardware buffers, which any driver can import.
    pub hardware_buffers: bool,
    pub hdr_metadata: bool,
    pub frame_clock: Option<FrameClock>,
    pub refresh_counter: RefreshCounter,
    pub protected_surface: bool,
    pub protected_memory: bool,
    pub protected_queue: bool,
}

impl Capabilities {
    pub fn protects(&self) -> bool {
        self.protected_surface && self.protected_memory && self.protected_queue
    }
}

/// Why a display has no windows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoPresentation {
    /// The platform has none, so Vulkan was not asked.
    Offscreen,
    Loader(String),
    Driver(String),
    Surface(String),
}

impl std::fmt::Display for NoPresentation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Offscreen => f.write_str("this platform has no windows"),
            Self::Loader(why) | Self::Driver(why) | Self::Surface(why) => f.write_str(why),
        }
    }
}

/// Where a host keeps the colours of a protected surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProtectedStorage {
    Pbuffer,
    /// `GL_EXT_protected_textures`. Mesa takes the attribute for a pbuffer too, and protects nothing.
    Texture,
}

/// Whether a host has OpenGL ES 1 in the configs that list it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Es1 {
    AsListed,
    Missing,
}

/// What it takes a context of the host, or a window server, to tell. What has not been asked is left at its default.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProbeResults<'a> {
    /// Present when it can import memory.
    pub identity: Option<DeviceIdentity>,
    pub imports_semaphores: bool,
    /// Why an image could not be shared, when that was tried.
    pub sharing_fault: Option<&'a str>,
    pub protects_textures: bool,
    /// The server gives out its pixmaps as dma-bufs, and runs on the host's GPU.
    pub server_shares_pixmaps: bool,
}

/// What the host can render.
#[derive(Clone, Debug, Default)]
pub struct HostCapabilities {
    pub library: String,
    pub vendor: String,
    /// The GPU that it renders on, if it names one.
    pub gpu: Option<Gpu>,
    pub is_software: bool,
    /// Its pbuffer configs. Their largest sizes, and their bit for OpenGL ES 1, are only what it claims.
    pub configs: Vec<Attributes>,
    pub extensions: Vec<String>,
    pub renders_srgb: bool,
    /// A texture serves only if `ProbeResults` says so too.
    pub protected_storage: Option<ProtectedStorage>,
    /// Every `glFlush` of the app passes through vkegl.
    pub sees_gl_calls: bool,
}

impl HostCapabilities {
    pub fn has(&self, extension: &str) -> bool {
        self.extensions.iter().any(|name| name == extension)
    }

    pub fn drivers(&self) -> Drivers {
        let is_mesa = self.vendor.starts_with("Mesa");
        let mut drivers = if is_mesa { Drivers::MESA_GL } else { Drivers::OTHER_GL };
        drivers.set(Drivers::SOFTWARE_GL, self.is_software);
        drivers.set(Drivers::MESA_SOFTWARE_GL, is_mesa && self.is_software);
        drivers
    }

    pub fn has_quirk(&self, quirk: Quirk) -> bool {
        quirk.is_in_force(self.drivers())
    }

    /// llvmpipe, whose abilities are known without a probe, or Mesa's other software driver.
    pub fn is_mesa_software(&self) -> bool {
        self.drivers().contains(Drivers::MESA_SOFTWARE_GL)
    }

    pub fn claims_protection(&self) -> bool {
        self.has("EGL_EXT_protected_content") || self.has("EGL_EXT_protected_surface")
    }
}
