//! A swap's blit, made in the app's own context. That spares it two changes of context, and the GPU a submission.
//!
//! It switches nothing on or off, so it declines wherever the app's state would change its pixels or show it to the app.
//! What it binds is put back, and what it makes is deleted again. It relies on Mesa's ways, so other hosts use a copier.

use super::blit::blit_area;
use super::default_framebuffer::DefaultFramebuffer;
use super::dialect::Dialect;
use super::framebuffer::{Framebuffer, Role};
use super::hidden_tests::may_have_hidden_test;
use crate::base::answers::Queries;
use crate::driver::binding;
use crate::objects::copier::Copier;
use crate::objects::image::Image;
use crate::objects::side::Side;
use crate::objects::storage::Storage;
use config_gen::Rect;
use khronos::{egl, gl};

#[derive(PartialEq)]
pub(super) enum Blit {
    Made,
    Declined,
}

/// Whether it is worth trying for buffers of this kind. `copier` is any of their display's.
pub(super) fn suits(buffer: &Framebuffer, copier: &Copier) -> bool {
    let host = &buffer.display.capabilities;
    let host_can = host.is_mesa() && host.sees_gl_calls && host.has("EGL_KHR_gl_texture_2D_image");
    // OpenGL ES would decode sRGB, and refuses some blits from samples, and to Mesa's images of more than 8 bits.
    let channels = buffer.config().channels();
    let is_plain = !buffer.options.srgb && buffer.config()[egl::SAMPLES] == 0 && channels.rgb[0] <= 8;
    // Otherwise the names that the app is given would grow with each frame.
    host_can && is_plain && !buffer.options.protection.is_on() && copier.reuses_names
}

/// Copies `area`, counted from the bottom, from a buffer that `suits` to an image of its size.
pub(super) fn try_blit(buffer: &Framebuffer, image: &Image, area: Rect) -> Blit {
    let Some(framebuffer) = DefaultFramebuffer::current() else { return Blit::Declined };
    let reads_buffer = binding::current().is_some_and(|binding| binding.read == buffer.pbuffer.raw);
    // A front buffer's colours may be in the other of its pbuffer's two.
    if !reads_buffer || buffer.options.role == Role::Front || !is_state_plain(framebuffer) {
        return Blit::Declined;
    }
    if buffer.display.connection.is_gone() {
        return Blit::Declined;
    }
    let gl = framebuffer.gl();
    // SAFETY: the context is current and has blits, and the image is live.
    framebuffer.with_hosts(Side::Read, || unsafe {
        if !matches!(gl.integer(gl::READ_BUFFER), gl::BACK | gl::BACK_LEFT) {
            return Blit::Declined;
        }
        let colours = Storage::renderbuffer_of(gl, image);
        colours.with_bound(gl, Side::Draw, || blit_area(gl, area));
        colours.delete(gl);
        Blit::Made
    })
}

fn is_state_plain(framebuffer: DefaultFramebuffer) -> bool {
    let gl = framebuffer.gl();
    let dialect = framebuffer.dialect();
    if dialect == Dialect::EarlyEs || may_have_hidden_test() {
        return false;
    }
    // SAFETY: the context is current, and each query is made in a version that has it.
    unsafe {
        let is_on = |switch| gl.glIsEnabled(switch) != 0;
        let loses_pixels = is_on(gl::SCISSOR_TEST) || is_on(gl::RASTERIZER_DISCARD);
        let decodes = dialect != Dialect::Es && is_on(gl::FRAMEBUFFER_SRGB);
        let is_compiled = dialect == Dialect::Compatibility && gl.integer(gl::LIST_INDEX) != 0;
        // The driver may remark on a blit, and on its shaders.
        let is_logged = is_on(gl::DEBUG_OUTPUT);
        // One that another context has deleted could not be bound again.
        let renderbuffer = gl.integer(gl::RENDERBUFFER_BINDING);
        let has_orphan = renderbuffer != 0 && gl.glIsRenderbuffer(renderbuffer) == 0;
        !(loses_pixels || decodes || is_compiled || is_logged || has_orphan)
    }
}
