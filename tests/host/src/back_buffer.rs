//! Simulates pbuffers that have only a back buffer, as NVIDIA's do. Mesa's pbuffers also accept `GL_FRONT` and the
//! other names of the front buffer.

use crate::extensions::{gl_integer, is_es};
use crate::require;
use crate::tokens::*;

const FRONT_NAMES: [i32; 4] = [GL_FRONT, GL_FRONT_LEFT, GL_FRONT_AND_BACK, GL_LEFT];

unsafe fn check(framebuffer: i32, tokens: &[i32]) {
    let names_front = tokens.iter().any(|token| FRONT_NAMES.contains(token));
    // OpenGL ES has no names for the front buffer, so Mesa raises the error there.
    require(framebuffer != 0 || !names_front || is_es(), "a pbuffer has no front buffer");
}

/// Picks out `GL_FRONT_LEFT` from a list of draw buffers. The front buffer's other names are invalid in such a list on
/// any framebuffer, so Mesa is left to raise that error.
unsafe fn list(count: i32, tokens: *const i32) -> &'static [i32] {
    let names_front =
        count > 0 && std::slice::from_raw_parts(tokens, count as usize).contains(&GL_FRONT_LEFT);
    if names_front { &[GL_FRONT_LEFT] } else { &[] }
}

replacements! {
    fn glDrawBuffer(token: i32) {
        check(gl_integer(GL_DRAW_FRAMEBUFFER_BINDING), &[token]);
        mesa!(glDrawBuffer(token));
    }

    fn glDrawBuffers(count: i32, tokens: *const i32) {
        check(gl_integer(GL_DRAW_FRAMEBUFFER_BINDING), list(count, tokens));
        mesa!(glDrawBuffers(count, tokens));
    }

    fn glReadBuffer(token: i32) {
        check(gl_integer(GL_READ_FRAMEBUFFER_BINDING), &[token]);
        mesa!(glReadBuffer(token));
    }

    fn glNamedFramebufferDrawBuffer(framebuffer: i32, token: i32) {
        check(framebuffer, &[token]);
        mesa!(glNamedFramebufferDrawBuffer(framebuffer, token));
    }

    fn glNamedFramebufferDrawBuffers(framebuffer: i32, count: i32, tokens: *const i32) {
        check(framebuffer, list(count, tokens));
        mesa!(glNamedFramebufferDrawBuffers(framebuffer, count, tokens));
    }

    fn glNamedFramebufferReadBuffer(framebuffer: i32, token: i32) {
        check(framebuffer, &[token]);
        mesa!(glNamedFramebufferReadBuffer(framebuffer, token));
    }

    fn glGetFramebufferAttachmentParameteriv(target: i32, attachment: i32, name: i32, value: *mut i32) {
        check(0, &[attachment]);
        mesa!(glGetFramebufferAttachmentParameteriv(target, attachment, name, value));
    }
}
