//! `eglSwapBuffers`.

use super::resize::{self, Ask};
use crate::base::error::{Result, error};
use crate::objects::context::Context;
use crate::objects::surface::capture::Care;
use crate::objects::surface::frame::{RenderBuffer, Resize};
use crate::objects::surface::options::Kind;
use crate::objects::surface::state::{Link, State, Surface};
use crate::objects::surface::window::WindowLink;
use crate::objects::thread;
use khronos::egl;
use vk_backend::FrameOptions;

/// `rects` are what changed, as EGL gives them. None at all means everything.
pub fn swap(surface: &Surface, rects: &[[i32; 4]]) -> Result<()> {
    let current = thread::current_on(surface)?;
    // The host gets to work while we talk to the window system.
    // SAFETY: a context is current.
    unsafe { current.gl().glFlush() };
    match surface.kind {
        Kind::Pbuffer => Ok(()),
        Kind::Pixmap => surface.state.lock().store_pixmap(),
        Kind::Window => swap_window(&current.context, surface, rects),
    }
}

fn swap_window(context: &Context, surface: &Surface, rects: &[[i32; 4]]) -> Result<()> {
    let mut state = surface.state.lock();
    let next_buffer = linked_window(&mut state.link)?.granted_buffer(surface.config());
    // The frame that ends either mode is posted to the front buffer.
    let target = match next_buffer {
        RenderBuffer::Front => RenderBuffer::Front,
        RenderBuffer::Back => state.frame.render_buffer(),
    };
    post(context, surface, &mut state, rects, target)?;
    state.frame.switch_to(next_buffer);
    context.note_render_buffer(Some(next_buffer));
    Ok(())
}

/// Sends the frame to the window, and begins the next.
pub(super) fn post(
    context: &Context,
    surface: &Surface,
    state: &mut State,
    rects: &[[i32; 4]],
    target: RenderBuffer,
) -> Result<()> {
    // Where the app decides a window's size, the frame goes out at the size that it was drawn for.
    let keeps_its_size = linked_window(&mut state.link)?.native.presents_inline();
    let mut last_resize = Resize::Unchanged;
    if !keeps_its_size {
        last_resize = resize::follow_window(surface, state, Ask::Always)?;
    }

    let window = linked_window(&mut state.link)?;
    let damage = state.frame.damage(rects, state.buffer.size());
    let options = FrameOptions {
        pacing: window.pacing(target),
        metadata: state.metadata.for_vulkan(),
        present_time: state.frame.present_time,
        timed_as: window.collects_times.then_some(state.frame.id()),
    };
    let care = if context.survives_resets() { window.care_for_frame_of(context.handle) } else { Care::Usual };
    window.capture.present(&state.buffer, &mut window.presenter, damage, options, care)?;
    state.frame = state.frame.next(target, last_resize);

    if keeps_its_size {
        resize::follow_window(surface, state, Ask::Always)?;
    }
    Ok(())
}

fn linked_window(link: &mut Link) -> Result<&mut WindowLink> {
    match link {
        Link::Window(window) => Ok(window),
        _ => Err(error!(egl::BAD_SURFACE, "the surface has been destroyed")),
    }
}
