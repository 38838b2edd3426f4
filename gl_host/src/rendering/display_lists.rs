//! Keeps our own GL calls out of a display list that the app has open.
//!
//! Bindings and queries are never compiled into a list. `glDrawBuffer` and `glReadBuffer` are, but their direct state
//! access forms are not.

use super::dialect::Dialect;
use crate::base::answers::Queries;
use crate::objects::side::Side;
use khronos::gl;
use khronos::tables::GlFunctions;
use std::sync::atomic::{AtomicBool, Ordering};

static ANY_LIST_CLEARS_BUFFERS: AtomicBool = AtomicBool::new(false);

/// # Safety
/// A context of that dialect must be current.
pub(super) unsafe fn is_list_open(gl: &GlFunctions, dialect: Dialect) -> bool {
    // SAFETY: the context is current, and has display lists.
    dialect == Dialect::Compatibility && unsafe { gl.integer(gl::LIST_INDEX) } != 0
}

/// Selects one buffer of `framebuffer`.
///
/// # Safety
/// A context of that dialect must be current, with `framebuffer` bound on that side.
pub(super) unsafe fn select_buffer(
    gl: &GlFunctions,
    dialect: Dialect,
    side: Side,
    framebuffer: u32,
    buffer: u32,
) {
    // SAFETY: the context is current, and each call is made only where the context has it.
    unsafe {
        let by_name = is_list_open(gl, dialect)
            && gl.extensions().iter().any(|name| name == "GL_ARB_direct_state_access");
        match side {
            Side::Read if by_name => gl.glNamedFramebufferReadBuffer(framebuffer, buffer),
            Side::Read => gl.glReadBuffer(buffer),
            Side::Draw if by_name => gl.glNamedFramebufferDrawBuffer(framebuffer, buffer),
            Side::Draw if matches!(dialect, Dialect::Es | Dialect::EarlyEs) => gl.glDrawBuffers(1, &buffer),
            Side::Draw => gl.glDrawBuffer(buffer),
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
