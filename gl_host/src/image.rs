//! The host's EGLImages, and binding a buffer to a texture through one.

use crate::connection::Connection;
use crate::copier::Copier;
use crate::{Context, Framebuffer, Handle, HostDisplay, Result, context, gl};
use config_gen::Size;
use khronos::egl;
use std::sync::Arc;

pub struct Image {
    connection: Arc<Connection>,
    raw: Handle,
}

impl Image {
    /// # Safety
    /// `buffer` and `attributes` must be valid for `target`, as the host's `eglCreateImageKHR` requires.
    pub unsafe fn new(
        display: &HostDisplay,
        context: Option<&Context>,
        target: i32,
        buffer: Handle,
        attributes: &[i32],
    ) -> Result<Self> {
        // SAFETY: the caller's promise is passed on.
        unsafe { Self::create(display, context.map_or(0, Context::raw), target, buffer, attributes) }
    }

    unsafe fn create(
        display: &HostDisplay,
        context: Handle,
        target: i32,
        buffer: Handle,
        attributes: &[i32],
    ) -> Result<Self> {
        let host = display.host();
        let list = [attributes, &[egl::NONE]].concat();
        // SAFETY: the list is terminated, and the caller vouches for the rest.
        let raw =
            unsafe { host.egl.eglCreateImageKHR(display.raw(), context, target, buffer, list.as_ptr()) };
        Ok(Self { raw: host.checked("eglCreateImage", raw)?, connection: display.connection.clone() })
    }

    /// An image with storage of its own, made in a copier that is current. `fill` runs with its texture bound.
    pub(crate) fn of_new_texture(
        display: &HostDisplay,
        copier: &Copier,
        format: u32,
        size: Size,
        fill: impl FnOnce(&Copier),
    ) -> Result<Self> {
        let gl = copier.gl();
        let mut texture = 0;
        // SAFETY: the copier is current, and the texture is its own. The image keeps the storage alive.
        unsafe {
            gl.glGenTextures(1, &mut texture);
            gl.glBindTexture(gl::TEXTURE_2D, texture);
            gl.glTexStorage2D(gl::TEXTURE_2D, 1, format, size.width as i32, size.height as i32);
            fill(copier);
            let preserved = [egl::IMAGE_PRESERVED, egl::TRUE];
            let image =
                Self::create(display, copier.raw(), egl::GL_TEXTURE_2D, texture as Handle, &preserved);
            gl.glFinish();
            gl.glDeleteTextures(1, &texture);
            image
        }
    }

    /// The host's handle. The app passes it to GL, so it is the app's handle too.
    pub fn raw(&self) -> Handle {
        self.raw
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: the image is ours to destroy, and its display is still initialised.
        unsafe { self.connection.host.egl.eglDestroyImageKHR(self.connection.raw, self.raw) };
    }
}

impl Framebuffer {
    /// The host's own `eglBindTexImage` gives a blank texture on llvmpipe, and knows no emulated buffer.
    fn binds_through_image(&self) -> bool {
        self.display.capabilities.has("EGL_KHR_gl_texture_2D_image") && !self.options.protected
    }

    /// Defines the current context's bound 2D texture from this buffer, and returns that texture's name.
    pub fn bind_to_texture(&self) -> Result<u32> {
        assert!(context::current().is_some());
        let host = self.display.host();
        let size = self.size().at_least_one_pixel();
        let width = size.width as i32;
        let height = size.height as i32;
        // SAFETY: the app's context is current, except inside `copy`, where a copier is bound to this pbuffer.
        unsafe {
            if self.binds_through_image() {
                let fill = |copier: &Copier| {
                    let copy = || host.gl.glCopyTexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 0, 0, width, height);
                    self.with_resolved(copier, size.rect(), copy);
                };
                let format = self.texture_storage();
                let image =
                    self.copy(|copier| Image::of_new_texture(&self.display, copier, format, size, fill))?;
                host.gl.glEGLImageTargetTexture2DOES(gl::TEXTURE_2D, image.raw);
            } else {
                let bound = host.egl.eglBindTexImage(self.display.raw(), self.pbuffer.raw, egl::BACK_BUFFER);
                host.checked("eglBindTexImage", bound)?;
            }
            Ok(host.gl.integer(gl::TEXTURE_BINDING_2D))
        }
    }

    pub fn release_from_texture(&self) {
        if !self.binds_through_image() {
            // SAFETY: the pbuffer is live. The host ignores one that is not bound.
            unsafe {
                self.display.host().egl.eglReleaseTexImage(
                    self.display.raw(),
                    self.pbuffer.raw,
                    egl::BACK_BUFFER,
                )
            };
        }
    }

    fn texture_storage(&self) -> u32 {
        let channels = self.config().channels();
        let (rgb, rgba) = match channels.rgb[0] {
            _ if channels.float => (gl::RGB16F, gl::RGBA16F),
            _ if self.options.srgb => (gl::SRGB8, gl::SRGB8_ALPHA8),
            10 => (gl::RGB10, gl::RGB10_A2),
            5 => (gl::RGB565, gl::RGB5_A1),
            _ => (gl::RGB8, gl::RGBA8),
        };
        if self.options.texture_format == egl::TEXTURE_RGB { rgb } else { rgba }
    }
}
