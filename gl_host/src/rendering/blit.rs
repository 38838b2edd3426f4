//! Copies between the framebuffers that a copier has bound.

use config_gen::Size;
use khronos::gl;
use khronos::tables::GlFunctions;

/// # Safety
/// A copier must be current.
pub(super) unsafe fn blit_and_finish(gl: &GlFunctions, size: Size) {
    // SAFETY: the caller's promise is passed on.
    unsafe { blit_planes_and_finish(gl, size, gl::COLOR_BUFFER_BIT) };
}

/// # Safety
/// A copier must be current.
pub(super) unsafe fn blit_planes_and_finish(gl: &GlFunctions, size: Size, planes: u32) {
    let width = size.width as i32;
    let height = size.height as i32;
    // SAFETY: a context is current, and GL checks the rest.
    unsafe {
        gl.glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, planes, gl::NEAREST);
        gl.glFinish();
    }
}
