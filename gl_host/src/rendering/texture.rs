//! `eglBindTexImage`: a buffer as the storage of a texture.

use super::framebuffer::Framebuffer;
use crate::base::error::Result;
use crate::base::queries::Queries;
use crate::driver::binding;
use crate::objects::image::Image;
use config_gen::ProtectedStorage;
use khronos::{egl, gl};

/// Whether the texture gets a copy of the buffer, through an EGLImage. The host's own `eglBindTexImage` gives a blank
/// texture on llvmpipe (`Quirk::BLANK_BOUND_TEX_IMAGE`), and cannot see an emulated framebuffer.
fn binds_through_image(buffer: &Framebuffer) -> bool {
    buffer.display.capabilities.has("EGL_KHR_gl_texture_2D_image")
        && buffer.protected_in() != Some(ProtectedStorage::Pbuffer)
}

/// Defines the current context's bound 2D texture from a buffer, and returns that texture's name.
pub fn bind(buffer: &Framebuffer) -> Result<u32> {
    assert!(binding::current().is_some());
    let host = buffer.display.host();
    if binds_through_image(buffer) {
        let image = copy_into_image(buffer)?;
        // SAFETY: the app's context is current, and the image is live.
        unsafe { host.gl.glEGLImageTargetTexture2DOES(gl::TEXTURE_2D, image.raw()) };
    } else {
        // SAFETY: the app's context is current, and the pbuffer is live.
        let bound =
            unsafe { host.egl.eglBindTexImage(buffer.display.raw(), buffer.pbuffer.raw, egl::BACK_BUFFER) };
        host.check("eglBindTexImage", bound)?;
    }
    // SAFETY: the app's context is current, and the query has one value.
    Ok(unsafe { host.gl.integer(gl::TEXTURE_BINDING_2D) })
}

pub fn release(buffer: &Framebuffer) {
    if !binds_through_image(buffer) {
        let display = &buffer.display;
        // SAFETY: the pbuffer is live. The host ignores one that is not bound.
        unsafe { display.host().egl.eglReleaseTexImage(display.raw(), buffer.pbuffer.raw, egl::BACK_BUFFER) };
    }
}

fn copy_into_image(buffer: &Framebuffer) -> Result<Image> {
    let size = buffer.size().at_least_one_pixel();
    let width = size.width as i32;
    let height = size.height as i32;
    buffer.in_blit_context(|blit_context| {
        Image::of_new_texture(blit_context, storage(buffer), size, buffer.options.protection, || {
            // SAFETY: the blit context is bound to this pbuffer, and the new texture has its size.
            unsafe {
                let copy =
                    || blit_context.gl().glCopyTexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 0, 0, width, height);
                buffer.with_resolved(blit_context, size.rect(), copy);
            }
        })
    })
}

fn storage(buffer: &Framebuffer) -> u32 {
    let channels = buffer.channels();
    let (rgb, rgba) = match channels.rgb[0] {
        _ if channels.float => (gl::RGB16F, gl::RGBA16F),
        _ if buffer.options.srgb => (gl::SRGB8, gl::SRGB8_ALPHA8),
        10 => (gl::RGB10, gl::RGB10_A2),
        5 => (gl::RGB565, gl::RGB5_A1),
        _ => (gl::RGB8, gl::RGBA8),
    };
    if buffer.options.texture_format == egl::TEXTURE_RGB { rgb } else { rgba }
}
