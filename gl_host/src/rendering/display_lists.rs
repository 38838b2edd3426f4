//! Keeps our own GL calls out of a display list that the app has open.
//!
//! Bindings and queries are never compiled into a list. `glDrawBuffer` and `glReadBuffer` are, and Mesa compiles
//! `glBlitFramebuffer` too, but the direct state access forms of all three are not.

use super::gl_profile::GlProfile;
use crate::base::queries::Queries;
use crate::objects::binding_point::BindingPoint;
use config_gen::Size;
use khronos::gl;
use khronos::tables::GlFunctions;
use std::sync::atomic::{AtomicBool, Ordering};

static ANY_LIST_CLEARS_BUFFERS: AtomicBool = AtomicBool::new(false);

/// # Safety
/// A context of that profile must be current.
pub(super) unsafe fn is_list_open(gl: &GlFunctions, gl_profile: GlProfile) -> bool {
    // SAFETY: the context is current, and has display lists.
    gl_profile == GlProfile::Compatibility && unsafe { gl.integer(gl::LIST_INDEX) } != 0
}

/// Whether a display list is open, and the context has the calls that stay out of it.
///
/// # Safety
/// A context of that profile must be current.
pub(super) unsafe fn must_bypass_list(gl: &GlFunctions, gl_profile: GlProfile) -> bool {
    // SAFETY: the context is current.
    unsafe {
        is_list_open(gl, gl_profile)
            && gl.extensions().iter().any(|name| name == "GL_ARB_direct_state_access")
    }
}

/// Blits without changing what the open display list does. Every call that affects the scissor test is compiled, so the
/// test is turned off between a push and a pop, which together have no effect when the list is called.
///
/// Under `GL_COMPILE` those calls are not executed, and the scissor test still clips the blit. But nothing is drawn in
/// that mode, so `glNewList` resolves the samples beforehand.
///
/// # Safety
/// `must_bypass_list` must be true of the current context.
pub(super) unsafe fn blit_past_list(
    gl: &GlFunctions,
    [source, destination]: [u32; 2],
    size: Size,
    mask: u32,
) {
    let width = size.width as i32;
    let height = size.height as i32;
    // SAFETY: the context is current, and has these calls.
    unsafe {
        gl.glPushAttrib(gl::SCISSOR_BIT);
        gl.glDisable(gl::SCISSOR_TEST);
        gl.glBlitNamedFramebuffer(
            source,
            destination,
            0,
            0,
            width,
            height,
            0,
            0,
            width,
            height,
            mask,
            gl::NEAREST,
        );
        gl.glPopAttrib();
    }
}

/// Selects one buffer of `framebuffer`.
///
/// # Safety
/// A context of that profile must be current, with `framebuffer` bound on that side.
pub(super) unsafe fn select_buffer(
    gl: &GlFunctions,
    gl_profile: GlProfile,
    side: BindingPoint,
    framebuffer: u32,
    buffer: u32,
) {
    // SAFETY: the context is current, and each call is made only where the context has it.
    unsafe {
        let by_name = must_bypass_list(gl, gl_profile);
        match side {
            BindingPoint::Read if by_name => gl.glNamedFramebufferReadBuffer(framebuffer, buffer),
            BindingPoint::Read => gl.glReadBuffer(buffer),
            BindingPoint::Draw if by_name => gl.glNamedFramebufferDrawBuffer(framebuffer, buffer),
            BindingPoint::Draw if matches!(gl_profile, GlProfile::Es | GlProfile::Es1Or2) => {
                gl.glDrawBuffers(1, &buffer)
            }
            BindingPoint::Draw => gl.glDrawBuffer(buffer),
        }
    }
}

pub(super) fn note_list_that_clears_buffers() {
    ANY_LIST_CLEARS_BUFFERS.store(true, Ordering::Relaxed);
}

/// Whether any context has compiled a `glClearBuffer` into a display list. Hardly any program does.
#[inline]
pub fn any_list_clears_buffers() -> bool {
    ANY_LIST_CLEARS_BUFFERS.load(Ordering::Relaxed)
}
