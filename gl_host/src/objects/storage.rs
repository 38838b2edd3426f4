//! The renderbuffers and textures that can be attached to a framebuffer object.
//!
//! Each function here needs a current context in which the objects' names are valid. It leaves that context's bindings
//! as they were.

use super::binding_point::BindingPoint;
use super::image::Image;
use crate::base::queries::Queries;
use config_gen::Size;
use khronos::gl;
use khronos::tables::GlFunctions;

#[derive(Clone, Copy)]
pub(crate) enum Storage {
    Renderbuffer(u32),
    Texture(u32),
    MultisampledTexture(u32),
}

/// The format, size and sample count of new storage.
#[derive(Clone, Copy)]
pub(crate) struct StorageDesc {
    pub format: u32,
    pub size: Size,
    /// Zero for single-sampled storage.
    pub samples: i32,
}

impl Storage {
    /// Makes a renderbuffer, and calls `store` while it is bound, to give it storage.
    pub unsafe fn new_renderbuffer(gl: &GlFunctions, store: impl FnOnce()) -> Self {
        let mut renderbuffer = 0;
        // SAFETY: a context is current, and there is room for the name.
        unsafe {
            let previous = gl.integer(gl::RENDERBUFFER_BINDING);
            gl.glGenRenderbuffers(1, &mut renderbuffer);
            gl.glBindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
            store();
            gl.glBindRenderbuffer(gl::RENDERBUFFER, previous);
        }
        Self::Renderbuffer(renderbuffer)
    }

    pub unsafe fn renderbuffer_of(gl: &GlFunctions, image: &Image) -> Self {
        // SAFETY: a context is current, and the image is live.
        unsafe {
            Self::new_renderbuffer(gl, || {
                gl.glEGLImageTargetRenderbufferStorageOES(gl::RENDERBUFFER, image.raw())
            })
        }
    }

    /// Makes a 2D texture, and calls `store` while it is bound, to give it storage.
    pub unsafe fn new_texture(gl: &GlFunctions, store: impl FnOnce()) -> Self {
        // SAFETY: a context is current.
        Self::Texture(unsafe { new_texture_of(gl, gl::TEXTURE_2D, gl::TEXTURE_BINDING_2D, store) })
    }

    pub unsafe fn unprotected(gl: &GlFunctions, StorageDesc { format, size, samples }: StorageDesc) -> Self {
        let width = size.width as i32;
        let height = size.height as i32;
        // SAFETY: a context is current, and has multisampled renderbuffers if it is asked for one.
        unsafe {
            Self::new_renderbuffer(gl, || match samples {
                0 => gl.glRenderbufferStorage(gl::RENDERBUFFER, format, width, height),
                _ => gl.glRenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, width, height),
            })
        }
    }

    /// Makes a protected texture, since a renderbuffer cannot be protected. The context must have
    /// `GL_EXT_protected_textures`.
    pub unsafe fn protected(gl: &GlFunctions, StorageDesc { format, size, samples }: StorageDesc) -> Self {
        let width = size.width as i32;
        let height = size.height as i32;
        // SAFETY: a context is current, and the drivers that have that extension have OpenGL ES 3.1.
        unsafe {
            if samples == 0 {
                return Self::new_texture(gl, || {
                    gl.glTexParameteri(gl::TEXTURE_2D, gl::TEXTURE_PROTECTED_EXT, 1);
                    gl.glTexStorage2D(gl::TEXTURE_2D, 1, format, width, height);
                });
            }
            let target = gl::TEXTURE_2D_MULTISAMPLE;
            Self::MultisampledTexture(new_texture_of(gl, target, gl::TEXTURE_BINDING_2D_MULTISAMPLE, || {
                gl.glTexParameteri(target, gl::TEXTURE_PROTECTED_EXT, 1);
                gl.glTexStorage2DMultisample(target, samples, format, width, height, 1);
            }))
        }
    }

    pub fn name(self) -> u32 {
        let (Self::Renderbuffer(name) | Self::Texture(name) | Self::MultisampledTexture(name)) = self;
        name
    }

    /// Attaches this storage to the framebuffer that is bound to `target`.
    pub unsafe fn attach(self, gl: &GlFunctions, target: u32, point: u32) {
        // SAFETY: a context is current, and the name is ours.
        unsafe {
            match self {
                Self::Renderbuffer(name) => {
                    gl.glFramebufferRenderbuffer(target, point, gl::RENDERBUFFER, name)
                }
                Self::Texture(name) => gl.glFramebufferTexture2D(target, point, gl::TEXTURE_2D, name, 0),
                Self::MultisampledTexture(name) => {
                    gl.glFramebufferTexture2D(target, point, gl::TEXTURE_2D_MULTISAMPLE, name, 0)
                }
            }
        }
    }

    /// Runs `work` with a temporary FBO bound on `side`, which has this storage as its colour attachment.
    pub unsafe fn with_bound<T>(self, gl: &GlFunctions, side: BindingPoint, work: impl FnOnce() -> T) -> T {
        let mut framebuffer = 0;
        // SAFETY: the context is current throughout, and there is room for the name.
        unsafe {
            let previous = gl.integer(side.binding_query());
            gl.glGenFramebuffers(1, &mut framebuffer);
            gl.glBindFramebuffer(side.target(), framebuffer);
            self.attach(gl, side.target(), gl::COLOR_ATTACHMENT0);
            let result = work();
            gl.glBindFramebuffer(side.target(), previous);
            gl.glDeleteFramebuffers(1, &framebuffer);
            result
        }
    }

    pub unsafe fn delete(self, gl: &GlFunctions) {
        // SAFETY: a context is current, and the name is ours.
        unsafe {
            match self {
                Self::Renderbuffer(name) => gl.glDeleteRenderbuffers(1, &name),
                Self::Texture(name) | Self::MultisampledTexture(name) => gl.glDeleteTextures(1, &name),
            }
        }
    }
}

unsafe fn new_texture_of(gl: &GlFunctions, target: u32, binding_query: u32, store: impl FnOnce()) -> u32 {
    let mut texture = 0;
    // SAFETY: a context is current, and there is room for the name.
    unsafe {
        let previous = gl.integer(binding_query);
        gl.glGenTextures(1, &mut texture);
        gl.glBindTexture(target, texture);
        store();
        gl.glBindTexture(target, previous);
    }
    texture
}
