//! Desktop GL's front buffer: making it when the app first uses it, showing it at a flush, and dropping it at a swap.

use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::dirty_bits::DirtyBits;
use crate::objects::surface::frame::RenderBuffer;
use crate::objects::surface::front::Front;
use crate::objects::surface::state::{NativeTarget, State, Surface};
use crate::objects::thread;
use config_gen::Damage;
use gl_host::{BindingPoint, SelectedBuffer};
use std::sync::Arc;
use vk_backend::{FrameOptions, Pacing};

pub(super) fn before_use(
    current: &Current,
    surface: &Surface,
    state: &mut State,
    side: BindingPoint,
) -> Result<()> {
    let NativeTarget::Window(window) = &mut state.native_target else { return Ok(()) };
    // In `EGL_KHR_mutable_render_buffer`'s single-buffer mode, `GL_FRONT` and `GL_BACK` are the same buffer.
    if state.frame.render_buffer() == RenderBuffer::Front {
        return Ok(());
    }
    let selected = current.context.host.selection(side);
    if side == BindingPoint::Draw && matches!(selected, SelectedBuffer::Back | SelectedBuffer::Nothing) {
        state.frame.has_begun_back = true;
    }
    if state.front.is_none() && matches!(selected, SelectedBuffer::Front | SelectedBuffer::FrontAndBack) {
        state.front = Some(Front::new(window.capture.last_frame(&state.buffer, &mut window.presenter)?));
    }
    let Some(front) = &mut state.front else { return Ok(()) };
    front.before_use(&state.buffer, side, selected)?;
    current.rebind(surface, state)
}

/// Sends the front buffer to the window, if it has been drawn to. Such drawing does not wait for a refresh.
pub(super) fn present_front_buffer(
    current: &Current,
    surface: &Arc<Surface>,
    state: &mut State,
) -> Result<()> {
    let (NativeTarget::Window(window), Some(front)) = (&mut state.native_target, &mut state.front) else {
        return Ok(());
    };
    current.context.note_swap(surface);
    let Some(buffer) = front.take_if_dirty(&state.buffer)? else { return Ok(()) };
    thread::dirty_bits(DirtyBits::start_frame);
    state.frame.note_front_shown();
    let options = FrameOptions {
        pacing: Pacing::Interval(0),
        metadata: state.metadata.for_frame(surface.options.color_space.surface_color_space),
        ..FrameOptions::default()
    };
    window.capture.present(buffer, &mut window.presenter, &Damage::whole(buffer.size()), &options, false)
}

/// Drops the front buffer at a swap, since the back buffer's frame replaces its contents.
pub(super) fn discard(current: &Current, surface: &Surface, state: &mut State) -> Result<()> {
    let Some(front) = state.front.take() else { return Ok(()) };
    current.rebind(surface, state)?;
    front.hand_depths_to(&state.buffer)
}
