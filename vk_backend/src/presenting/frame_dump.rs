//! Appends each presented image to a file, for `vkegl selftest`. Only X11 lets a client read its window back.
//!
//! The copy is part of the submission that writes the image, and is saved when that submission is waited for anyway. So
//! dumping adds no wait that could hide a missing fence. A record is the width, the height and the `VkFormat` as 32-bit
//! integers in native byte order, and then the rows, top row first.

use super::swapchain::Swapchain;
use super::transfer::record_download;
use crate::base::error::Result;
use crate::vulkan::buffer::MappedBuffer;
use crate::vulkan::commands::{ImageState, Recording};
use crate::vulkan::device::Device;
use ash::vk;
use config_gen::{Size, SurfaceFormat};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

/// A copy of one image that has still to be appended to the file.
pub(super) struct FrameDump {
    file: &'static Path,
    size: Size,
    format: SurfaceFormat,
    pixels: MappedBuffer,
}

impl FrameDump {
    pub fn new(device: &Arc<Device>, file: &'static Path, size: Size, format: SurfaceFormat) -> Result<Self> {
        let length = size.area() * format.pixels.bytes_per_pixel();
        let pixels = MappedBuffer::new(device, length, vk::BufferUsageFlags::TRANSFER_DST)?;
        Ok(Self { file, size, format, pixels })
    }

    /// Records the copy of a swapchain image. `state` is the image's state both before and after the copy.
    pub fn record(&self, commands: &Recording, swapchain: &Swapchain, index: usize, state: ImageState) {
        let image = swapchain.images[index].raw;
        let reading = swapchain.while_writing(ImageState::TRANSFER_SRC);
        commands.barrier(image, state, reading);
        record_download(commands, image, reading.layout, self.size, &self.pixels);
        commands.barrier(image, reading, state);
    }

    /// Appends the image to the file. Call this once the submission has ended.
    pub fn save(mut self) {
        let head = [self.size.width, self.size.height, self.format.vulkan().1 as u32].map(u32::to_ne_bytes);
        let record = [head.as_flattened(), self.pixels.bytes()].concat();
        let written = std::fs::File::options()
            .append(true)
            .open(self.file)
            .and_then(|mut file| file.write_all(&record));
        if let Err(error) = written {
            log::warn!("a frame could not be saved to {:?}: {error}", self.file);
        }
    }
}
