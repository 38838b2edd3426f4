//! Replaces a window's buffers. Each frame has one size: the window's, when the app starts on the frame.

use crate::base::error::Result;
use crate::objects::dirty_bits::DirtyBit;
use crate::objects::surface::frame::{Resize, Sizing};
use crate::objects::surface::state::{Link, State, Surface};
use crate::objects::thread;
use config_gen::{Size, Transport};
use gl_host::Role;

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
    let Some(size) = new_size(surface, state, ask)? else { return Ok(Resize::Unchanged) };
    replace_buffers(surface, state, size, None)?;
    Ok(Resize::Replaced)
}

/// None if the buffers keep their size.
fn new_size(surface: &Surface, state: &State, ask: Ask) -> Result<Option<Size>> {
    let Link::Window(window) = &state.link else { return Ok(None) };
    let is_too_slow = ask == Ask::UnlessRemote && window.native.size_is_remote();
    if state.frame.holds_its_size() || is_too_slow || surface.claim.is_held_by_other_than(thread::id()) {
        return Ok(None);
    }
    let size = window.native.size()?;
    // A minimised window keeps the buffer that it had.
    if size == state.buffer.size() || size.is_empty() {
        return Ok(None);
    }
    surface.check_window_size(window, size)?;
    Ok(Some(size))
}

/// The new buffers keep the old ones' contents. `next_context` is the one that is about to be bound, if any.
fn replace_buffers(
    surface: &Surface,
    state: &mut State,
    size: Size,
    next_context: Option<&gl_host::Context>,
) -> Result<()> {
    let Link::Window(window) = &mut state.link else { return Ok(()) };
    let (back, direct) =
        window.capture.new_buffer(&state.buffer, &mut window.presenter, size, next_context)?;
    if let Some(front) = &mut state.front {
        front.buffer.replace_with(front.buffer.like(Role::Front, size)?);
    }
    if size != state.buffer.size() {
        state.frame.note_resize();
    }
    state.buffer.replace_with(back);
    window.capture.direct = direct;
    thread::current().map_or(Ok(()), |current| current.follow_buffer(surface, state))
}

/// Takes in what the window system has done, before `context` is bound. The first context can put a window on the direct
/// frame path, and a later one can take it off for good.
#[inline]
pub fn before_binding(surface: &Surface, context: &gl_host::Context, ask: Ask) -> Result<()> {
    let Some(mut state) = surface.lock_if_linked() else { return Ok(()) };
    let Some(window) = state.window() else { return state.load_pixmap() };
    window.capture.choice.note_context(&window.presenter, context);
    let is_wrong_kind = (window.capture.transport() == Transport::Direct) != window.capture.direct.is_some();
    // A window that has gone, or is too large, keeps its buffers. The app may only want to free its GL objects, and the
    // next swap reports the failure.
    let size = new_size(surface, &state, ask).unwrap_or(None);
    match size.or(is_wrong_kind.then_some(state.buffer.size())) {
        Some(size) => replace_buffers(surface, &mut state, size, Some(context)),
        None => Ok(()),
    }
}

/// For the frame's first use. After a failure the size stays open, so that the swap meets the failure and reports it.
pub fn fix_size(surface: &Surface, state: &mut State) -> Result<()> {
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
        thread::dirty_bits(|dirty_bits| dirty_bits.start(DirtyBit::Viewport));
    }
    state.buffer.size()
}

/// For a query of the buffer's age. On X11 an app may ask while it is idle, and answer a later resize with one frame.
pub fn before_age_query(surface: &Surface, state: &mut State) {
    let is_remote = state.window().is_some_and(|window| window.native.size_is_remote());
    if !is_remote {
        // The surface of a window that has gone still has an age.
        _ = fix_size(surface, state);
    } else if !state.frame.holds_its_size() {
        query_size(surface, state);
    }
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
    thread::dirty_bits(|dirty_bits| dirty_bits.start(DirtyBit::Viewport));
    Ok(())
}

/// Takes in what the window system has done: a window's new size, or its drawing to a pixmap.
pub fn follow_native(surface: &Surface) -> Result<()> {
    if let Some(mut state) = surface.lock_if_linked() {
        state.load_pixmap()?;
        follow_window(surface, &mut state, Ask::Always)?;
    }
    Ok(())
}

/// Runs on whichever thread resizes a window. It is for a host whose drawing we may not see.
pub fn on_resize() {
    if let Ok(Err(error)) = thread::guard(|_| follow_current_windows()) {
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
