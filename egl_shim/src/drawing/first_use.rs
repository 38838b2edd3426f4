//! The work that is done before the first GL call that draws to or reads framebuffer 0 after its dirty bit was set.

use super::{front, resize, siblings, swap};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::dirty_bits::{DirtyBit, DirtyBits};
use crate::objects::surface::frame::RenderBuffer;
use gl_host::{BindingPoint, DefaultFramebuffer};

pub fn before_use(
    current: &Current,
    framebuffer: DefaultFramebuffer,
    side: BindingPoint,
    dirty_bits: &DirtyBits,
) -> Result<()> {
    dirty_bits.clear(side.into());
    let Some(surface) = current.surface(side) else { return Ok(()) };
    let mut has_copies = false;
    if let Some(mut state) = surface.lock_for_implicit_work()
        && surface.may_have_front_buffer()
    {
        swap::swap_if_requested(current, surface, &mut state)?;
        resize::fix_size(surface, &mut state)?;
        if state.frame.render_buffer() == RenderBuffer::Back {
            siblings::before_use(surface, &mut state, side)?;
        }
        front::before_use(current, surface, &mut state, side)?;
        has_copies = state.front.is_some();
    }
    if framebuffer.has_own_samples() {
        has_copies = true;
        if side == BindingPoint::Read {
            framebuffer.resolve();
        }
    }
    // A front buffer or a multisampled FBO is a second copy of the pixels. Drawing makes one copy out of date and
    // reading has to update it, so a draw sets the dirty bit for reads, and a read sets the one for draws.
    if has_copies {
        dirty_bits.set(if side == BindingPoint::Draw { DirtyBit::Read } else { DirtyBit::Draw });
    }
    Ok(())
}
