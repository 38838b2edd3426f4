//! Brings a swapchain image up to date: by a copy if the slot already has its values, or else by drawing.

use super::painter::Painter;
use super::slot::{Slot, SlotFormat};
use super::swapchain::{Order, Swapchain};
use super::target::Target;
use super::transfer::{record_blit, record_copy};
use crate::base::error::Result;
use crate::choice::AlphaFix;
use crate::vulkan::commands::{Commands, Links, Use};
use crate::vulkan::device::Device;
use crate::vulkan::sync::Semaphore;
use config_gen::{Conversion, Transport};
use std::sync::Arc;

/// It has one submission at a time. All that this uses may be changed once `finish` has returned.
pub(super) struct Writer {
    commands: Commands,
    painter: Option<Painter>,
    /// Takes the sync file of each frame.
    host_done: Semaphore,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// From mapped memory.
    Copy,
    /// From a shared image. Unlike a plain copy, it can turn the rows over and reorder the channels.
    Blit,
    Draw,
}

impl Method {
    fn choose(target: &Target, swapchain: &Swapchain, slot: SlotFormat) -> Self {
        let plan = swapchain.plan;
        let same_values = target.colours.conversion == Conversion::None
            && matches!(plan.alpha_fix, AlphaFix::None | AlphaFix::KeepPremultiplied);
        if !(swapchain.takes_copies && same_values && plan.lies_as_drawn()) {
            return Self::Draw;
        }
        let pixels = target.format.pixels;
        match slot.transport {
            Transport::Readback if slot.pixels == pixels && !slot.bottom_up => Self::Copy,
            Transport::Shared if slot.pixels.has_channels_of(pixels) && target.takes_blits => Self::Blit,
            _ => Self::Draw,
        }
    }
}

impl Writer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self { commands: Commands::new(device)?, painter: None, host_done: Semaphore::default() })
    }

    /// Whether the GPU may still be reading the last slot.
    pub fn is_busy(&self) -> bool {
        self.commands.is_pending()
    }

    pub fn finish(&mut self) -> Result<()> {
        self.commands.finish()
    }

    /// Starts to write the image that has been acquired.
    pub fn write(
        &mut self,
        target: &Target,
        swapchain: &mut Swapchain,
        index: usize,
        slot: &mut Slot,
        tone_map_peak: f32,
        order: Order,
    ) -> Result<()> {
        self.finish()?;
        let is_stale = !swapchain.images[index].stale.is_empty();
        if !is_stale && order == Order::OnCpu {
            return Ok(());
        }
        let plan = swapchain.plan;
        let method = Method::choose(target, swapchain, slot.format);
        let writing = swapchain.while_writing(if method == Method::Draw { Use::DRAW } else { Use::COPY });
        let (before, after) = swapchain.around_writing(index);
        if method == Method::Draw {
            let painter = match &mut self.painter {
                Some(painter) if painter.layout == writing.layout => painter,
                _ => self.painter.insert(Painter::new(&slot.device, target, writing.layout)?),
            };
            painter.prepare(slot, &mut swapchain.images[index], &plan)?;
        }

        let links = match order {
            Order::OnCpu => Links::default(),
            Order::OnGpu => {
                let signal = Some(swapchain.images[index].ready.get(&slot.device)?);
                // SAFETY: the last submission has been waited for.
                let host_done = unsafe { slot.after_host(&mut self.host_done) };
                Links { waits: [swapchain.acquiring, host_done], signal }
            }
        };
        let image = &swapchain.images[index];
        self.commands.submit(links, |commands| {
            if !is_stale {
                return;
            }
            commands.barrier(image.raw, before, writing);
            match (method, &self.painter) {
                (Method::Copy, _) => record_copy(slot, commands, image.raw, writing.layout, image.stale),
                (Method::Blit, _) => record_blit(slot, commands, image.raw, writing.layout, image.stale),
                (Method::Draw, Some(painter)) => painter.record(commands, slot, image, &plan, tone_map_peak),
                (Method::Draw, None) => unreachable!("a draw has been given its painter"),
            }
            commands.barrier(image.raw, writing, after);
        })?;
        swapchain.note_submitted(links.signal);
        Ok(())
    }
}
