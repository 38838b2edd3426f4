//! Shows what has been drawn straight to a front buffer or a pixmap, and waits for frames to arrive.

use super::{front, siblings, swap};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::dirty_bits::DirtyBits;
use crate::objects::surface::frame::{RenderBuffer, SizeState};
use crate::objects::surface::options::Kind;
use crate::objects::thread;

/// Shows what has been drawn to the draw surface's front buffer or pixmap. The caller has flushed or finished the host.
#[inline]
pub fn flush(current: &Current) -> Result<()> {
    let Some(surface) = &current.draw else { return Ok(()) };
    let Some(mut state) = surface.lock_for_implicit_work() else { return Ok(()) };
    if surface.kind == Kind::Pixmap {
        state.store_pixmap()
    } else if state.frame.render_buffer() == RenderBuffer::Back {
        if surface.shared_window.is_some() {
            swap::swap_if_requested(current, surface, &mut state)?;
            siblings::after_flush(surface, &mut state)?;
            // The app may now let another thread draw to the window, which the next use has to look for.
            thread::dirty_bits(DirtyBits::start_frame);
        }
        front::present_front_buffer(current, surface, &mut state)
    } else if state.frame.size_state == SizeState::Fixed && state.window().is_some() {
        swap::post(Some(current), surface, &mut state, &[], RenderBuffer::Front)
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
            && let Some(mut state) = surface.lock_for_implicit_work()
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
