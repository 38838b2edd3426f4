//! Gives the host a shared slot's image, and finds out whether the host and Vulkan really share one.

use crate::base::error::{Result, error};
use config_gen::{PixelFormat, Protection, SharedSync, Size, Transport};
use gl_host::readback::{self, Layout};
use gl_host::{ExportedMemory, Framebuffer, FramebufferOptions, HostDisplay, Role, SharedTargets};
use khronos::egl;
use std::sync::Arc;
use vk_backend::{Backend, SharingProbe, Slot, SlotFormat};

/// Several tiles across and down, and no multiple of one.
const PROBE_SIZE: Size = Size::new(259, 131);

/// Has the host import the slot's image as the target at `index`, unless it has already. The slot has the buffer's size.
pub fn import(
    targets: &mut SharedTargets,
    buffer: &Framebuffer,
    index: usize,
    slot: &mut Slot,
) -> Result<()> {
    if let Some(memory) = export(slot)? {
        // SAFETY: the memory is that of this slot, which is still alive.
        slot.set_imported(unsafe { targets.import(buffer, index, memory) }?);
    }
    Ok(())
}

#[cfg(unix)]
fn export(slot: &Slot) -> Result<Option<ExportedMemory>> {
    use vk_backend::Exported;
    Ok(slot.export()?.map(|memory| match memory {
        Exported::File { fd, bytes, semaphores } => ExportedMemory::File { fd, bytes, semaphores },
        Exported::HardwareBuffer(buffer) => ExportedMemory::HardwareBuffer(buffer),
    }))
}

#[cfg(not(unix))]
fn export(_: &Slot) -> Result<Option<ExportedMemory>> {
    Err(error!(egl::BAD_MATCH, "no image can be shared on this system"))
}

/// Shares one image. If the two drivers lay it out differently, they raise no error, so a host that is not Mesa also sends
/// a test pattern through it. Mesa's GL and Vulkan drivers have their layouts from the same code.
pub fn probe(host: &Arc<HostDisplay>, backend: &Backend, sync: SharedSync) -> Result<()> {
    let is_plain =
        |config: &config_gen::Attributes| config.channels().is_8_bit() && config[egl::SAMPLES] == 0;
    let config = host.capabilities.configs.iter().position(is_plain);
    let options = FramebufferOptions {
        config: config.ok_or_else(|| error!(egl::BAD_MATCH, "the host has no 8-bit config"))?,
        srgb: false,
        protection: Protection::Off,
        texture_format: egl::NO_TEXTURE,
        role: Role::Offscreen,
    };
    let layout = Layout { pixels: PixelFormat::Rgba8, bottom_up: true };
    let format = SlotFormat {
        transport: Transport::Shared,
        sync,
        size: PROBE_SIZE,
        pixels: layout.pixels,
        bottom_up: layout.bottom_up,
        generation: 0,
    };
    let mut probe = SharingProbe::new(backend, format)?;
    let buffer = Framebuffer::new(host, options, PROBE_SIZE)?;
    let mut targets = SharedTargets::new(&buffer)?;
    import(&mut targets, &buffer, 0, &mut probe.slot)?;
    if host.capabilities.is_mesa() {
        return Ok(());
    }
    let pattern = test_pattern();
    readback::fill(&buffer, layout, &pattern)?;
    targets.copy_and_finish(&buffer, 0, probe.slot.pass_to_host())?;
    if probe.read()? != pattern {
        return Err(error!(egl::BAD_MATCH, "a test pattern that the host drew looked different to Vulkan"));
    }
    Ok(())
}

/// No two pixels are alike, and all are opaque.
fn test_pattern() -> Vec<u8> {
    let pixel = |index: u32| (index.wrapping_mul(0x9E_3779) | 0xFF00_0000).to_le_bytes();
    (0..PROBE_SIZE.area() as u32).flat_map(pixel).collect()
}
