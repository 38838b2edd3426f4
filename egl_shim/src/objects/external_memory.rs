//! Gives the host a slot's memory, and finds out whether the host and Vulkan really share it.

use crate::base::error::{Result, error};
use config_gen::{
    Attributes, Channels, DeviceIdentity, PixelFormat, Protection, Quirk, SharedSync, Size, Transport,
};
use gl_host::readback::{self, Layout};
use gl_host::{
    BufferRole, ExportedMemory, Framebuffer, FramebufferOptions, HostDisplay, SharedTarget, direct,
};
use khronos::egl;
use std::sync::Arc;
use vk_backend::{Backend, ExternalMemoryProbe, Slot, SlotFormat};

/// Several tiles wide and high, and not a multiple of any tile size.
const PROBE_SIZE: Size = Size::new(259, 131);

/// The format of a slot on the shared frame path.
pub fn slot_format(size: Size, channels: Channels, sync: SharedSync) -> SlotFormat {
    SlotFormat {
        sync,
        bottom_up: true,
        ..SlotFormat::new(Transport::Shared, size, SharedTarget::format(channels))
    }
}

/// Imports the slot's image into `target`, unless the host has imported it already. The slot has the buffer's size.
pub fn import(target: &mut SharedTarget, buffer: &Framebuffer, slot: &mut Slot) -> Result<()> {
    if let Some(memory) = export(slot)? {
        // SAFETY: the memory is that of this slot, which is still alive.
        slot.set_imported(unsafe { target.import(buffer, memory) }?);
    }
    Ok(())
}

/// Creates a buffer like `model` in the memory of a direct slot of this Vulkan device. The slot's format is updated to
/// the channel order that GL has chosen (`Quirk::BGRA_IS_STORED_AS_RGBA`).
pub fn import_direct(
    model: &Framebuffer,
    slot: &mut Slot,
    device: DeviceIdentity,
    context: Option<&gl_host::Context>,
) -> Result<Framebuffer> {
    let memory =
        export(slot)?.ok_or_else(|| error!(egl::BAD_MATCH, "the Vulkan device cannot export memory"))?;
    let buffer = direct::new_buffer(model, slot.format.size, memory, device, context)?;
    let last_pixel = slot.rows().next_back().and_then(|row| row.last_chunk_mut());
    slot.format.pixels = direct::detect_channel_order(last_pixel.unwrap_or(&mut [0; 4]))?;
    Ok(buffer)
}

#[cfg(unix)]
fn export(slot: &mut Slot) -> Result<Option<ExportedMemory>> {
    use vk_backend::Exported;
    Ok(slot.export()?.map(|memory| match memory {
        Exported::File { fd, bytes, semaphores } => ExportedMemory::File { fd, bytes, semaphores },
        Exported::HardwareBuffer(buffer) => ExportedMemory::HardwareBuffer(buffer),
    }))
}

#[cfg(not(unix))]
fn export(_: &mut Slot) -> Result<Option<ExportedMemory>> {
    Err(error!(egl::BAD_MATCH, "no image can be shared on this system"))
}

/// Tries to share one image. Drivers that lay it out differently raise no error, so a host that is not Mesa also sends
/// a test pattern through it (`Quirk::UNKNOWN_IMAGE_LAYOUT`). Mesa's GL and Vulkan drivers share their layout code.
pub fn probe(host: &Arc<HostDisplay>, backend: &Backend, sync: SharedSync) -> Result<()> {
    let buffer = probe_buffer(host)?;
    let format = slot_format(PROBE_SIZE, buffer.channels(), sync);
    let mut probe = ExternalMemoryProbe::new(backend, format)?;
    let mut target = SharedTarget::new(&buffer)?;
    import(&mut target, &buffer, &mut probe.slot)?;
    if !host.capabilities.has_quirk(Quirk::UNKNOWN_IMAGE_LAYOUT) {
        return Ok(());
    }
    let pattern = test_pattern();
    readback::fill(&buffer, Layout { pixels: format.pixels, bottom_up: format.bottom_up }, &pattern)?;
    target.copy_and_finish(&buffer, probe.slot.pass_to_host())?;
    if probe.read()? != pattern {
        return Err(error!(egl::BAD_MATCH, "a test pattern that the host drew looked different to Vulkan"));
    }
    Ok(())
}

/// Probes the direct frame path by importing one slot.
pub fn probe_direct(host: &Arc<HostDisplay>, backend: &Backend) -> Result<()> {
    let buffer = probe_buffer(host)?;
    let format = SlotFormat::new(Transport::Direct, PROBE_SIZE, PixelFormat::Bgra8);
    let mut probe = ExternalMemoryProbe::new(backend, format)?;
    import_direct(&buffer, &mut probe.slot, backend.capabilities.identity, None)?;
    Ok(())
}

fn probe_buffer(host: &Arc<HostDisplay>) -> Result<Framebuffer> {
    let is_plain = |config: &Attributes| config.channels().is_8_bit() && config[egl::SAMPLES] == 0;
    let config = host.capabilities.configs.iter().position(is_plain);
    let options = FramebufferOptions {
        colour_buffers: gl_host::ColourBuffers::Back,
        config: config.ok_or_else(|| error!(egl::BAD_MATCH, "the host has no 8-bit config"))?,
        srgb: false,
        protection: Protection::Off,
        texture_format: egl::NO_TEXTURE,
        role: BufferRole::Offscreen,
    };
    Ok(Framebuffer::new(host, options, PROBE_SIZE)?)
}

/// No two pixels are alike, and all are opaque.
fn test_pattern() -> Vec<u8> {
    let pixel = |index: u32| (index.wrapping_mul(0x9E_3779) | 0xFF00_0000).to_le_bytes();
    (0..PROBE_SIZE.area() as u32).flat_map(pixel).collect()
}
