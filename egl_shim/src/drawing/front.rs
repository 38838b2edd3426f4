//! Desktop GL's front buffer: making it when the app first uses it, showing it at a flush, and dropping it at a swap.

use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::dirty_bits::DirtyBits;
use crate::objects::surface::frame::RenderBuffer;
use crate::objects::surface::front::Front;
use crate::objects::surface::state::{Link, State, Surface};
use crate::objects::thread;
use config_gen::Damage;
use gl_host::{Selected, Side};
use std::sync::Arc;
use vk_backend::{FrameOptions, Pacing};

pub(super) fn before_use(current: &Current, surface: &Surface, state: &mut State, side: Side) -> Result<()> {
    let Link::Window(window) = &mut state.link else { return Ok(()) };
    // In `EGL_KHR_mutable_render_buffer`'s single-buffer mode, `GL_FRONT` and `GL_BACK` are the same buffer.
    if state.frame.render_buffer() == RenderBuffer::Front {
        return Ok(());
    }
    let selected = current.context.host.selection(side);
    if side == Side::Draw && matches!(selected, Selected::Back | Selected::Nothing) {
        state.frame.has_begun_back = true;
    }
    if state.front.is_none() && matches!(selected, Selected::Front | Selected::FrontAndBack) {
        state.front = Some(Front::new(window.capture.last_frame(&state.buffer, &mut window.presenter)?));
    }
    let Some(front) = &mut state.front else { return Ok(()) };
    front.before_use(&state.buffer, side, selected)?;
    current.follow_buffer(surface, state)
}

/// Sends the front buffer to the window, if it has been drawn to. Such drawing does not wait for a refresh.
pub(super) fn show(current: &Current, surface: &Arc<Surface>, state: &mut State) -> Result<()> {
    let (Link::Window(window), Some(front)) = (&mut state.link, &mut state.front) else { return Ok(()) };
    current.context.note_swap(surface);
    let Some(buffer) = front.take_if_dirty(&state.buffer)? else { return Ok(()) };
    thread::dirty_bits(DirtyBits::start_frame);
    state.frame.note_front_shown();
    let options = FrameOptions {
        pacing: Pacing::Interval(0),
        metadata: state.metadata.for_frame(surface.options.color_space.surface_space),
        ..FrameOptions::default()
    };
    window.capture.present(buffer, &mut window.presenter, &Damage::whole(buffer.size()), &options, false)
}

/// Drops the front buffer at a swap, since the back buffer's frame replaces its contents.
pub(super) fn discard(current: &Current, surface: &Surface, state: &mut State) -> Result<()> {
    let Some(front) = state.front.take() else { return Ok(()) };
    current.follow_buffer(surface, state)?;
    front.hand_depths_to(&state.buffer)
}
