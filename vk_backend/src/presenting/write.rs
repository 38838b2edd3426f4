//! Brings a swapchain image up to date from a slot: by a copy or blit if the values need no conversion, and otherwise
//! by a draw.

use super::blit_pass::BlitPass;
use super::frame_dump::FrameDump;
use super::slot::{SlotFormat, SlotRef};
use super::swapchain::{Swapchain, SyncMode};
use super::target::WindowProperties;
use super::transfer::{record_blit, record_copy};
use crate::base::error::Result;
use crate::choice::AlphaFix;
use crate::vulkan::commands::{Commands, ImageState, SubmitSemaphores};
use crate::vulkan::device::Device;
use crate::vulkan::sync::Semaphore;
use config_gen::{Conversion, Transport};
use std::sync::Arc;

/// Writes swapchain images, one submission at a time. Anything that the submission uses may be changed once `finish`
/// has returned.
pub(super) struct Writer {
    commands: Commands,
    /// The slot that the pending submission reads. Must be dropped after `commands`, which waits for the submission.
    reading: Option<SlotRef>,
    blit_pass: Option<BlitPass>,
    /// The semaphore into which each frame's sync file is imported.
    host_done: Semaphore,
    /// What the pending submission copies the image into, if frames are dumped.
    dump: Option<FrameDump>,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// Copies from mapped memory.
    Copy,
    /// Blits from a shared image. Unlike a plain copy, a blit can flip the rows and reorder the channels.
    Blit,
    Draw,
}

impl Method {
    fn choose(target: &WindowProperties, swapchain: &Swapchain, slot: SlotFormat) -> Self {
        let plan = swapchain.plan;
        let same_values = target.colours.conversion == Conversion::None
            && matches!(plan.alpha_fix, AlphaFix::None | AlphaFix::KeepPremultiplied);
        if !(swapchain.has_transfer_dst && same_values && plan.is_untransformed()) {
            return Self::Draw;
        }
        let pixels = target.format.pixels;
        match slot.transport {
            Transport::Readback | Transport::Direct if slot.pixels == pixels && !slot.bottom_up => Self::Copy,
            Transport::Shared if slot.pixels.has_channels_of(pixels) && target.supports_blit_dst => {
                Self::Blit
            }
            _ => Self::Draw,
        }
    }
}

impl Writer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            commands: Commands::new(device)?,
            reading: None,
            blit_pass: None,
            host_done: Semaphore::default(),
            dump: None,
        })
    }

    /// Whether the GPU may still be reading the last slot.
    pub fn is_busy(&self) -> bool {
        self.commands.is_busy()
    }

    pub fn finish(&mut self) -> Result<()> {
        self.commands.finish()?;
        self.reading = None;
        if let Some(dump) = self.dump.take() {
            dump.save();
        }
        Ok(())
    }

    /// Starts to write the image that has been acquired.
    pub fn write(
        &mut self,
        target: &WindowProperties,
        swapchain: &mut Swapchain,
        index: usize,
        source: &SlotRef,
        tone_map_peak: f32,
        sync_mode: SyncMode,
    ) -> Result<()> {
        self.finish()?;
        let slot = &mut *source.lock();
        let has_damage = !swapchain.images[index].accumulated_damage.is_empty();
        let plan = swapchain.plan;
        let dump_file = target.options.frame_dump.filter(|_| swapchain.has_transfer_src);
        let dump = dump_file
            .map(|file| FrameDump::new(&slot.device, file, plan.extent, target.format))
            .transpose()?;
        if !has_damage && sync_mode == SyncMode::OnCpu && dump.is_none() {
            return Ok(());
        }
        let method = Method::choose(target, swapchain, slot.format);
        let writing = swapchain.while_writing(if method == Method::Draw {
            ImageState::DRAW
        } else {
            ImageState::TRANSFER_DST
        });
        let (before, after) = swapchain.around_writing(index);
        if method == Method::Draw {
            let blit_pass = match &mut self.blit_pass {
                Some(blit_pass) if blit_pass.layout == writing.layout => blit_pass,
                _ => self.blit_pass.insert(BlitPass::new(&slot.device, target, writing.layout)?),
            };
            blit_pass.prepare(slot, &mut swapchain.images[index], &plan)?;
        }

        let [host_done, vulkan_done] = slot.semaphores_for_read();
        let (waits, ready) = match sync_mode {
            SyncMode::OnCpu => ([None, host_done], None),
            SyncMode::OnGpu => {
                let ready = swapchain.images[index].ready.get(&slot.device)?;
                // SAFETY: the last submission has been waited for.
                ([swapchain.acquiring, unsafe { slot.sync_with_host(&mut self.host_done) }], Some(ready))
            }
        };
        let image = &swapchain.images[index];
        self.commands.submit(SubmitSemaphores { waits, signals: [ready, vulkan_done] }, |commands| {
            if !has_damage {
                if let Some(dump) = &dump {
                    dump.record(commands, swapchain, index, after);
                }
                return;
            }
            commands.barrier(image.raw, before, writing);
            match (method, &self.blit_pass) {
                (Method::Copy, _) => {
                    record_copy(slot, commands, image.raw, writing.layout, image.accumulated_damage)
                }
                (Method::Blit, _) => {
                    record_blit(slot, commands, image.raw, writing.layout, image.accumulated_damage)
                }
                (Method::Draw, Some(blit_pass)) => {
                    blit_pass.record(commands, slot, image, &plan, tone_map_peak)
                }
                (Method::Draw, None) => unreachable!("a draw has been given its blit pass"),
            }
            if let Some(dump) = &dump {
                dump.record(commands, swapchain, index, writing);
            }
            commands.barrier(image.raw, writing, after);
        })?;
        self.reading = Some(source.clone());
        self.dump = dump;
        slot.note_read();
        swapchain.note_submitted(ready);
        Ok(())
    }
}
