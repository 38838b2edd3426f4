//! `eglSwapBuffers`.

use super::front;
use super::resize::{self, SizeQuery};
use crate::base::error::{Result, error};
use crate::objects::current::Current;
use crate::objects::dirty_bits::DirtyBits;
use crate::objects::surface::frame::{RenderBuffer, Resize, SizeState};
use crate::objects::surface::options::Kind;
use crate::objects::surface::state::{NativeTarget, State, Surface};
use crate::objects::surface::window::WindowSurface;
use crate::objects::thread;
use config_gen::Transport;
use khronos::egl;
use std::sync::Arc;
use vk_backend::FrameOptions;

/// `rects` are the damage rectangles, as EGL gives them. An empty list means the whole surface.
pub fn swap(surface: &Arc<Surface>, rects: &[[i32; 4]]) -> Result<()> {
    let current = thread::current_on(surface)?;
    let mut state = surface.state.lock();
    // A flush lets the host render while we talk to the window system or wait. It is skipped if the shared path's blit
    // follows at once, so that the drawing and the blit go to the GPU together.
    let blits_at_once = state.window().is_some_and(|window| {
        window.capture.transport() == Transport::Shared && !window.presenter.is_copying()
    });
    if !blits_at_once {
        // SAFETY: a context is current.
        unsafe { current.gl().glFlush() };
    }
    match surface.kind {
        Kind::Pbuffer => Ok(()),
        Kind::Pixmap => state.store_pixmap(),
        Kind::Window => swap_window(&current, surface, &mut state, rects),
    }
}

fn swap_window(
    current: &Current,
    surface: &Arc<Surface>,
    state: &mut State,
    rects: &[[i32; 4]],
) -> Result<()> {
    let next_buffer = attached_window(&mut state.native_target)?.granted_buffer(surface.config());
    // A swap that enters or leaves single-buffer mode posts its frame to the front buffer.
    let target = match next_buffer {
        RenderBuffer::Front => RenderBuffer::Front,
        RenderBuffer::Back => state.frame.render_buffer(),
    };
    front::discard(current, surface, state)?;
    post(current, surface, state, rects, target)?;
    state.frame.switch_to(next_buffer);
    current.context.note_render_buffer(Some(next_buffer));
    Ok(())
}

/// Sends the frame to the window, and begins the next.
pub(super) fn post(
    current: &Current,
    surface: &Arc<Surface>,
    state: &mut State,
    rects: &[[i32; 4]],
    target: RenderBuffer,
) -> Result<()> {
    let context = &current.context;
    // The size state is reset first, so that the next frame follows the window's size even if this frame fails.
    let size_state = std::mem::replace(&mut state.frame.size_state, SizeState::FollowsWindow);
    thread::dirty_bits(DirtyBits::start_frame);

    // A frame whose size is still `FollowsWindow` has not been drawn to, unless the host's GL calls can bypass our
    // wrappers.
    let sees_drawing = context.session.intercepts_gl_calls();
    let mut last_resize = Resize::Unchanged;
    if sees_drawing && size_state == SizeState::FollowsWindow {
        last_resize = resize::resize_to_window(surface, state, SizeQuery::Always)?;
    }
    context.note_swap(surface);

    let window = attached_window(&mut state.native_target)?;
    let damage = state.frame.damage(rects, state.buffer.size());
    let options = FrameOptions {
        pacing: window.pacing(target),
        metadata: state.metadata.for_frame(surface.options.color_space.surface_color_space),
        present_time: state.frame.present_time,
        is_timed: window.collects_times,
        swap: state.frame.id(),
    };
    let may_follow_reset = context.survives_resets() && window.is_first_frame_of(context.handle);
    window.capture.present(&state.buffer, &mut window.presenter, &damage, &options, may_follow_reset)?;
    state.frame = state.frame.next(target, last_resize);

    if !sees_drawing {
        resize::resize_to_window(surface, state, SizeQuery::Always)?;
    }
    Ok(())
}

fn attached_window(native_target: &mut NativeTarget) -> Result<&mut WindowSurface> {
    match native_target {
        NativeTarget::Window(window) => Ok(window),
        _ => Err(error!(egl::BAD_SURFACE, "the surface has been destroyed")),
    }
}
