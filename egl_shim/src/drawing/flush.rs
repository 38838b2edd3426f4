//! Shows what has been drawn straight to a front buffer or a pixmap, and waits for frames to arrive.

use super::{front, swap};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::surface::frame::RenderBuffer;
use crate::objects::surface::options::Kind;

/// Acts on the draw surface, once the host has flushed or finished.
#[inline]
pub fn flush(current: &Current) -> Result<()> {
    let Some(surface) = &current.draw else { return Ok(()) };
    let Some(mut state) = surface.lock_if_linked() else { return Ok(()) };
    if surface.kind == Kind::Pixmap {
        state.store_pixmap()
    } else if state.frame.render_buffer() == RenderBuffer::Front {
        swap::post(current, surface, &mut state, &[], RenderBuffer::Front)
    } else {
        front::show(current, surface, &mut state)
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
            window.presenter.settle();
        }
    }
    Ok(())
}

/// For when the context stops drawing to its surface, which flushes it.
pub fn before_leaving(current: &Current) {
    let Some(surface) = &current.draw else { return };
    let Some(mut state) = surface.lock_if_linked() else { return };
    if let Err(error) = state.store_pixmap().and_then(|()| front::show(current, surface, &mut state)) {
        log::info!("{}", error.cause);
    }
}
