//! The commands that move a frame with no shader.

use super::slot::{Slot, SlotFormat, Storage, Texture};
use crate::vulkan::buffer::MappedBuffer;
use crate::vulkan::commands::{COLOUR, ImageState, Recording};
use ash::vk;
use config_gen::{Rect, Size};

const COLOUR_LAYER: vk::ImageSubresourceLayers = vk::ImageSubresourceLayers {
    aspect_mask: COLOUR.aspect_mask,
    mip_level: 0,
    base_array_layer: 0,
    layer_count: 1,
};

/// Runs `read` between barriers that transfer a shared slot's image from GL to our queue and back.
pub(super) fn with_image(
    slot: &Slot,
    commands: &Recording,
    reading: ImageState,
    read: impl FnOnce(&Texture),
) {
    let Storage::Shared(texture) = &slot.storage else { return };
    let ours = reading.on_family(slot.device.queues[0].family);
    let hosts = ImageState::EXTERNAL.on_family(slot.device.host_family);
    commands.barrier(texture.image.raw, hosts, ours);
    read(texture);
    commands.barrier(texture.image.raw, ours, hosts);
}

/// Copies `area` of a shared slot to `image`, top row first and with the channels in the image's order.
pub(super) fn record_blit(
    slot: &Slot,
    commands: &Recording,
    image: vk::Image,
    layout: vk::ImageLayout,
    area: Rect,
) {
    let corner = |x: u32, y: u32, z| vk::Offset3D { x: x as i32, y: y as i32, z };
    let row_of = |y| if slot.format.bottom_up { slot.format.size.height - y } else { y };
    let right = area.x + area.width;
    let bottom = area.y + area.height;
    let region = vk::ImageBlit {
        src_subresource: COLOUR_LAYER,
        src_offsets: [corner(area.x, row_of(area.y), 0), corner(right, row_of(bottom), 1)],
        dst_subresource: COLOUR_LAYER,
        dst_offsets: [corner(area.x, area.y, 0), corner(right, bottom, 1)],
    };
    with_image(slot, commands, ImageState::TRANSFER_SRC, |texture| {
        // SAFETY: the buffer is recording, and the caller's image has the slot's size and takes blits.
        unsafe {
            commands.device.cmd_blit_image(
                commands.buffer,
                texture.image.raw,
                ImageState::TRANSFER_SRC.layout,
                image,
                layout,
                &[region],
                vk::Filter::NEAREST,
            )
        };
    });
}

/// Copies `area` of a mapped slot to the same rows of `image`.
pub(super) fn record_copy(
    slot: &Slot,
    commands: &Recording,
    image: vk::Image,
    layout: vk::ImageLayout,
    area: Rect,
) {
    let Storage::Mapped { buffer: MappedBuffer { buffer, .. }, row_bytes } = &slot.storage else { return };
    let SlotFormat { size, pixels, .. } = slot.format;
    // Older devices want offsets that are a multiple of four bytes, which two-byte pixels may not give.
    let area = if pixels.bytes_per_pixel() < 4 { size.rect() } else { area };
    let region = vk::BufferImageCopy {
        buffer_offset: (area.y as usize * row_bytes + area.x as usize * pixels.bytes_per_pixel()) as u64,
        buffer_row_length: (row_bytes / pixels.bytes_per_pixel()) as u32,
        buffer_image_height: 0,
        image_subresource: COLOUR_LAYER,
        image_offset: vk::Offset3D { x: area.x as i32, y: area.y as i32, z: 0 },
        image_extent: vk::Extent3D { width: area.width, height: area.height, depth: 1 },
    };
    // SAFETY: the buffer is recording, and the callers' images have the slot's size and pixels.
    unsafe {
        commands.device.cmd_copy_buffer_to_image(commands.buffer, buffer.raw, image, layout, &[region])
    };
}

/// Copies a whole image into a buffer that has room for it, for the CPU to read once the submission has ended.
pub(super) fn record_download(
    commands: &Recording,
    image: vk::Image,
    layout: vk::ImageLayout,
    size: Size,
    destination: &MappedBuffer,
) {
    let region = vk::BufferImageCopy::default().image_subresource(COLOUR_LAYER).image_extent(vk::Extent3D {
        width: size.width,
        height: size.height,
        depth: 1,
    });
    let visible = vk::MemoryBarrier::default()
        .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
        .dst_access_mask(vk::AccessFlags::HOST_READ);
    let Recording { device, buffer } = *commands;
    let [from, to] = [vk::PipelineStageFlags::TRANSFER, vk::PipelineStageFlags::HOST];
    // SAFETY: the buffer is recording, and the callers' images have this size and can be copied from.
    unsafe {
        device.cmd_copy_image_to_buffer(buffer, image, layout, destination.buffer.raw, &[region]);
        device.cmd_pipeline_barrier(buffer, from, to, vk::DependencyFlags::empty(), &[visible], &[], &[]);
    }
}
