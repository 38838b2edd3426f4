//! Clears and blits of a window's pbuffer, made in the app's own context.
//!
//! When a second context binds a pbuffer, iris reallocates it without compression
//! (`Quirk::SECOND_CONTEXT_DECOMPRESSES`). Working in the app's context avoids that, and saves two context switches in
//! each swap. Each function here leaves the app's state as it was, and declines the work if it cannot. The code relies
//! on Mesa's behaviour, so other hosts always use a blit context.

use super::blit::blit_area;
use super::default_framebuffer::DefaultFramebuffer;
use super::discard_tests::may_have_discard_test;
use super::display_lists::is_list_open;
use super::framebuffer::{BufferRole, Framebuffer};
use crate::base::queries::Queries;
use crate::driver::binding::{self, Api};
use crate::objects::binding_point::{BindingPoint, SelectedBuffer};
use crate::objects::image::Image;
use crate::objects::storage::Storage;
use config_gen::{Quirk, Rect};
use khronos::{egl, gl};

/// Whether an app's context of this API may be able to clear or blit this buffer, if its state allows.
pub(super) fn suits(buffer: &Framebuffer, api: Api) -> bool {
    let host = &buffer.display.capabilities;
    // OpenGL ES would decode sRGB. It also refuses some multisampled blits, and blits to Mesa's images of more than 8
    // bits.
    let config = buffer.config();
    let is_plain = !buffer.options.srgb && config[egl::SAMPLES] == 0 && config.channels().rgb[0] <= 8;
    // A window's front buffer is excluded, since its colours may be in its pbuffer's front buffer.
    let is_back_pbuffer = buffer.options.role == BufferRole::Back && !buffer.is_emulated();
    (host.has_quirk(Quirk::SECOND_CONTEXT_DECOMPRESSES) && host.intercepts_gl_calls)
        && (api == Api::Desktop || is_plain)
        && is_back_pbuffer
        && !buffer.options.protection.is_on()
}

/// Copies `area`, counted from the bottom, from a buffer to an image of the same size. Returns false, and copies
/// nothing, if the app's context cannot be used.
pub(super) fn blit_to_image(buffer: &Framebuffer, image: &Image, area: Rect) -> bool {
    let reads_buffer = binding::current().is_some_and(|binding| binding.read == buffer.pbuffer.raw);
    let is_usable = |framebuffer: &DefaultFramebuffer| {
        reads_buffer
            && suits(buffer, framebuffer.api())
            && is_state_usable(*framebuffer)
            && !buffer.display.connection.is_gone()
    };
    let Some(framebuffer) = DefaultFramebuffer::current().filter(is_usable) else { return false };
    let gl = framebuffer.gl();
    // SAFETY: the context is current and has blits, and the image is live.
    framebuffer.with_host_framebuffer(BindingPoint::Read, || unsafe {
        // If another context has deleted the bound renderbuffer, we could not restore that binding afterwards.
        let renderbuffer = gl.integer(gl::RENDERBUFFER_BINDING);
        let has_orphan = renderbuffer != 0 && gl.glIsRenderbuffer(renderbuffer) == 0;
        if has_orphan || !matches!(gl.integer(gl::READ_BUFFER), gl::BACK | gl::BACK_LEFT) {
            return false;
        }
        let colours = Storage::renderbuffer_of(gl, image);
        with_capabilities_disabled(framebuffer, || {
            colours.with_bound(gl, BindingPoint::Draw, || blit_area(gl, area))
        });
        colours.delete(gl);
        true
    })
}

/// Whether `clear_and_copy` would do its work in the current context.
pub(super) fn can_clear_and_copy(framebuffer: DefaultFramebuffer) -> bool {
    let mut channels = [0; 4];
    // SAFETY: the context is current, and there is room for the answer.
    unsafe { framebuffer.gl().glGetIntegerv(gl::COLOR_WRITEMASK, channels.as_mut_ptr()) };
    !channels.contains(&0)
        && BindingPoint::BOTH.iter().all(|&side| framebuffer.selection(side) == SelectedBuffer::Back)
        && is_state_usable(framebuffer)
}

/// Clears the draw pbuffer, and then copies `area` to it from the read pbuffer.
pub(super) fn clear_and_copy(framebuffer: DefaultFramebuffer, area: Rect) {
    let gl = framebuffer.gl();
    // SAFETY: the context is current, and is of version 3 or later.
    let clear = || unsafe { gl.glClearBufferfv(gl::COLOR, 0, [0.0; 4].as_ptr()) };
    let work = || {
        if framebuffer.api() == Api::Desktop {
            framebuffer.with_back_left(clear)
        } else {
            clear()
        }
        if !area.is_empty() {
            // SAFETY: the context is current, and is of version 3 or later.
            framebuffer.with_host_framebuffer(BindingPoint::Read, || unsafe { blit_area(gl, area) });
        }
    };
    with_capabilities_disabled(framebuffer, || framebuffer.with_host_framebuffer(BindingPoint::Draw, work));
}

/// False if the app's state could discard our clear or blit, or let the app observe it.
fn is_state_usable(framebuffer: DefaultFramebuffer) -> bool {
    let gl = framebuffer.gl();
    if !framebuffer.has_version_3() || may_have_discard_test() {
        return false;
    }
    // SAFETY: the context is current, and each query is made in a version that has it.
    unsafe {
        // An open display list could record our calls, and the driver may log debug messages about a blit and its
        // shaders.
        !is_list_open(gl, framebuffer.gl_profile()) && gl.glIsEnabled(gl::DEBUG_OUTPUT) == 0
    }
}

/// Runs `work` with every GL capability disabled that would change the result of a clear or a blit.
fn with_capabilities_disabled(framebuffer: DefaultFramebuffer, work: impl FnOnce()) {
    let gl = framebuffer.gl();
    let switches: &[u32] = match framebuffer.api() {
        Api::Desktop => &[gl::RASTERIZER_DISCARD, gl::FRAMEBUFFER_SRGB],
        Api::Es => &[gl::RASTERIZER_DISCARD],
    };
    // SAFETY: the context is current, and version 3 has these switches.
    unsafe {
        let on: Vec<u32> = switches.iter().copied().filter(|&switch| gl.glIsEnabled(switch) != 0).collect();
        for &switch in &on {
            gl.glDisable(switch);
        }
        framebuffer.scissor_tests().while_off(gl, work);
        for &switch in &on {
            gl.glEnable(switch);
        }
    }
}
