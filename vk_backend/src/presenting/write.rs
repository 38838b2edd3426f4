//! Brings a swapchain image up to date: by a copy if the slot already has its bits, or else by drawing.

use super::painter::Painter;
use super::slot::Slot;
use super::swapchain::Swapchain;
use super::target::Target;
use crate::base::error::Result;
use crate::choice::AlphaFix;
use crate::vulkan::commands::{Commands, Use};
use config_gen::{Conversion, Transport};

pub(super) fn write(
    target: &Target,
    swapchain: &mut Swapchain,
    index: usize,
    slot: &Slot,
    tone_map_peak: f32,
    painter: &mut Option<Painter>,
    commands: &mut Commands,
) -> Result<()> {
    let plan = swapchain.plan;
    let format = slot.format;
    let same_bits = format.transport == Transport::Readback
        && format.pixels == target.format.pixels
        && target.colours.conversion == Conversion::None
        && matches!(plan.alpha_fix, AlphaFix::None | AlphaFix::KeepPremultiplied);
    let same_place = !format.bottom_up && plan.transform.is_identity() && plan.extent == plan.frame;
    let copies = swapchain.takes_copies && same_bits && same_place;
    let writing = swapchain.while_writing(if copies { Use::COPY } else { Use::DRAW });
    let (before, after) = swapchain.around_writing(index);
    let image = &mut swapchain.images[index];

    let painter = if copies {
        None
    } else {
        let painter = match painter {
            Some(painter) if painter.layout == writing.layout => painter,
            _ => painter.insert(Painter::new(&slot.device, target, writing.layout)?),
        };
        painter.prepare(slot, image, &plan)?;
        Some(painter)
    };
    commands.run(|commands| {
        commands.barrier(image.raw, before, writing);
        match painter {
            Some(painter) => painter.record(commands, slot, image, &plan, tone_map_peak),
            None => slot.record_copy(commands, image.raw, writing.layout, image.stale),
        }
        commands.barrier(image.raw, writing, after);
    })
}
