//! Shows what has been drawn straight to a front buffer or a pixmap.

use super::swap;
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::surface::frame::RenderBuffer;
use crate::objects::surface::options::Kind;

/// What the call that flushes has to wait for.
#[derive(Clone, Copy, PartialEq)]
pub enum WaitFor {
    /// `glFlush`
    Nothing,
    /// `glFinish`
    FrontBuffer,
    /// `eglWaitClient`
    EveryFrame,
}

/// Acts on the draw surface, once the host has flushed or finished.
#[inline]
pub fn flush(current: &Current, wait: WaitFor) -> Result<()> {
    let Some(surface) = &current.draw else { return Ok(()) };
    let Some(mut state) = surface.lock_if_linked() else { return Ok(()) };
    if surface.kind == Kind::Pixmap {
        return state.store_pixmap();
    }
    let is_front = state.frame.render_buffer() == RenderBuffer::Front;
    if is_front {
        swap::post(&current.context, surface, &mut state, &[], RenderBuffer::Front)?;
    }
    let must_wait = match wait {
        WaitFor::Nothing => false,
        WaitFor::FrontBuffer => is_front,
        WaitFor::EveryFrame => true,
    };
    if must_wait && let Some(window) = state.window() {
        window.drain()?;
    }
    Ok(())
}
