//! Gives each frame of a window one size: the window's, when the app starts on the frame.

use super::two_buffers;
use crate::base::error::Result;
use crate::objects::surface::frame::{Resize, Sizing};
use crate::objects::surface::state::{Link, State, Surface};
use crate::objects::thread;
use crate::objects::watch::Use;
use config_gen::Size;

/// When a window is asked for its size.
#[derive(Clone, Copy, PartialEq)]
pub enum Ask {
    Always,
    /// A request to a server is too slow for calls that have to be cheap.
    UnlessRemote,
}

/// Gives the buffers the window's size, unless the frame holds its own. Binds this thread's context to the new ones
/// if it had the old ones.
///
/// The buffers of a surface that is current on another thread are left for that thread to change.
pub fn follow_window(surface: &Surface, state: &mut State, ask: Ask) -> Result<Resize> {
    let Link::Window(window) = &state.link else { return Ok(Resize::Unchanged) };
    let is_too_slow = ask == Ask::UnlessRemote && window.native.size_is_remote();
    if state.frame.holds_its_size() || is_too_slow || surface.claim.is_held_by_other_than(thread::id()) {
        return Ok(Resize::Unchanged);
    }
    let size = window.native.size()?;
    // A minimised window keeps the buffer that it had.
    if size == state.buffer.size() || size.is_empty() {
        return Ok(Resize::Unchanged);
    }
    surface.check_window_size(window, size)?;

    two_buffers::restore_contents(surface, state)?;
    state.spare = None;
    let new_back = state.buffer.resized(size)?;
    let mut old_front = None;
    if let Some(front) = &mut state.front {
        let new_front = front.buffer.resized(size)?;
        old_front = Some(std::mem::replace(&mut front.buffer, new_front));
    }
    let old_back = std::mem::replace(&mut state.buffer, new_back);
    state.frame.note_resize();
    if let Some(current) = thread::current() {
        current.follow_buffer(surface, state)?;
    }
    drop((old_back, old_front));
    Ok(Resize::Replaced)
}

/// For the frame's first use. After a failure the size stays open, so that the swap meets the failure and reports it.
pub fn fix_size(surface: &Surface, state: &mut State) -> Result<()> {
    two_buffers::restore_contents(surface, state)?;
    follow_window(surface, state, Ask::Always)?;
    state.frame.sizing = Sizing::Fixed;
    Ok(())
}

/// The answer to `EGL_WIDTH` and `EGL_HEIGHT`. The surface of a window that has gone still has a size.
pub fn query_size(surface: &Surface, state: &mut State) -> Size {
    let Link::Window(window) = &state.link else { return state.buffer.size() };
    if state.frame.sizing == Sizing::Fixed {
        return state.buffer.size();
    }
    if surface.claim.is_held_by_other_than(thread::id()) {
        let can_follow = |size: &Size| !size.is_empty() && surface.check_window_size(window, *size).is_ok();
        let next = window.native.size().ok().filter(can_follow);
        return next.unwrap_or(state.buffer.size());
    }
    state.frame.sizing = Sizing::Open;
    if follow_window(surface, state, Ask::Always).is_ok() {
        state.frame.sizing = Sizing::Told;
        thread::watch(|watch| watch.start(Use::Viewport));
    }
    state.buffer.size()
}

/// An app that was told a size and sets a viewport of that size draws for it, even if the window has moved on.
pub fn note_viewport(surface: &Surface, viewport: Size) -> Result<()> {
    let Some(mut state) = surface.lock_if_linked() else { return Ok(()) };
    let Link::Window(window) = &state.link else { return Ok(()) };
    if !matches!(state.frame.sizing, Sizing::Told | Sizing::Kept) {
        return Ok(());
    }
    if viewport != state.buffer.size() {
        state.frame.sizing = Sizing::Told;
    } else if window.native.size()? != viewport {
        state.frame.sizing = Sizing::Kept;
    } else {
        return Ok(());
    }
    thread::watch(|watch| watch.start(Use::Viewport));
    Ok(())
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

/// Runs on whichever thread resizes a window. It is for a host whose drawing we may not see.
pub fn on_resize() {
    if let Ok(Err(error)) = std::panic::catch_unwind(follow_current_windows) {
        log::info!("a resize: {}", error.cause);
    }
}

fn follow_current_windows() -> Result<()> {
    let Some(current) = thread::current().filter(|current| !current.context.session.sees_gl_calls()) else {
        return Ok(());
    };
    for surface in current.surfaces() {
        if let Some(mut state) = surface.lock_if_linked() {
            follow_window(surface, &mut state, Ask::UnlessRemote)?;
        }
    }
    Ok(())
}
