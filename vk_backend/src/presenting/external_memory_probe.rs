//! A slot that belongs to no window, for finding out whether GL and Vulkan really share images.

use super::slot::{Slot, SlotFormat};
use super::transfer::{record_download, with_image};
use crate::backend::gpu::Backend;
use crate::base::error::{Error, Result};
use crate::vulkan::buffer::MappedBuffer;
use crate::vulkan::commands::{Commands, ImageState, SubmitSemaphores};
use app_process::exit;
use ash::vk;

pub struct ExternalMemoryProbe {
    pub slot: Slot,
}

impl ExternalMemoryProbe {
    pub fn new(backend: &Backend, format: SlotFormat) -> Result<Self> {
        if !exit::may_use_vulkan() {
            return Err(Error::exiting_or_inherited());
        }
        Ok(Self { slot: Slot::new(&backend.any_device()?, format)? })
    }

    /// Reads the image back through Vulkan. Call this after GL has written the image.
    pub fn read(&mut self) -> Result<Vec<u8>> {
        let slot = &mut self.slot;
        let SlotFormat { size, pixels, .. } = slot.format;
        let length = size.area() * pixels.bytes_per_pixel();
        let mut copy = MappedBuffer::new(&slot.device, length, vk::BufferUsageFlags::TRANSFER_DST)?;
        let mut commands = Commands::new(&slot.device)?;
        slot.wait_for_host();
        let [wait, signal] = slot.semaphores_for_read();
        commands.submit(SubmitSemaphores { waits: [wait, None], signals: [signal, None] }, |commands| {
            with_image(slot, commands, ImageState::TRANSFER_SRC, |texture| {
                record_download(commands, texture.image.raw, ImageState::TRANSFER_SRC.layout, size, &copy);
            });
        })?;
        slot.note_read();
        commands.finish()?;
        Ok(copy.bytes().to_vec())
    }
}
