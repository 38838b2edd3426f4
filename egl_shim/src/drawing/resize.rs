//! Replaces a window's buffers. Each frame has one size: the window's, when the app starts on the frame.

use crate::base::error::Result;
use crate::objects::dirty_bits::DirtyBit;
use crate::objects::surface::frame::{Resize, SizeState};
use crate::objects::surface::state::{NativeTarget, State, Surface};
use crate::objects::thread;
use config_gen::{Size, Transport};
use gl_host::BufferRole;

/// When a window is asked for its size.
#[derive(Clone, Copy, PartialEq)]
pub enum SizeQuery {
    Always,
    /// The window is asked unless that needs a round trip to a server, which is too slow for calls that must be cheap.
    UnlessRemote,
}

/// Resizes the buffers to match the window, unless the frame's size is `PinnedByViewport` or `Fixed`. If this thread's
/// context was bound to the old buffers, it is bound to the new ones.
///
/// The buffers of a surface that is current on another thread are left for that thread to change.
pub fn resize_to_window(surface: &Surface, state: &mut State, ask: SizeQuery) -> Result<Resize> {
    let Some(size) = new_size(surface, state, ask)? else { return Ok(Resize::Unchanged) };
    replace_buffers(surface, state, size, None)?;
    Ok(Resize::Replaced)
}

/// The size that the buffers should change to, or `None` if they keep their size.
fn new_size(surface: &Surface, state: &State, ask: SizeQuery) -> Result<Option<Size>> {
    let NativeTarget::Window(window) = &state.native_target else { return Ok(None) };
    let is_too_slow = ask == SizeQuery::UnlessRemote && window.native.size_is_remote();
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

/// The new buffers keep the old ones' contents. `next_context` is the context that is about to be bound, if any.
fn replace_buffers(
    surface: &Surface,
    state: &mut State,
    size: Size,
    next_context: Option<&gl_host::Context>,
) -> Result<()> {
    let NativeTarget::Window(window) = &mut state.native_target else { return Ok(()) };
    let (back, direct) =
        window.capture.new_buffer(&state.buffer, &mut window.presenter, size, next_context)?;
    if let Some(front) = &mut state.front {
        front.buffer.replace_with(front.buffer.new_compatible(BufferRole::Front, size)?);
    }
    if size != state.buffer.size() {
        state.frame.note_resize();
    }
    state.buffer.replace_with(back);
    window.capture.direct = direct;
    thread::current().map_or(Ok(()), |current| current.rebind(surface, state))
}

/// Picks up a window's new size or a pixmap's new pixels before `context` is bound. A window's first context can put it
/// on the direct frame path, and a later context can take it off that path permanently.
#[inline]
pub fn before_binding(surface: &Surface, context: &gl_host::Context, ask: SizeQuery) -> Result<()> {
    let Some(mut state) = surface.lock_for_implicit_work() else { return Ok(()) };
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

/// Resizes the buffers at the frame's first use, and fixes the size until the swap. After a failure the size is not
/// fixed, so that the swap meets the same failure and reports it.
pub fn fix_size(surface: &Surface, state: &mut State) -> Result<()> {
    resize_to_window(surface, state, SizeQuery::Always)?;
    state.frame.size_state = SizeState::Fixed;
    Ok(())
}

/// The value of `EGL_WIDTH` and `EGL_HEIGHT`. A surface still has a size after its window has been destroyed.
pub fn query_size(surface: &Surface, state: &mut State) -> Size {
    let NativeTarget::Window(window) = &state.native_target else { return state.buffer.size() };
    if state.frame.size_state == SizeState::Fixed {
        return state.buffer.size();
    }
    if surface.claim.is_held_by_other_than(thread::id()) {
        let can_follow = |size: &Size| !size.is_empty() && surface.check_window_size(window, *size).is_ok();
        let next = window.native.size().ok().filter(can_follow);
        return next.unwrap_or(state.buffer.size());
    }
    state.frame.size_state = SizeState::FollowsWindow;
    if resize_to_window(surface, state, SizeQuery::Always).is_ok() {
        state.frame.size_state = SizeState::Queried;
        thread::dirty_bits(|dirty_bits| dirty_bits.set(DirtyBit::Viewport));
    }
    state.buffer.size()
}

/// Updates the size before the buffer's age is queried. On X11 the query does not fix the size, because an app may
/// query the age while it is idle, and then draw only one frame in response to a later resize.
pub fn before_age_query(surface: &Surface, state: &mut State) {
    let is_remote = state.window().is_some_and(|window| window.native.size_is_remote());
    if !is_remote {
        // The error is ignored, since a surface still has an age after its window has been destroyed.
        _ = fix_size(surface, state);
    } else if !state.frame.holds_its_size() {
        query_size(surface, state);
    }
}

/// An app that queried the size and sets a viewport of that size is drawing for it, so the frame keeps that size even
/// if the window has been resized since.
pub fn note_viewport(surface: &Surface, viewport: Size) -> Result<()> {
    let Some(mut state) = surface.lock_for_implicit_work() else { return Ok(()) };
    let NativeTarget::Window(window) = &state.native_target else { return Ok(()) };
    if !matches!(state.frame.size_state, SizeState::Queried | SizeState::PinnedByViewport) {
        return Ok(());
    }
    if viewport != state.buffer.size() {
        state.frame.size_state = SizeState::Queried;
    } else if window.native.size()? != viewport {
        state.frame.size_state = SizeState::PinnedByViewport;
    } else {
        return Ok(());
    }
    thread::dirty_bits(|dirty_bits| dirty_bits.set(DirtyBit::Viewport));
    Ok(())
}

/// Picks up the window system's changes: a window's new size, or native drawing to a pixmap.
pub fn follow_native(surface: &Surface) -> Result<()> {
    if let Some(mut state) = surface.lock_for_implicit_work() {
        state.load_pixmap()?;
        resize_to_window(surface, &mut state, SizeQuery::Always)?;
    }
    Ok(())
}

/// The resize callback, which runs on the thread that resizes a window. It acts only for a host whose GL calls may
/// bypass our wrappers, since the first draw of a frame then cannot trigger the resize.
pub fn on_resize() {
    if let Ok(Err(error)) = thread::guard(|_| follow_current_windows()) {
        log::info!("a resize: {}", error.cause);
    }
}

fn follow_current_windows() -> Result<()> {
    let Some(current) = thread::current().filter(|current| !current.context.session.intercepts_gl_calls())
    else {
        return Ok(());
    };
    for surface in current.surfaces() {
        if let Some(mut state) = surface.lock_for_implicit_work() {
            resize_to_window(surface, &mut state, SizeQuery::UnlessRemote)?;
        }
    }
    Ok(())
}
