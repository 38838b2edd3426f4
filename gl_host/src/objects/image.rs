//! An EGLImage of the host.

use super::blit_context::BlitContext;
use super::context::RawContext;
use crate::base::error::Result;
use crate::driver::connection::Connection;
use config_gen::{Protection, Size};
use khronos::{ClientBuffer, ContextHandle, Handle, ImageHandle, egl, gl};
use std::sync::Arc;

pub struct Image {
    connection: Arc<Connection>,
    raw: ImageHandle,
}

impl Image {
    /// # Safety
    /// `context` must be none or live, and the rest valid for `target`, as the host's `eglCreateImageKHR` requires.
    pub unsafe fn new(
        connection: &Arc<Connection>,
        context: ContextHandle,
        target: i32,
        buffer: ClientBuffer,
        attributes: &[i32],
    ) -> Result<Self> {
        let host = connection.host;
        let list = [attributes, &[egl::NONE]].concat();
        // SAFETY: the list is terminated, and the caller vouches for the rest.
        let raw =
            unsafe { host.egl.eglCreateImageKHR(connection.raw, context, target, buffer, list.as_ptr()) };
        Ok(Self { raw: host.checked("eglCreateImage", raw)?, connection: connection.clone() })
    }

    /// An image that shares the storage of a context's texture.
    pub(crate) fn of_texture(context: &RawContext, texture: u32, protection: Protection) -> Result<Self> {
        let RawContext { connection, raw: context } = context;
        let mut attributes = vec![egl::IMAGE_PRESERVED, egl::TRUE];
        if protection.is_on() {
            attributes.extend([egl::PROTECTED_CONTENT_EXT, egl::TRUE]);
        }
        let buffer = ClientBuffer::from_bits(texture as usize);
        // SAFETY: the context is live, and the host checks a texture's name.
        unsafe { Self::new(connection, *context, egl::GL_TEXTURE_2D, buffer, &attributes) }
    }

    /// An image with storage of its own, made in a blit context that is current. `fill` runs with its texture bound.
    pub(crate) fn of_new_texture(
        blit_context: &BlitContext,
        format: u32,
        size: Size,
        protection: Protection,
        fill: impl FnOnce(),
    ) -> Result<Self> {
        let gl = blit_context.gl();
        let mut texture = 0;
        // SAFETY: the blit context is current, and the texture is its own. The image keeps the storage alive.
        unsafe {
            gl.glGenTextures(1, &mut texture);
            gl.glBindTexture(gl::TEXTURE_2D, texture);
            if protection.is_on() {
                gl.glTexParameteri(gl::TEXTURE_2D, gl::TEXTURE_PROTECTED_EXT, 1);
            }
            gl.glTexStorage2D(gl::TEXTURE_2D, 1, format, size.width as i32, size.height as i32);
            fill();
            let image = Self::of_texture(&blit_context.context, texture, protection);
            gl.glFinish();
            gl.glDeleteTextures(1, &texture);
            image
        }
    }

    /// The host's `EGLImage`. The app is given this same handle, because it passes the handle straight to GL.
    pub fn raw(&self) -> ImageHandle {
        self.raw
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: the image is ours to destroy, and its display is still initialised.
        unsafe { self.connection.host.egl.eglDestroyImageKHR(self.connection.raw, self.raw) };
    }
}
