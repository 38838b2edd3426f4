//! Shows what has been drawn straight to a front buffer or a pixmap, and waits for frames to arrive.

use super::{front, swap};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::surface::frame::{RenderBuffer, Sizing};
use crate::objects::surface::options::Kind;

/// Acts on the draw surface, once the host has flushed or finished.
#[inline]
pub fn flush(current: &Current) -> Result<()> {
    let Some(surface) = &current.draw else { return Ok(()) };
    let Some(mut state) = surface.lock_if_linked() else { return Ok(()) };
    if surface.kind == Kind::Pixmap {
        state.store_pixmap()
    } else if state.frame.render_buffer() == RenderBuffer::Back {
        front::show(current, surface, &mut state)
    } else if state.frame.sizing == Sizing::Fixed && state.window().is_some() {
        swap::post(current, surface, &mut state, &[], RenderBuffer::Front)
    } else {
        // Nothing has used framebuffer 0 since the last flush.
        Ok(())
    }
}

/// The same, and then waits until the window system has every frame of this context's. A frame that failed is left for
/// an EGL call to report.
pub fn finish(current: &Current) -> Result<()> {
    flush(current)?;
    while let Some(surface) = current.context.take_swapped() {
        if let Some(surface) = surface.upgrade()
            && let Some(mut state) = surface.lock_if_linked()
            && let Some(window) = state.window()
        {
            window.presenter.finish();
        }
    }
    Ok(())
}

/// For an EGL call that flushes in passing, such as one that unbinds the context, and must not fail for it.
pub fn in_passing(current: &Current) {
    if let Err(error) = flush(current) {
        log::info!("{}", error.cause);
    }
}
