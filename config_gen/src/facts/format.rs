//! Pixel formats that both GL and Vulkan know.

use super::color_space::{ColorSpace, SurfaceColorSpace};

/// The sizes in bits of a colour buffer's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channels {
    pub rgb: [i32; 3],
    pub alpha: i32,
    pub float: bool,
}

impl Channels {
    pub fn is_8_bit(self) -> bool {
        PixelFormat::Rgba8.holds(self)
    }
}

impl std::fmt::Display for Channels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [red, green, blue] = self.rgb;
        write!(f, "R{red}G{green}B{blue}A{}{}", self.alpha, if self.float { " float" } else { "" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelFormat {
    Bgra8,
    Rgba8,
    Rgb565,
    /// Red in the low bits.
    Rgb10A2,
    /// Blue in the low bits.
    Bgr10A2,
    Rgba16F,
    Rgba32F,
}

struct Row {
    channels: Channels,
    /// The name and number of the `VkFormat`. `vulkan_srgb` has the same for its `_SRGB` variant.
    vulkan: (&'static str, i32),
    vulkan_srgb: Option<(&'static str, i32)>,
}

impl PixelFormat {
    pub const ALL: [Self; 7] =
        [Self::Bgra8, Self::Rgba8, Self::Rgb565, Self::Rgb10A2, Self::Bgr10A2, Self::Rgba16F, Self::Rgba32F];

    fn row(self) -> Row {
        let (rgb, alpha, float, vulkan, vulkan_srgb) = match self {
            Self::Bgra8 => ([8; 3], 8, false, ("B8G8R8A8_UNORM", 44), Some(("B8G8R8A8_SRGB", 50))),
            Self::Rgba8 => ([8; 3], 8, false, ("R8G8B8A8_UNORM", 37), Some(("R8G8B8A8_SRGB", 43))),
            Self::Rgb565 => ([5, 6, 5], 0, false, ("R5G6B5_UNORM_PACK16", 4), None),
            Self::Rgb10A2 => ([10; 3], 2, false, ("A2B10G10R10_UNORM_PACK32", 64), None),
            Self::Bgr10A2 => ([10; 3], 2, false, ("A2R10G10B10_UNORM_PACK32", 58), None),
            Self::Rgba16F => ([16; 3], 16, true, ("R16G16B16A16_SFLOAT", 97), None),
            Self::Rgba32F => ([32; 3], 32, true, ("R32G32B32A32_SFLOAT", 109), None),
        };
        Row { channels: Channels { rgb, alpha, float }, vulkan, vulkan_srgb }
    }

    pub fn bytes_per_pixel(self) -> usize {
        let Channels { rgb, alpha, .. } = self.row().channels;
        (rgb.iter().sum::<i32>() + alpha) as usize / 8
    }

    /// Whether the two formats differ at most in the order of their channels.
    pub fn has_channels_of(self, other: Self) -> bool {
        self.row().channels == other.row().channels
    }

    /// The number of the `VkFormat` that stores values as they are.
    pub fn vulkan(self) -> i32 {
        self.row().vulkan.1
    }

    /// Whether a window's buffer can have these channels at all.
    pub(crate) fn any_holds(channels: Channels) -> bool {
        [Self::Rgba8, Self::Rgb565, Self::Rgb10A2, Self::Rgba16F]
            .into_iter()
            .any(|format| format.holds(channels))
    }

    /// Whether this format stores a buffer with these channels bit for bit.
    pub fn holds(self, channels: Channels) -> bool {
        let stored = self.row().channels;
        stored.rgb == channels.rgb
            && stored.float == channels.float
            && [0, stored.alpha].contains(&channels.alpha)
    }
}

/// A `VkSurfaceFormatKHR` that vkegl can fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SurfaceFormat {
    pub pixels: PixelFormat,
    /// The `VkFormat` is an `_SRGB` one, which encodes what a shader writes to it.
    pub encodes: bool,
    pub space: SurfaceColorSpace,
}

impl SurfaceFormat {
    /// The formats that match a driver's `VkFormat` and `VkColorSpaceKHR`. There are none if vkegl does not know either
    /// value. `VK_FORMAT_UNDEFINED` matches every pixel format.
    pub fn from_vulkan(format: i32, space: i32) -> impl Iterator<Item = Self> {
        let mut known_spaces = ColorSpace::all().map(|color_space| color_space.surface_color_space);
        let space = known_spaces.find(|&known| known as i32 == space);
        PixelFormat::ALL.into_iter().filter_map(move |pixels| {
            let row = pixels.row();
            let encodes = row.vulkan_srgb.is_some_and(|(_, number)| number == format);
            (format == 0 || format == row.vulkan.1 || encodes).then_some(Self {
                pixels,
                encodes,
                space: space?,
            })
        })
    }

    /// The name and number of the `VkFormat`.
    pub fn vulkan(self) -> (&'static str, i32) {
        let row = self.pixels.row();
        match row.vulkan_srgb {
            Some(twin) if self.encodes => twin,
            _ => row.vulkan,
        }
    }
}

/// How a frame's colours are converted for the swapchain. A more faithful conversion compares as less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conversion {
    /// The bits pass unchanged, except that RGB565 may be widened to 8 bits.
    None,
    /// The colours are converted into a colour space and format that can hold all of them.
    Exact,
    /// The colours are tone-mapped down to sRGB.
    ToneMap,
}

/// One way to present a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Presentation {
    pub format: SurfaceFormat,
    pub conversion: Conversion,
}
