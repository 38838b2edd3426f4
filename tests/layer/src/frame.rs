//! A presented image.

use crate::record::SwapchainInfo;
use ash::vk::{self, Format, SurfaceTransformFlagsKHR as Transform};
use std::sync::Arc;

#[derive(Clone)]
pub struct Frame {
    pub swapchain: SwapchainInfo,
    /// The metadata that `vkSetHdrMetadataEXT` last set on the swapchain.
    pub metadata: Option<vk::HdrMetadataEXT<'static>>,
    /// The rectangles of `VK_KHR_incremental_present`. An empty list means the whole image.
    pub damage: Vec<vk::RectLayerKHR>,
    /// The desired present time, in nanoseconds on `CLOCK_MONOTONIC`. Zero if the caller gave none.
    pub desired_time: u64,
    pub shown_time: u64,
    /// True if the present waited on a semaphore whose sync file had not signalled yet, which means that the simulated
    /// GPU was still drawing the frame.
    pub waited_for_sync_file: bool,
    pub(crate) bytes: Arc<[u8]>,
    pub(crate) row_pitch: usize,
}

/// The size of a pixel in bytes, then the shift and width of its red, green, blue and alpha.
type Packing = (usize, [(u32, u32); 4]);

pub(crate) fn packing(format: Format) -> Option<Packing> {
    Some(match format {
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => (4, [(0, 8), (8, 8), (16, 8), (24, 8)]),
        Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => (4, [(16, 8), (8, 8), (0, 8), (24, 8)]),
        Format::R5G6B5_UNORM_PACK16 => (2, [(11, 5), (5, 6), (0, 5), (0, 0)]),
        Format::B5G6R5_UNORM_PACK16 => (2, [(0, 5), (5, 6), (11, 5), (0, 0)]),
        Format::A2B10G10R10_UNORM_PACK32 => (4, [(0, 10), (10, 10), (20, 10), (30, 2)]),
        Format::A2R10G10B10_UNORM_PACK32 => (4, [(20, 10), (10, 10), (0, 10), (30, 2)]),
        Format::R16G16B16A16_SFLOAT => (8, [(0, 16), (16, 16), (32, 16), (48, 16)]),
        _ => return None,
    })
}

/// Splits a transform into a mirroring, and the number of clockwise quarter turns that follow it.
fn steps(transform: Transform) -> (bool, u32) {
    let index = transform.as_raw().trailing_zeros() % 8;
    (index >= 4, index % 4)
}

/// The size of an image before `transform` was applied to it.
pub(crate) fn upright_size(extent: vk::Extent2D, transform: Transform) -> (u32, u32) {
    if steps(transform).1 % 2 == 1 { (extent.height, extent.width) } else { (extent.width, extent.height) }
}

impl Frame {
    /// The size that the viewer sees.
    pub fn size(&self) -> (u32, u32) {
        upright_size(self.swapchain.extent, self.swapchain.transform)
    }

    /// The stored bits of the red, green, blue and alpha that the viewer sees at (`x`, `y`) from the top left.
    pub fn pixel(&self, mut x: u32, mut y: u32) -> [u16; 4] {
        let (mut width, mut height) = self.size();
        assert!(x < width && y < height, "({x}, {y}) is outside a {width}x{height} frame");
        let (mirrored, turns) = steps(self.swapchain.transform);
        if mirrored {
            x = width - 1 - x;
        }
        for _ in 0..turns {
            let turned_x = height - 1 - y;
            y = x;
            x = turned_x;
            std::mem::swap(&mut width, &mut height);
        }
        self.stored_pixel(x, y)
    }

    /// Like [`Self::pixel`], but the coordinates are those of the stored image, with no transform applied.
    pub fn stored_pixel(&self, x: u32, y: u32) -> [u16; 4] {
        let (size, channels) = packing(self.swapchain.format).expect("checked when the swapchain was made");
        let mut word = [0; 8];
        word[..size].copy_from_slice(&self.bytes[y as usize * self.row_pitch + x as usize * size..][..size]);
        channels.map(|(shift, bits)| (u64::from_le_bytes(word) >> shift & ((1 << bits) - 1)) as u16)
    }
}
