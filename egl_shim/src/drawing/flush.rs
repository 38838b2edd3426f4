//! Shows what has been drawn straight to a front buffer or a pixmap, and waits for frames to arrive.

use super::{front, swap};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::surface::frame::{RenderBuffer, SizeState};
use crate::objects::surface::options::Kind;

/// Shows what has been drawn to the draw surface's front buffer or pixmap. The caller has flushed or finished the host.
#[inline]
pub fn flush(current: &Current) -> Result<()> {
    let Some(surface) = &current.draw else { return Ok(()) };
    let Some(mut state) = surface.lock_if_linked() else { return Ok(()) };
    if surface.kind == Kind::Pixmap {
        state.store_pixmap()
    } else if state.frame.render_buffer() == RenderBuffer::Back {
        front::present_front_buffer(current, surface, &mut state)
    } else if state.frame.size_state == SizeState::Fixed && state.window().is_some() {
        swap::post(current, surface, &mut state, &[], RenderBuffer::Front)
    } else {
        // Nothing has used framebuffer 0 since the last flush.
        Ok(())
    }
}

/// Like `flush`, and then waits until the window system has every frame that this context has swapped. If a frame has
/// failed, the error is left for a later EGL call to report.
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

/// Like `flush`, but only logs an error. It is for EGL calls that flush as a side effect, as when they unbind a
/// context, and must not fail because of that.
pub fn flush_or_log(current: &Current) {
    if let Err(error) = flush(current) {
        log::info!("{}", error.cause);
    }
}
