//! What has to happen before a call draws to framebuffer 0 or reads it, for the first time since something changed.

use super::{front, resize};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::dirty_bits::{DirtyBit, DirtyBits};
use crate::objects::surface::options::Kind;
use gl_host::{DefaultFramebuffer, Side};

pub fn before_use(
    current: &Current,
    framebuffer: DefaultFramebuffer,
    side: Side,
    dirty_bits: &DirtyBits,
) -> Result<()> {
    dirty_bits.end(side.into());
    let Some(surface) = current.surface(side) else { return Ok(()) };
    let mut has_copies = false;
    if let Some(mut state) = surface.lock_if_linked()
        && surface.kind == Kind::Window
    {
        resize::fix_size(surface, &mut state)?;
        front::before_use(current, surface, &mut state, side)?;
        has_copies = state.front.is_some();
    }
    if framebuffer.has_own_samples() {
        has_copies = true;
        if side == Side::Read {
            framebuffer.resolve();
        }
    }
    // Where some pixels are kept twice, drawing outdates one copy, and reading has to bring it up to date.
    if has_copies {
        dirty_bits.start(if side == Side::Draw { DirtyBit::Read } else { DirtyBit::Draw });
    }
    Ok(())
}
