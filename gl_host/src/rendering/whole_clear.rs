//! Whether a `glClear` leaves anything of what a buffer held.

use super::default_framebuffer::DefaultFramebuffer;
use super::dialect::Dialect;
use super::framebuffer::Framebuffer;
use super::hidden_tests::may_have_hidden_test;
use crate::base::answers::Queries;
use khronos::{egl, gl};

const ALL_PLANES: u32 = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;

/// Whether a clear of these planes would now set every bit of `buffer`, to which the context draws.
pub fn is_whole_clear(framebuffer: DefaultFramebuffer, buffer: &Framebuffer, planes: u32) -> bool {
    let gl = framebuffer.gl();
    let config = buffer.config();
    let names = |plane: u32| planes & plane != 0;
    if !names(gl::COLOR_BUFFER_BIT) || names(!ALL_PLANES) || may_have_hidden_test() {
        return false;
    }
    // SAFETY: the context is current, each query is made in a version that has it, and there is room for the answers.
    unsafe {
        let is_on = |switch| gl.glIsEnabled(switch) != 0;
        if is_on(gl::SCISSOR_TEST)
            || (framebuffer.dialect() != Dialect::EarlyEs && is_on(gl::RASTERIZER_DISCARD))
        {
            return false;
        }
        let mut channels = [0; 4];
        gl.glGetIntegerv(gl::COLOR_WRITEMASK, channels.as_mut_ptr());
        let clears_depths = config[egl::DEPTH_SIZE] == 0
            || (names(gl::DEPTH_BUFFER_BIT) && gl.integer(gl::DEPTH_WRITEMASK) != 0);
        let stencil_bits = config[egl::STENCIL_SIZE] as u32;
        let clears_stencils = stencil_bits == 0
            || (names(gl::STENCIL_BUFFER_BIT)
                && gl.integer(gl::STENCIL_WRITEMASK).trailing_ones() >= stencil_bits);
        !channels.contains(&0) && clears_depths && clears_stencils
    }
}
