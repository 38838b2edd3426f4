//! A guest's colour buffer: an EGLImage, which each context reaches through a texture of its own.

use crate::renderer::Renderer;
use vkegl_tests::*;

#[derive(Clone, Copy)]
pub struct ColorBuffer {
    pub image: Handle,
    pub width: i32,
    pub height: i32,
}

impl ColorBuffer {
    /// Makes a buffer that holds `picture`. The EGLImage outlives the texture that it is made from.
    pub fn upload(renderer: Renderer, picture: &Picture) -> Self {
        let Picture { width, height, pixels } = picture.flipped();
        let texture = generated(glGenTextures);
        glBindTexture(GL_TEXTURE_2D, texture);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        let bytes = pixels.as_flattened();
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes);
        let name = Handle(texture as usize);
        let list = [EGL_IMAGE_PRESERVED, EGL_TRUE];
        let image =
            ok(eglCreateImageKHR(renderer.dpy, eglGetCurrentContext(), EGL_GL_TEXTURE_2D, name, &list));
        glDeleteTextures(1, &[texture]);
        glFinish();
        Self { image, width, height }
    }

    pub fn blank(renderer: Renderer, width: i32, height: i32) -> Self {
        Self::upload(renderer, &Picture::solid(width, height, BLACK))
    }

    /// Runs `work` with the buffer as the texture of unit 0.
    pub fn as_texture<T>(self, work: impl FnOnce(i32) -> T) -> T {
        let texture = generated(glGenTextures);
        glBindTexture(GL_TEXTURE_2D, texture);
        glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, self.image);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
        let result = work(texture);
        glDeleteTextures(1, &[texture]);
        result
    }

    /// Runs `work` with the buffer as the framebuffer of `target`.
    pub fn as_framebuffer<T>(self, target: i32, work: impl FnOnce() -> T) -> T {
        self.as_texture(|texture| {
            let framebuffer = generated(glGenFramebuffers);
            glBindFramebuffer(target, framebuffer);
            glFramebufferTexture2D(target, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
            assert_eq!(glCheckFramebufferStatus(target), GL_FRAMEBUFFER_COMPLETE);
            let result = work();
            glDeleteFramebuffers(1, &[framebuffer]);
            result
        })
    }

    /// Copies the buffer to this place in the draw framebuffer.
    pub fn blit_to(self, x: i32, y: i32) {
        let Self { width, height, .. } = self;
        self.as_framebuffer(GL_READ_FRAMEBUFFER, || {
            glBlitFramebuffer(
                0,
                0,
                width,
                height,
                x,
                y,
                x + width,
                y + height,
                GL_COLOR_BUFFER_BIT,
                GL_NEAREST,
            );
        });
    }

    pub fn read(self) -> Picture {
        self.as_framebuffer(GL_READ_FRAMEBUFFER, || read_pixels(self.width, self.height))
    }
}
