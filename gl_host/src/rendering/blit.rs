//! Copies between the framebuffers that are bound.

use config_gen::{Rect, Size};
use khronos::gl;
use khronos::tables::GlFunctions;

/// Copies the colours of `area`, which is counted from the bottom.
///
/// # Safety
/// A context that has blits must be current.
pub(super) unsafe fn blit_area(gl: &GlFunctions, area: Rect) {
    let [x0, y0, x1, y1] =
        [area.x, area.y, area.x + area.width, area.y + area.height].map(|edge| edge as i32);
    // SAFETY: a context is current, and GL checks the rest.
    unsafe { gl.glBlitFramebuffer(x0, y0, x1, y1, x0, y0, x1, y1, gl::COLOR_BUFFER_BIT, gl::NEAREST) };
}

/// # Safety
/// A blit context must be current.
pub(super) unsafe fn blit_and_finish(gl: &GlFunctions, size: Size) {
    // SAFETY: the caller's promise is passed on.
    unsafe { blit_planes_and_finish(gl, size, gl::COLOR_BUFFER_BIT) };
}

/// # Safety
/// A blit context must be current.
pub(super) unsafe fn blit_planes_and_finish(gl: &GlFunctions, size: Size, planes: u32) {
    let width = size.width as i32;
    let height = size.height as i32;
    // SAFETY: a context is current, and GL checks the rest.
    unsafe {
        gl.glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, planes, gl::NEAREST);
        gl.glFinish();
    }
}
