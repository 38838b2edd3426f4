//! Keeps a window surface's buffer the size of its window.

use crate::base::error::Result;
use crate::objects::surface::frame::Resize;
use crate::objects::surface::state::{Link, State, Surface, check_size};
use crate::objects::thread;
use config_gen::Size;

/// When a window is asked for its size.
#[derive(Clone, Copy, PartialEq)]
pub enum Ask {
    Always,
    /// A request to a server is too slow for calls that have to be cheap.
    UnlessRemote,
}

/// Gives the buffer the window's size, and binds this thread's context to the new buffer if it had the old one.
///
/// The buffer of a surface that is current on another thread is left for that thread to change.
pub fn follow_window(surface: &Surface, state: &mut State, ask: Ask) -> Result<Resize> {
    let Link::Window(window) = &state.link else { return Ok(Resize::Unchanged) };
    let is_too_slow = ask == Ask::UnlessRemote && window.native.size_is_remote();
    if is_too_slow || surface.claim.is_held_by_other_than(thread::id()) {
        return Ok(Resize::Unchanged);
    }
    let size = window.native.size()?;
    // A minimised window keeps the buffer that it had.
    if size == state.buffer.size() || size.is_empty() {
        return Ok(Resize::Unchanged);
    }
    check_size(size, window.max_size)?;

    let new_buffer = state.buffer.resized(size)?;
    let old_buffer = std::mem::replace(&mut state.buffer, new_buffer);
    state.frame.note_resize();
    if let Some(current) = thread::current() {
        current.follow_buffer(surface, state)?;
    }
    drop(old_buffer);
    Ok(Resize::Replaced)
}

/// Takes in what the window system has done: a window's new size, or its drawing to a pixmap.
#[inline]
pub fn follow_native(surface: &Surface, ask: Ask) -> Result<()> {
    if let Some(mut state) = surface.lock_if_linked() {
        state.load_pixmap()?;
        follow_window(surface, &mut state, ask)?;
    }
    Ok(())
}

/// `reach` is the viewport's top right corner.
#[inline]
pub fn before_viewport(surface: &Surface, reach: Size) -> Result<()> {
    let Some(mut state) = surface.lock_if_linked() else { return Ok(()) };
    let Link::Window(window) = &state.link else { return Ok(()) };
    if window.native.size_is_remote() {
        // After a shrink the frame fits, and the swap cuts it out.
        if reach.fits_in(state.buffer.size()) {
            return Ok(());
        }
        // Passes into textures that are larger than the window must not each cost a round trip.
        if state.frame.has_asked_for(reach) && !state.buffer.is_draw_target() {
            return Ok(());
        }
        state.frame.note_asked_for(reach);
    }
    follow_window(surface, &mut state, Ask::Always)?;
    Ok(())
}

/// Runs on whichever thread resizes a window. Another thread's window catches up at its next `glViewport`,
/// query or swap.
pub fn on_resize() {
    if let Ok(Err(error)) = std::panic::catch_unwind(follow_current_windows) {
        log::info!("a resize: {}", error.cause);
    }
}

fn follow_current_windows() -> Result<()> {
    let Some(current) = thread::current() else { return Ok(()) };
    for surface in current.surfaces() {
        if let Some(mut state) = surface.lock_if_linked() {
            follow_window(surface, &mut state, Ask::UnlessRemote)?;
        }
    }
    Ok(())
}
